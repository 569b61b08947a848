"""The demo image taken apart, and seeded ways to break it before it is put together again."""

import json
import struct

from images import (INDEX, Package, boot_files, bootfs, bootfs_item, files_in, flipped, item,
                    patched, zbi)
from manifests import Child, config_schema, config_values, manifest
from paths import BUILD

SUBPACKAGES = "meta/fuchsia.pkg/subpackages"
LOAD, DYNAMIC = 1, 2
STRINGS, SYMBOLS, RELA, PLT, GNU_HASH = 5, 6, 7, 23, 0x6FFFFEF5
OPTIONS = ["rot=x", "root", "root=", "root=fuchsia-boot:///uart", "root=#meta/legacy.cm",
           "root=fuchsia-boot:///first#bin/first", "root=fuchsia-pkg://a/b#c.cm", "verify=al",
           "verify=all", "verify=none", "urls=packaged", "urls=unpackaged", "urls=", "start=go",
           "start=resolve", "hash=md5", "hash=portable", "exec=", "exec=fuchsia-boot:///first",
           "exec=fuchsia-boot:///cat#bin/cat", "exec=fuchsia-boot:///first#bin/first",
           "exec=fuchsia-boot:///first#bin/last", "exec=fuchsia-boot:///#data/legacy.txt",
           "exec=fuchsia-boot:///cat#meta/cat.cm", "=", "ROOT=x"]
URLS = ["#meta/absent.cm", "#meta/package", "#bin/cat", "absent#meta/a.cm", "", "A#b", "#",
        "fuchsia-boot:///absent#meta/a.cm", "fuchsia-boot:///cat", "fuchsia-boot://host/cat#a",
        "fuchsia-boot:///helper#meta/helper.cm", "fuchsia-boot:///#meta/absent.cm",
        "fuchsia-boot:///cat/0#meta/cat.cm", "fuchsia-pkg://host/a#meta/a.cm"]


def read_far(data):
    _, _, at, size, _, names, _ = struct.unpack_from("<Q8sQQ8sQQ", data, 8)
    return {data[names + name:names + name + length].decode(): data[start:start + count]
            for name, length, _, start, count, _ in
            struct.iter_unpack("<IHHQQQ", data[at:at + size])}


def pairs(text):
    return [line.split("=") for line in text.decode().splitlines()]


class Demo:
    """`packages` maps names to files. A subpackage is a file too, by the name "sub:NAME"."""

    def __init__(self, arch):
        self.arch = arch
        stored = files_in((BUILD / arch / "demo.zbi").read_bytes())
        self.plain = {path: data for path, data in stored.items()
                      if not path.startswith("blob/") and path != INDEX}

        def unpack(root):
            files = read_far(stored[f"blob/{root}"])
            files |= {path: stored[f"blob/{blob}"]
                      for path, blob in pairs(files.pop("meta/contents"))}
            listed = json.loads(files.pop(SUBPACKAGES, '{"subpackages": {}}'))["subpackages"]
            return files | {f"sub:{name}": unpack(each) for name, each in listed.items()}
        self.packages = {key.split("/")[0]: unpack(root) for key, root in pairs(stored[INDEX])}

    def namespaces(self):
        return [self.plain, *self.packages.values(),
                *(files for parent in self.packages.values() for path, files in parent.items()
                  if path.startswith("sub:"))]

    def boot_files(self):
        def pack(name, files):
            return Package(name, {p: d for p, d in files.items() if not p.startswith("sub:")},
                           [pack(p[4:], d) for p, d in files.items() if p.startswith("sub:")],
                           abi=None)
        return boot_files([pack(*each) for each in self.packages.items()], self.plain)

    def image(self, *items, codec=None):
        return zbi(*items, bootfs_item(bootfs(self.boot_files()), codec))

    def other_arch(self):
        return "arm64" if self.arch == "x64" else "x64"


def garbled(rng, data, start=0, end=None):
    """With one bit, byte or aligned word changed between two offsets."""
    at = rng.randrange(start, end or len(data))
    width = rng.choice([1, 1, 2, 4, 8])
    at -= at % width
    old = int.from_bytes(data[at:at + width], "little")
    new = rng.choice([0, -1, old + 1, old - 1, old + 8, old + 4096, old * 2, rng.randrange(40),
                      old ^ 1 << rng.randrange(8 * width)])
    return patched(data, at, (new % 256 ** width).to_bytes(width, "little"))


