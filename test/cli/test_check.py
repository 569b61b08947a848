import json
import os
import re
import struct
from pathlib import Path

import pytest
from images import (ARM64, INDEX, Package, boot_files, bootfs, bootfs_item, damage, elf, image,
                    item, merkle, patched, through, zbi)
from manifests import Child, config_schema, config_values, manifest
from paths import BUILD, output_of
from programs import Compiler, driver_manifest

ROOT, APP = "fuchsia-boot:///root#meta/root.cm", "fuchsia-boot:///app#meta/app.cm"
SCHEMA = config_schema({"a": 1}, "meta/app.cvf")
PROGRAM = {"bin/app": elf(["liba.so", "libc.so", "libzircon.so"], "ld.so.1"),
           "lib/ld.so.1": elf(["libzircon.so"]), "lib/liba.so": elf(["libb.so"]),
           "lib/libb.so": elf(["liba.so"])}


def root(*urls, **options):
    children = [Child(f"c{i}", url, "lazy") for i, url in enumerate(urls)]
    return Package("root", {"meta/root.cm": manifest(children=children)}, **options)


def app(changes=None, **options):
    files = {"meta/app.cm": manifest("bin/app", **options), **PROGRAM, **(changes or {})}
    return Package("app", {path: data for path, data in files.items() if data is not None})


def check(bootpkg, data, *options, status):
    report = bootpkg.json("check", data, *options, status=status)
    text = bootpkg("check", data, *options, status=status)
    assert report["ok"] == (status == 0) and all(f["message"] in text for f in report["findings"])
    return [(f["kind"], f["chain"], f["message"]) for f in report["findings"]]


@pytest.mark.parametrize("package", [
    app(),
    app({"meta/app.cvf": config_values({"a": 2})}, schema=SCHEMA),
    app({"bin/app": elf(["libdriver_runtime.so", "libstd-1f.so", "liba.so"])}, runner="driver"),
    app({"bin/app": elf(["liba.so", "libs.so"], "asan/ld.so.1"), "lib/asan/ld.so.1": elf(),
         "lib/asan/libs.so": elf()}),
    app({"lib/firmware/f.elf": elf(["x"], machine=ARM64), "data/test.cm": "junk",
         "meta/old.cmx": "{}"}),
    app({"bin/app": elf(["liba.so", "libc.so.6"])}),
    app({"bin/app": "a script"}, runner="dart"),
    app(children=[Child("a", "fuchsia-pkg://host/a#meta/a.cm"), Child("b", "cast:1234")]),
])
def test_no_false_alarm(bootpkg, package):
    assert check(bootpkg, image([root(APP, APP), package]), status=0) == []


