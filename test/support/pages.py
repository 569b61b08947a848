"""Doing what a page of the manual says."""

import re

from paths import output_of


def follow(page, folder, env):
    """Its sh blocks run in one shell. Each line of a text block is printed by the one before."""
    blocks = re.findall(r"```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?", page, re.S)
    assert len(blocks) > 3
    output = output_of("bash", "-ec", "".join(f"exec 2>&1; echo NEXT BLOCK\n{script}"
                                              for script, _ in blocks), cwd=folder, env=env)
    for (_, shown), printed in zip(blocks, output.split("NEXT BLOCK\n")[1:], strict=True):
        for line in shown.splitlines():
            assert re.search(".*".join(map(re.escape, line.split("…"))), printed), printed
    return output
