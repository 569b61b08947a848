import json
import os

import pytest
from images import Package, merkle
from manifests import manifest
from paths import files_below


@pytest.mark.parametrize("files, root", [
    ({}, "436eb4b5943bc74f97d95dc81b2de9acddf6691453a536588a86280cac55222e"),
    ({"empty-file": ""}, "36dde5da0ed4a51433a3b45ed9917c98442613f4b12e0f9661519678482ab3e3")])
def test_published_package_hashes(bootpkg, files, root):
    for option in "--api-level=8", "--abi-revision=0xA56735A6690E09D8":
        bootpkg.package("my-package", files, option)
        assert merkle(bootpkg.read("my-package.out/meta.far")) == root


def test_subpackages_and_the_manifest(bootpkg):
    files = {"a.b": "1", "a/b": "2", "meta/x.cm": manifest(), "é =.txt": "3"}
    leaf = bootpkg.package("leaf", {"x": "x"}, "--api-level", "33")
    path = bootpkg.package("top", files, "--api-level", "33", "--subpackage", f"z={leaf}",
                           "--subpackage", leaf)
    child = Package("leaf", {"x": "x"})
    assert bootpkg.read("top.out/meta.far") == Package("top", files,
                                                       {"z": child, "leaf": child}).meta_far
    written = json.loads(bootpkg.read(path))
    assert written["abi_revision"] == "0x1d71229a01e513ef"
    assert [(s["name"], s["merkle"]) for s in written["subpackages"]] == [
        ("leaf", child.hash), ("z", child.hash)]
    assert [blob["path"] for blob in written["blobs"]] == ["meta/", "a.b", "a/b", "é =.txt"]
    for blob in written["blobs"]:
        assert merkle(bootpkg.read(blob["source_path"])) == blob["merkle"]


def test_an_extracted_package_repacks_to_the_same_hash(bootpkg):
    package = Package("a", {"bin/a": "a", "meta/a.cm": manifest()})
    bootpkg("extract", package.archive(), "-o", "a")
    for _ in range(2):  # the second run must not pack the first one's output
        assert package.hash in bootpkg("package", "a", "--name", "a", "-o", "a/out")


@pytest.mark.parametrize("lines, message", [
    ("a=one\na=two", "by one and by two"), ("a=one\na/b=two", "both a file (one) and a directory"),
    ("meta/package/x=one", "both a file"), ("meta=one", "'meta' is taken"),
    ("../a=one", "'..' segment"), ("=one", "cannot be empty"), ("just text", "line 1: expected"),
    ("a=one\nb=absent", "list: line 2: absent: No such file"),
    ("meta/fuchsia.abi/abi-revision=one", "8 bytes"),
    ("meta/fuchsia.pkg/subpackages=one", "--subpackage"),
])
def test_refusals_write_nothing(bootpkg, lines, message):
    bootpkg.tree(".", {"one": "1", "two": "2", "list": lines})
    assert message in bootpkg.refuses("package", "list", "--name", "a", "-o", "out")
    assert not (bootpkg.folder / "out").exists()


def test_odd_sources(bootpkg):
    source = bootpkg.folder / bootpkg.tree("source", {"a": "a"})
    assert "lower-case" in bootpkg.refuses("package", source, "--name", "A", "-o", "out")
    for make, message in [(lambda p: os.symlink(".", p), "leads back"),
                          (lambda p: os.symlink("absent", p), "link to nothing"),
                          (os.mkfifo, "not a regular file")]:
        make(source / "odd")
        assert message in bootpkg.refuses("package", source, "--name", "a", "-o", "out")
        os.remove(source / "odd")
    os.symlink("a", source / "link")
    bootpkg("package", "source/", "--name", "a", "-o", "deep/out")
    assert files_below(bootpkg.folder / "deep/out")["meta.far"] == Package(
        "a", {"a": "a", "link": "a"}, abi=None).meta_far


def test_equal_files_are_extracted_as_copies_that_can_be_edited(bootpkg):
    bootpkg("extract", Package("a", {"x": "same", "y": "same"}).archive(), "-o", "a")
    assert not (bootpkg.folder / "a/x").samefile(bootpkg.folder / "a/y")


def test_many_names_on_one_large_source(capped):
    capped.tree(".", {"big": bytes(8 << 20), "list": "".join(f"{i}=big\n" for i in range(5000))})
    capped("package", "list", "--name", "a", "-o", "out")
    result = capped.assemble("--package", "out/package_manifest.json", "--compress=none")
    assert len(result) < 9 << 20
