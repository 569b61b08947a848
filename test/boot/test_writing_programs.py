"""Programs built as a user builds them: from <bootpkg/harness.h> and the pkg-config module."""

import os
import re
from xml.etree import ElementTree

import pytest
from builder import Builder, printed
from images import image
from manifests import config_schema, config_values
from paths import BUILD, PREFIXES, output_of


@pytest.fixture
def builder(machine):
    return Builder(machine)


def test_print_and_what_compilers_call(machine, builder):
    assert printed(machine.passes(builder.image(r"""
        struct big { char bytes[20000]; } from = {"copied"}, to;
        int main(int argc, char **argv) {
            volatile __int128 wide = (__int128)1 << 100;
            to = from;
            print("%08x %f %.3Le %s %-4s|%lld", 0x428, 2.5, 1.0L / 3 / argc, to.bytes, "a",
                  (long long)(wide / (wide >> 3)));
            print("%3000d|", (int)__builtin_strlen(argv[0]));
            return 0;
        }""", "-O2"))) == ["00000428 2.500000 3.333e-01 copied a   |8", f"{12:3000}|"]


def test_files_and_config_values(machine, builder):
    config = {"hertz": 32768, "source": "crystal"}
    files = {"data/long": "x" * 20000 + "end", "data/empty": "",
             "meta/c.cvf": config_values(config)}
    assert printed(machine.passes(builder.image(r"""
        static char text[20004];
        static void show(const char *path, size_t capacity) {
            size_t size;
            const char *status = status_text(harness_read_file(path, text, capacity, &size));
            print("%s %zu %s", status, size, text + 20000);
        }
        int main(void) {
            int64_t hertz = 0;
            show("/pkg/data/long", 20002);
            show("/pkg/data/long", 20003);
            show("/pkg/data/empty", 0);
            show("/pkg/data/absent", 9);
            show("/pkg/data", 9);
            print("%s", status_text(harness_config_int("hertz", &hertz)));
            print("%s", status_text(harness_config_int("source", &hertz)));
            print("%s", status_text(harness_config_int("hert", &hertz)));
            print("%s", status_text(harness_config_string("source", text, 7)));
            print("%s", status_text(harness_config_string("source", text, 8)));
            print("%ld %s", hertz, text);
        }""", files=files, schema=config_schema(config, "meta/c.cvf")))) == [
        "buffer too small 20003 en", "ok 20003 end", "ok 0 end", "not found 0 end",
        "not a file 0 end", "ok", "wrong type", "not found", "buffer too small", "ok",
        "32768 crystal"]


def test_config_values_of_every_kind(machine, builder):
    (machine.folder / "root.cml").write_text("""{
        program: {runner: "elf", binary: "bin/app"},
        config: {on: {type: "bool"}, low: {type: "int8"}, high: {type: "uint64"},
                 ports: {type: "vector", max_count: 4, element: {type: "int16"}},
                 names: {type: "vector", max_count: 4, element: {type: "string", max_size: 9}}}}""")
    output_of(BUILD / "bootpkg", "compile", "root.cml", "-o", "root.cm", "--values", "-",
              "--values-output", "root.cvf", cwd=machine.folder, input=b"""{on: true, low: -128,
              high: 18446744073709551615, ports: [1, -2], names: ["a", "b", "c"]}""")
    files = {f"meta/{name}": (machine.folder / name).read_bytes()
             for name in ("root.cm", "root.cvf")}
    assert printed(machine.passes(builder.image(r"""
        #define SHOW(kind, type, format, key) do { \
                type value = 0; \
                int status = harness_config_##kind(key, &value); \
                status ? print("%s", status_text(status)) : print(format, value); \
            } while (0)
        int main(void) {
            char name[2] = "?";
            SHOW(bool, bool, "%d", "on"); SHOW(bool, bool, "%d", "low");
            SHOW(int, int64_t, "%ld", "low"); SHOW(uint, uint64_t, "%lu", "low");
            SHOW(uint, uint64_t, "%lu", "high"); SHOW(int, int64_t, "%ld", "high");
            SHOW(int, int64_t, "%ld", "ports[1]"); SHOW(int, int64_t, "%ld", "ports[2]");
            SHOW(int, int64_t, "%ld", "ports"); SHOW(int, int64_t, "%ld", "ports[-1]");
            harness_config_string("names[1]", name, sizeof name), print("%s", name);
        }""", files=files))) == [
        "1", "wrong type", "-128", "out of range", str(2**64 - 1), "out of range", "-2",
        "not found", "wrong type", "invalid arguments", "b"]


