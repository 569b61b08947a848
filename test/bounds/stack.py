"""Worst-case stack, from the frame sizes that a compiler reports, and the calls that it made."""

import re
from collections import defaultdict

from paths import output_of

RED_ZONE = 128
STORE_OPS = r"(bootfs|loose)_(find|blob_name|name|locate|links)$"
CLOSERS = r"(release_blobs|release_holdings)$"

# Where a call through a pointer can lead, by the file that makes it. The first match counts.
INDIRECT = [
    ("merkle/node.c", r"_x\d+$"),
    ("merkle/scheduler.c", r"(keep_digest|:deliver)$"),
    ("base/sort.c", r"compare_\w+$"),
    ("arch/x64/crc.c", r"(crc_fold_\w+|fold_narrow)$"),
    ("boot/vmo_calls.c", r"^zx_"),
    ("resolver/store/loose_store.c", r"map_blob$"),
    ("resolver/store/hashing.c", r"share_of_(slot|step)$"),
    ("resolver/store/", f"{STORE_OPS}|{CLOSERS}"),
    ("server/serve.c", r"(:|bootpkg_)handle_(?!rights)\w+$"),
    ("hmac.c", r"br_sha2(24|56)_\w+$"),
]


def read_gcc(folder):
    """{function: its frame}, and each (caller, callee, file). A callee of None is a pointer."""
    text = "".join(path.read_text() for path in folder.rglob("*.ci"))
    assert "dynamic)" not in text, "a frame has no bound"
    frames = re.findall(r'title: "([^"]+)" label: "[^"]*?\\n(\d+) bytes', text)
    calls = re.findall(r'sourcename: "([^"]+)" targetname: "([^"]+)"(?: label: "([^"]+)")?', text)
    return ({name: int(size) for name, size in frames},
            [(caller, None if callee == "__indirect_call" else callee, place)
             for caller, callee, place in calls])


def read_clang(folder):
    """The same. clang writes no call graph, so the calls are read from the code."""
    frames, calls = {}, []
    for usage in folder.rglob("*.su"):
        file = str(usage.relative_to(folder).with_suffix(".c"))
        code = output_of("llvm-objdump", "-drt", "--no-show-raw-insn", usage.with_suffix(".o"))
        own = {name: f"{file}:{name}" for name in re.findall(r"^\w+ l +F .* (\w+)$", code, re.M)}
        for name, size, kind in re.findall(r"(\w+)\t(\d+)\t(\w+)", usage.read_text()):
            assert kind == "static", "a frame has no bound"
            caller = own.get(name, name)
            frames[caller] = int(size) + 8 * ("x86-64" in code)  # and the return address
            body = re.search(rf"<{name}>:\n(.*?)(?:^Disassembly|\Z)", code, re.S | re.M)[1]
            callees = re.findall(r"_(?:PLT32|CALL26|JUMP26)\s+(?:\.text\.(?:\w+\.)?)?(\w+)", body)
            calls += [(caller, own.get(callee, callee), file) for callee in callees]
            # A jump through a register is a call, unless it is a switch's.
            if re.search(r"\t(callq\t\*|blr\t)", body) or (
                    re.search(r"\t(jmpq\t\*|br\t)", body) and f".rodata.{name}" not in body):
                calls.append((caller, None, file))
    return frames, calls


class CallGraph:
    def __init__(self, frames, calls):
        self.frames = frames
        self.calls = defaultdict(set)
        for caller, callee, place in calls:
            if callee:
                self.calls[caller].add(callee)
            else:
                pattern = next(pattern for file, pattern in INDIRECT if file in place)
                self.calls[caller] |= {name for name in frames if re.search(pattern, name)}
        called = set().union(*self.calls.values())
        missed = [name for name in self.frames if ":" in name and name not in called]
        assert not missed, f"no rule says who calls {missed}"
        self.known = {}

    def deepest(self, name, above=()):
        """(bytes, the chain of calls). The platform's own functions count as nothing."""
        assert name not in above, f"recursion through {name}"
        if name not in self.known:
            size, chain = max((self.deepest(callee, (*above, name)) for callee in self.calls[name]),
                              default=(RED_ZONE, []))
            frame = self.frames.get(name, 0)
            self.known[name] = frame + size, [f"{name.split(':')[-1]} {frame}", *chain]
        return self.known[name]
