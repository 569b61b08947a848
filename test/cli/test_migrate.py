import struct

import pytest
from images import (Package, boot_files, bootfs, bootfs_item, elf, files_in, image, item, merkle,
                    read_bootfs, read_items, unpack_bootfs, zbi)
from manifests import Child, config_schema, config_values, manifest
from programs import driver_manifest

OLD = "fuchsia-boot:///#meta/old.cm"
NEEDED = {
    "meta/old.cm": manifest("bin/old", schema=config_schema({"a": 1}, "config/old.cvf"),
                            children=[Child("part", "#meta/part.cm")]),
    "meta/part.cm": manifest("bin/part"), "config/old.cvf": config_values({"a": 1}),
    "bin/old": elf(["liba.so", "libc.so"], "ld.so.1"), "bin/part": elf(tag="part"),
    "lib/ld.so.1": elf(tag="ld"), "lib/liba.so": elf(["libb.so"]), "lib/libb.so": elf(tag="b"),
}
DATA = {"data/one": "1", "fonts/a": "a", "fonts/b/c": "c"}
OTHERS = {"lib/unused.so": elf(), "fonts2": "",
          "meta/user.cm": manifest(children=[Child("near", "#meta/old.cm")])}
ROOT = Package("root", {"meta/root.cm": manifest(children=[Child("old", OLD)])})


def test_gathers_what_the_component_needs_as_hard_links(bootpkg):
    kernel, files = item(b"KRNL", bytes(16)), NEEDED | DATA | OTHERS
    bootpkg.write("boot.zbi", zbi(kernel, bootfs_item(bootfs(boot_files([ROOT], files)), "lz4")))
    assert bootpkg.lines("migrate", "boot.zbi", OLD, "--name", "new", "-o", "boot.zbi", "--add",
                         "data/one", "--add", "/boot/fonts/", "--api-level", "33") == [
        "fuchsia-boot:///new#meta/old.cm",
        "still uses the old URL: fuchsia-boot:///root#meta/root.cm (child 'old')",
        "still uses the old URL: fuchsia-boot:///#meta/user.cm (child 'near')"]
    result = bootpkg.read("boot.zbi")
    assert files_in(result) == boot_files([ROOT, Package("new", NEEDED | DATA)], files)
    assert read_items(result)[0][4] == kernel and read_items(result)[1][3][0] == 4
    entries = read_bootfs(unpack_bootfs(result))
    assert entries["bin/old"] == entries[f"blob/{merkle(NEEDED['bin/old'])}"]
    bootpkg("check", bootpkg.assemble("boot.zbi", "--compress=zstd"), "--root",
            "fuchsia-boot:///new#meta/old.cm")


def test_refusals(bootpkg):
    def refusal(files, url=OLD, name="new", *options):
        return bootpkg.refuses("migrate", image([ROOT], files), url, "--name", name, "-o", "out",
                               *options)
    assert "libb.so" in refusal(NEEDED | {"lib/libb.so": None})
    assert "meta/part.cm" in refusal(NEEDED | {"meta/part.cm": None})
    assert "already packaged" in refusal(NEEDED, "fuchsia-boot:///root#meta/root.cm")
    assert "package 'root' comes from both" in refusal(NEEDED, OLD, "root")
    assert "absent: no such file" in refusal(NEEDED, OLD, "new", "--add", "absent")
    assert not (bootpkg.folder / "out").exists()


def test_the_first_package_of_an_image_brings_the_index(bootpkg):
    bootpkg("migrate", bootfs(NEEDED), OLD, "--name", "new", "-o", "out")
    assert files_in(bootpkg.read("out")) == boot_files([Package("new", NEEDED, abi=None)], NEEDED)


@pytest.mark.parametrize("others, options, expected", [
    ([None, None, None, 1, 2, 2], [], 2), ([1, 2], [], 1), ([None], [], None),
    ([1], ["--abi-revision", "3"], 3), ([1], ["--add", "meta/fuchsia.abi"], 4)])
def test_the_abi_revision_is_the_usual_one_unless_given(bootpkg, others, options, expected):
    packages = [Package(f"p{i}", abi=abi) for i, abi in enumerate(others)]
    data = image(packages, NEEDED | {"meta/fuchsia.abi/abi-revision": struct.pack("<Q", 4)})
    bootpkg("migrate", data, OLD, "--name", "new", "-o", "out", *options)
    found = bootpkg.json("resolve", "out", "fuchsia-boot:///new#meta/old.cm")
    assert found["package_hash"] == Package("new", NEEDED, abi=expected).hash


def test_a_driver_that_is_the_root(bootpkg):
    keys = {"binary": "driver/compat.so", "compat": "driver/old.so", "bind": "meta/old.bindbc"}
    files = {"meta/old.cm": driver_manifest(**keys),
             **{path: elf(tag=path) for path in keys.values()}}
    data = zbi(item(b"CMDL", f"bootpkg.root={OLD}"), bootfs_item(bootfs(files)))
    assert "bootpkg.root=" in bootpkg("migrate", data, OLD, "--name", "new", "-o", "out")
    assert set(files) < set(bootpkg.lines("ls", "out", "fuchsia-boot:///new"))


def test_all_of_a_drivers_code_brings_its_libraries(bootpkg):
    module = {"module_name": "driver/extra.so",
              "loader_overrides": [{"from": "libx.so", "to": "driver/x.so"}]}
    files = {"meta/old.cm": driver_manifest(binary="driver/compat.so", compat="driver/old.so",
                                            modules=[module]),
             "driver/compat.so": elf(), "driver/old.so": elf(["liba.so", "libdriver.so"]),
             "driver/extra.so": elf(["libx.so"]), "driver/x.so": elf(["libd.so"]),
             "lib/liba.so": elf(["libb.so"]), "lib/libb.so": elf(), "lib/libd.so": elf()}
    bootpkg("migrate", bootfs(files | OTHERS), OLD, "--name", "new", "-o", "out")
    assert files_in(bootpkg.read("out")) == boot_files([Package("new", files, abi=None)],
                                                       files | OTHERS)
    assert "libb.so" in bootpkg.refuses("migrate", image([], files | {"lib/libb.so": None}), OLD,
                                        "--name", "new", "-o", "other")
