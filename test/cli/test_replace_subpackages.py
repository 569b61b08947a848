"""A new build of a package does not reach the parents that hold it as a subpackage."""

import pytest
from images import Package, boot_files, files_in, image

OLD, NEW = Package("lib", {"x": "old"}), Package("lib", {"x": "new"})
REPLACE = ["--replace", "--package", NEW.archive()]
UNRELATED = Package("other", {"x": "other"})


def warnings(bootpkg, packages, *words):
    said = bootpkg.run("assemble", "-o", "out", image(packages), *words).stderr.decode()
    return [line.removeprefix("bootpkg: warning: ").split(";")[0] for line in said.splitlines()]


@pytest.mark.parametrize("in_index", [[], [OLD]], ids=["only a subpackage", "indexed too"])
def test_each_parent_is_named(bootpkg, in_index):
    parents = [Package("a", subpackages=[OLD, UNRELATED]),
               Package("b", subpackages=[Package("inner", subpackages={"alias": OLD})]),
               Package("c", subpackages={"lib": UNRELATED}), Package("d", subpackages=[NEW])]
    assert sorted(warnings(bootpkg, parents + in_index, *REPLACE)) == [
        f"fuchsia-boot:///{parent} still uses another build of 'lib', as its subpackage '{name}'"
        for parent, name in [("a", "lib"), ("b -> inner", "alias"), ("c", "lib")]]
    assert files_in(bootpkg.read("out")) == boot_files([*parents, NEW])


@pytest.mark.parametrize("words", [REPLACE, ["--replace", image([NEW])],
                                   ["--remove-package", "lib", "--package", NEW.archive()]],
                         ids=["a package", "an image", "removed and added"])
def test_the_old_build_is_known_by_its_hash_too(bootpkg, words):
    renamed = Package("lib", {"meta/package": '{"name":"first-name","version":"0"}'})
    [warning] = warnings(bootpkg, [renamed, Package("a", subpackages={"alias": renamed})], *words)
    assert warning.startswith("fuchsia-boot:///a still uses another build of 'lib'")


def test_nothing_is_said_where_no_old_build_stays_unasked(bootpkg):
    parent, rebuilt = Package("a", subpackages=[OLD]), Package("a", subpackages=[NEW])
    assert warnings(bootpkg, [parent, OLD], *REPLACE, "--package", rebuilt.archive()) == []
    assert warnings(bootpkg, [parent], "--package", NEW.archive()) == []
    assert warnings(bootpkg, [OLD], "--replace", "--package",
                    Package("lib", subpackages=[OLD]).archive()) == []
