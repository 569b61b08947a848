import subprocess
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
BUILD = PROJECT / "build"
SAMPLES = PROJECT.parent / "shared/samples"
PREFIXES = {"x64": "x86_64-linux-gnu-", "arm64": "aarch64-linux-gnu-"}


def output_of(*command, cwd=PROJECT, timeout=600, **options):
    result = subprocess.run(command, cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                            timeout=timeout, **options)
    text = result.stdout.decode(errors="replace")
    assert result.returncode == 0, text[-4000:]
    return text


def files_below(folder):
    return {str(path.relative_to(folder)): path.read_bytes()
            for path in folder.rglob("*") if path.is_file()}


def expected_components():
    """(URLs, package hash, binary) for each row of the packaged sample's answers."""
    rows = (SAMPLES / "packaged/expected.tsv").read_text().splitlines()[1:]
    return [(urls.split(), root or None, binary or None)
            for urls, root, binary in (row.split("\t") for row in rows)]
