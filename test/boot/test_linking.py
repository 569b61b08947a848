"""What an ELF file asks for is done, or both `check` and the boot say that it is not."""

import pytest
from builder import Builder, printed
from images import Package, image
from manifests import manifest
from programs import Compiler

FORMER = 'int former(void) { return 1; } __asm__(".symver former,answer@V1");'
PRESENT = 'int present(void) { return 2; } __asm__(".symver present,answer@@V2");'
VERSIONS = "V1 { global: answer; local: *; }; V2 { } V1;"
ASKER = 'int answer(void); int main(void) { print("%d", answer()); }'


@pytest.fixture
def builder(machine_for):
    return Builder(machine_for("x64"))


def runs(bootpkg, builder, data):
    assert "error" not in bootpkg("check", data).replace("0 errors", "")
    return printed(builder.machine.passes(data))


def both_refuse(bootpkg, builder, data, words):
    assert words in bootpkg("check", data, status=1)
    builder.machine.fails(data, words)


def versioned(builder, source, *flags):
    (builder.machine.folder / "versions").write_text(VERSIONS)
    builder.library("libv.so", source, "-Wl,--version-script=versions", *flags)
    return {"lib/libv.so": builder.files["lib/libv.so"]}


@pytest.mark.parametrize("flags", [["-fuse-ld=bfd"], ["-fuse-ld=lld"], ["-Wl,--hash-style=sysv"]])
@pytest.mark.parametrize("linked_against, answer", [("none", "2"), ("V1", "1"), ("V2", "2")])
def test_a_symbol_binds_to_the_version_that_it_names(bootpkg, builder, flags, linked_against,
                                                     answer):
    shipped = versioned(builder, FORMER + PRESENT, *flags)
    if linked_against == "V1":
        versioned(builder, "int answer(void) { return 0; }")
    if linked_against == "none":
        builder.library("libv.so", "int answer(void) { return 0; }")
    assert runs(bootpkg, builder, builder.image(ASKER, "-L.", "-lv", files=shipped)) == [answer]


@pytest.mark.parametrize("source", [FORMER, "int answer(void) { return 1; }"])
def test_no_other_version_stands_in(bootpkg, builder, source):
    shipped = versioned(builder, source)
    versioned(builder, PRESENT)
    both_refuse(bootpkg, builder, builder.image(ASKER, "-L.", "-lv", files=shipped),
                "undefined symbol 'answer', in the version V2")


def test_fuchsias_linker_is_known_to_pass_over_a_hidden_version(bootpkg, tmp_path):
    (tmp_path / "versions").write_text(VERSIONS)
    compiler = Compiler(tmp_path)
    files = {"lib/libv.so": compiler.library("libv.so", FORMER, "-Wl,--version-script=versions"),
             "lib/ld.so.1": compiler.program("", None),
             "bin/a": compiler.program("int answer(); void *p = answer;", "ld.so.1", "-L.", "-lv"),
             "meta/root.cm": manifest("bin/a")}
    assert "needs 'answer'" in bootpkg("check", image([Package("root", files)]), status=1)


@pytest.mark.parametrize("attribute, answer", [("", "9"),
                                               ('__attribute__((visibility("protected")))', "1")])
def test_protected_data_is_not_interposed(bootpkg, builder, attribute, answer):
    builder.library("libv.so", f"""{attribute} int value = 1;
        int *place = &value; int answer(void) {{ return *place; }}""")
    assert runs(bootpkg, builder, builder.image("int value = 9;" + ASKER, "-rdynamic", "-L.",
                                                "-lv")) == [answer]


COUNT = "extern int count; int main(void) { return count != 7; }"
POINTER = 'static int one = 1; int *pointer = &one; int main(void) { return *pointer != 1; }'
LLD = "-fuse-ld=lld"


@pytest.mark.parametrize("source, flags, words", [
    (COUNT, ["-fPIE", "-L.", "-lcount"], "variable 'count'; compile it with -fPIC"),
    (COUNT, ["./libcount.so"], "linked by its path, so give it a name with -Wl,-soname"),
    (POINTER, [LLD, "-Wl,--pack-dyn-relocs=android"], "--pack-dyn-relocs=relr"),
    (POINTER, [LLD, "-Wl,--pack-dyn-relocs=relr,--use-android-relr-tags"], "Android's tags"),
    (POINTER, [LLD, "-Wl,-z,rel"], "without -z rel"),
    ('__asm__(".text; .quad main"); int main(void) {}', ["-Wl,-z,notext"], "-z text"),
    ("static __thread int a; int main(void) { return a; }", ["-ftls-model=local-exec"],
     "use plain variables"),
    ("""static int zero(void) { return 0; } static void *pick(void) { return zero; }
        static int picked(void) __attribute__((ifunc("pick")));
        int main(void) { return picked(); }""", [], "it has an ifunc")])
def test_a_refusal_leads_to_the_cure(bootpkg, builder, source, flags, words):
    builder.library("libcount.so", "int count = 7;")
    both_refuse(bootpkg, builder, builder.image(source, *flags), words)


def test_what_has_no_effect_gets_a_warning(bootpkg, builder):
    builder.library("libcount.so", "int count = 7;", "-Wl,-z,initfirst,-z,interpose",
                    "-Wl,--filter=libother.so,--audit=libspy.so")
    data = builder.image(COUNT, "-L.", "-lcount", "-Wl,-z,execstack")
    for said in bootpkg("check", data), builder.machine.passes(data):
        for words in "-z noexecstack", "-z initfirst", "-z interpose", "--filter", "--audit":
            assert any("warning" in line and words in line for line in said.splitlines())


def test_a_large_alignment_is_kept(machine):
    machine.passes(Builder(machine).image("""
        _Alignas(1 << 21) char block[8], *volatile place = block;
        int main(void) { return (uintptr_t)place % (1 << 21) != 0; }"""))


def test_what_is_constant_after_linking_cannot_be_written(machine):
    image = Builder(machine).image("""
        int one = 1, *const pointer = &one;
        int main(void) { print("%d", ++one); *(int *volatile *)&pointer = 0; }""", "-Wl,-z,relro")
    machine.fails(image, "page fault on write")
