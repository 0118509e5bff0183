"""The statistical study (§4.2, §5): the aggregate I/N at each receiver."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import geopandas as gpd
import numpy as np
import shapely

from geokit.arrays import Floats, Integers
from geokit.errors import InputError, blame, require_range
from geokit.geo.plane import WGS84, Plane
from geokit.geo.polygons import to_wgs84
from geokit.geo.stations import make_stations
from geokit.interference.distributions import Cumulative
from geokit.interference.itu.sf1719.aggregate import Rain, Uplinks, Victim
from geokit.interference.monte_carlo import Verdict, random_stream
from geokit.methods.sf1719.config import SharingStudy
from geokit.methods.sf1719.paths import SHORTEST_M, find_paths
from geokit.methods.sf1719.terminal import Terminal
from geokit.methods.sf1719.terminal_places import Placing
from geokit.methods.sf1719.time_range import PRESCRIBED, TimeRange, time_range
from geokit.methods.sf1719.verdicts import LEVELS_DB, Activity, Judged, report
from geokit.methods.sf1719.wording import name_receivers, name_way
from geokit.propagation.p2108 import terrestrial_clutter_loss_db
from geokit.result import Layer, Notice, Result
from geokit.result.builder import build_result
from geokit.result.phrases import span
from geokit.result.provenance import Provenance
from geokit.scenario.region import Region
from geokit.scenario.site import Site
from geokit.scenario.victims import Victims

MOST_CHANNELS = 5000
_SHORTEST_CLUTTER_KM = 0.25
_MOST_SHOWN = 100
# These bound the memory: of one batch, and of the counts kept from all of them.
_MOST_IN_BATCH, _MOST_COUNTS = 20_000_000, 1_000_000
# The first number of each random stream. The subscribers' places have 0, and the terminals' 1.
_OBSTACLES, _SAMPLES = 2, 3


class ManyTerminals:
    """The Monte Carlo simulation of many terminals, judged at each receiver."""

    def __init__(
        self,
        study: SharingStudy,
        region: Region,
        receivers: Victims,
        terminal: Terminal,
        placing: Placing,
    ) -> None:
        assert study.statistics is not None
        self.study, self.section, self.region = study, study.statistics, region
        self.receivers, self.terminal, self.places = receivers, terminal, placing.places
        self.placing, self.provenance, self.times = placing, region.provenance, self._time_range()
        section, rain = self.section, self.section.rain
        with blame("blockage"):
            self.blockage = Cumulative(
                section.blockage.loss_db, section.blockage.cumulative_percent
            )
        with blame("rain"):
            amount = Cumulative(rain.rate_mm_per_h or rain.fade_db or [], rain.cumulative_percent)
        with blame("orbit"):
            satellites = section.orbit.constellation(region.provenance, [0, section.duration_s])
        channels = int(section.spread_mhz / terminal.bandwidth_mhz + 1e-9)
        require_range("The number of terminals' channels in spread_mhz", channels, 1, MOST_CHANNELS)
        for key, most in (
            ("batch_samples", _MOST_IN_BATCH // max(len(receivers), channels)),
            ("max_batches", _MOST_COUNTS // len(receivers)),
        ):
            name = f"With so many receivers and channels, monte_carlo.{key}"
            require_range(name, getattr(study.monte_carlo, key), 2, most)
        self.uplinks = Uplinks(
            longitude=placing.places[0],
            latitude=placing.places[1],
            pattern=terminal.pattern,
            power_dbw=placing.power_dbw,
            max_fade_compensation_db=terminal.max_fade_compensation_db,
            frequency_ghz=study.propagation.frequency_ghz,
            bandwidth_mhz=terminal.bandwidth_mhz,
            channels=channels,
            active_percent=(min(section.active_percent), max(section.active_percent)),
            satellites=satellites,
            earth=section.orbit.earth,
            min_elevation_deg=section.min_elevation_deg,
            duration_s=section.duration_s,
            rain=Rain(
                amount=amount,
                kind="rate" if rain.rate_mm_per_h else "fade",
                height_km=rain.height_km,
                extent_km=rain.extent_km,
            ),
            time_percents=self.times.percents,
        )
        self.activity = Activity(
            float(np.mean(section.active_percent)), self.uplinks.achieved_active_percent
        )
        region.mapped = False  # Each path is exact.
        self._enter_assumptions()

    def describe(self) -> Result:
        sampling = self.study.monte_carlo
        return build_result(
            self.region.provenance,
            f"A run would draw up to {sampling.max_batches * sampling.batch_samples:,} samples of "
            f"the I/N at {name_receivers(self.receivers.listed_names)} among "
            f"{self.places.shape[1]:,} terminals, {name_way(self.study)}.",
            {},
            layers=self._terminal_layer(),
        )

    def site(self, row: int) -> Site:
        """A receiver's site. Its model, if it has one, must suit the heights of both ends."""
        frequency_ghz = float(self.receivers["frequency_ghz"][row])
        site = self.region.site(row, site_transmits=False, frequency_ghz=frequency_ghz)
        if not self.study.propagation.is_prescribed:
            with blame(site.name):
                self.region.check_heights(site, self.placing.height_m)
            self._warn_of_roofs(site)
        return site

    def run(self) -> Result:
        sampling = self.study.monte_carlo.sampling()
        victims = self._victims()
        noise_dbw, criteria_db = self.receivers.noise_dbw[:, None], self.receivers.limits_db.T
        levels_db = [np.r_[own_db, LEVELS_DB] for own_db in criteria_db]

        def simulate(batch: int) -> tuple[Integers, float]:
            """How many samples exceed each level (columns) at each receiver."""
            random = random_stream(self.study.seed, _SAMPLES, batch)
            level_dbw, unserved = self.uplinks.simulate(victims, random, sampling.batch_samples)
            ordered_db = np.sort(level_dbw - noise_dbw)
            under = [
                np.searchsorted(*pair, "right") for pair in zip(ordered_db, levels_db, strict=True)
            ]
            return sampling.batch_samples - np.array(under, np.int32), unserved

        def judge(batches: Sequence[tuple[Integers, float]], index: int) -> list[Verdict]:
            return [
                sampling.judge([counts[index, column] for counts, _ in batches], percent)
                for column, percent in enumerate(
                    [self.section.long_term_percent, self.section.short_term_percent]
                )
            ]

        def settled(batches: Sequence[tuple[Integers, float]]) -> bool:
            return all(
                each.decided for index in range(len(victims)) for each in judge(batches, index)
            )

        batches = sampling.run(simulate, settled, self.region.workers, "Samples")
        self._warn_of_silence(float(np.mean([unserved for _, unserved in batches])))
        exceeded = sum(counts[:, 2:].astype(float) for counts, _ in batches)
        gaps = self._find_gaps(victims)
        return report(
            self.study,
            self.region,
            [
                Judged(judge(batches, index), criteria_db[index].tolist(), gaps[index])
                for index in range(len(victims))
            ],
            self.activity,
            100 * np.asarray(exceeded) / (len(batches) * sampling.batch_samples),
            self._terminal_layer(),
        )

    def _time_range(self) -> TimeRange:
        propagation, receivers = self.region.scenario.propagation, self.receivers
        if self.study.propagation.is_prescribed:
            return PRESCRIBED
        with blame("propagation"):  # Each site enters what its own model reads.
            frequency_ghz = float(receivers["frequency_ghz"][0])
            model = propagation.make(frequency_ghz, receivers.plane(0), Provenance())
        return time_range(model, propagation.name, self.section)

    def _victims(self) -> list[Victim]:
        study, receivers, victims = self.study, self.receivers, []
        offsets_mhz = 1000 * (receivers["frequency_ghz"] - study.propagation.frequency_ghz)
        # Antennas on one mast are behind the same roofs.
        masts: dict[Plane, int] = {}
        for row, name in enumerate(receivers.listed_names):
            site = None if study.propagation.is_prescribed else self.site(row)
            paths_to = partial(
                find_paths, study, site, receivers, row, time_percents=self.times.percents
            )
            antenna = receivers.antenna(row)
            with blame(name):
                paths = paths_to(places=self.places, height_m=self.placing.height_m)
                if study.cell and study.site and not antenna.has_elevation:
                    base = np.array([[study.site.longitude], [study.site.latitude]])
                    link = paths_to(places=base, height_m=study.site.height_m)
                    antenna = replace(antenna, elevation_deg=float(link.elevation_deg[0]))
            mast = masts.setdefault(receivers.plane(row), len(masts))
            victims.append(
                Victim(
                    offset_mhz=float(offsets_mhz[row]),
                    bandwidth_mhz=float(receivers.bandwidth_mhz[row]),
                    distance_km=paths.distance_km,
                    azimuth_deg=paths.back_azimuth_deg,
                    elevation_deg=paths.back_elevation_deg,
                    gain_dbi=antenna.gain_dbi(paths.azimuth_deg, paths.elevation_deg),
                    loss_db=paths.loss_db + self._obstacles_db(mast, paths.distance_km),
                )
            )
            if progress := self.region.workers.progress:
                progress("Paths", row + 1, len(receivers))
        return victims

    def _warn_of_roofs(self, site: Site) -> None:
        drawn = self.section.clutter or any(self.section.blockage.loss_db)
        if drawn and (site.terrain.is_surface_model or self.study.terrain.clutter):
            self.provenance.warn(
                Notice(
                    "sf1719-buildings-counted-twice",
                    "The terrain already includes buildings, so the blockage and clutter losses "
                    "may count them twice, which understates the interference.",
                    "Use a bare-earth terrain, or no statistics.blockage and statistics.clutter.",
                )
            )

    def _obstacles_db(self, mast: int, distance_km: Floats) -> Floats:
        shares = random_stream(self.study.seed, _OBSTACLES, mast).random((2, len(distance_km)))
        loss_db = self.blockage.quantile(shares[0])
        if self.section.clutter:
            far = distance_km >= _SHORTEST_CLUTTER_KM
            loss_db[far] += terrestrial_clutter_loss_db(
                self.uplinks.frequency_ghz, distance_km[far], np.maximum(100 * shares[1, far], 1e-9)
            )
        return loss_db

    def _terminal_layer(self) -> dict[str, Layer]:
        features = make_stations(longitude=self.places[0], latitude=self.places[1])
        # Thousands of points would hide the receivers, so their outline is shown instead.
        few, title = len(features) <= _MOST_SHOWN, "FSS uplink terminals"
        layers = {"terminals": Layer(features=features, title=title, kind="station", visible=few)}
        plane = self.region.plane
        hull = shapely.multipoints(np.column_stack(plane.to_metres(*self.places))).convex_hull
        if not few and hull.area:
            title = f"Area of the {len(features):,} FSS terminals"
            outline = gpd.GeoDataFrame(geometry=to_wgs84([hull], plane.crs), crs=WGS84)
            layers["terminal_area"] = Layer(features=outline, title=title, kind="outline")
        return layers

    def _find_gaps(self, victims: list[Victim]) -> list[list[str]]:
        """For each receiver and term, what the simulation leaves out that a pass would need."""
        names, gaps = self.receivers.listed_names, np.full(len(victims), "", object)
        if (
            out_of_band := np.array([not self.uplinks.overlap(each).any() for each in victims])
        ).any():
            gaps[out_of_band] = "no channel overlaps"
            self.provenance.warn(
                Notice(
                    "victims-out-of-band",
                    f"No terminal's channel overlaps that of {name_receivers(names[out_of_band])}, "
                    "and unwanted emissions are not modelled.",
                    "Check propagation.frequency_ghz and statistics.spread_mhz.",
                )
            )
        if (outside := self.placing.outside).any():
            gaps[outside] = "outside the square of terminals"
            self.provenance.warn(
                Notice(
                    "sf1719-victim-outside-square",
                    f"The square of terminals does not cover {name_receivers(names[outside])}.",
                    "Raise statistics.side_km and statistics.terminals, or study those receivers "
                    "apart.",
                )
            )
        co_sited = np.array([each.distance_km.min() <= SHORTEST_M / 1000 for each in victims])
        if self.section.places and co_sited.any():
            gaps[co_sited] = "a terminal on the same mast"
            self.provenance.warn(
                Notice(
                    "co-site-not-assessed",
                    f"A listed terminal is within {SHORTEST_M:g} m of "
                    f"{name_receivers(names[co_sited])}, where no path loss holds.",
                    "Measure their isolation.",
                )
            )
        return [[gap or of_model for of_model in self.times.gaps] for gap in gaps]

    def _warn_of_silence(self, unserved: float) -> None:
        """A receiver with no interference passes, which may be a slip in the study."""
        if unserved == 1:
            raise InputError(
                f"No terminal ever has a satellite above {self.section.min_elevation_deg:g}°, so "
                "none transmits. Check statistics.orbit and statistics.min_elevation_deg."
            )
        if unserved > 0.01:
            self.provenance.warn(
                Notice(
                    "sf1719-calls-without-satellite",
                    f"{100 * unserved:.3g} % of the calls find no satellite above "
                    f"{self.section.min_elevation_deg:g}°, and are silent.",
                    "Check statistics.orbit.",
                )
            )

    def _enter_assumptions(self) -> None:
        section, uplinks, provenance = self.section, self.uplinks, self.provenance
        count, (low, high) = self.places.shape[1], uplinks.active_percent
        provenance.settings["Terminals"] = f"{count:,}, of which {low:g} to {high:g} % are active"
        provenance.settings["Satellites"] = f"{len(uplinks.satellites):,}"
        source = "rate, through P.838-3," if section.rain.rate_mm_per_h else "fade"
        clutter = "No P.2108 clutter is added."
        if section.clutter:
            clutter = (
                "So is P.2108-1's clutter at one end of paths over 250 m, and the two are added."
            )
        provenance.assumptions += [
            Notice(
                "sf1719-samples",
                f"Each sample is a random moment within {section.duration_s:,.0f} s. Active "
                f"terminals take one each of {uplinks.channels:,} channels in "
                f"{section.spread_mhz:g} MHz, and track the nearest satellite above "
                f"{section.min_elevation_deg:g}°, whatever the terrain.",
            ),
            Notice(
                "sf1719-rain",
                f"One rain {source} serves all terminals in a sample. The rain is "
                f"{section.rain.height_km:g} km deep and covers up to {section.rain.extent_km:g} "
                "km of each path. Power control makes up the fade, to "
                f"{uplinks.max_fade_compensation_db:g} dB.",
            ),
            Notice(
                "sf1719-blockage",
                f"Blockage is drawn once for each path, whatever its length. {clutter}",
            ),
            Notice(
                "aimed-at-path-elevation",
                f"A path shorter than {SHORTEST_M:g} m is taken as that long. A listed receiver "
                "with no elevation is taken to point at each terminal's elevation, the worst case.",
            ),
        ]
        if count * high / 100 > uplinks.channels:
            provenance.warn(
                Notice(
                    "sf1719-too-few-channels",
                    f"The {uplinks.channels:,} channels let {self.activity.achieved_percent:.3g} % "
                    "of the terminals transmit on average, and the study asks for "
                    f"{self.activity.requested_percent:.3g} %. No channel is used twice and the "
                    "rest are silent, which understates the interference.",
                    "Study a smaller area with fewer terminals or, if the system does not reuse "
                    "channels, lower statistics.active_percent.",
                )
            )
        if not self.study.propagation.is_prescribed:
            self._enter_model()

    def _enter_model(self) -> None:
        propagation, times = self.study.propagation, self.times
        setting = f"{propagation.edition} at {propagation.frequency_ghz:g} GHz"
        if propagation.percent is not None:
            covered = f"{span(times.percents)} % of {propagation.period}"
            setting += f", for {covered}" if times.warnings else ", at every time percentage"
            self.provenance.assume(
                Notice(
                    "sf1719-time-percent",
                    f"Each sample draws one time percentage for all of {propagation.model}'s "
                    "paths, and takes the median loss above 50 %. It is independent of the rain.",
                )
            )
        self.provenance.settings["Propagation"] = setting
        self.provenance.warnings += times.warnings
