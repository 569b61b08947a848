import json
import os
import random
import resource
import signal
import subprocess
import time

import pytest
from images import (INDEX, Package, boot_files, bootfs, bootfs_item, damage, files_in, flipped,
                    image, item, merkle, read_bootfs, read_items, unpack_bootfs, zbi)
from paths import BUILD, files_below, output_of

KERNEL = item(b"KRNL", bytes(16) + b"kernel", crc=False)


def test_gives_the_bytes_of_an_independent_encoder_in_any_order(bootpkg):
    files = {"lib/x.so": "shared", "a-b": "", "a/x": "1", "a.b": "1", "z": ""}
    packages = {"console": {"lib/x.so": "shared"}, "console-launcher": {"x": "shared", "e": ""}}
    options = [f"--package={bootpkg.package(*each)}" for each in packages.items()]
    options += [f"--files={bootpkg.tree(f'f{i}', dict([f]))}" for i, f in enumerate(files.items())]
    expected = image([Package(*each, abi=None) for each in packages.items()], files)
    for seed in range(3):
        random.Random(seed).shuffle(options)
        assert bootpkg.assemble(*options, "--compress", "none") == expected


@pytest.mark.parametrize("seed", range(6))
def test_what_is_assembled_reads_back_the_same(bootpkg, seed):
    rng = random.Random(seed)

    def tree():
        def name():
            return rng.choice("abé") + "".join(rng.choices("ab.- =#%", k=rng.randrange(3)))
        paths = {"/".join(name() for _ in range(rng.randint(1, 3))) for _ in range(25)}
        return {path: rng.randbytes(rng.choice([0, 1, 4096, 8193, 70000])) for path in sorted(paths)
                if not any(other.startswith(path + "/") for other in paths)}
    plain, packaged = tree(), tree()
    bootpkg.assemble("--files", bootpkg.tree("plain", plain), "--package",
                     bootpkg.package("p", packaged), "--compress", ["none", "1", "lz4f"][seed % 3])
    bootpkg("verify", "out.zbi")
    bootpkg("extract", "out.zbi", "-o", "boot")
    bootpkg("extract", "out.zbi", "fuchsia-boot:///p", "-o", "pkg")
    package = Package("p", packaged, abi=None)
    assert files_below(bootpkg.folder / "boot") == boot_files([package], plain)
    assert files_below(bootpkg.folder / "pkg") == packaged | package.meta


@pytest.mark.parametrize("how, magic", [
    ("zstd", 0x28), ("zstd.1", 0x28), ("zstd.max", 0x28), ("zstd.overclock", 0x28), ("max", 0x28),
    ("7", 0x28), ("lz4f", 4), ("lz4f.9", 4), ("lz4f.max", 4), ("none", 0xF9)])
def test_each_compression_spelling(bootpkg, how, magic):
    files = {"a": b"text " * 50000}
    result = bootpkg.assemble("--files", bootpkg.tree("f", files), "--compress", how)
    assert read_items(result)[0][3][0] == magic and files_in(result) == files


def test_the_number_of_cores_makes_no_difference(capped):
    if len(os.sched_getaffinity(0)) < 2:
        pytest.skip("only one core is available")
    rng = random.Random(1)
    capped.tree("f", {f"{i}": bytes(rng.choices(range(16), k=300000)) * 3 for i in range(20)})
    capped("assemble", "-o", "one.zbi", "--files", "f",
           prefix=["taskset", "-c", str(min(os.sched_getaffinity(0)))])
    assert capped.assemble("--files", "f") == capped.read("one.zbi")


