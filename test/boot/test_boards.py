"""Each way in, and each way that bring-up goes wrong."""

import os
import re
import signal
import socket
import struct
import subprocess
import time

import pytest
from images import bootfs, bootfs_item, flipped, image, item, patched, zbi
from paths import BUILD, PROJECT, output_of

BOARDS = [line.split() for line in output_of("qemu/run", "--list-boards").splitlines()]
KERNELS = {"x64": "bootpkg.bin", "arm64": "Image"}
SIGNS = {"q35-no-avx2": "hashing with portable", "virt": "entered at EL1",
         "virt-el2": "entered at EL2", "virt-uboot": "U-Boot", "uefi": "(?s)BdsDxe.*screen of",
         "raspi3b": "(?s)arm,pl011 at 0x3f201000.* 959 MiB free",
         "raspi3b-mini-uart": "aux-uart at 0x3f215040",
         "raspi3b-16550": "(?s)ns16550 at 0x3f215040.* 927 MiB free",
         "xlnx-versal-virt": "Versal", "xlnx-zcu102": "zynqmp-uart at 0xff000000",
         "q35": "hashing with avx2"}


@pytest.mark.parametrize("arch, board", [
    pytest.param(arch, board, marks=[] if board in ("q35", "virt", "raspi3b") else pytest.mark.long)
    for arch, board in BOARDS])
def test_every_board_boots_the_demo_and_reports(machine_for, arch, board):
    console = machine_for(arch).passes(None, "--board", board, "--cmdline",
                                       "bootpkg.root=fuchsia-boot:///root#meta/root.cm a='$b "
                                       "bootpkg.verify=all")
    for pattern in [SIGNS[board], r"memory 0x\w+ to 0x\w+", r"\d+ MiB free", "BOOTFS .* CRC ok",
                    r"self-test: portable ok, \d+ MB/s", r"unpacked .* in \d+ ms", "policy 'all'",
                    r"opened the BOOTFS in \d+ us", r"ran the tree in \d+ ms", r"\[disk\]"]:
        assert re.search(pattern, console), pattern


@pytest.mark.long
def test_grub_puts_no_file_name_before_the_first_option(machine_for):
    machine_for("x64").fails(None, "no option bootpkg.verfy", "--board=uefi",
                             "--cmdline=bootpkg.verfy")


@pytest.mark.long
def test_failures_explain_themselves(harness):
    demo = (BUILD / harness.arch / "demo.zbi").read_bytes()
    harness.fails(b"", "no ZBI")
    harness.fails(b"not an image" * 10, "not a ZBI")
    harness.fails(demo[:-100], "truncated")
    harness.fails(zbi(item(b"CMDL", "x")), "no BOOTFS")
    harness.fails(zbi(item(b"BFSB", "gzip", 1, 1)), "unsupported codec")
    harness.fails(image([], codec="lz4"), "unsupported codec: the BOOTFS is LZ4F")
    harness.fails(zbi(bootfs_item(b"junk" * 9)), "not a BOOTFS")
    harness.fails(zbi(bootfs_item(b"")), "truncated")
    harness.fails(zbi(bootfs_item(bootfs({"a": bytes(200 << 20)}), "zstd")), "too little memory",
                  "--memory=128M")
    assert "BAD CRC" in harness.fails(patched(demo, 40, struct.pack("<I", 1 << 31)),
                                      "does not hold")
    assert "BAD CRC" in harness.passes(flipped(demo, 60))
    harness.fails(flipped(demo, 60), "bad CRC", "--cmdline=bootpkg.verify=all")


def kernel_offset(arch, symbol):
    table = {name: int(address, 16) for address, _, name in
             map(str.split, output_of("llvm-nm", BUILD / arch / "kernel.elf").splitlines())}
    return table[symbol] - table["image_start"]


def with_kernel(harness, change):
    kernel = (BUILD / harness.arch / KERNELS[harness.arch]).read_bytes()
    (harness.folder / "kernel").write_bytes(change(kernel))
    return f"--kernel={harness.folder}/kernel"


def test_a_cpu_exception_shows_the_registers(harness):
    invalid = b"\x0f\x0b" if harness.arch == "x64" else bytes(4)
    at = kernel_offset(harness.arch, "run_zircon")
    console = harness.fails(None, "CPU exception in the kernel: invalid instruction",
                            with_kernel(harness, lambda kernel: patched(kernel, at, invalid)))
    assert len(re.findall(r"kernel: \w+ = 0x", console)) > 20


def test_a_fast_path_that_fails_its_self_test_is_not_used(harness):
    manager = (BUILD / harness.arch / "manager.bin").read_bytes()
    symbols = output_of("llvm-nm", BUILD / harness.arch / "manager.elf")
    address = int(re.search(r"(\w+) . bootpkg_sha256_round_constants", symbols)[1], 16)
    assert manager[address:address + 4] == struct.pack("<I", 0x428A2F98)
    at = kernel_offset(harness.arch, "manager_start") + address
    option = with_kernel(harness, lambda kernel: flipped(kernel, at))
    console = harness.passes(None, option)
    assert "gave a WRONG answer" in console and "hashing with portable" in console
    forced = "avx2" if harness.arch == "x64" else "neon"
    harness.fails(None, "failed its self-test", option, f"--cmdline=bootpkg.hash={forced}")


@pytest.mark.parametrize("offset", [0x1000, 0x3456000])
def test_the_arm64_image_runs_at_any_page(machine_for, offset):
    machine = machine_for("arm64")
    option = with_kernel(machine, lambda kernel: patched(kernel, 8, struct.pack("<Q", offset)))
    assert f"loaded at {0x40000000 + offset:#x}" in machine.passes(None, option)


def test_the_x64_clock_is_right_or_unknown_when_qemu_is_kept_waiting():
    def rate(pause):
        """In kHz, or None. The pauses are those of a busy host."""
        with subprocess.Popen([PROJECT / "qemu/run", "--arch=x64", "--expect=with a counter of"],
                              stdout=subprocess.PIPE, text=True, start_new_session=True) as run:
            while pause and run.poll() is None:
                os.killpg(run.pid, signal.SIGSTOP)
                time.sleep(pause)
                os.killpg(run.pid, signal.SIGCONT)
                time.sleep(0.007)
            console = run.stdout.read()
        return None if "unknown" in console else int(re.search(r"counter of (\d+)", console)[1])
    calm = rate(0)
    assert calm and rate(0.02) in (None, pytest.approx(calm, rel=0.02))


def test_the_x64_console_option(machine_for):
    machine = machine_for("x64")
    machine.passes(None, "--cmdline=bootpkg.console=io:0x3f8")
    machine.fails(None, "must be io:0xPORT", "--cmdline=bootpkg.console=com2")


def test_gdb_waits_for_a_debugger(harness):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [PROJECT / "qemu/run", "--arch", harness.arch, "--gdb", str(port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as run:
        try:
            for _ in range(100):
                time.sleep(0.2)
                with socket.socket() as debugger:
                    if debugger.connect_ex(("127.0.0.1", port)) == 0:
                        assert run.poll() is None
                        debugger.sendall(b"$c#63")
                        assert run.communicate(timeout=60)[0].endswith(b"bootpkg: PASS\n")
                        return
            pytest.fail("QEMU did not listen")
        finally:
            run.terminate()
