"""Prints the man page, which is made from the command's own help: manual.py BOOTPKG"""

import re
import subprocess
import sys


def ask(*words: str) -> str:
    text = subprocess.run([sys.argv[1], *words], check=True, capture_output=True, text=True).stdout
    return text.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq").strip()


def example(paragraph: str) -> str:
    return ".PP\nExample:\n.EX\n" + paragraph.split("\n", 1)[1] + "\n.EE"


def main() -> None:
    _, summary, commands, notes, first_example = ask("--help").split("\n\n")
    print(f'.TH BOOTPKG 1 "" "{ask("--version")}"\n.SH NAME\nbootpkg \\- {summary.lower()[:-1]}')
    print(".SH SYNOPSIS\n.B bootpkg\nCOMMAND [ARGUMENT]...\n.SH DESCRIPTION")
    print(notes, example(first_example), ".SH COMMANDS", sep="\n")
    for name in re.findall(r"^  (\w+)", commands, re.M):
        usage, details, options, shown = ask(name, "--help").split("\n\n")
        print(f".SS {usage.removeprefix('Usage: ')}\n{details}")
        for line in options.splitlines()[1:]:
            spelling, meaning = re.split(r"  +", line.strip(), maxsplit=1)
            print(f".TP\n.B {spelling}\n{meaning}")
        print(example(shown))


if __name__ == "__main__":
    main()
