"""What every result on terrain says of its site, terrain and propagation."""

from geokit.geo.plane import name_position
from geokit.result import Notice
from geokit.scenario.scenario import Scenario
from geokit.terrain import Terrain
from geokit.terrain.terrain import FIXED_ZONES

# Coarser pixels than this smooth out the ridges that do the shielding.
COARSE_TERRAIN_M = 250.0
# P.452, which has the gases, ends here.
_CLEAR_AIR_GHZ = 50.0
ON_WATER = Notice(
    "site-on-water",
    "The site is on water.",
    "If it should not be, check its coordinates and their signs.",
)
# Those of `scenario_warnings`. One of each serves for all the stations of a list.
SCENARIO_CODES = ("gases-left-out", "clutter-on-surface-model", "coarse-terrain")
# Warnings that the ground of some paths is not the true ground.
TERRAIN_GAP_CODES = ("terrain-land-without-tile", "terrain-tile-missing", "terrain-zero-heights")


def site_settings(
    scenario: Scenario, name: str, height_m: float, terrain: Terrain, is_fetched: bool
) -> dict[str, str]:
    height = f"{height_m:g} m"
    if not scenario.propagation.on_terrain:
        height += " above the ground"
    elif is_fetched:
        height += f", on ground at {terrain.site_ground_m:,.0f} m"
    position = name_position(terrain.plane.latitude, terrain.plane.longitude)
    return {"Site": f"{name}, {position}", "Antenna height": height}


def propagation_setting(scenario: Scenario, frequency: str) -> str:
    """`frequency` is in words, with its unit."""
    propagation = scenario.propagation
    if propagation.kind is None:
        return f"as {propagation.name} prescribes, with no terrain, at {frequency}"
    time = "" if propagation.percent is None else f", for {propagation.time}"
    return f"{propagation.edition} at {frequency}{time}"


def map_setting(scenario: Scenario) -> str:
    cells = scenario.cells
    words = f"{cells.radius_km:g} km radius, {cells.cell_m:g} m cells"
    if cells.cell_value == "worst" and scenario.propagation.kind:
        words += ", each at its worst value"
    return words


def terrain_setting(terrain: Terrain, step_m: float | None) -> str:
    resolution_m = terrain.resolution_m
    ground = "flat" if resolution_m is None else f"{resolution_m:,.0f} m pixels"
    if resolution_m and (coarsest_m := terrain.coarsest_m or 0) > 1.1 * resolution_m:
        ground = f"{resolution_m:,.0f} to {coarsest_m:,.0f} m pixels"
    return f"{ground}, read every {step_m:g} m" if step_m else ground


def terrain_assumptions(scenario: Scenario, terrain: Terrain, step_m: float) -> list[Notice]:
    zones, assumptions = scenario.terrain.zones, []
    if scenario.terrain.is_flat:
        assumptions.append(Notice("flat-terrain", "The ground is flat, at sea level."))
    if scenario.propagation.needs("zones") and zones == "auto":
        assumptions.append(
            Notice(
                "zones-from-land-mask",
                "The radio-climatic zones (sea, coastal land and inland) are derived from a 30″ "
                "land mask, large lakes and the terrain's heights.",
            )
        )
    elif scenario.propagation.needs("zones") and zones in FIXED_ZONES:
        words = f"Every path is taken as {zones}, wherever the coast is."
        assumptions.append(Notice("one-climatic-zone", words))
    return [*assumptions, _clutter_assumption(scenario, terrain, step_m)]


def map_assumption(step_m: float, cell_value: str) -> Notice:
    if cell_value == "worst":
        return Notice(
            "worst-cell-values",
            "Each cell has the worst value of the paths to points throughout it and just outside "
            "it. They are no further apart than the terrain's step.",
        )
    return Notice(
        "centre-cell-values",
        "Each cell has the loss of one path, to the nearest point of the nearest ray from the "
        "site. Rays are one cell apart at the calculation radius, and their points are "
        f"{step_m:g} m apart.",
    )


def _clutter_assumption(scenario: Scenario, terrain: Terrain, step_m: float) -> Notice:
    clutter, kind = scenario.terrain.clutter, scenario.propagation.kind
    if clutter is None and terrain.is_surface_model:
        words = "The terrain is a surface model: its trees and buildings count as ground."
        return Notice("surface-model", words)
    if clutter is None:
        return Notice("no-clutter", "No trees or buildings are added to the terrain.")
    words = f"Clutter is read every {step_m:g} m, and is 0 m where it has no data."
    if kind and kind.clutter_note:
        words += f" {kind.clutter_note}"
    if clutter.land_cover is not None and clutter.class_heights_m is None:
        words += " In ESA WorldCover's classes, trees are 15 m high and built-up land 10 m."
    return Notice("clutter", words)


def scenario_warnings(scenario: Scenario, terrain: Terrain, frequency_ghz: float) -> list[Notice]:
    warnings, kind, cell_m = [], scenario.propagation.kind, scenario.cells.cell_m
    if frequency_ghz > _CLEAR_AIR_GHZ and not (kind and kind.has_gases):
        warnings.append(
            Notice(
                "gases-left-out",
                f"At {frequency_ghz:g} GHz the attenuation by atmospheric gases can be large, and "
                "the propagation model does not include it.",
                f"If you meant {frequency_ghz:g} MHz, write {frequency_ghz / 1000:g}.",
            )
        )
    if scenario.terrain.clutter is not None and terrain.is_surface_model:
        words = (
            "Clutter is added to terrain that already includes trees and buildings, so the loss "
            "may be overstated."
        )
        warnings.append(Notice("clutter-on-surface-model", words))
    resolution_m = terrain.coarsest_m
    if resolution_m and resolution_m > min(COARSE_TERRAIN_M, 3 * cell_m):
        words = f"The terrain data is coarse: its {resolution_m:,.0f} m pixels smooth out ridges."
        if resolution_m > cell_m:
            words += f" The map's {cell_m:g} m cells show more detail than the data has."
        warnings.append(Notice("coarse-terrain", words, "For a licence, use finer terrain data."))
    return warnings


def idle_key_warning(model: str, key: str) -> Notice:
    return Notice(
        "idle-key", f'With propagation.model = "{model}", {key} has no effect.', for_operator=True
    )
