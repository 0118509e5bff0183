"""Whether a propagation model suits F.1766: its antenna heights, and its time percentages."""

from collections.abc import Sequence

import numpy as np

from geokit.errors import blame
from geokit.methods.f1766.networks import Network
from geokit.propagation.model import LOWEST_HEIGHT_M, clamping
from geokit.result import Notice
from geokit.scenario.site import Site

# Annex 1, Note 2 clamps the percentage of the year to this range.
_LOWEST_PERCENT, _HIGHEST_PERCENT = 0.001, 50.0


def check_heights(networks: Sequence[Network], site: Site) -> None:
    """A listed station or block also has a path at its own height."""
    for network in networks:
        heights_m = np.array([network.section.height_m])
        if not network.section.tiled:
            own_m = network.blocks["listed_height_m"].dropna().clip(lower=LOWEST_HEIGHT_M)
            heights_m = np.r_[heights_m, own_m]
        with blame(f'The paths from "{network.name}" to the telescope'):
            site.check_heights(heights_m)


def state_time_percentages(site: Site) -> None:
    if (covered := site.model.time_percents) is not None:
        lowest, highest = np.clip([_LOWEST_PERCENT, _HIGHEST_PERCENT], *covered)
        site.provenance.assume(
            Notice(
                "f1766-time-percent",
                "Each observation has one time percentage for all paths, clamped to between "
                f"{lowest:g} and {highest:g}.",
            )
        )
    rarest = site.scenario.propagation.rarest_percent
    site.provenance.warnings += clamping(site.model, rarest, _HIGHEST_PERCENT)
