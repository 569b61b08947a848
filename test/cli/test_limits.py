"""Past a limit, a clear refusal; below it, cost in proportion. All under a 1 GiB cap."""

import gzip
import json
import random
import re
import struct
import zlib

import pytest
from images import Package, bootfs, diamond, far, image, item, merkle, padded, patched, zbi
from manifests import Child, Encoded, manifest, persist, table

ROOT = "fuchsia-boot:///root#meta/c.cm"
EMPTY_ITEM = item(b"CMDL", "")


def fan_out(level):
    children = [Child(name, f"{name}#meta/c.cm", "lazy") for name in "ab" if level is not None]
    return {"meta/c.cm": manifest(children=children)}


@pytest.mark.parametrize("command", ["ls", "verify"])
def test_a_false_size_is_caught_before_memory_is_set_aside(capped, command):
    frame = b"\x28\xb5\x2f\xfd\xa0" + struct.pack("<I", 0xF0000000) + b"\x19\0\0xyz"
    for payload in frame, b"\x04\x22\x4d\x18\x60\x40\x82":
        message = capped.refuses(command, zbi(item(b"BFSB", payload, 0xF0000000, 1)))
        assert "which the compressed data does not hold" in message


@pytest.mark.parametrize("command", ["ls", "verify"])
def test_a_true_size_beyond_memory_is_an_error(capped, command):
    run = struct.pack("<I", (128 << 10) << 3 | 2)[:3] + b"\0"
    frame = b"\x28\xb5\x2f\xfd\x00\x38" + run * 16384 + b"\1\0\0"
    assert "not enough memory" in capped.refuses(command, zbi(item(b"BFSB", frame, 2 << 30, 1)))


def test_an_endless_or_huge_input(capped):
    assert "/dev/zero" in capped.refuses("ls", "/dev/zero")
    with open(capped.folder / "huge", "wb") as file:
        file.write(bootfs({}))
        file.truncate(5 << 30)
    assert "huge: " in capped.refuses("ls", "huge")


def in_uboot(*files):
    data = struct.pack(f">{len(files) + 1}I", *map(len, files), 0)
    data += b"".join(padded(file, 4) for file in files)
    header = struct.pack(">7I4B32x", 0x27051956, 0, 0, len(data), 0, 0, zlib.crc32(data), 5, 22, 4,
                         0)
    return patched(header, 4, struct.pack(">I", zlib.crc32(header))) + data


@pytest.mark.parametrize("what, most, files", [
    ("ZBIs", 1024, lambda n: [gzip.compress(zbi(EMPTY_ITEM) * (n - 1)), zbi(EMPTY_ITEM)]),
    ("ZBI items", 65536, lambda n: [gzip.compress(zbi(EMPTY_ITEM * (n - 1))), zbi(EMPTY_ITEM)]),
    ("compressed streams", 64, lambda n: [gzip.compress(b"x") * n, zbi(EMPTY_ITEM)]),
    ("files", 1024, lambda n: [b"x"] * (n - 1) + [zbi(EMPTY_ITEM)])])
def test_the_number_of_parts_in_a_wrapper(capped, what, most, files):
    assert len(capped.json("items", in_uboot(*files(most)))) == 1
    assert capped.refuses("items", in_uboot(*files(most + 1))) == (
        f"bootpkg: input1: this is a U-Boot image with over {most} {what}\n")


def test_a_small_wrapper_of_millions_of_zbis(capped):
    data = in_uboot(gzip.compress(zbi(EMPTY_ITEM) * 100000) * 40)
    assert "input1: this is a U-Boot image with over 1024 ZBIs" in capped.refuses("verify", data)


def test_appended_zbis_past_the_limit_are_said_to_be_unread(capped):
    result = capped.run("verify", image([]) + zbi(EMPTY_ITEM) * 1026)
    assert b"only in part" in result.stdout and result.stderr.count(b"another ZBI") == 1024
    assert b"input1: 128 bytes after the end of the image" in result.stderr


def test_running_out_of_memory_names_the_file(capped):
    """A plain ZBI may have any number of items. A lower cap keeps the files small."""
    def run(*words):
        return capped.run(*words, status=1, preexec_fn=None, prefix=["prlimit", f"--as={32 << 20}"])
    big, small = capped.write("big", zbi(EMPTY_ITEM * 500000)), capped.write("small", image([]))
    for words in (["items", big], ["diff", big, small], ["diff", small, big],
                  ["assemble", small, big, small, "-o", "out"]):
        assert run(*words).stderr == b"bootpkg: big: out of memory\n"
    assert "big: out of memory" in str(json.loads(run("check", big, "--json").stdout))
    assert not (capped.folder / "out").exists()

    # Here it is many small allocations that use up the last of it.
    capped.write("big", zbi(patched(EMPTY_ITEM, 28, b"bad!") * 130000))
    assert run("verify", big).stderr == b"bootpkg: big: out of memory\n"
    capped.write("big", in_uboot(gzip.compress(bytes(32 << 20), 1)))
    assert re.match(rb"bootpkg: big: .* unpack: out of memory", run("items", big).stderr)


@pytest.mark.long
def test_the_number_of_entries(capped):
    def with_entries(count):
        return bootfs([(f"{i:07}", "") for i in range(count)])
    data = with_entries(1 << 20)
    assert capped("ls", data).count("\n") == 1 << 20
    assert "over 1048576 entries" in capped.refuses("ls", patched(data, 4, struct.pack(
        "<I", 20 * (1 << 20) + 20)))


