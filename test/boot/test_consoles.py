"""Finding the serial console, and driving it."""

import os
import subprocess
from pathlib import Path

import pytest
from boot_loader import device_tree
from images import through
from paths import BUILD, PROJECT, output_of

PORTS = """
    #address-cells = <1>; #size-cells = <1>;
    off { compatible = "arm,pl011"; reg = <0x100 0x100>; status = "disabled"; };
    first { compatible = "arm,pl011"; reg = <0x1000 0x100>; };
    bus { #address-cells = <1>; #size-cells = <1>; ranges = <0 0x20000 0x10000>;
        uart@0 { compatible = "acme,uart", "ns16550a"; reg = <0 0x100>; };
        uart@100 { compatible = "ns16550a"; reg = <0x100 0x100>; }; };
    last { compatible = "arm,pl011"; reg = <0x3000 0x100>; };
    strange { compatible = "acme,uart"; reg = <0x4000 0x100>; };"""


def compiled(source, path):
    path.write_bytes(through("dtc", "-q", "-O", "dtb", "-i", PROJECT / "qemu/boards",
                             data=source.encode()))
    return path


def consoles_in(*trees):
    """A tree, what names the port, and the port."""
    return [line.split("\t")
            for line in output_of(BUILD / "test/find_consoles", *trees).splitlines()]


@pytest.fixture
def found(tmp_path):
    return lambda nodes: consoles_in(
        compiled(f"/dts-v1/; / {{ {PORTS} {nodes} }};", tmp_path / "tree"))


@pytest.mark.parametrize("nodes, expected", [
    ('chosen { stdout-path = "/last"; };', "stdout-path 0x3000"),
    ('chosen { stdout-path = "/bus/uart@100:115200n8"; };', "stdout-path 0x20100"),
    ('chosen { stdout-path = "/off"; };', "stdout-path 0x100"),
    ('chosen@0 { stdout-path = "/last"; };', "stdout-path 0x3000"),
    ('chosen { linux,stdout-path = "/last"; };', "linux,stdout-path 0x3000"),
    ('chosen { linux,stdout-path = "/first"; stdout-path = "/last"; };', "stdout-path 0x3000"),
    ('chosen { stdout-path = "serial7:9600"; }; aliases { serial7 = "/last"; };',
     "stdout-path 0x3000"),
    ('chosen { stdout-path = "soc/uart@100"; }; aliases { soc = "/bus"; };', "stdout-path 0x20100"),
    ('aliases { stdout = "/last"; };', "stdout 0x3000"),
    ('chosen { bootargs = "console=ttyAMA1,115200 console=tty0"; };', "console= 0x3000"),
    ('chosen { bootargs = "console=ttyS0 console=ttyS1"; };', "console= 0x20100"),
    ('chosen { bootargs = "console=ttyS12"; }; aliases { serial12 = "/bus/uart@0"; };',
     "console= 0x20000"),
    ('chosen { bootargs = "console=ttyS0"; }; aliases { serial0 = "/last"; };', "console= 0x20000"),
    ('chosen { bootargs = "console=uart8250,mmio32,0x5000,115200n8"; };', "console= 0x5000"),
    ('chosen { bootargs = "earlycon=cdns,0x5000"; };', "earlycon= 0x5000"),
    ('chosen { bootargs = "earlycon"; stdout-path = "/last"; };', "stdout-path 0x3000"),
    ('chosen { bootargs = "console=ttyS1"; stdout-path = "/last"; };',
     "stdout-path 0x3000 console= 0x20100"),
    ('aliases { serial0 = "/last"; };', "guess 0x3000"),
    ('aliases { serial0 = "/off"; };', "guess 0x1000"),
    ('chosen { stdout-path = "/strange"; bootargs = "console=ttyS9 earlycon=x,0x1"; };',
     "guess 0x1000"),
    ('chosen { stdout-path = "a"; }; aliases { a = "a"; };', "guess 0x1000"),
    ("chosen { stdout-path; };", "guess 0x1000")])
