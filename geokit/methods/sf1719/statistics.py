"""The statistical study (§4.2, §5): each receiver's I/N among many terminals."""

import math
from collections.abc import Sequence
from dataclasses import replace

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
from geokit.methods.sf1719.paths import SHORTEST_M, find_paths, time_percents
from geokit.methods.sf1719.receivers import TERMS, Receiver
from geokit.methods.sf1719.terminal import Terminal
from geokit.methods.sf1719.terminal_places import Placing
from geokit.methods.sf1719.verdicts import LEVELS_DB, Activity, Judged, report
from geokit.methods.sf1719.wording import name_receivers, name_way
from geokit.propagation.p452.model import EDITION
from geokit.propagation.p2108 import terrestrial_clutter_loss_db
from geokit.result import Layer, Result
from geokit.result.builder import build_result
from geokit.scenario.region import Region
from geokit.scenario.site import Site

MOST_CHANNELS = 5000
_SHORTEST_CLUTTER_KM = 0.25
_MOST_SHOWN = 100
# These bound the memory: of one batch, and of the counts kept from all of them.
_MOST_IN_BATCH, _MOST_COUNTS = 20_000_000, 1_000_000
# The first number of each random stream. The subscribers' places have 0, and the terminals' 1.
_OBSTACLES, _SAMPLES = 2, 3


