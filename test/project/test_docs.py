import os
import re

from paths import BUILD, PROJECT, output_of

PAGES = [PROJECT / "README.md", *(PROJECT / "docs").glob("*.md")]


def test_the_guides_commands_run_and_print_what_it_shows(tmp_path):
    """Each sh block runs in turn. Each line of a text block that follows one is in its output."""
    for name in "build", "qemu":
        (tmp_path / name).symlink_to(PROJECT / name)
    blocks = re.findall(r"```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?",
                        (PROJECT / "docs/images.md").read_text(), re.S)
    assert len(blocks) > 5
    for script, shown in blocks:
        printed = output_of("bash", "-ec", script, cwd=tmp_path,
                            env=os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}"})
        for line in shown.splitlines():
            assert re.search(".*".join(map(re.escape, line.split("…"))), printed), printed


def test_links_lead_somewhere():
    links = [(page, target) for page in PAGES
             for target in re.findall(r"\]\(([^):#]+)[^):]*\)", page.read_text())]
    assert len(links) > 8 and [link
                               for link in links if not (link[0].parent / link[1]).exists()] == []
