"""The console on a screen, read back from its pixels."""

import functools
import json
import struct
import subprocess
import time

import pytest
from boot_loader import MIB, RAM_SIZE, Loader, added, passed
from paths import BUILD, PROJECT, output_of

GREEN, RED = b"\0\xff\0", b"\xff\0\0"


@functools.cache
def characters(width, height):
    """From glyphs to characters, by the font's own Unicode table, which the kernel does not use."""
    font = (BUILD / f"fonts/spleen-{width}x{height}.psfu").read_bytes()
    if font.startswith(b"\x36\x04"):
        start, count = 4, 512 if font[2] & 1 else 256
        names = font[start + count * height:].decode("utf-16le").split("\uffff")
    else:
        start, _, count = struct.unpack_from("<3I", font, 8)
        names = [name.decode(errors="ignore")
                 for name in font[start + count * height:].split(b"\xff")]
    return {tuple(row >> 8 - width for row in font[start + i * height:][:height]): character
            for i, name in enumerate(names[:count])
            for character in name if " " <= character <= "~"}


def read_screen(pixels, glyph=(8, 16), scale=1):
    """From rows of pixels, each false if black: the rows of text, and the last one's colours."""
    width, height = glyph
    pixels = [row[::scale] for row in pixels[::scale]]
    rows, colours = [], set()
    for top in range(0, len(pixels) - height + 1, height):
        bits = ["".join("1" if pixel else "0" for pixel in row) for row in pixels[top:top + height]]
        cells = [tuple(int(row[left:left + width], 2) for row in bits)
                 for left in range(0, len(bits[0]) - width + 1, width)]
        rows.append("".join(characters(*glyph).get(cell, "\ufffd") for cell in cells).rstrip())
        if rows[-1]:
            colours = {pixel for row in pixels[top:top + height] for pixel in row if pixel}
    return "\n".join(rows).rstrip().splitlines(), colours


def pixels_of(ppm):
    _, size, _, data = ppm.split(b"\n", 3)
    width = int(size.split()[0])
    pixels = [pixel != b"\0\0\0" and pixel for pixel, in struct.iter_unpack("3s", data)]
    return [pixels[start:start + width] for start in range(0, len(pixels), width)]


def screenshot_under_ovmf(folder, cmdline, options):
    """Once the CPU has halted in the kernel, which runs with interrupts off."""
    output_of(PROJECT / "qemu/boards/uefi-disk", folder / "disk", BUILD / "x64/bootpkg.bin",
              BUILD / "x64/demo.zbi", cmdline)
    command = f"""qemu-system-x86_64 -machine q35 -cpu max -m 512M -nodefaults -nic none -display
        none -bios /usr/share/ovmf/OVMF.fd -drive file=disk,format=raw,if=virtio -qmp stdio
        {options}""".split()
    with subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          text=True) as qemu:
        def ask(name, arguments):
            request = json.dumps({"execute": name, "arguments": arguments})
            print(request, file=qemu.stdin, flush=True)
            return next(reply["return"] for reply in map(json.loads, qemu.stdout)
                        if "return" in reply or "error" in reply)

        try:
            ask("qmp_capabilities", {})
            for _ in range(600):
                state = ask("human-monitor-command", {"command-line": "info registers"})
                if "HLT=1" in state and "RIP=00000000002" in state:
                    break
                time.sleep(0.2)
            ask("screendump", {"filename": "screen.ppm"})
        finally:
            qemu.kill()
    return pixels_of((folder / "screen.ppm").read_bytes())


def wrapped(lines, columns):
    return [line[start:start + columns].rstrip()
            for line in lines for start in range(0, len(line), columns)]


@pytest.mark.long
def test_the_screen_shows_what_the_serial_port_does(tmp_path):
    pixels = screenshot_under_ovmf(tmp_path, "", "-device VGA,xres=800,yres=600 -serial file:sent")
    rows, colours = read_screen(pixels)
    sent = (tmp_path / "sent").read_text().splitlines()
    assert len(pixels) == 600 and len(rows) > 25
    assert rows == wrapped(sent, 100)[-len(rows):]
    assert rows[-1] == "bootpkg: PASS" and colours == {GREEN}
    assert not any("no console will be available" in line for line in sent)


