"""Runs us and the peers in turn, prints the ratios, and writes the page and the chart."""

import itertools
import os
import platform
import re
from collections import defaultdict, namedtuple

from chart import draw_chart
from commands import on_cores, whole_processes
from estimates import arm64_estimates
from figures import row, write_page
from images import Package, boot_files, bootfs, unpack_bootfs
from manifests import manifest
from paths import output_of
from setting import ALL_CORES, BOOTPKG, COMPRESSED, CONFIG, PLAIN, RAW, WORK

ONE_CORE = ["taskset", "-c", str(max(ALL_CORES))]
Boot = namedtuple("Boot", "time server_time hashed_by_server hashed")


def library_hashing(cpu):
    print("Hashing in the library, on one core (speed relative to the peer)")
    times = defaultdict(dict)
    for line in output_of(*ONE_CORE, WORK / "hashing", RAW).splitlines():
        name, contender, nanoseconds = line.split("\t")
        times[name][contender] = float(nanoseconds)
    large, reference = times.pop("large"), times.pop("reference")["bootpkg"]

    def compare(backend, peer):
        ours = large.get(f"bootpkg {backend}")
        row(f"Merkle root of 64 MiB: {backend} against {peer}", ours and large[peer] / ours)
    compare("AVX-512", "OpenSSL")
    compare("AVX-512", "ipsec-mb AVX-512")
    compare("SHA-NI", "OpenSSL")
    compare("SHA-NI", "ipsec-mb SHA-NI")
    compare("AVX2", "ipsec-mb AVX2")
    fastest = min(each for name, each in large.items() if name.startswith("bootpkg"))
    row("Verify the reference image, per node, against our large-blob rate", fastest / reference)
    for size, pair in times.items():
        length = "1 byte" if size == "1" else f"{int(size):,} bytes"
        row(f"One blob of {length} against OpenSSL", pair["OpenSSL"] / pair["bootpkg"])
    rates = {name: 8192 / nanoseconds for name, nanoseconds in large.items()}
    (WORK / "hashing.svg").write_text(draw_chart(rates, cpu))


def hashing_without_sha():
    print("Hashing on AVX2 without SHA-NI, on one core (speed relative to the peer)")
    times = defaultdict(dict)
    masked = os.environ | {"OPENSSL_ia32cap": ":~0x20000000"}
    for line in output_of(*ONE_CORE, WORK / "hashing", "--no-sha", env=masked).splitlines():
        size, contender, nanoseconds = line.split("\t")
        times[int(size)][contender] = float(nanoseconds)
    for size in 100, 8192, 20000, 65536:
        ours = times[size].get("bootpkg")
        row(f"One blob of {size:,} bytes on AVX2 against OpenSSL with SHA-NI masked",
            ours and times[size]["OpenSSL"] / ours)


def item_crc():
    print("An item's CRC, on one core (speed relative to the peer)")
    times = dict(line.split("\t")
                 for line in output_of(*ONE_CORE, WORK / "crc", PLAIN).splitlines())
    for path, peer in [("VPCLMUL on AVX-512", "ipsec-mb AVX-512"),
                       ("VPCLMUL on AVX2", "libdeflate"), ("PCLMUL", "libdeflate"),
                       ("portable", "libdeflate")]:
        row(f"CRC of the reference image: {path} against {peer}",
            int(times[peer]) / int(times[path]) if path in times else None)


def shared_verifying():
    print("A verifier (speed relative to one thread that takes it all in one step)")
    lines = output_of(WORK / "sharing", RAW).splitlines() if len(ALL_CORES) > 1 else []
    times = {(scope, way): int(nanoseconds)
             for scope, way, nanoseconds in (line.split("\t") for line in lines)}
    for scope, what in [("image", "The reference image in steps of 1 MiB"),
                        ("package", "Its largest package in steps of 128 KiB"),
                        ("blob", "Its largest blob in steps of 128 KiB")]:
        for way, threads in ("steps", "one thread"), ("two threads", "two threads"):
            row(f"{what}, on {threads}",
                times[scope, "one step"] / times[scope, way] if times else None)


