import json
import os
import pty
import xml.etree.ElementTree as xml
from itertools import combinations

import pytest
from images import INDEX, Package, boot_files, bootfs, bootfs_item, damage, image, item, merkle, zbi

SHARED = "s" * 1000


def test_size(bootpkg):
    sub = Package("sub", {"lib": SHARED})
    a, b = Package("a", {"x": "own", "y": "own", "lib": SHARED}, [sub]), Package("b", {"l": SHARED})
    files = boot_files([a, b], {"link": SHARED, "plain": "12345"})
    report = bootpkg.json("size", bootfs(files))
    assert [(p["name"], p["parent"], p["own_bytes"], p["shared_bytes"])
            for p in report["packages"]] == [("a", None, len(a.meta_far) + 3, 1000),
                                             ("b", None, len(b.meta_far), 1000),
                                             ("sub", "a", len(sub.meta_far), 1000)]
    assert (report["saved_bytes"], report["other_bytes"]) == (2000, 5 + len(files[INDEX]))

    blobs = json.dumps([{"merkle": merkle(SHARED).upper()}, {"merkle": merkle("?")}]).encode()
    report = bootpkg.json("size", bootfs(files), "--against", blobs, bootpkg.package("p", {
        "z": "own"}))
    assert report["blobfs_bytes"] == 1003 and len(report["blobfs_blobs"]) == 2
    assert merkle(SHARED) in bootpkg("size", bootfs(files), "--against", blobs)


def test_diff(bootpkg):
    def version(text, *packages, files=()):
        sub = Package("sub", {"deep": text})
        top = Package("top", {"same": "same", "file": text, f"only-{text}": ""}, [sub])
        return zbi(item(b"CMDL", text), bootfs_item(bootfs(boot_files([top, *packages], files))))
    old, new = version("old", Package("gone"), files={"f": "1"}), version("new", Package("come"))
    report = bootpkg.json("diff", old, new, status=1)

    def summary(key):
        return {(row["change"], row.get("package"), row["name"]) for row in report[key]}
    assert summary("items") == {("changed", None, "CMDLINE"), ("changed", None, "BOOTFS")}
    assert summary("packages") == {("changed", None, "top"), ("changed", "top", "sub"),
                                   ("added", None, "come"), ("removed", None, "gone")}
    assert {row for row in summary("files") if not row[2].startswith("meta/")} == {
        ("removed", None, "f"), ("changed", None, INDEX), ("changed", "top", "file"),
        ("added", "top", "only-new"), ("removed", "top", "only-old"), ("changed", "sub", "deep")}
    assert "changed  file     deep (in sub)" in bootpkg.lines("diff", old, new, status=1)


def test_diff_says_by_how_many_bytes(bootpkg):
    old = Package("a", {"grows": "1", "twin": "1", "goes": "22", "lost": "there"})
    new = Package("a", {"grows": "1" * 5001, "twin": "1", "lost": "missing"})
    before = boot_files([old], {"plain": "1234"})
    after = boot_files([new, Package("b")], {"plain": "123", f"blob/{merkle('missing')}": None})
    images = zbi(bootfs_item(bootfs(before), "zstd")), bootfs(after)
    lines = bootpkg.lines("diff", *images, status=1)
    assert {f"changed  item     BOOTFS  +{len(bootfs(after)) - len(bootfs(before))} bytes",
            "changed  package  a  +4994 bytes",
            f"added    package  b  +{len(Package('b').meta_far)} bytes",
            "changed  file     plain  -1 byte", "changed  file     grows (in a)  +5000 bytes",
            "removed  file     goes (in a)  -2 bytes", "changed  file     lost (in a)"} < set(lines)
    sizes = {row["name"]: (row["before_bytes"], row["after_bytes"])
             for row in bootpkg.json("diff", *images, status=1)["files"]}
    assert (sizes["grows"], sizes["goes"], sizes["lost"]) == ((1, 5001), (2, None), (5, None))


@pytest.mark.parametrize("before, after, words", [
    (["a=1 b c=3\0"], ["a=2\tb", "c=3 d\n"], ["removed a=1", "added a=2", "added d"]),
    (["a a"], ["a"], ["removed a"]), ([], ["a"], ["added a"]),
    (["a=1 a=2 b"], ["b a=2 a=1"], ["moved a=1"]), (["a b"], ["b  a"], [])])
