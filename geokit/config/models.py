"""From a study's [propagation] table to its model, and what a result must say of that model."""

from dataclasses import dataclass, field
from pathlib import Path

from geokit.config.propagation import MODEL_KEYS, AnyModelSection, PropagationSection
from geokit.config.section import Section
from geokit.config.terrain import TerrainSection
from geokit.errors import InputError
from geokit.inputs.itu.p1546_curves import load_curves
from geokit.propagation import P525, P526, P1546
from geokit.propagation.model import Model
from geokit.propagation.p1546.model import ENVIRONMENTS, OPEN_ENVIRONMENTS

_UNUSED_TERRAIN_KEYS = {
    "P.525": tuple(TerrainSection.model_fields),
    "P.526": ("zones",),
    "P.1546": ("clutter",),
}
_REMEDIES = {
    ("P.525", "source"): 'Remove it, or make it "flat".',
    ("P.1546", "clutter"): "Remove it, and set propagation.environment.",
}


@dataclass(frozen=True)
class Choice:
    model: Model
    assumptions: list[str]
    files: list[Path] = field(default_factory=list)


def choose_model(table: AnyModelSection) -> Choice:
    """Any model but P.452, which needs the site's climate."""
    if table.model == "P.525":
        distance = "Distance is between the antennas, with the ground taken as level."
        return Choice(P525(frequency_ghz=table.frequency_ghz), [distance])
    if table.model == "P.526":
        radius = f"The Earth's effective radius is {table.effective_earth_radius_km:,.0f} km."
        model = P526(
            frequency_ghz=table.frequency_ghz,
            effective_earth_radius_km=table.effective_earth_radius_km,
        )
        smooth = "Far over sea or a plain, three edges give less loss than a smooth Earth does."
        return Choice(model, [radius, smooth])
    curves, file = load_curves(table.curves)
    keys = table.model_dump(include=set(MODEL_KEYS["P.1546"]) - {"time_percent", "curves"})
    p1546 = P1546(curves=curves, frequency_ghz=table.frequency_ghz, **keys)
    return Choice(p1546, _p1546_assumptions(p1546), [file])


def refuse_unused_terrain(propagation: PropagationSection, terrain: TerrainSection) -> None:
    for key in _UNUSED_TERRAIN_KEYS.get(propagation.model, ()):
        harmless = key == "source" and terrain.sources() == ["flat"]
        if not harmless and getattr(terrain, key) != getattr(TerrainSection(), key):
            remedy = _REMEDIES.get((propagation.model, key), "Remove it.")
            raise InputError(f"terrain.{key} has no effect with {propagation.model}. {remedy}")


def changed_keys(study: Section, *keys: str) -> list[str]:
    """Those of the dotted keys that differ from their defaults, which a summary records too."""

    def differs(table: Section, key: str) -> bool:
        name, _, rest = key.partition(".")
        value = getattr(table, name)
        if rest:
            return value is not None and differs(value, rest)
        return bool(value != type(table).model_fields[name].default)

    return [key for key in keys if differs(study, key)]


def warn_of_idle_keys(study: Section, model: str, *keys: str) -> list[str]:
    """For keys of a method's other way. They are not refused, so that one setting switches it."""
    idle = changed_keys(study, *keys)
    return [f'With propagation.model = "{model}", {key} has no effect.' for key in idle]


def _p1546_assumptions(model: P1546) -> list[str]:
    around = f"A receiver on land is in {model.environment} surroundings"
    if model.environment == "sea":
        around = "Every receiver is at sea, or beside it with nothing in the way"
    elif model.environment not in OPEN_ENVIRONMENTS:
        given_m = model.receiver_clutter_m
        clutter_m = ENVIRONMENTS[model.environment][0] if given_m is None else given_m
        around += f", among clutter {clutter_m:g} m high"
    sender = "clear of clutter"
    if model.transmitter_clutter_m is not None:
        sender = f"among clutter {model.transmitter_clutter_m:g} m high"
    places = f"{model.location_percent:g} % of locations"
    if model.location_percent != 50:
        places += f" in a square {model.area_width_m:g} m wide, on land"
    return [
        f"{around}. The transmitter is {sender}. Losses are not exceeded at {places}.",
        f"The sea is {model.sea}, and coastal land counts as land. A receiver in the sea zone has "
        "the sea's height correction, even below the 3 m from which that is meant to hold.",
        "The transmitter's effective height and both clearance angles come from each path's "
        "terrain. The height is held to 3000 m at most, and over sea to 3 m at least.",
    ]
