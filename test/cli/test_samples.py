"""Every file that upstream's tools made gives its right answer."""

import json

import pytest
from configs import kind
from images import Package, files_in, image, read_bootfs, read_items, unpack_bootfs
from manifests import Encoded, manifest, string, table, union, vector
from paths import expected_components, files_below


def test_packaged_image(bootpkg, samples):
    path = samples / "packaged/packaged.zbi"
    for urls, root, binary in expected_components():
        found = bootpkg.json("resolve", path, *urls, "--verify", "all")
        assert (found["package_hash"], found["binary"]) == (root, binary)
    uart = bootpkg.json("resolve", path, "fuchsia-boot:///uart#meta/uart.cm")
    assert (uart["args"], uart["config_values"]) == (["--baud", "115200"], "meta/uart.cvf")
    assert "12 blobs, 5 packages" in bootpkg("verify", path)
    findings = bootpkg.json("check", path, status=1)["findings"]
    assert {f["message"].split(": ")[-1] for f in findings if f["severity"] == "error"} == {
        "not an ELF file"}


def test_real_manifest_and_config_values(bootpkg, samples):
    folder = samples / "manifests"
    package = Package("a", {"meta/a.cm": (folder / "activity.cm").read_bytes()})
    found = bootpkg.json("resolve", image([package]), "fuchsia-boot:///a#meta/a.cm")
    assert (found["runner"], found["binary"], found["children"]) == ("elf", "bin/activity", [])

    values = (folder / "aml-uart.cvf").read_bytes()
    for checksum, layout, status in (values[-32:], 1, 0), (bytes(32), 1, 1), (values[-32:], 2, 1):
        field = table({1: string("key"), 2: kind(layout)})
        schema = table({1: vector([field]), 2: union(1, Encoded(checksum)),
                        3: union(1, string("meta/a.cvf"))})
        root = Package("root", {"meta/root.cm": manifest(schema=schema), "meta/a.cvf": values})
        bootpkg("check", image([root]), status=status)


def test_merkle_roots(bootpkg, samples):
    folder = samples / "upstream-tools"
    rows = [line.split(" - ") for line in (folder / "merkleroots.txt").read_text().splitlines()]
    for backend in bootpkg.lines("hash", "--list-backends"):
        printed = bootpkg.lines("hash", "--backend", backend, *(p for _, p in rows), cwd=folder)
        assert printed == [f"{root}  {path}" for root, path in rows]


@pytest.mark.parametrize("name", ["bugreport", "wlanif"])
def test_real_meta_far(bootpkg, samples, name):
    path = samples / f"fuchsia/far/{name}_meta.far"
    blobs = json.loads((samples / f"fuchsia/far/{name}_blobs.json").read_text())
    roots = {blob["path"]: blob["merkle"] for blob in blobs}
    assert roots.pop("meta/") in bootpkg("verify", path)
    assert dict(line.split("=") for line in bootpkg.lines("cat", path, "meta/contents")) == roots


@pytest.mark.parametrize("name", [
    "bootfs-none.zbi", "bootfs-none-nocrc.zbi", "bootfs-none-noempty.zbi", "bootfs-zstd.zbi",
    "bootfs-lz4f.zbi", "bootable-x64.zbi", "plain.far", "pkg/sample-0.far"])
def test_extracts_the_input_tree(bootpkg, samples, name):
    path = samples / "upstream-tools" / name
    expected = files_below(samples / "upstream-tools/input/tree")
    warnings = bootpkg.run("extract", path, "-o", "out").stderr
    found = files_below(bootpkg.folder / "out")
    assert sorted(bootpkg.lines("ls", path)) == sorted(found)
    if "noempty" in name:
        del expected["empty"]
    assert {p: data for p, data in found.items() if not p.startswith("meta/")} == expected
    has_bad_crc = name == "bootfs-none.zbi"
    assert (b"bad CRC" in warnings) == has_bad_crc
    bootpkg.run("verify", path, status=has_bad_crc)


def test_raw_bootfs_and_hard_links(bootpkg, samples):
    bootpkg("extract", samples / "fuchsia/bootfs/basic.bootfs.uncompressed", "-o", "out")
    assert files_below(bootpkg.folder / "out") == files_below(samples / "fuchsia/bootfs/input")
    bootpkg("extract", samples / "upstream-tools/bootfs-none-shared.zbi", "-o", "links")
    assert (bootpkg.folder / "links/a").samefile(bootpkg.folder / "links/b")


def test_small_zbis(bootpkg, samples):
    folder = samples / "fuchsia/zbi"
    for name in "zstd", "lz4f":
        assert bootpkg.lines("ls", folder / f"{name}.zbi") == [f"{name}_1", f"{name}_2"]
    for path in folder.glob("*.zbi"):
        bootpkg.run("verify", path, status=path.name == "bad-crc-item.zbi")


def test_items_json_is_upstreams(bootpkg, samples):
    answers = list(samples.glob("**/*.zbi.json"))
    assert len(answers) == 7
    for answer in answers:
        expected, path = json.loads(answer.read_text()), answer.with_suffix("")
        for row, (_, extra, flags, payload, whole) in zip(expected, read_items(path.read_bytes())):
            # These answers were written before compression, and describe no file. Upstream's
            # `zbi` reading the file gives its stored size and CRC.
            if flags & 1:
                assert row["size"] == extra
                row.update(size=len(payload), uncompressed_size=extra,
                           crc32=int.from_bytes(whole[28:32], "little"))
        assert bootpkg.json("items", path) == expected


def test_meta_far_is_byte_for_byte_upstreams(bootpkg, samples):
    folder = samples / "upstream-tools"
    bootpkg("package", "input/pkg.manifest", "--name", "sample", "-o", bootpkg.folder, cwd=folder)
    assert bootpkg.read("meta.far") == (folder / "pkg/meta.far").read_bytes()

    def rows(text):
        return [(b["path"], b["merkle"], b["size"]) for b in json.loads(text)["blobs"]]
    assert rows(bootpkg.read("package_manifest.json")) == rows(
        (folder / "pkg/package_manifest.json").read_text())


def test_assembles_as_upstream_does(bootpkg, samples):
    folder, out = samples / "upstream-tools", bootpkg.folder / "out.zbi"
    theirs = read_bootfs(unpack_bootfs((folder / "bootfs-zstd.zbi").read_bytes()))
    bootpkg("assemble", "-o", out, "--files", "input/files.manifest", cwd=folder)
    assert list(files_in(out.read_bytes()).items()) == [(p, d) for p, (_, d) in theirs.items()]

    bootpkg("assemble", "-o", out, "--package", "pkg/package_manifest.json", cwd=folder)
    from_manifest = out.read_bytes()
    assert bootpkg.assemble("--package", folder / "pkg/sample-0.far") == from_manifest
    assert (folder / "pkg/meta.far.merkle").read_text() in bootpkg("ls", out)

    bootable = folder / "bootable-x64.zbi"
    merged = bootpkg.assemble("--package", folder / "pkg/sample-0.far", bootable)
    assert read_items(merged)[:2] == read_items(bootable.read_bytes())[:2]
