"""--expect and --fail-on: the verdict of a boot that never ends."""

from xml.etree import ElementTree

import junit
import pytest
from images import damage, flipped, image, item, zbi

PROGRAM, MANAGER = "[00002.000] 01300:01302> ", "[00001.000] 01070:01073> "


def failures_in(report):
    [suite] = ElementTree.parse(report).getroot()
    cases = {case.get("name"): case.findtext("failure") for case in suite.iter("testcase")}
    assert int(suite.get("tests")) == len(cases)
    assert int(suite.get("failures")) == sum(map(bool, cases.values()))
    return cases


def url(name):
    return f"fuchsia-boot:///{name}#meta/{name}.cm"


def test_it_passes_as_soon_as_all_have_appeared_in_any_order(stand_in):
    console = f"{PROGRAM}one\n{PROGRAM}t\033[1mwo\r\n{PROGRAM}bad\n"
    assert stand_in.boot(console, "--expect=two", "--expect=one", "--fail-on=bad",
                         stays=True) == "PASS"
    assert stand_in.seconds < 30 and not stand_in.warnings
    assert failures_in(stand_in.folder / "report.xml") == {"expect: two": None, "expect: one": None}


@pytest.mark.parametrize("stays, cause", [(False, "QEMU ended with no verdict"),
                                          (True, "no verdict in 2 s")])
def test_what_never_appeared_is_named(stand_in, stays, cause):
    reason = f"'<b>' and 'c' never appeared: {cause}"
    assert stand_in.boot("a\n", "--expect=a", "--expect=<b>", "--expect=c", "--timeout=2",
                         stays=stays) == f"FAIL {reason}"
    assert failures_in(stand_in.folder / "report.xml") == {
        "expect: a": None, "expect: <b>": "it never appeared", "expect: c": "it never appeared",
        "boot": reason}


def test_a_forbidden_text_ends_it_and_outweighs_an_expected_one(stand_in):
    reason = "'bad' appeared in \"ready, but bad\""
    assert stand_in.boot("ready, but bad\nlater\n", "--expect=ready", "--fail-on=worse",
                         "--fail-on=bad", stays=True) == f"FAIL {reason}"
    assert stand_in.shown.splitlines()[:-1] == ["ready, but bad"] and stand_in.seconds < 30
    assert failures_in(stand_in.folder / "report.xml")["boot"] == reason


@pytest.mark.parametrize("flag, verdict", [("--expect", "PASS"), ("--fail-on", "FAIL 'login:'")])
def test_a_prompt_has_no_line_feed(stand_in, flag, verdict):
    assert stand_in.boot("login: ", flag, "login:", stays=True).startswith(verdict)
    assert stand_in.seconds < 30


@pytest.mark.parametrize("echo", [
    f'{PROGRAM}userboot: option "a=word"', f"{PROGRAM}userboot: OPTION userboot.next=word",
    f"{PROGRAM}userboot: WARNING: unknown option userboot.word ignored",
    f"{PROGRAM}bootsvc: bootsvc.next = bin/a,word",
    "linux-x86-boot-shim:   CMDLINE @ [0x1000, 0x1006): a=word"])
def test_an_echo_of_the_command_line_does_not_count(stand_in, echo):
    assert "'word' never appeared" in stand_in.boot(f"{echo}\n", "--expect=word")
    assert stand_in.boot(f"{echo}\nup\n", "--fail-on=word", "--expect=up") == "PASS"
    assert stand_in.boot(f"{echo}\n{PROGRAM}got a=word\n", "--expect=word") == "PASS"


def test_a_text_in_a_panic_is_no_pass(stand_in):
    assert stand_in.boot("ZIRCON KERNEL PANIC\nup\n", "--expect=up") == "FAIL Zircon panicked"


def test_a_text_across_two_of_the_managers_records(stand_in):
    console = f"{MANAGER}manager: bootpkg\n{MANAGER}{'[a] he':>200}\n{PROGRAM}x\n{MANAGER}llo\n"
    assert stand_in.boot(console, "--expect=hello") == "PASS"


def test_a_program_that_runs_for_ever(machine):
    data, report = image([machine.package("root", "misbehave", "spin")]), machine.folder / "r.xml"
    machine.passes(data, "--expect=[root] spinning", "--junit", report)
    assert junit.outcomes(report) == {url("root"): "skipped", "expect: [root] spinning": "pass"}
    console = machine.fails(data, "'spinning' appeared", "--fail-on=spinning", "--junit", report)
    assert "\n[root] spinning\n" in console
    assert "'spinning' appeared" in failures_in(report)[url("root")]


def test_the_managers_pass_is_not_enough(machine):
    console = machine.fails(None, "'a.word=x' never appeared", "--expect=a.word=x",
                            "--cmdline=a.word=x")
    assert "bootpkg: PASS" not in console
    machine.passes(None, "--fail-on=a.word=x", "--cmdline=a.word=x", "--expect=bootpkg: PASS")


@pytest.mark.parametrize("text", ["spinning", "has crashed", "#0 bin/misbehave"])
def test_a_component_that_failed_is_not_forgiven(harness, text):
    packages = harness.under_root(harness.package("a", "misbehave", "trap"),
                                  harness.package("b", "misbehave", "spin"))
    harness.fails(image(packages), f"FAIL {url('a')}: ", "--expect", text)


def test_a_bad_crc_is_not_forgiven_though_the_manager_reports_it_last(harness):
    root = harness.package("root", "misbehave", "spin")
    data = zbi(image([root])[32:], item(b"CMDL", "a=bcdefg"))
    harness.fails(flipped(data, len(data) - 1), "bad CRC", "--cmdline=bootpkg.verify=all",
                  "--expect=spinning")


def test_a_damaged_blob_is_not_forgiven_though_its_reader_goes_on(harness):
    root = harness.package("root", "cat", "/pkg/data/x", files={"data/x": "sound"})
    harness.fails(image([root], damage("sound")), "is damaged", "--expect=[root] ")
