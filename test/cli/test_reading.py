"""resolve, cat, ls, extract, verify and items."""

import json
import os
import struct

import pytest
from fixtures import PROGRAM, app, helper, leaf, small, zoo
from images import (INDEX, Package, boot_files, bootfs, bootfs_item, damage, far, flipped, image,
                    item, merkle, patched, read_bootfs, through, zbi)
from manifests import Child, manifest
from paths import files_below

APP = "fuchsia-boot:///app"


def test_resolve_prints_the_contract(bootpkg):
    data = bootfs(small())
    assert bootpkg.json("resolve", data, APP + "#meta/app.cm") == {
        "package_url": APP, "package_hash": app.hash, "abi_revision": "0x1d71229a01e513ef",
        "runner": "elf", "binary": "bin/app", "args": ["-v", "", "é"], "environ": ["A=1"],
        "config_values": "meta/app.cvf",
        "children": [{"name": "near", "url": "#meta/near.cm", "startup": "eager"},
                     {"name": "far", "url": "helper#meta/helper.cm", "startup": "lazy"}]}
    assert bootpkg.json("resolve", data, "fuchsia-boot:///#meta/legacy.cm") == {
        "package_url": "fuchsia-boot://", "package_hash": None, "abi_revision": None,
        "runner": "elf", "binary": "bin/app", "args": [], "environ": [], "config_values": None,
        "children": []}
    assert leaf.hash in bootpkg("resolve", data, APP, "helper#meta/helper.cm", "leaf#meta/leaf.cm")


@pytest.mark.parametrize("words, error, message", [
    ("fuchsia-boot:///ap#meta/app.cm", "PACKAGE_NOT_FOUND", "did you mean 'app'?"),
    (f"{APP} helpre#x", "PACKAGE_NOT_FOUND", "did you mean 'helper'?"),
    (f"{APP}#meta/ap.cm", "MANIFEST_NOT_FOUND", "did you mean 'meta/app.cm'?"),
    (f"{APP}#absent #meta/app.cm", "MANIFEST_NOT_FOUND", "absent"),
    ("fuchsia-boot://app#meta/app.cm", "INVALID_ARGS", "three slashes"),
    ("fuchsia-boot:///App#meta/app.cm", "INVALID_ARGS", "lower-case"),
    (APP, "INVALID_ARGS", "names no resource"),
    (f"{APP}#meta/app.cm --urls unpackaged", "INVALID_ARGS", "policy"),
    ("fuchsia-boot:///#a --urls packaged", "INVALID_ARGS", "policy"),
    ("fuchsia-boot:///cmx#meta/c.cm", "INVALID_MANIFEST", "obsolete"),
    ("fuchsia-boot:///holes#bad.cm", "IO", merkle("bad")),
    ("fuchsia-boot:///damaged-meta#meta/c.cm", "INTERNAL", "damaged"),
    (f"{APP}#meta/app.cm --verify all", "INTERNAL", "damaged"),
])
def test_resolve_failures(bootpkg, words, error, message):
    found = bootpkg.json("resolve", bootfs(zoo()), *words.split(), status=1)
    assert found["error"] == error and message in found["message"] and "input1" in found["message"]


def test_the_index(bootpkg):
    old, new = (Package("a", {"x": text}) for text in ("old", "new"))

    def with_index(files, status=0):
        data = image([old, new], {INDEX: None, **files})
        return bootpkg.run("cat", data, "fuchsia-boot:///a#x", status=status)
    assert with_index({INDEX: f"a/0={old.hash}\nz/0={old.hash}\na/0={new.hash}"}).stdout == b"new"
    assert with_index({"pkg_map": json.dumps({"a/0": new.hash.upper()})}).stdout == b"new"
    assert with_index({INDEX: f"a/0={old.hash}\n", "pkg_map": "junk"}).stdout == b"old"
    assert b"no package 'a'" in with_index({INDEX: f"a/1={old.hash}\n"}, 1).stderr
    assert b"line 2" in with_index({INDEX: f"a/0={old.hash}\n\n"}, 1).stderr
    assert b"no package index" in with_index({}, 1).stderr
    assert INDEX in bootpkg.lines("ls", image([old], {INDEX: "junk"}))


