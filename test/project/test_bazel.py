"""BUILD.bazel, under Debian's bazel-bootstrap, with nothing to fetch."""

import shutil

import pytest
from paths import BUILD, PROJECT, output_of
from symbols import exported, symbols

pytestmark = [
    pytest.mark.skipif(not shutil.which("bazel"),
                       reason="no bazel is on PATH: Debian's is in bazel-bootstrap"),
    pytest.mark.skipif(not shutil.which("bazel-4"),
                       reason="only Debian's bazel-4 is known to fetch nothing here")]

# Bazel would fetch these, and Debian 12's rules_cc is too new for its Bazel. The stand-ins lead
# to the rules that Bazel has built in.
RULES = {"cc": ["cc_binary", "cc_library", "cc_toolchain", "cc_toolchain_suite"],
         "java": ["java_import", "java_runtime", "java_toolchain"]}
EXAMPLE = """
cc_binary(name = "resolve", srcs = ["resolve.c"], deps = ["//%s:bootpkg"], linkopts = ["-lzstd"])
"""


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def make_workspace(top, package):
    (top / package).mkdir(parents=True)
    for path in PROJECT.iterdir():
        if not path.name.startswith(("WORKSPACE", "MODULE", "bazel-", ".")):
            (top / package / path.name).symlink_to(path)
    text = (f'new_local_repository(name = "bootpkg_bearssl", path = "{BUILD}/deps/bearssl",'
            f' build_file = "//{package}:packaging/bearssl.BUILD")\n')
    for language, rules in RULES.items():
        folder = top.parent / f"rules_{language}"
        write(folder / "WORKSPACE", "")
        write(folder / language / "BUILD", "")
        write(folder / language / "defs.bzl",
              "".join(f"def {rule}(**given):\n    native.{rule}(**given)\n" for rule in rules))
        text += f'local_repository(name = "{folder.name}", path = "{folder}")\n'
    write(top / "WORKSPACE", text)
    write(top / "user/BUILD", EXAMPLE % package)
    shutil.copy(PROJECT / "examples/resolve.c", top / "user")


@pytest.mark.parametrize("package", ["", "third_party/bootpkg"], ids=["at the top", "below it"])
@pytest.mark.long
def test_bazel_builds_what_the_makefile_builds(tmp_path, package):
    top = tmp_path / "workspace"
    make_workspace(top, package)
    output_of("bazel-4", "--batch", "--nohome_rc", f"--output_user_root={tmp_path}/output",
              "build", "//user:resolve", f"//{package}:all", cwd=top)
    made = top / "bazel-bin" / package
    ours, bearssl = made / "libbootpkg.a", made / "libbearssl.a"

    def members(*archives):
        return sorted(name.split(".")[0] for archive in archives
                      for name in output_of("ar", "t", archive).split())

    assert members(ours, bearssl) == members(BUILD / "libbootpkg.a")
    assert exported(ours) | exported(bearssl) == exported(BUILD / "libbootpkg.a")
    assert [name for name, is_defined, _ in symbols(ours) + symbols(bearssl)
            if is_defined and not name.startswith("bootpkg_")] == []
    answer = output_of(top / "bazel-bin/user/resolve", BUILD / "x64/demo.zbi",
                       "fuchsia-boot:///uart#meta/uart.cm")
    assert answer == "fuchsia-boot:///uart runs bin/driver\n"
