"""The reference pages of study keys. A table that several methods share is described once."""

import json
import re
from collections.abc import Iterator

from geokit.config.section import Section
from geokit.config.study import Study
from geokit.schema.keys import Form, Key, keys_of, meaning_of, study_types, tables_within

_HEAD = """\
# Study keys

<!-- Made from the code by `make reference`. Edit the docstrings of the tables, not this page. -->

[Study files](studies.md) explains the format. A key whose default is blank may be left out.
"""
_KINDS = {
    "boolean": "true or false",
    "integer": "whole number",
    "time": "date and time",
    "features": "table of `source` and its settings",
}


def reference_page(method: str | None = None) -> str:
    """Every key of one method's studies, or of all."""
    sections = Sections(study_types(method))
    lines = [_HEAD, "## Every study", "", *sections.rows(Study)]
    for study, names in sections.names.items():
        lines += [f"## {' and '.join(names)}", "", *sections.rows(study)]
        for table in sections.own_tables(study):
            lines += [f"### {sections.titles[table]}", "", *sections.rows(table)]
    lines += ["## Tables that methods share", ""] * bool(sections.shared)
    for table in sections.shared:
        lines += [f"### {sections.titles[table]}", "", *sections.rows(table)]
    return "\n".join(lines)


class Sections:
    """An index of where each table is described: under its method, or once for all methods."""

    def __init__(self, studies: dict[str, type[Section]]) -> None:
        self.names: dict[type[Section], list[str]] = {}
        for name, study in studies.items():
            self.names.setdefault(study, []).append(name)
        self.titles: dict[type[Section], str] = {}
        users: dict[type[Section], set[str]] = {}
        for study, (name, *_) in self.names.items():
            for heading, table in list(tables_within(study))[1:]:
                self.titles.setdefault(table, f"{name}: {heading}")
                for each in _with_bases(table):
                    users.setdefault(each, set()).add(name)
        self.shared = sorted((each for each in users if len(users[each]) > 1), key=_words)
        self.titles |= {table: _words(table) for table in self.shared}

    def own_tables(self, study: type[Section]) -> list[type[Section]]:
        """The tables of a study that no other method has."""
        tables = dict.fromkeys(table for heading, table in tables_within(study) if heading)
        return [table for table in tables if table not in self.shared]

    def address(self, table: type[Section]) -> str:
        """Where a link to a table's description leads."""
        return anchor(self.titles[table])

    def rows(self, table: type[Section]) -> list[str]:
        """The lines of Markdown that describe a table and its keys."""
        base = next((each for each in table.__mro__[1:] if each in self.shared), None)
        inherited = Study if issubclass(table, Study) and table is not Study else base
        keys = [key for key in keys_of(table) if not inherited or key not in keys_of(inherited)]
        words = [] if issubclass(table, Study) else [meaning_of(table)]
        if table.ALONE and not (base and base.ALONE):
            words.append(f"The value of `{table.ALONE}` may stand for the whole table.")
        if base:
            words.append(f"It has the keys of the {self._link(base)}{', and:' if keys else '.'}")
        lines = [" ".join(filter(None, words)), ""] if any(words) else []
        if keys:
            lines += ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]
            lines += [*(self._row(key, table) for key in keys), ""]
        return lines

    def _row(self, key: Key, table: type[Section]) -> str:
        default = "" if key.default is None else f"`{_toml(key.default)}`"
        if key.required:
            from_preset = table.PRESET not in (None, key.name)
            default = f"by `{table.PRESET}`" if from_preset else "required"
        cells = (
            f"`{key.name}`",
            self._forms(key.forms),
            default,
            key.meaning.removesuffix("."),
        )
        return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"

    def _forms(self, forms: tuple[Form, ...]) -> str:
        tables = [form for form in forms if form.table]  # Its section says what may stand for it.
        return ", or ".join(dict.fromkeys(map(self._form, tables or forms)))

    def _form(self, form: Form) -> str:
        if form.table:
            return self._link(form.table)
        if form.kind == "word":
            return ", ".join(f"`{_toml(word)}`" for word in form.words)
        if form.entries:
            many = (
                "table of" if form.kind == "mapping" else "one or more:" if form.bare else "list:"
            )
            return f"{many} {self._forms(form.entries)}"
        return " ".join(filter(None, [_KINDS.get(form.kind, form.kind), _range(form.limits)]))

    def _link(self, table: type[Section]) -> str:
        words = self.titles[table].lower() if table in self.shared else "table"
        return f"[{words}]({self.address(table)})"


def anchor(title: str) -> str:
    """The end of a link to a heading, as GitHub makes it."""
    kept = "".join(each for each in title.lower() if each.isalnum() or each in "_- ")
    return "#" + kept.replace(" ", "-")


def _with_bases(table: type[Section]) -> Iterator[type[Section]]:
    return (each for each in table.__mro__ if issubclass(each, Section) and each is not Section)


def _words(table: type[Section]) -> str:
    return re.sub("(?<=[a-z])(?=[A-Z])", " ", table.__name__).capitalize()


def _range(limits: dict[str, float]) -> str:
    shown = {name: f"{limit:,.10g}".replace(",", " ") for name, limit in limits.items()}
    if shown.keys() == {"ge", "le"}:
        return f"{shown['ge']} to {shown['le']}"
    signs = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
    return ", ".join(f"{signs[name]} {limit}" for name, limit in shown.items())


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return f"{value:.10g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
