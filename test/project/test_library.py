"""What can be proved from the library's objects, and the checks that are programs of their own."""

import os
import re

import pytest
from paths import BUILD, PROJECT, output_of
from symbols import exported, symbols, undefined

MEMORY = {"memcpy", "memmove", "memset", "memcmp"}
ZIRCON = {"zx_channel_create", "zx_handle_close", "zx_handle_replace", "zx_system_get_features",
          "zx_vmar_map", "zx_vmar_unmap", "zx_vmo_create", "zx_vmo_create_child",
          "zx_vmo_write"}
OPTIONAL = {"zx_handle_duplicate", "zx_object_get_info", "zx_object_get_property",
            "zx_object_set_property", "zx_vmo_get_size", "zx_vmo_get_stream_size"}
COMPILERS = {"__stack_chk_fail", "__stack_chk_guard", "_GLOBAL_OFFSET_TABLE_"}
BY_CLANG = ["bounds/stack-clang-arm64.a", "fuchsia/x64/libbootpkg.a", "fuchsia/arm64/libbootpkg.a"]
ARCHIVES = ["libbootpkg.a", "x64/libbootpkg.a", "arm64/libbootpkg.a", *BY_CLANG]
FUZZERS = {path.stem for path in (PROJECT / "test/fuzz").glob("*.c")}
OTHER_FUZZERS = {"boot_items", "cml", "elf", "userboot", "wrapper"}  # as in make/test.mk


def for_each_archive(names):
    return pytest.mark.parametrize("name", [
        pytest.param(name, marks=pytest.mark.long) if name in BY_CLANG else name for name in names])


@for_each_archive(ARCHIVES)
def test_symbols(name):
    archive = BUILD / name
    assert undefined(archive) - COMPILERS <= MEMORY | ZIRCON | OPTIONAL
    references = re.findall(r"(\w+) +(\w+) +UND (zx_\w+)",
                            output_of("llvm-readelf", "-sW", archive))
    assert {row for row in references if row[2] in OPTIONAL} == {
        ("WEAK", "DEFAULT", call) for call in OPTIONAL}
    assert ("zx_system_get_features" in undefined(archive)) == name.startswith("fuchsia/arm64")
    assert [n for n, is_defined, _ in symbols(archive)
            if is_defined and not n.startswith("bootpkg_")] == []
    assert exported(archive) == exported(BUILD / "libbootpkg.a")
    writable = re.findall(r"^(\.(?:bss|data(?!\.rel\.ro)|tbss|tdata)\S*) +[1-9]",
                          output_of("llvm-size", "-A", archive), re.M)
    assert writable == []


@for_each_archive(ARCHIVES[1:])
def test_only_the_fast_paths_touch_vector_registers(name):
    parts = re.split(r"\((\S+)\.o\):\tfile format", output_of("llvm-objdump", "-d", BUILD / name))
    users = {member for member, code in zip(parts[1::2], parts[2::2])
             if re.search(r"%[xyz]mm|\t[vq]\d+[.,]", code)}
    arch = "arm64" if "arm64" in name else "x64"
    scalar = {"cpu", "crc"} if arch == "arm64" else {"cpu"}
    assert users == {path.stem for path in (PROJECT / "arch" / arch).glob("*.c")} - scalar


@for_each_archive([name for name in ARCHIVES if "arm64" in name])
def test_x18_is_never_scratch(name):
    code = output_of("llvm-objdump", "-d", "--no-show-raw-insn", "--mattr=+sha2,+crc", BUILD / name)
    uses = {" ".join(line.split()[1:])
            for line in code.splitlines() if re.search(r"\b[xw]18\b", line)}
    shadow_stack = {"str x30, [x18], #8", "ldr x30, [x18, #-8]!"}
    assert "bootpkg_br_sha2small_round" in code and "<unknown>" not in code
    assert uses == (shadow_stack if "fuchsia" in name else set())


def build_in_a_copy(folder, *arguments):
    """So that the flags of the checkout's own build do not change."""
    for path in PROJECT.iterdir():
        if path.name != "build":
            (folder / path.name).symlink_to(path)
    output_of("make", f"BEARSSL={BUILD}/deps/bearssl", "WERROR=1", *arguments, cwd=folder)


@pytest.mark.parametrize("stream_size, sha", [(True, "SHA256"), (False, "SHA2")],
                         ids=["today's names", "those of 2020"])
