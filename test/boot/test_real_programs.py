"""Programs on the C library of a Fuchsia SDK, which run only on real Zircon."""

import os
import re
from pathlib import Path

import pytest
from images import Package, damage, image, merkle
from manifests import Child, config_schema, config_values, manifest
from paths import output_of


class Sdk:
    def __init__(self, arch, folder):
        if not os.environ.get("FUCHSIA_SDK"):
            pytest.skip("it needs a Fuchsia SDK: give make FUCHSIA_SDK=DIR")
        top = Path(os.environ["FUCHSIA_SDK"]).resolve() / "arch" / arch
        cpu = {"x64": "x86_64", "arm64": "aarch64"}[arch]
        cc = ["clang", f"--target={cpu}-unknown-fuchsia", f"--sysroot={top}/sysroot", "-O2", "-I.",
              "-fno-omit-frame-pointer", "-nostdlib", f"-L{top}/lib", "-Wl,-z,now"]
        self.bus = {}
        for version in 1, 2:
            output_of(*cc, "-shared", "-fPIC", "-Wl,-soname=libbus.so",
                      f"qemu/demo/bus_v{version}.c", "-o", folder / "libbus.so")
            self.bus[version] = (folder / "libbus.so").read_bytes()
        output_of(*cc, top / "sysroot/lib/Scrt1.o", "test/fuchsia/hello.c", folder / "libbus.so",
                  "-lfdio", "-lc", "-lzircon", "-o", folder / "hello")
        self.files = {"bin/hello": (folder / "hello").read_bytes(),
                      "lib/ld.so.1": (top / "sysroot/dist/lib/ld.so.1").read_bytes(),
                      "lib/libfdio.so": (top / "dist/libfdio.so").read_bytes()}

    def package(self, name, version, files=(), **options):
        bus = {"lib/libbus.so": self.bus[version]} if version else {}
        return Package(name, {f"meta/{name}.cm": manifest("bin/hello", **options), **self.files,
                              **bus, **dict(files)})


@pytest.fixture
def sdk(zircon):
    return Sdk(zircon.arch, zircon.folder)


def test_two_programs_each_run_on_their_own_library(zircon, sdk):
    config = {"hertz": 0x8000}
    uart = sdk.package("uart", 1, {"meta/c.cvf": config_values(config)}, environ=["GREETING=hi"],
                       schema=config_schema(config, "meta/c.cvf"))
    disk = sdk.package("disk", 2, {"lib/own.so": sdk.bus[1]}, args=["own.so", "boot.so"])
    lines = zircon.passes(image(zircon.under_root(uart, disk), {"lib/boot.so": sdk.bus[1]}))
    for line in ["[uart] /pkg/bin/hello runs on version 1 of libbus.so", "[uart] hi",
                 "[uart] my config starts with 0x8000",
                 "[disk] /pkg/bin/hello runs on version 2 of libbus.so",
                 "[disk] dlopen own.so: ok", "[disk] dlopen boot.so: refused"]:
        assert line in lines.splitlines()


@pytest.mark.parametrize("fault", ["missing", "damaged"])
def test_a_bad_library_is_named(zircon, sdk, fault):
    packages = [sdk.package("uart", 1), sdk.package("disk", 2 if fault == "damaged" else None)]
    data = image(zircon.under_root(*packages),
                 damage(sdk.bus[2]) if fault == "damaged" else {"lib/libbus.so": sdk.bus[2]})
    cause = f"blob {merkle(sdk.bus[2])} is damaged" if fault == "damaged" else "no such file"
    console = zircon.fails(data, f"lib/libbus.so: {cause}")
    assert "on version 1" in console and "on version 2" not in console


def test_a_crash(zircon, sdk):
    console = zircon.fails(image([sdk.package("root", 1, args=["crash"])]),
                           "invalid instruction" if zircon.arch == "x64" else "breakpoint")
    assert re.search(r"#0 bin/hello\+0x\w+ in main\n.*#1 lib/ld.so.1\+0x", console)


def test_exec(zircon, sdk):
    console = zircon.passes(image([sdk.package("cm", 2)]),
                            "--cmdline=bootpkg.exec=fuchsia-boot:///cm#bin/hello")
    assert "on version 2, my bootfs VMO starts with 0xa56d3ff9" in console


def test_a_thousand_of_them_leave_no_handles(zircon, sdk):
    def handles_left(count):
        children = [Child(f"c{i}", "fuchsia-boot:///hello#meta/hello.cm") for i in range(count)]
        root = Package("root", {"meta/root.cm": manifest(children=children)})
        console = zircon.passes(image([root, sdk.package("hello", 1)]), "--timeout=300",
                                "--memory=256M")
        return re.search(r"(\d+) handles are left open", console)[1]
    assert handles_left(1000) == handles_left(1)


def test_the_harness_says_that_it_cannot_run_them(harness):
    root = Sdk(harness.arch, harness.folder).package("root", 1)
    harness.fails(image([root]), "real Zircon")
