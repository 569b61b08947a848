"""Measures the library's stack, size and coverage, and fails if one is out of bounds."""

import json
import os
import shutil
import sys

from paths import BUILD, PROJECT, output_of
from stack import CallGraph, read_clang, read_gcc
from symbols import exported

LIBRARY = "base url merkle arch far boot resolver server".split()

# What a program that only opens, resolves and reads calls.
READER = [f"bootpkg_{name}" for name in "workspace_size open resolve lookup read text".split()]

# They are a little above today's sizes, so that growth is noticed.
SIZE_CEILINGS = {"x64": (43 << 10, 78 << 10, 136 << 10), "arm64": (47 << 10, 86 << 10, 104 << 10)}

# 8 KiB is promised. The rest is for compilers and flags that are not measured here.
STACK_CEILING = 8192 - 256
failures = []


def report(what, value, is_within, bound):
    print(f"{what:52} {value:>8}   {bound}{'' if is_within else '   OUT OF BOUNDS'}")
    failures.extend([what] * (not is_within))


def stack(arch):
    for compiler, build, read in ("gcc", "stack", read_gcc), ("clang", "stack-clang", read_clang):
        graph = CallGraph(*read(BUILD / f"obj/{build}-{arch}"))
        size, chain = max(map(graph.deepest, exported(BUILD / f"bounds/{build}-{arch}.a")))
        report(f"{arch}: deepest stack under {compiler}, in bytes", size,
               size <= STACK_CEILING, f"at most {STACK_CEILING}")
        print("   ", " > ".join(chain))


def code_size(arch):
    """What a program takes in, with BearSSL."""
    linked = BUILD / f"bounds/small-{arch}.o"
    fast_paths = {path.stem for path in (PROJECT / "arch" / arch).glob("*.c")} - {"cpu"}
    every_call = exported(BUILD / f"bounds/small-{arch}.a")
    objects = list((BUILD / f"obj/small-{arch}").rglob("*.o"))
    plain = [path for path in objects if path.stem not in fast_paths]
    programs = [("to open, resolve and read", READER, plain), ("for every call", every_call, plain),
                ("with the fast paths too", every_call, objects)]
    for (what, calls, parts), ceiling in zip(programs, SIZE_CEILINGS[arch]):
        output_of("ld.lld", "-r", "--gc-sections", *(f"-u{name}" for name in calls), *parts,
                  "-o", linked)
        size = int(output_of("llvm-size", linked).splitlines()[1].split()[3])
        report(f"{arch}: bytes at -Os {what}", size, size <= ceiling, f"at most {ceiling}")


def coverage():
    """By the unit tests alone. A fast path that this CPU cannot run is left out."""
    folder, unit = BUILD / "coverage/profiles", BUILD / "coverage/unit"
    shutil.rmtree(folder, ignore_errors=True)
    output_of(unit, env=os.environ | {"LLVM_PROFILE_FILE": f"{folder}/%m.profraw"})
    output_of("llvm-profdata", "merge", *folder.glob("*.profraw"), "-o", folder / "all")
    summary = output_of("llvm-cov", "export", "-summary-only", unit, f"-instr-profile={folder}/all",
                        *LIBRARY)
    files = [file["summary"]
             for file in json.loads(summary[summary.index("{"):])["data"][0]["files"]
             if file["summary"]["lines"]["covered"] or "/arch/" not in file["filename"]]
    for kind, least in ("lines", 95), ("branches", 90):
        share = 100 * sum(f[kind]["covered"] for f in files) / sum(f[kind]["count"] for f in files)
        report(f"{kind} covered by the unit tests", f"{share:.1f}%", share >= least,
               f"at least {least}%")


if __name__ == "__main__":
    for each in "x64", "arm64":
        stack(each)
        code_size(each)
    coverage()
    sys.exit(bool(failures))
