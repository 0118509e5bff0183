"""A feeder-link satellite's margin against the pfd mask of S.1341."""

import math
from dataclasses import replace
from typing import Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from geokit.analysis.layers import zone_of_cells
from geokit.analysis.world_peak import Samples, sample_around, with_narrow_parts
from geokit.arrays import Floats
from geokit.config.antenna import PatternSection
from geokit.config.section import KeyProblem, Section
from geokit.config.terrain_study import SiteSection
from geokit.config.world_grid import WorldGridSection, grid_under
from geokit.errors import InputError, blame
from geokit.geo.plane import name_position
from geokit.geo.stations import make_stations
from geokit.interference.ground_flux import Beam, Platform, Source
from geokit.interference.itu import s1340_s1341 as feeder_links
from geokit.orbits.views import Overhead, View, horizon_deg
from geokit.result import Conclusion, Curve, Layer, Notice, Series
from geokit.result.builder import Findings
from geokit.result.judgement import Judgement
from geokit.result.phrases import round_up, say_excess, say_level
from geokit.result.provenance import Provenance

_UNIT = "dB(W/m²) in 1 MHz"
_MASK = "pfd mask of −127 to −111 dB(W/m²) in 1 MHz (ITU-R S.1341-0, recommends 2.1)"
# Table 1.
_RAIN_MARGINS_DB = np.arange(7, 29, 3)
# The answer has one decimal.
_NOTABLE_DB = 0.1


class SatelliteSection(Section):
    """The satellite at one place in its orbit, to be judged against the pfd mask."""

    name: str = "Satellite"
    """The satellite's name on the map."""
    latitude: float = Field(ge=-90, le=90)
    """The latitude of the sub-satellite point, in degrees north."""
    longitude: float = Field(ge=-180, le=180)
    """The longitude of the sub-satellite point, in degrees east."""
    altitude_km: float = Field(ge=100, le=50_000)
    """The satellite's altitude above a sphere of 6378 km."""
    eirp_dbw_per_mhz: float = Field(ge=-100, le=100)
    """The e.i.r.p. density on the beam's axis. With no antenna, it holds in every direction."""
    antenna: PatternSection | None = None
    """The satellite antenna's [pattern](antennas.md). It needs `aim`."""
    aim: Literal["site", "nadir"] | None = None
    """Where the satellite's antenna points."""

    @model_validator(mode="after")
    def _aimed(self) -> Self:
        if self.antenna and not self.aim:
            raise KeyProblem("aim", 'is missing. Point the antenna at the "site" or the "nadir".')
        if self.aim and not self.antenna:
            raise KeyProblem("aim", "has no effect without an antenna. Remove it.")
        return self