def test_subpackages_that_share_children_are_walked_once(capped):
    data = image([diamond(40, fan_out)])
    assert "41 packages" in capped("verify", data)
    assert capped.json("check", data, "--root", ROOT)["components"] == 41
    assert len(capped.json("size", data)["packages"]) == 41
    changed = image([diamond(40, lambda level: fan_out(level) | {"new": ""})])
    assert len(capped.json("diff", data, changed, status=1)["packages"]) == 81
    assert "last" in capped("cat", data, ROOT, *"ab" * 19, "a", "b#meta/package")

    path = capped.package("last", {})
    for level in range(40):
        path = capped.package(f"p{level}", {}, f"--subpackage=a={path}", f"--subpackage=b={path}")
    capped.assemble("--package", path)
    assert "41 packages" in capped("verify", "out.zbi")


def test_the_depth_of_a_tree(capped):
    capped("check", image([diamond(255, fan_out)]), "--root", ROOT)
    assert "over 256 components deep" in capped("check", image([diamond(256, fan_out)]), "--root",
                                                ROOT, status=1)


def test_nesting_in_fields_that_are_skipped_costs_no_stack(capped):
    depth = 100000
    nested = b"".join(struct.pack("<QqQ", 1, -1, 24 * (depth - i) - 8) for i in range(depth))
    nested += struct.pack("<Qq", 0, -1)
    data = image([Package("root", {"meta/c.cm": persist(table({9: Encoded(nested)}))})])
    assert capped.json("resolve", data, ROOT)["children"] == []


def test_a_long_key_is_not_copied_for_all_that_lies_below_it(capped):
    def with_program(**keys):
        return json.dumps({"program": {"runner": "elf", **keys}}).encode()
    capped("compile", with_program(**{"k" * 200000: {i: {} for i in range(10000)}}), "-o", "c.cm")
    wide = [{}] * 100000
    for _ in range(13):
        wide = [{"k" * 1000: wide}]
    assert "over 1024 elements" in capped.refuses("compile", with_program(k=wide), "-o", "c.cm")


def shuffled(files):
    return random.Random(1).sample(sorted(files.items()), len(files))


def many_names_on_one_body(count):
    body = bytes(range(256)) * count
    return bootfs({f"{folder}/{merkle(str(i))}": body for i in range(count)
                   for folder in ("blob", "bin")} | {"data/bootfs_packages": ""})


def many_packages(count):
    return image([Package(f"p{i}", {"meta/c.cm": manifest(), "x": str(i)}) for i in range(count)])


def wide_package(count):
    subpackages = [Package(f"s{i}", {"meta/c.cm": manifest()}) for i in range(count)]
    children = [Child(s.name, f"{s.name}#meta/c.cm") for s in subpackages]
    return image([Package("root", {"meta/c.cm": manifest(children=children)}, subpackages)])


def spaced_index(count):
    """Heapsort compares the third entry again and again, if the left subtree has larger names."""
    def is_left(i):
        return i == 1 or (i > 2 and is_left((i - 1) // 2))
    entries = [f'{" " * 320 * count * (i == 2)}"{"ab"[is_left(i)]}{9999 - i}":"{merkle("")}"'
               for i in range(10 * count)]
    return bootfs({"blob/x": "", "pkg_map": "{%s}" % ",".join(entries)})


SHAPES = {
    "unsorted directory": (lambda n: bootfs(shuffled({f"d{i % 7}/{i}": "" for i in range(20 * n)})),
                           ["ls"], 0),
    "unsorted contents": (lambda n: image([Package(
        "root", {f"f{i}": "" for i in range(20 * n)}, order=lambda p: sorted(p, reverse=True))]),
        ["ls", "fuchsia-boot:///root"], 0),
    "names on one body: verify": (many_names_on_one_body, ["verify"], 1),
    "names on one body: extract": (many_names_on_one_body, ["extract", "--verify=none", "-ox"], 0),
    "names on one body: diff": (many_names_on_one_body, ["diff", "input1"], 0),
    "packages: check": (many_packages, ["check", "--root", "fuchsia-boot:///p0#meta/c.cm"], 0),
    "packages: assemble": (many_packages, ["assemble", "--index=both", "--compress=none", "-ox"],
                           0),
    "subpackages: check": (wide_package, ["check", "--root", ROOT], 0),
    "subpackages: size": (lambda n: image([diamond(n, fan_out)]), ["size"], 0),
    "spaces in pkg_map": (spaced_index, ["cat", "fuchsia-boot:///#blob/x"], 0),
    "FAR": (lambda n: far({f"f{i}": "" for i in range(20 * n)}), ["ls", "--long"], 0),
}


@pytest.mark.parametrize("make, words, status", SHAPES.values(), ids=SHAPES)
@pytest.mark.long
def test_ten_times_the_input_takes_about_ten_times_the_instructions(capped, make, words, status):
    def instructions(count):
        result = capped.run(words[0], make(count), *words[1:], status=status, preexec_fn=None,
                            prefix=["valgrind", "--tool=callgrind", "--callgrind-out-file=counts"])
        return int(re.search(rb"Collected : (\d+)", result.stderr)[1])
    assert instructions(500) < 15 * instructions(50)
