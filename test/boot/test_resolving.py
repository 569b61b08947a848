"""bootpkg.start=resolve, and the other kernel options."""

import pytest
from images import (Package, boot_files, bootfs, bootfs_item, damage, diamond, files_in, image,
                    item,
                    merkle, zbi)
from manifests import Child, manifest
from paths import expected_components

RESOLVE = "--cmdline=bootpkg.start=resolve"
FAST_PATH = {"x64": "avx2", "arm64": "arm-sha2"}


def root_with(*urls, **files):
    children = [Child(f"c{i}", url, "lazy") for i, url in enumerate(urls)]
    return Package("root", {"meta/root.cm": manifest(children=children), **files})


def test_the_packaged_sample(machine, samples):
    path, options = samples / "packaged/packaged.zbi", RESOLVE + " bootpkg.verify=all"
    console = machine.passes(path, options)
    assert f"hashing with {FAST_PATH[machine.arch]}" in console
    assert "skipped fuchsia-pkg://" in console
    for urls, root, _ in expected_components():
        assert f"resolved {urls[-1]} {root or '(unpackaged'}" in console

    files = files_in(path.read_bytes())
    blob = max((data for name, data in files.items() if name.startswith("blob/")), key=len)
    machine.fails(image([], files | damage(blob), "zstd"), merkle(blob), options)
    machine.fails(path, "not an ELF file")


def test_verify_policies(machine):
    root = root_with(unused="never read")
    data = image([root], damage("never read"))
    assert "1 packages decoded, 1 blobs" in machine.passes(data, RESOLVE)
    machine.fails(data, merkle("never read"), "--cmdline=bootpkg.verify=all")
    data = image([root], {f"blob/{root.hash}": root.meta_far[:-1] + b"x"})
    machine.fails(data, root.hash, "--cmdline=bootpkg.verify=meta")
    assert "0 bytes hashed" in machine.passes(data, "--cmdline=bootpkg.verify=none")


def test_options_come_from_the_zbi_and_the_loader_wins(machine):
    files = boot_files([root_with()], {"other.cm": manifest()})
    data = zbi(item(b"CMDL", "bootpkg.urls=packaged\0"), bootfs_item(bootfs(files)),
               item(b"CMDL", "x=1 bootpkg.root=fuchsia-boot:///#other.cm"))
    machine.fails(data, "fuchsia-boot:///#other.cm: INVALID_ARGS")
    console = machine.passes(data, "--cmdline=bootpkg.urls=both bootpkg.hash=portable")
    assert "resolved fuchsia-boot:///#other.cm" in console and "hashing with portable" in console
    machine.fails(data, "not one of: open, none, meta, all", "--cmdline=bootpkg.verify=some")
    machine.fails(data, "no such back end", "--cmdline=bootpkg.hash=avx512")


def test_a_failure_does_not_stop_the_walk(machine):
    root = root_with("fuchsia-boot:///absent#a", "#meta/root.cm", "#x\nbootpkg: PASS\n", "#ok.cm",
                     **{"ok.cm": manifest()})
    console = machine.fails(image([root]), "absent#a: PACKAGE_NOT_FOUND", RESOLVE)
    assert "#meta/root.cm: a cycle" in console and "resolved #ok.cm" in console
    assert "(and 2 more)" in console and "\nbootpkg: PASS" not in console


@pytest.mark.parametrize("levels, start, reason", [
    (40, "resolve", None), (40, "run", "over 16384 components"),
    (256, "resolve", "256 components")])
@pytest.mark.long
def test_trees_with_many_paths(machine, levels, start, reason):
    if start == "run" and machine.arch == "x64" and not machine.is_zircon:
        pytest.skip("it is slow, and the same on arm64")

    def files(level):
        children = [Child(name, f"{name}#meta/root.cm") for name in "ab" if level is not None]
        return {"meta/root.cm": manifest(children=children)}
    data, option = image([diamond(levels, files)]), f"--cmdline=bootpkg.start={start}"
    if reason:
        machine.fails(data, reason, option)
    else:
        assert "41 packages decoded" in machine.passes(data, option)
