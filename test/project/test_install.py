"""From the archive, the package and a clone alike, outside the checkout."""

import os
import shlex
import shutil

import pytest
from fixtures import app
from images import image
from paths import BUILD, PROJECT, output_of

URL = "fuchsia-boot:///app#meta/app.cm"
ANSWER = "fuchsia-boot:///app runs bin/app\n"
needs_git = pytest.mark.skipif(not (PROJECT / ".git").exists(), reason="this is no git checkout")


def check_installed(root, prefix, folder):
    installed = root / prefix
    (folder / "boot.zbi").write_bytes(image([app]))
    assert app.hash in output_of(installed / "bin/bootpkg", "resolve", "boot.zbi", URL, cwd=folder)
    flags = output_of("pkg-config", "--cflags", "--libs", "bootpkg", env=os.environ | {
        "PKG_CONFIG_LIBDIR": str(installed / "lib/pkgconfig"), "PKG_CONFIG_SYSROOT_DIR": str(root)})
    output_of("cc", installed / "share/doc/bootpkg/resolve.c", *shlex.split(flags), cwd=folder)
    assert output_of("./a.out", "boot.zbi", URL, cwd=folder) == ANSWER
    (folder / "a.cc").write_text("#include <bootpkg/bootpkg.h>\n"
                                 "int main() { return bootpkg_cpu_backends() == 0; }\n")
    output_of("g++", "a.cc", *shlex.split(flags), cwd=folder)

    [manual] = (installed / "share/man/man1").glob("bootpkg.1*")
    assert ".B \\-\\-depfile FILE" in output_of("zcat", "-f", manual)
    complete = (f". {installed}/share/bash-completion/completions/bootpkg; COMP_WORDS=(bootpkg $0);"
                f" COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _bootpkg {installed}/bin/bootpkg;"
                ' echo "${COMPREPLY[*]}"')
    for typed, offered in ("ass", "assemble"), ("ls --l", "--long"), ("ls --verify m", "meta"):
        assert output_of("bash", "-c", complete, typed).strip() == offered


def install_from(source, folder):
    output_of("make", "install", "PREFIX=/opt/b", f"DESTDIR={folder}/root",
              f"BEARSSL={BUILD}/deps/bearssl", cwd=source)
    check_installed(folder / "root", "opt/b", folder)


@needs_git
def test_from_the_source_archive_and_its_debian_package(tmp_path):
    output_of("make", "dist")
    output_of("tar", "-xf", max(BUILD.glob("bootpkg-*.tar.gz")), "-C", tmp_path)
    [source] = tmp_path.glob("bootpkg-*")
    install_from(source, tmp_path)

    output_of("make", "deb", f"BEARSSL={BUILD}/deps/bearssl", cwd=source)
    [package] = source.glob("build/*.deb")
    assert "libzstd1" in output_of("dpkg-deb", "--field", package, "Depends")
    output_of("dpkg-deb", "-x", package, tmp_path / "unpacked")
    check_installed(tmp_path / "unpacked", "usr", tmp_path)


@needs_git
def test_from_a_clone(tmp_path):
    output_of("git", "clone", "-q", f"file://{PROJECT}", tmp_path / "clone")
    install_from(tmp_path / "clone", tmp_path)


def test_the_example_runs_bare_metal_on_picolibc(tmp_path):
    assert len((PROJECT / "examples/resolve.c").read_text().splitlines()) <= 32
    (tmp_path / "boot.zbi").write_bytes(image([app]))
    assert output_of("qemu-system-aarch64", "-machine", "virt", "-cpu", "cortex-a53", "-nic",
                     "none",
                     "-nographic", "-semihosting-config", f"enable=on,arg=boot.zbi,arg={URL}",
                     "-kernel", BUILD / "test/example-arm64-bare", cwd=tmp_path,
                     input=b"").replace("\r", "") == ANSWER


def fake_path(folder, scripts):
    """A PATH with only what scripts/setup needs, and these stand-ins."""
    for name in "sed", "dirname", "sort", "head", "env":
        (folder / name).symlink_to(shutil.which(name))
    for name, body in scripts.items():
        (folder / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / name).chmod(0o755)
    return {"PATH": str(folder)}


@pytest.mark.parametrize("missing, user, expected", [
    ("none", 1000, []), ("mtools", 0, ["apt-get update", "apt-get install"]),
    ("mtools", 1000, ["sudo apt-get", "apt-get update", "sudo env", "apt-get install"])])
def test_setup_does_only_what_it_must(tmp_path, missing, user, expected):
    lines = output_of("scripts/setup", env=fake_path(tmp_path, {
        "dpkg-query": f'[ "$4" = {missing} ] || echo installed', "id": f"echo {user}",
        "apt-get": 'echo apt-get "$@"', "sudo": 'echo sudo "$1"; "$@"'})).splitlines()
    assert [" ".join(line.split()[:2]) for line in lines[1:]] == expected
    assert not expected or lines[-1].endswith("recommends mtools")


def test_setup_lists_the_packages_on_another_system(tmp_path):
    text = output_of("/bin/sh", "-c", "! scripts/setup", env=fake_path(tmp_path, {}))
    assert "not a Debian system" in text and "qemu-system-arm" in text
