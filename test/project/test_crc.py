"""Each CRC path against zlib, on the items that test/standalone/crc.c makes."""

import struct
import zlib
from pathlib import Path

import pytest
from paths import BUILD, output_of

SIZE = 1 << 20


@pytest.fixture(scope="module")
def zlibs_sum():
    data, seed, total = bytearray(), 1, 0
    for _ in range(SIZE):
        seed = (seed * 6364136223846793005 + 1442695040888963407) % 2**64
        data.append(seed >> 56)
    items = [(offset, size) for size in range(7000) for offset in (0, SIZE - size)]
    items += [(offset, size) for offset in range(1, 64) for size in range(600)]
    for offset, size in [*items, (0, SIZE)]:
        crc = zlib.crc32(struct.pack("<II24x", offset, size) + data[offset:offset + size])
        total = (total * 1000003 + crc) % 2**64
    return f"{total:016x}"


def test_every_path_on_the_host(zlibs_sum):
    flags = set(Path("/proc/cpuinfo").read_text().split())
    has = {"portable": True, "instructions": flags & {"pclmulqdq", "crc32"},
           "avx2": flags >= {"vpclmulqdq", "avx2"}, "avx512": flags >= {"vpclmulqdq", "avx512bw"}}
    assert output_of(BUILD / "test/crc").splitlines() == [
        f"{path} {zlibs_sum}" for path in has if has[path]]


@pytest.mark.parametrize("command", [
    pytest.param("qemu-aarch64 -cpu cortex-a53 build/test/crc-arm64-linux", marks=pytest.mark.long),
    "qemu-system-aarch64 -machine virt -cpu cortex-a53 -nic none -nographic -semihosting"
    " -kernel build/test/crc-arm64-bare"], ids=["clang with guard pages", "gcc on picolibc"])
def test_every_path_on_arm64(zlibs_sum, command):
    assert output_of(*command.split(), input=b"").splitlines() == [
        f"portable {zlibs_sum}", f"instructions {zlibs_sum}"]
