"""The public surface is promised. Lines may be added to public_surface.txt, and never changed."""

import re
from pathlib import Path

import pytest
from paths import BUILD, PROJECT, output_of
from symbols import exported

HEADER = ["-Iinclude", "include/bootpkg/bootpkg.h"]


def declarations(target):
    clang = ["clang", f"--target={target}", "-ffreestanding", "-xc", "-fsyntax-only", *HEADER]
    tree = output_of(*clang, "-Xclang", "-ast-dump")
    lines = [f"{name}: {kind}" for name, kind in
             re.findall(r"FunctionDecl .* (bootpkg_\w+) '([^']*)'", tree)]
    lines += [f"{name} = {value}" for name, value in
              re.findall(r"EnumConstantDecl .* (BOOTPKG_\w+) 'int'\n(?:.*\n)+?.*value: Int (\d+)",
                         tree)]
    layouts = output_of(*clang, "-Xclang", "-fdump-record-layouts-complete")
    for name, body, size in re.findall(r"0 \| struct (bootpkg_\w+)\n(.*?)\[(sizeof.*?)\]", layouts,
                                       re.S):
        lines.append(f"struct {name}: {size}")
        lines += [f"struct {name} +{offset}: {member}"
                  for offset, member in re.findall(r"(\d+) \|   (\S.*)", body)]
    return lines + re.findall(r"#define (BOOTPKG_(?:ZBI|CONTEXT)_\w+ \S+)",
                              output_of(*clang[:4], "-E", "-dM", *HEADER))


def flags():
    commands = re.findall(r"^  (\w+)  ", output_of(BUILD / "bootpkg", "--help"), re.M)
    return [f"bootpkg {command} {flag}" for command in commands for flag in
            re.findall(r"^  (-.*?)  ", output_of(BUILD / "bootpkg", command, "--help"), re.M)]


@pytest.mark.parametrize("target", ["x86_64-unknown-fuchsia", "aarch64-unknown-fuchsia"])
def test_nothing_promised_has_changed(target):
    lines = declarations(target) + flags()
    (BUILD / "public_surface.txt").write_text("\n".join(lines) + "\n")
    assert lines == (Path(__file__).parent / "public_surface.txt").read_text().splitlines()
    assert exported(BUILD / "libbootpkg.a") == {
        line.split(":")[0] for line in lines if line.startswith("bootpkg_")}


@pytest.mark.parametrize("compiler", ["g++ -xc++ -std=c++11", "clang -xc++", "gcc -xc -std=c99"])
def test_each_header_compiles_by_itself(compiler):
    output_of(*compiler.split(), "-Wall", "-Wextra", "-pedantic", "-Werror", "-fsyntax-only",
              "-Iinclude", *(PROJECT / "include/bootpkg").glob("*.h"))


def test_the_version_is_the_same_everywhere():
    header = (PROJECT / "include/bootpkg/base.h").read_text()
    version = output_of(BUILD / "bootpkg", "--version").split()[1]
    major, minor, patch = map(int, version.split("."))
    assert f"BOOTPKG_VERSION_NUMBER {major * 10000 + minor * 100 + patch} " in header
    assert f'\nversion = "{version}"' in (PROJECT / "rust/Cargo.toml").read_text()
