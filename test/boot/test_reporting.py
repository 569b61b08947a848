"""What CI gets: a verdict that is no false pass, and a JUnit report."""

import os
import re
import signal
import subprocess
from xml.etree import ElementTree

import junit
import pytest
from builder import Builder
from images import Package, image, item, zbi
from manifests import Child, manifest
from paths import BUILD, output_of


def cases_in(report):
    """From each case's package to its failure, whether it was skipped, and its output."""
    return {case.name.split("#")[0].split("/")[-1]:
            (case.why if case.outcome in ("failure", "error") else None, case.outcome == "skipped",
             case.output) for case in junit.cases(report)}


def outcomes_in(report):
    return {case.name.split("#")[0].split("/")[-1]: case.outcome for case in junit.cases(report)}


def test_a_case_for_each_component_whatever_it_prints(machine):
    noise = bytes(range(256)) + "]]> <&\" é\ufffe\n".encode() + b"manager: loud has failed\n"
    packages = [machine.package("loud", "cat", "/pkg/data/x", files={"data/x": noise}),
                machine.package("bad", "cat", "/pkg/absent"), machine.package("idle", "cat")]
    children = [machine.child("loud"), machine.child("bad"), machine.child("idle", "lazy"),
                machine.child("gone"), Child("far", "fuchsia-pkg://host/far#meta/far.cm")]
    root = Package("root", {"meta/root.cm": manifest(children=children)})
    machine.fails(image([root, *packages]), "(and 1 more)", "--junit", machine.folder / "r.xml")
    cases = cases_in(machine.folder / "r.xml")
    assert {name: (bool(failure), skipped) for name, (failure, skipped, _) in cases.items()} == {
        "root": (False, False), "loud": (False, False), "bad": (True, False),
        "idle": (False, True), "gone": (True, False), "far": (False, True)}
    assert "]]> <&\" é" in cases["loud"][2] and "cat: /pkg/absent: not found" in cases["bad"][2]
    assert "exited with 1" in cases["bad"][0] and "no package 'gone'" in cases["gone"][0]


def test_two_children_with_one_name_and_one_url_are_two_cases(harness):
    def parent(name, word):
        return harness.package(name, "misbehave", "leave-open", children=[Child("c", "#c.cm")],
                               files={"c.cm": manifest("bin/misbehave", args=[word])})
    harness.fails(image(harness.under_root(parent("a", "leave-open"), parent("b", "exit"))),
                  "#c.cm: it exited with 3", "--junit", harness.folder / "r.xml")
    failures = {case.get("name"): case.findtext("failure")
                for case in ElementTree.parse(harness.folder / "r.xml").iter("testcase")}
    assert (failures["#c.cm"], failures["#c.cm (2)"]) == (None, "it exited with 3")


@pytest.mark.long
def test_it_is_written_at_the_time_limit(harness):
    later = harness.package("later", "cat", children=[harness.child("below")])
    packages = [harness.package("done", "cat"), harness.package("busy", "misbehave", "spin"), later]
    harness.fails(image([*harness.under_root(*packages), harness.package("below", "cat")]),
                  "no verdict in 6 s, while fuchsia-boot:///busy#meta/busy.cm was running, at "
                  "bin/misbehave+0x", "--timeout=6", "--junit", harness.folder / "r.xml")
    assert outcomes_in(harness.folder / "r.xml") == {
        "root": "pass", "done": "pass", "busy": "failure", "later": "error", "below": "error"}
    failure, _, output = cases_in(harness.folder / "r.xml")["busy"]
    assert "still running, at bin/misbehave" in failure and "spinning\n#0 bin/misbehave" in output


@pytest.mark.long
@pytest.mark.parametrize("step", ["", 'print("again")'])
def test_a_hang_has_a_backtrace(machine, step):
    data = Builder(machine).image(f"static void dwell(void) {{ for (;;) {step}; }}"
                                  "int main(void) { dwell(); }")
    if step and machine.is_zircon:  # its log is too far behind to give the place
        machine.fails(data, "root.cm was running", "--timeout=6")
        return
    console = machine.fails(data, "root.cm was running, at ", "--timeout=6")
    assert re.search(r"#\d bin/app\+0x\w+ in dwell\n.* in main\n", console)


def test_the_manager_has_a_time_limit_of_its_own(machine):
    data = image([machine.package("root", "misbehave", "wait")])
    console = machine.fails(data, "it was still running at the time limit, at pc 0x",
                            "--cmdline=bootpkg.timeout=3")
    assert re.search(r"#\d lib/libruntime.so\+0x\w+ in receive\n", console)


