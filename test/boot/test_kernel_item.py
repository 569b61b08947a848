"""The harness as a ZBI's kernel item, started by Zircon's boot protocol."""

import struct

import pytest
from boot_loader import (MIB, PL011, RAM_SIZE, SMALL_IMAGE, Loader, added, assert_fails,
                         device_tree, mem_config, passed, uart)
from images import item, patched, read_items, zbi
from paths import BUILD, output_of

TREE = struct.pack("<I", 0xD00DFEED)


@pytest.fixture
def pc(tmp_path):
    return Loader("x64", tmp_path)


@pytest.fixture
def arm(tmp_path):
    return Loader("arm64", tmp_path)


@pytest.fixture(params=["x64", "arm64"])
def loader(request, tmp_path):
    return Loader(request.param, tmp_path)


def test_it_runs_anywhere_and_keeps_out_of_what_is_reserved(loader):
    ram = loader.ram
    memory = mem_config((ram, RAM_SIZE, 1), (ram + 128 * MIB, 64 * MIB, 3), (1 << 38, MIB, 2))
    nvram = added(b"NVLL", struct.pack("<2Q", ram + 224 * MIB, 32 * MIB))
    sloppy = patched(added(b"CMDL", "bootpkg.verify=all"), 28, bytes(4))
    discarded = patched(item(b"KRNL", "old"), 0, b"SKIP")
    console = passed(loader.zircon_style(memory, nvram, loader.console, sloppy, discarded,
                                         kernel_at=0x1234000))
    assert f"loaded at {ram + 0x1235000:#x}" in console and "policy 'all'" in console
    assert "BAD CRC" not in console
    assert any(f" {free} MiB free" in console for free in (158, 159))


def test_x64_at_the_fixed_address_with_an_e820_table(pc):
    table = added(b"E820", struct.pack("<2QI2QI", 0, RAM_SIZE, 1, 128 * MIB, 128 * MIB, 2))
    console = passed(pc.zircon_style(table, kernel_at=MIB))
    assert "loaded at 0x101000" in console and " 126 MiB free" in console


def test_x64_above_4_gib_with_a_long_efi_map(pc):
    """Loader data, boot services' memory and free memory in turn, and then runtime data."""
    entries = [((2, 3, 4, 7)[i % 4], (1 << 32) + i * 0x20000, 32) for i in range(1024)]
    table = b"".join(struct.pack("<5Q8x", kind, base, 0, pages, 15)
                     for kind, base, pages in [*entries, (6, (1 << 32) + 128 * MIB, 4096)])
    console = passed(pc.zircon_style(
        added(b"EFIM", struct.pack("<Q", 48) + table), kernel_at=4100 * MIB, zbi_at=4200 * MIB,
        qemu="-machine max-ram-below-4g=1G -m 1280"))
    assert "memory 0x100000000 to 0x108000000" in console and "loaded at 0x100401000" in console


@pytest.mark.parametrize("items", [
    [uart(b"8250", 0x2F8)], [added(b"UART", struct.pack("<Q2I", 0x2F8, 1, 3))],
    [added(b"CMDL", "bootpkg.console=io:0x2f8"), added(b"CMDL", "a=b"), uart(b"8250", 0x3F8)]],
    ids=["KERNEL_DRIVER", "DEBUG_UART", "the option wins"])
def test_x64_takes_its_console_from_an_item(pc, items):
    assert_fails(pc.zircon_style(*items, qemu="-serial null"), "describes no memory")


def test_arm64_falls_back_on_a_device_tree_item(arm):
    tree = device_tree(reservations="/memreserve/ 0x48000000 0x8000000;")
    assert " 127 MiB free" in passed(arm.zircon_style(added(TREE, tree)))
    assert_fails(arm.zircon_style(arm.console, added(TREE, tree[:-8])), "DEVICETREE", "truncated")


def test_arm64_prefers_the_items_to_the_tree(arm):
    tree = device_tree(memory=[(arm.ram, 4 * RAM_SIZE)]).replace(
        struct.pack(">I", PL011), struct.pack(">I", 0xB000000))
    assert " 255 MiB free" in passed(arm.zircon_style(arm.memory, arm.console, added(TREE, tree)))


@pytest.mark.parametrize("arch, pixel_format, black, green", [
    ("x64", 0x40005, b"\0\0\0\xff", b"\0\xff\0\xff"), ("arm64", 0x20001, b"\0\0", b"\xe0\7")])
