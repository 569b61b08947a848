"""Writes the images that the C and Rust tests read, and the fuzzers' seeds: fixtures.py FOLDER"""

import json
import random
import struct
import sys
from pathlib import Path

import manifests as m
from configs import ABSENT, STRING, bad_configs, every_type, kind, single
from images import (INDEX, Package, boot_files, bootfs, bootfs_item, damage, elf, far, item, merkle,
                    patched, read_bootfs, zbi)
from manifests import Child, manifest
from seeds import (boot_items_seed, cml_seeds, elf_seeds, io_2021_seeds, loader_seeds,
                   message_seeds, userboot_seed, wrapper_seeds)

CONFIG = {"verbose": True, "name": "x", "count": 7}
SCHEMA = m.config_schema(CONFIG, "meta/app.cvf")
EMPTY = manifest()
ROOT = "ab" * 32
LIST = "meta/fuchsia.pkg/subpackages"
PROGRAM = b"program " * 3000

# Names that sort differently by segment and by whole path.
TRICKY = ["a/x", "a-b", "a.b/x", "a.b.c", "a b/c/d", "a0", "b", "b.", "meta-x", "metb/x", "z/y/x"]

leaf = Package("leaf", {"meta/leaf.cm": manifest("bin/leaf"), "bin/leaf": "leaf"})
helper = Package("helper", {"meta/helper.cm": EMPTY}, [leaf])
app = Package("app", {
    "meta/app.cm": manifest("bin/app", args=["-v", "", "é"], environ=["A=1"], schema=SCHEMA,
                            uses=["fuchsia.pkg.PackageResolver"],
                            children=[Child("near", "#meta/near.cm"),
                                      Child("far", "helper#meta/helper.cm", "lazy")]),
    "meta/app.cvf": m.config_values(CONFIG),
    "meta/near.cm": EMPTY,
    "meta/big.cm": manifest("bin/app", args=["x" * 9000],
                            schema=m.config_schema(CONFIG, "data/big.cvf")),
    "data/big.cvf": bytes(range(250)) * 20,
    "bin/app": PROGRAM, "data/empty": "", "data/hello": "hello world", "blob.cm": EMPTY,
}, [helper])


def component(name, data, **files):
    return Package(name, {"meta/c.cm": data, **files})


def with_meta(name, path, data):
    return Package(name, {"meta/c.cm": EMPTY, path: data}, [leaf])


def manifest_of(fields):
    return m.persist(m.table(fields))


def bad_manifests():
    good = manifest("bin/hi", children=[Child("c", "#c.cm")])
    source = {3: m.union(9, m.string("x"))}
    return [
        b"", good[:7], good[:-8], good + bytes(8), b"\x89PNG....", b"  text",
        patched(good, 1, b"\2"),            # magic
        patched(good, 16, b"\0"),           # presence
        patched(good, 24, b"\xa1"),         # an envelope's size
        patched(good, 28, b"\1"),           # a handle
        patched(good, 30, b"\2"),           # envelope flags
        patched(good, 123, b"x"),           # padding
        patched(good, 120, b"\xff"),        # UTF-8
        patched(good, 105, b"\1"),          # a bound
        patched(good, 184, bytes(8)),       # a union without an ordinal
        patched(good, 280, b"\2"),          # the startup mode
        manifest_of({6: m.vector([m.table({1: m.string("c"), 3: m.u32(0)})])}),
        manifest_of({6: m.vector([m.table({2: m.string("#c"), 3: m.u32(0)})])}),
        manifest_of({1: m.u32(1)}),
        manifest_of({10: m.table({1: m.vector([])})}),
        manifest_of({10: m.table(source)}),
        manifest_of({2: m.vector([m.union(8, m.table({}))])}),
    ]


def odd_configs():
    """Each has one field, and one thing that is unusual or wrong."""
    def config(of=kind(STRING, 1), mutability=None, checksum=m.union(1, m.Encoded(bytes(32))),
               source=1):
        fields = m.vector([m.table({1: m.string("k"), 2: of, 3: mutability})])
        schema = m.table({1: fields, 2: checksum, 3: m.union(source, m.string("c.cvf"))})
        values = m.table({1: m.vector([m.table({1: single(STRING, "")})]), 2: checksum})
        return manifest(schema=schema) + b"|" * 8 + m.persist(values)

    layout = m.Encoded(struct.pack("<Q", STRING))
    return {
        "mutable": config(mutability=m.u32(1)),
        "unknown-checksum": config(checksum=m.union(2, m.Encoded(bytes(32)))),
        "short-checksum": config(checksum=m.union(1, m.Encoded(bytes(24)))),
        "unknown-constraint": config(m.structure(layout, ABSENT, m.vector([m.union(2, m.u32(1))]))),
        "old-values": config().replace(b"|\0\1\2", b"|\0\1\0"),
        "old-manifest": patched(config(), 2, b"\0"),
        "unknown-source": config(source=9),
    }


