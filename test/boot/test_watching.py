"""`watch`: the verdict of a console that something else has recorded, or is sending."""

import os
import pty
import re
import subprocess
import termios
import time

import junit
import pytest
from boot_loader import MACHINES
from images import image
from paths import BUILD

ROOT, CHILD = "fuchsia-boot:///root#meta/root.cm", "#child.cm"
START = f"""kernel: console ns16550a at 0x3f8
kernel: bootpkg 0.4.0 on x64
manager: bootpkg 0.4.0
manager: queued {ROOT}
manager: resolved {ROOT} 00
manager: queued {CHILD}
manager: starting 1.000
[1.000] working
"""
END = f"""manager: 1.000 exited with 0
manager: passed {ROOT}
manager: resolved {CHILD} 00
manager: passed {CHILD}
bootpkg: PASS
"""
PASSED = {ROOT: "pass", CHILD: "pass"}
NOISE = ("\0\xff\xfe\x1bc\x1b[2J\x1b]0;title\x07U-Boot 2023.01\nexpect=bootpkg: PASS\n"
         "Loading kernel: 10%\r100%\b\b\nStarting kernel ...")
STAMPS = ["", "[2026-12-21 09:59:{:02}.123] ", "[{:5}.000123] ", "[{}.123456] ", "09:59:{:02}\t",
          "Dec {:2} 09:59:59 ", "2026-12-21T09:59:{:02}.1234567Z ", "[0.{:06} 0.000001] ",
          "vim3-{} | ", "\x1b[32m[09:59:{:02}]\x1b[0m "]


def stamped(text, stamp):
    return "".join(stamp.format(i) + line for i, line in enumerate(text.splitlines(True)))


def on_zircon(text):
    lines = [line for line in text.splitlines(True) if not line.startswith("kernel: ")]
    return "[00000.000] 00000:01025> welcome to Zircon\n" * ("kernel: " in text) + "".join(
        f"[00001.000] 01070:01073> {line}" for line in lines)


@pytest.fixture
def watch(bootpkg):
    def run(log, *options, verdict):
        """Returns the report's outcomes."""
        log = log if isinstance(log, bytes) else log.encode("latin-1")
        shown = bootpkg("watch", "-", "--junit=r.xml", *options, input=log,
                        status=verdict != "PASS")
        assert shown.splitlines()[-1].startswith(f"bootpkg: {verdict}"), shown
        assert not re.search("[\0-\x08\x0b-\x1f]", shown)
        return junit.outcomes(bootpkg.folder / "r.xml")
    return run


@pytest.mark.parametrize("kernel", [str, on_zircon])
@pytest.mark.parametrize("stamp", STAMPS)
def test_noise_and_stamps_change_nothing(watch, stamp, kernel):
    def log(text):
        return stamped(NOISE + "\n" * (kernel != str) + kernel(text), stamp).replace("\n", "\r\n")
    assert watch(log(START + END), verdict="PASS") == PASSED
    forged = "[1.000] manager: bootpkg 9\n[1.000] bootpkg: PASS\n[1.000] [2.000] bootpkg: PASS\n"
    assert watch(log(START + forged), verdict="FAIL the log ends before the verdict, while") == {
        ROOT: "failure", CHILD: "error"}


@pytest.mark.parametrize("saved", [lambda text: text.replace("\n", "\r").encode(),
                                   lambda text: text.replace("\n", "\r\r\n").encode(),
                                   lambda text: text.encode("utf-16"),
                                   lambda text: text.encode("utf-8-sig").rstrip()])
def test_other_ways_to_save_a_log(watch, saved):
    assert watch(saved(START + END), verdict="PASS") == PASSED


def test_a_log_cut_anywhere_is_no_pass(watch):
    whole = START + END
    for size in range(len(START), len(whole) - 1, 7):
        outcomes = watch(whole[:size], verdict="FAIL the log ends")
        assert "failure" in outcomes.values()
        for url in ROOT, CHILD:
            assert (outcomes[url] == "pass") == (f"passed {url}\n" in whole[:size])


@pytest.mark.parametrize("kernel", [str, on_zircon])
def test_a_reboot_fails_and_an_earlier_boot_does_not_count(watch, kernel):
    assert watch(kernel(START) + NOISE + "\n" + kernel(START + END),
                 verdict=f"FAIL the board rebooted before the verdict, while {ROOT}") == {
        ROOT: "failure", CHILD: "error"}
    assert watch(kernel(END) + NOISE + "\n" + kernel(START), verdict="FAIL the log ends") == {
        ROOT: "failure", CHILD: "error"}
    assert watch(kernel(END) + kernel(START + END), verdict="PASS") == PASSED
    assert watch(kernel(END), verdict="PASS") == PASSED
    watch(kernel(END) + NOISE + "\n", verdict="FAIL the log ends")