def test_failures_and_backtraces_survive_a_burst(machine):
    text = "".join(f"line {i}\n" for i in range(20000 if machine.is_zircon else 2000))
    packages = [machine.package(f"loud{i}", "cat", "/pkg/data/x", files={"data/x": text})
                for i in (1, 2)]
    packages[1:1] = [machine.package(word, "misbehave", word) for word in ("exit", "trap")]
    console = machine.fails(image(machine.under_root(*packages)), "(and 1 more)", "--junit",
                            machine.folder / "r.xml")
    cases = cases_in(machine.folder / "r.xml")
    assert set(cases) == {"root", "loud1", "loud2", "exit", "trap"}
    assert cases["exit"][0] == "it exited with 3" and " at pc 0x" in cases["trap"][0]
    assert "#0 bin/misbehave" in cases["trap"][2]
    assert machine.is_zircon or int(re.search(r"ran the tree in (\d+) ms", console)[1]) < 12000


def record(text):
    return f"[00001.000] 01070:01073> {text}\n"


@pytest.mark.parametrize("lines, outcomes", [
    (["resolved #a 0", "starting a"], {"#a": "error"}),
    (["resolved #a 0"], {"#a": "error"}),
    (["queued #a"], {"#a": "error"}),
    (["resolved #a 0", "starting b", "b exited with 0", "passed #b"],
     {"#a": "error", "#b": "pass"}),
    (["resolved #a 0", "a has crashed", "  #0 here", "a has failed", "FAILED #a: x"],
     {"#a": "failure"}),
    (["resolved #a 0", "resolved #a 0", "passed #a"], {"#a": "error", "#a (2)": "pass"})])
def test_no_case_passes_for_want_of_a_line(stand_in, lines, outcomes):
    console = "".join(record(f"manager: {line}") for line in lines)
    stand_in.boot(console + record("bootpkg: FAIL why"))
    assert junit.outcomes(stand_in.folder / "report.xml") == outcomes | {"boot": "failure"}
    assert ("#0 here" in junit.cases(stand_in.folder / "report.xml")[0].output) == ("#0" in console)


def test_a_failure_is_not_taken_for_the_rest_of_a_long_line(stand_in):
    stand_in.boot(record("manager: bootpkg") + record("[a] ".ljust(200, "x")) +
                  record("manager: FAILED #b: it exited with 3") + record("bootpkg: FAIL #b"))
    assert junit.outcomes(stand_in.folder / "report.xml") == {"#b": "failure"}


def test_no_record_starts_with_a_programs_verdict(zircon):
    text = "".join("x" * size + "bootpkg: PASS\n" for size in range(185, 200))
    root = zircon.package("root", "cat", "/pkg/data/x", "/pkg/absent", files={"data/x": text})
    console = zircon.fails(image([root]), "it exited with 1")
    assert "".join(re.findall(r"(?m)^\[root\] (x.*\n)", console)) == text


SUCCESS = "***Boot-test-successful!-MDd7/O65SuVZ23yGAaQG4CedYQGH9E1/58r73pSAVK0=***"


def test_only_a_pass_has_the_line_that_fuchsias_runners_wait_for(machine):
    def forger(*paths):
        files = {"data/x": "x" * 500 + SUCCESS + f"\nBoot-{SUCCESS}\n"}
        return image([machine.package("root", "cat", "/pkg/data/x", *paths, files=files)])
    console = machine.passes(forger())
    assert console.count(SUCCESS) == 1 and console.endswith(f"\n{SUCCESS}\nbootpkg: PASS\n")
    assert "successful!" not in machine.fails(forger("/pkg/" + SUCCESS), "it had been refused")
    assert SUCCESS not in machine.fails(forger(), "never appeared", "--expect=more")


def test_qemus_own_complaint_is_the_cause_and_all_that_should_have_run_is_there(machine_for):
    machine = machine_for("x64")
    machine.fails(None, "qemu-system-x86_64: ", "--memory=512MB", "--junit", machine.folder / "r")
    outcomes = outcomes_in(machine.folder / "r")
    assert "qemu-system-x86_64: " in cases_in(machine.folder / "r")["boot"][0]
    assert outcomes.pop("boot") == "failure" and set(outcomes.values()) == {"error"}
    assert set(outcomes) == {"root", "cat", "clock", "disk", "helper", "launcher", "", "snoop",
                             "uart"}