def bad_meta_fars():
    good = Package("x", {"meta/c.cm": EMPTY}).meta_far
    word = struct.Struct("<Q").pack
    contents = [f"a={ROOT}\n\n", f"a{ROOT}\n", f"a={ROOT[1:]}\n", f"a={ROOT[1:]}g\n", f"={ROOT}\n",
                f"a={ROOT}\na={ROOT}\n", f"a={ROOT}\na.b={ROOT}\na/b={ROOT}\n", f"meta={ROOT}\n",
                f"b={ROOT}\na={ROOT}\nb={ROOT}\n", f"meta/x={ROOT}\n", f"../a={ROOT}\n",
                f"{'a' * 256}={ROOT}\n", f"a={ROOT} \n", b"\xff=" + ROOT.encode(), None]
    return [Package("x", {"meta/contents": text}).meta_far for text in contents] + [
        b"not a FAR", good[:12], good[:60], good[:100], good[:-1],
        far({"meta/contents": "", "meta/a": "", "meta/a/b": ""}),
        far({"meta/contents": "", b"meta/\xff": ""}), far({"meta/contents": "", "meta//a": ""}),
        patched(good, 8, word(1 << 63)), patched(good, 8, word(0)),
        patched(good, 16, b"DIRZ"), patched(good, 40, b"DIRNAMEZ"), patched(good, 24, word(72)),
        patched(good, 56, word(63)), patched(good, 56, word(2**64 - 8)),
        patched(good, 64, b"\xff" * 4), patched(good, 96, bytes(4)), patched(good, 72, word(8192)),
        patched(good, 80, word(2**64 - 1)), patched(good, 8, word(65 * 24)),
    ]


BAD_LISTS = ['', '[]', '{}', '{"subpackages":[]}', '{"subpackages":{"A":"%s"}}' % ROOT,
             '{"subpackages":{"a":"ab"}}', '{"subpackages":{"a":1}}', '{"subpackages":{},}',
             '{"subpackages":{}} x', '{"subpackages" {}}', '{"subpackages":{}',
             *('{"x":%s,"subpackages":{}}' % value for value in [
                 '01', '-', '1.', '1e', 'nul', '"\\q"', '"\\u12"', '"\n"', '[1 2]', '{"a"}', '[}',
                 '[' * 65 + ']' * 65]),
             b'{"\xff":1,"subpackages":{}}']


