"""The real component manager of 2021 with our resolver in it, behind the real bootsvc."""

import os
from pathlib import Path

import pytest
from images import damage, image, merkle
from sdk import Sdk

START = ("userboot=bin/bootsvc bootsvc.next=bin/component_manager,"
         "fuchsia-boot:///root#meta/root.cm,--config,/boot/config/component_manager")
OPTIONS = ["--no-manager", f"--cmdline={START}", "--fail-on=is damaged",
           "--expect=uart runs on version 1 of libbus.so",
           "--expect=disk runs on version 2 of libbus.so"]


class System:
    def __init__(self, zircon):
        if not os.environ.get("COMPONENT_MANAGER"):
            pytest.skip("it needs a real component manager: give make COMPONENT_MANAGER=DIR")
        top = Path(os.environ["COMPONENT_MANAGER"]).resolve() / zircon.arch
        if not (top / "bin/component_manager").exists():
            pytest.skip(f"COMPONENT_MANAGER has no {zircon.arch}/bin/component_manager")
        self.files = {str(path.relative_to(top)): path.read_bytes()
                      for path in top.rglob("*") if path.is_file()}
        self.sdk = Sdk(zircon.arch, zircon.folder)
        self.packages = zircon.under_root(*(
            self.sdk.package(name, version, {"data/name": name}, "child")
            for name, version in [("uart", 1), ("disk", 2)]))

    def image(self, changes=()):
        return image(self.packages, {**self.files, **dict(changes)})


@pytest.fixture
def system(zircon):
    return System(zircon)


def test_two_children_run_on_their_own_library_and_read_their_package(zircon, system):
    zircon.passes(system.image(), *OPTIONS)


def test_a_changed_byte_in_a_library_is_named(zircon, system):
    library = system.sdk.bus[2]
    console = zircon.fails(system.image(damage(library)), "is damaged", *OPTIONS)
    assert f"blob {merkle(library)} is damaged" in console and "disk runs" not in console
