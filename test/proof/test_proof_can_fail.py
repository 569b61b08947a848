"""Breaks a copy of the source by one byte or step, and sees that the proof then fails there."""

import os
import shutil
import sys
from subprocess import run

import pytest
from paths import PROJECT

VERDICT = "resolver/store/store.c:give_verdict"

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
    "a workspace's end": ("resolver/store/workspace.h:workspace_borrow",
                          "size <= workspace->size - used ?", "size <= workspace->size ?",
                          "ensures"),
    "a door open to what failed": ("resolver/store/store.c:may_be_used",
                                   "return verdict == PASSED;", "return true;", "ensures"),
    "a digit not compared": ("resolver/store/store.c:spells", "i < sizeof root->bytes;",
                             "i < sizeof root->bytes - 1;", "ensures"),
    "the comparison removed": (VERDICT, "if (is_equal)", "if (true)", "ensures"),
}
REQUESTS = [request for request, *_ in BREAKS.values()]


@pytest.fixture
def copy(tmp_path):
    for folder in "include base url far boot merkle resolver test/proof".split():
        shutil.copytree(PROJECT / folder, tmp_path / folder)
    return tmp_path


def prove(folder, *requests):
    return run([sys.executable, "test/proof/prove.py", *requests], cwd=folder, capture_output=True,
               text=True, env=os.environ | {"WP_FLAGS": "-wp-timeout 5"})


def replace(path, old, new):
    assert path.read_text().count(old) == 1
    path.write_text(path.read_text().replace(old, new))


def test_unbroken_they_are_proved_in_the_same_time(copy):
    result = prove(copy, *REQUESTS)
    assert result.returncode == 0 and f" in {len(BREAKS)} functions." in result.stdout, result


def test_the_proof_fails_at_each_break(copy):
    """A function is proved by itself, so one run can try them all."""
    for request, old, new, _ in BREAKS.values():
        replace(copy / request.split(":")[0], old, new)
    result = prove(copy, *REQUESTS)
    unnoticed = [name for name, (request, _, _, goal) in BREAKS.items()
                 if f"not proved: {request.split(':')[1]}_{goal}" not in result.stdout]
    assert result.returncode == 1 and unnoticed == [], result


def test_the_proof_fails_if_the_comparison_is_inverted(copy):
    replace(copy / "resolver/store/store.c", "if (is_equal)", "if (!is_equal)")
    result = prove(copy, VERDICT)
    assert result.returncode == 1 and "not proved: give_verdict_ensures" in result.stdout, result


def test_what_cannot_hold_does_not_prove_everything(copy):
    """Neither a precondition that no caller can meet, nor an admission that is false."""
    replace(copy / "far/far.h", "requires readable(bytes) && \\valid(far)",
            "requires bytes.size < 0 && readable(bytes) && \\valid(far)")
    replace(copy / "resolver/store/store.c", "admit ensures is_body_of(",
            "admit ensures \\result != BOOTPKG_OK && is_body_of(")
    result = prove(copy, "far/far.c:bootpkg_far_open", "resolver/store/store.c:bootpkg_store_size")
    assert result.returncode == 1, result
    assert "smoke test failed: bootpkg_far_open_wp_smoke_default_requires" in result.stdout
    assert "smoke test failed: backing_locate_wp_smoke_dead_call" in result.stdout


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