def test_diff_says_which_words_of_the_command_line(bootpkg, before, after, words):
    images = [zbi(*(item(b"CMDL", text) for text in texts)) for texts in (before, after)]
    rows = [line.split() for line in bootpkg.lines("diff", *images, status=1)]
    assert [f"{row[0]} {row[2]}" for row in rows if row[1] == "word"] == words
    assert [f"{row['change']} {row['name']}"
            for row in bootpkg.json("diff", *images, status=1)["words"]] == words


def test_diff_compares_contents_not_their_packing(bootpkg):
    package = Package("a", {"x": "contents"})
    reordered = bootfs(sorted(boot_files([package]).items(), reverse=True))
    assert bootpkg("diff", image([package], codec="zstd"), reordered) == ""
    damaged = image([package], damage("contents"))
    assert merkle("contents") in bootpkg("diff", image([package]), damaged, status=1)


def on_a_terminal(bootpkg, *words, locale):
    terminal, child_side = pty.openpty()
    bootpkg.run(*words, stdout=child_side, env=os.environ | {"LC_ALL": locale})
    os.close(child_side)
    with open(terminal, "rb", buffering=0) as screen:
        text = b""
        while b"as stored" not in text:
            text += screen.read(4096)
    return text.decode().splitlines()


def test_size_on_a_terminal_is_largest_first_with_bars(bootpkg):
    shared = "s" * (1 << 20)
    data = image([Package("a", {"lib": shared}), Package("b", {"x": "x" * (3 << 20)}),
                  Package("c", {"lib": shared, "y": "y" * (1 << 20)})], {"plain": "p" * 2000})
    lines = on_a_terminal(bootpkg, "size", data, locale="C")
    assert [line.split() for line in lines[1:4]] == [
        ["3.0", "MiB", "-", "#" * 22, "b"], ["2.0", "MiB", "1.0", "MiB", "#" * 8 + "=" * 7, "c"],
        ["1.0", "MiB", "1.0", "MiB", "=" * 8, "a"]]
    assert lines[4].startswith("   2.2 KiB") and lines[7].endswith("b: x")
    assert "█" * 22 in on_a_terminal(bootpkg, "size", data, locale="C.UTF-8")[1]
    piped = bootpkg.lines("size", data)
    assert piped[0] == "         OWN        SHARED  PACKAGE"
    assert piped[1].split()[1:] == [str(1 << 20), "a"]


def tiles_of(svg):
    """From each leaf's first line of tooltip to its class and its box."""
    return {group.findtext("{*}title").splitlines()[0]:
            (rect.get("class"), *(float(rect.get(key)) for key in ("x", "y", "width", "height")))
            for group in xml.fromstring(svg).iterfind("{*}g/{*}g")
            for rect in group.iterfind("{*}rect")}


def test_the_treemap_is_in_proportion_and_marks_what_is_shared(bootpkg):
    shared, odd = "s" * 200_000, '<b>&"\x1b\ufffe'
    data = image([Package("a", {"lib": shared, "big": "b" * 400_000, "empty": ""}),
                  Package("b", {"lib": shared, odd: "o" * 100_000})], {"plain": "p" * 300_000})
    assert bootpkg("size", data, "--svg", "map.svg") == bootpkg("size", data)
    svg = bootpkg.read("map.svg")
    assert bootpkg.run("size", data, "--svg", "-").stdout == svg
    tiles = tiles_of(svg)
    escaped = '<b>&"\\x1b\\xef\\xbf\\xbe'
    assert escaped in [text.text for text in xml.fromstring(svg).iterfind(".//{*}text")]
    scale = tiles["a: big"][3] * tiles["a: big"][4] / 400_000
    for name, kind, size in [("a: lib", "shared", 100_000), ("b: lib", "shared", 100_000),
                             (f"b: {escaped}", "own", 100_000), ("/boot/plain", "other", 300_000)]:
        assert tiles[name][0] == kind
        assert tiles[name][3] * tiles[name][4] == pytest.approx(size * scale, rel=0.05)
    for (_, x, y, w, h), (_, left, top, width, height) in combinations(tiles.values(), 2):
        assert min(x + w - left, left + width - x, y + h - top, top + height - y) < 0.02


def test_treemaps_of_odd_images(bootpkg):
    assert tiles_of(bootpkg("size", bootfs({"empty": ""}), "--svg", "-")) == {}
    files = {f"{'é漢x' * (i % 30)}{i}": str(i) * (1 + i ** 4 // 50_000) for i in range(200)}
    assert len(tiles_of(bootpkg("size", bootfs(files), "--svg", "-"))) == 200
    assert "it is an input" in bootpkg.refuses("size", bootfs({}), "--svg", "input1")
    bootpkg.refuses("size", bootfs({}), "--svg", "-", "--json", status=2)