def test_each_way_to_name_a_console(found, nodes, expected):
    assert " ".join(f"{'guess' if 'guess' in source else source} {port.split()[2][:-1]}"
                    for _, source, port in found(nodes)) == expected


@pytest.mark.parametrize("compatible, properties, expected", [
    ("ns16550a", "", "0x8000, shift 0, 8 bits"),
    ("snps,dw-apb-uart", "reg-shift = <2>; reg-io-width = <4>;", "0x8000, shift 2, 32 bits"),
    ("ns16550", "reg-shift = <1>; reg-io-width = <2>; reg-offset = <32>;",
     "0x8020, shift 1, 16 bits"),
    ("ns16550", "reg-shift = <2>; reg-io-width = <4>; big-endian;",
     "0x8000, shift 2, 32 bits, big-endian"),
    ("mediatek,mt6577-uart", "", "0x8000, shift 2, 32 bits"),
    ("ti,am654-uart", "", "0x8000, shift 2, 8 bits"),
    ("fsl,imx8ulp-lpuart", "", "0x8010, shift 2, 32 bits"),
    ("fsl,ls1021a-lpuart", "", "0x8000, shift 2, 32 bits, big-endian"),
    ("amlogic, meson-uart", "", "0x8000, shift 2, 32 bits"),
    ("ns16550", "reg-io-width = <8>;", None),
    ("ns16550", "reg-shift = <99>;", None)])
def test_a_node_gives_its_registers_layout(found, compatible, properties, expected):
    [(_, source, port)] = found(f"""chosen {{ stdout-path = "/it"; }};
        it {{ compatible = "{compatible}"; reg = <0x8000 0x100>; {properties} }};""")
    assert port == f"{compatible} at {expected}" if expected else "guess" in source


@pytest.mark.parametrize("board, option", [
    ("mcimx7d-sabre", "ec_imx6q,0x30860000"), ("smdkc210", "exynos4210,0x13800000"),
    ("sx1", "omap8250,0xfffb0000"), ("orangepi-pc", "mmio32:0x1c28000")])
