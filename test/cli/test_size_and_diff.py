import json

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


def test_diff_compares_contents_not_their_packing(bootpkg):
    package = Package("a", {"x": "contents"})
    reordered = bootfs(sorted(boot_files([package]).items(), reverse=True))
    assert bootpkg("diff", image([package], codec="zstd"), reordered) == ""
    damaged = image([package], damage("contents"))
    assert merkle("contents") in bootpkg("diff", image([package]), damaged, status=1)
