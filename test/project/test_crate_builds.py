"""The crate, as a dependency of another project's program. No build may fetch."""

import os
import shutil

import pytest
from images import merkle
from paths import BUILD, PROJECT, output_of
from symbols import exported, undefined

pytestmark = pytest.mark.skipif(not (PROJECT / ".git").exists(), reason="this is no git checkout")
BEARSSL = str(BUILD / "deps/bearssl")
DEBIAN, ON_PATH = "/usr/bin", os.path.dirname(shutil.which("cargo") or "/usr/bin/cargo")
both_toolchains = pytest.mark.parametrize("toolchain", [DEBIAN, pytest.param(
    ON_PATH, marks=pytest.mark.skipif(ON_PATH == DEBIAN, reason="Debian's is the only Rust here"))])
PROGRAM = """fn main() {
    bootpkg::merkle_root(b"hello").iter().for_each(|byte| print!("{byte:02x}"));
}"""


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The tracked files as they are now, in a repository with nothing built."""
    folder = tmp_path_factory.mktemp("repository")
    output_of("sh", "-c", 'git ls-files -z | tar -c --null -T - | tar -x -C "$0"', folder)
    output_of("sh", "-c", "git init -q && git add . && git -c user.name=t -c user.email=t@t "
              "commit -qm t", cwd=folder)
    return folder


class User:
    def __init__(self, folder, dependency, offline, toolchain=DEBIAN):
        self.folder = folder
        # Unoptimised only to be quick: `make test` runs the crate's own tests as it ships.
        self.env = offline | {"CARGO_HOME": str(folder / "home"), "CFLAGS": "-O0",
                              "RUSTC": f"{toolchain}/rustc"}
        self.cargo = f"{toolchain}/cargo"
        (folder / "src").mkdir()
        (folder / "src/main.rs").write_text(PROGRAM)
        (folder / "Cargo.toml").write_text('[package]\nname = "user"\nversion = "0.0.0"\n'
                                           f"[dependencies]\nbootpkg = {{ {dependency} }}\n")

    def __call__(self, *arguments, **variables):
        return output_of(self.cargo, "-q", *arguments, cwd=self.folder, env=self.env | variables)

    def check_it_runs(self, **variables):
        assert self("run", "--offline", **variables).endswith(merkle("hello"))

    def complaint(self, **variables):
        return output_of("sh", "-c", f"! {self.cargo} build --offline", cwd=self.folder,
                         env=self.env | variables)

    def uses_the_systems_bearssl(self):
        return "libbearssl" in output_of("readelf", "-d", self.folder / "target/debug/user")


@pytest.mark.long
def test_as_a_git_dependency(tmp_path, repository, offline):
    """With the first Rust on PATH. The other tests build with Debian's."""
    user = User(tmp_path, f'git = "file://{repository}"', offline, ON_PATH)
    user("fetch")
    user.check_it_runs()
    assert user.uses_the_systems_bearssl()
    [checkout] = tmp_path.glob("home/git/checkouts/*/*")
    assert not (checkout / "build").exists()


@pytest.mark.skipif(ON_PATH == DEBIAN or not shutil.which("clippy-driver", path=ON_PATH),
                    reason="it needs a current Rust with clippy, first on PATH")
def test_it_is_clean_under_the_lints_that_fuchsia_denies(tmp_path):
    lints = """missing_unsafe_on_extern unsafe_attr_outside_unsafe unused_crate_dependencies
        deref_nullptr invalid_value unused_must_use"""
    clippy = """all await_holding_lock clear_with_drain collection_is_never_read large_futures
        needless_collect or_fun_call redundant_clone set_contains_or_insert"""
    assert output_of(f"{ON_PATH}/clippy-driver", "--edition=2021", "--crate-type=lib",
                     '--cfg=feature="std"', "--emit=metadata", "--out-dir", tmp_path,
                     "-Dwarnings", *(f"-W{lint}" for lint in lints.split()),
                     *(f"-Wclippy::{lint}" for lint in clippy.split()), "rust/src/lib.rs") == ""


