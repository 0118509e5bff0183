"""The method `M.1652`: RLAN devices with DFS around a 5 GHz radar, by ITU-R M.1652-0."""

from dataclasses import replace

from geokit.config.method import Method
from geokit.errors import blame
from geokit.inputs.itu import m1638 as radars
from geokit.interference.itu.m1652.link import EDITION, Link
from geokit.methods.m1652.areas import Areas
from geokit.methods.m1652.config import RadarStudy
from geokit.methods.m1652.detection import Detection
from geokit.methods.m1652.devices import Devices
from geokit.result import Conclusion, Notice, Result
from geokit.result.builder import Findings, build_result
from geokit.result.judgement import Judgement, overall, withhold_pass, worst_first
from geokit.result.phrases import say_level, span
from geokit.workers import Workers

# That of M.1638.
_BAND_MHZ = (5250, 5850)
_RADAR_STATUS = {"not-compliant": "fails", "compliant": "passes", "not-assessed": "not assessed"}


class RadarSharing(Method):
    study_type = RadarStudy

    def __init__(self, study: RadarStudy, workers: Workers) -> None:
        self.study, radar = study, study.radar
        self.site = site = study.make_site(workers, may_float=radar.moves)
        site.check_heights(study.device.height_m)
        with blame("radar"):
            gain_dbi = radar.value("gain_dbi")
            pattern = radar.steered(site.frequency_ghz, site.provenance, gain_dbi=gain_dbi).pattern
        self.link = Link(
            peak_power_kw=radar.value("peak_power_kw"),
            gain_dbi=pattern.peak_gain_dbi,
            if_bandwidth_mhz=radar.value("if_bandwidth_mhz"),
            noise_figure_db=radar.value("noise_figure_db"),
            i_over_n_db=radar.max_i_over_n_db,
            device_bandwidth_mhz=study.device.bandwidth_mhz,
        )
        self._state_radar()
        self.areas = Areas(study, site, self.link, pattern)
        self.detection = Detection(study, site)
        self.devices = study.aggregate and Devices(study, study.aggregate, site, self.link, pattern)

    def describe(self) -> Result:
        height, width = self.site.grid.shape
        work = [
            f"map one device's I/N and its detection of the radar, on {width:,} × {height:,} cells"
        ]
        if self.detection.pulses:
            work.append("find its probability of detecting the pulses")
        if section := self.study.aggregate:
            work.append(
                f"aggregate {section.devices:,} devices in each of {section.trials:,} trials"
            )
        return build_result(self.site.provenance, f"A run would {'; '.join(work)}.", {})

    def run(self) -> Result:
        findings = Findings(results={"edition": EDITION, "model": self.site.model.edition})
        criterion = self._say_criterion()
        parts = [self.areas.add_to(findings, criterion)]
        probability = self.detection.add_to(findings)
        if self.detection.out_of_range:
            parts.append(
                _not_assessed(
                    criterion,
                    "Detection is not assessed, since the pulses are outside the range of Annex 2.",
                    "Confirm by test that the devices detect this radar's pulses.",
                )
            )
        if self.devices:
            parts.append(self.devices.add_to(findings, probability, criterion))
        else:
            parts.append(
                _not_assessed(
                    criterion,
                    "The aggregate of many devices is not assessed.",
                    "Add [aggregate] to the study, and run it again.",
                )
            )
        findings.sentences = [part.finding for part in worst_first(parts)]
        findings.sentences.append(f"The protection criterion is an {criterion}.")
        site, warnings = self.site.provenance.layers["site"], self.site.provenance.warnings
        conclusion, answer = withhold_pass(
            overall(parts), " ".join(findings.sentences), warnings, "frequency-out-of-band"
        )
        findings.sentences = [answer]
        findings.layers["site"] = replace(
            site,
            features=site.features.assign(verdict=_RADAR_STATUS[conclusion.verdict]),
            title="Radar (victim)",
            class_column="verdict",
        )
        return findings.result(self.site.provenance, conclusion)

    def _say_criterion(self) -> str:
        is_standard = self.link.i_over_n_db == radars.CRITERION_I_OVER_N_DB
        source = f"{EDITION}, Annex 5" if is_standard else "set in the study"
        return f"I/N of {say_level(self.link.i_over_n_db, 'dB')} at the radar ({source})"

    def _state_radar(self) -> None:
        site, link, section = self.site, self.link, self.study.radar
        preset = radars.RADARS.get(section.preset or "")
        site.provenance.settings["Radar"] = (
            f"{f'{preset.name}: ' if preset else ''}{link.peak_power_kw:g} kW peak, "
            f"{link.gain_dbi:g} dBi, {link.if_bandwidth_mhz:g} MHz, noise figure "
            f"{link.noise_figure_db:g} dB"
        )
        site.provenance.assumptions += [
            Notice(
                "method-edition",
                f"The method is that of {EDITION}, as in the 2008 Radio Regulations. A later "
                "edition may be in force.",
            ),
            Notice(
                "m1652-co-channel",
                "Devices are co-channel and co-polar with the radar, and have a flat spectrum. "
                "The radar's noise is that of its noise figure at 290 K.",
            ),
        ]
        if preset:
            site.provenance.assume(
                Notice(
                    "m1652-radar-preset",
                    f"Radar parameters that the study does not give are from {radars.EDITION}.",
                )
            )
            if preset.choices:
                site.provenance.assume(preset.choices)
        low_mhz, high_mhz = preset.band_mhz if preset else _BAND_MHZ
        if not low_mhz <= round(1000 * site.frequency_ghz, 6) <= high_mhz:
            radars_work = f"radar {preset.name} operates" if preset else "these radars operate"
            site.provenance.warn(
                Notice(
                    "frequency-out-of-band",
                    f"The study is at {site.frequency_ghz:g} GHz, but {radars_work} at "
                    f"{span([low_mhz, high_mhz])} MHz.",
                    "Check propagation.frequency_ghz.",
                )
            )
        # Statistics of time over terrain come from paths between stations on the ground.
        propagation = site.scenario.propagation
        terrestrial = propagation.on_terrain and propagation.percent is not None
        if terrestrial and section.value("platform") == "airborne":
            site.provenance.warn(
                Notice(
                    "terrestrial-model-for-aircraft",
                    f"{propagation.name} is for stations on the ground, and not for an aircraft.",
                )
            )


def _not_assessed(criterion: str, finding: str, next_step: str) -> Judgement:
    conclusion = Conclusion(verdict="not-assessed", criterion=criterion, next_step=next_step)
    return Judgement(conclusion, finding)