@pytest.mark.parametrize("package, kind, message", [
    (app({"bin/app": None}), "missing-program", "bin/app"),
    (app({"bin/app": "text"}), "bad-program", "not an ELF file"),
    (app({"lib/liba.so": elf()[:100]}), "bad-program", "lib/liba.so: the ELF program headers"),
    (app({"bin/app": patched(elf(), 16, b"\2")}), "bad-program", "not position-independent"),
    (app({"meta/app.cm": driver_manifest(binary="bin/app", bind="meta/b.bindbc")}),
     "missing-program", "'bind' file meta/b.bindbc"),
    (app({"meta/app.cm": driver_manifest()}), "missing-program", "names no binary"),
    (app({"bin/app": patched(PROGRAM["bin/app"], 24, bytes(8))}), "bad-program", "no entry point"),
    (app({"lib/ld.so.1": patched(elf(), 24, bytes(8))}), "bad-program", "ld.so.1: it has no entry"),
    (app({"lib/libb.so": patched(elf(), 68, b"\7")}), "bad-program", "writable and executable"),
    (app({"lib/libb.so": patched(elf(), 120, bytes(4))}), "bad-program", "no dynamic section"),
    (app({"bin/app": elf(["libc.so.6", "libc.so"])}), "missing-library", "library libc.so,"),
    (app({"bin/app": elf([f"{i}.so" for i in range(32)]),
          **{f"lib/{i}.so": elf() for i in range(32)}}), "bad-program", "over 31 libraries"),
    (app(args=["x" * 30000] * 3), "bad-program", "over 64 KiB"),
    (app(runner=None), "no-runner", "has no runner"),
    (app({"lib/ld.so.1": None}), "missing-library", "bin/app needs the interpreter ld.so.1"),
    (app({"lib/libb.so": None}), "missing-library", "lib/liba.so needs the library libb.so"),
    (app({"bin/app": elf(["libfdio.so"])}), "missing-library", "libfdio.so"),
    (app({"bin/app": elf(["libown.so"])}, runner="driver"), "missing-library", "libown.so"),
    (app({"lib/libb.so": elf(machine=ARM64)}), "wrong-architecture", "lib/libb.so is for arm64"),
    (app(schema=SCHEMA), "bad-config", "meta/app.cvf: no such file"),
    (app({"meta/app.cvf": config_values({"b": 1})}, schema=SCHEMA), "bad-config", "checksum"),
    (app({"meta/app.cvf": "junk"}, schema=SCHEMA), "bad-config", "header"),
    (app({"meta/app.cm": "junk"}), "unresolved", "INVALID_MANIFEST"),
])
def test_each_finding_has_its_chain(bootpkg, package, kind, message):
    elsewhere = {path: data for path, data in PROGRAM.items() if path.startswith("lib/")}
    [finding] = check(bootpkg, image([root(APP), package], elsewhere), status=1)
    assert finding[:2] == (kind, [ROOT, APP]) and message in finding[2]


def test_bad_config_values_are_named_once(bootpkg):
    package = app({"meta/app.cvf": "junk"}, schema=SCHEMA)
    [finding] = check(bootpkg, image([root(APP), package]), status=1)
    assert finding[2].count("config values meta/app.cvf") == 1


def test_reports_everything_also_where_no_child_leads(bootpkg):
    data = image([root("fuchsia-boot:///absent#a", "Bad#a", "#meta/root.cm",
                       subpackages=[app({"bin/app": None})]), app({"lib/libb.so": None})])
    assert [finding[:2] for finding in check(bootpkg, data, status=1)] == [
        ("unresolved", [ROOT, "fuchsia-boot:///absent#a"]), ("unresolved", [ROOT, "Bad#a"]),
        ("cycle", [ROOT, "#meta/root.cm"]), ("missing-library", [APP]),
        ("missing-program", ["fuchsia-boot:///root", "app#meta/app.cm"])]


def test_root_provided_and_the_kernel(bootpkg):
    data = image([app({"lib/libb.so": None})])
    assert check(bootpkg, data, "--provided", "libb.so", status=1)[0][:2] == ("unresolved", [ROOT])
    assert check(bootpkg, data, "--provided", "libb.so", "--root", APP, status=0) == []
    items = item(b"CMDL", f"bootpkg.root={APP}\0"), bootfs_item(bootfs(boot_files([app()])))
    assert check(bootpkg, zbi(item(b"KRNL", bytes(16)), *items), status=0) == []
    assert len(check(bootpkg, zbi(item(b"KRN8", bytes(16)), *items), status=1)) == 4


def test_the_images_own_command_line_and_item_order(bootpkg):
    files = bootfs_item(bootfs(boot_files([root("fuchsia-boot:///#a.cm")], {"a.cm": manifest()})))
    for items, kind in [([item(b"CMDL", "bootpkg.urls=packaged"), files], "unresolved"),
                        ([item(b"CMDL", "bootpkg.verify=al"), files], "bad-option"),
                        ([files, item(b"KRNL", bytes(16))], "bad-image")]:
        assert check(bootpkg, zbi(*items), status=1)[0][0] == kind
    assert "did you mean 'root'" in bootpkg("check", zbi(files), "--root", "fuchsia-boot:///rot#a",
                                            status=1)