def test_the_verdict_is_drawn_on_the_framebuffer(tmp_path, arch, pixel_format, black, green):
    """The framebuffer is RAM, which is a file. A row is longer than the screen is wide."""
    loader, stride = Loader(arch, tmp_path), 700 * len(black)
    screen = added(b"SWFB", struct.pack("<Q4I", loader.ram + 128 * MIB, 640, 400, 700,
                                        pixel_format))
    passed(loader.zircon_style(
        loader.memory, loader.console, screen, qemu="-machine memory-backend=ram -object "
        f"memory-backend-file,id=ram,size={RAM_SIZE},share=on,mem-path={tmp_path}/ram"))
    with open(tmp_path / "ram", "rb") as ram:
        ram.seek(128 * MIB)
        rows = [ram.read(stride)[:13 * 8 * len(black)] for _ in range(400)]
    font = (BUILD / "fonts/spleen-8x16.psfu").read_bytes()
    glyphs = font[4 if font.startswith(b"\x36\x04") else 32:]
    verdict = [b"".join(green if glyphs[16 * letter + y] << x & 0x80 else black
                        for letter in b"bootpkg: PASS" for x in range(8)) for y in range(16)]
    assert verdict in [rows[top:top + 16] for top in range(0, 400, 16)]


def test_a_framebuffer_over_the_zbi(arm):
    screen = added(b"SWFB", struct.pack("<Q4I", arm.ram + 64 * MIB - 4096, 640, 400, 640, 0x40005))
    assert_fails(arm.zircon_style(arm.memory, arm.console, screen), "framebuffer", "overlaps")


def test_a_damaged_zbi_still_gives_up_its_console(loader):
    items = loader.memory, loader.console
    assert_fails(loader.zircon_style(*items, change=lambda data: patched(data, 32, bytes(32))),
                 "truncated or damaged", "offset 32")
    assert_fails(loader.zircon_style(*items, change=lambda data: patched(data, 7, b"\x7f")),
                 "truncated or damaged")


def test_what_a_loader_gets_wrong_is_named(loader):
    ram, console = loader.ram, loader.console
    assert_fails(loader.zircon_style(loader.memory, console, zbi_at=64 * MIB + 4), "not aligned")
    assert_fails(loader.zircon_style(console, added(b"MEMC", bytes(25))), "MEM_CONFIG")
    assert_fails(loader.zircon_style(console, mem_config((ram, 32 * MIB, 1))),
                 "the ZBI", "outside the memory")
    assert_fails(loader.zircon_style(console, loader.memory, mem_config((ram + 16 * MIB, MIB, 3))),
                 "the kernel", "overlaps reserved memory")
    crumbs = mem_config(*((ram + 0x2000 * i, 0x1000, 1) for i in range(600)))
    assert_fails(loader.zircon_style(console, crumbs), "over 512 separate ranges")


def test_a_zbi_in_the_memory_that_the_kernel_reserves(arm):
    assert_fails(arm.zircon_style(arm.memory, arm.console,
                                  zbi_at=16 * MIB + len(arm.kernel) + 4096),
                 "the ZBI", "overlaps the kernel")


def test_x64_says_what_stops_it_before_any_c_runs(pc):
    assert_fails(pc.zircon_style(pc.memory, kernel_at=16 * MIB + 8), "did not align the kernel")
    assert_fails(pc.zircon_style(pc.memory, quirk=True), "5-level paging")


def test_x64_with_no_zbi(pc):
    entry = 16 * MIB + struct.unpack_from("<Q", pc.kernel, 64)[0]
    assert_fails(pc.start({16 * MIB: pc.kernel}, entry, 0), "not a ZBI", "at 0x0,")
    assert_fails(pc.start({16 * MIB: pc.kernel}, entry, 1 << 63), "too high")


def replaced_in(product, harness):
    (harness.folder / "product.zbi").write_bytes(product)
    output_of(BUILD / "bootpkg", "assemble", "--replace", "-o", harness.folder / "boot.zbi",
              harness.folder / "product.zbi", BUILD / harness.arch / "kernel.zbi")
    return (harness.folder / "boot.zbi").read_bytes()


def test_it_replaces_a_products_kernel_and_boot_runs_it(harness):
    kind = {"x64": b"KRNL", "arm64": b"KRN8"}[harness.arch]
    boot = replaced_in(zbi(item(kind, "Zircon"), item(b"KSTR", "more"), SMALL_IMAGE[32:]), harness)
    assert [each[0] for each in read_items(boot)] == [kind, b"BFSB"]
    marked = boot.replace(b"kernel: bootpkg ", b"kernel: its own ")
    assert "kernel: its own " in harness.passes(marked)
    harness.arch = "arm64" if harness.arch == "x64" else "x64"
    assert harness.boot(boot, status=1) == ""


def test_upstreams_shim_boots_it_in_place_of_zircon(zircon, machine_for):
    (_, kernel, _, shim), harness = zircon.kernel_options, machine_for(zircon.arch)
    product = zbi(kernel.read_bytes()[32:], (BUILD / harness.arch / "demo.zbi").read_bytes()[32:])
    for console in (
            harness.passes(replaced_in(product, harness), "--kernel", shim,
                           "--cmdline=bootpkg.verify=all"),
            harness.passes(None, "--zircon", BUILD / harness.arch / "kernel.zbi", "--kernel", shim,
                           "--cmdline=bootpkg.verify=all")):
        assert "started as a kernel item" in console and "policy 'all'" in console
        assert "BAD CRC" not in console
