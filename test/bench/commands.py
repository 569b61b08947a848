"""Times the command as a whole process. A peer that is a library works in memory."""

import ctypes
import hashlib
import mmap
import os
import time
from contextlib import contextmanager

from figures import row
from images import read_items
from paths import output_of
from setting import ALL_CORES, BOOTPKG, COMPRESSED, CONFIG, PLAIN, RAW, REFERENCE, WORK

OUT = WORK / "out.zbi"
ZSTD = ["zstd", "-4", "--long", "-T0", "-qf", RAW]


@contextmanager
def on_cores(count):
    """`taskset` would add its own start to each time, and pull every ratio towards 1."""
    os.sched_setaffinity(0, ALL_CORES[-count:])
    yield
    os.sched_setaffinity(0, ALL_CORES)


def process(*command, **variables):
    words, environment = [str(word) for word in command], os.environ | variables
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]

    def run():
        child = os.posix_spawnp(words[0], words, environment, file_actions=quiet)
        assert os.waitpid(child, 0)[1] == 0, words
    return run


def libzstd(frame, size):
    """It unpacks into memory that earlier rounds have touched, so it pays for no page."""
    decompress = ctypes.CDLL("libzstd.so.1").ZSTD_decompress
    decompress.argtypes = [ctypes.c_void_p, ctypes.c_size_t] * 2
    decompress.restype = ctypes.c_size_t
    memory = mmap.mmap(-1, size, mmap.MAP_PRIVATE)
    memory.madvise(mmap.MADV_HUGEPAGE)
    out = (ctypes.c_char * size).from_buffer(memory)

    def run():
        assert decompress(out, size, frame, len(frame)) == size
    return run


def best_times(contenders, rounds):
    """From name to (number of cores, what to call)."""
    times = dict.fromkeys(contenders, float("inf"))
    os.sync()  # or replacing a file would wait behind what earlier rows wrote
    for _ in range(rounds):
        for name, (cores, run) in contenders.items():
            with on_cores(cores):
                start = time.perf_counter()
                run()
                times[name] = min(times[name], time.perf_counter() - start)
    return times


def peak_memory(*command):
    return 1024 * int(output_of("/usr/bin/time", "-f", "%M", *command).split()[-1])


def frame_of(path):
    return read_items(path.read_bytes())[-1][3]


def hashing_a_file(reference):
    large, data = WORK / "large", reference * 4
    large.write_bytes(data)
    backends = output_of(BOOTPKG, "hash", "--list-backends").split()
    contenders = {"OpenSSL": (1, lambda: hashlib.sha256(data)),
                  "avx512": (1, process(BOOTPKG, "hash", large)),
                  "all cores": (len(ALL_CORES), process(BOOTPKG, "hash", large))}
    if "sha-ni" in backends:
        contenders["sha-ni"] = 1, process(BOOTPKG, "hash", "--backend", "sha-ni", large)
    times = best_times(contenders, 15)
    for backend in "avx512", "sha-ni":
        row(f"`hash` of 272 MiB on {backend} against OpenSSL's SHA-256 in memory, one core",
            times["OpenSSL"] / times[backend] if backend in backends else None)
    row("`hash` on all cores against one", times["avx512"] / times["all cores"])
    large.unlink()


def verifying(reference):
    for kind, path in ("raw BOOTFS", RAW), ("plain ZBI", PLAIN):
        times = best_times({command: (1, process(BOOTPKG, command, path))
                            for command in ("verify", "hash")}, 45)
        row(f"`verify` of the reference image as a {kind} against `hash` of its bytes",
            times["hash"] / times["verify"])
    verify = process(BOOTPKG, "verify", COMPRESSED)
    times = best_times({"libzstd": (1, libzstd(frame_of(COMPRESSED), len(reference))),
                        "one core": (1, verify), "two cores": (2, verify)}, 45)
    for cores, is_run in ("one core", True), ("two cores", len(ALL_CORES) > 1):
        row(f"`verify` of it as a zstd ZBI on {cores} against libzstd in memory",
            times["libzstd"] / times[cores] if is_run else None)
    row("Peak memory of `verify` against the uncompressed image",
        peak_memory(BOOTPKG, "verify", COMPRESSED) / len(reference))


def assembling(reference):
    assemble = [BOOTPKG, "assemble", *CONFIG, "-o", OUT]
    times = best_times({name: (len(ALL_CORES), run) for name, run in {
        "assemble": process(*assemble), "zstd": process(*ZSTD),
        "huge pages": process(*ZSTD, GLIBC_TUNABLES="glibc.malloc.hugetlb=1")}.items()}, 9)
    row("Time of `assemble` against `zstd -4 --long -T0`", times["assemble"] / times["zstd"])
    row("The same if zstd too has huge pages", times["assemble"] / times["huge pages"])
    row("Size of its output against zstd's", OUT.stat().st_size / os.path.getsize(f"{RAW}.zst"))
    for name, command in ("assemble", assemble), ("zstd", ZSTD):
        row(f"Peak memory of `{name}` against the uncompressed image",
            peak_memory(*command) / len(reference))
    packaged = OUT.read_bytes()
    with on_cores(1):
        output_of(*assemble)
    assert OUT.read_bytes() == packaged, "the number of cores changed the output"
    output_of(BOOTPKG, "assemble", "--files", REFERENCE / "flat.manifest", "-o", OUT)
    row("Bytes that packaging adds to the compressed image", len(packaged) - OUT.stat().st_size,
        unit="")


def changing_the_command_line():
    times = best_times({name: (len(ALL_CORES), process(BOOTPKG, name, COMPRESSED, *words))
                        for name, words in [("assemble", ["--cmdline", "a=1", "-o", OUT]),
                                            ("verify", [])]}, 25)
    assert frame_of(OUT) == frame_of(COMPRESSED), "the BOOTFS did not keep its bytes"
    row("Time of `assemble` that adds a command line to the zstd ZBI against `verify` of it",
        times["assemble"] / times["verify"])


def whole_processes(reference):
    print("Whole processes")
    hashing_a_file(reference)
    verifying(reference)
    assembling(reference)
    changing_the_command_line()
