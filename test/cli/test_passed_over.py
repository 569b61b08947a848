"""What a file holds beside the BOOTFS that boots: later ones, factory ones, and appended bytes."""

import pytest
from fixtures import app
from images import (Package, boot_files, bootfs, bootfs_item, damage, files_in, flipped, item,
                    merkle, padded, through, zbi)
from manifests import manifest
from paths import files_below

ROOT = Package("root", {"meta/root.cm": manifest()})
RAW = bootfs(boot_files([ROOT], {"meta/old.cm": manifest()}))
FIRST = bootfs_item(RAW)
SECOND = bootfs_item(bootfs({"second": "2"}), "zstd")
URL = "fuchsia-boot:///root#meta/root.cm"
COMMANDS = ["ls @", f"cat @ {URL}", f"resolve @ {URL}", "extract @ -o x", "verify @", "check @",
            "items @", "items @ --json", "size @", "diff @ @", "assemble @ -o out",
            "migrate @ fuchsia-boot:///#meta/old.cm --name new -o out"]
EXTRAS = {
    "second BOOTFS": (zbi(FIRST, SECOND), f"offset {32 + len(FIRST)} is a second BOOTFS"),
    "appended": (zbi(FIRST) + zbi(SECOND), f"another ZBI, appended at offset {32 + len(FIRST)}"),
    "after padding": (padded(zbi(FIRST), 1 << 16) + zbi(SECOND), "appended at offset 65536"),
    "junk": (zbi(FIRST) + b"\0junk", "5 bytes after the end of the image"),
    "two raw": (RAW + bootfs({"a": "b"}), f"8192 bytes after the end of the image, from offset "
                                          f"{len(RAW)}"),
}


def said(bootpkg, words, data, status=0):
    bootpkg.write("image", data)
    result = bootpkg.run(*words.replace("@", "image").split(), status=status)
    return (result.stderr + (result.stdout if words.startswith("check") else b"")).decode()


@pytest.mark.parametrize("words", COMMANDS)
def test_each_command_warns_but_not_of_padding(bootpkg, words):
    for data, message in EXTRAS.values():
        assert message in said(bootpkg, words, data)
    usual = said(bootpkg, words, zbi(FIRST))
    for data in zbi(FIRST) + bytes(999) + b"\xff" * 999, RAW + bytes(8192):
        assert said(bootpkg, words, data) == usual and "bootpkg: " not in usual


@pytest.mark.parametrize("data, message", EXTRAS.values(), ids=EXTRAS)
def test_boot_warns(bootpkg, data, message):
    assert message in said(bootpkg, "boot @ --timeout 0.01", data, status=1)


@pytest.mark.parametrize("data", [data for data, _ in EXTRAS.values()] + [app.meta_far + b"x"],
                         ids=[*EXTRAS, "FAR"])
def test_verify_does_not_call_it_ok(bootpkg, data):
    assert bootpkg("verify", data).startswith("input1: only in part: ")


def test_verify_reads_what_boot_passes_over(bootpkg):
    bad = bootfs_item(bootfs(damage("contents")))
    for data, cause in [(zbi(FIRST, bad), merkle("contents")),
                        (zbi(FIRST) + zbi(bad), merkle("contents")),
                        (zbi(FIRST) + zbi(FIRST, bad), merkle("contents")),
                        (zbi(FIRST, bootfs_item(b"no BOOTFS" * 9)), "magic"),
                        (zbi(FIRST, item(b"BFSF", RAW[:20])), "BOOTFS_FACTORY item"),
                        (zbi(FIRST) + flipped(zbi(FIRST), 60), "bad CRC"),
                        (zbi(FIRST) + zbi(FIRST)[:-8], "truncated")]:
        assert cause in bootpkg.refuses("verify", data)


def test_an_archive_with_more_after_it(bootpkg):
    assert "after the end" in said(bootpkg, "assemble -o out --package @", app.archive() * 2)


def test_assemble_merges_a_second_bootfs(bootpkg):
    assert files_in(bootpkg.assemble(zbi(FIRST, SECOND)))["second"] == b"2"


@pytest.mark.parametrize("codec", [None, "zstd", "lz4"])
def test_a_factory_bootfs(bootpkg, codec):
    files = {"blob/not-a-root": b"1", "wifi/a": b"2", "wifi/b": b""}
    raw = bootfs(files)
    factory = item(b"BFSF", through(codec, "-c", data=raw), len(raw), 1) if codec else item(
        b"BFSF", raw)
    for data, flags in (zbi(factory), []), (zbi(FIRST, factory), ["--factory"]):
        assert bootpkg.lines("ls", data, *flags) == list(files)
        for name in "wifi/a", "#wifi/a", "fuchsia-boot:///#wifi/a":
            assert bootpkg("cat", data, name, *flags) == "2"
        bootpkg("extract", data, "-o", f"out{len(flags)}", *flags)
        assert files_below(bootpkg.folder / f"out{len(flags)}") == files
        assert [file["name"] for file in bootpkg.json("items", data)[-1]["contents"]] == list(files)
        assert ": ok: " in bootpkg("verify", data)
    assert "--factory reads it" in said(bootpkg, "ls @", zbi(FIRST, factory))
    assert "is passed over" in said(bootpkg, "ls @", zbi(factory, factory))
    assert "no factory BOOTFS" in bootpkg.refuses("ls", RAW, "--factory")
    assert factory in bootpkg.assemble(zbi(FIRST, factory))
