import pytest
from paths import BUILD


@pytest.mark.parametrize("scale", [1, 10])
@pytest.mark.long
def test_the_reference_image_and_one_ten_times_its_size(harness, scale):
    console = harness.passes(BUILD / f"reference-{scale}.zbi", "--timeout=300",
                             "--cmdline=bootpkg.start=resolve bootpkg.verify=all")
    assert console.count("manager: resolved fuchsia-boot") == 80 * scale
    assert f"{80 * scale} packages decoded, {680 * scale} blobs" in console
