"""Programs on the C library of a Fuchsia SDK, built as the manual says."""

import os
from pathlib import Path

import pytest
from images import Package
from manifests import manifest
from paths import output_of


class Sdk:
    def __init__(self, arch, folder):
        if not os.environ.get("FUCHSIA_SDK"):
            pytest.skip("it needs a Fuchsia SDK: give make FUCHSIA_SDK=DIR")
        self.top, self.folder = Path(os.environ["FUCHSIA_SDK"]).resolve() / "arch" / arch, folder
        cpu = {"x64": "x86_64", "arm64": "aarch64"}[arch]
        self.cc = ["clang", f"--target={cpu}-unknown-fuchsia", f"--sysroot={self.top}/sysroot",
                   "-O2", "-I.", "-fno-omit-frame-pointer", "-nostdlib", f"-L{self.top}/lib",
                   "-Wl,-z,now"]
        self.bus = {}
        for version in 1, 2:
            output_of(*self.cc, "-shared", "-fPIC", "-Wl,-soname=libbus.so",
                      f"qemu/demo/bus_v{version}.c", "-o", folder / "libbus.so")
            self.bus[version] = (folder / "libbus.so").read_bytes()
        self.libraries = {"lib/ld.so.1": (self.top / "sysroot/dist/lib/ld.so.1").read_bytes(),
                          "lib/libfdio.so": (self.top / "dist/libfdio.so").read_bytes()}

    def program(self, name):
        if not (self.folder / name).exists():
            output_of(*self.cc, self.top / "sysroot/lib/Scrt1.o", f"test/fuchsia/{name}.c",
                      self.folder / "libbus.so", "-lfdio", "-lc", "-lzircon",
                      "-o", self.folder / name)
        return (self.folder / name).read_bytes()

    def package(self, name, version, files=(), program="hello", **options):
        bus = {"lib/libbus.so": self.bus[version]} if version else {}
        return Package(name, {f"meta/{name}.cm": manifest(f"bin/{program}", **options),
                              f"bin/{program}": self.program(program), **self.libraries, **bus,
                              **dict(files)})
