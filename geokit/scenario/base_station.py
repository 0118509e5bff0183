"""Which end of a path is the base station, for a model that is not reciprocal.

Such a model is meant for a transmitter above its receiver. The real path is reciprocal, so the
higher antenna can take the transmitter's place whichever end transmits, as in ITU-R P.1546-6,
Annex 5, §1.1.
"""

from geokit.errors import blame
from geokit.propagation.model import Model
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.site import Site

# P.1546's curves start at this height of the base station.
_LOWEST_BASE_M = 10.0


def site_is_base(kind: type[Model], site_height_m: float, far_height_m: float) -> bool:
    """Whether a site that receives is to be the model's transmitter."""
    return not kind.is_reciprocal and site_height_m >= far_height_m


def check_ends(
    site: Site, near: tuple[str, float], far: tuple[str, float], provenance: Provenance
) -> None:
    """Refuse heights that the model does not cover, and state which end is its base station.

    `near` is the key and the height of the antenna at the site, which receives from `far`.
    """
    model, name = site.model, site.scenario.propagation.name
    ends = (near, far) if site_is_base(type(model), near[1], far[1]) else (far, near)
    (transmitter, sending_m), (receiver, receiving_m) = ends
    with blame(f"{name} has {transmitter} as its transmitter and {receiver} as its receiver"):
        model.check(sending_m, receiving_m, site.percent)
    if model.is_reciprocal:
        return
    provenance.assume(
        Notice(
            "higher-antenna-as-base",
            f"{name} is not reciprocal. On each path, the antenna that is higher above the ground "
            "is its transmitter, or base station, whichever end really transmits. What is said of "
            "its receiver applies to the lower antenna.",
        )
    )
    if sending_m < _LOWEST_BASE_M:
        provenance.warn(
            Notice(
                "low-base-antenna",
                f"{name} is meant for a high base station. On some paths both antennas are under "
                f"{_LOWEST_BASE_M:g} m, so the loss is less certain.",
                f"These are the paths between {transmitter} and {receiver}. Compare with P.452.",
            )
        )
    if site.scenario.has_relief:
        provenance.warn(
            Notice(
                "low-antenna-on-high-ground",
                f"{name} is meant for a receiver below its base station. Where the lower antenna "
                "stands on high ground, the true loss can be much less, and the interference "
                "greater.",
                "Compare with P.452.",
            )
        )