def test_constructors_run_with_the_needed_library_first(machine, builder):
    def hooks(name):
        return f"""
            void print(const char *, ...);
            __attribute__((constructor)) static void first(void) {{ print("+{name}"); }}
            __attribute__((destructor)) static void last(void) {{ print("-{name}"); }}"""
    builder.library("liblow.so", hooks("low") + """
        #include <string.h>
        int low(char *to, const char *from) { return memmove(to, from, strlen(from)) == to; }""")
    builder.library("libhigh.so", hooks("high") + """
        int low(char *, const char *);
        int high(char *to) { return low(to, "in"); }""", "-L.", "-llow")
    data = builder.image(hooks("app") + """
        int low(char *, const char *), high(char *);
        int main(void) {
            char text[] = "....";
            low(text, "ma"), high(text + 2), print("%s", text);
        }""", "-L.", "-llow", "-lhigh")
    assert printed(machine.passes(data)) == ["+low", "+high", "+app", "main", "-app", "-high",
                                             "-low"]


def test_a_plain_library_with_atomics_and_a_name_that_the_runtime_has(machine, builder):
    builder.library("libcount.so", """
        static _Atomic int count = 5;
        int receive(int more) { return count += more; }""")
    assert printed(machine.passes(builder.image("""
        int receive(int);
        int main(int argc, char **argv, char **environment) {
            print("%d %s", receive(argc), environment[0]);
        }""", "-L.", "-lcount", environ=["A=1"]))) == ["6 A=1"]


def test_cmakes_imported_target(harness):
    files = {"count.c": "int count = 7;",
             "app.c": '#include <bootpkg/harness.h>\nextern int count;'
                      'int main(void) { print("%d", count); }',
             "CMakeLists.txt": f"""
                 cmake_minimum_required(VERSION 3.16)
                 project(app C)
                 find_package(PkgConfig REQUIRED)
                 pkg_check_modules(HARNESS REQUIRED IMPORTED_TARGET bootpkg-harness-{harness.arch})
                 add_library(count SHARED count.c)
                 target_link_libraries(count PkgConfig::HARNESS)
                 add_executable(app app.c)
                 target_link_libraries(app count PkgConfig::HARNESS)"""}
    for name, text in files.items():
        (harness.folder / name).write_text(text)
    output_of("sh", "-ec", "cmake -G Ninja .; ninja", cwd=harness.folder, env=os.environ | {
        "CC": PREFIXES[harness.arch] + "gcc", "PKG_CONFIG_PATH": str(BUILD / "pkgconfig")})
    root = harness.package("root", "cat", files={
        "bin/cat": (harness.folder / "app").read_bytes(),
        "lib/libcount.so": (harness.folder / "libcount.so").read_bytes()})
    assert printed(harness.passes(image([root]))) == ["7"]


def test_packed_relocations(machine_for):
    """The pointers fill more than one bitmap. Only x64's ld packs them in binutils 2.40."""
    builder = Builder(machine_for("x64"))
    words = ", ".join(f"bytes + {i}" if i % 3 else "0" for i in range(200))
    data = builder.image("""
        static char bytes[200];
        char *words[] = {%s};
        int main(void) {
            for (int i = 0; i < 200; i++)
                if (words[i] != (i %% 3 ? bytes + i : 0))
                    return 1;
        }""" % words, "-Wl,-z,pack-relative-relocs")
    assert "(RELR)" in builder.run("readelf", "-d", "app")
    builder.machine.passes(data)