def spoilt(rng, data):
    used = len(data.rstrip(b"\0"))
    if not used or rng.random() < 0.2:
        return rng.choice([data[:rng.randrange(used + 1)], b"", b"junk\n", data + b"\1"])
    return garbled(rng, data, 0, used)


def elf_parts(data):
    """From a name to the offsets of each thing that a loader reads."""
    at, count = struct.unpack_from("<Q16xH", data, 32)
    segments = list(struct.iter_unpack("<II6Q", data[at:at + 56 * count]))
    start, size = next((s[2], s[5]) for s in segments if s[0] == DYNAMIC)
    tags = dict(struct.iter_unpack("<QQ", data[start:start + size]))

    def offset(tag):
        return next(tags[tag] - s[3] + s[2] for s in segments
                    if s[0] == LOAD and 0 <= tags[tag] - s[3] < s[5])
    parts = {"header": (0, 64), "segments": (at, at + 56 * count),
             "dynamic": (start, start + 16 * len(tags)),
             "hash": (offset(GNU_HASH), offset(SYMBOLS)),
             "symbols": (offset(SYMBOLS), offset(STRINGS))}
    for name, tag, size_tag in ("strings", STRINGS, 10), ("rela", RELA, 8), ("plt", PLT, 2):
        if tags.get(size_tag):
            parts[name] = offset(tag), offset(tag) + tags[size_tag]
    return {name: part for name, part in parts.items() if part[0] < part[1]}


def pick(rng, files, *prefixes):
    return rng.choice(sorted(path for path in files if path.startswith(prefixes)))


def pick_manifest(rng, files):
    return rng.choice(sorted(path for path in files if path.endswith(".cm")))


# Each of these changes the files of a namespace that has a program, and says how.

def garble_code(rng, demo, files):
    path = pick(rng, files, "bin/", "lib/")
    name, part = rng.choice(sorted(elf_parts(files[path]).items()))
    files[path] = garbled(rng, files[path], *part)
    return f"{name} of {path}"


def replace_code(rng, demo, files):
    path = pick(rng, files, "bin/", "lib/")
    donor = rng.choice([each for each in demo.namespaces() if "lib/libruntime.so" in each])
    foreign = Demo(demo.other_arch()).packages["uart"]
    files[path] = rng.choice([
        donor[pick(rng, donor, "bin/", "lib/")], foreign.get(path, foreign["bin/driver"]),
        files[path][:rng.randrange(len(files[path]))], b"", b"#!/bin/sh\n"])
    return path


def move_file(rng, demo, files):
    path = pick(rng, files, "bin/", "lib/", "meta/")
    data = files.pop(path)
    if rng.random() < 0.5:
        files[rng.choice([path + "2", path + "/inner", "data/" + path])] = data
    return path


def garble_metadata(rng, demo, files):
    path = pick(rng, files, "meta/")
    files[path] = spoilt(rng, files[path])
    return path


def rewrite_manifest(rng, demo, files):
    path, binary = pick_manifest(rng, files), pick(rng, files, "bin/")
    values = rng.choice([{"a": 1}, {"b": 1}, {"a": "text"}, {}])
    files["meta/new.cvf"], files["data/program"] = config_values(values), files[binary]
    options = rng.choice([
        {"runner": rng.choice(["", "elg", "dart", None])},
        {"binary": rng.choice(["", "bin", "/" + binary, "./" + binary, "data/program", path,
                               "lib/libruntime.so"])},
        {"args": ["x" * 32000] * 2 + ["x" * rng.randrange(1400, 1600)]},
        {"environ": ["A=" + "x" * 30000] * 3},
        {"schema": config_schema({"a": 1}, rng.choice(["meta/new.cvf", "meta/absent.cvf", path]))},
        {"children": [Child("child", rng.choice([*URLS, "#" + path]))]}])
    files[path] = manifest(**{"binary": binary, **options})
    return f"{path}: {options}"[:200]


IN_A_NAMESPACE = [*[garble_code] * 6, replace_code, move_file, garble_metadata, rewrite_manifest]


# Each of these returns an image.

def break_a_namespace(rng, demo):
    files = rng.choice([each for each in demo.namespaces() if "lib/libruntime.so" in each])
    rng.choice(IN_A_NAMESPACE[5:])(rng, demo, files)
    return demo.image()


