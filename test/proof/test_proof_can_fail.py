"""Breaks a copy of the source by one byte or step, and sees that the proof then fails there."""

import os
import shutil
import sys
from subprocess import run

import pytest
from paths import PROJECT

# What is broken: (the function, its text, the broken text, the kind of goal that must fail).
BREAKS = {
    "a slice": ("base/span.h:span_slice", "size > span.size - offset",
                "size > span.size - offset + 1", "ensures"),
    "a load": ("base/span.h:load32", "offset > span.size - 4", "offset > span.size - 3",
               "call_unaligned_number"),
    "a parser's read": ("url/name.c:bootpkg_check_name", "at < name.size", "at <= name.size",
                        "assert_rte_mem_access"),
    "a parser's buffer": ("url/url.c:bootpkg_url_check_resource", "buffer[MAX_URL_SIZE];",
                          "buffer[MAX_URL_SIZE - 1];", "call_bootpkg_url_resource"),
    "a loop's end": ("far/far.c:seek_name", "low = middle + 1", "low = middle", "loop_variant"),
    "outputs that overlap": ("boot/frames.c:take_number", "span_take(rest, size, &bytes)",
                             "span_take(rest, size, rest)", "call_span_take"),
}


@pytest.fixture
def copy(tmp_path):
    for folder in "include base url far boot resolver test/proof".split():
        shutil.copytree(PROJECT / folder, tmp_path / folder)
    return tmp_path


def prove(folder, *requests):
    return run([sys.executable, "test/proof/prove.py", *requests], cwd=folder, capture_output=True,
               text=True, env=os.environ | {"WP_FLAGS": "-wp-timeout 2"})


def replace(path, old, new):
    assert path.read_text().count(old) == 1
    path.write_text(path.read_text().replace(old, new))


def test_unbroken_they_are_proved_in_the_same_time(copy):
    result = prove(copy, *(request for request, *_ in BREAKS.values()))
    assert result.returncode == 0 and f" in {len(BREAKS)} functions." in result.stdout, result


@pytest.mark.parametrize("name", BREAKS)
def test_the_proof_fails_at(copy, name):
    request, old, new, goal = BREAKS[name]
    file, function = request.split(":")
    replace(copy / file, old, new)
    result = prove(copy, request)
    assert result.returncode == 1 and f"not proved: {function}_{goal}" in result.stdout, result


def test_a_call_that_is_neither_proved_nor_assumed_is_refused(copy):
    replace(copy / "boot/zbi.c", "return check_header(header);",
            "return bootpkg_zbi_type_name(0);")
    result = prove(copy)
    assert result.returncode == 1
    assert "bootpkg_zbi_type_name is called, but is neither proved nor assumed" in result.stderr


def test_an_admitted_goal_is_refused(copy):
    replace(copy / "base/span.h", "*slice = NO_SPAN;", "*slice = NO_SPAN; /*@ admit size; */")
    result = prove(copy)
    assert result.returncode == 1 and "base/span.h: a contract says 'admit'" in result.stderr
