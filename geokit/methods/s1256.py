"""The method `S.1256`: the peak aggregate pfd of non-GSO feeder downlinks at the GSO."""

import math
from functools import partial

import numpy as np
import pandas as pd
from pydantic import Field

from geokit.analysis.layers import ground_tracks
from geokit.arrays import Floats, finite
from geokit.config.constellation import SphereOrbitSection
from geokit.config.method import Method
from geokit.config.satellite_emission import EmissionSection
from geokit.config.section import Section
from geokit.config.study import Study
from geokit.errors import InputError, blame
from geokit.geo import make_stations
from geokit.interference.epfd import Emission, Receiver, epfd, epfd_of_each
from geokit.orbits.constellation import GEOSTATIONARY_RADIUS_KM
from geokit.orbits.earth import ROTATION_RAD_PER_S, Earth, turned
from geokit.result import Conclusion, Curve, Layer, Notice, Result, Series
from geokit.result.builder import build_result
from geokit.result.judgement import withhold_pass
from geokit.result.phrases import say_against, say_excess
from geokit.workers import Workers

EDITION = "ITU-R S.1256-0"
# Radio Regulations No. 22.5A: in any 4 kHz, within 5° of the orbit.
LIMIT_DBW_PER_M2_4KHZ = -168.0
_BAND_DEG = 5.0
_TO_4_KHZ_DB = 10 * math.log10(4e3 / 1e6)
_UNIT = "dB(W/m²) in 4 kHz"
_MOST_TERMS, _MOST_POSITIONS = 3_000_000_000, 5_000_000


class SearchSection(Section):
    """The search in time and place for the highest pfd."""

    step_deg: float = Field(default=0.5, ge=0.05, le=10)
    """Step of the satellites along their orbits, and of the test point in longitude. The default
    is that of S.1256."""
    latitude_step_deg: float = Field(default=1, ge=0.1, le=5)
    """Largest step in latitude between test points, from 5° S to 5° N. S.1256 states none."""
    duration_s: float | None = Field(default=None, gt=0, le=1e7)
    """Length of time searched. By default, it is [the time in which the constellation's pattern
    repeats](methods/S.1256.md#how-it-works)."""


class FeederStudy(Study):
    orbit: SphereOrbitSection
    """The non-GSO constellation. S.1256 assumes `precession = false`."""
    emission: EmissionSection
    """Each satellite's emission in the worst 4 kHz. The power may be given as
    `power_dbw_per_4khz`. The antenna gains must extend to 180° off nadir."""
    search: SearchSection = SearchSection()


def _test_point(latitude: float, longitude: float | Floats, earth: Earth) -> Receiver:
    altitude_m = 1000 * (GEOSTATIONARY_RADIUS_KM - earth.radius_km)
    return Receiver(latitude=latitude, longitude=longitude, altitude_m=altitude_m, earth=earth)


def _pfd(
    place: tuple[float, float], *, position_km: Floats, emission: Emission, earth: Earth
) -> Floats:
    """Equation (12) at each time, for a test point that is fixed among the stars."""
    return epfd(position_km, emission, _test_point(*place, earth)) + _TO_4_KHZ_DB


