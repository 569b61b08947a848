"""After a removal, an image is the one that would have been built without the thing."""

import json
import random

import pytest
from images import INDEX, Package, boot_files, damage, files_in, image, merkle

LEAF = Package("leaf", {"x": "leaf", "y": "shared"})
MIDDLE = Package("middle", {"x": "middle"}, [LEAF])
A = Package("a", {"bin/a": "a", "lib/x.so": "shared"}, [MIDDLE])
B = Package("b", {"bin/b": "b"}, [LEAF])
FILES = {"bin/a": "a", "lib/x.so": "shared", "lib/deep/y.so": "y", "data/é": "1", "data/[1]": "2"}
WHOLE = image([A, B], FILES)


def edited(bootpkg, *arguments):
    return bootpkg.assemble(*arguments, "--compress", "none")


def but(*names):
    return {name: data for name, data in FILES.items() if name not in names}


@pytest.mark.parametrize("names, left", [("a", [B]), ("b/0", [A]), ("a b a", [])])
def test_a_package_takes_only_its_own_blobs(bootpkg, names, left):
    options = [f"--remove-package={name}" for name in names.split()]
    assert edited(bootpkg, WHOLE, *options) == image(left, FILES)


@pytest.mark.parametrize("seed", range(4))
def test_any_graph_of_packages(bootpkg, seed):
    rng, packages = random.Random(seed), []
    for i in range(12):
        files = {f"f{n}": str(rng.randrange(20)) for n in range(3)}
        packages.append(Package(f"p{i}", files, rng.sample(packages, min(i, rng.randrange(3)))))
    indexed = rng.sample(packages, 8)
    options = [f"--remove-package={package.name}" for package in indexed[:5]]
    assert edited(bootpkg, image(indexed), *options) == image(indexed[5:])


@pytest.mark.parametrize("patterns, gone", [
    (["*.so"], ["lib/x.so", "lib/deep/y.so"]), (["bin/a", "bin/*"], ["bin/a"]),
    (["data/?"], ["data/é"]), ([r"data/\[1]"], ["data/[1]"])])
def test_a_file_goes_and_the_blob_linked_to_it_stays(bootpkg, patterns, gone):
    options = [f"--remove={pattern}" for pattern in patterns]
    assert edited(bootpkg, WHOLE, *options) == image([A, B], but(*gone))


def test_a_pattern_leaves_what_packages_need(bootpkg):
    warning = bootpkg.run("assemble", "-o", "out.zbi", WHOLE, "--remove", "data/*").stderr
    assert f"leaves what packages need: {INDEX}\n".encode() in warning
    assert files_in(bootpkg.read("out.zbi")) == boot_files([A, B], but("data/é", "data/[1]"))
    assert edited(bootpkg, WHOLE, "--remove=*", "--remove-package=a") == image([B])


def test_blobs_that_were_never_needed_go_only_when_asked(bootpkg):
    stray = {f"blob/{merkle('stray')}": "stray"}
    before = image([B], stray)
    assert edited(bootpkg, before, "--remove-package=b") == image([], stray | {INDEX: ""})
    assert edited(bootpkg, before, "--remove=blob/*") == image([B])


@pytest.mark.parametrize("form", ["lines", "pkg_map", "both"])
def test_each_form_of_index(bootpkg, form):
    def built(*packages):
        options = [word for package in packages for word in ("--package", package.archive())]
        return edited(bootpkg, "--index", form, *options)
    both, only_a, only_b = built(A, B), built(A), built(B)
    assert edited(bootpkg, both, "--remove-package=a") == only_b
    assert edited(bootpkg, only_a, "--remove-package=a", "--package", B.archive()) == only_b
    assert files_in(edited(bootpkg, only_a, "--remove-package=a")) == {}


def test_variants_and_repeated_lines(bootpkg):
    lines = f"a/0={MIDDLE.hash}\na/1={B.hash}\na/0={A.hash}\n"
    repeated = image([A, B], {INDEX: lines})
    assert files_in(edited(bootpkg, repeated, "--remove-package=a")) == {}
    assert files_in(edited(bootpkg, repeated, "--remove-package=a/0")) == boot_files(
        [B], {INDEX: f"a/1={B.hash}\n"})


def test_removing_and_adding_one_name(bootpkg):
    new = Package("a", {"bin/a": "new", "same": "middle"})
    adding = ["--package", new.archive(), "--files", bootpkg.tree("f", {"bin/a/b": "new"})]
    removing = ["--remove-package", "a", "--remove", "bin/*"]
    expected = image([new, B], but("bin/a") | {"bin/a/b": "new"})
    for options in adding + removing, removing + adding:
        assert edited(bootpkg, WHOLE, *options) == expected


def test_removing_from_a_config(bootpkg):
    child = bootpkg.package("child", {"x": "x"})
    old, new = (bootpkg.package(n, {"x": n}, "--subpackage", child) for n in ("old", "new"))
    config = json.dumps({"bootfs_packages": [old],
                         "bootfs_files": [{"source": "old", "destination": "data"}]}).encode()
    assert edited(bootpkg, "--config", config, "--remove-package=old", "--remove=data/x",
                  "--package", new) == edited(bootpkg, "--package", new)


def test_a_broken_package_can_be_removed(bootpkg):
    for fault in damage("middle"), {f"blob/{merkle('middle')}": None}:
        assert edited(bootpkg, image([A, B], fault), "--remove-package=a") == image([B])
    headless = image([A, B], {f"blob/{A.hash}": None})
    assert b"blobs may stay" in bootpkg.run("assemble", "-o", "x", headless,
                                            "--remove-package=a").stderr
    assert edited(bootpkg, headless, "--remove-package=a", "--remove=blob/*") == image([B])
    bad_index = image([], {"pkg_map": "junk", "f": "f"})
    assert edited(bootpkg, bad_index, "--remove=pkg_map") == image([], {"f": "f"})


@pytest.mark.parametrize("option, message", [
    ("--remove=*.txt", "'*.txt': no file"), ("--remove=", "no file"),
    ("--remove=/bin/a", "did you mean 'bin/a'"), ("--remove=lib", "give 'lib/*'"),
    ("--remove=added", "no file of an input ZBI"), (f"--remove={INDEX}", "only what packages need"),
    (f"--remove=blob/{merkle('leaf')}", "only what packages need"),
    ("--remove-package=absent", "'absent': no input"), ("--remove-package=a/1", "no input"),
    ("--remove-package=middle", "a subpackage of 'a'")])
def test_nothing_to_remove_is_an_error(bootpkg, option, message):
    assert message in bootpkg.refuses("assemble", "-o", "x", WHOLE, "--remove=lib/x.so", option,
                                      "--files", bootpkg.tree("f", {"added": ""}))
    assert not (bootpkg.folder / "x").exists()
