"""Programs that start as on Fuchsia, and bootpkg.exec. `startup` prints what it is sent."""

import re
import struct

import pytest
from images import ARM64, X64, Package, damage, elf, flipped, image, merkle, padded
from manifests import config_checksum, config_schema, config_values, manifest
from paths import BUILD

EXEC = "--cmdline=bootpkg.exec=fuchsia-boot:///root#bin/app"


def interpreted(machine, *args, files=(), **options):
    program = elf([], "ld.so.1", {"x64": X64, "arm64": ARM64}[machine.arch])
    return Package("root", {"meta/root.cm": manifest("bin/app", args=args, **options),
                            "bin/app": program, "lib/ld.so.1": machine.built("startup"),
                            **dict(files)})


def said(console):
    """What `startup` printed to the debuglog, under either kernel's prefix."""
    return re.findall(r"(?m)[\]>] ((?:handles|arg|environ|name):.*|\d+ handles alone)$", console)


def vmo_shown(console, what):
    words = re.search(rf"(?m)^\[root\] ((?: \w+)+) is {what}$", console)[1].split()
    return b"".join(struct.pack("<Q", int(word, 16)) for word in words)


def test_an_interpreter_gets_two_messages_and_the_packages_own_libraries(machine):
    config = {"count": 7, "loud": True, "name": "uart"}
    root = interpreted(machine, "a.so", "=asan", "b.so", "c.so", environ=["A=1"],
                       schema=config_schema(config, "meta/c.cvf"),
                       files={"lib/a.so": "plain a", "lib/b.so": "plain b", "lib/c.so": "plain c",
                              "lib/asan/b.so": "asan b", "meta/c.cvf": config_values(config)})
    console = machine.passes(image([root], {"lib/a.so": "boot a"}))
    assert said(console) == [
        "handles: 14 80000030 1 4 5 2 10", "arg: bin/app",
        "handles: 20 10030 20030 1d 1 2 3 4 11 13", "arg: /pkg/bin/app", "arg: a.so", "arg: =asan",
        "arg: b.so", "arg: c.so", "environ: A=1", "name: /pkg"]
    for name, text in ("a.so", b"plain a"), ("b.so", b"asan b"), ("c.so", b"plain c"):
        assert vmo_shown(console, name) == padded(text, 128)
    assert vmo_shown(console, "the config") == padded(
        b"\x20\0" + config_checksum(config).rest + bytes([0, 1, 2, 0, 0, 0, 0, 0])
        + struct.pack("<I?3xQq", 7, True, 4, -1) + b"uart", 128)


def test_a_library_that_is_missing_or_damaged_is_named(machine):
    root = interpreted(machine, "a.so")
    machine.fails(image([root], {"lib/a.so": "of /boot"}),
                  "it exited with 127; it had been refused lib/a.so: no such file")
    root = interpreted(machine, "a.so", files={"lib/a.so": "code"})
    machine.fails(image([root], damage("code")), f"lib/a.so: blob {merkle('code')} is damaged")
    data = image([root])
    machine.fails(flipped(data, data.index(b"code\0") + 9), "lib/a.so")


def test_an_interpreter_that_needs_a_call_that_the_kernel_lacks(machine):
    interpreter = machine.built("startup").replace(b"zx_socket_write\0", b"zx_socket_wrote\0")
    machine.fails(image([interpreted(machine, files={"lib/ld.so.1": interpreter})]),
                  "ld.so.1 calls zx_socket_wrote, which this kernel lacks")


def test_a_static_pie_gets_one_message(machine):
    root = Package("root", {"meta/root.cm": manifest("bin/app", args=["x"]),
                            "bin/app": machine.built("startup")})
    assert said(machine.passes(image([root]))) == [
        "handles: 20 10030 20030 1 2 3 4 11 13 5", "arg: /pkg/bin/app", "arg: x", "name: /pkg"]


def test_exec_hands_on_what_the_harness_sent(harness):
    sent = ["handles: 1 4 2 3 1a 80000030 11 54 f0", "arg: bin/bootpkg-manager"]
    root = Package("root", {"bin/app": harness.built("startup")})
    assert said(harness.passes(image([root]), EXEC)) == ["5 handles alone", *sent]
    assert said(harness.passes(image([interpreted(harness)]), EXEC)) == [
        "handles: 14 80000030 1 4 5 2 10", "arg: bin/app", *sent]


@pytest.mark.parametrize("value, args", [("--boot+a=b++c", ["--boot", "a=b", "", "c"]), ("", [])])
def test_exec_with_args_changes_nothing_but_the_arguments(machine, value, args):
    def parted(console):
        lines = [line for line in said(console) if "bootpkg.args=" not in line]
        return ([line.removeprefix("arg:").strip() for line in lines if line.startswith("arg:")],
                [line for line in lines if not line.startswith("arg:")])
    data = image([Package("root", {"bin/app": machine.built("startup")})])
    _, all_else = parted(machine.passes(data, EXEC))
    assert parted(machine.passes(data, EXEC, f"--cmdline=bootpkg.args={value}")) == (
        ["bin/app", *args], all_else)


def test_exec_gives_args_to_the_program_and_not_to_its_interpreter(machine):
    root = interpreted(machine, files={"lib/a.so": "code"})
    lines = said(machine.passes(image([root]), EXEC, "--cmdline=bootpkg.args=a.so"))
    assert [line for line in lines if line.startswith("arg:")] == [
        "arg: bin/app", "arg: bin/app", "arg: a.so"]


def test_args_without_exec_fail_the_boot(harness):
    harness.fails(None, "bootpkg.exec, which is not given", "--cmdline=bootpkg.args=--boot")


def test_exec_of_the_demos_first_process(machine):
    blobs = (BUILD / machine.arch / "demo/packages").glob("*.out/package_manifest.json")
    roots = {root for path in blobs for root in re.findall(r'"merkle": "(\w+)', path.read_text())}
    console = machine.passes(None, "--cmdline=bootpkg.exec=fuchsia-boot:///first#bin/first")
    assert f"my bootfs VMO holds {len(roots)} blobs, and all are whole" in console
    assert "///root#" not in console


def test_files_that_userboot_moved_are_not_found_damaged(harness):
    moved = "--cmdline=userboot.next=bin/cat+--boot bootpkg.verify=all"
    console = harness.passes(None, moved)
    assert re.findall(r"kernel: moved (\S+)", console) == ["bin/cat", "lib/libruntime.so"]
    assert "[legacy] blob/" in console
    assert "2 posts and 2 moved files" in harness.passes(
        None, moved + " bootpkg.exec=fuchsia-boot:///first#bin/first")


@pytest.mark.parametrize("program, option, reason", [
    ("damaged", "", "is damaged"), ("cat", "", "cannot be a first process"),
    ("startup", "x", "no such file"), ("startup", " bootpkg.start=resolve", "forbids")])
def test_exec_refusals(harness, program, option, reason):
    code = harness.built(program.replace("damaged", "startup"))
    root = Package("root", {"bin/app": code, "lib/libruntime.so": harness.built("libruntime.so")})
    harness.fails(image([root], damage(code) if program == "damaged" else {}), reason,
                  EXEC + option)


def test_a_missing_program_is_not_called_a_manifest(bootpkg, machine_for):
    data = bootpkg.assemble(BUILD / "x64/demo.zbi",
                            "--cmdline=bootpkg.exec=fuchsia-boot:///first#bin/absent")
    for said in bootpkg("check", data, status=1), machine_for("x64").fails(data, "bin/absent"):
        assert "the program is not in the package" in said and "MANIFEST" not in said
