"""A JSON Schema for study files, in draft 7, which TOML editors understand.

It knows each key's name, kind and range. Rules that join several keys are left to `geokit check`.
"""

from typing import Any

from geokit.config.section import Section
from geokit.inputs.tables.units import other_units_pattern
from geokit.schema.keys import Form, Key, keys_of, meaning_of, study_types

_TYPES: dict[str, dict[str, Any]] = {
    "boolean": {"type": "boolean"},
    "integer": {"type": "integer"},
    "number": {"type": "number"},
    "text": {"type": "string"},
    "path": {"type": "string"},
    "time": {},  # TOML has a type for it, and JSON has none.
    "features": {"type": "object"},
    "anything": {},
}
_LIMITS = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}


def json_schema(method: str | None = None) -> dict[str, Any]:
    """For one method's studies or, by the value of `method`, for all."""
    writer, studies = _Writer(), study_types(method)
    cases = [
        {
            "if": {"properties": {"method": {"const": name}}, "required": ["method"]},
            "then": writer.reference(study),
        }
        for name, study in studies.items()
    ]
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A geokit study",
        "type": "object",
        "properties": {"method": {"enum": list(studies)}},
        "required": ["method"],
        "allOf": cases,
        "definitions": writer.definitions,
    }


class _Writer:
    """A JSON Schema in the making, with one definition for each table."""

    def __init__(self) -> None:
        self.definitions: dict[str, Any] = {}

    def reference(self, table: type[Section]) -> dict[str, Any]:
        name = f"{table.__module__.removeprefix('geokit.')}.{table.__name__}"
        if name not in self.definitions:
            self.definitions[name] = self._table(table)
        return {"$ref": f"#/definitions/{name}"}

    def _table(self, table: type[Section]) -> dict[str, Any]:
        keys = keys_of(table)
        patterns = {key.name: other_units_pattern(key.name) for key in keys}
        schema = {
            "description": meaning_of(table),
            "type": "object",
            "properties": {key.name: self._key(key) for key in keys},
            "patternProperties": {
                pattern: {"description": f"{name}, in other units."}
                for name, pattern in patterns.items()
                if pattern
            },
            # One that may go by another name cannot be asked for.
            "required": [
                key.name
                for key in keys
                if key.required and not (patterns[key.name] or table.PRESET)
            ],
        }
        return {
            **{name: each for name, each in schema.items() if each},
            "additionalProperties": False,
        }

    def _key(self, key: Key) -> dict[str, Any]:
        schema = self._forms(key.forms)
        if "$ref" in schema and key.meaning:  # In draft 7, whatever stands beside it is ignored.
            schema = {"allOf": [schema]}
        described = {"description": key.meaning} if key.meaning else {}
        return described | schema | ({} if key.default is None else {"default": key.default})

    def _forms(self, forms: tuple[Form, ...]) -> dict[str, Any]:
        bare = [entry for form in forms if form.bare for entry in form.entries]
        options = [self._form(form) for form in (*forms, *bare)]
        return options[0] if len(options) == 1 else {"anyOf": options}

    def _form(self, form: Form) -> dict[str, Any]:
        if form.table:
            return self.reference(form.table)
        if form.kind == "word":
            return {"enum": list(form.words)}
        if form.kind == "list":
            return {"type": "array", "items": self._forms(form.entries)}
        if form.kind == "mapping":
            return {"type": "object", "additionalProperties": self._forms(form.entries)}
        return _TYPES[form.kind] | {_LIMITS[name]: each for name, each in form.limits.items()}
