import os
import subprocess
from pathlib import Path

import pytest
from images import Package
from manifests import Child, manifest
from paths import BUILD, PROJECT

ARCHES = ["x64", "arm64"]
# Today's name, and that of 2021.
SHIMS = {"x64": ["linux-x86-boot-shim.bin", "multiboot.bin"],
         "arm64": ["linux-arm64-boot-shim.bin", "qemu-boot-shim.bin"]}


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


@pytest.fixture(params=ARCHES)
def harness(request, tmp_path):
    return Machine(request.param, tmp_path)


@pytest.fixture(params=ARCHES)
def zircon(request, tmp_path):
    return Machine(request.param, tmp_path, "zircon")


@pytest.fixture(params=[f"{arch}-{kernel}" for arch in ARCHES for kernel in ("harness", "zircon")])
def machine(request, tmp_path):
    """Each kernel in turn."""
    arch, kernel = request.param.split("-")
    return Machine(arch, tmp_path, kernel)


@pytest.fixture
def machine_for(tmp_path):
    return lambda arch: Machine(arch, tmp_path)
