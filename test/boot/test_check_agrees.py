"""`check` fails whenever the boot does, for any cause that can be seen in the image.

BREAKAGES=N tries N seeds in each test, and FIRST_BREAKAGE=N starts them there.
"""

import copy
import os
import random
import re
import subprocess

import pytest
from breakage import IN_A_NAMESPACE, IN_AN_IMAGE, Demo
from manifests import Child, manifest
from paths import BUILD

# What a program did once it had started, and what a kernel or a machine lacks.
UNSEEN = re.compile(r"it exited with|pc 0x|it waits for|killed|out of memory|this kernel lacks"
                    r"|undefined symbol '_?zx_")
COPIES = 60


def seeds(count):
    first = int(os.environ.get("FIRST_BREAKAGE", 0))
    return range(first, first + int(os.environ.get("BREAKAGES", count)))


def visible_failures(bootpkg, arch):
    """From each URL that failed, or "" for the boot as a whole, to the cause."""
    console = subprocess.run(
        [BUILD / "bootpkg", "boot", "broken.zbi", "--arch", arch, "--timeout", "30"],
        cwd=bootpkg.folder, capture_output=True, timeout=100).stdout.decode(errors="replace")
    verdict = re.search(r"bootpkg: (PASS|FAIL .*)\n\Z", console)[1]
    failures = dict(re.findall(r"(?m)^manager: FAILED (.*?): (.*)", console))
    if "no verdict" in verdict:
        # A program that spins stops the harness. Nothing else may.
        assert console.count("manager: starting ") > len(re.findall(
            r"(?m)^manager: \S+ (exited with 0|has failed)$", console)), console[-2000:]
    elif verdict != "PASS" and not any(cause[:40] in verdict for cause in failures.values()):
        assert "pc 0x" not in verdict, console[-2000:]
        failures[""] = verdict
    return {url: cause for url, cause in failures.items() if not UNSEEN.search(cause)}


def errors(bootpkg):
    findings = bootpkg.json("check", "broken.zbi", status=1)["findings"]
    return [finding for finding in findings if finding["severity"] == "error"]


@pytest.mark.parametrize("arch", ["x64", "arm64"])
def test_both_pass_the_demo_when_it_is_put_together_unbroken(bootpkg, machine_for, arch):
    data = Demo(arch).image()
    machine_for(arch).passes(data)
    bootpkg("check", data)


@pytest.mark.parametrize("seed", seeds(3 * len(IN_AN_IMAGE)))
@pytest.mark.long
def test_an_image_with_one_thing_broken(bootpkg, seed):
    rng = random.Random(seed)
    demo = Demo(rng.choice(["x64", "arm64"]))
    bootpkg.write("broken.zbi", IN_AN_IMAGE[seed % len(IN_AN_IMAGE)](rng, demo))
    failures = visible_failures(bootpkg, demo.arch)
    print(failures)
    if failures:
        assert errors(bootpkg)


@pytest.mark.parametrize("seed", seeds(6))
def test_many_broken_packages_in_one_boot(bootpkg, seed):
    rng = random.Random(seed)
    demo = Demo(["x64", "arm64"][seed % 2])
    copies, changes, children = {}, {}, []
    for name in (f"copy{i}" for i in range(COPIES)):
        original = rng.choice(["uart", "clock", "cat"])
        copies[name] = copy.deepcopy(demo.packages[original])
        copies[name]["data/name"] = name.encode()
        breaker = rng.choice(IN_A_NAMESPACE)
        changes[name] = breaker.__name__, breaker(rng, demo, copies[name])
        children.append(Child(name, f"fuchsia-boot:///{name}#meta/{original}.cm"))
    demo.packages |= copies | {"root": {"meta/root.cm": manifest(children=children)}}
    bootpkg.write("broken.zbi", demo.image())

    failures = visible_failures(bootpkg, demo.arch)
    found = {url for error in errors(bootpkg) for url in error["chain"]}
    assert failures
    assert [(url, cause, [changes[name] for name in re.findall(r"copy\d+", url)])
            for url, cause in failures.items() if url not in found] == []