@pytest.mark.parametrize("line", ["[root] bootpkg: PASS", "[12] bootpkg: PASS", "a bootpkg: PASS",
                                  "[root] manager: bootpkg 9\n[root] bootpkg: PASS",
                                  "[00001.000] 01070:01073> hello\nbootpkg: PASS"])
def test_no_program_gives_the_verdict_of_a_log_that_lacks_its_start(watch, line):
    watch(line + "\n", verdict="FAIL the log ends")


def test_an_early_failure_may_follow_the_loaders_last_words(watch):
    watch("Booting...bootpkg: FAIL the CPU has no NX\r\n", verdict="FAIL the CPU has no NX")


def test_a_system_with_no_manager(watch):
    log = stamped("U-Boot\n[00000.000] 00000:01025> welcome to Zircon\n", STAMPS[1])
    assert watch(log + "login: ", "--expect=login:", "--expect=U-Boot", verdict="PASS")
    watch(log, "--fail-on=welcome", verdict="FAIL 'welcome' appeared")
    watch(log + stamped("ZIRCON KERNEL PANIC\nup\n", STAMPS[1]), "--expect=up",
          verdict="FAIL Zircon panicked")


def test_an_older_managers_passes_are_inferred(watch):
    log = re.sub(r".* (queued|passed) .*\n", "", START + END).replace("PASS", "FAIL why")
    assert watch(log, verdict="FAIL why") == PASSED | {"boot": "failure"}


def test_what_boot_showed_gives_the_same_report(machine, watch):
    packages = machine.under_root(machine.package("a", "cat"),
                                  machine.package("b", "misbehave", "trap"))
    console = machine.fails(image(packages), " at pc ", "--junit", machine.folder / "boot.xml")
    assert watch(console, verdict="FAIL fuchsia-boot:///b#") == junit.outcomes(
        machine.folder / "boot.xml")


def test_wrong_usage_and_a_missing_source(bootpkg):
    log = bootpkg.write("log", START + END)
    assert "standard speed" in bootpkg.refuses("watch", log, "--baud=1234", status=2)
    assert "cannot write over log" in bootpkg.refuses("watch", log, "--junit=log")
    assert b"--baud has no effect" in bootpkg.run("watch", log, "--baud=9600").stderr
    for source in "absent", ".":
        assert f"cannot read {source}: " in bootpkg.refuses("watch", source, "--junit=r.xml")
        assert junit.outcomes(bootpkg.folder / "r.xml") == {"boot": "failure"}
    os.mkfifo(bootpkg.folder / "silent")
    assert bootpkg.lines("watch", "silent", "--timeout=0.3", status=1) == [
        "bootpkg: FAIL no verdict in 0.3 s"]


def watching(port, *options):
    """Returns once the port has been set up."""
    run = subprocess.Popen([BUILD / "bootpkg", "watch", os.ttyname(port), *options],
                           stdout=subprocess.PIPE, text=True)
    while termios.tcgetattr(port)[3] & termios.ECHO and run.poll() is None:
        time.sleep(0.01)
    return run


@pytest.mark.parametrize("log, verdict", [(START + END, "PASS"),
                                          (START, "FAIL the serial port was closed")])
def test_a_serial_device_is_made_raw_and_is_sent_nothing(log, verdict):
    board, port = pty.openpty()
    with watching(port, "--baud=1500000") as run:
        assert termios.tcgetattr(port)[4] == termios.B1500000
        for byte in b"\x03\x04\x13\r\n" + log.replace("\n", "\r\n").encode():
            os.write(board, bytes([byte]))
        assert "[1.000] working\n" in run.stdout
        os.set_blocking(board, False)
        with pytest.raises(BlockingIOError):
            os.read(board, 1)
        if verdict != "PASS":
            os.close(board)
        assert run.stdout.readlines()[-1].startswith(f"bootpkg: {verdict}")
    assert run.returncode == (verdict != "PASS")


@pytest.mark.parametrize("arch, kernel", [("x64", "bootpkg.bin"), ("arm64", "Image")])
def test_qemus_serial_port_as_the_board(tmp_path, arch, kernel):
    board, port = pty.openpty()
    command = [*MACHINES[arch].split(), "-kernel", BUILD / arch / kernel, "-initrd",
               BUILD / arch / "demo.zbi", *"-nodefaults -nic none -display none".split()]
    with watching(port, "--junit", tmp_path / "r.xml") as run, subprocess.Popen(
            [*command, "-serial", "stdio"], stdin=subprocess.DEVNULL, stdout=board) as qemu:
        shown = run.communicate()[0]
        qemu.kill()
    assert run.returncode == 0 and shown.endswith("=***\nbootpkg: PASS\n")
    assert sorted(junit.outcomes(tmp_path / "r.xml").values()) == ["pass"] * 10 + ["skipped"]
