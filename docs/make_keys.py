"""Writes docs/keys.md, with the tables that methods share, and each method's page in docs/keys/."""

import re
from pathlib import Path

from geokit.config.section import Section
from geokit.config.study import Study
from geokit.schema.keys import study_types
from geokit.schema.markdown import Sections, anchor

DOCS = Path(__file__).parent
METHOD_FOLDER = DOCS / "keys"

_NOTE = (
    "<!-- Made from the code by `make reference`. "
    "Edit the docstrings of the tables, not this page. -->"
)
_BLANK_DEFAULT = "A key whose default is blank may be left out."
_LINK_TO_A_FILE = re.compile(r"\]\((?!#|[a-z]+:)")


class _SectionsOnPages(Sections):
    """The descriptions of the tables, with the shared ones in keys.md and the rest by method."""

    def heading(self, table: type[Section]) -> str:
        """A table's title without its method's name, which the page's own title has."""
        return self.titles[table].rpartition(": ")[2]

    def address(self, table: type[Section]) -> str:
        page = "keys.md" if table in self.shared else ""
        return page + anchor(self.heading(table))


def pages() -> dict[Path, str]:
    """The text of every page, by its path. Methods with the same keys share a page."""
    sections = _SectionsOnPages(study_types())
    texts = {DOCS / "keys.md": _shared_page(sections)}
    for study, names in sections.names.items():
        texts[METHOD_FOLDER / f"{names[0]}.md"] = _method_page(sections, study)
    return texts


def _shared_page(sections: _SectionsOnPages) -> str:
    methods = [f"[{' and '.join(names)}](keys/{names[0]}.md)" for names in sections.names.values()]
    tables = [f"[{sections.heading(each)}]({sections.address(each)})" for each in sections.shared]
    lines = ["# Study keys", "", _NOTE, ""]
    lines += [f"[Study files](studies.md) explains the format. {_BLANK_DEFAULT}", ""]
    lines += ["## Each method's keys", "", "Start from the page of your method:", ""]
    lines += [*(f"- {each}" for each in methods), ""]
    lines += ["## Every study", "", *sections.rows(Study)]
    lines += ["## Tables that methods share", "", " ·\n".join(tables), ""]
    for table in sections.shared:
        lines += [f"### {sections.heading(table)}", "", *sections.rows(table)]
    return "\n".join(lines).replace("](keys.md#", "](#")


def _method_page(sections: _SectionsOnPages, study: type[Section]) -> str:
    names = sections.names[study]
    lines = [f"# Study keys of {' and '.join(names)}", "", _NOTE, ""]
    lines += [
        f"[The method's page](methods/{names[0]}.md) explains the calculation. A study also takes",
        f"[the keys of every study](keys.md#every-study). {_BLANK_DEFAULT}",
        "",
        *sections.rows(study),
    ]
    for table in sections.own_tables(study):
        lines += [f"## {sections.heading(table)}", "", *sections.rows(table)]
    # Links in the docstrings start from docs/, and this page is one folder below it.
    return _LINK_TO_A_FILE.sub("](../", "\n".join(lines))


def write() -> None:
    """Write every page, and delete that of any method that is gone."""
    texts = pages()
    METHOD_FOLDER.mkdir(exist_ok=True)
    for stale in set(METHOD_FOLDER.glob("*.md")) - texts.keys():
        stale.unlink()
    for path, text in texts.items():
        path.write_text(text, "utf-8", newline="\n")


if __name__ == "__main__":
    write()
