"""Reading a JUnit report."""

from collections import namedtuple
from xml.etree import ElementTree

Case = namedtuple("Case", "name outcome why output")


def cases(report):
    """An outcome is "pass", or else its element's name. The suite's totals must agree."""
    [suite] = ElementTree.parse(report).getroot()
    found = []
    for case in suite.iter("testcase"):
        [mark] = [child for child in case if child.tag != "system-out"] or [None]
        outcome, why = ("pass", None) if mark is None else (mark.tag, mark.get("message"))
        found.append(Case(case.get("name"), outcome, why, case.findtext("system-out")))
    outcomes = [case.outcome for case in found]
    assert [int(suite.get(key)) for key in ("tests", "failures", "errors", "skipped")] == [
        len(found), *map(outcomes.count, ("failure", "error", "skipped"))]
    assert len({case.name for case in found}) == len(found)
    return found


def outcomes(report):
    return {case.name: case.outcome for case in cases(report)}
