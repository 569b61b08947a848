"""`verify` puts a plain BOOTFS's CRC together from the runs that it hashes. zlib is the judge."""

import random
import zlib

from images import INDEX, bootfs, flipped, item, merkle, read_bootfs, zbi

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