def test_index_forms(bootpkg):
    package = Package("a")
    lines, as_json = {INDEX: f"a/0={package.hash}\n".encode()}, {"pkg_map": {"a": package.hash}}
    for form, expected in [("lines", lines), ("both", lines | as_json), ("pkg_map", as_json)]:
        files = files_in(bootpkg.assemble("--package", package.archive(), "--index", form))
        assert {path: json.loads(data) if path == "pkg_map" else data
                for path, data in files.items() if not path.startswith("blob/")} == expected
        assert "meta/package" in bootpkg("ls", "out.zbi", "fuchsia-boot:///a")
    files = files_in(bootpkg.assemble("out.zbi", "--package", Package("b").archive()))
    assert INDEX not in files and list(json.loads(files["pkg_map"])) == ["a", "b"]


def test_subpackages_are_followed_and_not_indexed(bootpkg):
    leaf = bootpkg.package("leaf", {"x": "leaf"})
    top = bootpkg.package("top", {}, "--subpackage", bootpkg.package("mid", {}, "--subpackage",
                                                                     leaf))
    assert files_in(bootpkg.assemble("--package", top))[INDEX].count(b"\n") == 1
    assert bootpkg("cat", "out.zbi", "fuchsia-boot:///top", "mid", "leaf#x") == "leaf"
    bootpkg.package("leaf", {"x": "changed"})
    assert "subpackage 'leaf' should be" in bootpkg.refuses("assemble", "-o", "x", "--package", top)


def write_manifest(bootpkg, package, /, **changes):
    sources = {"meta/": package.meta_far, **package.contents}
    blobs = [{"path": path, "merkle": merkle(data), "size": len(data), "source_path": f"b/{i}"}
             for i, (path, data) in enumerate(sources.items())]
    bootpkg.tree("far/b", {str(i): data for i, data in enumerate(sources.values())})
    return bootpkg.write("far/m.json", json.dumps({
        "version": "1", "package": {"name": package.name, "version": "0"}, "blobs": blobs,
        "blob_sources_relative": "file", "unknown": [], **changes}))


def test_every_blob_is_checked_against_its_manifest(bootpkg):
    package = Package("a", {"x": "right", "y": "right"})

    def refusal(**changes):
        path = write_manifest(bootpkg, package, **changes)
        for name, data in sources.items():
            bootpkg.write(name, data)
        message = bootpkg.refuses("assemble", "-o", "no.zbi", "--package", path)
        assert not (bootpkg.folder / "no.zbi").exists()
        return message
    assert files_in(bootpkg.assemble("--package", write_manifest(bootpkg, package))) == boot_files(
        [package])
    blobs = json.loads(bootpkg.read("far/m.json"))["blobs"]
    sources = {}
    assert "is missing" in refusal(blobs=blobs[:1])
    assert "'meta/'" in refusal(blobs=blobs[1:])
    assert "'blobs[0].size' must be a whole number" in refusal(blobs=[blobs[0] | {"size": "1"}])
    assert "delivery blobs" in refusal(delivery_blob_type=1)
    assert "b/0: No such file" in refusal(blob_sources_relative="working_dir")
    assert "reserved" in refusal(package={"name": "update", "version": "0"})
    sources = {"far/b/2": "wrong"}
    assert f"far/b/2 (y in far/m.json): blob {merkle('right')} does not match" in refusal()
    sources = {"far/b/1": "longer"}
    assert "has 6 bytes, but the manifest says 5" in refusal()
    sources = {"far/b/1": b"\xfc\x1a\xb1\x0b compressed"}
    assert "is a delivery blob" in refusal()
    assert "a meta.far lacks" in bootpkg.refuses("assemble", "-o", "x", "--package", "far/b/0")
    assert "does not match" in bootpkg.refuses("assemble", "-o", "x", "--package",
                                               package.archive().replace(b"right", b"wrong"))


