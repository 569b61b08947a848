"""Worst-case stack, from the call graph and frame sizes that gcc writes."""

import re
from collections import defaultdict

RED_ZONE = 128
STORE_OPS = r"(bootfs|loose)_(find|blob_name|name|locate|original|judge)$"
CLOSERS = r"(unmap_blobs|release_holdings)$"

# Where a call through a pointer can lead, by the file that makes it. The first match counts.
INDIRECT = [
    ("merkle/node.c", r"_x\d+$"),
    ("merkle/scheduler.c", r"(keep_digest|record_chunk)$"),
    ("base/sort.c", r"compare_\w+$"),
    ("arch/x64/crc.c", r"(crc_fold_\w+|fold_narrow)$"),
    ("boot/vmo_calls.c", r"^zx_"),
    ("resolver/store/loose_store.c", r"map_blob$"),
    ("resolver/open_vmos.c", CLOSERS),
    ("resolver/open.c", f"{CLOSERS}|{STORE_OPS}"),
    ("resolver/", STORE_OPS),
    ("server/file_vmo.c", STORE_OPS),
    ("server/serve.c", r":handle_\w+$"),
    ("hmac.c", r"br_sha2(24|56)_\w+$"),
]


class CallGraph:
    def __init__(self, folder):
        text = "".join(path.read_text() for path in folder.rglob("*.ci"))
        assert "dynamic)" not in text, "a frame has no bound"
        self.frames = {name: int(size) for name, size in
                       re.findall(r'title: "([^"]+)" label: "[^"]*?\\n(\d+) bytes', text)}
        self.calls = defaultdict(set)
        for caller, callee, place in re.findall(
                r'sourcename: "([^"]+)" targetname: "([^"]+)"(?: label: "([^"]+)")?', text):
            if callee == "__indirect_call":
                pattern = next(pattern for file, pattern in INDIRECT if file in place)
                self.calls[caller] |= {name for name in self.frames if re.search(pattern, name)}
            else:
                self.calls[caller].add(callee)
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
