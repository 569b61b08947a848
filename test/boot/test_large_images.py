import pytest
from paths import BUILD


@pytest.mark.parametrize("arch, scale", [("x64", 1), ("arm64", 1), ("arm64", 10)])
@pytest.mark.long
def test_the_reference_image_and_one_ten_times_its_size(machine_for, arch, scale):
    harness = machine_for(arch)
    console = harness.passes(BUILD / f"reference-{scale}.zbi", "--timeout=300",
                             "--cmdline=bootpkg.start=resolve bootpkg.verify=all")
    assert console.count("manager: resolved fuchsia-boot") == 80 * scale
    assert f"{80 * scale} packages decoded, {680 * scale} blobs" in console
