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

from scope import ASSUMED, LEFT_OUT, PROVED

Calls = dict[str, set[str]]

FILES = [request.partition(":")[0] for request in PROVED]
INCLUDES = ["-I.", "-Iinclude", "-Ibase/freestanding"]
FRAMA_C = ["frama-c", "-no-autoload-plugins", "-load-module", "wp,rtegen,report"]
PARSE = ["-c11", "-machdep", "gcc_x86_64",
         f"-cpp-extra-args={' '.join(INCLUDES)} -include test/proof/builtins.h"]
WP = [
    "-wp", "-wp-rte",
    "-wp-definitions-terminate", "-wp-declarations-terminate", "-wp-frama-c-stdlib-terminate",
    # `ref` takes a parameter that is only dereferenced for a variable. Each call is checked for
    # what that assumes: that it is valid, and overlaps no other.
    "-wp-model", "Typed+cast+ref", "-wp-check-memory-model", "-wp-no-warn-memory-model",
    "-wp-warn-key", "pedantic-assigns=inactive",
    "-wp-no-pruning", "-wp-prover", "cvc4", "-wp-par", "1", "-wp-timeout", "60",
    *shlex.split(os.environ.get("WP_FLAGS", "")),
]

# Any other warning fails the proof: it may mean that WP left something out.
HARMLESS = re.compile("|".join([
    r"Missing terminates clause for \w+, populates 'terminates \\true'",
    r"Cast with incompatible pointers types \(source: [su]int8\*\) \(target: [su]int8\*\)",
]))


def functions_by_file(program: Path) -> dict[str, Calls]:
    """Each function that is defined, and what it calls, from gcc's call graph."""
    subprocess.run(["gcc", "-std=c11", *INCLUDES, "-w", "-fkeep-inline-functions",
                    "-fcallgraph-info", "-S", program, "-o", program.with_suffix(".s")], check=True)
    graph = program.with_suffix(".ci").read_text().replace(f"{program}:", "")
    calls: Calls = defaultdict(set)
    for caller, callee in re.findall(r'sourcename: "(\w+)" targetname: "(\w+)"', graph):
        calls[caller].add(callee)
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
    return bool(re.search("warning|error:", message, re.I)) and not HARMLESS.search(message)


def open_goals(report: Path, calls: Calls) -> list[str]:
    with report.open() as rows:
        return [f"{os.path.relpath(Path(row['directory'], row['file']))}:{row['line']}: "
                f"in {row['function']}, not proved: {row['property kind']}: {row['property']}"
                for row in csv.DictReader(rows, delimiter="\t", quoting=csv.QUOTE_NONE)
                if row["function"] in calls and row["status"] == "Unknown"
                and row["property kind"] != "precondition"]


def prove(parsed: Path, calls: Calls, flags: list[str]) -> tuple[int, list[str]]:
    """The number of goals, and what went wrong."""
    report = parsed.with_name(f"{min(calls)}.csv")
    run = subprocess.run([*FRAMA_C, "-load", parsed, *WP, *flags, "-wp-fct", ",".join(calls),
                          "-then", "-report-csv", report],
                         stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    count = re.search(r"Proved goals: +(\d+) / (\d+)", run.stdout)
    if run.returncode or not count:
        return 0, [f"{run.stdout}Frama-C failed"]
    messages = [" ".join(message.split()) for message in re.split(r"\n(?=\S)", run.stdout)]
    faults = [message for message in messages if is_fault(message, calls)]
    if count[1] != count[2]:
        faults += [f"goal not proved: {name}" for name in
                   re.findall(r"Goal typed_cast_ref_(\w+) : (?!Valid)", run.stdout)]
        faults += [*open_goals(report, calls), f"{count[1]} of {count[2]} goals hold"]
    return int(count[2]), faults


def prove_file(parsed: Path, file: str, calls: Calls, makers: set[str]) -> int | None:
    """Prints what came of it, and returns the number of goals if all hold."""
    groups: list[tuple[set[str], list[str]]] = [
        (calls.keys() - makers, []), (calls.keys() & makers, ["-warn-invalid-pointer"])]
    results = [prove(parsed, {name: calls[name] for name in names}, flags)
               for names, flags in groups if names]
    goals = sum(count for count, _ in results)
    faults = [fault for _, each in results for fault in each]
    verdict = "NOT PROVED" if faults else f"{goals} goals"
    print("\n".join([*faults, f"{file}: {verdict}"]), flush=True)
    return None if faults else goals


def loose_ends(units: dict[str, Calls]) -> list[str]:
    calls = {name: callees for unit in units.values() for name, callees in unit.items()}
    called = {callee for callees in calls.values() for callee in callees}
    return [*(f"{name} is called, but is neither proved nor assumed"
              for name in sorted(called - calls.keys() - ASSUMED.keys())),
            *(f"{name} is assumed, but never called" for name in sorted(ASSUMED.keys() - called))]


def admissions(program: Path) -> list[str]:
    """WP would take these words on trust, and count no goal for them."""
    included = subprocess.run(["gcc", *INCLUDES, "-MM", program], capture_output=True, text=True,
                              check=True).stdout
    return [f"{file}: a contract says '{word}', which is not proved"
            for file in re.findall(r"\S+\.[ch]\b", included)
            for contract in re.findall(r"/\*@.*?\*/|//@[^\n]*", Path(file).read_text(), re.S)
            for word in re.findall(r"\b(admit|axiom|lemma)\b", contract)]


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
    # As one program, so that a function and its callers agree on its memory model.
    program = folder / "program.c"
    program.write_text("".join(f'#include "{file}"\n' for file in FILES))
    units = choose(functions_by_file(program), requests or PROVED)
    if gaps := admissions(program) + ([] if requests else loose_ends(units)):
        sys.exit("\n".join(gaps))
    os.environ["WHY3CONFIG"] = str(folder / "why3.conf")
    os.environ["OCAMLRUNPARAM"] = "s=8M,o=400"  # fewer collections
    subprocess.run(["why3", "config", "detect"], capture_output=True, check=True)
    parsed = folder / "parsed"
    if subprocess.run([*FRAMA_C, *PARSE, "-quiet", program, "-save", parsed]).returncode:
        sys.exit("Frama-C cannot read the sources.")
    makers = pointer_makers(parsed)
    # WP sleeps between its looks at a prover, so more of them run than there are cores.
    with ThreadPoolExecutor(3 * len(os.sched_getaffinity(0))) as pool:
        counts = list(pool.map(lambda file: prove_file(parsed, file, units[file], makers), units))
    if None in counts:
        sys.exit("The proof failed.")
    print(f"Proved {sum(filter(None, counts))} goals in {sum(map(len, units.values()))} functions.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(sys.argv[1:], Path(temporary))
