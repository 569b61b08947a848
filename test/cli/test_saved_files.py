"""Manifests, configs and images as people save them."""

import json
import re

import pytest
from images import Package, files_in, image

SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\t\n")).encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "upper-case hex": lambda text: re.sub("[0-9a-f]{64}", lambda m: m[0].upper(), text).encode(),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_same_result_as_a_clean_file(bootpkg, save):
    path = bootpkg.package("p", {"é x/ü.txt": "1"})
    config = {"bootfs_files": [{"source": "p/é x/ü.txt", "destination": "a é"}]}
    for option, text in [("--files", "data/é x=p/é x/ü.txt\nb = p\n"),
                         ("--package", bootpkg.read(path).decode()),
                         ("--config", json.dumps(config, indent=1, ensure_ascii=False) + "\n")]:
        clean = bootpkg.assemble(option, text.encode())
        assert len(files_in(clean)) >= 1 and bootpkg.assemble(option, save(text)) == clean


def test_an_unknown_code_page_is_not_guessed(bootpkg):
    for option in "--files", "--config", "--package":
        message = bootpkg.refuses("assemble", "-o", "x", option, "\na=é\n".encode("cp1252"))
        assert "input4: line 2 is not text in UTF-8" in message


def test_images_in_other_wrappings(bootpkg):
    data = image([Package("a")], codec="zstd")
    assert bootpkg("ls", data + b"\xff" * 100000) == bootpkg("ls", data)
    assert bootpkg("ls", "/dev/stdin", input=data) == bootpkg("ls", data)
    for other, cause in [(b"", "empty"), (b"\x1f\x8b\x08", "compressed"), (b"text", "not a ZBI")]:
        assert cause in bootpkg.refuses("ls", other)
