"""When Zircon itself cannot go on, the verdict says why."""

from xml.etree import ElementTree

import pytest

KERNEL, USERBOOT, OTHER = (f"[00001.234] {id}> " for id in ("00000:01063", "01035:01057",
                                                            "01070:01073"))
STARTED = f"{USERBOOT}userboot: process bin/first started.\n{USERBOOT}userboot: finished!\n"
BANNER = "\r\nZIRCON KERNEL PANIC\r\n\r\nUPTIME: 5ms\r\n"
PANIC = BANNER + "*** KERNEL PANIC (caller pc: 0x1):\r\n*** no clock\r\n\r\n*** backtrace\r\n"
NO_MEMORY = f"{KERNEL}memory-pressure: pausing for 8s after OOM mem signal\n"
OOM_REBOOT = f"{KERNEL}memory-pressure: rebooting due to OOM\n"
ROOT_JOB = f"{OTHER}root-job: taking reboot action\n"
DIED = "Zircon reboots because a critical process died"


@pytest.mark.parametrize("console, reason", [
    (PANIC, "Zircon panicked: no clock"),
    (BANNER + "vector 14\n", "Zircon panicked"),
    (NO_MEMORY, "Zircon ran out of memory (OOM)"),
    (NO_MEMORY + ROOT_JOB + PANIC, "Zircon ran out of memory (OOM)"),
    (STARTED + ROOT_JOB, DIED),
    (f"{OTHER}critical-process: process 'a' died, killing job 'root'\n{ROOT_JOB}", f"{DIED}: a"),
    (f"{OTHER}critical-process: process 'b' (9) died, killing job 'root' (1)\n", f"{DIED}: b"),
    (f"{OTHER}KERN: process 'c' (9) critical to root job exited 1\n", f"{DIED}: c"),
    (f"{USERBOOT}userboot: no file\n{ROOT_JOB}", f'{DIED}: userboot, after "no file"')])
def test_the_fault_is_the_verdict_and_a_case_of_the_report(stand_in, console, reason):
    assert stand_in.boot(console) == f"FAIL {reason}"
    [case] = ElementTree.parse(stand_in.folder / "report.xml").iter("testcase")
    assert (case.get("name"), case.findtext("failure")) == ("boot", reason)


def test_a_kernel_that_halts_is_heard_out_and_not_waited_for(stand_in):
    assert stand_in.boot(PANIC + "! ", stays=True) == "FAIL Zircon panicked: no clock"
    assert "*** backtrace\n! \n" in stand_in.shown and stand_in.seconds < 30


@pytest.mark.parametrize("fault, options", [(NO_MEMORY + OOM_REBOOT, []), (NO_MEMORY + BANNER, []),
                                            (NO_MEMORY, ["--expect=manager"])])
def test_the_manager_cannot_pass_a_boot_whose_kernel_has_failed(stand_in, fault, options):
    console = f"{fault}{OTHER}manager: bootpkg\n{OTHER}bootpkg: PASS\n"
    assert "out of memory" in stand_in.boot(console, *options) and "PASS" not in stand_in.shown


def test_a_pass_before_the_reboot_for_lack_of_memory_stands_with_a_warning(stand_in):
    assert stand_in.boot(f"{NO_MEMORY}{OTHER}manager: bootpkg\n{OTHER}bootpkg: PASS\n") == "PASS"
    assert "warning: Zircon ran out of memory" in stand_in.shown


def test_what_was_running_is_named(stand_in):
    console = f"{OTHER}manager: resolved #a.cm 00\n{OTHER}manager: starting a\n{PANIC}"
    assert stand_in.boot(console) == "FAIL Zircon panicked: no clock, while #a.cm was running"


@pytest.mark.parametrize("line", [
    f"{USERBOOT}ZIRCON KERNEL PANIC", f"{OTHER}[cat] root-job: taking reboot action",
    f"{OTHER}{'[cat] ':200}\n{OTHER}root-job: taking reboot action",
    f"{USERBOOT}memory-pressure: rebooting due to OOM",
    f"{KERNEL}memory-pressure: memory watermarks - OutOfMemory: 50MB",
    f"{USERBOOT}critical-process: process 'a' died, killing job 'tests'"])
def test_what_only_looks_like_a_fault(stand_in, line):
    assert stand_in.boot(f"{OTHER}manager: bootpkg\n{line}\n{OTHER}bootpkg: PASS\n") == "PASS"


@pytest.mark.parametrize("halts", ["false", "true"])
def test_a_real_panic(zircon, halts):
    zircon.fails(None, "Zircon panicked: ", "--cmdline=kernel.cprng-seed-require.cmdline=true",
                 f"--cmdline=kernel.halt-on-panic={halts}")


def test_a_real_lack_of_memory(zircon):
    zircon.fails(None, "out of memory", "--expect=starting", "--memory=256M",
                 "--cmdline=kernel.oom.outofmemory-mb=256 kernel.oom.critical-mb=300",
                 "--cmdline=kernel.oom.warning-mb=400")


def test_a_real_userboot_that_finds_no_program(zircon):
    zircon.fails(None, f"{DIED}: userboot", "--cmdline=userboot=absent userboot.next=absent")
