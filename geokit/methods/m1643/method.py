"""The method `M.1643`: an aircraft earth station at 14 GHz, against the FS and RAS pfd masks."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from geokit.analysis.layers import peak_layer, rows_layer, zone_of_cells
from geokit.analysis.world_peak import with_narrow_parts
from geokit.arrays import Booleans, Floats, Integers
from geokit.config.method import Method
from geokit.config.world_grid import grid_under
from geokit.errors import InputError, blame
from geokit.geo.countries import countries_touching
from geokit.interference.itu import m1643
from geokit.methods.m1643 import ground
from geokit.methods.m1643 import layers as drawings
from geokit.methods.m1643.config import AircraftStudy
from geokit.methods.m1643.flight import Flight, Terminal, read_flight
from geokit.methods.m1643.passes import Passes
from geokit.methods.m1643.territory import Territory, fixed_margin_db
from geokit.methods.m1643.verdict import EDITION, conclude
from geokit.orbits.views import horizon_deg
from geokit.result import Layer, Notice, Raster, Result
from geokit.result.builder import build_result
from geokit.result.phrases import count, say_against
from geokit.workers import Workers

_MOST_PATHS = 500_000_000
# The territory's worst points are followed between positions at this many dips of its margin.
_MOST_DIPS = 200


class AircraftTerminal(Method):
    study_type = AircraftStudy

    def __init__(self, study: AircraftStudy, workers: Workers) -> None:
        self.workers = workers
        self.study, terminal = study, study.terminal
        self.provenance = provenance = study.provenance()
        provenance.assumptions += [
            Notice(
                "method-edition",
                f"The method is that of {EDITION}, as in the 2008 Radio Regulations. A later "
                "edition may be in force.",
            ),
            Notice(
                "m1643-one-aircraft",
                "There is one aircraft, in free space over a sphere of 6378 km, with no "
                "refraction. It does not bank or pitch, and a flight level is taken as a true "
                "height.",
            ),
            Notice(
                "m1643-ground-at-sea-level",
                "The ground is at sea level. High ground is nearer, and has a higher pfd.",
            ),
        ]
        with blame("aircraft.track"):
            self.flight = flight = read_flight(study.aircraft, provenance)
        self.terminal = Terminal(terminal, provenance)
        self.aimed = self.terminal.at_each(flight)
        with blame("fixed_service"):
            self.territory = Territory(study.fixed_service, provenance)
        with blame("observatories"):
            section = study.observatories
            self.observatories = ground.read_observatories(section, provenance) if section else None
        low_m, high_m = 1000 * flight.altitude_km.min(), 1000 * flight.altitude_km.max()
        altitudes = f"{low_m:,.0f} to {high_m:,.0f}" if high_m > low_m else f"{low_m:,.0f}"
        aircraft = f"{study.aircraft.name}, at {altitudes} m"
        if len(flight) > 1:
            aircraft += f", for {flight.along_km[-1]:,.0f} km"
        provenance.settings |= {
            "Method": EDITION,
            "Aircraft": aircraft,
            "Terminal": f"{terminal.eirp_dbw_per_mhz:.1f} dB(W/MHz), "
            f"{terminal.bandwidth_mhz:g} MHz wide at {terminal.frequency_ghz:g} GHz",
        }
        if terminal.antenna is None:
            provenance.assume(
                Notice(
                    "m1643-no-antenna-pattern",
                    "The terminal has no antenna pattern: only shielding lowers its e.i.r.p.",
                )
            )
        half_ghz = terminal.bandwidth_mhz / 2000
        if abs(terminal.frequency_ghz - 14.25) + half_ghz > 0.25 + 1e-9:
            provenance.warn(
                Notice(
                    "frequency-out-of-band",
                    f"The channel is {terminal.bandwidth_mhz:g} MHz wide, with its centre at "
                    f"{terminal.frequency_ghz:g} GHz, and so extends outside 14 to 14.5 GHz.",
                    "Correct terminal.frequency_ghz, or assess the adjacent band separately.",
                )
            )
        if terminal.in_astronomy_band:
            provenance.warn(
                Notice(
                    "m1643-channel-in-ras-band",
                    "The channel overlaps the RAS band, 14.47 to 14.5 GHz. Whatever the margin, it "
                    "may not be used within line of sight of a station that is observing there, "
                    "unless that station has agreed.",
                )
            )
        sight_deg = float(horizon_deg(high_m / 1000))
        self.grid = grid_under(study.grid, provenance, flight.latitude, flight.longitude, sight_deg)
        windows = (ground.window(self.grid, source) for source in self.aimed)
        if (paths := sum(len(rows) * len(columns) for rows, columns in windows)) > _MOST_PATHS:
            raise InputError(
                f"The map needs {paths:,} paths, and the limit is {_MOST_PATHS:,}. Make "
                "grid.cell_deg larger, or the track shorter."
            )
        # From the channel's level in 1 MHz to that in 150 kHz of the RAS band.
        self.to_astronomy_db = m1643.ASTRONOMY_BANDWIDTH_DB - (terminal.out_of_band_db or 0)
        if terminal.bandwidth_mhz < 1:
            provenance.assume(
                Notice(
                    "m1643-narrow-carrier",
                    "The carrier's density is taken to fill the mask's 1 MHz.",
                )
            )

    def describe(self) -> Result:
        positions = count(len(self.flight), "position")
        return build_result(
            self.provenance, f"A run would map the pfd from {positions} of the aircraft.", {}
        )

    def run(self) -> Result:
        worst = self._add_worse_positions()
        rasters, layers, over_km2, elsewhere = self._maps(worst)
        route = pd.DataFrame(vars(self.flight))
        route["altitude_m"] = 1000 * route.pop("altitude_km")
        route["fixed_margin_db"] = worst[:, 0]
        tables, seen_db = {}, self._observed_db()
        route["astronomy_margin_db"] = np.fmin.reduce(seen_db, axis=1, initial=np.nan)
        route["barred"] = (
            route["astronomy_margin_db"].notna() & self.study.terminal.in_astronomy_band
        )
        least_db = np.fmin(route["fixed_margin_db"], route["astronomy_margin_db"])
        allowed = (self.study.terminal.eirp_dbw_per_mhz + least_db).mask(route["barred"])
        route["allowed_eirp_dbw_per_mhz"] = allowed
        results: dict[str, Any] = {
            "edition": EDITION,
            "positions": len(route),
            "track_km": round(float(self.flight.along_km[-1]), 1),
            "fixed_margin_db": _least(route["fixed_margin_db"]),
            "astronomy_margin_db": _least(route["astronomy_margin_db"]),
            "min_allowed_eirp_dbw_per_mhz": _least(allowed),
            "area_over_km2": over_km2,
            "barred_positions": int(route["barred"].sum()),
            "barred_km": round(float(_flown_km(self.flight.along_km) @ route["barred"]), 1),
        }
        if (route["fixed_margin_db"] < 0).any() and not over_km2:
            self.provenance.warn(
                Notice(
                    "exceeded-beyond-bounds",
                    "The fixed service's mask is exceeded beyond the map.",
                    "Widen grid.bounds.",
                )
            )
        if self.observatories is not None and self.study.observatories:
            listed = self.observatories.assign(
                margin_db=np.fmin.reduce(seen_db, axis=0).round(2),
                in_sight_km=(_flown_km(self.flight.along_km) @ np.isfinite(seen_db)).round(1),
            )
            in_sight = listed["margin_db"].notna()
            fails = in_sight if self.study.terminal.in_astronomy_band else listed["margin_db"] < 0
            listed["verdict"] = np.select([fails, in_sight], ["fails", "passes"], "out of sight")
            layers |= drawings.observatory_layers(listed, self.study.observatories.flight_levels)
            tables["observatories"] = pd.DataFrame(listed.drop(columns="geometry"))
        tables["route"] = route.round(dict.fromkeys(route, 3) | {"latitude": 6, "longitude": 6})
        layers = drawings.route_layers(tables["route"], self.study.aircraft.name) | layers
        layers["worst_point"] = _worst_point(worst)
        if _astronomy_decides(route):
            rasters = {"astronomy_margin": rasters["astronomy_margin"]} | rasters
        conclusion, answer = conclude(
            route, results, tables.get("observatories"), self.provenance.warnings, elsewhere
        )
        return build_result(
            self.provenance,
            answer,
            results,
            conclusion=conclusion,
            rasters=rasters,
            layers=layers,
            tables=tables,
            curves=drawings.curves(route, self.aimed, self.study.terminal.eirp_dbw_per_mhz),
        )

    def _add_worse_positions(self) -> Floats:
        """Put into the flight the moments between positions at which a victim has less margin.

        Returns each position's worst point of the territory: its margin, latitude and longitude.
        """
        flight, territory = self.flight, self.territory
        worst = np.array([territory.worst_point(each) for each in self.aimed])
        passes = Passes(flight, self.terminal)
        moments: list[Floats] = [np.empty(0)]
        if len(flight) > 1 and territory.shape is not None:
            places = np.vstack([territory.parts, worst[_dips(worst[:, 0]), 1:]])
            at_sea_level = np.column_stack([places, np.zeros(len(places))])
            moments.append(passes.worse_moments(at_sea_level, fixed_margin_db, worst[:, 0]))
        if len(flight) > 1:
            for place, seen_db in zip(
                self._observatory_places(), self._observed_db().T, strict=True
            ):
                moments.append(
                    passes.worse_moments(place[None], self._astronomy_margin_db, seen_db)
                )
        if not len(added_at := np.unique(np.concatenate(moments))):
            return worst
        added, before = flight.at(added_at), np.ceil(added_at).astype(np.int64)
        columns = zip(vars(flight).values(), vars(added).values(), strict=True)
        self.flight = Flight(*(np.insert(old, before, new) for old, new in columns))
        self.aimed = self.terminal.at_each(self.flight)
        more = [territory.worst_point(each) for each in self.terminal.at_each(added)]
        return np.insert(worst, before, more, axis=0)

    def _observatory_places(self) -> Floats:
        """A row of latitude, longitude and altitude in km for each."""
        if (listed := self.observatories) is None:
            return np.empty((0, 3))
        return np.column_stack([listed.geometry.y, listed.geometry.x, listed["altitude_m"] / 1000])

    def _observed_db(self) -> Floats:
        """The margin for each position and observatory, or NaN out of sight."""
        places = self._observatory_places().T[:, :, None]
        return self._astronomy_margin_db(*self.terminal.along(self.flight).pfd_at(*places)).T

    def _astronomy_margin_db(self, pfd: Floats, arrival_deg: Floats) -> Floats:
        return m1643.astronomy_limit_dbw_per_m2_150khz(arrival_deg) - pfd - self.to_astronomy_db

    def _places_over(self, worst: Floats) -> Floats:
        """Latitudes and longitudes in the territory where the mask is exceeded, as two rows."""
        along = self.terminal.along(self.flight)
        parts = [
            at for at in self.territory.parts if (fixed_margin_db(*along.pfd_at(*at)) < 0).any()
        ]
        return np.vstack([worst[worst[:, 0] < 0, 1:], *parts]).T

    def _exceeded_elsewhere(self, over: Booleans) -> list[str]:
        """The countries that have some of these cells outside the study's territory."""
        rows, columns = np.nonzero(over)
        latitude, longitude = self.grid.latitude[rows, 0], self.grid.longitude[columns]
        outside = ~self.territory.holds(latitude, longitude)
        points = shapely.points((longitude[outside] + 180) % 360 - 180, latitude[outside])
        return countries_touching(points)

    def _maps(self, worst: Floats) -> tuple[dict[str, Raster], dict[str, Layer], float, list[str]]:
        grid = self.grid
        pfd, fixed_db, astronomy_db = ground.worst_cells(grid, self.aimed, self.workers.progress)
        if np.isnan(pfd).all():
            raise InputError("grid has no cell in the aircraft's sight. Check bounds and cell_deg.")
        margin: dict[str, Any] = {"unit": "dB", "harmful": "low", "marks": {"Mask": 0}}
        rasters = {
            "fixed_margin": grid.raster(
                -fixed_db,
                title="Margin to the fixed service pfd mask",
                description="The least along the flight. Below 0, Part B's mask is exceeded.",
                **margin,
            ),
            "astronomy_margin": grid.raster(
                -astronomy_db - self.to_astronomy_db,
                title="Margin to the radio astronomy pfd mask",
                description="The least that an observatory here would have, against Part C's mask.",
                **margin,
            ),
            "pfd": grid.raster(
                pfd,
                title="Power flux-density",
                unit="dB(W/m²) in 1 MHz",
                description="The highest along the flight.",
            ),
        }
        over = fixed_db > 0
        rows, columns = np.nonzero(over)
        over[over] = self.territory.holds(grid.latitude[rows, 0], grid.longitude[columns])
        latitude, longitude = self._places_over(worst)
        over = with_narrow_parts(grid, over, latitude, longitude, self.provenance)
        zone, area_km2 = zone_of_cells(grid, over, self.provenance, "Fixed service mask exceeded")
        return rasters, {"over_limit": zone}, area_km2, self._exceeded_elsewhere(fixed_db > 0)


