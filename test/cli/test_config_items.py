"""The keys of an image assembly config that make items, or would change the ZBI otherwise."""

import json
import struct

import pytest
from images import bootfs, bootfs_item, files_in, flipped, item, read_items, zbi

KERNEL = item(b"KRNL", bytes(16) + b"kernel", crc=False)
OTHER = item(b"????", "odd", extra=5)
TREE = b"\xd0\x0d\xfe\xed tree"
ID = {"vendor_id": 23, "product_id": 2**32 - 1, "name": "some board"}
PLATFORM_ID = item(b"PLID", struct.pack("<II32s", 23, 2**32 - 1, b"some board"))
BOARD_INFO = item(b"mBSI", b"\3\0\0\0")
DEVICETREE = item(b"\xed\xfe\x0d\xd0", TREE)
SYSTEM_IMAGE = "zircon.system.pkgfs.cmd=bin/pkgsvr+" + "0" * 64


def config(**keys):
    return "--config", json.dumps(keys).encode()


def images(*others, **settings):
    return {"images": [*({"type": kind} for kind in others), {"type": "zbi", **settings}]}


@pytest.mark.parametrize("board", [{"board_driver_arguments": ID | {"revision": 3}},
                                   {"platform_id": ID, "driver_board_info": {"revision": 3}}])
def test_items_in_upstreams_order(bootpkg, board):
    extra = zbi(item(b"CMDL", "e=1 \n\0"), OTHER, bootfs_item(bootfs({"e": "e"})),
                item(b"CMDL", ""))
    bootpkg.tree("board", {"k.zbi": zbi(KERNEL), "extra.zbi": extra, "b.dtb": TREE})
    bootpkg.write("board/c.json", config(devicetree="b.dtb", zbi_extra_items="extra.zbi", **board,
                                         kernel={"path": "k.zbi", "args": ["k=2"]})[1])
    result = bootpkg.run("assemble", "-o", "out.zbi", "--config", "board/c.json", "--cmdline=c=3",
                         "--compress", "none")
    assert not result.stderr
    assert bootpkg.read("out.zbi") == zbi(
        KERNEL, OTHER, PLATFORM_ID, BOARD_INFO, DEVICETREE,
        item(b"CMDL", "e=1 k=2 c=3\0"), bootfs_item(bootfs({"e": "e"})))
    bootpkg.assemble("--config", "board/c.json", "--depfile", "out.d")
    assert {b"board/extra.zbi", b"board/b.dtb"} <= set(bootpkg.read("out.d").split())


def test_each_key_alone_and_null(bootpkg):
    bootpkg.tree(".", {"b.dtb": TREE, "extra.zbi": zbi(OTHER)})
    nulls = dict.fromkeys(["devicetree", "zbi_extra_items", "platform_id", "driver_board_info",
                           "board_driver_arguments"])
    for keys, expected in [
            ({"devicetree": "b.dtb"}, DEVICETREE), ({"zbi_extra_items": "extra.zbi"}, OTHER),
            ({"platform_id": ID}, PLATFORM_ID),
            ({"driver_board_info": {"revision": 3}}, BOARD_INFO),
            ({"platform_id": {"vendor_id": 0, "product_id": 0, "name": "é" * 16}},
             item(b"PLID", bytes(8) + "é".encode() * 16))]:
        assert bootpkg.assemble(zbi(KERNEL), *config(**nulls | keys)) == zbi(KERNEL, expected)


def test_compression_is_the_configs_unless_a_flag_gives_it(bootpkg):
    bootpkg.write("f/text", b"".join(b"%d " % (i * i) for i in range(9000)))

    def built(*options, **settings):
        return bootpkg.assemble("--files", "f", *options,
                                *config(images_config=images("fxfs", **settings)))
    expected = {how: bootpkg.assemble("--files", "f", "--compress", how)
                for how in ["none", "zstd", "zstd.7", "zstd.max"]}
    assert len(set(expected.values())) == 4
    assert {how: built(compression=how) for how in expected} == expected
    assert built(name="fuchsia") == built("--compress=zstd", compression="none") == expected["zstd"]


