"""check, on components shaped like those in the BOOTFS of today's Fuchsia products."""

import pytest
from images import Package, bootfs, elf, image
from manifests import Child, Encoded, manifest, persist, string, table, union, vector
from paths import output_of
from programs import dictionary, driver_manifest

PLATFORM, OTHER_PLATFORM, NEXT = 0xFF01_1234_000B_4A00, 0xFF01_ABCD_000B_4A01, 0xFF00_1234_000B_4A00
LEVEL_4, LEVEL_29, LEVEL_30 = 0x601665C5B1A89C7F, 0x08A5ACA0909D1405, 0x9F57AD4916246E87
OWN = "meta/it.cm"


def findings(bootpkg, *packages, status=0):
    root = Package("root", {"meta/root.cm": manifest(children=[
        Child("elf_runner", "fuchsia-builtin://#elf_runner.cm"),
        Child("core", "fuchsia-pkg://fuchsia.com/core#meta/core.cm", "eager")])}, abi=PLATFORM)
    report = bootpkg.json("check", image([root, Package("data", abi=PLATFORM), *packages]),
                          status=status)
    return [(found["kind"], found["chain"], found["message"]) for found in report["findings"]]


def with_used_runner(name, **keys):
    parent = union(1, Encoded(b"\0"))
    return persist(table({1: table({2: dictionary(keys)}),
                          2: vector([union(8, table({1: parent, 2: string(name)}))])}))


@pytest.mark.parametrize("component", [
    driver_manifest(binary=OWN),
    with_used_runner("builtin_devfs", main_process_critical="false"),
    persist(table({1: table({1: string("builtin_service_broker"),
                             2: dictionary({"protocol_name": "device"})})})),
], ids=["devfs driver", "devfs", "service broker"])
def test_components_without_code(bootpkg, component):
    assert findings(bootpkg, Package("it", {OWN: component})) == []


@pytest.mark.parametrize("component", [driver_manifest(binary=OWN, bind="meta/it.bindbc"),
                                       driver_manifest(binary="meta/it.bindbc"), manifest(OWN)],
                         ids=["it binds", "another file", "another runner"])
def test_what_would_be_loaded_must_still_be_code(bootpkg, component):
    package = Package("it", {OWN: component, "meta/it.bindbc": "rules"})
    [(kind, _, message)] = findings(bootpkg, package, status=1)
    assert kind == "bad-program" and "not an ELF file" in message


def test_a_driver_without_code_migrates_quietly(bootpkg):
    assert not bootpkg.run("migrate", bootfs({OWN: driver_manifest(binary=OWN)}),
                           f"fuchsia-boot:///#{OWN}", "--name", "it", "-o", "out").stderr
    assert OWN in bootpkg.lines("ls", "out", "fuchsia-boot:///it")


@pytest.mark.parametrize("target, flags", [("x86_64", []), ("aarch64", ["-Wl,--execute-only"]),
                                           ("riscv64", ["-mno-relax"])])
def test_programs_and_drivers_as_clang_links_them_for_fuchsia(bootpkg, target, flags):
    def link(name, source, *more):
        output_of("clang", f"--target={target}-unknown-fuchsia", "-w", "-fPIC", "-nostdlib",
                  "-fno-stack-protector", "-fno-sanitize=all", "-Wl,--no-as-needed", *flags, *more,
                  "-xc", "-", "-o", name, input=source.encode(), cwd=bootpkg.folder)
        return bootpkg.read(name)

    def library(name, source, *more):
        return link(name, source, "-shared", f"-Wl,-soname={name}", *more)

    library("libzircon.so", "void zx_nanosleep() {}")
    library("libdriver.so", "void device_add_from_driver() {}")
    module = {"module_name": "#program.compat",
              "loader_overrides": [{"from": "libdriver.so", "to": "driver/compat.so"}],
              "symbols": ["__zircon_driver_note__", "__zircon_driver_rec__"]}
    files = {
        "lib/ld.so.1": library("libc.so", "__thread int e; void _start() { zx_nanosleep(e); }"
                               "void qsort() {} void __tls_get_addr() {}", "libzircon.so"),
        "bin/it": link("it", "extern __thread int e; void _start() { qsort(e); }", "libc.so"),
        "driver/compat.so": library("compat.so", "void device_add_from_driver() { qsort(); }",
                                    "libc.so"),
        "driver/it.so": library("it.so", "int __zircon_driver_note__;"
                                "void device_add_from_driver();"
                                "void *__zircon_driver_rec__ = device_add_from_driver;",
                                "libdriver.so"),
        "meta/program.cm": with_used_runner("elf", binary="bin/it"),
        "meta/it.bindbc": "rules",
        OWN: driver_manifest(binary="driver/compat.so", compat="driver/it.so",
                             bind="meta/it.bindbc", modules=[module],
                             device_categories=[{"category": "misc"}])}
    assert findings(bootpkg, Package("it", files)) == []


@pytest.mark.parametrize("abi, cause", [
    (None, "has no ABI revision"), (LEVEL_4, "API level 4, which is retired"),
    (LEVEL_29, "API level 29, which is retired"), (2**64 - 1, "not valid"),
    (OTHER_PLATFORM, "another platform build than the usual 0xff011234000b4a00")])
def test_a_refused_abi_revision_gets_one_warning_a_package(bootpkg, abi, cause):
    inner = Package("inner", {OWN: manifest(), "meta/more.cm": manifest()}, abi=abi)
    for package, chain in ((inner, [f"fuchsia-boot:///inner#{OWN}"]),
                           (Package("outer", subpackages=[inner]),
                            ["fuchsia-boot:///outer", f"inner#{OWN}"])):
        [found] = findings(bootpkg, package)
        assert found[:2] == ("abi-revision", chain) and cause in found[2]


@pytest.mark.parametrize("package", [
    *(Package("it", {OWN: manifest()}, abi=abi) for abi in (LEVEL_30, PLATFORM, NEXT, 0x1234)),
    Package("it", {"bin/tool": elf()}, abi=None)])
def test_no_warning_of_a_revision_that_may_pass_or_is_never_read(bootpkg, package):
    assert findings(bootpkg, package) == []
