"""The method `M.1039`: MSS terminals and land mobile radio in one band below 1 GHz."""

from dataclasses import replace
from typing import Any

import pandas as pd

from geokit.config.idle_keys import warn_of_idle_keys
from geokit.config.method import Method
from geokit.errors import blame
from geokit.methods.m1039 import coordination, pfd, reception, satellite
from geokit.methods.m1039.config import ANNEXES, HEEDED_BY, MAPPED, SharingStudy
from geokit.methods.m1039.reporting import EDITION, Annex, coordination_area, farthest_point
from geokit.methods.m1039.station_loss import Surroundings
from geokit.methods.m1039.traffic import Traffic
from geokit.propagation.model import clamping
from geokit.result import Layer, Notice, Result
from geokit.result.builder import Findings
from geokit.result.judgement import Judgement, overall, unless_limited, worst_first
from geokit.scenario.region import Region
from geokit.workers import Workers

# The answer has the worst parts. The table "findings" has them all.
_PARTS_IN_ANSWER = 2
_SPECTRUM = Notice(
    "m1039-terminal-spectrum",
    "Filtered offset QPSK is assumed for the terminal's spectrum, Figure 12. It was chosen to fit "
    "Table 5, and decides the pfd and the result for interstitial channels.",
)
_OPTIMISM = Notice(
    "prescribed-loss-optimistic",
    "The loss that M.1039 prescribes ignores terrain and sea. P.452 can give distances and "
    "probabilities several times as great.",
    'Compare with model = "P.452".',
)
_ASSUMPTIONS = {
    "coordination": coordination.ASSUMPTIONS,
    "pfd": [*pfd.ASSUMPTIONS, _SPECTRUM],
    "reception": [*reception.ASSUMPTIONS, _SPECTRUM],
    "capacity": [satellite.UPLINK_ASSUMPTION],
    "scanning": [satellite.SCANNING_ASSUMPTION, satellite.UPLINK_ASSUMPTION, _SPECTRUM],
}