class ManyTerminals:
    def __init__(
        self,
        study: SharingStudy,
        region: Region,
        receivers: list[Receiver],
        terminal: Terminal,
        placing: Placing,
    ) -> None:
        assert study.statistics is not None
        self.study, self.table, self.region = study, study.statistics, region
        self.receivers, self.terminal, self.places = receivers, terminal, placing.places
        self.placing = placing
        table, rain = self.table, self.table.rain
        with blame("blockage"):
            self.blockage = Cumulative(table.blockage.loss_db, table.blockage.cumulative_percent)
        with blame("rain"):
            amount = Cumulative(rain.rate_mm_per_h or rain.fade_db or [], rain.cumulative_percent)
        with blame("orbit"):
            satellites = table.orbit.constellation(region.provenance, [0, table.duration_s])
        channels = int(table.spread_mhz / terminal.bandwidth_mhz + 1e-9)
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
            active_percent=(min(table.active_percent), max(table.active_percent)),
            satellites=satellites,
            earth=table.orbit.earth,
            min_elevation_deg=table.min_elevation_deg,
            duration_s=table.duration_s,
            rain=Rain(
                amount=amount,
                kind="rate" if rain.rate_mm_per_h else "fade",
                height_km=rain.height_km,
                extent_km=rain.extent_km,
            ),
            time_percents=time_percents(study),
        )
        self.activity = Activity(
            float(np.mean(table.active_percent)), self.uplinks.achieved_active_percent
        )
        region.mapped = False  # Each path is exact.
        self._enter_assumptions()

    def describe(self) -> Result:
        sampling = self.study.monte_carlo
        return build_result(
            self.region.provenance,
            f"A run would draw up to {sampling.max_batches * sampling.batch_samples:,} samples of "
            f"the I/N at {name_receivers(self.receivers)} among {self.places.shape[1]:,} "
            f"terminals, {name_way(self.study)}.",
            {},
            layers=self._terminal_layer(),
        )

    def run(self) -> Result:
        table, sampling = self.table, self.study.monte_carlo.sampling()
        victims = self._victims()
        noise_dbw = np.array([[each.noise_dbw] for each in self.receivers])
        criteria_db = self._criteria_db()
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
                    [table.long_term_percent, table.short_term_percent]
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
                Judged(judge(batches, index), criteria_db[index], gaps[index])
                for index in range(len(victims))
            ],
            self.activity,
            100 * np.asarray(exceeded) / (len(batches) * sampling.batch_samples),
            self._terminal_layer(),
        )

    def _criteria_db(self) -> list[list[float]]:
        """Each receiver's I/N for each term: the study's, or its own if that is stricter."""
        return [
            [
                min(
                    getattr(self.table, f"{term}_max_i_over_n_db"),
                    receiver.max_i_over_n_db.get(term, math.inf),
                )
                for term in TERMS
            ]
            for receiver in self.receivers
        ]

    def _victims(self) -> list[Victim]:
        study, region, victims = self.study, self.region, []
        # Antennas on one mast are behind the same roofs.
        masts: dict[Plane, int] = {}
        for index, receiver in enumerate(self.receivers):
            site = None
            if study.propagation.on_terrain:
                frequency_ghz = receiver.frequency_ghz
                site = region.site(index, site_transmits=False, frequency_ghz=frequency_ghz)
                self._warn_of_roofs(site)
            with blame(receiver.name):
                paths = find_paths(study, site, receiver, self.places, self.placing.height_m)
                if study.cell and study.site and receiver.elevation_deg is None:
                    base = np.array([[study.site.longitude], [study.site.latitude]])
                    link = find_paths(study, site, receiver, base, study.site.height_m)
                    receiver = replace(receiver, elevation_deg=float(link.elevation_deg[0]))
            mast = masts.setdefault(receiver.plane, len(masts))
            victims.append(
                Victim(
                    offset_mhz=1000 * (receiver.frequency_ghz - study.propagation.frequency_ghz),
                    bandwidth_mhz=receiver.bandwidth_mhz,
                    distance_km=paths.distance_km,
                    azimuth_deg=paths.back_azimuth_deg,
                    elevation_deg=paths.back_elevation_deg,
                    gain_dbi=receiver.gain_dbi(paths.azimuth_deg, paths.elevation_deg),
                    loss_db=paths.loss_db + self._obstacles_db(mast, paths.distance_km),
                )
            )
            if region.workers.progress:
                region.workers.progress("Paths", index + 1, len(self.receivers))
        return victims

    def _warn_of_roofs(self, site: Site) -> None:
        drawn = self.table.clutter or any(self.table.blockage.loss_db)
        if drawn and (site.terrain.is_surface_model or self.study.terrain.clutter):
            self.region.provenance.warnings.append(
                "The terrain already holds buildings, so statistics.blockage and clutter "
                "may count them twice, which understates the interference."
            )

    def _obstacles_db(self, mast: int, distance_km: Floats) -> Floats:
        shares = random_stream(self.study.seed, _OBSTACLES, mast).random((2, len(distance_km)))
        loss_db = self.blockage.quantile(shares[0])
        if self.table.clutter:
            far = distance_km >= _SHORTEST_CLUTTER_KM
            loss_db[far] += terrestrial_clutter_loss_db(
                self.uplinks.frequency_ghz, distance_km[far], np.maximum(100 * shares[1, far], 1e-9)
            )
        return loss_db

    def _terminal_layer(self) -> dict[str, Layer]:
        features = make_stations(longitude=self.places[0], latitude=self.places[1])
        # Thousands of points would hide the receivers, so their outline is shown instead.
        few, title = len(features) <= _MOST_SHOWN, "Uplink terminals"
        layers = {"terminals": Layer(features=features, title=title, kind="station", visible=few)}
        plane = self.region.plane
        hull = shapely.multipoints(np.column_stack(plane.to_metres(*self.places))).convex_hull
        if not few and hull.area:
            title = f"Area of the {len(features):,} terminals"
            outline = gpd.GeoDataFrame(geometry=to_wgs84([hull], plane.crs), crs=WGS84)
            layers["terminal_area"] = Layer(features=outline, title=title, kind="outline")
        return layers

    def _find_gaps(self, victims: list[Victim]) -> list[str]:
        """For each receiver, what the simulation leaves out that would be needed for a pass."""
        causes = {
            "No terminal's channel overlaps that of {}, and unwanted emissions are not modelled. "
            "Check propagation.frequency_ghz and statistics.spread_mhz.": (
                "no channel overlaps",
                [not self.uplinks.overlap(victim).any() for victim in victims],
            ),
            "The square of terminals does not cover {}. Raise statistics.side_km and "
            "statistics.terminals, or study those receivers apart.": (
                "outside the square of terminals",
                list(self.placing.outside),
            ),
            f"A listed terminal is within {SHORTEST_M:g} m of {{}}, where no path loss holds. "
            "Measure their isolation.": (
                "a terminal on the same mast",
                [
                    bool(self.table.places) and victim.distance_km.min() <= SHORTEST_M / 1000
                    for victim in victims
                ],
            ),
        }
        gaps = [""] * len(victims)
        for warning, (gap, found) in causes.items():
            if indices := np.flatnonzero(found).tolist():
                names = name_receivers([self.receivers[index] for index in indices])
                self.region.provenance.warnings.append(warning.format(names))
            for index in indices:
                gaps[index] = gap
        return gaps

    def _warn_of_silence(self, unserved: float) -> None:
        """A receiver that hears nothing passes, which may be a slip in the study."""
        if unserved == 1:
            raise InputError(
                f"No terminal ever has a satellite above {self.table.min_elevation_deg:g}°, so "
                "none transmits. Check statistics.orbit and statistics.min_elevation_deg."
            )
        if unserved > 0.01:
            self.region.provenance.warnings.append(
                f"{100 * unserved:.3g} % of the calls find no satellite above "
                f"{self.table.min_elevation_deg:g}°, and are silent. Check statistics.orbit."
            )

    def _enter_assumptions(self) -> None:
        table, uplinks, count = self.table, self.uplinks, self.places.shape[1]
        low, high = uplinks.active_percent
        self.region.provenance.settings["Terminals"] = (
            f"{count:,}, of which {low:g} to {high:g} % are active"
        )
        self.region.provenance.settings["Satellites"] = f"{len(uplinks.satellites):,}"
        source = "rate, through P.838-3," if table.rain.rate_mm_per_h else "fade"
        assumptions = [
            f"Each sample is a random moment within {table.duration_s:,.0f} s. Active terminals "
            f"take one each of {uplinks.channels:,} channels in {table.spread_mhz:g} MHz, and "
            f"track the nearest satellite above {table.min_elevation_deg:g}°, whatever the "
            "terrain.",
            f"One rain {source} serves all terminals in a sample. The rain is "
            f"{table.rain.height_km:g} km deep and covers up to {table.rain.extent_km:g} km of "
            "each path. Power control makes up the fade, to "
            f"{uplinks.max_fade_compensation_db:g} dB.",
            "Blockage is drawn once for each path, whatever its length. "
            + (
                "So is P.2108-1's clutter at one end of paths over 250 m, and the two are added."
                if table.clutter
                else "No P.2108 clutter is added."
            ),
            f"A path shorter than {SHORTEST_M:g} m is taken as that long. A listed receiver with "
            "no elevation is taken to point at each terminal's elevation, the worst case.",
        ]
        if count * high / 100 > uplinks.channels:
            self.region.provenance.warnings.append(
                f"The {uplinks.channels:,} channels let {self.activity.achieved_percent:.3g} % of "
                f"the terminals send on average, and the study asks for "
                f"{self.activity.requested_percent:.3g} %. No channel is used twice and the rest "
                "are silent, which understates the interference. Study a smaller area with fewer "
                "terminals or, if the system does not reuse channels, lower "
                "statistics.active_percent."
            )
        if self.study.propagation.on_terrain:
            assumptions.append(
                "Each sample draws one time percentage for all of P.452's paths, and takes the "
                "median loss above 50 %. It is independent of the rain."
            )
            self.region.provenance.settings["Propagation"] = (
                f"{EDITION} at {uplinks.frequency_ghz:g} GHz, at every time percentage"
            )
        self.region.provenance.assumptions += assumptions
