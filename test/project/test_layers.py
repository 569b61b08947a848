import re

import pytest
from paths import PROJECT

LAYERS = """include base url merkle arch far boot resolver server interface linker manager qemu
    tool""".split()
USERS = ["interface", "linker", "manager", "tool", "qemu"]
KERNEL_ROOMS = ["qemu/kernel/console", "qemu/kernel/zircon", "qemu/kernel/boot"]


def includes(folder):
    return {(str(path.relative_to(PROJECT)), included)
            for path in (PROJECT / folder).rglob("*.[chS]")
            for included in re.findall(r'#include "(.*)"', path.read_text())}


def check_order(folders):
    for position, folder in enumerate(folders):
        later = tuple(f"{name}/" for name in folders[position + 1:])
        assert [pair for pair in includes(folder) if pair[1].startswith((*later, "test/"))] == []


def test_code_depends_only_on_the_folders_before_its_own():
    assert len(includes("resolver")) > 20
    check_order(LAYERS)
    check_order(["resolver/store", "resolver/package", "resolver/component"])
    check_order(["manager/support", "manager/start", "manager/process", "manager/tree"])
    check_order(KERNEL_ROOMS)
    check_order(["tool/support", "tool/formats", "tool/cml", "tool/image", "tool/check",
                 "tool/edit", "tool/boot", "tool/commands"])
    assert {file for file, included in includes("tool")
            if included.startswith(("manager/", "qemu/"))} == {"tool/boot/device_tree.c"}


@pytest.mark.parametrize("folder", USERS)
def test_a_resolver_is_reached_only_through_the_public_headers(folder):
    assert includes(folder)
    assert [pair for pair in includes(folder) if pair[1].startswith("resolver/")] == []


def test_only_the_store_sees_bytes_that_it_has_not_checked():
    """Its insides are the headers that lead to backing.h, which has its `ops` and verdicts."""
    insides = {"resolver/store/backing.h"}
    for _ in range(3):
        insides |= {file for file, included in includes("resolver") if included in insides}
    assert "resolver/store/parts.h" in insides
    users = {file for folder in LAYERS for file, included in includes(folder)
             if included in insides}
    assert [file for file in users if not file.startswith("resolver/store/")] == []


def test_arch_meets_merkle_through_one_header():
    assert {included for _, included in includes("arch") if included.startswith("merkle/")} == {
        "merkle/backend.h"}


def test_the_kernel_knows_nothing_of_packages():
    assert {included.split("/")[0] for _, included in includes("qemu/kernel")} == {
        "base", "boot", "interface", "linker", "qemu"}


def test_the_kernels_rooms_cannot_meet_through_what_lies_below_them():
    """Only the entry code and a trap lead up into a room."""
    def text_of(paths):
        return "".join(path.read_text() for path in paths)

    files = set((PROJECT / "qemu/kernel").rglob("*.[ch]"))
    in_rooms = {path for room in KERNEL_ROOMS for path in (PROJECT / room).rglob("*.[ch]")}
    below = text_of(files - in_rooms)
    assert [room for room in KERNEL_ROOMS if f'#include "{room}/' in below] == []
    defined = re.findall(r"(?m)^(?!static)\w[\w *]*\b(\w+)\([^;{]*\)\n\{", text_of(in_rooms))
    assert {name for name in defined if re.search(rf"\b{name}\(", below)} == {"handle_trap"}
