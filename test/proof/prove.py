"""Runs Frama-C's WP on the library's sources: prove.py [FILE[:FUNCTION,...]]...

A function is proved against the contracts of those that it calls. So with no arguments, this also
checks that each of those is proved too, or is listed in scope.py as an assumption.
"""

import csv
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from scope import ADMITTED, ASSUMED, BY_CASES, LEFT_OUT, PROVED

Calls = dict[str, set[str]]

FILES = [request.partition(":")[0] for request in PROVED]
BATCH_SIZE = 16
INCLUDES = ["-I.", "-Iinclude", "-Ibase/freestanding"]
FRAMA_C = ["frama-c", "-no-autoload-plugins", "-load-module", "wp,rtegen,instantiate,report"]
WP = [
    "-wp", "-wp-rte",
    "-rte-no-pointer-call",  # a `calls` contract proves which function it is
    "-wp-definitions-terminate", "-wp-declarations-terminate", "-wp-frama-c-stdlib-terminate",
    # `ref` takes a parameter that is only dereferenced for a variable. Each call is checked for
    # what that assumes: that it is valid, and overlaps no other.
    "-wp-model", "Typed+cast+ref", "-wp-check-memory-model", "-wp-no-warn-memory-model",
    "-wp-warn-key", "pedantic-assigns=inactive",
    # A smoke test fails if a precondition can never hold, for then anything follows. Dead code is
    # no fault: much of it serves stores that the proof leaves out.
    "-wp-smoke-tests", "-wp-smoke-timeout", "1",
    "-wp-no-smoke-dead-code", "-wp-no-smoke-dead-loop", "-wp-no-smoke-dead-call",
    "-wp-no-pruning", "-wp-no-filter-init", "-wp-par", "1", "-wp-timeout", "150",
    *shlex.split(os.environ.get("WP_FLAGS", "")),
]

# Any other warning fails the proof: it may mean that WP left something out.
HARMLESS = re.compile("|".join([
    r"Missing terminates clause for \w+, populates 'terminates \\true'",
    r"Cast with incompatible pointers types \(source: [su]int8\*\) \(target: [su]int8\*\)",
    r"\(source: bootpkg_store\*\) \(target: bootpkg_bootfs_store\*\)",  # its first member
    r"Failed smoke-test|Smoke-test",  # see smoke_faults()
]))
# Where bytes of the workspace become structs and arrays, or a comparison is given its context.
CARVING = re.compile(
    r"(test/proof/|resolver/(open|store/(workspace|bootfs_s|hashing)|package/(memo|index))).*"
    r"Warning: (void object|Cast .*: [su]int8\*\))")


def functions_by_file(program: Path) -> dict[str, Calls]:
    """Each function that is defined, and what it calls, from gcc's call graph."""
    subprocess.run(["gcc", "-std=c11", *INCLUDES, "-w", "-fkeep-inline-functions",
                    "-fcallgraph-info", "-S", program, "-o", program.with_suffix(".s")], check=True)
    graph = program.with_suffix(".ci").read_text().replace(f"{program}:", "")
    calls: Calls = defaultdict(set)
    for caller, callee in re.findall(r'sourcename: "(\w+)" targetname: "(\w+)"', graph):
        calls[caller].add(callee)
    for callees in calls.values():
        callees.discard("__indirect_call")  # see loose_ends()
    files: dict[str, Calls] = defaultdict(dict)
    for name, file in re.findall(r'title: "(\w+)" label: "\w+\\n([^:]+):[\d:]+" }', graph):
        if name not in ASSUMED and name not in LEFT_OUT:
            files[os.path.normpath(file)][name] = calls[name]
    return files


def pointer_makers(parsed: Path) -> set[str]:
    """The functions that work out a pointer and do not use it on the spot.

    Only they need to be checked for invalid pointers, a check that would also ask about every
    pointer that is merely copied.
    """
    text = subprocess.run([*FRAMA_C, "-load", parsed, "-rte", "-warn-invalid-pointer", "-print",
                           "-no-unicode"], capture_output=True, text=True, check=True).stdout
    makers = set()
    for name, body in re.findall(r"(\w+)\s*\([^;{}]*\)\n\{\n(.*?)\n\}", text, re.S):
        body = re.sub(r"\s", "", body)
        made = set(re.findall(r"\\object_pointer\(([^;]*(?:[+[]|-(?!>))[^;]*)\);", body))
        if made - set(re.findall(r"\\valid(?:_read)?\(([^;]*)\);", body)):
            makers.add(name)
    return makers


