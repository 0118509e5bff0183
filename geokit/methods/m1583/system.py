"""One system's satellites, and what follows from their heights and periods."""

import numpy as np

from geokit.antennas.lobes import wavelengths
from geokit.errors import InputError, blame
from geokit.methods.m1583.config import Observatory, SkyStudy, SystemSection
from geokit.orbits.views import limb_deg
from geokit.result import Notice
from geokit.result.provenance import Provenance

_FEW_PERIODS = 10


class System:
    """A constellation with one emission.

    Attributes:
        in_view: About how many satellites a site sees at a time.
        reach_deg: The greatest angle at the Earth's centre between a site and one that it sees.
        avoids: Whether its satellites avoid the telescope's boresight.
    """

    def __init__(
        self,
        section: SystemSection,
        study: SkyStudy,
        observatories: list[Observatory],
        provenance: Provenance,
    ) -> None:
        self.name, self.earth, avoidance = section.name, section.orbit.earth, study.avoidance
        self.avoids = avoidance is not None and self.name in (avoidance.systems or [self.name])
        last_s = 86_400 * study.monte_carlo.span_days + study.protection.integration_s
        with blame("orbit"):
            self.satellites = satellites = section.orbit.constellation(provenance, [0, last_s])
        period_s, earth_km = float(satellites.period_s.max()), self.earth.radius_km
        times_s = np.linspace(0, min(period_s, last_s), 97)
        radii_km = np.array([np.linalg.norm(satellites.position_km(t), axis=1) for t in times_s])
        if np.isnan(radii_km).all():
            raise InputError("orbit: No satellite has a position. Check start.")
        lowest_km, highest_km = float(np.nanmin(radii_km)), float(np.nanmax(radii_km))
        site_km = earth_km + max(each.altitude_m for each in observatories) / 1000
        with blame("emission"):
            self.eirp = section.emission.emission(provenance, limb_deg(site_km, lowest_km))
        self.reach_deg = 90 - limb_deg(earth_km, highest_km)
        self.in_view = float(np.nansum(1 - earth_km / radii_km)) / 2 / len(times_s)

        warnings = [] if section.orbit.stands_still else _check_trials(study, period_s)
        warnings += _check_far_field(study, observatories, lowest_km - site_km)
        for warning in warnings:
            provenance.warn(warning.about(self.name) if study.system else warning)


def _check_trials(study: SkyStudy, period_s: float) -> list[Notice]:
    warnings, orbit = [], f"an orbit takes up to {period_s / 3600:,.1f} hours"
    observed_s = study.monte_carlo.trials * study.protection.integration_s
    if 86_400 * study.monte_carlo.span_days < period_s:
        warnings.append(
            Notice(
                "trial-span-short",
                f"The trials cover only a part of the constellation's motion: {orbit}.",
                "Raise monte_carlo.span_days.",
            )
        )
    if observed_s < _FEW_PERIODS * period_s:
        warnings.append(
            Notice(
                "trials-cover-few-orbits",
                f"The trials of a cell add up to {observed_s / 3600:,.1f} hours, and "
                f"{orbit}. The method asks for many orbits.",
                "Raise monte_carlo.trials.",
            )
        )
    return warnings


def _check_far_field(
    study: SkyStudy, observatories: list[Observatory], nearest_km: float
) -> list[Notice]:
    diameter_m = max(each.diameter_m for each in observatories)
    far_km = 2 * diameter_m * wavelengths(diameter_m, study.telescope.frequency_ghz) / 1000
    if far_km <= nearest_km:
        return []
    return [
        Notice(
            "satellites-in-near-field",
            f"The far field of a {diameter_m:.0f} m dish begins at {far_km:,.0f} km, and "
            f"satellites come within {nearest_km:,.0f} km. The main beam is then "
            "wider and weaker than the pattern says.",
        )
    ]
