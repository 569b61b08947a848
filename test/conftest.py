import json
import os
import resource
import subprocess
from collections import Counter

import pytest
from paths import BUILD, SAMPLES

pytest.register_assert_rewrite("images")

NEEDS_LONG = "it is slow, or needs a build of its own: give make LONG=1"
WHAT_LONG_ADDS = """\
LONG=1 adds the fuzzers, ThreadSanitizer, the first release, and the builds for Fuchsia and by
other build systems. Outside Python, it adds the bounds on stack, code size and coverage, and runs
the crate's tests on a library that the crate compiled."""


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    """It comes before `skipif`, which may look for what only LONG=1 builds."""
    if item.get_closest_marker("long") and not os.environ.get("LONG"):
        pytest.skip(NEEDS_LONG)


def pytest_terminal_summary(terminalreporter):
    """One line for each reason to skip. pytest's own -rs gives one for each place."""
    places = [report.longrepr for report in terminalreporter.stats.get("skipped", [])]
    reasons = Counter(reason.removeprefix("Skipped: ") for _, _, reason in places)
    if reasons:
        terminalreporter.section("skipped, and why")
    for reason, count in reasons.most_common():
        terminalreporter.line(f"{count:4}  {reason}")
    if NEEDS_LONG in reasons:
        terminalreporter.line(WHAT_LONG_ADDS)


class Command:
    """Runs bootpkg in a test's own folder, and checks its exit status."""

    def __init__(self, program, folder):
        self.program, self.folder = program, folder

    def write(self, name, data):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return name

    def read(self, name):
        return (self.folder / name).read_bytes()

    def tree(self, name, files):
        (self.folder / name).mkdir(parents=True, exist_ok=True)
        for path, data in files.items():
            self.write(f"{name}/{path}", data)
        return name

    def run(self, *arguments, status=0, prefix=(), **options):
        """Bytes among the arguments become files."""
        words = [self.write(f"input{i}", word) if isinstance(word, bytes) else word
                 for i, word in enumerate(arguments)]
        options = {"cwd": self.folder, "timeout": 100, "stdout": subprocess.PIPE, **options}
        result = subprocess.run([*prefix, self.program, *words], stderr=subprocess.PIPE, **options)
        assert result.returncode == status, (result.stderr + (result.stdout or b""))[:3000]
        return result

    def __call__(self, *arguments, **options):
        return self.run(*arguments, **options).stdout.decode()

    def lines(self, *arguments, **options):
        return self(*arguments, **options).splitlines()

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options))

    def refuses(self, *arguments, status=1, **options):
        result = self.run(*arguments, status=status, **options)
        assert not result.stdout
        return result.stderr.decode()

    def package(self, name, files, *options):
        self("package", self.tree(name, files), "--name", name, "-o", f"{name}.out", *options)
        return f"{name}.out/package_manifest.json"

    def assemble(self, *arguments):
        self("assemble", "-o", "out.zbi", *arguments)
        return self.read("out.zbi")


@pytest.fixture
def bootpkg(tmp_path):
    return Command(os.environ.get("BOOTPKG", BUILD / "sanitized/bootpkg"), tmp_path)


@pytest.fixture
def capped(tmp_path):
    """The command as it ships, under 1 GiB of address space."""
    class Capped(Command):
        def run(self, *arguments, **options):
            def cap():
                resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
            return super().run(*arguments, **{"preexec_fn": cap, **options})
    return Capped(BUILD / "bootpkg", tmp_path)


@pytest.fixture
def samples():
    if not SAMPLES.is_dir():
        pytest.skip("../shared/samples, the files made by upstream's tools, is not here")
    return SAMPLES