def test_input_zbis_are_merged_and_stay_bootable(bootpkg):
    a, b, c = (Package(name, {"x": name}) for name in "abc")
    others = [item(b"CMDL", "old=1"), item(b"????", "odd", extra=5, flags=0x100)]
    first = zbi(others[0], bootfs_item(bootfs(boot_files([a], {"one": "1"})), "lz4"), others[1])
    storage = item(b"KSTR", "private", 7)
    second = zbi(KERNEL, storage, bootfs_item(bootfs(boot_files([b], {"one": "1"})), "zstd"))
    result = bootpkg.assemble(first, second, bootfs({"raw": "r"}), "--package", c.archive(),
                              "--cmdline", "x=1", "--cmdline", "y=2")
    assert [whole for *_, whole in read_items(result)[:-1]] == [
        KERNEL, storage, *others, item(b"CMDL", "x=1 y=2\0")]
    assert files_in(result) == boot_files([a, b, c], {"one": "1", "raw": "r"})
    assert bootpkg.assemble(zbi(others[0], KERNEL)) == zbi(KERNEL, others[0])


def test_conflicts_name_both_sources_unless_replaced(bootpkg):
    old, new = Package("p", {"x": "old", "y": "kept"}), Package("p", {"x": "new", "y": "kept"})
    bootpkg.tree(".", {"old.zbi": image([old], {"f": "old"}), "new.far": new.archive(),
                       "file/f": "new", "dir/f/g": "new", "k1.zbi": zbi(KERNEL),
                       "k2.zbi": zbi(item(b"KRN8", bytes(16)))})
    for first, *rest, expected in [
            ("old.zbi", "--package", "new.far", boot_files([new], {"f": "old"})),
            ("old.zbi", "--files", "file", boot_files([old], {"f": "new"})),
            ("old.zbi", "--files", "dir", boot_files([old], {"f/g": "new"})),
            ("k1.zbi", "k2.zbi", None)]:
        message = bootpkg.refuses("assemble", "-o", "x", first, *rest)
        assert first in message and rest[-1] in message and "--replace" in message
        result = bootpkg.assemble(first, *rest, "--replace")
        assert files_in(result) == expected if expected else result == bootpkg.read("k2.zbi")


def test_damaged_inputs(bootpkg):
    package = Package("p", {"x": "contents"})
    bad_crc = flipped(image([package]), 60)
    assert "--ignore-crc" in bootpkg.refuses("assemble", "-o", "x", bad_crc)
    assert files_in(bootpkg.assemble(bad_crc, "--ignore-crc")) == boot_files([package])
    damaged = image([package], damage("contents"))
    assert merkle("contents") in bootpkg.refuses("assemble", "-o", "x", damaged)
    repaired = bootpkg.assemble(damaged, "--replace", "--package", package.archive())
    assert files_in(repaired) == boot_files([package])
    assert "255 bytes" in bootpkg.refuses("assemble", "-o", "x", "--files",
                                          bootpkg.tree("long", {"a" * 200 + "/" + "b" * 55: ""}))


def test_config(bootpkg):
    package = Package("a")
    bootpkg.tree("product", {"k.zbi": zbi(KERNEL), "a.far": package.archive(), "f": "f"})
    bootpkg.write("product/c.json5", """
        // A comment, with a "quote.
        { kernel: { path: "k.zbi", args: ["a=1", 'b=//\\'"2',], clock_backstop: 0 }, /* another */
          "bootfs_packages": ["product/a.far"], board_name /* c */ : "x", qemu_kernel: null,
          bootfs_files: [{source: "f", destination: "data/f"},], boot_args: ["c=3", "d=4"],
        } // the end""")
    warning = bootpkg.run("assemble", "-o", "out.zbi", "--config", "product/c.json5").stderr
    assert b"not acted on: board_name, qemu_kernel, kernel.clock_backstop" in warning
    result = bootpkg.read("out.zbi")
    first_two = [whole for *_, whole in read_items(result)[:2]]
    assert first_two == [KERNEL, item(b"CMDL", "a=1 b=//'\"2\0")]
    assert files_in(result) == boot_files([package], {
        "data/f": "f", "config/additional_boot_args": "c=3\nd=4\n"})
    for text, message in [(b'{\n"a" 1}', "line 2: not valid JSON"), (b"{} {}", "not valid JSON"),
                          (b"{a: {a: 1}, 'a': 2}", 'key "a" is given twice'), (b"{}", "nothing"),
                          (zbi(), "this is a ZBI"),
                          (b"[]", "must be an object"), (b'{boot_args: "a"}', "must be an array"),
                          (b"{bootfs_files: [{source: 'f'}]}", "'bootfs_files[0].destination' is")]:
        assert message in bootpkg.refuses("assemble", "-o", "x", "--config", text)


