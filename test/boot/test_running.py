"""Components that run, each in its own namespace."""

import re
import struct

import pytest
from images import Package, damage, elf, image, merkle, patched
from manifests import Child, config_schema, config_values, manifest


def test_the_demo(machine):
    console = machine.passes()
    for line in ["[uart] the uart driver runs on version 1 of libbus.so",
                 "[disk] the disk driver runs on version 2 of libbus.so",
                 "[snoop] all that I can see is my own package",
                 "[helper] I am a subpackage of root, and so not in the index",
                 "[clock] my config values say hertz = 32768 and source = crystal",
                 "[legacy] blob/", "[on-demand] my package was not touched until now"]:
        assert line in console.splitlines()
    assert console.count("lib/libruntime.so (hashed now)") == 1
    assert console.index("asking for my lazy child") < \
        console.index("resolved fuchsia-boot:///on-demand#")
    assert console.index("on-demand.cm is lazy") < console.index("starting launcher")
    assert "resolved fuchsia-boot:///never-used" not in console
    assert re.search(r"\b9 packages decoded, 20 blobs and \d+ bytes hashed\n", console)


def test_cat_sees_its_own_package_alone(machine):
    text = "".join(f"line {i}\n" for i in range(2000))
    own = machine.package("own", "cat", "/pkg/data/x", "/pkg/meta", "/pkg/", files={"data/x": text})
    other = machine.package("other", "cat", "/pkg/data/x", "/boot/data/x", "/pkgx")
    console = machine.fails(image(machine.under_root(own, other), {"data/x": "boot"}),
                            "other.cm: it exited with 1")
    printed = "".join(line[6:] + "\n" for line in console.splitlines() if line.startswith("[own] "))
    assert printed == f"{text}{own.hash}\nbin/\ndata/\nlib/\nmeta/\n"
    assert console.count(": not found") == 3


def with_writable_code(program):
    """Sets the write flag of every executable segment."""
    for at in range(64, 64 + 56 * struct.unpack_from("<H", program, 56)[0], 56):
        program = patched(program, at + 4, b"\7") if program[at + 4] == 5 else program
    return program


def test_each_failure_is_reported_and_the_others_still_run(machine):
    cat, bus = machine.built("cat"), machine.built("v1/libbus.so")
    marked = cat + b"damaged"
    kernel = ["read-kernel", *["arm64"] * (machine.arch == "arm64")]
    schema = config_schema({"a": 1}, "meta/c.cvf")
    cases = {
        "exit": (["misbehave", "exit"], {}, "it exited with 3"),
        "write-code": (["misbehave", "write-code"], {}, "page fault on write"),
        "run-data": (["misbehave", "run-data"], {}, "page fault on execute"),
        "run-stack": (["misbehave", "run-stack"], {}, "page fault on execute"),
        "read-kernel": (["misbehave", *kernel], {}, "page fault on read"),
        "unwaitable": (["misbehave", "unwaitable"], {}, "it exited with 3"),
        "bad-pointer": (["misbehave", "bad-pointer"], {}, "pc 0x"),
        "trap": (["misbehave", "trap"], {}, "pc 0x"),
        "forge": (["misbehave", "forge"], {}, "it exited with 3"),
        "make-code": (["misbehave", "make-code"], {}, "it exited with -30"),
        "bad-data": (["misbehave", "ignore-damage"], {"data/x": "data"}, merkle("data")),
        "bad-code": (["cat"], {"bin/cat": marked}, f"bin/cat: blob {merkle(marked)} is damaged"),
        "no-library": (["driver"], {}, "the library libbus.so is not in"),
        "no-symbol": (["driver"], {"lib/libbus.so": bus.replace(b"bus_version", b"bus_versiom")},
                      "undefined symbol 'bus_version'"),
        "no-program": (["cat"], {"bin/cat": None}, "bin/cat: no such file"),
        "wx": (["cat"], {"bin/cat": with_writable_code(cat)}, "both writable and executable"),
        "foreign": (["cat"], {"bin/cat": elf(machine=243)}, "it is for riscv64"),
        "interp": (["cat"], {"bin/cat": elf([], "ld.so.1", cat[18])}, "interpreter ld.so.1 is not"),
        "cut": (["cat"], {"bin/cat": cat[:5000]}, "truncated"),
        "runner": (["cat"], {"meta/runner.cm": manifest("x", runner="dart")}, "no runner 'dart'"),
        "config": (["cat"], {"meta/config.cm": manifest("bin/cat", schema=schema),
                             "meta/c.cvf": config_values({"b": 1})}, "checksum differs"),
        "long-args": (["cat", *["x" * 30000] * 3], {}, "over 64 KiB"),
    }
    packages = [machine.package(name, *words, files=files)
                for name, (words, files, _) in cases.items()]
    last = machine.package("last", "misbehave", "garble")
    data = image(machine.under_root(*packages, last),
                 {"lib/libbus.so": bus, **damage("data"), **damage(marked)})
    console = machine.fails(data, f" (and {len(cases) - 1} more)")
    for name, (*_, cause) in cases.items():
        assert re.search(f"FAILED fuchsia-boot:///{name}#meta/{name}.cm: .*{re.escape(cause)}",
                         console), name
    assert "last exited with 0" in console
    assert "\nbootpkg: PASS" not in console and "\x1b" not in console


