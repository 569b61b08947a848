"""A boot loader that puts anything anywhere, and so can follow a protocol or get it wrong."""

import functools
import struct
import subprocess
import threading
from pathlib import Path

from images import Package, image, item, through, zbi
from manifests import manifest
from paths import BUILD, output_of

MIB = 1 << 20
RAM = {"x64": 0, "arm64": 0x40000000}
RAM_SIZE = 256 * MIB
MACHINES = {"x64": "qemu-system-x86_64 -machine q35 -cpu max",
            "arm64": "qemu-system-aarch64 -machine virt -cpu cortex-a53"}
PL011 = 0x9000000
SMALL_IMAGE = image([Package("root", {"meta/root.cm": manifest()})])


@functools.cache
def stub(arch):
    source = Path(__file__).parent / "stubs" / f"{arch}.S"
    target = {"x64": "x86_64", "arm64": "aarch64"}[arch]
    code = through("clang", f"--target={target}-linux-gnu", "-c", source, "-o", "-", data=b"")
    return through("llvm-objcopy", "-O", "binary", "-j", ".text", "-", "-", data=code)


def device_tree(nodes="", chosen="", memory=((RAM["arm64"], RAM_SIZE),), reservations=""):
    ranges = "".join(f'memory@{base:x} {{ device_type = "memory"; '
                     f"reg = /bits/ 64 <{base} {size}>; }};" for base, size in memory)
    return through("dtc", "-q", "-O", "dtb", data=f"""/dts-v1/; {reservations}
        / {{ #address-cells = <2>; #size-cells = <2>; model = "test";
            chosen {{ stdout-path = "/serial"; {chosen} }};
            serial {{ compatible = "arm,pl011"; reg = <0 {PL011} 0 0x1000>; }};
            {ranges} {nodes} }};""".encode())


def added(kind, payload, extra=0):
    """An item as a loader adds it."""
    return item(kind, payload, extra, crc=False)


def mem_config(*ranges):
    """Each range is a base, a size, and 1 for RAM, 2 for devices or 3 for reserved memory."""
    return added(b"MEMC", b"".join(struct.pack("<3Q", *each) for each in ranges))


def uart(kind, base):
    return added(b"KDRV", struct.pack("<2Q", base, 0), int.from_bytes(kind, "little"))


def console_of(command):
    """All that QEMU prints, up to the verdict."""
    lines = []
    with subprocess.Popen([*map(str, command), *"-nodefaults -no-reboot -nic none -display none "
                           "-serial stdio".split()],
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as qemu:
        limit = threading.Timer(15, qemu.kill)
        limit.start()
        for line in qemu.stdout:
            lines.append(line.decode(errors="replace").rstrip())
            if line.startswith(b"bootpkg: "):
                break
        limit.cancel()
        qemu.kill()
    assert lines, "the console is silent"
    return lines


class Loader:
    def __init__(self, arch, folder):
        self.arch, self.folder, self.ram = arch, folder, RAM[arch]
        self.memory = mem_config((self.ram, RAM_SIZE, 1))
        self.console = uart(b"PL0U", PL011) if arch == "arm64" else b""

    def start(self, contents, entry, argument, qemu="", quirk=False):
        """`contents` maps addresses to bytes."""
        (self.folder / "stub").write_bytes(
            stub(self.arch) + struct.pack("<3Q", entry, argument, quirk))
        command = [*MACHINES[self.arch].split(), "-m", RAM_SIZE // MIB, *qemu.split(),
                   "-kernel" if self.arch == "x64" else "-bios", self.folder / "stub"]
        for address, data in contents.items():
            path = self.folder / f"{address:x}"
            path.write_bytes(data)
            command += ["-device", f"loader,file={path},addr={address},force-raw=on"]
        return console_of(command)

    @functools.cached_property
    def bootable(self):
        (self.folder / "my.zbi").write_bytes(SMALL_IMAGE)
        output_of(BUILD / "bootpkg", "assemble", "-o", self.folder / "boot.zbi",
                  BUILD / self.arch / "kernel.zbi", self.folder / "my.zbi")
        return (self.folder / "boot.zbi").read_bytes()

    @property
    def kernel(self):
        return self.bootable[:64 + struct.unpack_from("<I", self.bootable, 36)[0]]

    def zircon_style(self, *items, kernel_at=16 * MIB, zbi_at=64 * MIB, change=bytes, **options):
        """Places are offsets in RAM. The memory that the kernel reserves starts as junk."""
        entry, reserve = struct.unpack_from("<2Q", self.kernel, 64)
        kernel_at, zbi_at = self.ram + kernel_at, self.ram + zbi_at
        is_address = self.arch == "x64" and kernel_at == MIB
        if 0 < zbi_at - kernel_at < len(self.kernel) + reserve:
            reserve = 0
        data = change(zbi(self.bootable[len(self.kernel):], *items))
        return self.start({kernel_at: self.kernel + b"\xa5" * reserve, zbi_at: data},
                          entry if is_address else kernel_at + entry, zbi_at, **options)

    def linux_style(self, kernel_at=2 * MIB, tree_at=32 * MIB, zbi_at=64 * MIB,
                    zbi_size=len(SMALL_IMAGE), change=bytes, qemu="", quirk=False, **tree):
        kernel_at, tree_at, zbi_at = (self.ram + at for at in (kernel_at, tree_at, zbi_at))
        chosen = f"linux,initrd-start = <{zbi_at}>; linux,initrd-end = <{zbi_at + zbi_size}>;"
        return self.start({kernel_at: (BUILD / "arm64/Image").read_bytes(), zbi_at: SMALL_IMAGE,
                           tree_at: change(device_tree(chosen=chosen, **tree))},
                          kernel_at, tree_at, qemu, quirk)

    def multiboot_style(self, zbi_at=64 * MIB, ranges=((0, RAM_SIZE, 1),), magic=0x2BADB002):
        kernel, at = (BUILD / "x64/bootpkg.bin").read_bytes(), 32 * MIB
        table = b"".join(struct.pack("<I2QI", 20, *each) for each in ranges)
        info = struct.pack("<I16x2I16x2I", 0x48, 1, at + 52, len(table), at + 60)
        module = struct.pack("<2I", zbi_at, zbi_at + len(SMALL_IMAGE))
        return self.start({2 * MIB: kernel, zbi_at: SMALL_IMAGE, at: info + module + table},
                          struct.unpack_from("<I", kernel, 28)[0], at, quirk=magic)


def passed(lines):
    assert lines[-1] == "bootpkg: PASS", "\n".join(lines)
    return "\n".join(lines)


def assert_fails(lines, *causes):
    assert lines[-1].startswith("bootpkg: FAIL "), "\n".join(lines)
    assert all(cause in lines[-1] for cause in causes), "\n".join(lines)