def test_cxx_from_clang(harness):
    """Clang turns this memcmp into bcmp, and names libstdc++ as needed."""
    builder = Builder(harness, ["clang++", f"--target={PREFIXES[harness.arch].rstrip('-')}",
                                "-xc++"])
    flags = ["-O2", "-fno-exceptions", "-fno-rtti", "-fno-threadsafe-statics",
             *["-nostdlib++"] * (harness.arch == "arm64")]
    assert printed(harness.passes(builder.image("""
        struct Greeter { [[clang::optnone]] Greeter() {} virtual void greet() = 0; };
        Greeter *volatile greeter;
        struct Noisy : Greeter {
            int number;
            Noisy(int number) : number(number) { print("+%d", number); }
            virtual void greet() { print("%d", number); }
            ~Noisy() { print("-%d", number); }
        } first(1);
        int main(int argc, char **argv) {
            static Noisy second(2);
            (greeter = &second)->greet();
            return __builtin_memcmp(argv[0], "/pkg", argc + 3) != 0;
        }""", *flags))) == ["+1", "+2", "2", "-2", "-1"]


def test_an_ifunc_is_refused(harness):
    builder = Builder(harness)
    builder.library("libpick.so", """
        static int zero(void) { return 0; }
        static void *pick(void) { return zero; }
        int picked(void) __attribute__((ifunc("pick")));""")
    harness.fails(builder.image("int picked(void); int main(void) { picked(); }", "-L.", "-lpick"),
                  "'picked' is an ifunc")


CRASHES = """
    int poke(volatile int *at);
    __attribute__((noinline)) static int middle(void) { return poke(0) + 1; }
    __attribute__((noinline)) static int dive(volatile char *above) {
        volatile char room[ROOM];
        room[0] = above[0];
        return dive(room) + room[0];
    }
    int main(int argc, char **argv) {
        if (argc == 1)
            return middle() + 1;
        int (*volatile nothing)(void) = 0;
        return (argv[1][0] == 'd' ? dive(argv[1]) : nothing()) + 1;
    }"""


@pytest.mark.parametrize("level", ["-O0", "-O2"])
def test_a_crash_names_its_callers_as_addr2line_does(machine, builder, level):
    builder.library("libpoke.so", "int poke(volatile int *at) { return *at = 1; }", level,
                    *builder.module("--cflags"))
    data = builder.image(CRASHES, "-DROOM=1", "-g", level, "-L.", "-lpoke")
    report = machine.folder / "report.xml"
    console = machine.fails(data, " in poke), address 0x0", "--junit", report)
    frames = re.findall(r"(?m)^manager:   #\d \w+/(\S+)\+(0x\w+) in (\w+)", console)
    assert [function for _, _, function in frames[:3]] == ["poke", "middle", "main"]
    for module, offset, function in frames[:3]:
        assert builder.run("addr2line", "-f", "-e", module, offset).split()[0] == function
    [case] = ElementTree.parse(report).iter("testcase")
    assert "page fault on write" in case.find("failure").text
    assert " in middle\n" in case.find("system-out").text


@pytest.mark.parametrize("room, word, cause, caller", [
    (8, "dive", "stack overflow at ", "dive"), (3000000, "dive", "stack overflow at ", None),
    (8, "null", "page fault on execute at pc 0x0 (in no module)", "main")])
def test_other_crashes(machine, builder, room, word, cause, caller):
    data = builder.image(CRASHES + "int poke(volatile int *at) { return 0; }", f"-DROOM={room}",
                         args=[word])
    console = machine.fails(data, cause)
    assert not caller or re.search(f"#1 bin/app\\+0x\\w+ in {caller}\n", console)


@pytest.mark.parametrize("called, named", [("stop", "stop"), ("__smashed", "__smashed"),
                                           ("fail_inside", "stop")])
def test_a_function_with_several_names_has_the_one_that_was_called(harness, called, named):
    builder = Builder(harness)
    builder.library("libstop.so", """
        __attribute__((noinline)) static void __inner(void) { __builtin_trap(); }
        void __smashed(void) __attribute__((alias("__inner")));
        void stop(void) __attribute__((alias("__inner")));
        void __zapped(void) __attribute__((alias("__inner")));
        void fail_inside(void) { __inner(); }""", *builder.module("--cflags"))
    data = builder.image(f"void {called}(void); int main(void) {{ {called}(); }}", "-L.", "-lstop")
    harness.fails(data, f" in {named})")