def test_indexes(bootpkg):
    top, other = root(), app()
    line = f"root/0={top.hash}\n"
    for files, kind in [({INDEX: line * 2}, "repeated-name"),
                        ({"pkg_map": json.dumps({"root": other.hash})}, "indexes-disagree"),
                        ({"pkg_map": "{}"}, "indexes-disagree"), ({"pkg_map": "{"}, "bad-index"),
                        ({INDEX: "junk"}, "bad-index")]:
        assert [found[0] for found in check(bootpkg, image([top], files), status=1)] == [kind]
    assert check(bootpkg, image([top], {"pkg_map": json.dumps({"root": top.hash})}), status=0) == []


def test_warnings_leave_the_status_alone(bootpkg):
    top, renamed = root("fuchsia-boot:///#meta/old.cm"), app()
    renamed.name = "other"
    data = image([top, renamed], {"meta/old.cm": manifest("bin/app"), "meta/unused.cm": manifest(),
                                  f"blob/{merkle('stray')}": "stray", **PROGRAM})
    assert [found[0] for found in check(bootpkg, data, status=0)] == [
        "unpackaged", "unpackaged", "name-differs", "unreferenced-blob"]


def test_starts_with_verify(bootpkg):
    data = image([root(), app({"data/x": "x"})], damage("x"))
    assert [found[0] for found in check(bootpkg, data, status=1)] == ["damaged-blob"]
    assert bootpkg.json("check", data[:-8], status=1)["findings"][0]["kind"] == "bad-image"
    assert [found[0] for found in check(bootpkg, zbi(), status=1)] == ["bad-image"]


@pytest.mark.parametrize("arch", ["x64", "arm64"])
def test_the_demo_has_only_its_unpackaged_component_to_report(bootpkg, arch):
    assert [found[0] for found in check(bootpkg, BUILD / arch / "demo.zbi", status=0)] == [
        "unpackaged"]


@pytest.fixture
def cc(tmp_path):
    return Compiler(tmp_path)


def messages(bootpkg, package, *options, status):
    return [f"{kind}: {message}" for kind, _, message in
            check(bootpkg, image([root(APP), package]), *options, status=status)]


def only(files, **options):
    return Package("app", {"meta/app.cm": manifest("bin/app", **options), **files})


@pytest.mark.parametrize("style", ["gnu", "sysv"])
@pytest.mark.parametrize("interpreter", [None, "ld.so.1"])
def test_symbols(bootpkg, cc, style, interpreter):
    hashed = f"-Wl,--hash-style={style}"
    (cc.folder / "versions").write_text("V1 { global: *; };")
    files = {"lib/data.so": cc.library("data.so", "const int table[] = {1};", hashed),
             "lib/a.so": cc.library("a.so", "int a(void) { return in_program(); }", hashed,
                                    "-Wl,--version-script=versions"),
             "lib/ld.so.1": cc.library("libc.so", "void start(void) {}", "-Wl,-e,start")}
    files["bin/app"] = cc.program("""
        extern const int table[]; __attribute__((weak)) int optional(void);
        int in_program(void) { return a() + optional() + zx_nanosleep() + table[0]; }
    """, interpreter, hashed, "a.so", "data.so")
    assert messages(bootpkg, only(files), status=0) == []
    for source in "int b;", "static int a;", '__attribute__((visibility("hidden"))) int a;':
        files["lib/a.so"] = cc.library("a.so", source, hashed)
        assert messages(bootpkg, only(files), status=1) == [
            "undefined-symbol: bin/app needs 'a', which none of the libraries of bin/app defines"]
    files["lib/a.so"] = cc.library("a.so", "int a(void) { return w() + x() + y() + z(); }")
    assert re.match(r"undefined-symbol: lib/a.so needs '.', '.', '.' and more,",
                    *messages(bootpkg, only(files), status=1))
    if interpreter:
        assert messages(bootpkg, only(files, runner="test_runner"), status=0)
    del files["lib/a.so"]
    assert messages(bootpkg, only(files), "--provided=a.so", status=0) == []


