"""The manual's links, and its index of Recommendations."""

import re
from urllib.parse import unquote

import pytest

from geokit.methods import METHODS
from tests.docs.pages import PAGES, ROOT, name, prose


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), flags=re.M)
    return {re.sub(r"[^\w\- ]", "", each.strip().lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_every_relative_link_leads_to_a_file_and_a_heading(page):
    broken = set()
    for link in re.findall(r"\]\((?![a-z]+:)([^)\s]+)", prose(page)):
        file, _, anchor = unquote(link).partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.add(link)
    assert not broken, sorted(broken)


def test_the_index_has_a_full_row_for_each_of_the_42_recommendations():
    lines = prose(ROOT / "docs" / "recommendations.md").splitlines()
    rows = [line.strip("|").split("|") for line in lines if line.startswith("|")][2:]
    names = {re.match(r" [A-Z]+\.\d+", row[0])[0] for row in rows}
    assert len(rows) == len(names) == 42
    assert all(len(row) == 4 and all(map(str.strip, row)) for row in rows)


@pytest.mark.parametrize("page", ["methods/README.md", "sources.md"])
def test_every_method_has_a_row(page):
    lines = prose(ROOT / "docs" / page).splitlines()
    subjects = " ".join(line.split("|")[1] for line in lines if line.startswith("| ["))
    assert [method for method in METHODS if method not in subjects] == []
