"""Which stations' maps the terrain at hand cannot fill."""

from geokit.arrays import Integers
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.scenario.scenario import Scenario
from geokit.scenario.stations import Stations
from geokit.terrain import Terrain
from geokit.terrain.terrain import MissingTerrainError
from geokit.workers import Workers

SKIP_ADVICE = (
    "To map only the receivers that have terrain, set new_transmitter.skip_without_terrain."
)
# Terrain is first checked coarsely, and a map's rays run a little beyond the calculation radius.
_SPARE_KM = 2.0


def terrain_gaps(scenario: Scenario, stations: Stations, rows: Integers) -> dict[int, str]:
    """What is lacking, for each of the rows that cannot be mapped."""
    radius_km = min(scenario.cells.radius_km + _SPARE_KM, LARGEST_RADIUS_KM)

    def gap_at(place: tuple[float, float]) -> str:
        try:
            Terrain(
                scenario.terrain.sources,
                latitude=place[0],
                longitude=place[1],
                radius_km=radius_km,
                zones="inland",
                threads=1,
            )
        except MissingTerrainError as error:
            return error.gap
        return ""

    places = {int(row): (stations.latitude[row], stations.longitude[row]) for row in rows}
    distinct = list(dict.fromkeys(places.values()))
    workers = scenario.workers
    here = Workers(workers.threads, workers.progress)  # A cluster does not have the files.
    gaps = dict(zip(distinct, here.map(gap_at, distinct, "Checking terrain"), strict=True))
    return {row: gaps[place] for row, place in places.items() if gaps[place]}
