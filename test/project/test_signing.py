"""The manual's way from an edited ZBI to a signed file, with the real avbtool."""

import os
import re
import shutil

import pytest
from paths import BUILD, PROJECT, output_of


@pytest.mark.skipif(not shutil.which("avbtool"), reason="it needs avbtool, which Debian 12 lacks")
def test_an_edited_image_is_signed_as_the_manual_says(tmp_path):
    def shell(script):
        return output_of("bash", "-ec", script, cwd=tmp_path,
                         env=os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}"})

    (tmp_path / "shim.bin").write_bytes((bytes(56) + b"ARM\x64").ljust(65536, b"\1"))
    shell(f"bootpkg assemble -o boot.zbi '{BUILD}/arm64/demo.zbi' --remove-package uart\n"
          "openssl genrsa -out key.pem 4096")
    edited = (tmp_path / "boot.zbi").read_bytes()
    blocks = re.findall(r"```bash\n(.*?)```", (PROJECT / "docs/images.md").read_text(), re.S)
    printed = shell("".join(blocks))
    assert (tmp_path / "boot.zbi").read_bytes() == edited
    for name in "zircon.img", "boot.img":
        assert re.search(f"{name}: ok: .*AVB footer", printed) and "warning" not in printed
        assert "must be signed again" in shell(f"bootpkg assemble {name} -o again.zbi")
        assert (tmp_path / "again.zbi").read_bytes() == edited
    # avbtool looks for the partition `zircon` beside the vbmeta.
    assert "Successfully verified sha256 hash" in shell(
        "cp boot.vbmeta vbmeta.img; cp boot.zbi zircon.img\n"
        "avbtool verify_image --image vbmeta.img --key key.pem")