@pytest.mark.parametrize("source", ["int a(void) { return 1; }", "const int a = 1;"])
def test_debug_only_files(bootpkg, cc, source):
    whole = cc.library("liba.so", source, "-g")
    output_of("objcopy", "--only-keep-debug", "liba.so", "debug", cwd=cc.folder)
    assert messages(bootpkg, app({"lib/liba.so": whole}), status=0) == []
    debug = (cc.folder / "debug").read_bytes()
    # As eu-strip makes them: with the segments of the whole file.
    headers = whole[64:64 + 56 * whole[56]]
    for data in [debug, *[patched(debug, 64, headers)] * ("void" in source)]:
        [message] = messages(bootpkg, app({"lib/liba.so": data}), status=1)
        assert "lib/liba.so: it is a debug-only file" in message


@pytest.mark.parametrize("source, flags, by_manager, by_interpreter", [
    ("_Thread_local int t = 1; int a(void) { return 1; }", [], "thread-local", None),
    ("int f(void); static void *r(void) { return 0; } static int g(void) __attribute__((ifunc("
     "\"r\"))); int a(void) { return g(); }", [], "it has an ifunc", None),
    ('static void *r(void) { return 0; } int a(void) __attribute__((ifunc("r")));', [],
     "'a' is an ifunc", None),
    ('static void *r(void) { return 0; } int a, unused(void) __attribute__((ifunc("r")));', [],
     None, None),
    ("int a(void) { return 1; }", ["-Wl,-z,execstack"], None, "executable stack"),
    ('asm(".data; .globl a; .type a, %function; a: .quad 0; .size a, 8");', [],
     "'a' lies outside its code", "'a' lies outside its code"),
])
def test_each_loader_has_its_own_demands(bootpkg, cc, source, flags, by_manager, by_interpreter):
    files = {"lib/a.so": cc.library("a.so", source, *flags),
             "lib/ld.so.1": cc.library("libc.so", "void start(void) {}", "-Wl,-e,start")}
    for interpreter, refusal in (None, by_manager), ("ld.so.1", by_interpreter):
        files["bin/app"] = cc.program("int f(void) { return a(); }", interpreter, "a.so")
        found = messages(bootpkg, only(files), status=bool(refusal))
        found = [message for message in found if "and gets none" not in message]  # a warning
        assert [refusal in message for message in found] == [True] * bool(refusal)


def test_an_ifunc_is_blamed_on_the_file_that_binds_to_it(bootpkg, cc):
    files = {"lib/a.so": cc.library("a.so", 'void *r() {} int a() __attribute__((ifunc("r")));'),
             "lib/b.so": cc.library("b.so", "int b(void) { return a(); }", "a.so"),
             "bin/app": cc.program("", None, "b.so")}
    assert messages(bootpkg, only(files), status=1) == [
        "bad-program: b.so: 'a' is an ifunc, which is not supported"]
    files["bin/app"] = cc.program("int a(void) { return 1; }", None, "b.so")
    assert messages(bootpkg, only(files), status=0) == []


def test_a_library_that_links_for_one_program_may_not_for_the_next(bootpkg, cc):
    files = {"lib/b.so": cc.library("b.so", "int b(void) { return a(); }"),
             "bin/app": cc.program("int a(void) { return 1; }", None, "b.so"),
             "bin/next": cc.program('void *r() {} int a() __attribute__((ifunc("r")));', None,
                                    "b.so"),
             "meta/next.cm": manifest("bin/next")}
    assert check(bootpkg, image([root(APP), only(files)]), status=1) == [
        ("bad-program", ["fuchsia-boot:///app#meta/next.cm"],
         "b.so: 'a' is an ifunc, which is not supported")]