def zoo():
    """Good and bad packages side by side, since one bad package must spoil no other."""
    tricky = {path: path for path in TRICKY} | {f"meta/{path}": path for path in TRICKY}
    odd_list = json.dumps({"a": [-1.5e+30, 0, True, None, False, {"b": ["é\n\"" + "x" * 600]}, []],
                           "subpackages": {"leaf": leaf.hash.upper()}, "version": 7}, indent=1)
    unknown = m.table({1: m.string("later"), 2: m.u32(5)})
    nested = m.union(3, m.vector([m.table({})]))
    info = m.table({1: m.vector([m.structure(m.string("absent"), m.Encoded(bytes(16))),
                                 m.structure(m.string("args"), nested)])})
    not_a_string = m.structure(m.string("k"), m.union(1, m.u32(1)))
    use_runner = m.union(8, m.table({2: m.string("driver")}))
    damaged_meta = component("damaged-meta", EMPTY)
    missing_meta = component("missing-meta", EMPTY)
    packages = [
        app,
        Package("tricky", tricky),
        Package("unsorted", tricky, order=lambda paths: sorted(paths, reverse=True)),
        Package("old", {"meta/c.cm": EMPTY, "meta/package": None}, abi=None),
        Package("crlf", {"meta/contents": f"a=b c={merkle('leaf').upper()}\r\nd={merkle('leaf')}"}),
        component("future", manifest_of({
            1: m.table({2: info, 3: unknown}), 2: m.vector([m.union(77, unknown), use_runner]),
            6: m.vector([m.table({1: m.string("c"), 2: m.string("#c"), 3: m.u32(0), 9: unknown})]),
            10: m.table({3: m.union(2, m.table({}))}), 11: unknown, 40: m.u32(1)})),
        component("bad-lists", manifest_of({
            1: m.table({2: m.table({1: m.vector([not_a_string])})}),
            2: m.vector([m.union(2, m.table({3: m.string("/svc/x")}))])})),
        component("cmx", b' \n{"program": {}}'),
        component("wire1", patched(EMPTY, 2, b"\0")),
        component("long-header", bytes([0, 0, 0, 0, 2, 0, 0, 1]) + bytes(8) + EMPTY[8:]),
        component("no-values", manifest(schema=SCHEMA)),
        with_meta("short-abi", "meta/fuchsia.abi/abi-revision", "1234567"),
        with_meta("odd-list", LIST, odd_list.replace("leaf", "le\\u0061f")),
        Package("long-unsorted", {f"f{i}": "" for i in range(200)},
                order=lambda paths: sorted(paths, reverse=True)),
        Package("outside").with_meta_far(far({"a" * 300: "", "meta/contents": "", "meta0": ""})),
        Package("wide", {}, {name: leaf for name in ["a", "a-b", "a.b", "b", "c" * 255, "d", "e"]}),
        with_meta("repeated", LIST, '{"version":"1","subpackages":{"a":"%s","a":"%s","b":"%s"}}'
                  % (ROOT, leaf.hash, ROOT)),
        Package("holes", {"meta/c.cm": EMPTY, "gone.cm": "gone", "bad.cm": "bad"}),
        damaged_meta, missing_meta,
        *(component(f"bad-manifest-{i}", data) for i, data in enumerate(bad_manifests())),
        *(Package(f"bad-far-{i}").with_meta_far(data) for i, data in enumerate(bad_meta_fars())),
        *(with_meta(f"bad-list-{i}", LIST, text) for i, text in enumerate(BAD_LISTS)),
    ]
    holes = {f"blob/{merkle('gone')}": None, f"blob/{missing_meta.hash}": None,
             **damage("bad"), f"blob/{damaged_meta.hash}": damaged_meta.meta_far[:-1] + b"x"}
    return boot_files(packages, {**holes, "bin/bad-link": damage("bad").popitem()[1]})


def small():
    executable = ["bin/x", "lib/a/x", "test/x", "pkg/p/bin/x", "pkg/p/lib/x", "pkg/p/driver/x",
                  "pkg/p/test/x"]
    plain = ["driver/x", "pkg/p/blob/x", "pkg/bin/x", "pkg/q/bin", "binary/x", "top"]
    return boot_files([app, Package("other", {"meta/c.cm": EMPTY, "data/x": "other"})], {
        "meta/legacy.cm": manifest("bin/app"), "bin/app": PROGRAM, "empty": "",
        **{path: "x" for path in executable + plain}, **{f"t/{path}": "x" for path in TRICKY}})


def libraries():
    """Each library holds its own path. In asan/, "bad" is damaged and "gone" lacks its blob."""
    paths = ["lib/a.so", "lib/b.so", "lib/sub/c.so", "lib/asan/a.so", "lib/asan/only.so",
             "lib/bad.so", "lib/asan/bad.so", "lib/gone.so", "lib/asan/gone.so", "lib/padded.so",
             "lib/asan/b.so/x", "bin/x", *(f"data/{i}" for i in range(100))]
    package = Package("libs", {path: path for path in paths})
    image = bootfs(boot_files([package, app], {
        **damage("lib/asan/bad.so"), f"blob/{merkle('lib/asan/gone.so')}": None,
        "lib/link.so": "lib/a.so", "lib/padded.so": "lib/padded.so", "lib/plain.so": "plain"}))
    for name in "lib/padded.so", "lib/plain.so":
        image = patched(image, read_bootfs(image)[name][0] + 4095, b"\1")
    return image


def served():
    """For the servers' fuzzers: a package, a damaged blob with a link, and a damaged meta.far."""
    holes = Package("holes", {"meta/c.cm": EMPTY, "gone": "gone", "bad": "bad"})
    broken = component("damaged-meta", EMPTY)
    return bootfs(boot_files([app, holes, broken], {
        f"blob/{merkle('gone')}": None, **damage("bad"), "bin/bad-link": damage("bad").popitem()[1],
        f"blob/{broken.hash}": broken.meta_far[:-1] + b"x"}))