@pytest.mark.parametrize("name",
                         ["plain", "a b", "a#b", "a$b", "a:b", "é", "a\\ b", "a\\b", "a%b=c",
                          "a\nb", "a*b", "a'b", "a\\", "a;b"])
def test_ninja_reads_the_depfile_for_any_name(bootpkg, name):
    bootpkg.write(f"f/{name}", "1")
    bootpkg.write("build.ninja", f"""rule assemble
  command = {BUILD}/bootpkg assemble -o $out --files f --depfile out.d
  depfile = out.d
build out.zbi: assemble
""")

    def rebuilds():
        return "no work to do" not in output_of("ninja", cwd=bootpkg.folder)
    assert rebuilds()
    assert rebuilds() == any(byte in name for byte in "\n*';") or name.endswith("\\")
    bootpkg.write(f"f/{name}", "2")
    os.utime(bootpkg.folder / "f" / name, (time.time() + 5,) * 2)
    assert rebuilds() and files_in(bootpkg.read("out.zbi")) == {name: b"2"}


def test_a_failure_or_an_interrupt_leaves_the_old_file_whole(bootpkg):
    bootpkg.tree(".", {"out/old.zbi": "old", "f/big": random.Random(1).randbytes(300000)})
    command = ["assemble", "-o", "out/old.zbi", "--files", "f"]

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100000, 100000))
    assert "cannot write out/old.zbi" in bootpkg.refuses(*command, preexec_fn=small_disk)
    assert "absent/x.d" in bootpkg.refuses(*command, "--depfile", "absent/x.d")

    os.mkfifo(bootpkg.folder / "stall")  # opening it blocks, after the image is staged
    with subprocess.Popen([bootpkg.program, *command, "--depfile", "stall"],
                          cwd=bootpkg.folder) as process:
        while len(os.listdir(bootpkg.folder / "out")) < 2 and process.poll() is None:
            time.sleep(0.01)
        process.terminate()
    assert process.returncode == -signal.SIGTERM
    assert files_below(bootpkg.folder / "out") == {"old.zbi": b"old"}


def test_equal_bytes_are_stored_once(bootpkg):
    result = bootpkg.assemble("--files", bootpkg.tree("f", {"a": "same", "b": "same"}),
                              "--package", Package("p", {"c": "same"}).archive())
    files = read_bootfs(unpack_bootfs(result))
    assert files["a"] == files["b"] == files[f"blob/{merkle('same')}"]


def test_outputs_are_never_inputs(bootpkg):
    command = ["assemble", "-o", "f/out.zbi", "--files", bootpkg.tree("f", {"a": "a"}), "--depfile"]
    for _ in range(2):
        bootpkg(*command, "f/out.d")
        assert list(files_in(bootpkg.read("f/out.zbi"))) == ["a"]
    for taken in ["f/out.zbi"], ["./in.zbi", bootpkg.write("in.zbi", zbi())]:
        assert "the depfile cannot also be" in bootpkg.refuses(*command, *taken)
    assert b"no comment" in bootpkg.run("assemble", "-o", "x", "--files", b"# b=f/a").stderr


@pytest.mark.parametrize("how", ["zstd", "lz4f"])
def test_a_pipe_gets_the_bytes_of_a_file_that_is_written_in_steps(bootpkg, how):
    files = {"a": random.Random(1).randbytes(3 << 20)}
    options = [zbi(KERNEL), "--files", bootpkg.tree("f", files), "--compress", how]
    result = bootpkg.assemble(*options)
    assert bootpkg.run("assemble", "-o", "-", *options).stdout == result
    assert files_in(result) == files
