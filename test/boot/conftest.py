import os
import subprocess
import time
from pathlib import Path

import pytest
from images import Package, image, item, zbi
from manifests import Child, manifest
from paths import BUILD, PROJECT

ARCHES = ["x64", "arm64"]
# Today's name, and that of 2021.
SHIMS = {"x64": ["linux-x86-boot-shim.bin", "multiboot.bin"],
         "arm64": ["linux-arm64-boot-shim.bin", "qemu-boot-shim.bin"]}
EMPTY_KERNEL = zbi(item(b"KRNL", bytes(64)))
STAND_IN = """#!/bin/sh
cd "$(dirname "$0")"
while [ $# -gt 0 ]; do
    case $1 in
    -initrd) cat "$2" > initrd ;;
    -append) printf %s "$2" > cmdline ;;
    esac
    shift
done
cat console
"""


def zircon_options(arch):
    """ZIRCON names a folder with one architecture's kernel and shim, or with x64/ and arm64/."""
    if not os.environ.get("ZIRCON"):
        pytest.skip("it needs real Zircon: give make ZIRCON=DIR")
    top = Path(os.environ["ZIRCON"]).resolve()
    found = {name: folder / shim for name in ARCHES for folder in (top, top / name)
             for shim in reversed(SHIMS[name])
             if (folder / "kernel.zbi").exists() and (folder / shim).exists()}
    assert found, f"ZIRCON={top} holds no kernel.zbi with its boot shim"
    if arch not in found:
        pytest.skip(f"ZIRCON has no kernel.zbi with {' or '.join(SHIMS[arch])}")
    return ["--zircon", found[arch].with_name("kernel.zbi"), "--kernel", found[arch]]


class Machine:
    def __init__(self, arch, folder, kernel="harness"):
        self.arch, self.folder, self.is_zircon = arch, folder, kernel == "zircon"
        self.kernel_options = zircon_options(arch) if self.is_zircon else []

    def built(self, name):
        demo = BUILD / self.arch / "demo" / name
        return (demo if demo.exists() else BUILD / "test" / self.arch / name).read_bytes()

    def package(self, name, program, *args, files=(), subpackages=(), **options):
        """`files` may take one away, with None."""
        files = {f"meta/{name}.cm": manifest(f"bin/{program}", args=args, **options),
                 f"bin/{program}": self.built(program),
                 "lib/libruntime.so": self.built("libruntime.so"), **dict(files)}
        return Package(name, {p: data for p, data in files.items() if data is not None},
                       subpackages)

    @staticmethod
    def child(name, startup="eager"):
        return Child(name, f"fuchsia-boot:///{name}#meta/{name}.cm", startup)

    def under_root(self, *packages):
        children = [self.child(package.name) for package in packages]
        return [Package("root", {"meta/root.cm": manifest(children=children)}), *packages]

    def boot(self, image, *options, status):
        if isinstance(image, bytes):
            (self.folder / "a, b.zbi").write_bytes(image)
            image = self.folder / "a, b.zbi"
        command = [PROJECT / "qemu/run", "--arch", self.arch, *self.kernel_options, *options,
                   *(["--image", image] if image else [])]
        result = subprocess.run(command, capture_output=True, timeout=400)
        console = result.stdout.decode(errors="replace")
        assert result.returncode == status, console[-4000:] + result.stderr.decode()
        return console

    def passes(self, image=None, *options):
        console = self.boot(image, *options, status=0)
        assert console.endswith("\nbootpkg: PASS\n")
        return console

    def fails(self, image, reason, *options):
        console = self.boot(image, *options, status=1)
        verdict = console.splitlines()[-1]
        assert verdict.startswith("bootpkg: FAIL ") and reason in verdict, console[-4000:]
        return console


class StandInQemu:
    """A program in QEMU's place. It keeps what it was given, and plays a console back."""

    def __init__(self, folder):
        self.folder = folder

    def boot(self, console, *options, kernel=EMPTY_KERNEL, image=image([]), stays=False):
        """Returns the verdict. If the machine `stays`, it is silent after `console`."""
        program = self.folder / "qemu-system-x86_64"
        program.write_text(STAND_IN + "exec sleep 100\n" * stays)
        program.chmod(0o755)
        for name, data in ("console", console.encode()), ("kernel", kernel), ("image", image):
            (self.folder / name).write_bytes(data or b"")
        start = time.monotonic()
        result = subprocess.run(
            [BUILD / "bootpkg", "boot", *["image"] * bool(image), "--zircon=kernel",
             "--kernel=kernel", "--junit=report.xml", "--timeout=60", *options],
            cwd=self.folder, capture_output=True, text=True, timeout=100,
            env={"PATH": f"{self.folder}:{os.environ['PATH']}"})
        self.seconds, self.shown = time.monotonic() - start, result.stdout
        self.warnings = result.stderr
        verdicts = [line for line in self.shown.splitlines() if line.startswith("bootpkg: ")]
        assert verdicts and verdicts[-1] == self.shown.splitlines()[-1], result.stderr
        assert result.returncode == (verdicts[-1] != "bootpkg: PASS")
        return verdicts[-1].removeprefix("bootpkg: ")

    @property
    def initrd(self):
        return (self.folder / "initrd").read_bytes()

    @property
    def cmdline(self):
        return (self.folder / "cmdline").read_text()


@pytest.fixture
def stand_in(tmp_path):
    return StandInQemu(tmp_path)


@pytest.fixture(params=ARCHES)
def harness(request, tmp_path):
    return Machine(request.param, tmp_path)


@pytest.fixture(params=ARCHES)
def zircon(request, tmp_path):
    return Machine(request.param, tmp_path, "zircon")


@pytest.fixture(params=["x64-harness", "x64-zircon",
                        pytest.param("arm64-harness", marks=pytest.mark.long), "arm64-zircon"])
def machine(request, tmp_path):
    """Each kernel in turn, for tests of the manager, which differs little by architecture."""
    arch, kernel = request.param.split("-")
    return Machine(arch, tmp_path, kernel)


@pytest.fixture
def machine_for(tmp_path):
    return lambda arch: Machine(arch, tmp_path)
