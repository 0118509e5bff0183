"""Everything that users' programs and studies can name, as plain data."""

import dataclasses
import enum
import inspect
from importlib import import_module
from pathlib import Path

import click

from docs.make_api import PUBLIC_METHODS, PUBLIC_MODULES
from geokit.cli import main
from geokit.geo import Grid
from geokit.orbits import Geostationary, Keplerian
from geokit.schema.keys import keys_of, study_types, tables_within
from geokit.terrain import Terrain
from tests.notices import known_codes

# Besides the fields of records: the methods and attributes that the manual lists.
MEMBERS = PUBLIC_METHODS | {
    "peak_gain_dbi", "names", "period_s", "shape", "transform", "crs", "files", "credits",
}  # fmt: skip
_UNPROMISED = {"geokit.Result": "relief", "geokit.propagation.p1546.Curves": "field_dbuv_per_m"}


def _instances():
    """Of the classes whose attributes are set only as one is made."""
    disc = {"latitude": 0, "longitude": 0, "radius_km": 1}
    orbit = Keplerian(semi_major_axis_km=7000, inclination_deg=0)
    made = Grid(cell_m=500, **disc), Terrain("flat", **disc), orbit, Geostationary(longitude=0)
    return {type(each): each for each in made}


def python_surface():
    surface, instances = {}, _instances()
    for module in map(import_module, PUBLIC_MODULES):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            surface[path] = _arguments(thing)
            if isinstance(thing, type):
                members = _members(thing, instances.get(thing, thing))
                surface |= {f"{path}.{each}": _member(thing, each) for each in members}
    for path, name in _UNPROMISED.items():
        del surface[path][name], surface[f"{path}.{name}"]
    del surface["geokit.terrain.Terrain.sample"]
    assert {path.rpartition(".")[2] for path in surface} >= MEMBERS
    return surface


def _members(kind, instance):
    if issubclass(kind, enum.Enum):
        return list(kind.__members__)
    fields = (
        [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    return sorted({each for each in fields if each[0] != "_"} | MEMBERS & set(dir(instance)))


def _member(kind, name):
    member = getattr(kind, name, None)
    return _arguments(member) if inspect.isfunction(member) else {}


def _arguments(thing):
    """Each argument's place, if it has one, and its default, if it has one."""
    if not callable(thing) or (
        isinstance(thing, type) and issubclass(thing, enum.Enum | Exception)
    ):
        return {}
    arguments = {}
    for place, each in enumerate(inspect.signature(thing).parameters.values()):
        facts = {"place": place} if each.kind <= each.POSITIONAL_OR_KEYWORD else {}
        if each.default is not each.empty:
            facts["default"] = repr(
                str(each.default) if isinstance(each.default, Path) else each.default
            )
        name = "*" * (each.kind == each.VAR_POSITIONAL) + "**" * (each.kind == each.VAR_KEYWORD)
        if not each.name.startswith("_"):
            arguments[name or each.name] = (
                facts if name else facts | _needed(each.default is each.empty)
            )
    return arguments


def command_surface(command=main, path="geokit"):
    surface = {path: {}}
    for place, each in enumerate(p for p in command.params if isinstance(p, click.Argument)):
        surface[path][f"argument {place}"] = _needed(each.required)
    for each in (p for p in command.params if isinstance(p, click.Option)):
        for flag in each.opts + each.secondary_opts:
            surface[path][flag] = {"takes_value": not each.is_flag} | _needed(each.required)
    for name, inner in getattr(command, "commands", {}).items():
        surface |= command_surface(inner, f"{path} {name}")
    return surface


def study_surface():
    return {
        f"{method} [{heading}]": {key.name: _key(key) for key in keys_of(table)}
        for method, study in study_types().items()
        for heading, table in tables_within(study)
    }


def _key(key):
    facts = {"forms": sorted(set(_forms(key.forms)))} | _needed(key.required)
    limits = {name: each for form in key.forms for name, each in form.limits.items()}
    return facts | limits | ({} if key.required else {"default": key.default})


def _forms(forms, within=""):
    for form in forms:
        yield from (f"{within}={word}" for word in form.words)
        yield from _forms(form.entries, f"{within}{form.kind} of ")
        yield from _forms(form.entries if form.bare else (), within)
        if not (form.words or form.entries):
            yield within + form.kind


def _needed(required):
    return {"required": True} if required else {}


def surface():
    codes = {"notice codes": {code: {} for code in sorted(known_codes())}}
    return python_surface() | command_surface() | study_surface() | codes


def breaches(released, today):
    """Each way in which something that worked with `released` might not work today."""
    for path, parts in released.items():
        if path not in today:
            yield f"{path} is gone"
            continue
        for name in today[path] | parts:
            if name not in today[path]:
                yield f"{path}: {name} is gone"
            else:
                changes = _changes(parts.get(name), today[path][name])
                yield from (f"{path}: {name} {each}" for each in changes)


def _changes(was, now):
    if now.get("required") and not (was or {}).get("required"):
        yield "is now required"
    if was is None:
        return
    for fact in ("place", "default", "takes_value"):
        if fact in was and was[fact] != now.get(fact):
            yield f"had the {fact} {was[fact]}"
    yield from (
        f"no longer takes {each}" for each in was.get("forms", ()) if each not in now["forms"]
    )
    for fact, sign in (("gt", 1), ("ge", 1), ("lt", -1), ("le", -1)):
        if fact in now and (fact not in was or sign * now[fact] > sign * was[fact]):
            yield "has a narrower range"