@pytest.mark.long
def test_a_machine_with_no_serial_port_shows_an_early_failure(tmp_path):
    rows, colours = read_screen(screenshot_under_ovmf(tmp_path, "bootpkg.console=com9",
                                                      "-device VGA,xres=640,yres=480"))
    assert rows[0].startswith("kernel: screen of 640 by 480")
    assert rows[-2].startswith("bootpkg: FAIL bootpkg.console= must be") and colours == {RED}
    assert rows[-1].endswith("'com9' names no port that this kernel can drive")


def test_qemus_own_loader_is_not_asked_for_a_screen():
    assert "VBE" not in output_of("qemu/run", "--arch=x64", "--cmdline=bootpkg.start=resolve")


RGB_332, RGB_565, RGB_888, ARGB_8888, BGR_888X = 0x10002, 0x20001, 0x30009, 0x40004, 0x4000b


def framebuffer(address, width, height, stride, pixel_format):
    return added(b"SWFB", struct.pack("<Q4I", address, width, height, stride, pixel_format))


def boot_with_a_screen_in_ram(loader, width, height, pixel_format, cmdline=""):
    """The screen is at the top of RAM, which the kernel would allocate first."""
    size, stride = pixel_format >> 16, width + 3
    at = RAM_SIZE - stride * height * size
    lines = loader.zircon_style(
        loader.memory, loader.console, added(b"CMDL", cmdline),
        framebuffer(loader.ram + at, width, height, stride, pixel_format),
        qemu=f"-object memory-backend-file,id=ram,size={RAM_SIZE},share=on,"
             f"mem-path={loader.folder}/ram -machine memory-backend=ram")
    with open(loader.folder / "ram", "rb") as ram:
        ram.seek(at)
        rows = [ram.read(stride * size)[:width * size] for _ in range(height)]
    (loader.folder / "ram").unlink()
    return lines, [[int.from_bytes(row[x:x + 3][:size], "little")
                    for x in range(0, len(row), size)] for row in rows]


@pytest.mark.parametrize("arch, width, height, pixel_format, glyph, scale, red", [
    ("arm64", 320, 200, RGB_565, (5, 8), 1, 0xf800),
    ("x64", 643, 401, RGB_888, (8, 16), 1, 0xff0000),
    ("x64", 600, 1024, RGB_332, (5, 8), 1, 0xe0),
    ("arm64", 2560, 1440, BGR_888X, (8, 16), 2, 0xff)])
@pytest.mark.long
def test_a_long_verdict_is_whole_on_any_screen(tmp_path, arch, width, height, pixel_format, glyph,
                                               scale, red):
    lines, pixels = boot_with_a_screen_in_ram(Loader(arch, tmp_path), width, height, pixel_format,
                                              "bootpkg.root=fuchsia-boot:///" + "\u00e9" * 70)
    rows, colours = read_screen(pixels, glyph, scale)
    lines = [line.encode().decode("ascii", "backslashreplace") for line in lines]
    columns = width // (glyph[0] * scale)
    assert lines[-1].startswith("bootpkg: FAIL") and len(lines[-1]) > 500 and colours == {red}
    assert rows == wrapped(lines, columns)[-len(rows):]
    assert len(rows) >= len(wrapped(lines[-1:], columns))


def test_a_line_that_overfills_the_screen_keeps_its_start(tmp_path):
    lines, pixels = boot_with_a_screen_in_ram(Loader("x64", tmp_path), 100, 24, ARGB_8888,
                                              "bootpkg.console=com9")
    assert read_screen(pixels, (5, 8))[0] == wrapped(lines[-1:], 20)[:3]


@pytest.mark.parametrize("description, reason", [
    ((128 * MIB, 640, 480, 640, 0x99), "its pixels are of no kind"),
    ((128 * MIB, 640, 0, 640, RGB_565), "no screen has that size"),
    ((128 * MIB, 640, 480, 639, RGB_565), "its stride does not suit"),
    ((1 << 60, 640, 480, 640, RGB_565), "this kernel cannot map"),
    ((16 * MIB, 640, 480, 640, RGB_565), "it overlaps the kernel")])
def test_a_screen_that_cannot_be_right_is_not_used(tmp_path, description, reason):
    loader = Loader("x64", tmp_path)
    assert f"is not used: {reason}" in passed(
        loader.zircon_style(loader.memory, framebuffer(*description)))


def test_a_screen_that_is_not_there_is_named(tmp_path):
    loader = Loader("arm64", tmp_path)
    lines = loader.zircon_style(loader.memory, loader.console,
                                framebuffer(1 << 32, 640, 480, 640, RGB_565))
    assert lines[-1] == "bootpkg: FAIL the framebuffer at 0x100000000 causes a CPU exception"
