"""What CI gets: a verdict that is no false pass, and a JUnit report."""

import re
from xml.etree import ElementTree

import pytest
from images import Package, image
from manifests import Child, manifest
from paths import BUILD, output_of


def cases_in(report):
    """From each case's package to its failure, whether it was skipped, and its output."""
    [suite] = ElementTree.parse(report).getroot()
    cases = {case.get("name").split("#")[0].split("/")[-1]:
             (case.findtext("failure"), case.find("skipped") is not None,
              case.findtext("system-out")) for case in suite.iter("testcase")}
    assert [int(suite.get(key)) for key in ("tests", "failures", "skipped")] == [
        len(cases), sum(bool(c[0]) for c in cases.values()), sum(c[1] for c in cases.values())]
    return cases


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
    packages = [harness.package("done", "cat"), harness.package("busy", "misbehave", "spin")]
    harness.fails(image(harness.under_root(*packages)),
                  "no verdict in 4 s, while fuchsia-boot:///busy#meta/busy.cm was running",
                  "--timeout=4", "--junit", harness.folder / "r.xml")
    cases = cases_in(harness.folder / "r.xml")
    assert cases["done"][0] is None
    assert "still running" in cases["busy"][0] and "spinning" in cases["busy"][2]


def test_zircons_time_limit_names_what_was_running(zircon):
    zircon.fails(image([zircon.package("root", "misbehave", "spin")]),
                 "while fuchsia-boot:///root#meta/root.cm was running", "--timeout=12")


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