def test_a_lazy_child_is_not_touched_until_it_is_asked_for(machine):
    lazy = machine.package("lazy", "cat")
    children = [machine.child("lazy", "lazy")]
    for asked, reason in [([], None), (["lazy"], lazy.hash), (["absent"], "exited with 1")]:
        root = machine.package("root", "launcher", *asked, children=children)
        data = image([root, lazy], damage(lazy.meta_far))
        if reason:
            machine.fails(data, reason)
        else:
            assert "1 packages decoded" in machine.passes(data)


@pytest.mark.long
def test_a_thousand_starts_leave_the_counts_where_they_were(harness):
    good = harness.package("good", "misbehave", "leave-open")
    root = harness.package("root", "repeat", "good", children=[harness.child("good", "lazy")])
    console = harness.passes(image([root, good]))
    assert console.count("good exited with 0") == 1000
    assert re.search(r"free pages (\d+) -> \1, handles (\d+) -> \2\n", console)


@pytest.mark.long
def test_a_lazy_childs_own_children_start_and_end_with_it(harness):
    holder = Package("holder", {"meta/holder.cm": manifest(children=[Child("c", "#c.cm")]),
                                "c.cm": manifest()})
    root = harness.package("root", "repeat", "holder", "holder",
                           children=[harness.child("holder", "lazy")])
    assert harness.passes(image([root, holder])).count("resolved #c.cm") == 2000


def test_asking_for_a_child_fails_if_one_below_it_does(harness):
    holder = Package("holder", {"meta/holder.cm": manifest(children=[harness.child("bad")])})
    root = harness.package("root", "launcher", "holder", children=[harness.child("holder", "lazy")])
    console = harness.fails(image([root, holder, harness.package("bad", "misbehave", "exit")]),
                            "bad.cm: it exited with 3 (and 1 more)")
    assert "root has failed" in console


@pytest.mark.long
def test_failed_starts_leave_them_too(harness):
    bad = [harness.package("fault", "misbehave", "trap"), harness.package("unlinked", "driver")]
    root = harness.package("root", "repeat", "fault", "unlinked",
                           children=[harness.child(p.name, "lazy") for p in bad])
    assert "root exited with 0" in harness.fails(image([root, *bad]), "(and 1999 more)")


def test_the_resolver_protocols(machine):
    inner = Package("inner", {"meta/inner.cm": manifest(), "data/message": "inside"})
    outer = Package("outer", {"data/message": "outside"}, [inner])
    root = machine.package("root", "resolvers", uses=[
        "fuchsia.pkg.PackageResolver", "fuchsia.component.resolution.Resolver"])
    assert ("[root] outside\n[root] inside\n[root] inside\n[root] a forged context was refused\n"
            in machine.passes(image([root, outer])))


def test_a_program_that_waits_for_ever(harness):
    packages = [harness.package("stuck", "misbehave", "wait"), harness.package("next", "cat")]
    console = harness.fails(image(harness.under_root(*packages)),
                            "stuck.cm: it waits for something that will never come")
    assert "next exited with 0" in console


def handles_left(console):
    return int(re.search(r"(\d+) handles of its own", console)[1])


@pytest.mark.long
def test_a_thousand_in_a_row_and_a_hundred_at_once_leave_no_handles(machine):
    """Each of the hundred is the parent of the next, and waits for it."""
    def boot(in_a_row, at_once):
        files = {f"{i}.cm": manifest("bin/launcher", args=["next"] * (i < at_once),
                                     children=[Child("next", f"#{i + 1}.cm", "lazy")])
                 for i in range(1, at_once + 1)}
        files["row.cm"] = manifest("bin/launcher")
        children = [Child("chain", "#1.cm"), Child("row", "#row.cm", "lazy")]
        root = machine.package("root", "launcher", *["row"] * in_a_row, files=files,
                               children=children)
        return machine.passes(image([root]), "--memory=256M")
    console = boot(1000, 100)
    assert handles_left(console) == handles_left(boot(1, 1))
    assert machine.is_zircon or console.count(" exited with 0") == 1101  # its log may drop lines


def asker_among(machine, names, asked_for):
    """Root's eager children are `names`. "many" has 9,091 components, which is over half the limit.
    "asker" asks twice for a lazy child whose own child is `asked_for`."""
    def parent_of(names):
        return manifest(children=[Child(f"c{i}", f"#{name}.cm") for i, name in enumerate(names)])
    files = {"one.cm": manifest(), "row.cm": parent_of(["one"] * 100),
             "many.cm": parent_of(["row"] * 90), "meta/root.cm": parent_of(names),
             "asked.cm": parent_of([asked_for]),
             "asker.cm": manifest("bin/launcher", args=["asked"] * 2,
                                  children=[Child("asked", "#asked.cm", "lazy")])}
    return image([machine.package("root", "launcher", files=files)])


@pytest.mark.long
def test_a_request_takes_nothing_from_the_count_of_the_askers_tree(machine_for):
    harness = machine_for("x64")  # it is slow, and the same on both
    data = asker_among(harness, ["many", "asker", "many"], "one")
    assert "resolved #asked.cm" in harness.fails(data, "the tree has over 16384 components")


@pytest.mark.long
def test_each_start_of_a_lazy_child_is_counted_apart(machine_for):
    harness = machine_for("arm64")  # it is slow, and the same on both
    console = harness.passes(asker_among(harness, ["asker", "many"], "many"))
    assert console.count("resolved #many.cm") == 3
    assert console.index("resolved #asked.cm") < console.rindex("resolved #many.cm")
