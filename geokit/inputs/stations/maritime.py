"""Reads a station list's maritime columns: the MMSI, the kind of station and the VHF channel."""

from typing import Any

import numpy as np

from geokit.arrays import Booleans, Floats
from geokit.inputs.itu import m585, m1084
from geokit.inputs.tables.reading import Reading
from geokit.result import Notice

# Less than half of the finest step between channels, and more than a register's rounding.
_SAME_HZ = 1000


def read_kinds(reading: Reading, wanted: bool) -> dict[str, Any]:
    """`mmsi` and `station_kind`, if the list has the first or the second is `wanted`."""
    default = reading.layout.defaults.get("station_kind")
    if not (wanted or default or reading.has("mmsi") or reading.has("maritime_channel")):
        return {}
    kinds = np.array([cell.lower() for cell in reading.words("station_kind")], object)
    columns = {"station_kind": kinds}
    if reading.has("station_kind"):
        reading.explain("station_kind", reading.header("station_kind"))
    if reading.has("mmsi"):
        columns["mmsi"] = _read_identities(reading, kinds)
    return columns


def _read_identities(reading: Reading, kinds: Any) -> Any:
    """Each MMSI in nine digits. It fills the blanks of `kinds`."""
    cells, header = reading.words("mmsi"), reading.header("mmsi")
    identities, unknown = np.array(cells, object), np.zeros(reading.count, bool)
    for row, cell in enumerate(cells):
        if not (found := m585.identify(cell)):
            unknown[row] = bool(cell)
            continue
        identities[row], kind = found
        if {m585.SIDES.get(kind), m585.SIDES.get(kinds[row])} == {"ship", "coast"}:
            reading.fault(row, f'is of the kind "{kinds[row]}", but has the MMSI of a {kind}')
        kinds[row] = kinds[row] or kind
        if sum(map(str.isdigit, cell.removesuffix(".0"))) < 9:
            reading.assume(
                Notice(
                    "mmsi-leading-zeros",
                    "An MMSI of seven or eight digits has lost its leading zeros.",
                )
            )
    if unknown.any():
        reading.warn(
            Notice(
                "mmsi-unknown-form",
                f"{header} is not an MMSI of ITU-R M.585-4 in {reading.rows(unknown)}, such as "
                f'"{cells[unknown.argmax()][:60]}", so it does not tell the kind of station there.',
            )
        )
    reading.explain("mmsi", f"{header}, as nine digits")
    reading.explain("station_kind", f"{header}, by M.585-4")
    return identities


def read_channels(
    reading: Reading, frequency_ghz: Floats, kinds: Any, has_vhf_preset: Booleans
) -> dict[str, Any]:
    """`maritime_channel`, if the list has any. It fills the blanks of `frequency_ghz`.

    Other services number their channels too, at VHF as well. So a header that does not say
    "maritime" counts only in the rows whose preset does.
    """
    if reading.has("maritime_channel"):
        quantity, cells = "maritime_channel", reading.words("maritime_channel")
    elif reading.has("channel") and has_vhf_preset.any():
        quantity, cells = "channel", list(np.where(has_vhf_preset, reading.words("channel"), ""))
        reading.used.discard(reading.index("channel"))
        reading.assume(
            Notice(
                "channel-taken-as-maritime",
                f"{reading.header('channel')} is maritime in the rows with M.489's presets.",
            )
        )
    else:
        return {}
    known = {cell: m1084.find_channel(cell) for cell in set(cells)}
    reading.refuse(
        np.array([bool(cell) and not known[cell] for cell in cells]),
        quantity,
        "is no channel of M.1084-4 (1 to 28 or 60 to 88; 1000 or 2000 more for the ship's or the "
        "coast's half of a duplex one; 100 to 400 more for a narrow one)",
    )
    numbers = np.full(reading.count, np.nan)
    for row, cell in enumerate(cells):
        if channel := known[cell]:
            numbers[row] = channel.number
            _tune(reading, row, channel, m585.SIDES.get(kinds[row]), frequency_ghz)
    _state_channels(reading, reading.header(quantity), numbers)
    labels = [f"{each:g}" if each > 0 else "" for each in numbers.tolist()]
    return {"maritime_channel": np.array(labels)}


def _tune(
    reading: Reading, row: int, channel: m1084.Channel, side: str | None, frequency_ghz: Floats
) -> None:
    role, given_hz = reading.layout.role, 1e9 * frequency_ghz[row]
    choices = {channel.ship_hz, channel.coast_hz}
    if side and role:
        ship_sends = (side == "ship") == (role == "transmitter")
        choices = {channel.ship_hz if ship_sends else channel.coast_hz}
    if not np.isnan(given_hz):
        if all(abs(given_hz - each) > _SAME_HZ for each in choices):
            right = " or ".join(f"{each / 1e6:.8g}" for each in sorted(choices))
            fault = f"has {given_hz / 1e6:.8g} MHz, but channel {channel.number} is {right} MHz"
            if side and role:
                fault += f" for a {side} {role}"
            reading.fault(row, fault)
    elif len(choices) == 1:
        frequency_ghz[row] = choices.pop() / 1e9
    elif not role:
        reading.ambiguities.append(
            'A duplex channel has two frequencies: set role to "transmitter" or "receiver".'
        )
    else:
        reading.fault(
            row,
            f"is on the duplex channel {channel.number}, and needs an MMSI, a preset or a "
            'station_kind that says "ship" or "coast"',
        )


def _state_channels(reading: Reading, header: str, numbers: Floats) -> None:
    role = reading.layout.role
    reading.explain("maritime_channel", header)
    if np.isnan(numbers).all():
        return
    reading.explain("frequency_ghz", f"the maritime channel in {header}")
    if role:
        reading.qualify("frequency_ghz", f"for a {role}")
    reading.assume(
        Notice(
            "maritime-channel-plan",
            "Maritime channels follow ITU-R M.1084-4, Annex 4. On a duplex one the coast "
            "transmits 4.6 MHz above the ship. Appendix 18 of the Radio Regulations may since "
            "have split it.",
        )
    )
    if (unpaired := np.isin(numbers % 400, m1084.UNPAIRED)).any():
        reading.warn(
            Notice(
                "maritime-channel-simplex",
                f"channels 87 and 88 are taken as simplex in {reading.rows(unpaired)}, though "
                "M.1084-4 pairs them with 161.975 and 162.025 MHz, which AIS uses.",
                "Write 1087 or 1088 to confirm that, and 2087 or 2088 for those frequencies.",
            )
        )
    if (twofold := (numbers > 400) & (numbers < 430)).any():
        reading.warn(
            Notice(
                "maritime-channel-vhf-or-hf",
                f"{header} is read as a narrow VHF channel in {reading.rows(twofold)}, though an "
                "HF channel has the same number.",
                "If it is the HF channel, give a frequency in its place.",
            )
        )