def test_ls_and_cat(bootpkg):
    data = image([app], {"top": "t"}, "lz4")
    assert bootpkg.lines("ls", data, APP) == sorted([*app.meta, *app.contents])
    assert bootpkg.lines("ls", data, "fuchsia-boot:///#top") == bootpkg.lines("ls", data)
    rows = [line.split() for line in bootpkg.lines("ls", "--long", data, APP)]
    assert {path: (int(size), root) for size, root, path in rows} == {
        path: (len(each), merkle(each)) for path, each in (app.meta | app.contents).items()}
    assert bootpkg.run("cat", data, APP + "#bin/app").stdout == PROGRAM
    assert bootpkg("cat", data, APP + "#meta") == app.hash
    assert "use 'fuchsia-boot:///#top'" in bootpkg.refuses("cat", data, "top")
    assert "not a file" in bootpkg.refuses("cat", data, APP + "#data")


def test_fars_and_archives(bootpkg):
    assert bootpkg.lines("ls", app.meta_far) == sorted(app.meta)
    assert bootpkg.lines("ls", app.archive(), "helper") == sorted(helper.meta)
    for url in "data/hello", "#data/hello":
        assert bootpkg("cat", app.archive(), url) == "hello world"
    assert bootpkg("cat", app.archive(), "helper", "leaf#bin/leaf") == "leaf"
    assert "3 packages" in bootpkg("verify", app.archive())
    broken = app.archive().replace(b"hello world", b"hello w0rld")
    for words in ["verify"], ["cat", "data/hello"], ["extract", "-o", "out"]:
        assert merkle("hello world") in bootpkg.refuses(words[0], broken, *words[1:])
    assert "is missing" in bootpkg.refuses("verify", far({"meta.far": leaf.meta_far}))
    assert "line 1" in bootpkg.refuses("verify", far({"meta/contents": "x"}))
    assert "not a ZBI" in bootpkg.refuses("items", app.meta_far)


def test_a_damaged_blob_is_never_written_out(bootpkg):
    bad = damage(PROGRAM)
    data = image([app], {**bad, "bin/link": next(iter(bad.values()))})
    for words in (["cat", APP + "#bin/app"], ["cat", "fuchsia-boot:///#bin/link"],
                  ["extract", "-o", "out"], ["extract", APP, "-o", "out"], ["verify"],
                  ["ls", "--verify", "all"], ["verify", "--verify", "none"]):
        assert merkle(PROGRAM) in bootpkg.refuses(words[0], data, *words[1:])
    assert not (bootpkg.folder / "out").exists()
    assert len(bootpkg("cat", data, APP + "#bin/app", "--verify", "meta")) == len(PROGRAM)


def test_verify_reports_what_follows_a_blob_on_its_page(bootpkg):
    data = bootfs(boot_files([app]))
    start, _ = read_bootfs(data)[f"blob/{merkle('hello world')}"]
    for offset in len("hello world"), 4095:
        assert (f"blob {merkle('hello world')} is damaged: the rest of its last page is not zero"
                in bootpkg.refuses("verify", flipped(data, start + offset)))


def test_verify_reports_every_finding(bootpkg):
    data = image([app], {**damage("hello world"), f"blob/{merkle('leaf')}": None, "blob/x": "",
                         f"blob/{merkle('not empty')}": ""})
    lines = bootpkg.refuses("verify", flipped(data, 60)).splitlines()
    assert len(lines) == 5 + 3  # and app, with its two hurt subpackages
    for part in ("bad CRC", merkle("hello world"), merkle("not empty"), "blob/x is not named",
                 f"{APP} -> helper -> leaf: bin/leaf: blob {merkle('leaf')} is missing"):
        assert any(part in line for line in lines)
    assert "is missing" in bootpkg.refuses("verify", image([], {INDEX: f"a/0={app.hash}\n"}))


