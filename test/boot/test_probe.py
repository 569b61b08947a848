"""What the harness offers behaves as Zircon does. probe.txt is what Zircon printed."""

import re
from pathlib import Path

from images import Package, image

# From the probe's words to the answers of the Zircon of 2021, and of today's as its source reads.
DIFFERENCES = {
    "there is a stream size": ("0", "1"),
    "today's topic for a process": ("-2", "0"),
    "2021's topic for a process": ("0", "-2"),
    "map past the VMO": ("0", "-15"),
    "map over it": ("-4", "-26"),
}


def test_the_probe(machine):
    package = Package("probe", {"bin/probe": machine.built("probe")})
    console = machine.passes(image([package]),
                             "--cmdline=bootpkg.exec=fuchsia-boot:///probe#bin/probe")
    answers = re.findall(r"(?m)[\]>] probe: (.*?) = (.*)$", console)
    of_2021 = re.findall(r"(?m)^(.*?) = (.*)$", (Path(__file__).parent / "probe.txt").read_text())
    of_today = [(words, DIFFERENCES[words][1] if words in DIFFERENCES else answer)
                for words, answer in of_2021]
    assert {(words, old) for words, (old, _) in DIFFERENCES.items()} <= set(of_2021)
    is_old = machine.is_zircon and ("there is a stream size", "0") in answers
    assert answers == (of_2021 if is_old else of_today)
