"""arm64 figures without hardware: llvm-mca's models, and QEMU's count of instructions."""

import re

from figures import row
from paths import output_of

CORES = ["cortex-a53", "cortex-a72"]


def cycles_for_each_block(work, streams, core, is_zero):
    source, assembly = work / "streams.c", work / "streams.s"
    source.write_text('#include "arch/arm64/sha2.c"\n'
                      "TARGET void probe(uint32_t state[][8], const uint8_t *const in[], size_t n)"
                      f" {{ interleave({streams}, state, in, {is_zero}, n); }}\n")
    output_of("clang", "--target=aarch64-linux-gnu", "-O2", "-ffreestanding", "-I.", "-Iinclude",
              "-S", source, "-o", assembly)
    function = assembly.read_text().split("\nprobe:")[1]
    assembly.write_text(re.search(r"Inner Loop Header.*?\n(.*?)\n\tb\.\w+\t", function, re.S)[1])
    report = output_of("llvm-mca", "-mtriple=aarch64", f"-mcpu={core}", "-iterations=100", assembly)
    return int(re.search(r"Total Cycles: +(\d+)", report)[1]) / 100 / streams


def arm64_estimates(work):
    print("Estimates for arm64: cycles for each 64 bytes with the SHA-2 extension, by llvm-mca")
    for core in CORES:
        for is_zero, what in enumerate(["data", "padding"]):
            cycles = [f"{cycles_for_each_block(work, n, core, is_zero):.0f}" for n in (1, 2, 3, 4)]
            row(f"{core.title()} on {what}, with 1 to 4 streams", "; ".join(cycles), unit="")
    print("Estimates for arm64: instructions for each 64 bytes, by QEMU")
    counts = output_of("qemu-system-aarch64", "-machine", "virt", "-cpu", "cortex-a53", "-nic",
                       "none",
                       "-nographic", "-semihosting", "-icount", "shift=0", "-kernel",
                       work / "arm64-count", input=b"")
    for backend, *figures in map(str.split, counts.strip().splitlines()):
        row(f"`{backend}` on blobs of 4 MiB, 8 KiB and 100 bytes",
            "; ".join(f"{int(figure):,}" for figure in figures), unit="")