@pytest.mark.long
def test_vendored(tmp_path, repository, offline):
    user = User(tmp_path, f'git = "file://{repository}"', offline)
    user("vendor")
    shutil.rmtree(tmp_path / "home")
    (tmp_path / ".cargo").mkdir()
    (tmp_path / ".cargo/config.toml").write_text(
        f'[source.git]\ngit = "file://{repository}"\nreplace-with = "vendor"\n'
        '[source.vendor]\ndirectory = "vendor"\n')
    assert not any(path.is_symlink() for path in (tmp_path / "vendor").rglob("*"))
    user.check_it_runs(BEARSSL=BEARSSL)
    assert not user.uses_the_systems_bearssl()


@both_toolchains
def test_cargo_package_has_the_c_sources_and_the_licence(tmp_path, repository, offline, toolchain):
    output_of(f"{toolchain}/cargo", "package", "--offline", "--no-verify", "--target-dir", tmp_path,
              cwd=repository / "rust", env=offline | {"RUSTC": f"{toolchain}/rustc"})
    output_of("tar", "-xf", *tmp_path.glob("package/*.crate"), "--strip-components=1", cwd=tmp_path)
    assert (tmp_path / "LICENSE").read_text() == (PROJECT / "LICENSE").read_text()
    assert not any(path.is_symlink() for path in (tmp_path / "c").rglob("*"))
    output_of("diff", "-r", tmp_path / "c", repository / "rust/c")


@pytest.mark.long
def test_with_a_library_that_is_already_built(tmp_path, repository, offline):
    user = User(tmp_path, f'path = "{repository}/rust"', offline)
    user.check_it_runs(BOOTPKG_LIB_DIR=str(BUILD), CC="false")


@pytest.mark.long
def test_it_says_what_is_missing(tmp_path, repository, offline):
    user = User(tmp_path, f'path = "{repository}/rust"', offline)
    (tmp_path / "cc").write_text('case "$*" in *-lbearssl*) exit 1; esac; exec cc "$@"')
    text = user.complaint(CC=f"sh {tmp_path}/cc")  # as on a system without the library
    assert "apt-get install libbearssl-dev" in text and "set BEARSSL" in text
    assert "/absent, which is no BearSSL source tree" in user.complaint(BEARSSL="/absent")
    assert "Install a C compiler" in user.complaint(CC="absent-cc")
    assert "compiles for aarch64" in user.complaint(CC="aarch64-linux-gnu-gcc")


@pytest.fixture(scope="module")
def build_script(tmp_path_factory):
    program = tmp_path_factory.mktemp("script") / "build"
    output_of(f"{DEBIAN}/rustc", "--edition=2021", "rust/build.rs", "-o", program)
    return program


@pytest.mark.parametrize("target, cpu, variables", [
    ("aarch64-unknown-fuchsia", "aarch64", {}),
    ("riscv64gc-unknown-none-elf", "riscv64", {}),
    ("aarch64-unknown-none", "aarch64",
     {"CC": "false", "CC_aarch64_unknown_none": "aarch64-linux-gnu-gcc"})])
@pytest.mark.long
def test_it_follows_the_target(tmp_path, build_script, offline, target, cpu, variables):
    """Only the host's Rust library is here, so this runs the build script as cargo would."""
    output_of(build_script, cwd=PROJECT / "rust", env=offline | {
        "TARGET": target, "HOST": "x86_64-unknown-linux-gnu", "CARGO_CFG_TARGET_ARCH": cpu,
        "CARGO_CFG_TARGET_OS": target.split("-")[2], "CARGO_CFG_TARGET_POINTER_WIDTH": "64",
        "CARGO_CFG_TARGET_ENDIAN": "little", "CARGO_MANIFEST_DIR": str(PROJECT / "rust"),
        "OUT_DIR": str(tmp_path), "NUM_JOBS": "2", "CFLAGS": "-O0", **variables})
    made = tmp_path / "libbootpkg.a"
    assert {line.split()[-1] for line in output_of("llvm-objdump", "-f", made).splitlines()
            if line.startswith("architecture:")} == {cpu}
    assert exported(made) == exported(BUILD / "libbootpkg.a")
    assert not any(name.startswith(("bootpkg_", "br_")) for name in undefined(made))
    assert ("zx_system_get_features" in undefined(made)) == (target == "aarch64-unknown-fuchsia")