def test_builds_against_a_stand_in_for_an_sdks_headers(tmp_path, stream_size, sha):
    """It has the same names, as macros, in the same places."""
    ours = (PROJECT / "base/zircon.h").read_text().split("#else")[1].split("#endif")[0]
    macros = re.sub(r"(?m)^ +(ZX_\w+) = (.*),$", r"#define \1 (\2)", ours).replace("SHA256", sha)
    if not stream_size:
        macros = re.sub(r".*zx_vmo_get_stream_size.*", "", macros)
    include = tmp_path / "arch/arm64/sysroot/include"
    (include / "zircon").mkdir(parents=True)
    (include / "zircon/syscalls.h").write_text(re.sub(r"enum \{|\};", "", macros))
    (include / "zircon/features.h").write_text("#define FROM_THE_SDK\n")
    (include / "string.h").write_text((PROJECT / "base/freestanding/string.h").read_text())
    recipe = output_of("make", "-n", "-B", "-o", "build/deps/bearssl", f"FUCHSIA_SDK={tmp_path}",
                       "build/obj/fuchsia-arm64/server/file.o")
    command = re.search(r"(?m)^(clang .*) -MMD", recipe)[1].split()
    sources = ["server/file.c", "server/refusals.c", "base/status.c", "boot/vmo_calls.c",
               "arch/arm64/cpu.c"]
    output_of(*command, "-Werror", "-fsyntax-only", *sources)
    assert "FROM_THE_SDK" in output_of(*command, "-E", "-dM", sources[0])


@pytest.mark.skipif(not os.environ.get("FUCHSIA_SDK"),
                    reason="it needs a Fuchsia SDK: give make FUCHSIA_SDK=DIR")
@pytest.mark.long
def test_builds_and_links_against_a_real_sdk(tmp_path):
    sdk = PROJECT / os.environ["FUCHSIA_SDK"]
    build_in_a_copy(tmp_path, "fuchsia", f"FUCHSIA_SDK={sdk}")
    for arch in "x64", "arm64":
        libraries = sdk / f"arch/{arch}/sysroot/lib"
        output_of("ld.lld", "-shared", "-z", "defs", "--whole-archive",
                  tmp_path / f"build/fuchsia/{arch}/libbootpkg.a", libraries / "libc.so",
                  libraries / "libzircon.so", "-o", tmp_path / "linked.so")
        assert re.search(r"GLOB_DAT .* zx_vmo_get_stream_size",
                         output_of("llvm-readelf", "-rW", tmp_path / "linked.so"))


@pytest.mark.parametrize("kernel, expected", [
    ("2021", ["Zircon status -10", "shared", "11 bytes", "set the VMO's ZX_PROP_VMO_CONTENT_SIZE",
              "4096 bytes", "the VMO's handle lacks ZX_RIGHT_GET_PROPERTY",
              "4096 bytes", "Zircon status -11", "set the VMO's ZX_PROP_VMO_CONTENT_SIZE"]),
    ("TEN_CALLS", ["Zircon status -10", "not shared", "11 bytes", "11 bytes", "11 bytes",
                   "11 bytes", "4096 bytes", "Zircon status -11", "4096 bytes"])])
def test_one_binary_works_where_calls_are_absent(tmp_path, kernel, expected):
    output_of("cc", "-D_GNU_SOURCE", f"-DFAKE_ZIRCON_OF_{kernel}", "-I.", "-Iinclude",
              "test/standalone/kernels.c", "test/support/fake_zircon.c", "test/support/fixture.c",
              BUILD / "libbootpkg.a", "-o", tmp_path / "kernels")
    lines = output_of(tmp_path / "kernels").splitlines()
    assert [line.split(": ")[-1] for line in lines] == expected


@pytest.mark.parametrize("compiler, machine, fast_paths", [
    ("aarch64-linux-gnu-gcc", "AArch64", {"crc", "neon", "sha2"}),
    ("clang --target=riscv64", "RISC-V", set())])
