"""A package's manifest, its folder and its archive are taken alike, wherever one is."""

import json
import os

import pytest
from images import Package, boot_files, far, files_in, image, merkle
from paths import files_below

LEAF = Package("leaf", {"x": "leaf", "empty": ""})
CHILD = Package("child", {"x": "child", "y": "leaf"}, [LEAF])
TOP = Package("top", {"t": "top"}, [CHILD])
FORMS = ["child.out/package_manifest.json", "child.out", "child.out/", "child.far"]


@pytest.fixture
def built(bootpkg):
    bootpkg.package("leaf", LEAF.contents, "--api-level=33")
    bootpkg.package("child", CHILD.contents, "--api-level=33", "--subpackage=leaf.out")
    bootpkg.write("child.far", CHILD.archive())
    return bootpkg


def package_top(bootpkg, *options, **run):
    return bootpkg("package", bootpkg.tree("top", TOP.contents), "--name=top", "--api-level=33",
                   *options, **run)


def blobs_by_manifests(folder, path):
    """Follow manifests as a tool that knows nothing else would."""
    manifest = json.loads((folder / path).read_bytes())
    blobs = {blob["merkle"]: (folder / blob["source_path"]).read_bytes()
             for blob in manifest["blobs"]}
    assert manifest["abi_revision"] == "0x1d71229a01e513ef"
    for child in manifest.get("subpackages", []):
        blobs |= blobs_by_manifests(folder, child["manifest_path"])
    return blobs


@pytest.mark.parametrize("form", FORMS)
def test_every_place(built, form):
    for options in ["--package", form], ["--config", f'{{bootfs_packages: ["{form}"]}}'.encode()]:
        assert files_in(built.assemble(*options)) == boot_files([CHILD])
    assert built.json("size", image([TOP]), "--against", form)["blobfs_bytes"] == sum(
        map(len, CHILD.blobs().values()))

    assert TOP.hash in package_top(built, "-o", "top.out", "--subpackage", form)
    assert blobs_by_manifests(built.folder, "top.out/package_manifest.json") == TOP.blobs()
    assert files_in(built.assemble("--package", "top.out")) == boot_files([TOP])

    manifest = json.loads(built.read("top.out/package_manifest.json"))
    manifest["subpackages"][0]["manifest_path"] = form
    assert files_in(built.assemble("--package", json.dumps(manifest).encode())) == boot_files([TOP])


@pytest.mark.parametrize("form", FORMS[::3])
def test_standard_input(built, form):
    data = built.read(form)
    (built.folder / "-").mkdir()
    built("assemble", "-o", "out.zbi", "--package", "-", input=data)
    assert files_in(built.read("out.zbi")) == boot_files([CHILD])
    for argument in "-", "child=-", "/dev/stdin":
        package_top(built, "-o", "top.out", "--subpackage", argument, input=data)
        assert files_in(built.assemble("--package", "top.out")) == boot_files([TOP])
    assert "named twice" in built.refuses("package", "-", "--name=a", "-o", "x", "--subpackage=a=-",
                                          status=2)


def test_several_children_in_any_order(built):
    package_top(built, "-o", "top.out", "--subpackage=z=child.far", "--subpackage=leaf.out",
                "--subpackage", f"a={built.write('leaf.far', LEAF.archive())}")
    assert files_in(built.assemble("--package", "top.out")) == boot_files(
        [Package("top", TOP.contents, {"z": CHILD, "leaf": LEAF, "a": LEAF})])


def test_unpacked_children_are_not_packed_by_the_next_run(built):
    for options in [], [], ["--hash-only"]:
        assert TOP.hash in package_top(built, "-o", "top/out", "--subpackage=child.far", *options)
    built.write("top/out/subpackages/mine", "")
    assert TOP.hash not in package_top(built, "-o", "top/out", "--subpackage=child.far")


def test_bad_ones_are_refused_and_nothing_is_written(bootpkg):
    def without(root):
        return far({"meta.far" if name == CHILD.hash else name: data
                    for name, data in CHILD.blobs().items() if name != root})
    bootpkg.tree("source", {"f": "f"})
    for given, message in [
            ("source", "has no package_manifest.json"), (CHILD.meta_far, "a meta.far lacks"),
            (without(merkle("child")), "missing"), (without(LEAF.hash), LEAF.hash),
            (CHILD.archive().replace(b"child\0\0\0", b"wrong\0\0\0"), merkle("child"))]:
        for command in (["assemble", "--package"],
                        ["package", "source", "--name=a", "--subpackage"]):
            assert message in bootpkg.refuses(*command, given, "-o", "x")
    assert not (bootpkg.folder / "x").exists()


def test_upstreams_archive_and_folder(bootpkg, samples):
    tools, parent = samples / "upstream-tools", bootpkg.folder / "parent"
    out = bootpkg.folder / "out.zbi"
    bootpkg.tree("empty", {})
    images = set()
    for form in "pkg/package_manifest.json", "pkg", "pkg/sample-0.far":
        bootpkg("package", bootpkg.folder / "empty", "--name=p", "-o", parent, "--subpackage", form,
                cwd=tools)
        bootpkg("assemble", "-o", out, "--package", parent, cwd=tools)
        images.add(out.read_bytes())
    assert len(images) == 1
    assert bootpkg.run("cat", out, "fuchsia-boot:///p", "sample#bin/hello").stdout == (
        tools / "input/tree/bin/hello").read_bytes()


def test_hash_only_writes_nothing(built):
    built.tree("top", TOP.contents)
    before = files_below(built.folder), os.listdir(built.folder)
    for options in [], ["-o", "top.out"]:
        assert package_top(built, "--hash-only", "--subpackage=child.far",
                           *options) == TOP.hash + "\n"
    assert (files_below(built.folder), os.listdir(built.folder)) == before
    assert "unless --hash-only" in built.refuses("package", "top", "--name=top", status=2)
