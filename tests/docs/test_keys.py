"""The generated pages of study keys."""

import re

from docs import make_keys
from geokit.schema.markdown import reference_page


def test_the_pages_are_current_and_none_is_left_over():
    paths = [make_keys.DOCS / "keys.md", *make_keys.METHOD_FOLDER.glob("*.md")]
    saved = {path: path.read_text("utf-8") for path in paths}
    assert saved == make_keys.pages(), "Run: make reference"


def test_no_page_has_a_heading_twice():
    for path, text in make_keys.pages().items():
        headings = re.findall(r"^#+ (.+)", text, flags=re.M)
        assert len(headings) == len(set(headings)), path.name


def test_the_pages_together_have_each_row_of_the_commands_one_page():
    def rows(text):
        without_addresses = re.sub(r"\]\([^)]+\)", "]", text)
        return sorted(line for line in without_addresses.splitlines() if line.startswith("| `"))

    assert rows("\n".join(make_keys.pages().values())) == rows(reference_page())
