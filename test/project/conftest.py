import os

import pytest

SETTINGS = "BEARSSL BOOTPKG_LIB_DIR CC CFLAGS CARGO_TARGET_DIR MAKEFLAGS MAKELEVEL".split()


@pytest.fixture
def offline(tmp_path_factory):
    """A newcomer's environment, in which any attempt to fetch fails, and fails the test."""
    folder = tmp_path_factory.mktemp("offline")
    for name in "apt-get", "apt", "curl", "wget":
        (folder / name).write_text(f"#!/bin/sh\necho 'RAN {name}' | tee -a {folder}/log >&2\n"
                                   "exit 1\n")
        (folder / name).chmod(0o755)
    kept = {name: value for name, value in os.environ.items() if name not in SETTINGS}
    yield kept | {"PATH": f"{folder}:{os.environ['PATH']}"}
    assert not (folder / "log").exists(), (folder / "log").read_text()
