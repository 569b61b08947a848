"""ZBIs inside the files that boot loaders take, as Debian's mkbootimg and mkimage write them."""

import gzip
import random
import struct
import subprocess

import pytest
from images import (Package, bootfs, bootfs_item, damage, files_in, flipped, image, item, padded,
                    patched, through, zbi)

PACKAGE = Package("a", {"x": "contents", "big": bytes(100000)})
ZBI = image([PACKAGE], codec="zstd")
KERNEL_ONLY = zbi(item(b"KRN8", bytes(24)))
DTB = b"\xd0\x0d\xfe\xed" + bytes(37)
# A Linux-style header, an empty container among the data, and the mark that ends upstream's shim.
SHIM = (bytes(56) + b"ARM\x64" + bytes(4) + zbi()).ljust(65528, b"\1") + b"BOOTSHIM"
PACKERS = {"none": lambda data: data, "gzip": gzip.compress,
           "lz4": lambda data: through("lz4", "-B4", "-c", data=data),
           "zstd": lambda data: through("zstd", "-c", data=data)}


def made_by(bootpkg, *command):
    """Bytes among the arguments become files. The command writes the file "made"."""
    words = [bootpkg.write(f"part{i}", word) if isinstance(word, bytes) else str(word)
             for i, word in enumerate(command)]
    subprocess.run(words, cwd=bootpkg.folder, check=True, capture_output=True)
    return bootpkg.read("made")


def android(bootpkg, kernel, ramdisk=b"foo\n", version=0, *options):
    """Debian's mkbootimg stops at version 3, to which 4 adds a signature."""
    data = made_by(bootpkg, "mkbootimg", "--kernel", kernel, "--ramdisk", ramdisk, "-o", "made",
                   "--header_version", min(version, 3), *(["--dtb", DTB] if version == 2 else []),
                   *options)
    if version == 4:
        data = patched(patched(data, 40, b"\4"), 1580, struct.pack("<I", 3)) + b"sig"
    return data


def uboot(bootpkg, data, *options):
    return made_by(bootpkg, "mkimage", "-A", "arm64", "-T", "kernel", "-C", "none", *options,
                   "-d", data, "made")


def fit(bootpkg, parts, *options, extra=""):
    """`parts` has (type, compression, data) for each."""
    nodes = "".join(f"""{kind}-{i} {{ data = /incbin/("{bootpkg.write(f"fit{i}", data)}");
        type = "{kind}"; compression = "{codec}"; arch = "arm64"; os = "linux";
        hash-1 {{ algo = "sha256"; }}; {extra} }};"""
                    for i, (kind, codec, data) in enumerate(parts))
    source = f'/dts-v1/; / {{ description = "test"; images {{ {nodes} }}; configurations {{}}; }};'
    return made_by(bootpkg, "mkimage", *options, "-f", source.encode(), "made")


def assert_holds_the_zbi(bootpkg, data):
    result = bootpkg.run("verify", data)
    assert b"ok: 3 blobs, 1 package, in the ZBI at offset" in result.stdout and not result.stderr
    assert bootpkg.json("items", data) == bootpkg.json("items", ZBI)


@pytest.mark.parametrize("version", range(5))
@pytest.mark.long
def test_android_boot_images(bootpkg, version):
    for kernel, ramdisk in (ZBI, b""), (SHIM + ZBI, b"foo\n"), (SHIM, ZBI), (SHIM + ZBI, ZBI):
        assert_holds_the_zbi(bootpkg, android(bootpkg, kernel, ramdisk, version))


@pytest.mark.parametrize("page", [2048, 16384])
def test_page_sizes_and_vendor_boot_images(bootpkg, page):
    assert_holds_the_zbi(bootpkg, android(bootpkg, b"k", gzip.compress(ZBI), 1, "--pagesize", page,
                                          "--second", DTB))
    data = made_by(bootpkg, "mkbootimg", "--header_version", 3, "--vendor_boot", "made", "--dtb",
                   DTB, "--pagesize", page, "--vendor_ramdisk", gzip.compress(b"x") + ZBI)
    assert_holds_the_zbi(bootpkg, data)
    data = patched(patched(data, 8, b"\4"), 2112, struct.pack("<4I", 108, 1, 108, 4))
    assert_holds_the_zbi(bootpkg, data + padded(b"t" * 108, page) + b"a=b\n")


@pytest.mark.parametrize("codec", PACKERS)
def test_a_shim_and_a_zbi_compressed_together(bootpkg, codec):
    packed = PACKERS[codec](SHIM + ZBI)
    assert_holds_the_zbi(bootpkg, android(bootpkg, packed + DTB))
    assert_holds_the_zbi(bootpkg, uboot(bootpkg, packed, "-C", codec))


