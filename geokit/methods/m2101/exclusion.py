"""Finds the separation distance and the exclusion zone that let a density meet every criterion."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from geokit.analysis.zones import TracedZone, trace_zone
from geokit.arrays import Booleans, Floats
from geokit.interference.budget import to_power
from geokit.interference.monte_carlo import Sampling
from geokit.interference.search import find_least
from geokit.methods.m2101.allowance import Allowance
from geokit.methods.m2101.assessment import Assessment, assess, for_a_search
from geokit.methods.m2101.networks import Network
from geokit.scenario.site import Site

ZONE = "Exclusion zone"
# A map this small has its separation distance in tenths of a kilometre.
_SMALL_RADIUS_KM = 20


@dataclass(frozen=True)
class Cut:
    """The least level that passes, each network's places that it keeps, and what they give."""

    level: float
    kept: list[Booleans]
    assessments: list[Assessment]


@dataclass(frozen=True)
class Exclusion:
    """Two restrictions, each of which is enough: a distance in km, and a zone.

    The zone is where `greatest_eirp`, a map of the single-entry allowance, is under its level.
    """

    separation: Cut
    zone_cut: Cut
    zone: TracedZone
    greatest_eirp: Floats
    heights_m: list[float]


def find_exclusion(
    networks: Sequence[Network], found: Sequence[Assessment], sampling: Sampling, site: Site
) -> Exclusion | None:
    """None if the listed sectors do not pass even without the densities."""
    sampling = for_a_search(sampling)
    listed = [np.full(len(each.places), each.is_listed) for each in networks]
    if not all(assess(each.victim, each.aggregate.only(listed), sampling).passes for each in found):
        return None
    allowance = Allowance.of(found, allows_for_aggregate=False)
    distances_km, allowed = [], []
    for network in networks:
        places = network.places
        if network.is_listed:
            distances_km.append(np.full(len(places), np.inf))
            allowed.append(distances_km[-1])
            continue
        distances_km.append(places["distance_km"].to_numpy())
        far = places["azimuth_deg"].to_numpy(), 1000 * distances_km[-1], places["height_m"]
        allowed.append(site.measure_exactly(allowance.on_paths, *far))
    per_km = 10 if site.grid.radius_m <= 1000 * _SMALL_RADIUS_KM else 1
    separation = _least_cut(distances_km, per_km, networks, found, sampling)
    cut = _least_cut(allowed, 1, networks, found, sampling)
    heights_m = sorted({each.height_m for each in networks if not each.is_listed})
    greatest = allowance.map(site, heights_m)
    zone = trace_zone(site.grid, greatest < cut.level)
    for height_m in heights_m:
        site.check_leak(ZONE, zone.shape, partial(allowance.shortfall_db, cut.level), height_m)
    return Exclusion(separation, cut, zone, greatest, heights_m)


def _least_cut(
    keys: list[Floats],
    steps_per_unit: int,
    networks: Sequence[Network],
    found: Sequence[Assessment],
    sampling: Sampling,
) -> Cut:
    """Each place is kept if its key is at the level or above. A listed one's key is infinite."""
    cuts: dict[int, Cut] = {}

    def passes(step: int) -> bool:
        kept = [key >= step / steps_per_unit for key in keys]
        assessments = []
        for each in found:
            assessments.append(assess(each.victim, each.aggregate.only(kept), sampling))
            if not assessments[-1].passes:
                return False
        cuts[step] = Cut(step / steps_per_unit, kept, assessments)
        return True

    steps = steps_per_unit * np.concatenate(keys)
    finite = steps[np.isfinite(steps)]
    search = find_least(
        passes,
        start=_first_guess(steps, networks, found),
        step=4,
        lowest=math.floor(finite.min()) + 1,
        highest=math.floor(finite.max()) + 1,
    )
    assert search.answer is not None, "The highest level leaves only the listed sectors."
    return cuts[search.answer]


def _first_guess(steps: Floats, networks: Sequence[Network], found: Sequence[Assessment]) -> int:
    """Where the mean power, with all paths at each criterion's percentage, meets that criterion."""
    order = np.argsort(-steps, kind="stable")
    over = np.zeros(len(steps), bool)
    for each in found:
        for limit in each.victim.limits:
            powers = each.aggregate.mean_powers(limit.percent)
            by_place = np.concatenate(
                [one.by_place(down + up) for one, (down, up) in zip(networks, powers, strict=True)]
            )
            over |= np.cumsum(by_place[order]) > to_power(limit.level_db)
    over &= np.isfinite(steps[order])
    return math.ceil(steps[order][over.argmax()] if over.any() else steps.min())