@pytest.mark.long
def test_the_library_follows_the_compilers_target(tmp_path, compiler, machine, fast_paths):
    build_in_a_copy(tmp_path, "build/libbootpkg.a", f"CC={compiler}", "CFLAGS=-O0")
    archive = tmp_path / "build/libbootpkg.a"
    assert set(re.findall(r"Machine: +(.*)", output_of("llvm-readelf", "-h", archive))) == {machine}
    members = {name.removesuffix(".o") for name in output_of("ar", "t", archive).split()}
    assert members & {path.stem for path in PROJECT.glob("arch/*/*.c")} == fast_paths | {"cpu"}
    assert undefined(archive) - COMPILERS <= MEMORY | ZIRCON | OPTIONAL
    assert exported(archive) == exported(BUILD / "libbootpkg.a")


@pytest.mark.parametrize("arch", ["x64", "arm64", "riscv64"])
@pytest.mark.long
def test_build_gn_lists_what_the_makefile_builds(tmp_path, arch):
    (tmp_path / "bootpkg").symlink_to(PROJECT)
    (tmp_path / ".gn").write_text('buildconfig = "//config.gn"\n')
    (tmp_path / "config.gn").write_text(f"""current_cpu = "{arch}"
        set_default_toolchain("//:cc")
        set_defaults("source_set") {{ configs = [] }}
        set_defaults("static_library") {{ configs = [] }}""")
    cpu = {"x64": "x86_64", "arm64": "aarch64"}.get(arch, arch)
    (tmp_path / "BUILD.gn").write_text("""group("all") { deps = [ "bootpkg" ] }
        toolchain("cc") {
          tool("cc") {
            command = "clang --target=%s-unknown-fuchsia -ffreestanding \
 -I../bootpkg/base/freestanding {{include_dirs}} {{cflags_c}} -c {{source}} -o {{output}}"
            outputs = [ "{{source_out_dir}}/{{source_name_part}}.o" ]
          }
          tool("alink") {
            command = "ar qcs {{output}} {{inputs}}"
            outputs = [ "libbootpkg.a" ]
          }
          tool("stamp") { command = "touch {{output}}" }
        }""" % cpu)
    output_of("gn", "gen", "out", f'--args=bootpkg_bearssl="{BUILD}/deps/bearssl"', cwd=tmp_path)
    output_of("ninja", "-C", "out", cwd=tmp_path)
    made = tmp_path / "out/libbootpkg.a"
    if arch != "riscv64":  # which `make fuchsia` does not build
        ours = output_of("ar", "t", BUILD / f"fuchsia/{arch}/libbootpkg.a")
        assert sorted(output_of("ar", "t", made).split()) == sorted(ours.split())
    assert exported(made) == exported(BUILD / "libbootpkg.a")
    assert undefined(made) <= MEMORY | ZIRCON | OPTIONAL | COMPILERS


def test_every_back_end_on_the_host():
    passed = output_of(BUILD / "test/backends").splitlines()
    backends = output_of(BUILD / "bootpkg", "hash", "--list-backends").split()
    assert passed == [f"{name}: ok" for name in backends]


@pytest.mark.parametrize("command", [
    pytest.param("qemu-aarch64 -cpu cortex-a53 build/test/backends-arm64-linux",
                 marks=pytest.mark.long),
    "qemu-system-aarch64 -machine virt -cpu cortex-a53 -nic none -nographic -semihosting"
    " -kernel build/test/backends-arm64-bare"], ids=["clang with guard pages", "gcc on picolibc"])
def test_every_back_end_on_arm64(command):
    assert output_of(*command.split(), input=b"").splitlines() == [
        "portable: ok", "neon: ok", "arm-sha2: ok"]


@pytest.mark.long
def test_threads_are_clean_under_thread_sanitizer():
    assert output_of(BUILD / "tsan/threads") == "10 mappings are left, of 10 images\n"


def fuzz_briefly(program, runs, folder):
    log = output_of(program, "-seed=1", f"-runs={runs}", "-timeout=20", "-detect_leaks=0",
                    "-close_fd_mask=2", f"-artifact_prefix={folder}/", folder,
                    BUILD / "fixtures/seeds" / program.name)
    assert f"Done {runs} runs" in log


@pytest.mark.parametrize("name", sorted(FUZZERS))
@pytest.mark.long
def test_a_short_seeded_fuzz(tmp_path, name):
    fuzz_briefly(BUILD / "fuzz" / name, 10000, tmp_path)


@pytest.mark.parametrize("name", sorted(FUZZERS - OTHER_FUZZERS))
@pytest.mark.long
def test_the_library_is_clean_under_memory_sanitizer(tmp_path, name):
    fuzz_briefly(BUILD / "msan/fuzz" / name, 4000, tmp_path)
