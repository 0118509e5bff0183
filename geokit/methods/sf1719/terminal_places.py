"""Where the statistical study's terminals are, and what a list says of each."""

import math
from dataclasses import dataclass

import geopandas as gpd
import numpy as np

from geokit.arrays import Booleans, Floats
from geokit.errors import require_range
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.geo.plane import Plane
from geokit.interference.monte_carlo import random_stream
from geokit.methods.sf1719.config import MOST_TERMINALS, SharingStudy
from geokit.methods.sf1719.terminal import Terminal
from geokit.propagation.model import check_height
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.scenario import Cells, Scenario
from geokit.scenario.station_heights import check_heights
from geokit.scenario.unused_columns import refuse_columns
from geokit.scenario.victims import Victims

# The first number of the random stream. The cell's subscribers have 0.
_STREAM = 1
_REFUSED = {
    "frequency_ghz": "frequency",
    "bandwidth_mhz": "bandwidth",
    "gain_dbi": "gain",
    "pattern": "pattern",
    "electrical_downtilt_deg": "electrical_downtilt",
    "azimuth_deg": "azimuth",
    "elevation_deg": "elevation",
}


@dataclass(frozen=True)
class Placing:
    """The terminals of one study.

    Attributes:
        places: A row of longitudes and one of latitudes.
        power_dbw: Into each one's antenna.
        outside: For each receiver, whether it lies outside the square of random terminals.
    """

    places: Floats
    height_m: Floats
    power_dbw: Floats
    outside: Booleans


def place_terminals(
    study: SharingStudy,
    receivers: gpd.GeoDataFrame,
    terminal: Terminal,
    scenario: Scenario,
    provenance: Provenance,
    stream: tuple[int, ...],
) -> Placing:
    """`stream` keeps one system's draws apart from another's."""
    section = study.statistics
    assert section is not None
    if section.places:
        listed = section.places.read(provenance, scenario, checks=[check_heights]).stations
        require_range("The number of places", len(listed), 1, MOST_TERMINALS)
        refuse_columns(
            listed,
            _REFUSED,
            "Every terminal has the antenna and bandwidth of [terminal], takes a channel at "
            "random, and points at its satellite.",
        )
        height_m = listed["height_m"].fillna(terminal.height_m).to_numpy(float)
        check_height("height_m", height_m)
        power_dbw = listed["eirp_dbw"] - terminal.pattern.peak_gain_dbi
        placing = Placing(
            np.array([listed.geometry.x, listed.geometry.y]),
            height_m,
            power_dbw.fillna(terminal.power_dbw).to_numpy(float),
            np.zeros(len(receivers), bool),
        )
        words = (
            "A listed terminal has its own height and clear-sky e.i.r.p., if the list gives them."
        )
        provenance.assume(Notice("sf1719-listed-terminals", words))
    else:
        middle = receivers.geometry[:1] if study.site else receivers.geometry
        plane, side_m = Plane.amid(middle.x, middle.y), 1000 * section.side_km
        shares = random_stream(study.seed, _STREAM, *stream).random((section.terminals, 2)).T - 0.5
        offsets_m = np.abs(plane.to_metres(receivers.geometry.x, receivers.geometry.y))
        placing = Placing(
            np.array(plane.to_degrees(*side_m * shares)),
            np.full(section.terminals, terminal.height_m, float),
            np.full(section.terminals, terminal.power_dbw, float),
            offsets_m.max(axis=0) > side_m / 2,
        )
        provenance.assume(
            Notice(
                "sf1719-random-terminals",
                f"The terminals are placed once, at random, in a square of {section.side_km:g} km. "
                "Another seed gives other places, and other figures at each receiver.",
            )
        )
    return placing


def cells_around(study: SharingStudy, receivers: Victims, places: Floats) -> Cells:
    """No raster is made. The grid only says how far the terrain is read."""
    planes = map(receivers.plane, range(len(receivers)))
    farthest_km = max(float(plane.sight(*places)[1].max()) for plane in planes) / 1000
    require_range("The km from a receiver to a terminal", farthest_km, 0, LARGEST_RADIUS_KM - 1)
    radius_km = math.ceil(max(farthest_km, study.cell.radius_km if study.cell else 0) + 0.1)
    return Cells(radius_km=radius_km, cell_m=min(500 * radius_km, 100_000))
