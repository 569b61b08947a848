import os
import pty
import random
import subprocess

import pytest
from images import Package, image, item, merkle, zbi
from manifests import manifest
from paths import BUILD

COMMANDS = """hash compile package assemble migrate resolve cat ls extract verify check boot items
    size diff"""


@pytest.mark.parametrize("command", COMMANDS.split())
def test_help_and_wrong_usage(bootpkg, command):
    assert f"\n  {command} " in bootpkg("--help")
    assert f"Example:\n  bootpkg {command} " in bootpkg(command, "--help")
    assert bootpkg("help", command) == bootpkg(command, "-h") == bootpkg("--help", command)
    assert "--help" in bootpkg.refuses(command, status=2)
    assert "no option '--bogus'" in bootpkg.refuses(command, "--bogus", "x", status=2)


@pytest.mark.parametrize("words, message", [
    ("", "Usage"), ("reslove", "did you mean 'resolve'"), ("ls x --lnog", "did you mean '--long'"),
    ("ls x --verify some", "use one of open, none, meta, all"), ("ls x --urls", "takes POLICY"),
    ("ls x --long=1", "takes no value"), ("extract x", "-o is required"),
    ("extract x -o a -o b", "given twice"), ("hash --backend md5 x", "no back end"),
    ("assemble -o x", "needs an input"), ("assemble -o x y --compress gzip", "not a compression"),
    ("assemble -o x y --compress zstd.99", "not a compression"),
    ("boot --list-boards x", "no other argument"),
    ("boot --list-boards --junit x", "no other argument"), ("size a b", "one IMAGE"),
    ("boot x --expect=", "not empty"), ("boot x --fail-on=", "not empty"),
    ("boot --list-boards --arch mips", "use x64 or arm64"),
    ("package x --name a -o b --api-level 3", "--abi-revision"),
    ("package x --name a -o b --abi-revision 0xg", "not an ABI revision"),
    ("package x --name a -o b --abi-revision 1 --api-level 30", "not both"),
])
def test_wrong_usage_is_explained(bootpkg, words, message):
    assert message in bootpkg.refuses(*words.split(), status=2)


@pytest.mark.parametrize("words", ["--version x", "help ls x", "--help x"])
def test_a_word_after_help_or_version_only_gets_a_warning(bootpkg, words):
    result = bootpkg.run(*words.split())
    assert b"no use for 'x'" in result.stderr and result.stdout


@pytest.mark.parametrize("words, idle", [
    *[(words, "--urls both") for words in (
        "ls a", "extract a -o x", "verify a", "items a", "size a", "diff a a", "assemble a -o x")],
    *[(words, "--verify none") for words in (
        "ls far", "cat far meta/package", "verify a", "check a", "items a", "assemble a -o x",
        "migrate a fuchsia-boot:///#meta/a.cm --name b -o x")],
    ("assemble kernel -o x", "--compress lz4f"), ("assemble --files far.d -o x", "--ignore-crc"),
])
def test_a_flag_that_has_no_effect_gets_a_warning(bootpkg, words, idle):
    root = Package("root", {"meta/root.cm": manifest()})
    bootpkg.tree(".", {"a": image([root], {"meta/a.cm": manifest()}), "far": root.meta_far,
                       "kernel": zbi(item(b"KRN8", bytes(16))), "far.d/a": ""})
    without, result = bootpkg.run(*words.split()), bootpkg.run(*words.split(), *idle.split())
    assert f"{idle.split()[0]} has no effect" in result.stderr.decode()
    assert result.stdout == without.stdout and not without.stderr


def test_boot_says_which_of_a_repeated_flag_counts(bootpkg):
    result = bootpkg.run("boot", "--list-boards", "--arch", "x64", "--arch", "arm64")
    assert b"--arch 'x64' has no effect: the later 'arm64' counts" in result.stderr
    assert {line.split()[0] for line in result.stdout.splitlines()} == {b"arm64"}


def test_hash_files_pipes_and_failures(bootpkg):
    sizes = [0, 1, 8192, 65536, 2 << 20, (2 << 20) + 1, 7_000_000]
    files = {f"f{size}": random.Random(size).randbytes(size) for size in sizes}
    bootpkg.tree(".", files)
    assert bootpkg.lines("hash", *files) == [f"{merkle(d)}  {name}" for name, d in files.items()]
    assert bootpkg("hash", "-", input=files["f7000000"]).split()[0] == merkle(files["f7000000"])
    result = bootpkg.run("hash", "absent", ".", "f1", status=1)
    assert result.stdout.decode() == f"{merkle(files['f1'])}  f1\n"
    assert b"absent: No such file" in result.stderr and b".: Is a directory" in result.stderr
    assert "cannot run" in bootpkg.refuses("hash", "--backend", "neon", "f1")
    with open("/dev/full", "wb") as full:
        assert "No space left" in bootpkg.refuses("hash", "f1", stdout=full)


@pytest.mark.parametrize("size", [128 << 20, (256 << 20) + 5])
@pytest.mark.long
def test_hash_reads_large_files_in_windows(capped, size):
    data = (random.Random(1).randbytes(1_000_003) * 270)[:size]
    expected = merkle(data)
    assert capped("hash", data).split()[0] == expected
    assert capped("hash", "-", input=data).split()[0] == expected
    os.remove(capped.folder / "input1")


@pytest.mark.long
def test_progress_shows_only_on_a_terminal(capped):
    with open(capped.folder / "sparse", "wb") as file:
        file.truncate(1200 << 20)  # also more than the cap on memory
    command = ["hash", "--backend", "portable", "sparse"]
    assert not capped.run(*command).stderr
    terminal, child_side = pty.openpty()
    with subprocess.Popen([BUILD / "bootpkg", *command], cwd=capped.folder, stderr=child_side,
                          stdout=subprocess.DEVNULL) as process:
        os.close(child_side)
        assert b"hashing: " in os.read(terminal, 100)
        process.kill()


@pytest.mark.parametrize("more", [["absent"], ["--backend", "portable"]])
def test_listing_back_ends_only_warns_of_other_arguments(bootpkg, more):
    result = bootpkg.run("hash", "--list-backends", *more)
    assert b"portable\n" in result.stdout and b"hashes nothing" in result.stderr
