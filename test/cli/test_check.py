import json

import pytest
from images import (ARM64, INDEX, Package, boot_files, bootfs, bootfs_item, damage, elf, image,
                    item, merkle, patched, zbi)
from manifests import Child, config_schema, config_values, manifest, persist, program, table
from paths import BUILD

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
    (app({"meta/app.cm": persist(table({1: program("driver", {"bind": "meta/b.bindbc"})}))}),
     "missing-program", "'bind': meta/b.bindbc"),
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