class LandMobileSharing(Method):
    study_type = SharingStudy

    def __init__(self, study: SharingStudy, workers: Workers) -> None:
        self.study, self.provenance, self.workers = study, study.provenance(), workers
        self.region: Region | None = None
        self.traffic: Traffic | None = None
        self.mobiles: reception.Mobiles | None = None
        satellite.check_satellite(study)
        if study.given(*MAPPED):
            self._read_map(workers)
        self._state_inputs()

    def _read_map(self, workers: Workers) -> None:
        study, provenance = self.study, self.provenance
        assert study.stations is not None
        assert study.grid is not None
        scenario = study.scenario(workers, provenance)
        with blame("stations"):
            criteria = (*coordination.CRITERIA_COLUMNS, *coordination.I_OVER_N_COLUMNS)
            stations = study.stations.read(
                provenance, scenario, required=["height_m"], further=criteria
            ).stations
            if study.coordination:
                coordination.check_stations(stations, study.coordination)
            elif unused := [name for name in criteria if name in stations]:
                provenance.warn(
                    Notice(
                        "listed-criterion-unused",
                        f"The list's {', '.join(unused)} is not assessed. Only Annex 1 uses a base "
                        "station's own protection criterion.",
                        "Add [coordination] to assess it.",
                    )
                )
        self.region = region = Region(scenario, provenance, stations)
        provenance.assume(
            Notice(
                "m1039-stations-in-band",
                "Every station operates in the shared band, at the study's frequency, with the "
                "same gain in all directions.",
            )
        )
        if "frequency_ghz" in stations:
            apart_mhz = 1000 * (stations["frequency_ghz"] - study.propagation.frequency_ghz).abs()
            if len(outside := stations["name"][apart_mhz > study.system.shared_mhz]):
                provenance.warn(
                    Notice(
                        "stations-at-other-frequency",
                        f'{len(outside):,} of the stations, such as "{outside.iloc[0]}", are '
                        "listed at frequencies outside the shared band, yet are studied as if "
                        "within it.",
                    )
                )
        self._check_stations(region)
        reach_km = study.pfd.radius_km if study.pfd else 0.0
        if section := study.reception:
            mapped_km = study.grid.radius_km if study.propagation.is_prescribed else 0
            reach_km = max(reach_km, section.reach_km + max(section.service_radius_km, mapped_km))
        if reach_km:
            self.traffic = Traffic(study, region, reach_km)
            if study.reception:
                self.mobiles = reception.Mobiles(study, study.reception, region, self.traffic)

    def _check_stations(self, region: Region) -> None:
        """Find any fault in the terrain or the heights before a run."""
        study = self.study
        if study.propagation.is_prescribed:
            Surroundings(study, region, 0)
            return
        for index in range(len(region.stations)):
            around = Surroundings(study, region, index)
            around.check_heights()
        percent = study.propagation.time_percent
        self.provenance.warnings += clamping(around.site.model, percent, percent)

    def _state_inputs(self) -> None:
        study, provenance = self.study, self.provenance
        chosen = study.given(*ANNEXES)
        for key in chosen:
            provenance.assumptions += _ASSUMPTIONS[key]
        if self.region and study.propagation.is_prescribed:
            provenance.warn(_OPTIMISM)
        if study.propagation.is_prescribed:
            heeded = ["time_percent"] if study.given("coordination", "pfd") else []  # By (31).
            keys = [
                f"propagation.{key}"
                for key in study.propagation.entry.key_names
                if key not in heeded
            ]
            model = study.propagation.model
            provenance.warnings += warn_of_idle_keys(study, model, *keys, "terrain.clutter")
        for key in (*HEEDED_BY, *chosen):
            section = getattr(study, key)
            idle = {name for name, by in HEEDED_BY.get(key, {}).items() if not study.given(*by)}
            unset = section.model_dump(exclude=section.model_fields_set | idle, exclude_none=True)
            if unset:
                values = ", ".join(f"{name} = {_show(value)}" for name, value in unset.items())
                provenance.assume(Notice("default-values", f"By default, in [{key}]: {values}."))
        if study.given("coordination", "reception") and not study.scanning:
            miss = study.system.miss_probability
            words = "The satellite does not scan for busy channels."
            if miss is not None:
                words = (
                    f"The satellite's scan misses a busy channel with a probability of {miss:g}."
                )
            provenance.assume(Notice("m1039-miss-probability", words))

    def describe(self) -> Result:
        annexes = ", ".join(ANNEXES[key] for key in self.study.given(*ANNEXES))
        count = 0 if self.region is None else len(self.region.stations)
        where = f", for {count:,} {'station' if count == 1 else 'stations'}" if count else ""
        findings = self._begin({"Propagation": self.study.propagation.model})
        findings.sentences.append(f"A run would apply {EDITION}, {annexes}{where}.")
        return findings.result(self.provenance)

    def run(self) -> Result:
        study, annexes = self.study, self._run_annexes()
        by_model: dict[str, list[str]] = {}
        for key, annex in annexes.items():
            by_model.setdefault(annex.findings.results[key]["model"], []).append(ANNEXES[key])
        findings = self._begin(
            {f"Loss in {', '.join(names)}": model for model, names in by_model.items()}
        )
        findings.results |= dict.fromkeys(annexes)  # They keep the Recommendation's order.
        parts = {key: self._qualified(annex.judgement) for key, annex in annexes.items()}
        # A map opens on the first raster, which must be that of the part that decides.
        for key in sorted(parts, key=lambda key: parts[key].rank):
            findings.add(annexes[key].findings)
        extent = ""
        if self.region and study.given("coordination", "pfd"):
            findings.layers["coordination_area"], extent = coordination_area(annexes.values())
            star = farthest_point(annexes.values(), self.region.stations)
            findings.layers["farthest_point"] = star
        findings.tables["findings"] = pd.DataFrame(
            {
                "part": ANNEXES[key],
                "verdict": part.conclusion.verdict,
                "criterion": part.conclusion.criterion,
                "finding": part.finding,
            }
            for key, part in parts.items()
        )
        ranked = worst_first(parts.values())
        findings.sentences = [part.finding for part in ranked[:_PARTS_IN_ANSWER]]
        if extent:
            findings.sentences += ["M.1039 sets no limit on the probability.", extent]
        if study.propagation.percent is None:
            findings.results["not_assessed"] = ["enhanced propagation"]
            findings.sentences.append("Enhanced propagation is not assessed.")
        return findings.result(self.provenance, overall(ranked))

    def _qualified(self, part: Judgement) -> Judgement:
        return replace(part, conclusion=unless_limited(part.conclusion, self.provenance))

    def _run_annexes(self) -> dict[str, Annex]:
        """Each has its results under its own key."""
        study, found = self.study, {}
        miss = 1.0 if study.system.miss_probability is None else study.system.miss_probability
        if study.scanning:
            found["scanning"] = satellite.simulate_scanning(
                study, study.scanning, self.workers, self.provenance
            )
            miss = found["scanning"].findings.results["scanning"]["miss_probability"]
        if study.capacity:
            found["capacity"] = satellite.find_capacity(
                study, study.capacity, self.workers, self.provenance
            )
        if self.mobiles:
            found["reception"] = self.mobiles.run(miss)
        found |= self._around_stations(miss)
        return {key: found[key] for key in ANNEXES if key in found}

    def _around_stations(self, miss: float) -> dict[str, Annex]:
        study, region = self.study, self.region
        annexes: dict[str, coordination.Coordination | pfd.Flux] = {}
        if study.coordination and region:
            annexes["coordination"] = coordination.Coordination(
                study, study.coordination, region, miss
            )
        if study.pfd and region and self.traffic:
            annexes["pfd"] = pfd.Flux(study, study.pfd, region, self.traffic)
        if region and annexes:
            for index in range(len(region.stations)):
                around = Surroundings(study, region, index)
                for annex in annexes.values():
                    annex.add(around)
                if region.workers.progress:
                    region.workers.progress("Stations", index + 1, len(region.stations))
        return {key: annex.finish() for key, annex in annexes.items()}

    def _begin(self, loss_settings: dict[str, str]) -> Findings:
        """Enter the settings, and give what every result has."""
        study, propagation = self.study, self.study.propagation
        settings = {"Method": f"{EDITION}, at {1000 * propagation.frequency_ghz:g} MHz"}
        settings |= loss_settings
        findings = Findings({"edition": EDITION, "model": propagation.edition})
        if self.region:
            terminal = study.terminal
            settings["MSS terminals"] = (
                f"{terminal.eirp_dbw:g} dBW e.i.r.p. at {terminal.height_m:g} m"
            )
            findings.layers["stations"] = Layer(
                features=self.region.stations, title="Land mobile base stations", kind="station"
            )
        if study.given("coordination", "reception"):
            settings["MSS terminals"] += f", {study.system.active_terminals} active"
        if study.given("reception", "capacity", "scanning"):
            settings["Band"] = (
                f"{study.system.shared_mhz:g} MHz, in land channels of "
                f"{study.land_mobile.spacing_khz:g} kHz"
            )
        self.provenance.settings = settings | {
            key: text for key, text in self.provenance.settings.items() if key != "Propagation"
        }
        return findings


def _show(value: Any) -> str:
    return f"{value:,.10g}" if isinstance(value, float) else str(value).lower()
