"""Some of each release's own tests and documented commands, from git, against today's command."""

import os
import subprocess
import sys

import pytest
from pages import follow
from paths import BUILD, PROJECT, output_of

pytestmark = pytest.mark.long

COMMITS = {"0.1": "c45d988426e842b188186d8c8b257e00022dc4c9",
           "0.2": "bb27d951e854f2bf822589703e915c38d4aee7ba",
           "0.3": "a12a0732c4ef26a09585e8b470ef9c41c91a8b2a"}
TESTS = {"0.1": ["assemble", "package", "size_and_diff"],
         "0.2": ["migrate", "reading", "remove", "given_packages"],
         "0.3": ["migrate", "size_and_diff"]}
PAGES = {"0.1": "guide.md", "0.2": "images.md", "0.3": "images.md"}


@pytest.fixture(params=COMMITS)
def release(request, tmp_path):
    """Its version. Its tests and manual are in tmp_path, with today's build in place of its own."""
    archive = subprocess.run(["git", "archive", COMMITS[request.param], "docs", "qemu/demo", "test",
                              "setup.cfg"], cwd=PROJECT, capture_output=True)
    if archive.returncode:
        pytest.skip("git has no earlier releases to replay")
    output_of("tar", "-x", input=archive.stdout, cwd=tmp_path)
    (tmp_path / "build").symlink_to(BUILD)
    (tmp_path / "qemu/run").symlink_to(PROJECT / "qemu/run")
    return request.param


def test_its_command_tests(release, tmp_path):
    files = [f"test/cli/test_{name}.py" for name in TESTS[release]]
    printed = output_of(sys.executable, "-m", "pytest", "-q", "--basetemp", "scratch", *files,
                        cwd=tmp_path,
                        env={"PATH": os.environ["PATH"], "BOOTPKG": BUILD / "bootpkg"})
    assert " passed" in printed


def test_its_documented_commands(release, tmp_path):
    follow((tmp_path / "docs" / PAGES[release]).read_text(), tmp_path,
           os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}"})
