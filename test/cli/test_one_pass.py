"""`verify` and `assemble` take a BOOTFS's roots and CRC as they go through it."""

import os
import random
import struct
import zlib

import pytest
from images import INDEX, bootfs, bootfs_item, flipped, item, merkle, read_bootfs, through, zbi

SIZES = [0, 1, 4096, 4097, 140_000, 1_500_000, (4 << 20) + 5]


def test_a_flip_anywhere_gives_the_crc_that_zlib_does(bootpkg):
    blobs = [random.Random(size).randbytes(size) for size in SIZES]
    files = bootfs({"a": "before", **{f"blob/{merkle(blob)}": blob for blob in blobs}, INDEX: "",
                    "link": blobs[4], "z": bytes(range(256)) * 40}) + b"a short last page"
    data = zbi(item(b"BFSB", files, len(files)))
    assert "ok: 7 blobs" in bootpkg("verify", data)
    ends = [offset + len(body) for offset, body in read_bootfs(files).values() if body]
    for offset in 4000, *(end - 1 for end in ends), *(end for end in ends if end % 4096):
        bad = flipped(data, 64 + offset)
        actual = zlib.crc32(bad[32:60] + bytes(4) + bad[64:64 + len(files)])
        assert f"but its bytes give {actual:08x}" in bootpkg.refuses("verify", bad)


def many_steps():
    """Blobs that take a decoder several steps. Their bodies are not in the order of their names."""
    blobs = [random.Random(size).randbytes(size) for size in SIZES]
    return blobs, bootfs([*((f"blob/{merkle(blob)}", blob) for blob in blobs), (INDEX, ""),
                          ("link", blobs[4]), ("z", "last")])


def on_cores(count):
    cores = sorted(os.sched_getaffinity(0))[:count]
    return {"preexec_fn": lambda: os.sched_setaffinity(0, cores)}


@pytest.mark.parametrize("codec, cores", [("zstd", 1), ("zstd", 2), ("lz4", 2)])
def test_blobs_that_are_hashed_while_they_are_unpacked(bootpkg, codec, cores):
    blobs, files = many_steps()
    assert "ok: 7 blobs" in bootpkg("verify", zbi(bootfs_item(files, codec)), **on_cores(cores))
    for blob in blobs[1], blobs[-1]:
        offset, _ = read_bootfs(files)[f"blob/{merkle(blob)}"]
        bad = zbi(bootfs_item(flipped(files, offset + len(blob) - 1), codec))
        message = bootpkg.refuses("verify", bad, **on_cores(cores))
        assert f"{merkle(blob)} is damaged" in message and message.count("\n") == 1
        assert merkle(blob) in bootpkg.refuses("assemble", "-o", "-", bad, **on_cores(cores))


@pytest.mark.parametrize("end", [8, 100, 3 << 20], ids=["header", "directory", "blob"])
def test_a_frame_that_ends_early_leaves_nobody_waiting(bootpkg, end):
    """What follows the frame is there to make the stated size look possible."""
    _, files = many_steps()
    short = item(b"BFSB", through("lz4", "-c", data=files[:end]) + bytes(1 << 16), len(files), 1)
    assert "cannot decompress" in bootpkg.refuses("verify", zbi(short))


def test_bodies_that_overlap_are_refused_without_hashing_each(capped):
    """Hashing each would take 500 GB."""
    size, count = 32 << 20, 16000
    names = [f"blob/{i:064}" for i in range(count)]
    files = bytearray(bootfs([(name, bytes(size) if name == names[0] else "") for name in names]))
    offset, _ = read_bootfs(files)[names[0]]
    for i in range(count):
        struct.pack_into("<2I", files, 16 + 84 * i + 4, size - i, offset)
    for words in ["verify"], ["assemble", "-o", "-"]:
        assert "partly overlaps" in capped.refuses(*words, zbi(bootfs_item(files, "zstd")))
