"""The gain of IMT arrays towards the telescope, by the study's beam statistic."""

import math

import numpy as np

from geokit.antennas import M2101
from geokit.arrays import Floats
from geokit.config.beams import BeamsSection
from geokit.errors import InputError
from geokit.geo.plane import ELLIPSOID
from geokit.interference.budget import to_decibels, to_power
from geokit.interference.monte_carlo import random_stream
from geokit.methods.f1766.config import NetworkSection
from geokit.propagation.elevations import far_elevation_deg
from geokit.propagation.model import LOWEST_HEIGHT_M
from geokit.propagation.places import SHORTEST_PATH_M
from geokit.propagation.ray_paths import RayPaths
from geokit.result import Notice
from geokit.scenario.beams import Beams
from geokit.scenario.site import Site
from geokit.scenario.stations import Stations
from geokit.scenario.steering import STEERING_COLUMNS, steer

_TRIALS = 20_000
# The sum over more sectors than this hardly varies, and to draw fewer errs towards more spread.
_MOST_SECTORS = 100
# On terrain a block's path may leave at any of these elevations.
_HILLY_DEG = np.arange(-50, 51) / 10


def listed_discrimination_db(stations: Stations, site: Site) -> Floats:
    """How far each listed array is under its peak gain, on its own path. 0 for other stations."""
    plane, below_db = site.grid.plane, np.zeros(len(stations))
    azimuth_deg, distance_m = plane.sight(stations.longitude, stations.latitude)
    known = stations.has_moving_beam & np.isfinite(stations["azimuth_deg"] + stations["height_m"])
    rows = np.flatnonzero(
        known & (distance_m >= SHORTEST_PATH_M) & (distance_m <= site.grid.radius_m)
    )
    if not len(rows):
        return below_db

    def measure(paths: RayPaths) -> Floats:
        return far_elevation_deg(paths, site.model.median_radius_km)[None]

    height_m = stations["height_m"][rows].clip(LOWEST_HEIGHT_M)
    [elevation_deg] = site.measure_exactly(measure, azimuth_deg[rows], distance_m[rows], height_m)
    telescope = np.full(len(rows), plane.longitude), np.full(len(rows), plane.latitude)
    leaving_deg = ELLIPSOID.inv(stations.longitude[rows], stations.latitude[rows], *telescope)[0]
    gain_dbi = stations.gain_dbi(rows, leaving_deg % 360, elevation_deg)
    below_db[rows] = stations.peak_gain_dbi[rows] - gain_dbi
    return below_db


def block_gain_db(
    section: BeamsSection, network: NetworkSection, sectors: float, index: int, site: Site
) -> Floats:
    """Samples of a block's a.e.i.r.p., relative to the peak e.i.r.p. of one of its sectors."""
    preset, beams = section.imt_preset(), section.build(site.provenance)
    assert preset is not None
    if not isinstance(array := preset.antenna(), M2101):
        raise InputError(
            f'The preset "{preset.name}" forms no beams. Give eirp_dbw_per_mhz instead.'
        )
    # A lower mast has flatter beams, and so more gain at the horizon.
    height_m = min(network.height_m, preset.require("height_m"))
    tilt_deg = -preset.require("mechanical_downtilt_deg")
    limits = dict.fromkeys(STEERING_COLUMNS, math.nan)
    pattern, how = steer(array, [], tilt_deg, limits, beams, height_m)
    assert pattern is not None
    elevation_deg = _HILLY_DEG if site.scenario.has_relief else np.zeros(1)
    gain_dbi = pattern.gain_dbi(
        np.arange(720) / 2, elevation_deg[:, None], pointing_elevation_deg=tilt_deg
    )
    shares = to_power(gain_dbi - array.peak_gain_dbi)
    worst = shares.mean(axis=1).argmax()
    _state(beams, preset.name, how, float(elevation_deg[worst]), site)
    drawn = min(max(math.floor(sectors), 1), _MOST_SECTORS)
    draws = random_stream(site.scenario.seed, index).choice(shares[worst], (_TRIALS, drawn))
    return to_decibels(sectors * draws.mean(axis=1))


def _state(beams: Beams, preset: str, how: str, elevation_deg: float, site: Site) -> None:
    worst = ", which is the worst from −5° to 5°" if site.scenario.has_relief else ""
    site.provenance.assume(
        Notice(
            "f1766-aeirp-from-sectors",
            f"A block's sectors are those of the IMT preset {preset}, each at a random azimuth. "
            f"They {how}. Paths leave at an elevation of {elevation_deg:g}°{worst}.",
        )
    )
    if not beams.is_envelope:
        site.provenance.assume(beams.assumption())
