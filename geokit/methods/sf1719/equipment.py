"""A receiver's equipment, from its row, its preset and its section, as a row of `Victims`."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from geokit.antennas import M2101, Pattern
from geokit.config.validation import check_tables
from geokit.errors import InputError, require_range
from geokit.inputs.antennas.names import KEYS
from geokit.inputs.tables.layout import ELECTRICAL_DOWNTILT
from geokit.interference.budget import noise_dbw, noise_from_figure_dbw
from geokit.methods.sf1719.config import ReceiverSection
from geokit.methods.sf1719.presets import RECEIVERS
from geokit.propagation.model import check_height
from geokit.scenario.listed_antennas import ListedAntenna

NOISE_KEYS = ("noise_dbw", "noise_figure_db", "threshold_dbw")
TEMPERATURE = "noise_temperature_k"
_ANTENNA_KEYS = ("gain_dbi", "diameter_m", "azimuth_deg", "elevation_deg")
_SECTION_COLUMNS = ("preset", "bandwidth_mhz", *_ANTENNA_KEYS, *NOISE_KEYS)


def equip(section: ReceiverSection, row: dict[str, Any], folder: Path = Path()) -> dict[str, Any]:
    """The row, filled. Its own values come first, then its preset, the section, and its preset.

    `threshold_dbw` is there only if the user gave it. A preset's is `preset_threshold_dbw`.
    """
    cells = {key: row[key] for key in _SECTION_COLUMNS if key in row}
    own = check_tables(ReceiverSection, cells, folder)
    check_height("height_m", row["height_m"])
    require_range("frequency_ghz", row["frequency_ghz"], 1, 50)
    sections = [own] if own.preset else [section, own]
    keys = dict(RECEIVERS.get(sections[0].preset or "", {}))
    for each in sections:
        keys = _overlay(keys, each)
    if TEMPERATURE in row and not own.given("noise_dbw", "noise_figure_db"):
        require_keys(keys, "bandwidth_mhz")
        thermal_dbw = float(noise_dbw(row[TEMPERATURE], keys["bandwidth_mhz"]))
        keys = _overlay(keys, own.model_copy(update={"noise_dbw": thermal_dbw}))
    require_keys(keys, "bandwidth_mhz", "noise_dbw")
    is_stated = any(each.given("threshold_dbw") for each in sections)
    threshold_column = "threshold_dbw" if is_stated else "preset_threshold_dbw"
    antenna = _antenna(row, keys, sections[0], own, folder)
    return {
        **row,
        **_pointing(antenna, section, own),
        "pattern": None if antenna.source is None else antenna,
        "gain_dbi": antenna.gain_dbi,
        "bandwidth_mhz": keys["bandwidth_mhz"],
        "noise_dbw": keys["noise_dbw"],
        threshold_column: keys.get("threshold_dbw"),
    }


def require_keys(keys: dict[str, Any], *names: str) -> None:
    for name in names:
        if keys.get(name) is None:
            other = "noise_figure_db, " if name == "noise_dbw" else ""
            raise InputError(f"{name} is missing. Give it, {other}or a preset.")


def _overlay(keys: dict[str, Any], section: ReceiverSection) -> dict[str, Any]:
    """Inherited noise follows a new bandwidth, and an inherited threshold follows the noise."""
    given = section.given("pattern", "gain_dbi", "bandwidth_mhz", *NOISE_KEYS)
    new = keys | {key: getattr(section, key) for key in given}
    if section.noise_dbw is not None:
        new.pop("noise_figure_db", None)
    elif "noise_figure_db" in new and "bandwidth_mhz" in new:
        new["noise_dbw"] = float(
            noise_from_figure_dbw(new["noise_figure_db"], new["bandwidth_mhz"])
        )
    elif {"noise_dbw", "bandwidth_mhz"} <= keys.keys():
        new["noise_dbw"] += 10 * math.log10(new["bandwidth_mhz"] / keys["bandwidth_mhz"])
    if section.threshold_dbw is None and {"noise_dbw", "threshold_dbw"} <= keys.keys():
        new["threshold_dbw"] += new["noise_dbw"] - keys["noise_dbw"]
    return new


def _antenna(
    row: dict[str, Any],
    keys: dict[str, Any],
    base: ReceiverSection,
    own: ReceiverSection,
    folder: Path,
) -> ListedAntenna:
    """`base` is the section that the row's `own` cells are laid over."""
    source = row.get("pattern", keys.get("pattern"))
    if source is None and keys.get("gain_dbi") is None:
        raise InputError('pattern is missing. Give it, such as "F.699", or a preset.')
    shape = {} if "pattern" in row else {key: getattr(base, key) for key in base.given(*KEYS)}
    shape.pop("gain_dbi", None)
    if own.diameter_m is not None:
        shape.pop("diameter_m", None)
    is_stated = bool(own.given("gain_dbi") or (own.diameter_m is None and base.given("gain_dbi")))
    gain_dbi = keys.get("gain_dbi")
    if isinstance(source, Pattern) and source.peak_gain_dbi == 0:
        # A list's columns by bearing are losses under the gain. A section's object is whole.
        if "pattern" in row:
            require_keys(keys, "gain_dbi")
            is_stated = True
        else:
            gain_dbi = None
    listed = ListedAntenna(
        source=source,
        folder=folder,
        frequency_ghz=row["frequency_ghz"],
        gain_dbi=math.nan if gain_dbi is None else gain_dbi,
        diameter_m=math.nan if own.diameter_m is None else own.diameter_m,
        electrical_downtilt_deg=row.get(ELECTRICAL_DOWNTILT, math.nan),
        steered=False,
        keys=shape,
        inherits_gain=not is_stated,
    )
    if ELECTRICAL_DOWNTILT in row and isinstance(array := listed.fit()[0].pattern, M2101):
        # A tilt does not hold a beam that is free to follow each terminal.
        return replace(listed, steered="beam_azimuth_deg" not in listed.stated_beam_keys(array))
    return listed


def _pointing(
    listed: ListedAntenna, section: ReceiverSection, own: ReceiverSection
) -> dict[str, float]:
    """The section points even a row that has a preset of its own."""
    azimuth_deg = section.azimuth_deg if own.azimuth_deg is None else own.azimuth_deg
    tilted = [each for each in (own, section) if each.given("elevation_deg", "downtilt_deg")]
    elevation_deg = tilted[0].pointing_elevation_deg if tilted else None
    antenna, _ = listed.fit()
    if antenna.aimed and (azimuth_deg or elevation_deg):
        raise InputError(f"{antenna.name} already points the antenna. Remove one of the pointings.")
    return {
        "azimuth_deg": math.nan if azimuth_deg is None else azimuth_deg % 360,
        "elevation_deg": math.nan if elevation_deg is None else elevation_deg,
    }