class Satellite:
    """One satellite, whose pfd is mapped and judged against the mask."""

    def __init__(
        self,
        section: SatelliteSection,
        grid: WorldGridSection,
        site: SiteSection,
        frequency_ghz: float,
        provenance: Provenance,
    ) -> None:
        self.section, self.site, self.provenance = section, site, provenance
        at = Platform(
            latitude=section.latitude, longitude=section.longitude, altitude_km=section.altitude_km
        )
        with blame("satellite.antenna"):
            antenna = (section.antenna or PatternSection()).steered(frequency_ghz, provenance)
        beam = Beam(eirp_dbw_per_mhz=section.eirp_dbw_per_mhz, pattern=antenna.pattern)
        if section.aim == "site":
            beam = beam.pointed(at.sight(site.latitude, site.longitude))
        self.source = Source(at, beam)
        self.site_pfd = float(self.source.pfd_at(site.latitude, site.longitude)[0])
        if section.aim == "site" and np.isnan(self.site_pfd):
            raise InputError(
                f'satellite.aim is "site", but {site.name} is beyond the satellite\'s horizon. '
                "Move the satellite nearer."
            )
        self.grid = grid_under(
            grid, provenance, [at.latitude], [at.longitude], float(horizon_deg(at.altitude_km))
        )
        provenance.settings["Satellite"] = (
            f"{at.altitude_km:,g} km above {name_position(at.latitude, at.longitude, 2)}, "
            f"{section.eirp_dbw_per_mhz:g} dB(W/MHz)"
        )
        words = (
            "The pfd is that of one satellite at one place, in free space over a sphere of 6378 km."
        )
        if not section.antenna:
            words += " It has its full e.i.r.p. in every direction."
        provenance.assume(Notice("s1341-one-satellite", words))

    def _around_worst(self, swept: Floats, view: View) -> Samples:
        """The excess over the mask, around the worst point of a fan of rays."""
        source, limit = self.source, feeder_links.pfd_limit_dbw_per_m2_mhz

        def excess_db(latitude: Floats, longitude: Floats) -> Floats:
            pfd, arrival_deg = source.pfd_at(latitude, longitude)
            return pfd - limit(arrival_deg)

        ray, ring = np.unravel_index(np.argmax(swept - limit(view.elevation_deg)), swept.shape)
        y, x = source.platform.ground_at(source.beam.azimuths_deg(1)[ray], view.central_deg[ring])
        return sample_around(excess_db, float(y), float(x), max(3 * self.grid.cell_deg, 1))

    def add(self, findings: Findings, temperature_k: float, lowest_deg: float) -> Judgement:
        grid, limit = self.grid, feeder_links.pfd_limit_dbw_per_m2_mhz
        pfd, arrival_deg = self.source.pfd_at(grid.latitude, grid.longitude)
        margin_db = limit(arrival_deg) - pfd
        # The verdict must not hang on the cells, between which a spot beam can fall.
        beam = self.source.beam
        swept, view = self.source.footprint(beam.azimuths_deg(1), [90 + beam.elevation_deg])
        highest = swept.max(axis=0)
        near = self._around_worst(swept, view)
        least_db = float(np.nanmin(np.r_[margin_db.ravel(), -near.values]))
        if np.isnan(pfd).all():
            raise InputError(
                "grid has no cell in the satellite's sight. Check bounds and cell_deg."
            )
        findings.rasters |= {
            "margin": grid.raster(
                margin_db,
                title="Margin against the pfd mask",
                unit="dB",
                description="The mask less the pfd. Below 0, the satellite exceeds the mask.",
                harmful="low",
                marks={"Criterion": 0},
            ),
            "pfd": grid.raster(pfd, title="Power flux-density", unit=_UNIT),
        }
        over = with_narrow_parts(grid, margin_db < 0, *near.where(near.values > 0), self.provenance)
        zone, area_km2 = zone_of_cells(grid, over, self.provenance, "Pfd mask exceeded")
        findings.layers["over_limit"] = zone
        if least_db < 0 and not area_km2:
            self.provenance.warn(
                Notice(
                    "exceeded-beyond-bounds",
                    "The mask is exceeded beyond the map.",
                    "Widen grid.bounds.",
                )
            )
        point = make_stations(**self.section.model_dump(exclude={"antenna", "aim"}))
        findings.layers["satellite"] = Layer(
            features=point.assign(place="sub-satellite point"),
            title="Satellite",
            kind="station",
            class_column="place",
        )
        findings.layers["worst_point"] = self._worst_point(margin_db, near)
        findings.curves["pfd_mask"] = Curve(
            title="The satellite's pfd against the mask",
            x_label="Angle of arrival, degrees",
            y_label=f"Pfd, {_UNIT}",
            series=[
                Series(name="Mask", x=view.elevation_deg, y=limit(view.elevation_deg)),
                Series(name="Highest at any azimuth", x=view.elevation_deg, y=highest),
            ],
        )
        findings.results |= {
            "margin_db": round(least_db, 2),
            "area_over_km2": area_km2,
            "max_pfd_dbw_per_m2_mhz": round(float(highest.max()), 2),
            "astronomy_filtering_db": round(
                float(highest.max()) - feeder_links.ASTRONOMY_PFD_DBW_PER_M2_MHZ, 1
            ),
        }
        if not np.isnan(self.site_pfd):
            findings.results["site_pfd_dbw_per_m2_mhz"] = round(self.site_pfd, 2)
            size_m = feeder_links.dish_diameter_m(
                self.site_pfd, _RAIN_MARGINS_DB, temperature_k=temperature_k
            )
            findings.tables["dish_diameters"] = pd.DataFrame(
                {"rain_margin_db": _RAIN_MARGINS_DB, "diameter_m": size_m.round(2)}
            )
        return self._judge(findings, least_db, lowest_deg)

    def _worst_point(self, margin_db: Floats, near: Samples) -> Layer:
        """Where the margin is least, among the cells and the finer samples."""
        latitude, longitude = np.broadcast_arrays(self.grid.latitude, self.grid.longitude)
        margins_db = np.r_[margin_db.ravel(), -near.values]
        worst = np.nanargmin(margins_db)
        point = make_stations(
            latitude=np.r_[latitude.ravel(), near.latitude][worst],
            longitude=(np.r_[longitude.ravel(), near.longitude][worst] + 180) % 360 - 180,
            name=f"Least margin: {say_level(-round_up(-margins_db[worst]) + 0.0, 'dB')}",
            margin_db=round(margins_db[worst], 2),
        )
        return Layer(features=point, title="Least pfd margin", kind="station", is_worst_point=True)

    def _judge(self, findings: Findings, least_db: float, lowest_deg: float) -> Judgement:
        """The mask holds throughout a pass, so a failure anywhere in it decides."""
        pass_db, elevation_deg = math.inf, math.nan
        if self.section.aim == "site":
            pass_db, elevation_deg = self._worst_of_pass(lowest_deg)
            findings.results["pass_margin_db"] = round(min(pass_db, least_db), 2)
        in_pass = ""
        if pass_db < 0:
            in_pass = (
                f"by {say_excess(-pass_db)} when the earth station sees it at {elevation_deg:g}°"
            )
        if least_db >= 0 and pass_db >= 0:
            step = "Check the satellite's other positions and beam pointings."
            return Judgement(
                Conclusion(verdict="compliant", criterion=_MASK, next_step=step),
                f"At the position given, the satellite meets the pfd mask by {least_db:.1f} dB.",
            )
        if least_db >= 0:
            finding = f"The satellite meets the {_MASK} at the position given, but exceeds it "
            finding += in_pass
        else:
            finding = f"The satellite exceeds the {_MASK} by {say_excess(-least_db)} as mapped"
            if pass_db < least_db - _NOTABLE_DB:
                finding += f", and {in_pass}"
        step = f"Reduce the satellite's e.i.r.p. by at least {say_excess(-min(pass_db, least_db))}"
        if pass_db < least_db - _NOTABLE_DB:
            step += ", since the mask applies throughout a pass and the map shows only one moment"
        step += "."
        conclusion = Conclusion(verdict="not-compliant", criterion=_MASK, next_step=step)
        return Judgement(conclusion, f"{finding}.")

    def _worst_of_pass(self, lowest_deg: float) -> tuple[float, float]:
        """The least margin while the beam follows the site, and the site's elevation then."""
        above = Overhead(altitude_km=self.section.altitude_km)
        site_deg = np.arange(lowest_deg, 90.01, 0.25)
        beam = replace(
            self.source.beam, elevation_deg=above.at_elevation(site_deg).nadir_deg[:, None] - 90
        )
        view = above.at_elevation(np.arange(1801) / 20)
        pfd = replace(self.source, beam=beam).pfd_along(beam.azimuth_deg, view)
        margin_db = (feeder_links.pfd_limit_dbw_per_m2_mhz(view.elevation_deg) - pfd).min(axis=1)
        return float(margin_db.min()), float(site_deg[margin_db.argmin()])
