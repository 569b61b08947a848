import os
import re

from pages import follow
from paths import BUILD, PROJECT

PAGES = [PROJECT / "README.md", *(PROJECT / "docs").glob("*.md")]


def test_the_commands_on_images_run_and_print_what_the_page_shows(tmp_path):
    (tmp_path / "build").symlink_to(BUILD)
    follow((PROJECT / "docs/images.md").read_text(), tmp_path,
           os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}"})


def test_links_lead_somewhere():
    links = [(page, target) for page in PAGES
             for target in re.findall(r"\]\(([^):#]+)[^):]*\)", page.read_text())]
    assert len(links) > 8 and [link
                               for link in links if not (link[0].parent / link[1]).exists()] == []
