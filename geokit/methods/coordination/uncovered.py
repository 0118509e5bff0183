"""Which stations' maps the terrain at hand cannot fill."""

import re

from geokit.arrays import Integers
from geokit.errors import InputError
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.methods.stations import Stations
from geokit.methods.tables import RegionStudy
from geokit.terrain import Terrain
from geokit.workers import Workers

SKIP_ADVICE = (
    "To map only the receivers that have terrain, set new_transmitter.skip_without_terrain."
)
# Terrain is first looked over coarsely, and a map's rays run a little beyond its rim.
_SPARE_KM = 2.0
_GAP = re.compile(r"has no heights for land .* km from the site\.|does not reach the map")


def is_gap(error: InputError) -> bool:
    """Whether terrain is lacking, as against unreadable or wrongly described."""
    return bool(_GAP.search(str(error)))


def terrain_gaps(
    study: RegionStudy, stations: Stations, rows: Integers, workers: Workers
) -> dict[int, str]:
    """What is lacking, for each of the rows that cannot be mapped."""
    radius_km = min(study.grid.radius_km + _SPARE_KM, LARGEST_RADIUS_KM)

    def gap_at(place: tuple[float, float]) -> str:
        try:
            Terrain(
                study.terrain.sources(),
                latitude=place[0],
                longitude=place[1],
                radius_km=radius_km,
                zones="inland",
                threads=1,
            )
        except InputError as error:
            if not (found := _GAP.search(str(error))):
                raise
            return f"The terrain {found[0].removesuffix('.')}."
        return ""

    places = {int(row): (stations.latitude[row], stations.longitude[row]) for row in rows}
    distinct = list(dict.fromkeys(places.values()))
    here = Workers(workers.threads, workers.progress)  # A cluster does not have the files.
    gaps = dict(zip(distinct, here.map(gap_at, distinct, "Checking terrain"), strict=True))
    return {row: gaps[place] for row, place in places.items() if gaps[place]}