def test_relocations_that_cannot_all_be_read(bootpkg, cc):
    whole = cc.library("liba.so", "static int a; int *b = &a;")
    size_at = whole.index(struct.pack("<QQ", 8, 24) + struct.pack("<QQ", 9, 24))
    for entry, message in ((8, 1 << 20), "is truncated"), ((9, 24), "is not stated"):
        broken = patched(whole, size_at, struct.pack("<QQ", *entry))
        assert message in messages(bootpkg, app({"lib/liba.so": broken}), status=1)[0]


@pytest.mark.parametrize("keys", [
    {"binary": "driver/it.so"},
    {"binary": "driver/main.so", "compat": "driver/it.so"},
    {"binary": "driver/main.so", "modules": [{"module_name": "driver/it.so", "symbols": ["f"]}]},
    {"binary": "driver/main.so", "compat": "driver/it.so",
     "modules": [{"module_name": "#program.compat", "symbols": ["f"]}]},
    {"binary": "driver/main.so", "modules": [{"module_name": "driver/main.so", "loader_overrides": [
        {"from": "libother.so", "to": "driver/it.so"}]}]},
], ids=["binary", "compat", "module", "compat as a module", "override"])
def test_all_of_a_drivers_code_is_examined_alike(bootpkg, cc, keys):
    files = {"meta/app.cm": driver_manifest(**keys), "driver/main.so": cc.library("main.so", ""),
             "lib/helper.so": cc.library("helper.so", "int help;"),
             "driver/it.so": cc.library(
                 "it.so", "extern int help; int f(void) { return help + fdf_x(); }", "helper.so")}
    assert messages(bootpkg, Package("app", files), status=0) == []
    for path, data, message in [
            ("driver/it.so", None, "is not in the component's namespace"),
            ("driver/it.so", "text", "driver/it.so: not an ELF file"),
            ("driver/it.so", patched(files["driver/it.so"], 18, b"\3"), "an unknown architecture"),
            ("lib/helper.so", None, "driver/it.so needs the library helper.so"),
            ("lib/helper.so", cc.library("helper.so", ""), "driver/it.so needs 'help'")]:
        changed = {key: value for key, value in (files | {path: data}).items() if value}
        [found] = messages(bootpkg, Package("app", changed), status=1)
        assert message in found


def test_what_a_drivers_host_brings(bootpkg, cc):
    libc, framework = cc.library("libc.so", "int rand;"), cc.library("libdriver.so", "int get;")
    files = {"meta/app.cm": driver_manifest(binary="d.so"), "d.so": cc.library(
        "d.so", "extern int rand, get; int f(void) { return rand + get; }", "libc.so",
        "libdriver.so")}
    whole = files | {"lib/ld.so.1": libc, "lib/libdriver.so": framework}
    for each in files, whole:
        assert messages(bootpkg, Package("app", each), status=0) == []
    assert "needs 'rand'" in messages(
        bootpkg, Package("app", whole | {"lib/ld.so.1": framework}), status=1)[0]

    for module, message in [
            ({"module_name": "d.so", "symbols": ["f", "g"]}, "does not define 'g'"),
            ({"module_name": "#program.compat"}, "names no file"),
            ({"module_name": "d.so", "loader_overrides": [{"to": "d.so"}]}, "lacks 'from'")]:
        changes = {"meta/app.cm": driver_manifest(binary="d.so", modules=[module])}
        assert message in messages(bootpkg, Package("app", whole | changes), status=1)[0]


