"""P.452-18 or P.1812-8 for one path, with the loss by mechanism."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from geokit.errors import require_range
from geokit.propagation.p452.clear_air import ClearAir
from geokit.propagation.p452.model import NO_RAIN_SCATTER
from geokit.terrain.profile import Profile


@dataclass(frozen=True)
class PathLoss:
    """Basic transmission losses not exceeded for the time percentage asked.

    Attributes:
        loss_db: L_b, all mechanisms blended.
        free_space_and_gases_db: L_bfsg, free space and gases.
        line_of_sight_db: L_b0p, the same with multipath and focusing.
        diffraction_db: L_bd, line of sight plus diffraction.
        troposcatter_db: L_bs.
        ducting_db: L_ba, ducting and layer reflection.
        annual_percent: The percentage of the year, converted if a worst month was asked for.
        trans_horizon: Whether bare terrain hides one antenna from the other.
        details: The intermediate values, by name. For P.1812, its `loss_db` is L_bc, before the
            locations and the floor of its equation (69).
        note: The edition, and what is left out.
    """

    loss_db: float
    free_space_and_gases_db: float
    line_of_sight_db: float
    diffraction_db: float
    troposcatter_db: float
    ducting_db: float
    annual_percent: float
    trans_horizon: bool
    details: Mapping[str, float] = field(repr=False)
    note: str = NO_RAIN_SCATTER


def path_loss(
    profile: Profile,
    model: ClearAir,
    *,
    transmitter_height_m: float,
    receiver_height_m: float,
    time_percent: float,
    transmitter_coast_km: float | None = None,
    receiver_coast_km: float | None = None,
) -> PathLoss:
    """The loss by `P452` or `P1812` along one profile, from the transmitter to the receiver.

    Heights are above ground. The distances over land from each station to the coast are taken
    from the profile's zones unless given.
    """
    model.check(transmitter_height_m, receiver_height_m, time_percent)
    require_range("The path's length in km", profile.distance_km[-1], 1e-4, 10_000)
    path = model.profile_path(profile, transmitter_height_m, receiver_height_m)
    given = {"transmitter_coast_km": transmitter_coast_km, "receiver_coast_km": receiver_coast_km}
    for name, coast_km in given.items():
        if coast_km is not None:
            require_range(name, coast_km, 0, 10_000)
            path[name] = coast_km
    terms = model.terms(path)
    losses = model.losses(terms, time_percent)
    details = {
        name: float(record[name][0])
        for record in (path, terms, losses)
        for name in record.dtype.names or ()
    }
    return PathLoss(
        loss_db=model.final_loss_db(losses, profile, transmitter_height_m, receiver_height_m),
        free_space_and_gases_db=details["free_space_db"],
        line_of_sight_db=details["line_of_sight_db"],
        diffraction_db=details["line_of_sight_db"] + details["diffraction_excess_db"],
        troposcatter_db=details["troposcatter_db"],
        ducting_db=details["ducting_db"],
        annual_percent=details["annual_percent"],
        trans_horizon=details["slope_excess_m_per_km"] > 0,
        details=details,
        note=model.note,
    )
