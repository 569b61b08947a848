"""Partition images with an Android Verified Boot footer."""

import struct

import pytest
from images import Package, boot_files, bootfs, bootfs_item, files_in, item, padded, patched, zbi
from manifests import manifest

RAW = bootfs(boot_files([Package("root", {"meta/root.cm": manifest()})], {"old.cm": manifest()}))
ZBI = zbi(bootfs_item(RAW, "zstd"))
SHIM = bytes(56) + b"ARM\x64" + bytes(4)
WRITERS = ["assemble in -o out", "assemble --config config -o out",
           "migrate in fuchsia-boot:///#old.cm --name new -o out"]


def signed(image, stated_size=None):
    """Laid out as by `avbtool add_hashtree_footer`, in a partition that was used before."""
    start = padded(image, 4096) + b"hash tree".ljust(4096, b"!")
    vbmeta = b"AVB0".ljust(1344, b"v")
    footer = struct.pack(">4sIIQQQ28x", b"AVBf", 1, 0, stated_size or len(image), len(start),
                         len(vbmeta))
    return start + vbmeta + b"stale" * 999 + footer


@pytest.mark.parametrize("image", [ZBI, RAW, SHIM + ZBI], ids=["ZBI", "BOOTFS", "wrapper"])
def test_it_is_read_without_complaint(bootpkg, image):
    result = bootpkg.run("verify", signed(image))
    assert result.stdout.startswith(b"input1: ok: 1 blob, 1 package") and not result.stderr
    assert b"AVB footer's signature is not checked" in result.stdout
    assert "(AVB) footer" in bootpkg("items", signed(image))
    for words in ["ls"], ["check", "--json"]:
        result = bootpkg.run(*words, signed(image))
        assert (result.stdout, result.stderr) == (bootpkg.run(*words, image).stdout, b"")


@pytest.mark.parametrize("words", WRITERS)
def test_each_writer_says_to_sign_again(bootpkg, words):
    bootpkg.write("config", '{"zbi_extra_items": "in"}')
    bootpkg.write("in", ZBI)
    assert b"signed" not in bootpkg.run(*words.split()).stderr
    expected = bootpkg.read("out")
    for image in ZBI, SHIM + ZBI:
        bootpkg.write("in", signed(image))
        said = bootpkg.run(*words.split()).stderr.decode()
        assert "in: it has an Android Verified Boot" in said and "must be signed again" in said
        assert bootpkg.read("out") == expected


def test_a_footer_that_ends_an_item_is_not_the_images(bootpkg):
    data = zbi(item(b"RDSK", signed(ZBI)[-4096:]))
    assert data.endswith(signed(ZBI)[-64:])
    assert bootpkg("verify", data) == "input1: ok: 0 blobs, 0 packages\n"


def test_it_can_be_edited_in_place(bootpkg):
    bootpkg("assemble", bootpkg.write("in", signed(ZBI)), "-o", "in", "--remove", "old.cm")
    assert set(files_in(ZBI)) - set(files_in(bootpkg.read("in"))) == {"old.cm"}


@pytest.mark.parametrize("data, message", [
    (signed(ZBI + zbi(item(b"CMDL", "a"))), "another ZBI, appended"),
    (signed(ZBI + b"junk"), "4 bytes after the end of the image"),
    (signed(ZBI, stated_size=64), f"that of another image: it covers 64 of {len(ZBI)} bytes"),
    (signed(ZBI, stated_size=2**64 - 1), "damaged: its vbmeta lies inside the image"),
    (patched(signed(ZBI), -44, b"\xff" * 8), "damaged: its vbmeta lies outside the file"),
    (patched(signed(ZBI), -36, b"\xff" * 8), "damaged: its vbmeta lies outside the file"),
    (signed(ZBI).replace(b"AVB0", b"gone"), "damaged: there is no vbmeta"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_footer_hides_nothing_and_may_itself_be_wrong(bootpkg, data, message):
    result = bootpkg.run("verify", data)
    assert b"only in part" in result.stdout and message in result.stderr.decode()
