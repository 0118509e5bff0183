"""What every result on terrain says of its site, terrain and propagation."""

from geokit.config.propagation import MODEL_KEYS, PRESCRIBED
from geokit.config.terrain_study import RegionStudy, TerrainStudy
from geokit.geo.plane import name_position
from geokit.terrain import Terrain

# Coarser pixels than this round off the ridges that do the shielding.
_COARSE_TERRAIN_M = 250.0
# Only P.525 and P.526 go higher, and they have no gases.
_CLEAR_AIR_GHZ = 50.0
ON_WATER = "The site is on water. If it should not be, check its position and signs."
_DEFAULTS_THAT_MATTER = {
    "time_percent": "maps at {:g} % of the time",
    "polarization": "{} polarization",
    "pressure_hpa": "{:g} hPa",
    "temperature_c": "{:g} °C",
    "summed_horizon_gain_dbi": "{:g} dBi of antenna gain in troposcatter's coupling loss",
}


def list_settings(
    study: TerrainStudy, terrain: Terrain, step_m: float | None, download: str | None
) -> dict[str, str]:
    site, grid, propagation = study.site, study.grid, study.propagation
    resolution_m = terrain.resolution_m
    ground = "flat" if resolution_m is None else f"{resolution_m:,.0f} m pixels"
    if resolution_m and (coarsest_m := terrain.coarsest_m or 0) > 1.1 * resolution_m:
        ground = f"{resolution_m:,.0f} to {coarsest_m:,.0f} m pixels"
    foot = "" if download else f", on ground at {terrain.site_ground_m:,.0f} m"
    time = "" if propagation.percent is None else f", for {propagation.time}"
    settings = {
        "Site": f"{site.name}, {name_position(site.latitude, site.longitude)}",
        "Antenna height": f"{site.height_m:g} m{foot}",
        "Propagation": f"{propagation.edition} at {propagation.frequency_ghz:g} GHz{time}",
        "Map": f"{grid.radius_km:g} km radius, {grid.cell_m:g} m cells",
        "Terrain": download or (f"{ground}, read every {step_m:g} m" if step_m else ground),
    }
    if grid.cell_value == "worst" and propagation.model != PRESCRIBED:
        settings["Map"] += ", each at its worst value"
    if not propagation.on_terrain:
        del settings["Terrain"]
        settings["Antenna height"] = f"{site.height_m:g} m above the ground"
    if propagation.model == PRESCRIBED:
        settings["Propagation"] = (
            f"as {study.method} prescribes, with no terrain, at {propagation.frequency_ghz:g} GHz"
        )
    return settings


def list_assumptions(study: TerrainStudy, terrain: Terrain, step_m: float) -> list[str]:
    table, propagation = study.terrain, study.propagation
    assumptions = []
    defaults = [
        words.format(getattr(propagation, key))
        for key, words in _DEFAULTS_THAT_MATTER.items()
        if key in MODEL_KEYS.get(propagation.model, ()) and key not in propagation.model_fields_set
    ]
    if defaults:
        assumptions.append(f"By default: {', '.join(defaults)}.")
    if table.sources() == ["flat"]:
        assumptions.append("The ground is flat, at sea level.")
    zoned = propagation.model != "P.526"
    if zoned and table.zones == "auto":
        assumptions.append(
            "Sea, coastal land and inland are worked out from a 30″ land mask, large lakes "
            "and the terrain's heights."
        )
    elif zoned and isinstance(table.zones, str):
        assumptions.append(f"Every path is taken as {table.zones}, wherever the coast is.")
    return [*assumptions, _clutter_assumption(study, terrain, step_m)]


def has_relief(study: TerrainStudy | RegionStudy) -> bool:
    """Whether the paths run over ground that may rise and fall."""
    return study.propagation.on_terrain and study.terrain.sources() != ["flat"]


def map_assumption(step_m: float, cell_value: str) -> str:
    if cell_value == "worst":
        return (
            "Each cell has the worst value of the paths to points throughout it and just outside "
            "it. They are no further apart than the terrain's step."
        )
    return (
        "Each cell has the loss of one path, to the nearest point of the nearest ray from the "
        f"site. Rays are a cell apart at the rim, and their points {step_m:g} m apart."
    )


def _clutter_assumption(study: TerrainStudy, terrain: Terrain, step_m: float) -> str:
    clutter = study.terrain.clutter
    if clutter is None:
        if terrain.is_surface_model:
            return "The terrain is a surface model: its trees and buildings count as ground."
        return "No trees or buildings are added to the terrain."
    words = f"Clutter is read every {step_m:g} m, and is 0 m where it has no data."
    if study.propagation.model == "P.526":
        words += " It counts as solid ground at every point between the antennas."
    if clutter.land_cover is not None and not clutter.given("class_heights_m", "class_table"):
        words += " In ESA WorldCover's classes, trees are 15 m high and built-up land 10 m."
    return words


def study_warnings(study: TerrainStudy, terrain: Terrain) -> dict[str, str]:
    """Doubts of the whole study, by kind: one of each serves for all the stations of a list."""
    warnings = {}
    if (frequency_ghz := study.propagation.frequency_ghz) > _CLEAR_AIR_GHZ:
        warnings["frequency"] = (
            f"At {frequency_ghz:g} GHz the air can take much of the signal, and the model "
            f"leaves that out. For {frequency_ghz:g} MHz, write {frequency_ghz / 1000:g}."
        )
    if study.terrain.clutter is not None and terrain.is_surface_model:
        warnings["clutter"] = "Clutter is added to a surface model, which may count it twice."
    resolution_m = terrain.coarsest_m
    if resolution_m and resolution_m > min(_COARSE_TERRAIN_M, 3 * study.grid.cell_m):
        warnings["coarse"] = "The terrain is coarse: " + (
            f"{resolution_m:,.0f} m pixels under {study.grid.cell_m:g} m cells. The map shows more "
            "detail than the terrain holds."
            if resolution_m > study.grid.cell_m
            else f"its {resolution_m:,.0f} m pixels round off ridges."
        )
    return warnings