@pytest.mark.parametrize("codec", PACKERS)
@pytest.mark.parametrize("layout", ["", "-E", "-E -B 200", "-E -p 4000"])
def test_a_fit_image_is_read_by_its_tree(bootpkg, codec, layout):
    """Noise is stored as it is, so the ZBI's header can be seen in the compressed stream."""
    noisy = image([], {"noise": random.Random(1).randbytes(300_000)}, "zstd")
    for stated in {codec, "none"}:
        data = fit(bootpkg, [("kernel", "gzip", gzip.compress(b"Linux")),
                             ("ramdisk", stated, PACKERS[codec](noisy))], *layout.split())
        result = bootpkg.run("verify", data)
        assert b": ok: " in result.stdout and b"in a U-Boot FIT image" in result.stdout
        assert not result.stderr and bootpkg("diff", data, noisy) == ""


def test_unusual_fit_images(bootpkg):
    boards = [("flat_dt", "gzip", gzip.compress(DTB))] * 70
    halves = PACKERS["zstd"](ZBI[:200]) + PACKERS["zstd"](ZBI[200:])
    for parts in ([*boards, ("ramdisk", "none", ZBI)], [("ramdisk", "zstd", halves)],
                  [("ramdisk", "gzip", ZBI)], [("kernel", "lz4", PACKERS["lz4"](SHIM + ZBI))],
                  [("kernel", "lzma", b"closed"), ("ramdisk", "none", ZBI)]):
        assert_holds_the_zbi(bootpkg, fit(bootpkg, parts))
    assert_holds_the_zbi(bootpkg, fit(bootpkg, [("kernel", "none", b"k")]) + ZBI)
    assert_holds_the_zbi(bootpkg, through("dtc", "-Odtb", data=b"/dts-v1/; / {};") + ZBI)
    other = zbi(bootfs_item(bootfs({"other": ""})))
    both = fit(bootpkg, [("kernel", "none", SHIM + other), ("ramdisk", "none", ZBI)])
    assert bootpkg("ls", both) == bootpkg("ls", ZBI)


def test_a_signed_fit_image_must_be_signed_again(bootpkg):
    subprocess.run(["openssl", "genrsa", "-out", "dev.key", "2048"], cwd=bootpkg.folder, check=True)
    node = 'signature-1 { algo = "sha256,rsa2048"; key-name-hint = "dev"; };'
    for options in [], ["-k", "."]:
        data = fit(bootpkg, [("ramdisk", "none", ZBI)], *options, extra=node)
        said = bootpkg.run("assemble", data, "-o", "out").stderr
        assert (b"must be signed again" in said) == bool(options)


def test_faults_of_a_fit_image_are_named(bootpkg):
    packed = gzip.compress(ZBI)
    for data, cause in [
            (fit(bootpkg, [("ramdisk", "lzo", b"stored" + ZBI[:200])]), "compressed with lzo"),
            (fit(bootpkg, [("ramdisk", "gzip", packed[:-9])]), "'ramdisk-0' of a U-Boot FIT"),
            (fit(bootpkg, [("ramdisk", "gzip", packed)])[:300], "its tree is truncated"),
            (fit(bootpkg, [("ramdisk", "none", ZBI)], "-E")[:-99], "ends beyond the file")]:
        assert cause in bootpkg.refuses("ls", data)
    closed = fit(bootpkg, [("kernel", "none", KERNEL_ONLY), ("ramdisk", "lzma", b"closed")])
    assert b"is compressed with lzma" in bootpkg.run("verify", closed).stderr
    sound = fit(bootpkg, [("ramdisk", "none", ZBI)])
    first_length = struct.unpack_from(">I", sound, 8)[0] + 12
    for offset, value, cause in [
            (first_length, -12, "impossible"), (first_length, -4, "impossible"),
            (20, 2, "BADVERSION"), (first_length - 4, 7, "BADSTRUCTURE")]:
        result = bootpkg.run("verify", patched(sound, offset, struct.pack(">i", value)))
        assert b"only in part" in result.stdout and cause in result.stderr.decode()


def test_other_wrappers(bootpkg):
    bootpkg.tree(".", {"shim": SHIM + b"odd", "zbi": ZBI})
    for data in (SHIM + ZBI, uboot(bootpkg, ZBI, "-T", "ramdisk"),
                 uboot(bootpkg, "shim:zbi", "-T", "multi"), uboot(bootpkg, ZBI, "-f", "auto"),
                 android(bootpkg, ZBI) + b"AVB0" + bytes(5000) + b"AVBf" + bytes(60)):
        assert_holds_the_zbi(bootpkg, data)


