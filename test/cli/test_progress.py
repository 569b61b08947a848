"""What a terminal shows during long work."""

import os
import pty
import random
import re
import subprocess

import pytest
from images import bootfs, files_in, item, through, zbi
from paths import BUILD

CLEARED = b"\r\033[K"

# Each look at the clock finds it a second on, so every step shows, on a machine of any speed.
HURRIED_CLOCK = """
#include <time.h>
int clock_gettime(clockid_t clock, struct timespec *now)
{
    static _Atomic int seconds;
    *now = (struct timespec){++seconds, 0};
    return 0;
}
"""


@pytest.fixture(scope="module")
def hurried(tmp_path_factory):
    library = tmp_path_factory.mktemp("clock") / "hurried.so"
    through("cc", "-shared", "-fPIC", "-xc", "-", "-o", library, data=HURRIED_CLOCK.encode())
    return os.environ | {"LD_PRELOAD": str(library)}


def on_one_core():
    """Only the main thread reports, and another could take all the work before it."""
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


def on_terminal(folder, environment, *words):
    """From each kind of work to the percentages that were shown for it."""
    terminal, child_side = pty.openpty()
    shown = b""
    with subprocess.Popen([BUILD / "bootpkg", *words], cwd=folder, env=environment,
                          stderr=child_side, stdout=subprocess.DEVNULL,
                          preexec_fn=on_one_core) as process:
        os.close(child_side)
        try:
            while more := os.read(terminal, 4096):
                shown += more
        except OSError:  # how Linux says that the other side has closed
            pass
    os.close(terminal)
    assert process.returncode == 0 and shown.endswith(CLEARED)
    steps = {}
    for work, percent in re.findall(r"\r(\w+): (\d+)%", shown.decode()):
        steps.setdefault(work, []).append(int(percent))
    return steps


def sixteen_letters(size):
    return random.Random(1).randbytes(size // 2).hex().encode()


def assert_climbs(percentages):
    assert percentages == sorted(percentages)
    assert any(0 < p <= 50 for p in percentages) and any(50 < p < 100 for p in percentages)


@pytest.mark.parametrize("how", ["zstd", "lz4f"])
def test_each_long_step_shows(capped, hurried, how):
    capped.write("f/text", sixteen_letters(12 << 20))
    steps = on_terminal(capped.folder, hurried, "assemble", "-o", "a.zbi", "--files", "f",
                        "--compress", how)
    assert_climbs(steps["compressing"])
    assert "hashing" in steps
    assert_climbs(on_terminal(capped.folder, hurried, "ls", "a.zbi")["decompressing"])


def test_reading_and_writing_many_files_shows(capped, hurried):
    capped.tree("f", {str(i): bytes([i]) * (1 << 20) for i in range(10)})
    steps = on_terminal(capped.folder, hurried, "assemble", "-o", "a.zbi", "--files", "f",
                        "--compress", "none")
    assert_climbs(steps["reading"])
    assert_climbs(steps["writing"])
    assert_climbs(on_terminal(capped.folder, hurried, "package", "f", "--name=f",
                              "--hash-only")["reading"])
    assert_climbs(on_terminal(capped.folder, hurried, "extract", "a.zbi", "-o", "x")["extracting"])


def test_zstd_counts_what_is_compressed_not_what_is_taken_in(capped, hurried):
    capped.write("f/text", sixteen_letters(2 << 20))
    command = ["assemble", "--files", "f", "--compress", "zstd.max", "-o", "a.zbi"]
    shown = on_terminal(capped.folder, hurried, *command)["compressing"]
    assert shown == sorted(shown) and set(shown) - {0, 50}  # it is taken in by halves
    assert files_in(capped.read("a.zbi")) == {"text": capped.read("f/text")}


@pytest.mark.parametrize("codec", ["zstd", "lz4 -BD", "lz4 -B4", "zstd --long=30"])
def test_decoding_in_steps_takes_whole_frames_only(bootpkg, codec):
    text = sixteen_letters(3 << 20)
    plain = bootfs({"text": text})
    frame = through(*codec.split(), "-c", data=plain)

    def image(payload, size=len(plain)):
        return zbi(item(b"BFSB", payload, size, 1))
    assert bootpkg.run("cat", image(frame), "fuchsia-boot:///#text").stdout == text
    for bad in (image(frame[:-1]), image(frame[:1 << 20]), image(frame + b"\0"),
                image(frame, len(plain) - 4096), image(frame, len(plain) + 4096)):
        assert "BOOTFS item: " in bootpkg.refuses("ls", bad)
        assert "BOOTFS item: " in bootpkg.refuses("verify", bad)