def _worst_point(worst: Floats) -> Layer:
    """The territory's point of least margin. An observatory has its own marker."""
    name = "Least fixed service margin"
    if np.isnan(worst[:, 0]).all():
        return rows_layer([], name, "station", is_worst_point=True)
    margin_db, latitude, longitude = map(float, worst[np.nanargmin(worst[:, 0])])
    place = {"latitude": latitude, "longitude": longitude}
    return peak_layer(
        place, name, f"{say_against(margin_db)} the mask", fixed_margin_db=round(margin_db, 2)
    )


def _astronomy_decides(route: pd.DataFrame) -> bool:
    """Whether the RAS mask has less margin than the FS mask."""
    fixed_db, astronomy_db = route[["fixed_margin_db", "astronomy_margin_db"]].min().fillna(np.inf)
    return bool(astronomy_db < fixed_db)


def _dips(margin_db: Floats) -> Integers:
    """The positions with no more margin than their neighbours, the lowest first."""
    around_db = np.nan_to_num(np.r_[np.nan, margin_db, np.nan], nan=np.inf)
    dips = np.flatnonzero((margin_db <= around_db[:-2]) & (margin_db <= around_db[2:]))
    return dips[np.argsort(margin_db[dips])][:_MOST_DIPS]


def _least(levels: pd.Series) -> float | None:
    return round(float(levels.min()), 2) if levels.notna().any() else None


def _flown_km(along_km: Floats) -> Floats:
    """The length of track that is nearest to each position."""
    return np.diff(np.r_[0, (along_km[1:] + along_km[:-1]) / 2, along_km[-1]])
