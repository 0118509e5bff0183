"""Every page of the manual can be found from its index."""

import re
from pathlib import Path

from tests.docs.pages import ROOT, name, prose

DOCS = ROOT / "docs"


def index_of(page: Path) -> Path:
    """The page that must list this one: its folder's index, or for an index, the one above."""
    if page.parent == DOCS / "keys":
        return DOCS / "keys.md"
    folder = page.parent.parent if page.name == "README.md" else page.parent
    return folder / "README.md"


def linked_from(index: Path) -> set[Path]:
    files = re.findall(r"\]\(([^)#\s]+)", prose(index)) if index.exists() else []
    return {(index.parent / file).resolve() for file in files}


def test_every_page_is_in_its_index() -> None:
    pages = [*DOCS.rglob("*.md"), *DOCS.glob("*.ipynb")]
    missing = [
        f"Add {name(page)} to {name(index_of(page))}"
        for page in pages
        if page.resolve() not in linked_from(index_of(page))
    ]
    assert missing == []
