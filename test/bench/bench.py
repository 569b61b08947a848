"""Runs us and the peers in turn, prints ratios against the targets, and draws the chart."""

import os
import platform
import re
import subprocess
import time
from collections import defaultdict

from chart import draw_chart
from estimates import arm64_estimates
from images import Package, boot_files, bootfs, unpack_bootfs
from manifests import manifest
from paths import BUILD, output_of

WORK = BUILD / "bench"
BOOTPKG = BUILD / "bootpkg"
REFERENCE = BUILD / "reference-1"
ONE_CORE = ["taskset", "-c", str(max(os.sched_getaffinity(0)))]


def row(what, value, least=None, most=None, unit="x"):
    """A value of None is one that this CPU cannot give."""
    def show(number):
        return f"{number:.2f}x" if unit == "x" else f"{number:,.0f}"
    target = f">= {show(least)}" if least else f"<= {show(most)}" if most else ""
    if value is None:
        print(f"  {what:66} {'':>11}  {target:10} skipped: this CPU cannot run it")
        return
    verdict = "" if not target else "met" if (least or 0) <= value <= (most or value) else "MISSED"
    print(f"  {what:66} {show(value):>11}  {target:10} {verdict}".rstrip(), flush=True)


def library_hashing(cpu):
    print("Hashing in the library, on one core (speed relative to the peer)")
    times = defaultdict(dict)
    for line in output_of(*ONE_CORE, WORK / "hashing", WORK / "reference.bootfs").splitlines():
        name, contender, nanoseconds = line.split("\t")
        times[name][contender] = float(nanoseconds)
    large, reference = times.pop("large"), times.pop("reference")["bootpkg"]

    def compare(backend, peer, least=None):
        ours = large.get(f"bootpkg {backend}")
        row(f"Merkle root of 64 MiB: {backend} against {peer}", ours and large[peer] / ours, least)
    compare("AVX-512", "OpenSSL", 2.7)
    compare("AVX-512", "ipsec-mb AVX-512", 1.25)
    compare("SHA-NI", "OpenSSL", 1.6)
    compare("SHA-NI", "ipsec-mb SHA-NI")
    compare("AVX2", "ipsec-mb AVX2", 1.0)
    fastest = min(each for name, each in large.items() if name.startswith("bootpkg"))
    row("Verify the reference image, per node, against our large-blob rate", fastest / reference,
        0.85)
    for size, pair in times.items():
        row(f"One blob of {int(size):,} bytes against OpenSSL", pair["OpenSSL"] / pair["bootpkg"],
            0.9)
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
    row("Open the reference image, for each entry", instructions / entries, most=400, unit="")
    row("Bytes of workspace for each entry", workspace / entries, most=16, unit="")
    few, many = (count("resolve", image_of(packages, 8))[0] for packages in (80, 8000))
    row("First resolve of an 8-blob package among 80, verification off", few, most=20000, unit="")
    row("The same among 8,000", many / few, most=1.5)

    def each(operation, files):
        instructions, handled, _ = count(operation, image_of(80, files))
        assert handled == files
        return instructions / files
    row("Look up a file among 8", each("lookup", 8), unit="")
    row("The same among 10,000", each("lookup", 10000) / each("lookup", 8), most=4)
    row("Listing 10,000 files against 100, for each file", each("list", 10000) / each("list", 100),
        most=1.1)
    for operation, what in ("lazy", "the root alone"), ("everything", "all 80 components"):
        instructions, hashed, _ = count(operation, reference)
        row(f"Start-up under 'open' on AVX2, resolving {what}", instructions, unit="")
        row("  bytes hashed", hashed, unit="")


def best_times(commands, rounds=15):
    times = dict.fromkeys(commands, float("inf"))
    for _ in range(rounds):
        for name, command in commands.items():
            start = time.perf_counter()
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            times[name] = min(times[name], time.perf_counter() - start)
    return times


def peak_memory(*command):
    return 1024 * int(output_of("/usr/bin/time", "-f", "%M", *command).split()[-1])


def whole_processes(reference):
    print("Whole processes")
    config, raw = ["--config", REFERENCE / "config.json"], WORK / "reference.bootfs"
    large, plain, out = WORK / "large", WORK / "plain.zbi", WORK / "out.zbi"
    large.write_bytes(reference * 4)
    output_of(BOOTPKG, "assemble", *config, "--compress", "none", "-o", plain)
    backends = output_of(BOOTPKG, "hash", "--list-backends").split()
    commands = {name: [*ONE_CORE, *command] for name, command in {
        "openssl": ["openssl", "dgst", "-sha256", large], "hash": [BOOTPKG, "hash", large],
        "sha-ni": [BOOTPKG, "hash", "--backend", "sha-ni", large],
        "hash image": [BOOTPKG, "hash", raw], "bootfs": [BOOTPKG, "verify", raw],
        "plain": [BOOTPKG, "verify", plain], "zstd": [BOOTPKG, "verify", f"{REFERENCE}.zbi"],
    }.items() if name != "sha-ni" or name in backends}
    times = best_times(commands | {"all cores": [BOOTPKG, "hash", large]})
    for name, backend, least in ("hash", "avx512", 2), ("sha-ni", "sha-ni", 1.3):
        row(f"hash of 272 MiB on {backend} against openssl dgst, one core",
            times["openssl"] / times[name] if backend in backends else None, least)
    row(f"hash on {len(os.sched_getaffinity(0))} cores against one",
        times["hash"] / times["all cores"])
    for name, what in ("bootfs", "raw BOOTFS"), ("plain", "plain ZBI"), ("zstd", "zstd ZBI"):
        row(f"verify of the reference image as a {what} against hash of its bytes",
            times["hash image"] / times[name], 0.85)

    assemble = [BOOTPKG, "assemble", *config, "-o", out]
    times = best_times({"assemble": assemble, "zstd": ["zstd", "-4", "--long", "-T0", "-qf", raw]},
                       9)
    row("assemble's time against zstd -4 --long -T0", times["assemble"] / times["zstd"], most=1.25)
    row("assemble's size against it", out.stat().st_size / os.path.getsize(f"{raw}.zst"), most=1.01)
    packaged = out.read_bytes()
    for name, command in [("assemble", assemble), ("verify", [BOOTPKG, "verify", out])]:
        row(f"{name}'s peak memory against the uncompressed image",
            peak_memory(*command) / len(reference), most=2.5)
    output_of(*ONE_CORE, *assemble)
    assert out.read_bytes() == packaged, "the number of cores changed the output"
    output_of(BOOTPKG, "assemble", "--files", REFERENCE / "flat.manifest", "-o", out)
    row("Bytes that packaging adds to the compressed image", len(packaged) - out.stat().st_size,
        unit="")
    large.unlink()


def main():
    with open("/proc/cpuinfo") as file:
        info = dict(re.findall(r"^(.+?)\s*: (.*)$", file.read(), re.M))
    cpu = (f"{info.get('model name', platform.machine())}, family {info.get('cpu family')}"
           f" model {info.get('model')}")
    print(cpu)
    reference = unpack_bootfs(REFERENCE.with_suffix(".zbi").read_bytes())
    (WORK / "reference.bootfs").write_bytes(reference)
    library_hashing(cpu)
    hashing_without_sha()
    instruction_counts(reference)
    whole_processes(reference)
    arm64_estimates(WORK)


if __name__ == "__main__":
    main()
