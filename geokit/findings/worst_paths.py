"""Chooses and traces the few paths that a result keeps for its report."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from geokit.errors import InputError
from geokit.result import PathResult
from geokit.result.provenance import Provenance
from geokit.scenario.sites import Sites

MOST_PATHS = 4
# A path with this much margin is kept only if none is worse.
_AMPLE_DB = 10.0


@dataclass(frozen=True, kw_only=True)
class WorstPath:
    """A path that the result may keep. `rank` is 1 for the worst to its victim, area or border."""

    name: str
    margin_db: float
    rank: int
    trace: Callable[[Sites], PathResult]


def trace_worst(candidates: list[WorstPath], sites: Sites) -> dict[str, PathResult]:
    """The worst first. Each failing victim has its worst path before any has a second."""
    if not sites.scenario.propagation.on_terrain:
        return {}
    ranked = sorted(candidates, key=lambda each: (each.margin_db >= 0, each.rank, each.margin_db))
    chosen = [each for each in ranked if each.margin_db < _AMPLE_DB][:MOST_PATHS] or ranked[:1]
    # The result's own record is complete, and tracing a path again must add nothing to it.
    unrecorded = Sites(sites.scenario, Provenance(), sites.stations)
    paths = {}
    for each in sorted(chosen, key=lambda each: each.margin_db):
        with suppress(InputError):  # A worst point at the foot of its own mast has no profile.
            paths[each.name] = each.trace(unrecorded)
    return paths
