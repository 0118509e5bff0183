"""Triggers in words, and what a border check says of its own rules."""

import numpy as np

from geokit.analysis.border_check import BorderCheck
from geokit.analysis.level_map import QUANTITIES
from geokit.analysis.mast_search import EXACT_WITHIN_DB
from geokit.analysis.triggers import Trigger, TriggerScope, Values
from geokit.findings.wording import FROM_STUDY, say_limit
from geokit.methods.border.config import PRESET, PRESET_BANDWIDTH_MHZ, BorderStudy
from geokit.result import Notice
from geokit.result.phrases import some
from geokit.result.provenance import Provenance
from geokit.scenario.interferers import Interferers

_MOST_TRIGGERS, _MOST_VALUES = 4, 12
WIDER_ADVICE = (
    f"{PRESET} has levels for channels up to {1000 * PRESET_BANDWIDTH_MHZ:g} kHz wide. For a wider "
    "one, add a [[trigger]] with the agreement's field_dbuv_per_m, bandwidth_mhz and height_m."
)


def say_level_of(trigger: Trigger) -> str:
    measurement = trigger.measurement
    return say_limit(trigger.level, QUANTITIES[measurement.quantity][1]) + measurement.band


def say_trigger(trigger: Trigger) -> str:
    line = f"{trigger.inside_km:g} km inside" if trigger.inside_km else "at the border"
    if trigger.neighbours:
        line += f"{'' if trigger.inside_km else ' of'} {' or '.join(trigger.neighbours)}"
    parts = [say_level_of(trigger), f"{trigger.measurement.height_m:g} m high", line]
    if np.isfinite(trigger.band_mhz[1]):
        parts.append("for {:g} to {:g} MHz".format(*trigger.band_mhz))
    parts += _say_values("where", trigger.where) + _say_values("unless", trigger.unless)
    if trigger.sums_site:
        parts.append("for the sum of a site")
    return ", ".join(parts)


def say_criterion(triggers: list[Trigger], time: str) -> str:
    sources = " and ".join(dict.fromkeys(each.source or FROM_STUDY for each in triggers))
    levels = some([say_trigger(each) for each in triggers], _MOST_TRIGGERS, "; ")
    return f"Trigger level{'s' if len(triggers) > 1 else ''}{time} ({sources}): {levels}"


def _say_values(word: str, values: Values) -> list[str]:
    clauses = []
    for header, listed in values.items():
        texts = [each if isinstance(each, str) else f"{each:.15g}" for each in listed]
        clauses.append(f"{word} {header} is {some(texts, _MOST_VALUES, ' or ')}")
    return clauses


def state_triggers(
    study: BorderStudy,
    triggers: list[Trigger],
    scope: TriggerScope,
    transmitters: Interferers,
    provenance: Provenance,
) -> None:
    for index, trigger in enumerate(triggers):
        if scope.applies[index].any():
            provenance.settings[f"Trigger {index + 1}"] = say_trigger(trigger)
        elif not trigger.source:
            provenance.warn(
                Notice(
                    "trigger-unused",
                    f"This trigger level applies to no transmitter: {say_trigger(trigger)}.",
                    "Check its band_mhz, where and unless.",
                )
            )
    if any(each.source for each in triggers):
        provenance.warn(
            Notice(
                "preset-second-hand",
                f"The levels of {PRESET} Annex 1 are from a secondary source. They must be checked "
                "against the agreement in force.",
            )
        )
    if (too_wide := scope.is_too_wide.any(axis=0) & ~scope.covered()).any():
        words = f"The channels of {some(transmitters.names[too_wide])} are too wide for {PRESET}."
        provenance.warn(Notice("channel-wider-than-preset", words, WIDER_ADVICE))
    provenance.assume(
        Notice(
            "trigger-on-lines",
            "Each trigger level holds on its own line, and not on the land beyond it. A "
            "neighbour's border is its whole outline, with its coast.",
        )
    )
    if study.sums_sites:
        provenance.assume(
            Notice(
                "site-sum",
                f"Transmitters within {study.borders.site_radius_m:g} m of one another are one "
                "site. Its sum has those that the trigger applies to and whose channels share a "
                "reference bandwidth. A reduction or a downtilt is for each of them at once.",
            )
        )


def state_bound(check: BorderCheck, provenance: Provenance) -> None:
    ground = "over level ground"
    if check.highest_ground_m:
        ground = f"over any ground up to {check.highest_ground_m:,.0f} m above the sea"
    provenance.assume(
        Notice(
            "border-bound",
            "Each worst point is found on exact paths. A part of a line is left out only if the "
            f"propagation model keeps it {EXACT_WITHIN_DB:g} dB under the trigger level {ground}.",
        )
    )