def count(operation, data):
    """(instructions, things handled, bytes of workspace)"""
    (WORK / "counted.bootfs").write_bytes(data)
    text = output_of("valgrind", "--tool=callgrind", "--toggle-collect=measured",
                     f"--callgrind-out-file={WORK}/callgrind.out", WORK / "operations", operation,
                     WORK / "counted.bootfs")
    return int(re.search(r"Collected : (\d+)", text)[1]), *map(
        int, re.search(r"^(\d+) (\d+)$", text, re.M).groups())


def image_of(packages, files):
    """The package "root" has `files` blobs, and each of the others has eight."""
    root = Package("root", {"meta/root.cm": manifest("file-00000", args=["--verbose"]),
                            **{f"file-{i:05}": str(i) for i in range(files)}})
    others = [Package(f"package-{i}", {f"file-{j}": f"{i} {j}" for j in range(8)})
              for i in range(1, packages)]
    return bootfs(boot_files([root, *others]))


def instruction_counts(reference):
    print("Instructions, by callgrind")
    instructions, entries, workspace = count("open", reference)
    row("Open the reference image, for each entry", instructions / entries, unit="")
    row("Bytes of workspace for each entry", workspace / entries, unit="")
    few, many = (count("resolve", image_of(packages, 8))[0] for packages in (80, 8000))
    row("First resolve of an 8-blob package among 80, verification off", few, unit="")
    row("The same among 8,000 packages, against 80", many / few)

    def each(operation, files):
        instructions, handled, _ = count(operation, image_of(80, files))
        assert handled == files
        return instructions / files
    row("Look up a file among 8", each("lookup", 8), unit="")
    row("The same among 10,000 files, against 8", each("lookup", 10000) / each("lookup", 8))
    row("Listing 10,000 files against 100, for each file", each("list", 10000) / each("list", 100))
    for operation, what in ("lazy", "the root alone"), ("everything", "all 80 components"):
        instructions, hashed, _ = count(operation, reference)
        row(f"Start-up under `open` on AVX2, resolving {what}", instructions, unit="")
        row(f"Bytes hashed in resolving {what}", hashed, unit="")


def what_a_boot_pays():
    print("Starting all 80 components through the adapter")
    ways = {"with an idle core": 2, "without an idle core": 1}
    rounds = defaultdict(list)
    for _, policy, way in itertools.product(range(15), ["open", "none"], ways):
        with on_cores(ways[way]):
            numbers = output_of(WORK / "boot", RAW, policy).split()
        rounds[policy, way].append(Boot(*map(int, numbers)))
    best = {key: min(boots) for key, boots in rounds.items()}
    base = best.pop(("none", "with an idle core"))
    assert base.hashed_by_server == 0
    row("Microseconds under `none`, with an idle core", base.time / 1000, unit="")
    for (policy, way), boot in best.items():
        row(f"Time under `{policy}`, {way}, against that", boot.time / base.time)
    for way in ways:
        boot = best["open", way]
        row(f"The serving thread's CPU time under `open`, {way}, against `none`",
            boot.server_time / base.server_time)
        row(f"Bytes hashed on the serving thread under `open`, {way}", boot.hashed_by_server,
            unit="")
        row(f"Bytes hashed on all threads under `open`, {way}", boot.hashed, unit="")


def main():
    with open("/proc/cpuinfo") as file:
        info = dict(re.findall(r"^(.+?)\s*: (.*)$", file.read(), re.M))
    cpu = (f"{info.get('model name', platform.machine())}, family {info.get('cpu family')}"
           f" model {info.get('model')}")
    print(cpu)
    reference = unpack_bootfs(COMPRESSED.read_bytes())
    RAW.write_bytes(reference)
    output_of(BOOTPKG, "assemble", *CONFIG, "--compress", "none", "-o", PLAIN)
    library_hashing(cpu)
    hashing_without_sha()
    item_crc()
    shared_verifying()
    instruction_counts(reference)
    what_a_boot_pays()
    whole_processes(reference)
    arm64_estimates(WORK)
    write_page(WORK / "performance.md", f"{len(ALL_CORES)} cores of {cpu}")
    print("To publish these figures: cp build/bench/performance.md build/bench/hashing.svg docs")


if __name__ == "__main__":
    main()