@pytest.mark.parametrize("keys, message", [
    ({"platform_id": ID | {"name": "n" * 33}}, "'platform_id.name' has 33 bytes"),
    ({"platform_id": ID | {"vendor_id": 2**32}}, "'platform_id.vendor_id' must be a whole number"),
    ({"driver_board_info": {"revision": -1}}, "from 0 to 4294967295"),
    ({"board_driver_arguments": ID}, "'board_driver_arguments.revision' is missing"),
    ({"devicetree": "absent"}, "absent: No such file"), ({"devicetree": []}, "must be a string"),
    ({"zbi_extra_items": "text"}, "text: not a ZBI"), ({"zbi_extra_items": "bad.zbi"}, "bad CRC"),
])
def test_an_item_that_cannot_be_made_is_refused(bootpkg, keys, message):
    bootpkg.tree(".", {"text": "text", "bad.zbi": flipped(zbi(item(b"CMDL", "a=1")), 64)})
    assert message in bootpkg.refuses("assemble", "-o", "x", zbi(KERNEL), *config(**keys))
    assert not (bootpkg.folder / "x").exists()


@pytest.mark.parametrize("keys, message", [
    ({"images_config": images(compression="gzip")}, "images[0].compression' is not none"),
    ({"images_config": images(postprocessing_script={"path": "sign"})}, "_script' is not run"),
    *[({key: ["p.json"]}, f"'{key}' lists packages") for key in ("base", "cache", "system")],
    ({"base": ["p.json"], "kernel": {"clock_backstop": 1}}, "clock_backstop' is not written"),
    *[({"base": ["p.json"], "image_mode": "ramdisk", "images_config": images(kind)},
       "'image_mode' is 'ramdisk'") for kind in ("fvm", "fxfs")],
])
def test_a_whole_products_config_builds_and_what_it_lacks_is_said(bootpkg, keys, message):
    result = bootpkg.run("assemble", "-o", "x", zbi(KERNEL), *config(boot_args=["a=1"], **keys))
    assert result.stderr.decode().count(message) == 1
    assert bootpkg.read("x") == bootpkg.assemble(zbi(KERNEL), *config(boot_args=["a=1"]))


def test_a_newer_board_key_goes_before_the_older(bootpkg):
    keys = config(platform_id=ID, board_driver_arguments=ID | {"name": "older", "revision": 3})
    assert b"make the same item" in bootpkg.run("assemble", "-o", "x", zbi(KERNEL), *keys).stderr
    assert bootpkg.read("x") == zbi(KERNEL, PLATFORM_ID, BOARD_INFO)


def test_keys_that_leave_the_zbi_alone_still_build(bootpkg):
    idle = {"base": [], "cache": [], "system": None, "on_demand": ["p.json"], "build_type": "eng",
            "anchored_automatic": ["p.json"], "anchored_on_demand": ["p.json"], "board_name": "b",
            "qemu_kernel": "absent", "devicetree_overlay": "absent", "partitions_config": "absent",
            "image_mode": "ramdisk", "system_release_info": {}, "delivery_blob_type": 1, "note": 1}
    result = bootpkg.run("assemble", "-o", "out.zbi", *config(
        boot_args=["a=1"], images_config=images("fxfs", postprocessing_script=None), **idle))
    assert bootpkg.read("out.zbi") == bootpkg.assemble(*config(boot_args=["a=1"]))
    assert result.stderr.decode().endswith(f"not acted on: {', '.join(idle)}\n")
    result = bootpkg.run("assemble", "-o", "x", *config(base=["p.json"], boot_args=[SYSTEM_IMAGE]))
    assert b"lists packages" not in result.stderr and files_in(bootpkg.read("x")) == {
        "config/additional_boot_args": SYSTEM_IMAGE.encode() + b"\n"}


def test_doubtful_items_get_a_warning(bootpkg):
    bootpkg.write("b.dts", "/dts-v1/;")
    result = bootpkg.run("assemble", "-o", "out.zbi", zbi(DEVICETREE), *config(devicetree="b.dts"))
    assert b"not a compiled device tree" in result.stderr
    assert b"adds a DEVICETREE item after the one in input3" in result.stderr
    written = read_items(bootpkg.read("out.zbi"))
    assert [payload for *_, payload, _ in written] == [TREE, b"/dts-v1/;"]