@pytest.mark.parametrize("arch, cpu", [("x64", "x86_64"), ("arm64", "aarch64")])
def test_the_libraries_of_a_real_sdk(bootpkg, arch, cpu):
    if not os.environ.get("FUCHSIA_SDK"):
        pytest.skip("it needs a Fuchsia SDK: give make FUCHSIA_SDK=DIR")
    top = Path(os.environ["FUCHSIA_SDK"]).resolve() / "arch" / arch
    libraries = sorted(top.glob("dist/*.so"))
    bootpkg.write("main.c", 'int puts(const char *); int main(void) { return puts("hi"); }')
    output_of("clang", f"--target={cpu}-unknown-fuchsia", f"--sysroot={top}/sysroot", "-nostdlib",
              top / "sysroot/lib/Scrt1.o", "main.c", f"-L{top}/dist", "-lc", "-o", "app",
              *(f"-l:{path.name}" for path in libraries), cwd=bootpkg.folder)
    files = {f"lib/{path.name}": path.read_bytes()
             for path in [*libraries, top / "sysroot/dist/lib/ld.so.1"]}
    files |= {"bin/app": bootpkg.read("app")}
    files |= {f"meta/{path.name}.cm": driver_manifest(binary=f"lib/{path.name}")
              for path in libraries}
    assert messages(bootpkg, only(files), status=0) == []
    swapped = only(files | {"lib/libfdio.so": files["lib/libasync-default.so"]})
    assert "undefined-symbol" in messages(bootpkg, swapped, status=1)[0]


def with_options(words, packages, files=None):
    return zbi(item(b"CMDL", words), bootfs_item(bootfs(boot_files(packages, files))))


@pytest.mark.parametrize("words, expected", [
    ("bootpkg.verify=al bootpkg.verify=all bootpkg.hash=portable bootpkg=1 other.root=1", []),
    ("bootpkg.verfy=all bootpkg.rot bootpkg.start=go", ["nearest is bootpkg.verify",
                                                        "nearest is bootpkg.root", "not one of"]),
    ("bootpkg.hash=md5", ["no such back end"]),
    ("bootpkg.hash=neon", ["no CPU for x64"]),
    ("bootpkg.start=resolve bootpkg.exec=fuchsia-boot:///app#bin/app", ["forbids"]),
    ("bootpkg.args=--boot+x bootpkg.exec=fuchsia-boot:///app#bin/app", []),
    ("bootpkg.args=--boot", ["bootpkg.exec, which is not given"]),
    ("bootpkg.args=x bootpkg.start=resolve bootpkg.exec=fuchsia-boot:///app#bin/app", ["forbids"]),
    pytest.param("bootpkg.exec=fuchsia-boot:///app#bin/app bootpkg.args=" + "x" * 32769,
                 ["over 32 KiB"], id="long args"),
    ("bootpkg.exec=fuchsia-boot:///app#bin/absent", ["no such file"]),
    ("bootpkg.exec=fuchsia-boot:///app#lib/liba.so", ["cannot be a first process"]),
    ("bootpkg.exec=fuchsia-boot:///#bin/plain", ["needs the interpreter"]),
])
def test_kernel_options(bootpkg, words, expected):
    data = with_options(words, [root(), app()], {"bin/plain": elf([], "ld.so.1")})
    found = check(bootpkg, data, status=bool(expected))
    assert len(found) == len(expected) and all(e in f[2] for e, f in zip(expected, found))


def test_a_root_that_is_never_started_is_not_looked_for(bootpkg):
    data = with_options("bootpkg.root=absent bootpkg.exec=fuchsia-boot:///app#bin/app", [app()], {})
    assert [kind for kind, *_ in check(bootpkg, data, status=0)] == ["no-effect"]


def test_codecs(bootpkg):
    files = bootfs(boot_files([root()]))
    assert check(bootpkg, zbi(bootfs_item(files, "zstd")), status=0) == []
    assert check(bootpkg, zbi(bootfs_item(files, "lz4")), status=1)[0][0] == "bad-codec"
    for kind, status in (b"KSTR", 1), (b"RDSK", 0):
        packed = item(kind, through("lz4", "-c", data=b"x"), 1, 1)
        assert check(bootpkg, zbi(bootfs_item(files), packed), status=status)[0][0] == "bad-codec"


