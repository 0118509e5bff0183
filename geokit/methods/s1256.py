"""The method `S.1256`: the peak pfd that feeder downlinks give the geostationary orbit."""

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
from geokit.result import Curve, Layer, Notice, Result, Series
from geokit.result.builder import build_result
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
    """Of the satellites along their orbits, and of the test point round the Earth. The default is
    the text's."""
    latitude_step_deg: float = Field(default=1, ge=0.1, le=5)
    """At most, between test points from 5° S to 5° N. The text states none."""
    duration_s: float | None = Field(default=None, gt=0, le=1e7)
    """The time searched. Left out, it is [that in which the pattern
    repeats](methods/S.1256.md#how-it-works)."""


class FeederStudy(Study):
    orbit: SphereOrbitSection
    """Not geostationary. The text has `precession = false`."""
    emission: EmissionSection
    """The power in the worst 4 kHz, which may be written as `power_dbw_per_4khz`. Gains must run to
    180°."""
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
                    "the pattern repeats, so the peak may be higher.",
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
            "Search": f"{duration_s:,.0f} s and {span_deg:g}°, in steps of {search.step_deg:g}°",
        }
        provenance.assumptions += [
            Notice(
                "s1256-test-points",
                f"By {EDITION}, with {len(self.latitudes)} latitudes from 5° S to 5° N. Every "
                "satellite sends its peak power in the same 4 kHz.",
            ),
            Notice(
                "s1256-full-span",
                "The search does not halve its span for an even number of planes, as the text "
                "does.",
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
                    "A satellite rises to near the geostationary orbit's height. If it passes "
                    "close, the steps may miss the peak: try smaller ones.",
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
        layers = self._layers(time_s[worst], latitude, longitude)
        margin_db = LIMIT_DBW_PER_M2_4KHZ - peak
        if 0 <= margin_db < self._could_miss_db():
            self.provenance.warn(
                Notice(
                    "peak-between-samples",
                    f"The margin is {margin_db:.2f} dB, and a higher peak may lie between the "
                    "steps.",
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
            title="The pfd at the worst test point",
            x_label="Time, s",
            y_label=f"Pfd, {_UNIT}",
            series=[Series(name="All satellites", x=time_s, y=shown)],
            y_marks={"Limit": LIMIT_DBW_PER_M2_4KHZ},
        )
        return build_result(
            self.provenance,
            f"The pfd at the geostationary orbit reaches {peak:.2f} {_UNIT}, which is "
            f"{abs(margin_db):.2f} dB {'over' if margin_db < 0 else 'under'} the limit of "
            f"{LIMIT_DBW_PER_M2_4KHZ:g}.",
            results,
            layers=layers,
            tables={"by_latitude": table},
            curves={"by_time": curve},
        )

    def _could_miss_db(self) -> float:
        """How far the peak could be over what the steps find: more, if a lobe is narrower."""
        search, lobes_deg = self.study.search, self.emission.lobes_deg()
        half_deg = max(search.step_deg, search.latitude_step_deg) / 2
        # At either end of the table, the lobe has only one side.
        beside_deg = 180 - np.abs(180 - np.abs(lobes_deg + np.array([[-half_deg], [half_deg]])))
        fall_db = self.emission(lobes_deg) - self.emission(beside_deg).max(axis=0)
        return float(fall_db.max(initial=3 if search.step_deg > 0.5 else 1))

    def _layers(self, time_s: float, latitude: float, longitude: float) -> dict[str, Layer]:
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
        worst = make_stations(latitude=latitude, longitude=longitude, name="Worst test point")
        return {
            "ground_tracks": Layer(
                features=tracks, title="Tracks to the worst moment", kind="link"
            ),
            "satellites": Layer(
                features=places,
                title="Satellites, by their pfd at the test point",
                kind="station",
                value_column="pfd_dbw_per_m2_4khz",
                unit=_UNIT,
                blank_label="Out of view",
            ),
            "worst_place": Layer(features=worst, title="Beneath the test point", kind="station"),
        }
