"""What a study of coverage says of its transmitter, its statistics and its limits."""

import math
from collections.abc import Iterable
from dataclasses import replace

from geokit.analysis.level_map import QUANTITIES
from geokit.analysis.service import Service
from geokit.config.propagation import PropagationSection
from geokit.inputs.tables.vocabulary import DIPOLE_GAIN_DBI
from geokit.result import Notice, PathResult
from geokit.result.notices import as_notice, with_code
from geokit.result.phrases import say_level

# An antenna lower than this is among the trees and buildings.
_ROOFTOP_M = 10.0
_CAVEATS = {
    "location-percent-idle": (
        "Where the model gives no location variability, the level is only that for 50 % of "
        "locations."
    ),
    "itm-no-solution": "Where the model has no solution, the level is overstated.",
}


def say_threshold(service: Service, level: float) -> str:
    """A received power is also in dBm, as receivers' sensitivities are."""
    words = say_level(level, QUANTITIES[service.quantity][1])
    if service.quantity == "power_dbw":
        words += f" ({say_level(round(level + 30, 6), 'dBm')})"
    return words


def say_conditions(service: Service, propagation: PropagationSection) -> str:
    """Words that follow a level: where it is measured, and how reliably it is reached."""
    indoors = "" if propagation.building_entry_loss_db is None else "indoors, "
    height = f"{service.receiver_height_m:g} m above the ground"
    return f"{indoors}{height}, {_say_statistics(propagation)}"


def say_caveats(warnings: Iterable[str]) -> list[str]:
    """For the model's limits that make an answer's own figures too high."""
    notices = list(map(as_notice, warnings))
    return [words for code, words in _CAVEATS.items() if with_code(notices, code)]


def _say_statistics(propagation: PropagationSection) -> str:
    percents = _percents(propagation)
    said = [words for _, words in percents.values()]
    kinds = {"time_percent": "time", "location_percent": "location"}
    if lacking := [kind for key, kind in kinds.items() if key not in percents]:
        return ", ".join([*said, f"with no allowance for {' or '.join(lacking)} variability"])
    return f"{', '.join(said[:-1])} and {said[-1]}"


def enter_service(service: Service, propagation: PropagationSection) -> None:
    """The settings, assumptions and warnings that are known before a run."""
    provenance, eirp_dbw = service.site.provenance, service.eirp_dbw
    provenance.settings["Transmitter"] = (
        f"e.i.r.p. of {say_level(round(eirp_dbw, 2), 'dBW')}, which is an e.r.p. of "
        f"{say_level(round(eirp_dbw - DIPOLE_GAIN_DBI, 2), 'dBW')}"
    )
    provenance.settings["Transmitting antenna"] = _say_antenna(service)
    if service.quantity == "power_dbw":
        provenance.settings["Receivers"] += f", with {say_level(service.receiver_gain_dbi, 'dBi')}"
    provenance.assume(
        Notice(
            "coverage-noise-limited",
            "Coverage is judged by the wanted signal alone. Interference from other transmitters "
            "is not examined, and can only reduce it.",
        )
    )
    if service.antenna_name:
        words = "The antenna's gain is that towards each receiver, or towards the horizon if that "
        provenance.assume(Notice("gain-towards-horizon", words + "hides the receiver."))
    if service.site.subcells:
        words = "The worst value of a cell is its weakest signal."
        provenance.assume(Notice("coverage-weakest-in-cell", words))
    provenance.warnings += _overstatements(service, propagation)


def say_path(
    path: PathResult, budget: dict[str, float], service: Service, propagation: PropagationSection
) -> PathResult:
    """The path with its link budget, and with the level at its end in the answer."""
    service.site.provenance.warnings += _overstatements(service, propagation)
    level = budget[service.quantity]
    answer = (
        f"{path.answer} The {QUANTITIES[service.quantity][0].lower()} is at least "
        f"{say_threshold(service, math.floor(10 * level) / 10)}, "
        f"{say_conditions(service, propagation)}."
    )
    if reached := [each for each in service.thresholds if level >= each]:
        answer += f" It reaches the threshold of {say_threshold(service, reached[-1])}."
    if missed := service.thresholds[len(reached) :]:
        answer += f" It is below the threshold of {say_threshold(service, missed[0])}."
    answer = " ".join([answer, *say_caveats(path.warnings)])
    return replace(path, answer=answer, budget=budget)


def _percents(propagation: PropagationSection) -> dict[str, tuple[float, str]]:
    """Each percentage that the model heeds, by its key, with its words."""
    heeded = propagation.model_dump()
    words = {
        "time_percent": f"for {{:g}} % of {propagation.period}",
        "location_percent": "at {:g} % of locations",
        "situation_percent": "in {:g} % of situations",
    }
    return {key: (heeded[key], words[key].format(heeded[key])) for key in words if key in heeded}


def _say_antenna(service: Service) -> str:
    antenna = service.antenna
    if not service.antenna_name:
        return "the same power in every direction"
    words = service.antenna_name
    if service.is_aimed_by_file:
        words += ", pointed as in its file"
        if antenna.azimuth_deg:
            words += f", turned a further {antenna.azimuth_deg:g}°"
    elif antenna.azimuth_deg or antenna.elevation_deg or not antenna.pattern.is_omnidirectional:
        words += f", turned to {antenna.azimuth_deg:g}°"
    if antenna.elevation_deg:
        way = "down" if antenna.elevation_deg < 0 else "up"
        words += f", tilted {abs(antenna.elevation_deg):g}° {way}"
    return words


def _overstatements(service: Service, propagation: PropagationSection) -> list[Notice]:
    site, model, warnings = service.site, service.site.model, []
    for key, (percent, words) in _percents(propagation).items():
        if percent < 50:
            warnings.append(
                Notice(
                    "coverage-above-median",
                    f"The levels are reached only {words}. That suits a study of interference, "
                    "but it overstates coverage.",
                    f"Set propagation.{key} to 50 or more.",
                )
            )
    if not site.scenario.has_relief:
        warnings.append(
            Notice(
                "coverage-without-terrain",
                "No terrain is taken into account, so coverage is overstated behind hills"
                + ("." if propagation.on_terrain else " and beyond the horizon."),
                "Use real terrain, and a model such as P.1812.",
            )
        )
    has_clutter = site.scenario.terrain.clutter is not None or site.terrain.is_surface_model
    is_low = service.receiver_height_m < _ROOFTOP_M
    if propagation.on_terrain and is_low and not (has_clutter or model.has_terminal_clutter):
        warnings.append(
            Notice(
                "coverage-without-clutter",
                f"The receivers are {service.receiver_height_m:g} m high, and no trees or "
                "buildings are on the terrain. Coverage is overstated in towns and woods.",
                "Give terrain.clutter, or raise the threshold by a clutter loss.",
            )
        )
    return warnings
