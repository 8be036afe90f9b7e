"""The manual builds as a site, with every key, no broken link and nothing from other hosts."""

import html
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from linksim.scenario.model import describe, setting_keys

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr  # a broken link or anchor, or a page left out of nav
    return folder


def test_every_key_is_listed_and_can_be_searched(site):
    index = json.loads((site / "search" / "search_index.json").read_text("utf-8"))["docs"]
    text = html.unescape(
        " ".join(d["title"] + d["text"] for d in index if d["location"].startswith("keys"))
    )
    assert [key for key in setting_keys() if key not in text or describe(key) not in text] == []


def test_no_page_loads_anything_from_another_host(site):
    loads = re.compile(r'<(?:script|link|img|iframe)\b[^>]*(?:src|href)="((?:https?:)?//[^"]*)')
    pages = list(site.rglob("*.html"))
    assert len(pages) > 20
    assert [url for page in pages for url in loads.findall(page.read_text("utf-8"))] == []


def test_the_list_of_checks_names_files_that_exist():
    named = re.findall(r"[\w/]+\.(?:py|csv)\b", (ROOT / "docs/checks.md").read_text("utf-8"))
    folders = [ROOT, ROOT / "tests", ROOT / "tests/linksim", ROOT / "tests/data"]
    assert named
    assert [name for name in named if not any((one / name).exists() for one in folders)] == []


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [p.name for p in ROOT.glob("docs/*.md") if f"](docs/{p.name}" not in readme] == []