def break_the_root(rng, demo):
    root = demo.packages["root"]
    if rng.random() < 0.3:
        rng.choice([demo.packages, root]).pop(rng.choice(["root", "uart", "sub:helper"]), None)
    elif rng.random() < 0.3:
        root[SUBPACKAGES] = spoilt(rng, b'{"version":"1","subpackages":{"helper":"%064d"}}' % 0)
    else:
        garble_metadata(rng, demo, root)
    return demo.image()


def reshape_the_tree(rng, demo):
    """A ladder that the root also joins halfway down. A double one takes long to boot."""
    rungs, names = (14, "ab") if rng.random() < 0.1 else (rng.randrange(253, 257), "a")
    root = demo.packages["root"]
    for rung in range(rungs):
        root[f"meta/{rung}.cm"] = manifest(
            children=[Child(name, f"#meta/{rung + 1}.cm") for name in names])
    root[f"meta/{rungs}.cm"] = manifest()
    root["meta/root.cm"] = manifest(children=[Child("half", f"#meta/{rungs // 2}.cm"),
                                              Child("whole", "#meta/0.cm")])
    return demo.image()


def add_another_runner(rng, demo):
    demo.packages["snoop"] = {"meta/snoop.cm": manifest("lib/libbus.so", runner=rng.choice(
        ["driver", "dart"])), "lib/libbus.so": demo.packages["uart"]["lib/libbus.so"]}
    return demo.image()


def break_the_index(rng, demo):
    files = demo.boot_files()
    if rng.random() < 0.4:
        files["pkg_map"] = json.dumps(dict(pairs(files.pop(INDEX)))).encode()
    path = INDEX if INDEX in files else "pkg_map"
    files[path] = spoilt(rng, files[path])
    return zbi(bootfs_item(bootfs(files)))


def break_a_meta_far(rng, demo):
    """Its hash is made right again."""
    files = demo.boot_files()
    _, root = rng.choice(pairs(files[INDEX]))
    old = files.pop(f"blob/{root}")
    at = rng.choice([0, 0, *range(0, len(old), 4096)])
    new = Package("new").with_meta_far(
        garbled(rng, old, at, at + len(old[at:at + 4096].rstrip(b"\0"))))
    files[f"blob/{new.hash}"] = new.meta_far
    files[INDEX] = files[INDEX].replace(root.encode(), new.hash.encode())
    return zbi(bootfs_item(bootfs(files)))


def break_a_blob(rng, demo):
    """Its hash is left wrong."""
    files = demo.boot_files()
    path = pick(rng, files, "blob/")
    data = files.pop(path)
    files |= rng.choice([{}, {path: spoilt(rng, data)}, {path.upper(): data},
                         {path: files[pick(rng, files, "blob/")]}])
    return zbi(bootfs_item(bootfs(files)))


def break_the_directory(rng, demo):
    data = bootfs(demo.boot_files())
    return zbi(bootfs_item(garbled(rng, data, 0, 16 + struct.unpack_from("<I", data, 4)[0])))


def break_the_codec(rng, demo):
    data = bootfs(demo.boot_files())
    packed = bootfs_item(data, "zstd")
    frame = packed[32:32 + struct.unpack_from("<I", packed, 4)[0]]
    payload = rng.choice([garbled(rng, frame, 0, 16), garbled(rng, frame), frame[:-1], frame * 2])
    return zbi(rng.choice([bootfs_item(data, "lz4"), item(b"BFSB", payload, len(data), 1),
                           item(b"BFSB", frame, len(data) + rng.choice([-1, 1]), 1)]))


def break_the_container(rng, demo):
    data = demo.image(item(b"CMDL", "bootpkg.verify=all"))
    return rng.choice([garbled(rng, data, 0, 120), flipped(data, rng.randrange(len(data))),
                       data[:rng.randrange(len(data))]])


def set_options(rng, demo):
    foreign = "hash=neon" if demo.arch == "x64" else "hash=avx2"
    words = rng.sample([*OPTIONS, foreign], rng.choice([1, 1, 2]))
    return demo.image(*(item(b"CMDL", f"bootpkg.{word}\0") for word in words))


IN_AN_IMAGE = [break_a_namespace, set_options, break_the_root, break_the_index, break_a_meta_far,
               break_a_blob, set_options, break_the_directory, break_the_codec, break_the_container,
               reshape_the_tree, add_another_runner]