@pytest.mark.parametrize("codec", ["zstd", "lz4"])
def test_bad_compressed_items(bootpkg, codec):
    raw = bootfs(boot_files([app]))
    frame = through(codec, "-c", data=raw)
    for payload, size in [(frame, len(raw) + 1), (frame, len(raw) - 1), (frame[:-9], len(raw)),
                          (flipped(frame, len(frame) // 2), len(raw)), (frame + b"x", len(raw)),
                          (b"gzip", 1), (b"", 0)]:
        for command in "ls", "verify":
            assert "input1: BOOTFS item" in bootpkg.refuses(command,
                                                            zbi(item(b"BFSB", payload, size, 1)))


def test_only_the_first_bootfs_counts(bootpkg):
    data = zbi(item(b"BFSF", bootfs({"factory": ""})), bootfs_item(bootfs({"first": ""})),
               bootfs_item(bootfs({"second": ""})))
    assert bootpkg.lines("ls", data) == ["first"]
    assert "no BOOTFS" in bootpkg.refuses("ls", zbi())


def test_items(bootpkg):
    odd = patched(item(b"\1\0\0\0", "", extra=3, flags=0x100, crc=False), 16, b"\7")
    data = zbi(item(b"KRN8", struct.pack("<QQ", 5, 6), crc=False), odd, item(b"CMDL", b"a\xff\0"))
    assert bootpkg.json("items", data)[:2] == [
        {"type": "KERNEL_ARM64", "size": 16, "contents": {"entry": 5, "reserve_memory_size": 6}},
        {"type": 1, "size": 0, "extra": 3, "flags": 0x10100, "reserved0": 7}]
    assert bootpkg.json("items", data)[2]["contents"] == "a\ufffd\0"
    assert "KERNEL_ARM64" in bootpkg("items", data) and "\nbootable" in bootpkg("items", data)


def test_names_stay_text(bootpkg):
    name = 'a\nb\x1b[2J\x7f\u009b"\\\u2028'
    shown = 'a\\x0ab\\x1b[2J\\x7f\\xc2\\x9b"\\\\xe2\\x80\\xa8'
    data = image([], {name: "", "c.cm": manifest(name, args=["\0"], children=[Child(name, name)])})
    assert bootpkg.lines("ls", data) == [shown, "c.cm"]
    assert bootpkg.json("items", data)[0]["contents"][0]["name"] == name
    url = "fuchsia-boot:///#c.cm"
    assert bootpkg.json("resolve", data, url)["args"] == ["\0"]
    assert bootpkg.json("check", data, "--root", url, status=1)["findings"]
    for text in (bootpkg("resolve", data, url), bootpkg("check", data, "--root", url, status=1),
                 bootpkg("diff", data, image([]), status=1), bootpkg.refuses("cat", data, name)):
        assert shown in text and "\x1b" not in text


@pytest.mark.parametrize("name", ["../escape", "/abs", "a/../../escape", "a//b", "."])
def test_extract_never_leaves_its_folder(bootpkg, name):
    for data in bootfs([(name, "x")]), far({name: "x"}):
        assert name in bootpkg.refuses("extract", data, "-o", "deep/out")
    assert os.listdir(bootpkg.folder) == ["input1"]


@pytest.mark.parametrize("link, target", [("d", "../outside"), ("d/f", "../../outside/f")])
def test_extract_follows_no_symbolic_link(bootpkg, link, target):
    bootpkg.tree(".", {"outside/f": "safe", "out/a": "old"})
    (bootpkg.folder / "out" / link).parent.mkdir(exist_ok=True)
    (bootpkg.folder / "out" / link).symlink_to(target)
    assert "symbolic link" in bootpkg.refuses("extract", bootfs({"a": "new", "d/f": "x"}), "-oout")
    assert files_below(bootpkg.folder / "outside") == {"f": b"safe"}
    assert bootpkg.read("out/a") == b"old" and len(os.listdir(bootpkg.folder / "out")) == 2


def test_extract_of_a_far_with_a_clash_writes_nothing(bootpkg):
    assert "out/a" in bootpkg.refuses("extract", far({"a": "1", "a/b": "2", "z": "3"}), "-o", "out")
    assert os.listdir(bootpkg.folder) == ["input1"]


@pytest.mark.parametrize("name, data", [("meta/a.cm", manifest("bin/a")), ("meta/a.cmx", "{}"),
                                        ("meta/a.cm", "damaged"), ("odd name", manifest())])
def test_extract_of_a_component_takes_its_whole_package(bootpkg, name, data):
    files = {name: data, "bin/a": "code"}
    inner = Package("inner", files)
    outer = Package("outer", subpackages=[inner])
    whole, resource = inner.meta | inner.contents, "#" + name.replace(" ", "%20")
    for i, (words, expected) in enumerate([
            ((image([inner]), f"fuchsia-boot:///inner{resource}"), whole),
            ((image([outer]), "fuchsia-boot:///outer", f"inner{resource}"), whole),
            ((inner.archive(), resource), whole),
            ((bootfs(files), f"fuchsia-boot:///{resource}"), boot_files([], files))]):
        bootpkg("extract", *words, "-o", f"out{i}")
        assert files_below(bootpkg.folder / f"out{i}") == expected
        assert bootpkg.run("extract", *words, "-o", "-").stdout == expected[name]


def test_extract_takes_what_any_other_resource_names(bootpkg):
    package = Package("a", {"lib/x": "1", "lib/y/z": "2", "library": "3", "a b": "4"})
    data = image([package], {"bin/x": "5", "bin/xy": "6"})
    for i, (source, url, files) in enumerate([
            (data, "fuchsia-boot:///#bin/x", {"bin/x": b"5"}),
            (data, "fuchsia-boot:///a#lib", {"lib/x": b"1", "lib/y/z": b"2"}),
            (data, "fuchsia-boot:///a#a%20b", {"a b": b"4"}),
            (package.archive(), "#library", {"library": b"3"}),
            (far({"a/b": "7", "c": ""}), "a", {"a/b": b"7"}),
            (far({"a.cm": "8", "c": ""}), "a.cm", {"a.cm": b"8"})]):
        bootpkg("extract", source, url, "-o", f"out{i}")
        assert files_below(bootpkg.folder / f"out{i}") == files
    assert bootpkg("extract", data, "fuchsia-boot:///a#lib/x", "-o", "-") == "1"
    for words in ["ls"], ["extract", "-o", "none"]:
        assert "did you mean 'library'" in bootpkg.refuses(*words, data, "fuchsia-boot:///a#librar")
        for resource in "", "%zz", "..", "lib/":
            bootpkg.refuses(*words, data, f"fuchsia-boot:///a#{resource}")
    assert b"not only the resource" in bootpkg.run("ls", data, "fuchsia-boot:///a#lib").stderr


def test_verify_names_each_package_that_is_hurt(bootpkg):
    low = Package("low", {"lib/c": "shared"})
    middle, whole = Package("middle", {}, [low]), Package("whole", {"x": "sound"})
    packages = [Package("top", {}, [middle, whole]), Package("aunt", {}, {"niece": low}), whole,
                Package("user", {"a": "shared", "b": "shared"})]
    index = boot_files(packages)[INDEX].decode() + f"alias/0={packages[0].hash}\n"

    def hurt(blob):
        message = bootpkg.refuses("verify", image(packages, {INDEX: index, **damage(blob)}))
        return {line.split(": ")[2].removeprefix("fuchsia-boot:///")
                for line in message.splitlines()[1:] if merkle(blob) in line}
    assert hurt(low.meta_far) == {"aunt -> niece", "aunt", "top -> middle", "top", "alias"}
    assert hurt("shared") == hurt(low.meta_far) | {"user"}
    assert hurt("sound") == {"whole", "top", "alias"}


def test_items_knows_todays_types(bootpkg):
    names = {b"DBGD": "DEBUGDATA", b"VISA": "RISCV64_ISA_STRTAB", b"BCFG": "LINUX_BOOTCONFIG"}
    data = zbi(*(item(kind, "payload") for kind in names))
    assert [row["type"] for row in bootpkg.json("items", data)] == list(names.values())
    assert [line.split()[-1] for line in bootpkg.lines("items", data)[1:4]] == list(names.values())
