"""A field of a form, with its label, unit, range, default and help from the study schema."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from geokit.config.section import Section
from geokit.export.wording import split_name
from geokit.inputs.tables.vocabulary import UNITS
from geokit.schema.keys import Form, Key, keys_of, meaning_of
from geokit.schema.labels import label_of

_LIMIT_WORDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


@dataclass(frozen=True)
class Place:
    """A point on the canvas, for a table's `latitude` and `longitude`."""

    key: str


@dataclass(frozen=True)
class Features:
    """A vector layer, for a key that takes a file.

    Attributes:
        shapes: "point", "line", "polygon", or "any" to admit a table with no geometry.
        columns: The quantities of a list whose fields the user may choose.
        fields: Keys beside this one that name one of its fields.
    """

    key: str
    shapes: str = "any"
    columns: tuple[str, ...] = ()
    fields: tuple[str, ...] = ()


@dataclass(frozen=True)
class Terrain:
    """A raster layer of heights, or the choice of a download."""

    key: str = "terrain.source"


Entry = str | Place | Features | Terrain


@dataclass(frozen=True, kw_only=True)
class Field:
    """What the plugin needs to make one parameter, and to write its value into a study.

    Attributes:
        kind: "number", "integer", "numbers", "text", "texts", "boolean", "word", "words", "place",
            "features", "field" or "terrain".
        parent: For a "field", the name of its layer's parameter.
    """

    name: str
    key: str
    kind: str
    label: str
    help: str
    required: bool = False
    advanced: bool = False
    default: Any = None
    words: tuple[str, ...] = ()
    shapes: str = ""
    parent: str = ""


def fields_of(study: type[Section], entry: Entry) -> Iterator[Field]:
    if isinstance(entry, str):
        yield _value(study, entry)
    elif isinstance(entry, Place):
        table = _steps(study, entry.key)[-1].tables[0][0]
        about = meaning_of(table).partition(". From Python")[0].rstrip(".") + "."
        yield Field(**_named(entry.key), kind="place", help=about, required=True)
    elif isinstance(entry, Terrain):
        yield Field(
            name="DEM",
            key=entry.key,
            kind="terrain",
            label="Terrain: a layer of heights",
            help=_help(_steps(study, entry.key)[-1].meaning),
        )
        yield _value(study, entry.key)
    else:
        yield from _layer(study, entry)


def _steps(study: type[Section], dotted: str) -> list[Key]:
    """The key, after those of the tables that hold it."""
    steps: list[Key] = []
    for name in dotted.split("."):
        table = steps[-1].tables[0][0] if steps else study
        steps.append({key.name: key for key in keys_of(table)}[name])
    return steps


def _named(dotted: str, **changes: str) -> dict[str, Any]:
    name = dotted.upper().replace(".", "_")
    return {"name": name, "key": dotted, "label": label_of(dotted), **changes}


def _value(study: type[Section], dotted: str) -> Field:
    steps = _steps(study, dotted)
    key, form = steps[-1], steps[-1].forms[0]
    inner: tuple[Form, ...] = form.entries or key.forms
    kind, limits, default = inner[0].kind, inner[0].limits, key.default
    words = tuple(str(word) for each in inner for word in each.words)
    if words:
        kind = "words" if form.kind == "list" and len(inner) == 1 else "word"
    elif form.kind == "list":
        kind = "numbers" if kind == "number" else "texts"
    if kind == "word" and isinstance(default, list):
        [default] = default
    if len(steps) > 1 and isinstance(of_table := steps[-2].default, dict):
        default = of_table.get(key.name, default)
    required = all(each.required for each in steps)
    if kind == "word" and required:
        words = ("", *words)  # So that no choice is made unseen.
    bounds = " and ".join(f"{_LIMIT_WORDS[name]} {limit:,.10g}" for name, limit in limits.items())
    return Field(
        **_named(dotted),
        kind=kind,
        help=_help(key.meaning) + (f" It must be {bounds}." if bounds else ""),
        required=required,
        default=default,
        words=words,
    )


def _layer(study: type[Section], entry: Features) -> Iterator[Field]:
    steps = _steps(study, entry.key)
    owner = entry.key.removesuffix(".source")
    described = steps[-2] if entry.key.endswith(".source") else steps[-1]
    named = _named(owner, key=entry.key)
    about = described.meaning or meaning_of(described.tables[0][0])
    required = all(each.required for each in steps)
    yield Field(**named, kind="features", help=_help(about), required=required, shapes=entry.shapes)
    table = entry.key.rpartition(".")[0]
    of_layer: dict[str, Any] = {"kind": "field", "parent": named["name"], "advanced": True}
    for name in entry.fields:
        key = f"{table}.{name}"
        yield Field(**_named(key), **of_layer, help=_help(_steps(study, key)[-1].meaning))
    for quantity in entry.columns:
        words = split_name(quantity)[0]
        yield Field(
            **_named(f"{table}.columns.{quantity}", label=f"{named['label']}: {words} field"),
            **of_layer,
            help="Needed only if geokit does not know the field by its name.",
        )
        if len(units := UNITS.get(quantity, ())) > 1 and quantity != "pattern":
            yield Field(
                **_named(f"{table}.units.{quantity}", label=f"{named['label']}: {words} unit"),
                kind="word",
                words=tuple(units),
                help="Needed only if the field's name and values do not give the unit.",
                advanced=True,
            )


def _help(markdown: str) -> str:
    """Without its links, its code marks, or what is only for Python."""
    text = re.sub(r"\[([^]]+)]\([^)]+\)", r"\1", markdown).replace("`", "")
    return re.sub(r" ?From Python, .*?\.(?= |$)", "", text)
