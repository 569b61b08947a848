"""`-` wherever a file is named, and Git LFS pointers wherever one is read."""

import json
import os
import xml.etree.ElementTree as xml

import pytest
from fixtures import app, small
from images import Package, bootfs, bootfs_item, files_in, image, merkle, zbi
from manifests import manifest

IMAGE = zbi(bootfs_item(bootfs(small())))
URL = "fuchsia-boot:///app#meta/app.cm"
LEGACY = "fuchsia-boot:///#meta/legacy.cm"
POINTER = f"version https://git-lfs.github.com/spec/v1\noid sha256:{'a' * 64}\nsize 12345\n"

READERS = {
    "hash @": IMAGE, "ls @": IMAGE, f"cat @ {URL}": IMAGE, f"resolve @ {URL}": IMAGE,
    "verify @": IMAGE, "items @": IMAGE, "size @": IMAGE, "diff @ image": IMAGE,
    "diff image @": IMAGE, "extract @ -o folder": IMAGE,
    "check @": image([Package("root", {"meta/root.cm": manifest()})]),
    "size image --against @": json.dumps([{"merkle": app.hash}]).encode(),
    "package @ --name p -o folder": b"a=image\n", "assemble -o - @": IMAGE,
    "assemble -o - --package @": app.archive(), "assemble -o - --files @": b"a=image\n",
    "assemble -o - --config @": b"{boot_args: ['a=b']}",
    f"migrate @ {LEGACY} --name new -o -": IMAGE,
}


@pytest.mark.parametrize("words", READERS)
def test_standard_input_is_read_as_a_file_is(bootpkg, words):
    bootpkg.tree(".", {"image": IMAGE, "FILE": READERS[words], "-/trap": ""})
    expected = bootpkg.run(*words.replace("@", "FILE").split()).stdout.replace(b"FILE", b"-")
    assert bootpkg.run(*words.replace("@", "-").split(), input=READERS[words]).stdout == expected
    with open(bootpkg.folder / "FILE", "rb") as file:
        assert bootpkg.run(*words.replace("@", "-").split(), stdin=file).stdout == expected


@pytest.mark.parametrize("words", ["assemble image", f"migrate image {LEGACY} --name new"])
def test_standard_output_carries_the_file_and_nothing_else(bootpkg, words):
    bootpkg.write("image", IMAGE)
    printed = bootpkg.run(*words.split(), "-o", "out")
    result = bootpkg.run(*words.split(), "-o", "-")
    assert (result.stdout, result.stderr) == (bootpkg.read("out"), printed.stderr + printed.stdout)
    assert sorted(os.listdir(bootpkg.folder)) == ["image", "out"]
    with open("/dev/full", "wb") as full:
        assert "No space left" in bootpkg.refuses(*words.split(), "-o", "-", stdout=full)


def test_other_outputs(bootpkg):
    bootpkg.write("a", IMAGE)
    assert bootpkg("assemble", "a", "-", "-oout", "--depfile", "-", input=zbi()) == "out: \\\n a\n"
    report = bootpkg("boot", "absent", "--junit", "-", status=1)
    assert xml.fromstring(report).find(".//failure") is not None


def test_in_a_manifest_a_dash_is_a_name(bootpkg):
    bootpkg.write("-", "file")
    assert files_in(bootpkg.run("assemble", "-o-", "--files", "-", input=b"a=-").stdout) == {
        "a": b"file"}
    assert bootpkg("hash", "./-").split()[0] == merkle("file")


def test_a_subpackages_file_may_end_in_a_dash(bootpkg):
    message = bootpkg.refuses("package", "-", "--name=p", "-ox", "--subpackage=a=b=-", input=b"")
    assert "b=-" in message and "named twice" not in message


@pytest.mark.parametrize("words, message", [
    *[(words, "standard input is named twice") for words in (
        "hash - -", "hash - /dev/stdin", "diff - -", "size - --against -", "size a --against - -",
        "assemble -o x - -", "assemble -o x --files - --config -", "assemble -o x - --package=-",
        "package - --name p -o x --subpackage s=-", "compile - -o x --values - --values-output y",
        "boot - --dtb -", "boot --image - --kernel -", "boot - --zircon - --kernel a")],
    ("assemble a -o - --depfile -", "standard output is named twice"),
    ("assemble a -o - --depfile d", "needs -o to name a file"),
    ("extract a -o -", "cannot take a folder"),
    ("package . --name p -o -", "cannot take a folder"),
])
def test_wrong_uses_of_a_stream(bootpkg, words, message):
    bootpkg.write("a", IMAGE)
    assert message in bootpkg.refuses(*words.split(), status=2, input=b"junk")
    assert os.listdir(bootpkg.folder) == ["a"]


@pytest.mark.parametrize("words", [
    *list(READERS)[1:], "package . --name p -o x --subpackage @", "compile @ -o x", "boot @",
    "boot @ --arch x64",
    "boot image --kernel @", "assemble -o x --config config"])
def test_an_lfs_pointer_is_refused_by_name(bootpkg, words):
    bootpkg.tree(".", {"image": IMAGE, "FILE": POINTER, "config": "{kernel: {path: 'FILE'}}"})
    assert "FILE: this is a Git LFS pointer" in bootpkg.refuses(*words.replace("@", "FILE").split())


def test_an_lfs_pointer_that_is_only_copied_gets_a_warning(bootpkg):
    path = bootpkg.package("p", {"blob": "the real file"})
    bootpkg.write("p/blob", POINTER.replace("\n", "\r\n"))
    for words, status in [("hash p/blob", 0), ("package p --name p -o again", 0),
                          ("assemble -o x --files p", 0), (f"assemble -ox --package {path}", 1)]:
        said = bootpkg.run(*words.split(), status=status).stderr
        assert said.count(b"p/blob: this is a Git LFS pointer") == 1
    assert not bootpkg.run("hash", (POINTER + "and a page about it " * 100).encode()).stderr