@pytest.mark.parametrize("end", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL, signal.SIGPIPE])
def test_a_signal_ends_the_command_and_leaves_no_older_report(machine_for, tmp_path, end):
    (tmp_path / "r.xml").write_text("older")
    (tmp_path / "i.zbi").write_bytes(
        Builder(machine_for("x64")).image('int main(void) { for (;;) print("again"); }'))
    with subprocess.Popen([BUILD / "bootpkg", "boot", "i.zbi", "--junit=r.xml"], cwd=tmp_path,
                          stdout=subprocess.PIPE, start_new_session=True) as boot:
        assert any(b"again" in line for line in boot.stdout)
        if end == signal.SIGPIPE:
            boot.stdout.close()
        else:
            os.killpg(boot.pid, end)
            boot.stdout.read()
        assert boot.wait() == -end
    assert "pass" not in outcomes_in(tmp_path / "r.xml").values()
    assert {signal.SIGKILL: "was killed", signal.SIGPIPE: "output was closed"}.get(
        end, "interrupted") in (tmp_path / "r.xml").read_text()


def test_zircon_gets_no_file_name_among_its_options(zircon):
    options = re.findall(r'userboot: option "(.*)"', zircon.passes())
    assert options and all("." in option or "userboot" in option for option in options)
    assert not any("/dev/" in option for option in options)


@pytest.mark.parametrize("word, nearest", [("verfy=all", "verify"), ("Root", "root")])
def test_an_unknown_option_fails_wherever_it_comes_from(machine, word, nearest):
    reason = f"no option bootpkg.{word.split('=')[0]}; the nearest is bootpkg.{nearest}"
    report, changed = machine.folder / "r.xml", machine.folder / "changed.zbi"
    if "=" in word:
        machine.fails(None, reason, f"--cmdline=bootpkg.{word}", "--junit", report)
    else:
        output_of(BUILD / "bootpkg", "assemble", BUILD / machine.arch / "demo.zbi", "-o", changed,
                  f"--cmdline=bootpkg.{word}")
        machine.fails(changed, reason, "--junit", report)
    assert reason in cases_in(report)["boot"][0]


@pytest.mark.parametrize("words, said", [
    ("--bootpkg.verify=all", "starts with exactly"), ("'Bootpkg.urls=packaged'", "with exactly"),
    ("bootpkg_verify=all", "starts with exactly"),
    ("bootpkg.exec=fuchsia-boot:///first#bin/first bootpkg.root=x", "root=x has no effect")])
def test_an_option_with_no_effect_gets_a_warning(bootpkg, machine_for, words, said):
    data = bootpkg.assemble(BUILD / "x64/demo.zbi", f"--cmdline={words}")
    assert said in bootpkg("check", data) and said in machine_for("x64").passes(data)


def test_a_console_that_is_named_too_late_gets_a_warning(bootpkg, harness):
    data = bootpkg.assemble(BUILD / harness.arch / "demo.zbi", "--cmdline=bootpkg.console=io:0x2f8")
    assert "bootpkg.console= in the ZBI has no effect" in harness.passes(data)


@pytest.mark.parametrize("mark", [b"\xef\xbb\xbf", b"\xff\xfe"])
def test_a_byte_order_mark_hides_no_option(bootpkg, machine_for, mark):
    data = zbi((BUILD / "x64/demo.zbi").read_bytes()[32:],
               item(b"CMDL", mark + b"bootpkg.urls=packaged\r\n"))
    findings = bootpkg("check", data, status=1)
    assert re.search("error: .*legacy.cm", findings) and "hides the first word" in findings
    written = bootpkg.assemble(BUILD / "x64/demo.zbi", "--cmdline", os.fsdecode(mark + b"a=1"),
                               "--cmdline=b=2")
    assert b"a=1 b=2\0" in written and mark + b"a=1" not in written
    machine_for("x64").fails(data, "legacy.cm")


def test_each_line_arrives_or_is_counted_as_lost(machine):
    count = 6000 if machine.is_zircon else 500
    text = "".join(f"line {i:060}\n" for i in range(count))
    console = machine.passes(image([machine.package("root", "cat", "/pkg/data/x",
                                                    files={"data/x": text})]))
    missing = count - console.count("[root] line ")
    warning = re.search(r"log dropped (\d+) of", console)
    assert missing <= (int(warning[1]) if warning else 0) <= missing + 10 * machine.is_zircon
    assert "records written" not in console


def test_the_report_says_when_there_is_no_qemu(tmp_path):
    output_of("/bin/sh", "-c", f"! {BUILD}/bootpkg boot --arch x64 --junit r.xml", cwd=tmp_path,
              env={"PATH": str(tmp_path)})
    assert "QEMU is not installed" in cases_in(tmp_path / "r.xml")["boot"][0]