def test_a_driver_runs_on_the_device_of_a_32_bit_machine(tmp_path, board, option):
    text = "More text than any of these devices' FIFOs can hold. " * 6
    (tmp_path / "never-run").write_bytes(bytes(4096))
    with subprocess.Popen(["qemu-system-aarch64", "-machine", board, "-S", "-qtest", "stdio",
                           "-qtest-log", "none", "-display", "none", "-monitor", "none",
                           "-nic", "none", "-kernel", "never-run", "-serial", "file:sent"],
                          cwd=tmp_path, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as qemu:
        try:
            subprocess.run([BUILD / "test/drive_uart", option, text], stdin=qemu.stdout,
                           stdout=qemu.stdin, timeout=60, check=True)
        finally:
            qemu.kill()
    assert (tmp_path / "sent").read_text() == text


def test_the_option_on_arm64(machine_for):
    machine = machine_for("arm64")
    assert "at 0x3f215040, from bootpkg.console=" in machine.passes(
        None, "--board=raspi3b", "--dtb", BUILD / "arm64/raspi3b.dtb",
        "--cmdline=bootpkg.console=mmio32:0x3f215040")
    assert "is ignored" in machine.passes(None, "--cmdline=bootpkg.console=io:0x3f8")
    for value in ["acme,0x1000", "pl011,0x9000001", "pl011,0xffff00000000"]:
        machine.fails(None, f"'{value}' names no port", f"--cmdline=bootpkg.console={value}")
    machine.fails(None, "console at 0x9100000, from bootpkg.console=, causes a CPU exception",
                  "--cmdline=bootpkg.console=pl011,0x9100000")


def test_a_port_that_is_named_twice_prints_once(machine_for):
    console = machine_for("arm64").passes(
        None, "--cmdline=earlycon=pl011,0x9000000 console=ttyAMA0")
    assert console.count("kernel: console") == console.count("kernel: entered") == 1


def test_a_dead_port_does_not_stop_another(machine_for, tmp_path):
    tree = compiled('/include/ "raspi3b.dts"\n/ { chosen { stdout-path = "/dead"; };'
                    'dead { compatible = "ns16550"; reg = <0x3bfff000 8>; }; '
                    'memory@0 { linux,usable-memory = <0 0x30000000>; }; };', tmp_path / "tree")
    console = machine_for("arm64").passes(None, "--dtb", tree, "--cmdline=console=ttyAMA0")
    assert "ns16550 at 0x3bfff000, from stdout-path" in console


def test_a_tree_chooses_its_board_and_its_port(machine_for):
    assert "aux-uart at 0x3f215040" in machine_for("arm64").passes(
        None, "--dtb", BUILD / "arm64/raspi3b-mini-uart.dtb")


def test_a_bad_tree_is_refused_and_a_strange_one_gets_a_warning(tmp_path):
    def run(tree):
        command = [PROJECT / "qemu/run", "--arch=arm64", "--timeout=0.1", "--dtb", tree]
        return subprocess.run(command, capture_output=True, text=True)

    (tmp_path / "cut").write_bytes((BUILD / "arm64/raspi3b.dtb").read_bytes()[:-1])
    for tree, message in [(PROJECT / "qemu/boards/raspi3b.dts", "not a compiled device tree"),
                          (tmp_path / "cut", "the device tree is truncated"),
                          (compiled("/dts-v1/; / { };", tmp_path / "x"), "it is for none of the")]:
        result = run(tree)
        assert result.returncode == 1 and f"{tree}: {message}" in result.stderr


@pytest.mark.parametrize("nodes, said", [
    (PORTS + 'chosen { stdout-path = "/bus/uart@100"; };',
     "would use the console ns16550a at 0x20100, from stdout-path. QEMU's board virt has no port"),
    ('compatible = "brcm,bcm2837";' + PORTS, "arm,pl011 at 0x1000, from a guess"),
    ("", "would find no console")])
def test_a_tree_that_would_be_silent_is_refused_with_its_console(tmp_path, nodes, said):
    tree = compiled(f"/dts-v1/; / {{ {nodes} }};", tmp_path / "tree")
    result = subprocess.run([PROJECT / "qemu/run", "--arch=arm64", "--timeout=0", "--dtb", tree],
                            capture_output=True, text=True, timeout=60)
    assert result.returncode == 1 and said in result.stderr and not result.stdout


def test_a_strange_tree_with_the_default_boards_console_boots(machine_for, tmp_path):
    (tmp_path / "tree").write_bytes(device_tree())
    machine_for("arm64").passes(None, "--dtb", tmp_path / "tree")


@pytest.fixture
def trees():
    if not os.environ.get("TREES"):
        pytest.skip("it needs the device trees of Debian's arm64 kernel: give make TREES=DIR")
    return {path.stem: path for path in Path(os.environ["TREES"]).rglob("*.dtb")}


def test_most_of_debians_trees_name_a_console_that_is_known(trees):
    naming = [path for path in trees.values() if b"stdout-path\0" in path.read_bytes()]
    known = {Path(tree).stem: port for tree, source, port in consoles_in(*naming)
             if "stdout" in source and "guess" not in source}
    print(f"{len(known)} of the {len(naming)} trees that name a console")
    assert len(known) >= 0.9 * len(naming) > 0
    for name, address in [("meson-g12b-a311d-khadas-vim3", 0xff803000),
                          ("bcm2711-rpi-4-b", 0xfe215040), ("imx8mm-evk", 0x30890000),
                          ("armada-3720-espressobin", 0xd0012000), ("k3-am625-sk", 0x2800000)]:
        assert f" at {address:#x}," in known[name]


@pytest.mark.parametrize("name, sign", [("zynqmp-zcu102-rev1.0", "on ZynqMP ZCU102 Rev1.0"),
                                        ("bcm2837-rpi-3-b", "on Raspberry Pi 3 Model B")])
def test_a_vendors_tree_boots(machine_for, trees, name, sign):
    assert sign in machine_for("arm64").passes(None, "--dtb", trees[name])
