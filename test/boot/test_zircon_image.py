"""What `boot --zircon` makes of a kernel and an image."""

from images import Package, bootfs, bootfs_item, image, item, read_items, zbi
from manifests import manifest

KERNEL = item(b"KRNL", bytes(64))
FILES = bootfs_item(bootfs({"bin/first": "code"}), "zstd")
ROOT = image([Package("root", {"meta/root.cm": manifest()})])


def product(zircon, words):
    """One ZBI with a real kernel, options and packages."""
    path = zircon.folder / "product.zbi"
    kernel = zircon.kernel_options[1].read_bytes()
    path.write_bytes(zbi(kernel[32:], item(b"CMDL", words), ROOT[32:]))
    zircon.kernel_options[1] = path
    return path


def test_an_item_of_both_the_kernel_and_the_image_is_taken_once(stand_in):
    shared = KERNEL, item(b"KSTR", "packed"), item(b"KDRV", "uart"), item(b"CMDL", "a=1\0")
    whole = zbi(*shared, FILES)
    stand_in.boot("", kernel=whole, image=whole)
    once = stand_in.initrd
    assert once[32:].startswith(b"".join(shared)) and len(read_items(once)) == len(shared) + 2
    stand_in.boot("", kernel=zbi(*shared), image=whole)
    assert stand_in.initrd == once


def test_one_zbi_as_both_boots(zircon):
    console = zircon.passes(product(zircon, "bootpkg.verify=meta"))
    assert "policy 'meta'" in console and console.count("bootpkg.verify=meta") <= 1


def test_userboot_root_is_emptied_after_each_place_that_sets_it(stand_in):
    stand_in.boot("", "--cmdline=userboot.root=b",
                  image=zbi(item(b"CMDL", "userboot.root=a"), FILES))
    words = b"".join(each[3] for each in read_items(stand_in.initrd) if each[0] == b"CMDL")
    assert words.startswith(b"userboot.root=a\0") and words.endswith(b" userboot.root=\0")
    assert stand_in.cmdline.endswith("userboot.root=b userboot.root=")


def test_the_manager_starts_whatever_userboot_root_is(zircon):
    zircon.passes(ROOT, "--cmdline=userboot.root=pkg/other")
    zircon.passes(product(zircon, "userboot.root=pkg/bootsvc"))


def test_with_no_manager_nothing_is_added(stand_in):
    whole = zbi(KERNEL, item(b"CMDL", "userboot.root=a\0"), FILES, bootfs_item(bootfs({"b": ""})))
    for kernel, given in (whole, whole), (zbi(KERNEL), whole), (whole, None):
        assert stand_in.boot("up\n", "--no-manager", "--expect=up", "--cmdline=userboot.root=b",
                             kernel=kernel, image=given) == "PASS"
        assert stand_in.initrd == whole
        assert stand_in.cmdline == "kernel.serial=legacy userboot.root=b"


def test_with_no_manager_a_raw_bootfs_becomes_an_item(stand_in):
    files = bootfs({"bin/first": "code"})
    stand_in.boot("", "--no-manager", image=files)
    assert stand_in.initrd == zbi(KERNEL, bootfs_item(files))
    assert "no --expect" in stand_in.warnings


def test_with_no_manager_the_images_own_first_process_runs(zircon):
    data = image([], {"pkg/a/bin/first": zircon.built("startup")})
    options = ["--no-manager", "--cmdline=userboot.root=pkg/a userboot=bin/first",
               "--cmdline=userboot.next=bin/first"]
    assert "manager: " not in zircon.passes(data, *options, "--expect=handles: ")
    zircon.fails(data, "a critical process died", *options, "--expect=absent")