def test_every_command_reads_a_wrapped_zbi(bootpkg):
    name = bootpkg.write("boot.img", android(bootpkg, SHIM + ZBI))
    assert bootpkg("cat", name, "fuchsia-boot:///a#x") == "contents"
    assert bootpkg("diff", name, ZBI) == "" and bootpkg("size", name) == bootpkg("size", ZBI)
    assert f"at offset {2048 + 65536}, in an Android boot image" in bootpkg("items", name)
    assert b"the output is a plain ZBI" in bootpkg.run("assemble", name, "-o", "out").stderr
    assert files_in(bootpkg.read("out")) == files_in(ZBI)
    assert "cannot write over boot.img" in bootpkg.refuses("assemble", name, "-o", name)
    assert bootpkg.read(name).startswith(b"ANDROID!")


def test_a_boot_images_own_signature_must_be_made_again(bootpkg):
    for version in 3, 4:
        said = bootpkg.run("assemble", android(bootpkg, ZBI, b"", version), "-o", "out").stderr
        assert (b"must be signed again" in said) == (version == 4)


def test_of_two_zbis_the_one_with_the_bootfs_is_read(bootpkg):
    other = zbi(bootfs_item(bootfs({"other": ""})))
    for kernel, ramdisk in (KERNEL_ONLY, ZBI), (ZBI, KERNEL_ONLY), (other, ZBI):
        result = bootpkg.run("ls", android(bootpkg, SHIM + kernel, ramdisk))
        assert result.stdout == bootpkg.run("ls", ZBI).stdout and b"another ZBI" in result.stderr
    damaged = image([PACKAGE], damage("contents"))
    assert "is damaged" in bootpkg.refuses("verify", android(bootpkg, damaged, ZBI))


def test_faults_are_named(bootpkg):
    for data, cause in [
            (android(bootpkg, gzip.compress(b"Linux")), "Android boot image, with no plain ZBI"),
            (android(bootpkg, through("lz4", "-l", data=ZBI)), "compressed with legacy LZ4"),
            (android(bootpkg, ZBI)[:2100], "truncated: its kernel has 52 of its"),
            (android(bootpkg, ZBI[:-8]), "the ZBI is truncated"),
            *[(android(bootpkg, PACKERS[codec](ZBI)[:-9]), "stream is damaged")
              for codec in ("gzip", "lz4", "zstd")],
            (SHIM, "with no plain ZBI"), (uboot(bootpkg, ZBI)[:40], "truncated: its header")]:
        assert cause in bootpkg.refuses("ls", data)
    for offset, part in (40, "header"), (100, "data"):
        data = flipped(uboot(bootpkg, SHIM + ZBI), offset)
        assert f"U-Boot {part} has a bad CRC" in bootpkg.refuses("verify", data)
        assert b"bad CRC" in bootpkg.run("ls", data).stderr
    assert b"page size is 0" in bootpkg.run("ls", b"ANDROID!".ljust(2048, b"\0") + ZBI).stderr


@pytest.mark.long
def test_a_stream_that_unpacks_without_end_is_refused(capped):
    endless = subprocess.check_output("head -c 1100M /dev/zero | zstd -1", shell=True)
    assert "too large to unpack" in capped.refuses("ls", android(capped, endless))


@pytest.mark.long
def test_seeded_damage_gives_an_answer_or_an_error(bootpkg):
    rng = random.Random(13)
    bootpkg.tree(".", {"a": PACKERS["lz4"](ZBI), "b": PACKERS["zstd"](KERNEL_ONLY)})
    seeds = [android(bootpkg, gzip.compress(ZBI), KERNEL_ONLY, version) for version in (2, 4)]
    seeds += [uboot(bootpkg, "a:b", "-T", "multi"), b"VNDRBOOT" + seeds[0][8:], SHIM[:128] + ZBI]
    seeds.append(fit(bootpkg, [("ramdisk", "gzip", gzip.compress(ZBI))], "-E"))
    statuses = set()
    for data in seeds * 40:
        for _ in range(rng.randint(1, 3)):
            value = rng.choice([0, 1, 4, 2048, 1 << 31, (1 << 32) - 1, rng.getrandbits(32)])
            offset = 4 * rng.randrange(1, rng.choice([24, len(data) // 4]))
            data = patched(data, offset, struct.pack(rng.choice("<>") + "I", value))
        data = data[:rng.choice([None, None, rng.randrange(len(data))])]
        result = subprocess.run([bootpkg.program, "verify", "-"], input=data, capture_output=True,
                                timeout=20)
        assert result.returncode == 0 or result.stderr.startswith(b"bootpkg: "), result.stderr
        statuses.add(result.returncode)
    assert statuses == {0, 1}
