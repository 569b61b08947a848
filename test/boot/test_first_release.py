"""Images and programs that the first release built, which `make` builds again from git."""

import pytest
from images import Package, image
from manifests import manifest
from paths import BUILD, PREFIXES, output_of

OLD = BUILD / "first-release/build"
pytestmark = [pytest.mark.long,
              pytest.mark.skipif(not OLD.is_dir(), reason="git has no first release to build")]


def old_package(harness, name, program, *args, **options):
    files = {f"bin/{program}": (OLD / "test" / harness.arch / program).read_bytes(),
             "lib/libruntime.so": (OLD / harness.arch / "demo/libruntime.so").read_bytes(),
             f"meta/{name}.cm": manifest(f"bin/{program}", args=args, **options)}
    return Package(name, files)


def test_its_demo(harness):
    lines = harness.passes(OLD / harness.arch / "demo.zbi").splitlines()
    assert "[disk] the disk driver runs on version 2 of libbus.so" in lines
    assert "[on-demand] my package was not touched until now" in lines


def test_its_own_tests_of_the_kernel_and_the_manager(harness):
    inner = Package("inner", {"meta/inner.cm": manifest(), "data/message": "inside"})
    outer = Package("outer", {"data/message": "outside"}, [inner])
    good = old_package(harness, "good", "misbehave", "leave-open")
    eager = [good, old_package(harness, "zircon", "zircon"),
             old_package(harness, "resolvers", "resolvers", uses=[
                 "fuchsia.pkg.PackageResolver", "fuchsia.component.resolution.Resolver"]),
             old_package(harness, "repeat", "repeat", "good",
                         children=[harness.child("good", "lazy")])]
    console = harness.passes(image([*harness.under_root(*eager), outer]))
    assert console.count(" exited with 0") == 1004


def test_its_programs_run_on_todays_runtime(machine):
    old = OLD / machine.arch / "demo"
    root = machine.package("root", "driver", "old", environ=["BUS_VERSION=1"], files={
        "bin/driver": (old / "driver").read_bytes(),
        "lib/libbus.so": (old / "v1/libbus.so").read_bytes()})
    assert "[root] the old driver runs on version 1" in machine.passes(image([root]))


def test_its_runtime_on_zircon_is_told_apart(zircon):
    zircon.fails(OLD / zircon.arch / "demo.zbi", "libruntime.so of release 0.1")


def test_its_runtime_is_not_left_to_skip_constructors(harness):
    source = harness.folder / "bus.c"
    source.write_text("int bus_version(void) { return 1; }")
    output_of(PREFIXES[harness.arch] + "gcc", "-shared", source, "-o", source.with_suffix(".so"))
    root = harness.package("root", "driver", files={
        "lib/libbus.so": source.with_suffix(".so").read_bytes(),
        "lib/libruntime.so": (OLD / harness.arch / "demo/libruntime.so").read_bytes()})
    harness.fails(image([root]), "libbus.so has constructors, which need the libruntime.so of")
