"""Prints each figure, and puts it into its row of a copy of docs/performance.md."""

import re
import textwrap

from paths import PROJECT

figures = {}


def row(what, value, unit="x"):
    """A value of None is one that this machine cannot give."""
    assert what not in figures, f"two rows are called {what}"
    figures[what] = ("not run" if value is None else f"{value:.2f}x" if unit == "x"
                     else value if isinstance(value, str) else f"{value:,.0f}")
    print(f"  {what:82} {figures[what]:>11}", flush=True)


def write_page(path, machine):
    page = (PROJECT / "docs/performance.md").read_text()
    page = re.sub(r"(?s)The figures are from one run on .*?\n\n",
                  textwrap.fill(f"The figures are from one run on {machine}.", 100) + "\n\n", page)
    for what, figure in figures.items():
        start = f"| {what} | "
        page, found = re.subn(rf"(?m)^{re.escape(start)}.*", f"{start}{figure} |", page)
        if not found:
            print(f"docs/performance.md has no row for: {what}")
    path.write_text(page)
