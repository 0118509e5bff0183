"""The manual's pages, and the blocks of code in them."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / each for each in ("README.md", "CHANGELOG.md", "maps/README.md")]
PAGES += sorted((ROOT / "docs").rglob("*.md"))
_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", flags=re.M | re.S)


def name(page):
    return page.relative_to(ROOT).as_posix()


def prose(page):
    return _BLOCK.sub("", page.read_text(encoding="utf-8"))


def blocks(page):
    """Each one's language and text."""
    return _BLOCK.findall(page.read_text(encoding="utf-8"))