def is_fault(message: str, calls: Calls) -> bool:
    unspecified = re.search(r"Neither code nor specification for function (\w+)", message)
    if unspecified:
        return any(unspecified[1] in callees for callees in calls.values())
    is_expected = HARMLESS.search(message) or CARVING.search(message)
    return bool(re.search("warning|error:", message, re.I)) and not is_expected


def open_goals(report: Path, calls: Calls) -> list[str]:
    with report.open() as rows:
        return [f"{os.path.relpath(Path(row['directory'], row['file']))}:{row['line']}: "
                f"in {row['function']}, not proved: {row['property kind']}: {row['property']}"
                for row in csv.DictReader(rows, delimiter="\t", quoting=csv.QUOTE_NONE)
                if row["function"] in calls and row["status"] == "Unknown"
                and row["property kind"] != "precondition"]


def smoke_faults(failed: list[str]) -> list[str]:
    """A call may be dead, as on the way to another kind of store, unless its result is admitted."""
    return [f"smoke test failed: {name}" for name in failed
            if "_wp_smoke_dead_call" not in name or name.partition("_wp_")[0] in ADMITTED]


def prove(parsed: Path, calls: Calls, flags: list[str]) -> tuple[int, list[str]]:
    """The number of goals, and what went wrong."""
    report = Path(tempfile.mkdtemp(dir=parsed.parent), "report.csv")
    others = f" and {len(calls) - 1} more" if len(calls) > 1 else ""
    print(f"Proving {min(calls)}{others}\n", end="", flush=True)  # whole, among threads
    run = subprocess.run([*FRAMA_C, "-load", parsed, *WP, *flags, "-wp-fct", ",".join(calls),
                          "-then", "-report-csv", report],
                         stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    count = re.search(r"Proved goals: +(\d+) / (\d+)", run.stdout)
    if run.returncode or not count:
        return 0, [f"{run.stdout}Frama-C failed"]
    messages = [" ".join(message.split()) for message in re.split(r"\n(?=\S)", run.stdout)]
    faults = [message for message in messages if is_fault(message, calls)]
    smoke = re.findall(r"\[Failed\] Smoke-test typed_cast_ref_(\w+)", run.stdout)
    faults += smoke_faults(smoke)
    if int(count[1]) + len(smoke) != int(count[2]):
        faults += [f"goal not proved: {name}" for name in
                   re.findall(r"Goal typed_cast_ref_(\w+) : (?!Valid)", run.stdout)]
        faults += [*open_goals(report, calls), f"{count[1]} of {count[2]} goals hold"]
    return int(count[2]), faults


def runs_for(name: str, callees: set[str], makers: set[str]) -> list[list[str]]:
    """The flags of each run of WP that a function needs."""
    flags = ["-warn-invalid-pointer"] if name in makers else []
    if callees & ADMITTED.keys():  # what is taken on trust may contradict what is known
        flags.append("-wp-smoke-dead-call")
    if name not in BY_CASES:
        return [[*flags, "-wp-prover=plain"]]
    return [[*flags, "-wp-prover=plain", "-wp-prop=-@ensures"],
            [f"-wp-prover={BY_CASES[name]}", "-wp-prop=@ensures", "-wp-split",
             "-wp-no-smoke-tests"]]


def batches(units: dict[str, Calls], makers: set[str]) -> list[tuple[Calls, list[str]]]:
    """Frama-C is slow to start, so each run takes many functions. The slowest runs come first."""
    groups: dict[tuple[str, ...], list[tuple[str, set[str]]]] = defaultdict(list)
    for calls in reversed(units.values()):
        for name, callees in calls.items():
            for flags in runs_for(name, callees, makers):
                groups[tuple(flags)].append((name, callees))
    return [(dict(functions[at:at + BATCH_SIZE]), list(flags))
            for flags, functions in sorted(groups.items(), key=lambda group: len(group[1]))
            for at in range(0, len(functions), BATCH_SIZE)]


def loose_ends(units: dict[str, Calls]) -> list[str]:
    calls = {name: callees for unit in units.values() for name, callees in unit.items()}
    called = {callee for callees in calls.values() for callee in callees}
    called.update(*(names.split(", ") for file in units
                    for names in re.findall(r"/\*@ calls ([^;]+);", Path(file).read_text())))
    return [*(f"{name} is called, but is neither proved nor assumed"
              for name in sorted(called - calls.keys() - ASSUMED.keys())),
            *(f"{name} is assumed, but never called" for name in sorted(ASSUMED.keys() - called))]


def admissions(program: Path) -> list[str]:
    """WP would take these words on trust, and count no goal for them."""
    included = subprocess.run(["gcc", *INCLUDES, "-MM", program], capture_output=True, text=True,
                              check=True).stdout
    return [f"{file}: a contract says '{word}', which is not proved"
            for file in [*re.findall(r"\S+\.[ch]\b", included), *Path("test/proof").glob("*.h")]
            for contract, name in re.findall(r"(/\*@.*?\*/|//@[^\n]*)(?=(?:[^(]*?(\w+)\()?)",
                                             Path(file).read_text(), re.S)
            for word in re.findall(r"\b(admit|axiom|lemma)\b", contract) if name not in ADMITTED]


def set_up_prover(folder: Path) -> None:
    drivers = Path(subprocess.run(["why3", "--print-datadir"], capture_output=True, text=True,
                                  check=True).stdout.strip(), "drivers")
    here = Path("test/proof").resolve()
    config = "[main]\nmagic = 14\n"
    imports = [drivers / "smt-libv2.gen"]
    for name, addition in ("plain", "cvc4.drv"), ("arrays", "arrays.drv"):
        imports.append(here / addition)
        (folder / f"{name}.drv").write_text(
            'prelude "(set-logic ALL_SUPPORTED)"\n' + "".join(f'import "{i}"\n' for i in imports))
        config += (f'[prover]\nname = "{name}"\nversion = "1"\ndriver = "{folder}/{name}.drv"\n'
                   f'command = "{here}/solve %f %t000"\n')
    (folder / "why3.conf").write_text(config)
    os.environ["WHY3CONFIG"] = str(folder / "why3.conf")
    os.environ["OCAMLRUNPARAM"] = "s=1M,o=400"  # fewer collections
    os.environ["GLIBC_TUNABLES"] = "glibc.malloc.hugetlb=1"  # fewer page faults


def parse(folder: Path) -> Path:
    """WP cannot lay one struct over another, so here a public node holds the private one."""
    (folder / "bootpkg").mkdir()
    header, count = re.subn(
        r"struct bootpkg_node {\n.*\n};",
        '#include "resolver/package/node_layout.h"\nstruct bootpkg_node { struct node view; };',
        Path("include/bootpkg/namespace.h").read_text())
    assert count == 1
    (folder / "bootpkg/namespace.h").write_text(header)
    program, parsed = folder / "with_contracts.c", folder / "parsed"
    write_program(program, ["test/proof/names.h", "test/proof/invariants.h", *FILES])
    cpp = f"-cpp-extra-args=-I{folder} {' '.join(INCLUDES)} -include test/proof/builtins.h"
    run = subprocess.run([*FRAMA_C, "-c11", "-machdep", "gcc_x86_64", cpp, program, "-instantiate",
                          "-save", parsed], capture_output=True, text=True)
    if run.returncode:
        sys.exit(f"{run.stdout}Frama-C cannot read the sources.")
    return parsed


def write_program(program: Path, files: list[str]) -> None:
    """As one program, so that a function and its callers agree on its memory model."""
    program.write_text("".join(f'#include "{file}"\n' for file in files))


def choose(files: dict[str, Calls], requests: list[str]) -> dict[str, Calls]:
    units: dict[str, Calls] = defaultdict(dict)
    for request in requests:
        file, _, names = request.partition(":")
        if file not in FILES or not set(filter(None, names.split(","))) <= files[file].keys():
            sys.exit(f"{request} is not in the scope of the proof")
        units[file] |= {name: calls for name, calls in files[file].items()
                        if not names or name in names.split(",")}
    return units


def main(requests: list[str], folder: Path) -> None:
    if not all(map(shutil.which, ["frama-c", "why3", "cvc4"])):
        sys.exit("The proof needs Frama-C, why3 and CVC4. Run 'make setup prove'.")
    program = folder / "program.c"
    write_program(program, FILES)
    units = choose(functions_by_file(program), requests or PROVED)
    if gaps := admissions(program) + ([] if requests else loose_ends(units)):
        sys.exit("\n".join(gaps))
    set_up_prover(folder)
    parsed = parse(folder)
    # WP sleeps between its looks at a prover, so more of them run than there are cores.
    with ThreadPoolExecutor(3 * len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(lambda batch: prove(parsed, *batch),
                                batches(units, pointer_makers(parsed))))
    if faults := [fault for _, each in results for fault in each]:
        print("\n".join(faults))
        sys.exit("The proof failed.")
    goals = sum(count for count, _ in results)
    print(f"Proved {goals} goals in {sum(map(len, units.values()))} functions.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(sys.argv[1:], Path(temporary))
