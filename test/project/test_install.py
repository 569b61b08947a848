"""From the archive, the package and a clone alike, outside the checkout."""

import os
import re
import shlex
import shutil

import pytest
from fixtures import app
from images import bootfs_item, image, item, zbi
from pages import follow
from paths import BUILD, PROJECT, output_of

URL = "fuchsia-boot:///app#meta/app.cm"
ANSWER = "fuchsia-boot:///app runs bin/app\n"
DEMO_URL = "fuchsia-boot:///uart#meta/uart.cm"
DEMO_ANSWER = "fuchsia-boot:///uart runs bin/driver\n"
needs_git = pytest.mark.skipif(not (PROJECT / ".git").exists(), reason="this is no git checkout")


def check_example(source, folder, env):
    """Follows the instructions at its top, word for word."""
    shutil.copy(source, folder)
    shutil.copy(BUILD / "x64/demo.zbi", folder)
    commands = re.findall(r"(?m)^ \*   (.*)", source.read_text())
    assert output_of("sh", "-ec", "\n".join(commands), cwd=folder, env=env) == DEMO_ANSWER
    assert output_of("./resolve", "boot.zbi", URL, cwd=folder) == ANSWER

    (folder / "none.zbi").write_bytes(zbi(item(b"CMDL", "a\0")))
    (folder / "lz4.zbi").write_bytes(zbi(bootfs_item(bytes(9000), "lz4")))
    for arguments, message in [
            ("", "usage: "), ("absent x", "absent: cannot be read"), (". x", ".: cannot be read"),
            ("resolve.c x", "resolve.c: not a ZBI"), ("none.zbi x", "none.zbi: no BOOTFS"),
            ("lz4.zbi x", "other than zstd"), (f"demo.zbi {URL}", "no package 'app'")]:
        assert message in output_of("sh", "-c", f"./resolve {arguments}; [ $? = 1 ]", cwd=folder)


def check_installed(root, prefix, folder):
    installed = root / prefix
    (folder / "boot.zbi").write_bytes(image([app]))
    assert app.hash in output_of(installed / "bin/bootpkg", "resolve", "boot.zbi", URL, cwd=folder)
    env = os.environ | {"PKG_CONFIG_PATH": str(installed / "lib/pkgconfig")}
    assert output_of("pkg-config", "--libs", "bootpkg", env=env) == output_of(
        "pkg-config", "--libs", "bootpkg", env=env | {"PKG_CONFIG_SYSROOT_DIR": str(root)})
    check_example(installed / "share/doc/bootpkg/resolve.c", folder, env)
    assert "Thomas Pornin" in (installed / "share/doc/bootpkg/copyright").read_text()
    flags = output_of("pkg-config", "--cflags", "--libs", "bootpkg", env=env)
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


def install_from(source, folder, env):
    said = output_of("make", "host", "install", "PREFIX=/opt/b", f"DESTDIR={folder}/root",
                     "X64_CC=false", "ARM64_CC=false", cwd=source, env=env)
    assert "without the harness for: x64 arm64" in said
    check_installed(folder / "root", "opt/b", folder)


@needs_git
@pytest.mark.long
def test_from_the_source_archive(tmp_path, offline):
    offline = offline | {"CFLAGS": "-O0"}
    output_of("make", "dist", env=offline)
    output_of("tar", "-xf", max(BUILD.glob("bootpkg-*.tar.gz")), "-C", tmp_path)
    [source] = tmp_path.glob("bootpkg-*")
    assert "For the harness too, run 'make setup'" in output_of("make", cwd=source, env=offline)
    assert "set ARM64_ROOT" in output_of("sh", "-c", "! make build/deps/arm64", cwd=source,
                                         env=offline)
    install_from(source, tmp_path, offline)

    output_of("cargo", "build", "--offline", cwd=source / "rust", env=offline)
    [archive] = source.glob("rust/target/debug/build/*/out/libbootpkg.a")
    assert "sha2small" in output_of("ar", "t", archive)


@needs_git
def test_a_clone_fetches_what_it_lacks(tmp_path, offline):
    clone = tmp_path / "clone"
    output_of("git", "clone", "-q", f"file://{PROJECT}", clone)
    (clone / "scripts/fetch").write_text('#!/bin/sh\necho "would fetch $1"; exit 1\n')
    assert "would fetch bearssl" in output_of("sh", "-c", "! make host", cwd=clone, env=offline)


@pytest.mark.long
def test_the_guide_from_the_debian_package(tmp_path):
    output_of("make", "deb", f"DEB_FOLDER={tmp_path}")
    [package] = tmp_path.glob("*.deb")
    assert "libzstd1" in output_of("dpkg-deb", "--field", package, "Depends")
    output_of("dpkg-deb", "-x", package, tmp_path / "unpacked")
    check_installed(tmp_path / "unpacked", "usr", tmp_path)

    usr = tmp_path / "unpacked/usr"
    env = os.environ | {"PATH": f"{usr}/bin:{os.environ['PATH']}",
                        "PKG_CONFIG_PATH": str(usr / "lib/pkgconfig")}
    guide = (usr / "share/doc/bootpkg/guide.md").read_text()
    for arch, page in [("x64", guide), ("arm64", re.sub(
            r"(?m)^arch=.*", re.search(r"`(arch=arm64 .*?)`", guide)[1], guide))]:
        (tmp_path / arch).mkdir()
        assert f" on {arch}, " in follow(page, tmp_path / arch, env)
    assert output_of("bootpkg", "boot", "--board=raspi3b", "--arch=arm64", cwd=tmp_path,
                     env=env).endswith("bootpkg: PASS\n")


def test_the_example_runs_bare_metal_on_picolibc():
    assert output_of("qemu-system-aarch64", "-machine", "virt", "-cpu", "cortex-a53", "-nic",
                     "none", "-nographic", "-kernel", BUILD / "test/example-arm64-bare",
                     "-semihosting-config", f"enable=on,arg=demo.zbi,arg={DEMO_URL}",
                     cwd=BUILD / "x64", input=b"").replace("\r", "") == DEMO_ANSWER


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
