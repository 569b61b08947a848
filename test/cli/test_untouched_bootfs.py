"""`assemble` copies a zstd BOOTFS that it does not change, and checks it all the same."""

import json

import pytest
from images import (Package, boot_files, bootfs, bootfs_item, damage, files_in, flipped, image,
                    item, merkle, read_bootfs, read_items, through, unpack_bootfs, zbi)

PACKAGE = Package("p", {"x": "contents", "empty": ""})
FILES = boot_files([PACKAGE], {"link": "contents", "plain": "text"})
RAW = bootfs(FILES)
FRAME = through("zstd", "-19", "--check", "-c", data=RAW)  # assemble writes no such checksum
ITEM = item(b"BFSB", FRAME, len(RAW), 1)
OLD_KERNEL, NEW_KERNEL = (item(b"KRNL", bytes(16) + name) for name in (b"old", b"new"))


def config(**settings):
    return json.dumps({"kernel": {"args": ["a=1"]}, "images_config": {
        "images": [{"type": "zbi", **settings}]}}).encode()


def test_a_new_kernel_or_command_line_leaves_the_item_its_bytes(bootpkg):
    old, cmdline = zbi(OLD_KERNEL, ITEM), item(b"CMDL", "a=1\0")
    for options in ["--cmdline", "a=1"], ["--config", config()]:
        assert bootpkg.assemble(old, *options) == zbi(OLD_KERNEL, cmdline, ITEM)
    assert bootpkg.assemble(old, zbi(NEW_KERNEL), "--replace") == zbi(NEW_KERNEL, ITEM)
    assert bootpkg.assemble("out.zbi") == zbi(NEW_KERNEL, ITEM)


def test_the_copy_gets_a_right_crc(bootpkg):
    assert bootpkg.assemble(zbi(item(b"BFSB", FRAME, len(RAW), 1, crc=False))) == zbi(ITEM)
    assert bootpkg.assemble(zbi(flipped(ITEM, 28)), "--ignore-crc") == zbi(ITEM)


@pytest.mark.parametrize("inputs", [
    [zbi(ITEM), "--compress", "zstd"], [zbi(ITEM), "--index", "lines"],
    [zbi(ITEM), "--config", config(compression="zstd")], [zbi(ITEM), zbi(ITEM)], [zbi(ITEM, ITEM)],
    [zbi(bootfs_item(RAW, "lz4"))], [zbi(bootfs_item(RAW))], [RAW],
], ids=["compress", "index", "config", "two ZBIs", "two items", "lz4f", "plain", "raw"])
def test_anything_else_is_compressed_anew(bootpkg, inputs):
    anew = read_items(bootpkg.assemble("--files", bootpkg.tree("f", FILES)))[-1]
    assert read_items(bootpkg.assemble(*inputs))[-1] == anew and anew[3] != FRAME


def test_a_change_that_keeps_the_number_of_files_is_a_change(bootpkg):
    changed = bootpkg.assemble(zbi(ITEM), "--replace", "--files", bootpkg.tree("f", {"plain": "1"}))
    assert files_in(changed) == FILES | {"plain": b"1"}
    renamed = bootpkg.assemble(zbi(ITEM), "--remove=plain", "--files", b"plainer=f/plain")
    assert set(files_in(renamed)) ^ set(FILES) == {"plain", "plainer"}


def test_stray_bytes_after_a_file_are_still_cleared(bootpkg):
    offset, body = read_bootfs(RAW)["link"]
    stray = zbi(bootfs_item(flipped(RAW, offset + len(body)), "zstd"))
    assert "the rest of its last page" in bootpkg.refuses("verify", stray)
    assert unpack_bootfs(bootpkg.assemble(stray)) == RAW


@pytest.mark.parametrize("data, message", [
    (zbi(flipped(ITEM, 28)), "bad CRC"), (zbi(flipped(ITEM, 100)), "bad CRC"),
    (zbi(item(b"BFSB", flipped(FRAME, len(FRAME) - 1), len(RAW), 1)), "cannot decompress"),
    (image([PACKAGE], damage("contents"), "zstd"), merkle("contents")),
    (image([PACKAGE], {"blob/misnamed": ""}, "zstd"), "blob misnamed does not match"),
], ids=["crc", "payload", "frame", "blob", "name"])
def test_damage_is_refused_before_any_byte_is_written(bootpkg, data, message):
    assert message in bootpkg.refuses("assemble", "-o", "-", "--cmdline", "a=1", data)
