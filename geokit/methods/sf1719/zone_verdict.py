"""The answer and the conclusion of the deterministic study."""

from typing import Any

import numpy as np

from geokit.arrays import Floats
from geokit.methods.sf1719.config import SharingStudy
from geokit.methods.sf1719.presets import LONG_TERM_DB
from geokit.methods.sf1719.terminal import Terminal
from geokit.methods.sf1719.wording import name_receivers, name_source, say_i_over_n
from geokit.result import Conclusion
from geokit.result.judgement import unless_limited, withhold_pass
from geokit.result.phrases import say_km2, say_level, some
from geokit.result.provenance import Provenance
from geokit.scenario.victims import Victims

_MOST_CRITERIA = 4
# Warnings under which a zone may be too small.
_UNDERSTATING = ("criterion-column-unused", "short-term-not-assessed")


class ZoneVerdict:
    """The words that judge the zones."""

    def __init__(
        self, study: SharingStudy, receivers: Victims, terminal: Terminal, provenance: Provenance
    ) -> None:
        self.study, self.receivers, self.terminal = study, receivers, terminal
        self.provenance, self.names = provenance, receivers.listed_names

    def answer(self, results: dict[str, Any], has_zone: bool, cut_off: bool) -> list[str]:
        terminal, receivers = f"One {self.terminal.name} terminal", name_receivers(self.names)
        criterion = f"the protection criterion of {receivers}, a {self._say_criterion()},"
        if not has_zone:
            return [f"{terminal} meets {criterion} from every place that was examined."]
        least = "at least " if cut_off else ""
        area_km2 = results["zone_area_km2"]
        area = say_km2(area_km2, at_least=cut_off) if area_km2 else "under 0.001 km²"
        sentences = [
            f"{terminal} exceeds {criterion} in a zone of {area}.",
            f"The separation distance is {least or 'up to '}{say_km(results['max_distance_km'])}.",
        ]
        if self.study.service_area is not None:
            share = f"{least}{results['lost_area_percent']:.3g} %"
            sentences.append(f"The zone covers {share} of the service area.")
        return sentences

    def conclude(self, has_zone: bool, *, is_whole: bool) -> Conclusion:
        criterion = self._say_each_criterion()
        if not has_zone:
            conclusion = Conclusion(
                verdict="compliant",
                headline="No exclusion zone required",
                criterion=criterion,
                next_step="Write the terminal's power, height and antenna into the licence.",
            )
            return unless_limited(conclusion, self.provenance)
        conclusion = Conclusion(
            verdict="restricted",
            headline="Exclusion zone required",
            criterion=criterion,
            next_step="Keep terminals on the receivers' channels out of the exclusion zone. It is "
            "for one terminal and the long term only, so study the aggregate and the short term "
            "before licensing outside it.",
        )
        if self.study.preset == "tables":
            return conclusion.left_open(
                "Repeat the study as the text of SF.1719 states it before any licence is given."
            )
        if not is_whole:
            return conclusion.left_open(
                "Repeat the study with a larger calculation radius before the zone is fixed."
            )
        # A zone in free space errs on the safe side. One by diffraction alone does not.
        by_model = ["no-time-statistics"] if self.study.propagation.on_terrain else []
        return withhold_pass(conclusion, "", self.provenance.warnings, *_UNDERSTATING, *by_model)[0]

    def _say_criterion(self) -> str:
        receivers = self.receivers
        preset_dbw = receivers["preset_threshold_dbw"]
        standard_dbw = np.where(
            np.isnan(preset_dbw), receivers.noise_dbw + LONG_TERM_DB, preset_dbw
        )
        source = name_source(np.isclose(receivers.limits_dbw[0], standard_dbw), "Table 1 and §4")
        return f"long-term {say_i_over_n(criteria_db(self.receivers))} ({source})"

    def _say_each_criterion(self) -> str:
        """A range is no limit, so a few different values are given with their receivers."""
        criterion, levels_db = self._say_criterion(), criteria_db(self.receivers).round(1)
        if not 1 < len(values_db := np.unique(levels_db)) <= _MOST_CRITERIA:
            return criterion
        names = np.asarray(self.names)
        each = [f"{say_level(at, 'dB')} at {some(names[levels_db == at], 4)}" for at in values_db]
        return f"{criterion}: {'; '.join(each)}"


def criteria_db(receivers: Victims) -> Floats:
    """Each receiver's threshold, as an I/N."""
    return receivers.limits_dbw[0] - receivers.noise_dbw


def say_km(distance_km: float) -> str:
    return f"{distance_km:,.1f} km" if distance_km >= 1 else f"{1000 * distance_km:.0f} m"
