"""Programs on the C library of a Fuchsia SDK, which run only on real Zircon."""

import re

import pytest
from images import Package, damage, image, merkle
from manifests import Child, config_schema, config_values, manifest
from sdk import Sdk

DATA = {"data/hello": "hello world", "data/large": "x" * 19995 + "final", "data/other": "other",
        "data/sub/x": ""}
THROUGH_FDIO = """\
open: ok
read: 'hello'
seek: 6
pread: 'ell'
read on: 'world'
read at the end: ''
seek before the start: Invalid argument
write: Bad file descriptor
close: ok
large read: 20000
mmap: same, ending in 'final'
mmap to write: Permission denied
/pkg/data/hello: file of 11 bytes
/pkg/data: directory of 0 bytes
/pkg/data/absent: No such file or directory
/pkg has ./ bin/ data/ lib/ meta/, and then . again
/pkg/data has ./ hello large other sub/, and then . again
/pkg/meta has ./ contents files.cm fuchsia.abi/ package, and then . again
open to write: Permission denied
create: Permission denied
unlink: Bad file descriptor
open the other: ok"""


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


def test_fdio_uses_the_package(zircon, sdk):
    console = zircon.passes(image(zircon.under_root(sdk.package("files", 1, DATA, "files"))))
    assert re.findall(r"^\[files\] (.*)", console, re.M) == THROUGH_FDIO.splitlines()


def test_fdio_cannot_open_a_damaged_blob(zircon, sdk):
    data = image(zircon.under_root(sdk.package("files", 1, DATA, "files")), damage("other"))
    console = zircon.fails(data, f"data/other: blob {merkle('other')} is damaged")
    assert "[files] read: 'hello'" in console and "[files] open the other: I/O error" in console


def test_a_crash(zircon, sdk):
    console = zircon.fails(image([sdk.package("root", 1, args=["crash"])]),
                           "invalid instruction" if zircon.arch == "x64" else "breakpoint")
    assert re.search(r"#0 bin/hello\+0x\w+ in main\n.*#1 lib/ld.so.1\+0x", console)


@pytest.mark.parametrize("word, function", [("abort", "abort"), ("assert", "abort"),
                                            ("smash", "__stack_chk_fail")])
def test_functions_that_share_an_address_are_told_apart(zircon, sdk, word, function):
    zircon.fails(image([sdk.package("root", 1, args=[word])]), f" in {function})")


def test_a_program_that_sleeps_for_ever_is_found(zircon, sdk):
    console = zircon.fails(image([sdk.package("root", 1, args=["sleep"])]), "was running, at ",
                           "--timeout=8")
    assert re.search(r"#\d bin/hello\+0x\w+ in main\n", console)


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
        return re.search(r"(\d+) handles of its own", console)[1]
    assert handles_left(1000) == handles_left(1)


def test_the_harness_says_that_it_cannot_run_them(harness):
    root = Sdk(harness.arch, harness.folder).package("root", 1)
    harness.fails(image([root]), "real Zircon")
