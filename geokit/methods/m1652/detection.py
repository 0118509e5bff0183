"""Annex 4 in a study: the probability that a busy device detects the radar."""

from functools import partial

import numpy as np
import pandas as pd

from geokit.errors import InputError
from geokit.interference.itu.m1652 import detection
from geokit.interference.monte_carlo import Sampling
from geokit.methods.m1652.config import LONGEST_DWELL_MS, DetectionSection, RadarStudy
from geokit.result import Curve, Notice, Series
from geokit.result.builder import Findings
from geokit.scenario.site import Site

_SAMPLING = Sampling(batch_samples=detection.BATCH_PASSES, max_batches=20)
_SWEEPS = np.arange(1, 11)


class Detection:
    """The simulation of Annex 4. `pulses` is None if neither the study nor Annex 4 gives them."""

    def __init__(self, study: RadarStudy, site: Site) -> None:
        self._seed, self._site, section = study.seed, site, study.detection
        self.pulses = (
            _read(section) if section else detection.BASELINES.get(study.radar.preset or "")
        )
        self.out_of_range = section is not None and not (
            1 <= section.pulse_width_us <= 20 and 200 <= section.pulses_per_s <= 4000
        )
        if not (pulses := self.pulses):
            return
        site.provenance.settings["Pulses"] = (
            f"{pulses.pulse_width_us:g} µs, {pulses.pulses_per_s:g} a second, for "
            f"{pulses.dwell_ms:.4g} ms in each sweep{'' if section else ', as in Annex 4'}"
        )
        site.provenance.assume(
            Notice(
                "m1652-detection-rule",
                "One whole pulse in a gap between packets is a detection. Annex 4's gaps are read "
                "as microseconds, and a packet lasts 8 × size / rate. The maps show where the "
                "pulses are strong enough, whatever this probability.",
            )
        )
        if self.out_of_range:
            site.provenance.warn(
                Notice(
                    "m1652-pulses-out-of-range",
                    "The device of Annex 2 recognises only radar pulses of 1 to 20 µs, at 200 to "
                    "4,000 a second. It may ignore this radar's pulses, however strong they are.",
                )
            )

    def add_to(self, findings: Findings) -> float | None:
        """Returns the probability for one sweep."""
        if not self.pulses:
            return None
        simulate = partial(self.pulses.count_detections, self._seed)
        counts = _SAMPLING.run_all(simulate, self._site.workers, "Detection")
        found = _SAMPLING.estimate(counts)
        ends = {"": found.percent, "low_": found.low_percent, "high_": found.high_percent}
        columns = {
            f"detection_{end}percent": (100 * detection.after_sweeps(one / 100, _SWEEPS)).round(4)
            for end, one in ends.items()
        }
        findings.results |= {key: float(values[0]) for key, values in columns.items()}
        findings.tables["detection"] = pd.DataFrame({"sweeps": _SWEEPS, **columns})
        y, low, high = columns.values()
        name = "Estimate, with its 95 % interval"
        findings.curves["detection"] = Curve(
            title="Probability that a busy device detects the radar",
            x_label="Sweeps of the beam",
            y_label="Detected at least once (%)",
            series=[Series(name=name, x=_SWEEPS.astype(float), y=y, low=low, high=high)],
            points=True,
        )
        return found.percent / 100


def _read(section: DetectionSection) -> detection.Pulses:
    dwell_ms = section.dwell_ms or detection.dwell_time_ms(
        section.beamwidth_deg or 0, section.scan_deg_per_s or 1
    )
    if dwell_ms > LONGEST_DWELL_MS:
        raise InputError(
            f"detection: the beam takes {dwell_ms:,.0f} ms to pass, and the limit is "
            f"{LONGEST_DWELL_MS:,.0f}. Give that as dwell_ms, for a lower bound."
        )
    return detection.Pulses(section.pulse_width_us, section.pulses_per_s, dwell_ms)