def test_another_runner_is_wrong_only_where_the_manager_would_have_to_be_it(bootpkg):
    def kinds(words, startup, *others, status):
        children = [Child("app", APP, startup),
                    *(Child(p.name, f"fuchsia-boot:///{p.name}#meta/c.cm") for p in others)]
        top = Package("root", {"meta/root.cm": manifest(children=children)})
        data = with_options(words, [top, app(runner="driver"), *others])
        return [finding[:2] for finding in check(bootpkg, data, status=status)]
    files = {"bin/t": elf(["libruntime.so"]), "lib/libruntime.so": elf()}
    test = Package("test", {"meta/c.cm": manifest("bin/t"), **files})
    assert kinds("", "eager", status=0) == kinds("", "lazy", test, status=0) == []
    assert kinds("bootpkg.start=resolve", "eager", test, status=0) == []
    assert kinds("", "eager", test, status=1) == [("no-runner", [ROOT, APP])]
    assert kinds("bootpkg.start=run", "eager", status=1) == [("no-runner", [ROOT, APP])]
    misspelt = Package("test", {"meta/c.cm": manifest("bin/t", runner="efl"), **files})
    assert kinds("", "lazy", misspelt, status=1)[0][0] == "no-runner"


def test_a_shared_subtree_counts_wherever_it_hangs(bootpkg):
    def ladder(rungs, names, startup="eager"):
        files = {f"meta/{i}.cm": manifest(children=[Child(name, f"#meta/{i + 1}.cm", startup)
                                                    for name in names]) for i in range(rungs)}
        top = manifest(children=[Child("low", f"#meta/{rungs - 2}.cm"), Child("all", "#meta/0.cm")])
        return [Package("root", {**files, f"meta/{rungs}.cm": manifest(), "meta/root.cm": top})]
    for sound in ladder(254, "a"), ladder(12, "ab"), ladder(14, "ab", "lazy"):
        assert check(bootpkg, image(sound), status=0) == []
    assert [found[0] for found in check(bootpkg, image(ladder(255, "a")), status=1)] == ["too-deep"]
    assert [found[0] for found in check(bootpkg, image(ladder(13, "ab")), status=1)] == ["too-many"]
    assert check(bootpkg, with_options("bootpkg.start=resolve", ladder(14, "ab")), status=0) == []


def with_padded_dynamic(data, count):
    """The same file, whose dynamic section starts with that many entries that mean nothing."""
    at = next(at for at in range(64, len(data), 56) if data[at:at + 4] == b"\2\0\0\0")
    offset, size = struct.unpack_from("<Q16xQ", data, at + 8)
    dynamic = b"".join(struct.pack("<QQ", 100 + i, 0) for i in range(count)) + data[offset:][:size]
    moved = patched(data, at + 8, struct.pack("<Q", len(data)))
    return patched(moved, at + 32, struct.pack("<Q", len(dynamic))) + dynamic


@pytest.mark.parametrize("interpreter", [None, "ld.so.1"])
@pytest.mark.long
def test_many_symbols_and_many_programs_cost_their_sum(capped, cc, interpreter):
    def instructions(count):
        names = [f"s{i}" for i in range(10 * count)]
        files = {"lib/ld.so.1": cc.library("libc.so", "void start(void) {}", "-Wl,-e,start"),
                 "lib/b.so": cc.library("b.so", f"int {','.join(names)};", "-Wl,--hash-style=sysv")}
        files["lib/a.so"] = with_padded_dynamic(cc.library(
            "a.so", f"extern int {','.join(names)}; int *all[] = {{&{',&'.join(names)}}};",
            "b.so"), count // 2)
        program = cc.program("", interpreter, "a.so")
        for i in range(count):
            files |= {f"bin/{i}": program + b"%d" % i, f"meta/{i}.cm": manifest(f"bin/{i}")}
        result = capped.run("check", image([root(), Package("many", files)]), preexec_fn=None,
                            prefix=["valgrind", "--tool=callgrind", "--callgrind-out-file=counts"])
        return int(re.search(rb"Collected : (\d+)", result.stderr)[1])
    assert instructions(200) < 15 * instructions(20)
