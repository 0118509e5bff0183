"""A study's ΔN and N₀: its own, or else those of the ITU's maps, or else stand-ins."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geokit.config.terrain_study import TerrainStudy
from geokit.inputs.itu.refractivity import read_maps, registered_maps
from geokit.propagation.p452.model import DEFAULT_DELTA_N, DEFAULT_N0, STAND_IN_CLIMATE
from geokit.result import Notice


@dataclass(frozen=True)
class Climate:
    values: dict[str, Any]
    files: list[Path]
    assumption: str
    warnings: list[str]


def find_climate(study: TerrainStudy) -> Climate:
    table = study.propagation
    values = {"delta_n": DEFAULT_DELTA_N, "n0": DEFAULT_N0}
    given = {key: getattr(table, key) for key in table.given(*values)}
    missing = [key for key in values if key not in given]
    maps, origin = None, ""
    warnings: list[str] = []
    if missing:
        maps = (
            registered_maps()
            if table.refractivity_maps is None
            else read_maps(table.refractivity_maps)
        )
    if maps:
        read = maps.at(latitude=study.site.latitude, longitude=study.site.longitude)
        values = {key: round(value, 6) for key, value in zip(values, read, strict=True)}
        origin = f" The ITU's maps give {' and '.join(missing)} at the site."
    elif missing:
        used = " and ".join(f"{key} = {values[key]:g}" for key in missing)
        warnings.append(
            Notice(
                "default-refractivity",
                f"{STAND_IN_CLIMATE}: {used}.",
                "Get the ITU's refractivity maps with the command geokit data fetch-refractivity, "
                "or set the site's own values under [propagation].",
            )
        )
    values |= given
    assumption = (
        f"ΔN = {values['delta_n']:.5g} and N₀ = {values['n0']:.5g} serve every path.{origin}"
    )
    return Climate(values, maps.files if maps else [], assumption, warnings)
