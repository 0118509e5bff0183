"""The method `M.1039`: satellite terminals and land mobile radio in one band below 1 GHz."""

from typing import Any

from geokit.config.idle_keys import warn_of_idle_keys
from geokit.config.method import Method
from geokit.errors import blame
from geokit.methods.m1039 import coordination, pfd, reception, satellite
from geokit.methods.m1039.config import ANNEXES, HEEDED_BY, MAPPED, SharingStudy
from geokit.methods.m1039.parts import Part
from geokit.methods.m1039.station_loss import Surroundings
from geokit.methods.m1039.traffic import Traffic
from geokit.result import Layer, Result
from geokit.result.builder import build_result
from geokit.scenario.region import Region
from geokit.workers import Workers

EDITION = "ITU-R M.1039-3"
_SPECTRUM = (
    "Filtered offset QPSK stands in for the terminal's spectrum, Figure 12. It was chosen to fit "
    "Table 5, and decides the pfd and the result for interstitial channels."
)
_OPTIMISM = (
    "The prescribed loss knows nothing of hills or sea. P.452 can give distances and probabilities "
    'several times as great: compare with model = "P.452".'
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
                provenance.warnings.append(
                    f"The list's {', '.join(unused)} is not assessed. Only [coordination] sets "
                    "the interference against a base station's own protection criterion."
                )
        self.region = region = Region(scenario, provenance, stations)
        region.provenance.assumptions.append(
            "Every station works in the shared band, at propagation.frequency_ghz, with the same "
            "gain in all directions."
        )
        if "frequency_ghz" in stations:
            apart_mhz = 1000 * (stations["frequency_ghz"] - study.propagation.frequency_ghz).abs()
            if len(outside := stations["name"][apart_mhz > study.system.shared_mhz]):
                region.provenance.warnings.append(
                    f'{len(outside):,} of the stations, such as "{outside.iloc[0]}", are listed at '
                    "frequencies outside the shared band, yet are studied as if within it."
                )
        for index in range(len(stations) if study.propagation.on_terrain else 1):
            Surroundings(study, region, index)  # Finds any fault in the terrain before a run.
        reach_km = study.pfd.radius_km if study.pfd else 0.0
        if table := study.reception:
            mapped_km = 0 if study.propagation.on_terrain else study.grid.radius_km
            reach_km = max(reach_km, table.reach_km + max(table.service_radius_km, mapped_km))
        if reach_km:
            self.traffic = Traffic(study, region, reach_km)
            if study.reception:
                self.mobiles = reception.Mobiles(study, study.reception, region, self.traffic)

    def _state_inputs(self) -> None:
        study, provenance = self.study, self.provenance
        chosen = study.given(*ANNEXES)
        for key in chosen:
            provenance.assumptions += _ASSUMPTIONS[key]
        if self.region and not study.propagation.on_terrain:
            provenance.warnings.append(_OPTIMISM)
        if not study.propagation.on_terrain:
            heeded = ["time_percent"] if study.given("coordination", "pfd") else []  # By (31).
            keys = [
                f"propagation.{key}"
                for key in study.propagation.entry.key_names
                if key not in heeded
            ]
            model = study.propagation.model
            provenance.warnings += warn_of_idle_keys(study, model, *keys, "terrain.clutter")
        for key in (*HEEDED_BY, *chosen):
            table = getattr(study, key)
            idle = {name for name, by in HEEDED_BY.get(key, {}).items() if not study.given(*by)}
            unset = table.model_dump(exclude=table.model_fields_set | idle, exclude_none=True)
            if unset:
                values = ", ".join(f"{name} = {_show(value)}" for name, value in unset.items())
                provenance.assumptions.append(f"By default, in [{key}]: {values}.")
        if study.given("coordination", "reception") and not study.scanning:
            miss = study.system.miss_probability
            provenance.assumptions.append(
                "The satellite does not scan for busy channels."
                if miss is None
                else f"The satellite's scan misses a busy channel with a probability of {miss:g}."
            )

    def describe(self) -> Result:
        annexes = ", ".join(ANNEXES[key] for key in self.study.given(*ANNEXES))
        count = 0 if self.region is None else len(self.region.stations)
        where = f", for {count:,} {'station' if count == 1 else 'stations'}" if count else ""
        return self._result(f"A run would apply {EDITION}, {annexes}{where}.", {})

    def run(self) -> Result:
        study, parts = self.study, {}
        miss = 1.0 if study.system.miss_probability is None else study.system.miss_probability
        if study.scanning:
            parts["scanning"] = satellite.simulate_scanning(
                study, study.scanning, self.workers, self.provenance
            )
            miss = parts["scanning"].results["miss_probability"]
        if study.capacity:
            parts["capacity"] = satellite.find_capacity(
                study, study.capacity, self.workers, self.provenance
            )
        if self.mobiles:
            parts["reception"] = self.mobiles.run(miss)
        parts |= self._round_stations(miss)
        parts = {key: parts[key] for key in ANNEXES if key in parts}
        *others, last = (part.finding for part in parts.values())
        findings = "; ".join([*others, f"and {last}" if others else last])
        way = "On terrain with P.452" if study.propagation.on_terrain else "As prescribed"
        return self._result(f"{way}, {findings}.", parts)

    def _round_stations(self, miss: float) -> dict[str, Part]:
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
        return {key: annex.part() for key, annex in annexes.items()}

    def _result(self, answer: str, parts: dict[str, Part]) -> Result:
        study, propagation = self.study, self.study.propagation
        by_model: dict[str, list[str]] = {}
        for key, part in parts.items():
            by_model.setdefault(part.model, []).append(ANNEXES[key])
        settings = {"Method": f"{EDITION}, at {1000 * propagation.frequency_ghz:g} MHz"}
        settings |= {f"Loss in {', '.join(names)}": model for model, names in by_model.items()}
        if not parts:
            settings["Propagation"] = propagation.model
        if self.region:
            terminal = study.terminal
            settings["Terminals"] = f"{terminal.eirp_dbw:g} dBW e.i.r.p. at {terminal.height_m:g} m"
        if study.given("coordination", "reception"):
            settings["Terminals"] += f", {study.system.active_terminals} active"
        if study.given("reception", "capacity", "scanning"):
            settings["Band"] = (
                f"{study.system.shared_mhz:g} MHz, in land channels of "
                f"{study.land_mobile.spacing_khz:g} kHz"
            )
        settings |= {
            key: text for key, text in self.provenance.settings.items() if key != "Propagation"
        }
        drawn: dict[str, Any] = {"rasters": {}, "layers": {}, "tables": {}, "curves": {}}
        if self.region:
            stations = Layer(features=self.region.stations, title="Base stations", kind="station")
            drawn["layers"]["stations"] = stations
        # A map opens on the first raster. On terrain, Annex 3's covers only the service areas.
        for part in list(parts.values())[:: 1 if propagation.on_terrain else -1]:
            for kind, found in drawn.items():
                found.update(getattr(part, kind))
        results: dict[str, Any] = {
            key: {"model": part.model} | part.results for key, part in parts.items()
        }
        results = {"edition": EDITION, "model": propagation.edition} | results
        self.provenance.settings = settings
        return build_result(self.provenance, answer, results, **drawn)


def _show(value: Any) -> str:
    return f"{value:,.10g}" if isinstance(value, float) else str(value).lower()