def under_each_policy(*images):
    return [patched(image, 8, bytes([policy])) for image in images for policy in range(4)]


def large():
    """Blobs of one, two and three chunks of 2 MiB, of which one has 5,000 names."""
    sizes = {"a/one": 2 << 20, "a/two": (2 << 20) + 1, "b/three": 5 << 20, "b/small": 9000}
    files = {path: random.Random(size).randbytes(size) for path, size in sizes.items()}
    root = merkle(files["b/three"])
    repeats = "".join(f"{i:04}={root}\n" for i in range(5000))
    return bootfs(boot_files([Package("large", files), Package("many", {"meta/contents": repeats})],
                             {"bin/link": files["a/two"], "bin/plain": "plain"}))


def write_all(folder):
    files = small()
    index = json.dumps({"other": ROOT, "app/1": ROOT, "app/0": app.hash}).replace("/", "\\/")
    shuffled = random.Random(1).sample(sorted(files.items()), len(files))
    tiny = bootfs(boot_files([leaf]))
    outputs = {
        "zoo.bootfs": bootfs(zoo()),
        "served.bootfs": served(),
        "libs.bootfs": libraries(),
        "small.bootfs": bootfs(files),
        "shuffled.bootfs": bootfs(shuffled),
        "pkg_map.bootfs": bootfs(boot_files([app], {INDEX: None, "pkg_map": index})),
        "small.zbi": zbi(item(b"CMDL", "a=b\0"), item(b"SKIP", "", crc=False), bootfs_item(tiny)),
        "example.cm": manifest("bin/hi", children=[Child("c", "#c.cm")]),
        "every_type.config": every_type(),
        "other-runner.cm": manifest_of({
            1: m.program("other", {"binary": ["a"], "args": "b", "environ": "c"})}),
        **{f"{name}.config": data for name, data in odd_configs().items()},
        **{f"bad-{i}.config": message.encode() + b"\n" + data
           for i, (message, data) in enumerate(bad_configs())},
        "large.bootfs": large(),
        "meta.far": leaf.meta_far,
        "app.hash": app.hash.encode(),
    }
    seeds = {
        "zbi": [zbi(item(b"CMDL", "a"), bootfs_item(bytes(9000), c)) for c in ("zstd", "lz4")],
        "bootfs": under_each_policy(
            bootfs({"a/b": "x", "a-b": "x", "c": "", f"blob/{merkle('y')}": "y", INDEX: ""}),
            bootfs({"link": "y", f"blob/{merkle('y')}": "y", "blob/" + "f" * 64: "y", INDEX: ""})),
        "far": [far({"a": "", "b/c": ""}), far({"a": "x"})],
        "index": [files[INDEX], index.encode()],
        "metadata": [*app.meta.values(), *map(lambda t: t if isinstance(t, bytes) else t.encode(),
                                              BAD_LISTS)],
        "url": [b"fuchsia-boot:///a#meta/%41.cm", b"fuchsia-boot://#a", b"b#c", b"x+y://z"],
        "manifest": [app.meta["meta/app.cm"] + b"|" * 8 + app.meta["meta/app.cvf"],
                     every_type(), *bad_manifests(), *(data for _, data in bad_configs()),
                     manifest(schema=m.table({3: m.union(2, m.table({}))}))],
        "elf": [elf(["libc.so"], "ld.so.1"), *elf_seeds(),
                *(path.read_bytes()
                  for path in Path("build/x64/demo").glob("*") if path.is_file())],
        "cml": cml_seeds(),
        "wrapper": wrapper_seeds(),
        "messages": message_seeds(),
        "io_2021": io_2021_seeds(),
        "userboot": [userboot_seed()],
        "boot_items": [boot_items_seed()],
        "loader": loader_seeds(),
        "resolve": under_each_policy(bootfs(boot_files([Package("root", {
            "meta/root.cm": app.meta["meta/app.cm"], "meta/app.cvf": app.meta["meta/app.cvf"],
            "a.b": "", "a/c": "x"}, [Package("helper", abi=None)], abi=None)])), tiny),
    }
    outputs |= {f"seeds/{name}/{i}": data for name, each in seeds.items()
                for i, data in enumerate(each)}
    for name, data in outputs.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


if __name__ == "__main__":
    write_all(Path(sys.argv[1]))
