"""The statistical study (§4.2, §5): the aggregate I/N at each receiver."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import geopandas as gpd
import numpy as np
import shapely

from geokit.arrays import Floats, Integers
from geokit.errors import blame, require_range
from geokit.geo.plane import WGS84, Plane
from geokit.geo.polygons import to_wgs84
from geokit.geo.stations import make_stations
from geokit.interference.budget import to_decibels
from geokit.interference.distributions import Cumulative
from geokit.interference.itu.sf1719.aggregate import Conditions, Rain, Victim, simulate
from geokit.interference.monte_carlo import Verdict, random_stream
from geokit.methods.sf1719.config import SharingStudy
from geokit.methods.sf1719.paths import SHORTEST_M, find_paths
from geokit.methods.sf1719.systems import System, add_systems
from geokit.methods.sf1719.time_range import PRESCRIBED, TimeRange, time_range
from geokit.methods.sf1719.verdicts import IN_WINDOW, LEVELS_DB, Judged, report
from geokit.methods.sf1719.windows import WorstWindows
from geokit.methods.sf1719.wording import name_receivers, name_way
from geokit.propagation.p2108 import terrestrial_clutter_loss_db
from geokit.result import Layer, Notice, Result
from geokit.result.builder import Findings, build_result
from geokit.result.phrases import span
from geokit.result.provenance import Provenance
from geokit.scenario.region import Region
from geokit.scenario.site import Site
from geokit.scenario.victims import Victims

_SHORTEST_CLUTTER_KM = 0.25
_MOST_SHOWN = 100
# These bound the memory: of one batch, and of the counts kept from all of them.
_MOST_IN_BATCH, _MOST_COUNTS = 20_000_000, 1_000_000
# The first number of each random stream. Subscribers have 0, terminals 1, and windows 4.
_OBSTACLES, _SAMPLES = 2, 3


@dataclass(frozen=True)
class _Batch:
    """The counts from one batch of samples.

    Attributes:
        over: For each receiver, the samples over its two criteria, and then over LEVELS_DB.
        alone: The same for the criteria, from each system by itself: [system, receiver, term].
        unserved: Each system's share of calls with no satellite.
    """

    over: Integers
    alone: Integers
    unserved: Floats


class ManyTerminals:
    """The Monte Carlo simulation of many terminals, judged at each receiver."""

    def __init__(
        self, study: SharingStudy, region: Region, receivers: Victims, systems: list[System]
    ) -> None:
        assert study.statistics is not None
        self.study, self.section, self.region = study, study.statistics, region
        self.receivers, self.systems = receivers, systems
        self.places = np.hstack([each.placing.places for each in systems])
        self.provenance, self.times = region.provenance, self._time_range()
        section, rain = self.section, self.section.rain
        with blame("blockage"):
            self.blockage = Cumulative(
                section.blockage.loss_db, section.blockage.cumulative_percent
            )
        with blame("rain"):
            amount = Cumulative(rain.rate_mm_per_h or rain.fade_db or [], rain.cumulative_percent)
        self.conditions = Conditions(
            duration_s=section.duration_s,
            rain=Rain(
                amount=amount,
                kind="rate" if rain.rate_mm_per_h else "fade",
                height_km=rain.height_km,
                extent_km=rain.extent_km,
            ),
            time_percents=self.times.percents,
        )
        channels = sum(each.uplinks.channels for each in systems)
        rows = len(receivers) * len(systems)
        for key, most in (
            ("batch_samples", _MOST_IN_BATCH // max(rows, channels)),
            ("max_batches", _MOST_COUNTS // len(receivers)),
        ):
            name = f"With so many receivers and channels, monte_carlo.{key}"
            require_range(name, getattr(study.monte_carlo, key), 2, most)
        self.windows = None
        if window := section.worst_window:
            name = "With so many channels, worst_window.samples"
            require_range(name, window.samples, 1, _MOST_IN_BATCH // channels)
            self.windows = WorstWindows(study, window, region, receivers, self.conditions)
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
                for system in self.systems:
                    self.region.check_heights(site, system.placing.height_m)
            self._warn_of_roofs(site)
        return site

    def run(self) -> Result:
        sampling = self.study.monte_carlo.sampling()
        victims, count = self._victims(), len(self.receivers)
        sources = [(each.uplinks, own) for each, own in zip(self.systems, victims, strict=True)]
        noise_dbw, criteria_db = self.receivers.noise_dbw[:, None], self.receivers.limits_db.T
        levels_db = [np.r_[own_db, LEVELS_DB] for own_db in criteria_db]

        def run_batch(batch: int) -> _Batch:
            random = random_stream(self.study.seed, _SAMPLES, batch)
            watts, unserved = simulate(sources, self.conditions, random, sampling.batch_samples)
            ordered_db = np.sort(to_decibels(watts.sum(axis=0)) - noise_dbw)
            under = [
                np.searchsorted(*pair, "right") for pair in zip(ordered_db, levels_db, strict=True)
            ]
            alone_db = to_decibels(watts) - noise_dbw
            alone = (alone_db[:, :, None] > criteria_db[..., None]).sum(axis=-1)
            return _Batch(sampling.batch_samples - np.array(under, np.int32), alone, unserved)

        def judge(batches: Sequence[_Batch], index: int) -> list[Verdict]:
            return [
                sampling.judge([each.over[index, column] for each in batches], percent)
                for column, percent in enumerate(
                    [self.section.long_term_percent, self.section.short_term_percent]
                )
            ]

        def settled(batches: Sequence[_Batch]) -> bool:
            return all(each.decided for index in range(count) for each in judge(batches, index))

        batches = sampling.run(run_batch, settled, self.region.workers, "Samples")
        samples = len(batches) * sampling.batch_samples
        unserved = np.mean([each.unserved for each in batches], axis=0)
        for system, share in zip(self.systems, unserved, strict=True):
            system.warn_of_silence(float(share), self.provenance)
        exceeded = sum(each.over[:, 2:].astype(float) for each in batches)
        gaps, findings = (
            self._find_gaps(victims),
            Findings(results={}, layers=self._terminal_layer()),
        )
        if self.study.system:
            alone_percent = 100 * np.sum([each.alone for each in batches], axis=0) / samples
            add_systems(findings, self.systems, self.receivers.listed_names, alone_percent)
        if self.windows:
            for row, term in np.argwhere(self.windows.add_to(findings, sources)):
                gaps[row][term] = gaps[row][term] or IN_WINDOW
        return report(
            self.study,
            self.region,
            [
                Judged(judge(batches, index), criteria_db[index].tolist(), gaps[index])
                for index in range(count)
            ],
            max((each.activity for each in self.systems), key=lambda each: each.dilution),
            100 * np.asarray(exceeded) / samples,
            findings,
        )

    def _time_range(self) -> TimeRange:
        propagation, receivers = self.region.scenario.propagation, self.receivers
        if self.study.propagation.is_prescribed:
            return PRESCRIBED
        with blame("propagation"):  # Each site enters what its own model reads.
            frequency_ghz = float(receivers["frequency_ghz"][0])
            model = propagation.make(frequency_ghz, receivers.plane(0), Provenance())
        return time_range(model, propagation.name, self.section)

    def _victims(self) -> list[list[Victim]]:
        """For each system, the receivers with their paths from its terminals."""
        study, receivers = self.study, self.receivers
        victims: list[list[Victim]] = [[] for _ in self.systems]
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
                of_systems = [
                    paths_to(places=each.placing.places, height_m=each.placing.height_m)
                    for each in self.systems
                ]
                if study.cell and study.site and not antenna.has_elevation:
                    base = np.array([[study.site.longitude], [study.site.latitude]])
                    link = paths_to(places=base, height_m=study.site.height_m)
                    antenna = replace(antenna, elevation_deg=float(link.elevation_deg[0]))
            mast = masts.setdefault(receivers.plane(row), len(masts))
            for system, paths, own in zip(self.systems, of_systems, victims, strict=True):
                obstacles_db = self._obstacles_db((mast, *system.stream), paths.distance_km)
                own.append(
                    Victim(
                        offset_mhz=float(offsets_mhz[row]),
                        bandwidth_mhz=float(receivers.bandwidth_mhz[row]),
                        distance_km=paths.distance_km,
                        azimuth_deg=paths.back_azimuth_deg,
                        elevation_deg=paths.back_elevation_deg,
                        gain_dbi=antenna.gain_dbi(paths.azimuth_deg, paths.elevation_deg),
                        loss_db=paths.loss_db + obstacles_db,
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

    def _obstacles_db(self, stream: tuple[int, ...], distance_km: Floats) -> Floats:
        shares = random_stream(self.study.seed, _OBSTACLES, *stream).random((2, len(distance_km)))
        loss_db = self.blockage.quantile(shares[0])
        if self.section.clutter:
            far = distance_km >= _SHORTEST_CLUTTER_KM
            loss_db[far] += terrestrial_clutter_loss_db(
                self.study.propagation.frequency_ghz,
                distance_km[far],
                np.maximum(100 * shares[1, far], 1e-9),
            )
        return loss_db

    def _terminal_layer(self) -> dict[str, Layer]:
        features = make_stations(longitude=self.places[0], latitude=self.places[1])
        if self.study.system:
            features["system"] = [each.name for each in self.systems for _ in range(len(each))]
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

    def _find_gaps(self, victims: list[list[Victim]]) -> list[list[str]]:
        """For each receiver and term, what the simulation leaves out that a pass would need."""
        names = self.receivers.listed_names
        gaps = np.full(len(names), "", object)
        for system, own in zip(self.systems, victims, strict=True):
            found = system.find_gaps(own, names, self.provenance)
            gaps = np.where(gaps == "", found, gaps)
        return [[gap or of_model for of_model in self.times.gaps] for gap in gaps]

    def _enter_assumptions(self) -> None:
        section, provenance = self.section, self.provenance
        for system in self.systems:
            system.enter_assumptions(provenance)
        clutter = "No P.2108 clutter is added."
        if section.clutter:
            clutter = (
                "So is P.2108-1's clutter at one end of paths over 250 m, and the two are added."
            )
        provenance.assumptions += [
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
        if len(self.systems) > 1:
            provenance.assume(
                Notice(
                    "sf1719-several-systems",
                    f"The {len(self.systems)} systems share each sample's moment, rain and time "
                    "percentage. Each draws its own active terminals and channels, so several may "
                    "use one frequency. Their interference is added in watts.",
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