class FluxAtTheArc(Method):
    study_type = FeederStudy

    def __init__(self, study: FeederStudy, workers: Workers) -> None:
        self.study, self.provenance, self.workers = study, study.provenance(), workers
        provenance, orbit, search = self.provenance, study.orbit, study.search
        if any(each.geostationary_longitude for each in orbit.shells):
            raise InputError("orbit: S.1256 is for satellites that are not geostationary.")
        with blame("orbit"):
            self.satellites = orbit.constellation(provenance)
        with blame("emission"):
            self.emission = study.emission.emission(provenance, 180)
        period_s = self.satellites.period_s
        # Annex 1, §1: evenly spaced satellites, and evenly spaced planes, repeat their pattern.
        repeat_s = period_s.max() / (orbit.satellites_per_plane or 1)
        duration_s = search.duration_s or repeat_s
        if duration_s < 0.999 * repeat_s:
            provenance.warn(
                Notice(
                    "s1256-search-short",
                    f"Only {duration_s:,.0f} s are searched, of the {repeat_s:,.0f} s in which "
                    "the constellation's pattern repeats, so the peak may be higher.",
                    "Remove search.duration_s.",
                )
            )
        even = orbit.planes and orbit.walker_pattern != "star" and orbit.plane_spacing_deg is None
        span_deg = 360 / (orbit.planes or 1) if even and (orbit.phasing or 0) % 1 == 0 else 360
        step_s = period_s.min() * search.step_deg / 360
        self.longitudes = -np.arange(0, span_deg, search.step_deg)
        sides = math.ceil(_BAND_DEG / search.latitude_step_deg - 1e-9)
        self.latitudes = np.linspace(-_BAND_DEG, _BAND_DEG, 2 * sides + 1)
        steps = math.ceil(duration_s / step_s - 1e-9)
        positions = steps * len(period_s)
        self.terms = positions * len(self.longitudes) * len(self.latitudes)
        if self.terms > _MOST_TERMS or positions > _MOST_POSITIONS:
            raise InputError(
                f"The run would add {self.terms:,} terms from {positions:,} positions, and the "
                f"limits are {_MOST_TERMS:,} and {_MOST_POSITIONS:,}. Raise search.step_deg."
            )
        self.time_s = step_s * np.arange(steps + 1.0)
        provenance.warnings += self.satellites.warnings(self.time_s)
        if np.ptp(period_s) > 1e-3 * period_s.max():
            provenance.warn(
                Notice(
                    "orbit-periods-differ",
                    "The satellites' periods differ, so their pattern does not repeat in the "
                    f"{duration_s:,.0f} s searched.",
                    "A longer search.duration_s may find a higher peak.",
                )
            )
        elif len(orbit.shells) > 1:
            provenance.warn(
                Notice(
                    "shells-drift",
                    "The shells drift past each other, so their pattern does not repeat in the "
                    f"{duration_s:,.0f} s searched.",
                    "A longer search.duration_s may find a higher peak.",
                )
            )
        provenance.settings |= {
            "Method": EDITION,
            "Satellites": f"{len(period_s):,}",
            "Search": f"{duration_s:,.0f} s of flight and {span_deg:g}° of longitude "
            f"along the GSO, in steps of {search.step_deg:g}°",
        }
        provenance.assumptions += [
            Notice(
                "s1256-test-points",
                f"By {EDITION}, with {len(self.latitudes)} latitudes from 5° S to 5° N. Every "
                "satellite transmits its peak power in the same 4 kHz.",
            ),
            Notice(
                "s1256-full-span",
                "The search does not halve its span for an even number of planes, although "
                "S.1256 does.",
            ),
            Notice(
                "s1256-no-earth-rotation",
                "The Earth's rotation plays no part, so the worst pattern can come at any "
                "longitude.",
            ),
        ]

    def describe(self) -> Result:
        return build_result(self.provenance, f"A run would add {self.terms:,} terms.", {})

    def run(self) -> Result:
        time_s, earth = self.time_s, self.study.orbit.earth
        turn = ROTATION_RAD_PER_S * time_s
        position_km = turned(self.satellites.position_km(time_s), turn[:, None])
        if (np.linalg.norm(position_km, axis=-1) > 0.9 * GEOSTATIONARY_RADIUS_KM).any():
            self.provenance.warn(
                Notice(
                    "s1256-satellite-near-gso",
                    "A satellite rises close to the altitude of the GSO, so the search may miss "
                    "the peak between its steps.",
                    "Check the result with a smaller search.step_deg.",
                )
            )
        pfd = partial(_pfd, position_km=position_km, emission=self.emission, earth=earth)
        places = [(float(y), float(x)) for y in self.latitudes for x in self.longitudes]
        highest = np.array([each.max() for each in self.workers.map(pfd, places, "Search")])
        if not math.isfinite(peak := float(highest.max())):
            raise InputError("orbit: No satellite is in orbit. Check start.")
        latitude, longitude = places[highest.argmax()]
        history = pfd((latitude, longitude))
        worst = history.argmax()
        longitude = (longitude - math.degrees(turn[worst]) + 180) % 360 - 180
        layers = self._layers(time_s[worst], latitude, longitude, peak)
        margin_db = LIMIT_DBW_PER_M2_4KHZ - peak
        if 0 <= margin_db < self._could_miss_db():
            self.provenance.warn(
                Notice(
                    "peak-between-samples",
                    f"The margin is {margin_db:.2f} dB, and a higher peak may lie between the "
                    "steps of the search.",
                    "Confirm it with a smaller search.step_deg and search.latitude_step_deg.",
                )
            )
        results = {
            "edition": EDITION,
            "max_pfd_dbw_per_m2_4khz": round(peak, 2),
            "limit_dbw_per_m2_4khz": LIMIT_DBW_PER_M2_4KHZ,
            "margin_db": round(margin_db, 2),
            "time_s": round(float(time_s[worst]), 3),
            "latitude": round(latitude, 6),
            "longitude": round(longitude, 6),
            "satellites_in_view": int(layers["satellites"].features["pfd_dbw_per_m2_4khz"].count()),
        }
        by_latitude = highest.reshape(len(self.latitudes), -1).max(axis=1)
        table = pd.DataFrame(
            {"latitude": self.latitudes, "pfd_dbw_per_m2_4khz": by_latitude}
        ).round(3)
        shown = finite(history)
        curve = Curve(
            title="Aggregate pfd at the worst test point",
            x_label="Time, s",
            y_label=f"pfd, {_UNIT}",
            series=[Series(name="All satellites", x=time_s, y=shown)],
            y_marks={"Limit": LIMIT_DBW_PER_M2_4KHZ},
        )
        conclusion, answer = self._conclude(peak)
        return build_result(
            self.provenance,
            answer,
            results,
            conclusion=conclusion,
            layers=layers,
            tables={"by_latitude": table},
            curves={"by_time": curve},
        )

    def _conclude(self, peak: float) -> tuple[Conclusion, str]:
        margin_db, limit = LIMIT_DBW_PER_M2_4KHZ - peak, f"{LIMIT_DBW_PER_M2_4KHZ:g} {_UNIT}"
        criterion = f"Aggregate pfd of {limit} within 5° of the GSO (RR No. 22.5A, {EDITION})"
        answer = (
            f"The aggregate pfd near the geostationary orbit (GSO) reaches {peak:.2f} {_UNIT}. "
            f"This is {say_against(margin_db, 2)} the limit of {limit} "
            f"(RR No. 22.5A, calculated by {EDITION})."
        )
        if margin_db < 0:
            conclusion = Conclusion(
                verdict="not-compliant",
                criterion=criterion,
                next_step="Require the operator to reduce the satellites' e.i.r.p. density towards "
                f"the GSO by at least {say_excess(-margin_db)}.",
            )
        else:
            conclusion = Conclusion(
                verdict="compliant",
                criterion=criterion,
                next_step="Record that the feeder downlinks meet this limit, with the power and "
                "the antenna pattern that were studied.",
            )
        return withhold_pass(
            conclusion,
            answer,
            self.provenance.warnings,
            "s1256-search-short",
            "s1256-satellite-near-gso",
            "orbit-periods-differ",
            "shells-drift",
            "peak-between-samples",
            "satellites-without-position",
        )

    def _could_miss_db(self) -> float:
        """How far the peak could be above what the steps find: more, if a lobe is narrower."""
        search, lobes_deg = self.study.search, self.emission.lobes_deg()
        half_deg = max(search.step_deg, search.latitude_step_deg) / 2
        # At either end of the table, the lobe has only one side.
        beside_deg = 180 - np.abs(180 - np.abs(lobes_deg + np.array([[-half_deg], [half_deg]])))
        fall_db = self.emission(lobes_deg) - self.emission(beside_deg).max(axis=0)
        return float(fall_db.max(initial=3 if search.step_deg > 0.5 else 1))

    def _layers(
        self, time_s: float, latitude: float, longitude: float, peak: float
    ) -> dict[str, Layer]:
        """The worst moment, over the Earth."""
        satellites, orbit = self.satellites, self.study.orbit
        position_km, point = satellites.position_km(time_s), (latitude, longitude, orbit.earth)
        each = epfd_of_each(position_km, self.emission, _test_point(*point)) + _TO_4_KHZ_DB
        flying = np.isfinite(position_km).all(axis=-1)
        beneath = orbit.earth.beneath(position_km[flying])
        places = make_stations(
            latitude=beneath.latitude,
            longitude=beneath.longitude,
            satellite=np.array(satellites.names)[flying],
            pfd_dbw_per_m2_4khz=finite(each)[flying].round(2),
        )
        # Each track runs back about as far as the satellite behind.
        back_s = satellites.period_s.min() / (orbit.satellites_per_plane or math.sqrt(len(each)))
        path = orbit.earth.beneath(satellites.position_km(time_s - np.linspace(back_s, 0, 240)))
        tracks = ground_tracks(satellites.names, path)
        name = f"{say_against(LIMIT_DBW_PER_M2_4KHZ - peak, 2)} the limit"
        worst = make_stations(latitude=latitude, longitude=longitude, name=name)
        return {
            "ground_tracks": Layer(
                features=tracks, title="Ground tracks before the peak", kind="link"
            ),
            "satellites": Layer(
                features=places,
                title="Satellites, by their pfd at the test point",
                kind="station",
                value_column="pfd_dbw_per_m2_4khz",
                unit=_UNIT,
                blank_label="Out of view",
            ),
            "worst_place": Layer(
                features=worst,
                title="Worst test point, within 5° of the GSO",
                kind="station",
                is_worst_point=True,
            ),
        }
