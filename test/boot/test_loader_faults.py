"""Whatever the firmware or a Linux or Multiboot loader gets wrong, the last line names it."""

import pytest
from boot_loader import (MACHINES, MIB, RAM_SIZE, SMALL_IMAGE, Loader, assert_fails, console_of,
                         mem_config, passed)
from images import flipped, image, patched
from paths import BUILD

RAM = 0x40000000


@pytest.fixture
def arm(tmp_path):
    return Loader("arm64", tmp_path)


def just_past_the_file():
    return 2 * MIB + ((BUILD / "arm64/Image").stat().st_size + 4095) // 4096 * 4096


def reservation(base, flag=""):
    return f"""reserved-memory {{ #address-cells = <2>; #size-cells = <2>; ranges;
               it {{ reg = <0 {RAM + base} 0 {MIB}>; {flag} }}; }};"""


@pytest.mark.parametrize("feature, cause", [("nx", "no NX"), ("lm", "no long mode"),
                                            ("sse2", "no SSE2"), ("tsc", "no TSC")])
def test_a_missing_x64_feature(feature, cause):
    assert_fails(console_of([*MACHINES["x64"].split(), "-cpu", f"max,-{feature}", "-kernel",
                             BUILD / "x64/bootpkg.bin", "-initrd", BUILD / "x64/demo.zbi"]), cause)


@pytest.mark.parametrize("name", ["bootpkg.bin", "bootpkg.x64"])
def test_the_kernels_own_name_is_no_option(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).symlink_to(BUILD / "x64/bootpkg.bin")
    qemu = [*MACHINES["x64"].split(), "-kernel", name, "-initrd", BUILD / "x64/demo.zbi"]
    passed(console_of(qemu))
    assert_fails(console_of([*qemu, "-append", "bootpkg.verfy=all"]), "no option bootpkg.verfy")


def test_a_missing_arm64_feature(arm):
    assert_fails(arm.linux_style(qemu="-cpu max,vfp=off,neon=off,sve=off,sme=off"), "SIMD")


@pytest.mark.parametrize("level, machine, mmu", [
    (1, "virt", True), (2, "virtualization=on", True), (3, "secure=on", False)])
def test_any_level_will_do_and_the_mmu_may_be_on(arm, level, machine, mmu):
    assert f"at EL{level}" in passed(arm.linux_style(qemu=f"-machine {machine}", quirk=mmu))


@pytest.mark.parametrize("offset", [4, 0xFFC])
def test_a_misaligned_image_moves_itself(arm, offset):
    assert "loaded at 0x40201000" in passed(arm.linux_style(kernel_at=2 * MIB + offset))


def test_what_overlaps_is_named(arm):
    assert_fails(arm.linux_style(zbi_at=just_past_the_file()), "the ZBI", "overlaps the kernel")
    assert_fails(arm.linux_style(tree_at=just_past_the_file()),
                 "the device tree", "overlaps the kernel")
    assert_fails(arm.linux_style(tree_at=65 * MIB, zbi_size=2 * MIB),
                 "the ZBI", "overlaps the device tree")
    assert_fails(arm.linux_style(nodes=reservation(64 * MIB, "no-map;")),
                 "the ZBI", "overlaps reserved memory")


def test_a_loader_may_reserve_what_it_loaded(arm):
    """As U-Boot does."""
    passed(arm.linux_style(nodes=reservation(2 * MIB),
                           reservations=f"/memreserve/ {RAM + 64 * MIB} {MIB};"))


@pytest.mark.parametrize("start, end, cause", [
    (16, 256, "the kernel"), (0, 16, "the device tree"), (0, 64, "the ZBI")])
def test_what_lies_outside_memory_is_named(arm, start, end, cause):
    assert_fails(arm.linux_style(memory=[(RAM + start * MIB, (end - start) * MIB)]),
                 f"FAIL {cause}", "outside the memory")


def test_a_wrong_device_tree(arm):
    assert_fails(arm.linux_style(memory=[]), "describes no memory")
    assert_fails(arm.linux_style(tree_at=32 * MIB + 4), "the device tree", "not aligned")
    assert_fails(arm.linux_style(zbi_size=-8), "ends before it starts")
    assert_fails(arm.linux_style(zbi_size=len(SMALL_IMAGE) - 8), "truncated")
    assert_fails(arm.linux_style(nodes="last {};", change=lambda tree: patched(
        tree, tree.index(b"last") - 4, b"junk")), "the device tree is damaged")


def test_a_wrong_multiboot_loader(tmp_path):
    pc, size = Loader("x64", tmp_path), (BUILD / "x64/bootpkg.bin").stat().st_size
    assert_fails(pc.multiboot_style(magic=0x36D76289), "Multiboot 1", "0x36d76289")
    assert_fails(pc.multiboot_style(zbi_at=2 * MIB + size), "the ZBI", "overlaps the kernel")
    assert_fails(pc.multiboot_style(ranges=[(0, RAM_SIZE, 1), (2 * MIB, 4096, 2)]),
                 "the kernel", "overlaps reserved memory")


def test_memory_that_is_not_there(arm, tmp_path):
    assert_fails(arm.linux_style(memory=[(RAM, 2 * RAM_SIZE)]), "not there, at 0x50000000")
    assert_fails(Loader("x64", tmp_path).zircon_style(mem_config((0, 2 * RAM_SIZE, 1))),
                 "not there, at 0x10000000")


def test_memory_that_wraps_round(arm, tmp_path):
    """Two banks share one file, as when the firmware takes a DRAM for twice its size."""
    banks = "".join(f" -object memory-backend-file,id=m{i},size=256M,share=on,"
                    f"mem-path={tmp_path}/bank -numa node,memdev=m{i}" for i in range(2))
    assert_fails(arm.linux_style(memory=[(RAM, 2 * RAM_SIZE)], qemu="-m 512" + banks),
                 "not there: 0x50000000 is 0x40000000 again")


def test_a_bootfs_that_was_cut_short_is_not_blamed_on_its_maker(machine_for):
    whole = image([], {"a": bytes(range(256)) * 99}, codec="zstd")
    machine_for("arm64").fails(flipped(whole[:-64] + bytes(64), 60), "did not arrive whole")
