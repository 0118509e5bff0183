"""Channels, identities and presets, against the figures that their Recommendations print."""

from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from geokit import InputError
from geokit.cli import main
from geokit.inputs import inspect_stations
from geokit.inputs.itu.m585 import identify
from geokit.inputs.itu.m1084 import find_channel
from geokit.inputs.stations.presets import PRESETS, preset_named
from tests.notices import has, only


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(headers, *rows, **settings):
    lines = [f"lat,lon,{headers}", *(f"41,9,{row}" for row in rows)]
    Path("list.csv").write_text("\n".join(lines))
    return inspect_stations("list.csv", **settings)


def megahertz(*table, **settings):
    return list((1000 * read(*table, **settings).stations["frequency_ghz"]).round(6))


@pytest.mark.parametrize(
    ("cell", "ship_mhz", "coast_mhz"),
    [
        ("60", 156.025, 160.625),
        ("260", 156.0375, 160.6375),
        ("01", 156.050, 160.650),
        ("06", 156.300, 156.300),
        ("206", 156.3125, 160.9125),
        ("07", 156.350, 160.950),
        ("207", 156.3625, 160.9625),
        ("67", 156.375, 156.375),
        ("208", 156.4125, 156.4125),
        ("160", 156.03125, 160.63125),
        ("360", 156.04375, 160.64375),
        ("101", 156.05625, 160.65625),
        ("301", 156.06875, 160.66875),
        ("1060", 156.025, 156.025),
        ("2060", 160.625, 160.625),
        ("460", 156.025, 160.625),
        ("70", 156.525, 156.525),  # M.489-2 prints this one.
        ("Ch 16", 156.800, 156.800),
        ("77.0", 156.875, 156.875),
        ("18", 156.900, 161.500),
        ("2087", 161.975, 161.975),
    ],
)
def test_channels_of_m1084(cell, ship_mhz, coast_mhz):
    channel = find_channel(cell)
    assert (channel.ship_hz, channel.coast_hz) == (round(ship_mhz * 1e6), round(coast_mhz * 1e6))


def test_the_channels_fill_the_band_and_the_right_ones_are_simplex():
    plain = [each for number in range(100) if (each := find_channel(str(number)))]
    assert sorted(each.ship_hz for each in plain) == list(range(156_025_000, 157_425_001, 25_000))
    simplex = {each.number for each in plain if each.ship_hz == each.coast_hz}
    assert simplex == {6, *range(8, 18), *range(67, 78), 87, 88}


@pytest.mark.parametrize("cell", ["0", "29", "31", "89", "288", "516", "2016", "22A", "16.5", "-6"])
def test_other_numbers_are_refused(cell):
    with pytest.raises(InputError, match=r"row 2 .* is no channel of M\.1084"):
        read("maritime_channel", cell)


def test_side_and_role_choose_the_half_of_a_duplex_channel():
    table = "Marine channel,MMSI,Station kind", "26,2470001,", "26,247000001,", "26,,Coast", "16,,"
    assert megahertz(*table, role="transmitter") == [161.9, 157.3, 161.9, 156.8]
    assert megahertz(*table, role="receiver") == [157.3, 161.9, 157.3, 156.8]
    with pytest.raises(InputError, match="set role"):
        read(*table)
    with pytest.raises(InputError, match="row 2 is on the duplex channel 26"):
        read("maritime_channel,mmsi", "26,992471001", role="receiver")
    ships = {"role": "receiver", "defaults": {"station_kind": "ship"}}
    assert megahertz("maritime_channel", "26", **ships) == [161.9]


def test_a_frequency_must_agree_with_its_channel():
    table = "maritime_channel,frequency_mhz,station_kind", "26,161.9,coast", ",450,"
    assert megahertz(*table) == megahertz(*table, role="transmitter") == [161.9, 450]
    with pytest.raises(InputError, match=r"channel 26 is 157\.3 MHz for a coast receiver"):
        read(*table, role="receiver")


@pytest.mark.parametrize("header", ["Channel", "VHF channel", "Kanal"])
def test_another_registers_channel_is_not_maritime(header):
    listed = read(f"{header},mmsi", "12,2470001")
    assert listed.stations["frequency_ghz"].isna().all()
    assert listed.stations[header][0] == "12"
    assert header in only(listed.warnings, "channel-unread")
    assert not read(f"{header},frequency_mhz", "12,226.5").warnings
    assert megahertz(header, "12", columns={"maritime_channel": header}) == [156.6]
    mixed = megahertz(f"{header},preset", "12,M.489 ship", "12,", "12,M.1174 25 kHz")
    assert mixed == pytest.approx([156.6, np.nan, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("87,", "maritime-channel-simplex"),
        ("421,", "maritime-channel-vhf-or-hf"),
        ("216,M.489 ship", "preset-bandwidth-too-wide"),
        ("16,M.1174 25", "preset-out-of-band"),
    ],
)
def test_doubtful_channels_are_warned_of(row, code):
    settings = {"role": "receiver", "defaults": {"station_kind": "ship"}}
    [warning] = read("maritime_channel,preset", row, **settings).warnings
    assert warning.code == code


@pytest.mark.parametrize(
    ("cell", "digits", "kind"),
    [
        ("247123456", "247123456", "ship"),
        ("247,123,000", "247123000", "ship"),
        ("024712345", "024712345", "ship group"),
        ("24712345", "024712345", "ship group"),
        ("002471234", "002471234", "coast"),
        ("2471234", "002471234", "coast"),
        ("2471230.0", "002471230", "coast"),
        ("'00 247 1234", "002471234", "coast"),
        ("2470000", "002470000", "coast group"),
        ("009990000", "009990000", "coast group"),
        ("111247501", "111247501", "aircraft"),
        ("111247000", "111247000", "aircraft group"),
        ("992476001", "992476001", "aid to navigation"),
        ("982470001", "982470001", "ship's craft"),
    ],
)
def test_identities_of_m585(cell, digits, kind):
    assert identify(cell) == (digits, kind)


@pytest.mark.parametrize("cell", ["2.47E+08", "247123", "2471234560", "970123456", "0", "247.000"])
def test_an_identity_of_no_known_form_tells_nothing(cell):
    listed = read("mmsi", cell)
    assert listed.stations["station_kind"].isna().all()
    assert cell in only(listed.warnings, "mmsi-unknown-form")


def test_transmitters_have_the_printed_powers():
    names = "M.489 coast", "M.489 ship", "M.489 ship low power", "M.1174 25 kHz", "M.1174 12.5 kHz"
    rows = (f"{name},3,1" for name in names)
    found = read("preset,gain_dbi,feeder_loss_db", *rows, role="transmitter").stations
    watts = 10 ** ((found["eirp_dbw"] - [2, 2, 2, 2.15, 2.15]) / 10)
    assert list(watts) == pytest.approx([50, 25, 1, 2, 2])
    assert list(1000 * found["bandwidth_mhz"]) == pytest.approx([16, 16, 16, 16, 10.1])


def test_what_a_text_lacks_stays_blank():
    listed = read("preset", "M.690 121.5 MHz", "M.690 243 MHz", "M.489 ship", "M.1638 A")
    found = listed.stations
    assert list(found["frequency_ghz"][:2]) == [0.1215, 0.243]
    assert list(found["polarization"][:3]) == ["V"] * 3
    assert found["eirp_dbw"][:3].isna().all()
    assert found["bandwidth_mhz"][[0, 1, 3]].isna().all()
    assert "noise_dbw" not in found
    assert has(listed.warnings, "preset-without-gain")


def test_a_cell_comes_before_its_preset_then_the_defaults_then_the_default_preset():
    defaults = {"preset": "M.489 ship", "gain_dbi": 3, "bandwidth_mhz": 0.025}
    rows = "M.1638 K,40,,", "M.1638 K,,,", "M.1638 K,,10,", ",,,", ",,,7"
    table = "preset,gain_dbi,tx_power_dbw,eirp_dbw", *rows
    found = read(*table, defaults=defaults, role="transmitter").stations
    assert list(found["gain_dbi"]) == [40, 38.3, 38.3, 3, 3]
    assert list(found["bandwidth_mhz"]) == [4, 4, 4, 0.025, 0.025]
    assert list(found["eirp_dbw"]) == pytest.approx([93.98, 92.28, 48.3, 16.98, 7], abs=0.005)


def test_another_methods_presets_are_carried_through():
    listed = read("preset", "SUB B")
    assert (listed.stations["preset"][0], listed.warnings) == ("SUB B", [])
    with pytest.raises(InputError, match="is not known"):
        read("preset", "SUB B", role="receiver")


def test_a_preset_does_not_hide_a_power_that_was_not_read():
    with pytest.raises(InputError, match="does not say which power"):
        read("preset,power_w", "M.1174 25 kHz,1")
    assert "Peak power" in only(
        read("preset,Peak power", "M.1174 25 kHz,1").warnings, "column-unread"
    )


def test_a_noise_comes_from_the_sensitivity_only_with_the_users_ratio():
    headers = "preset,Protection ratio (dB),Noise figure (dB)"
    listed = read(headers, "M.489 ship,8,", "M.489 ship,,", "M.489 ship,8,9", role="receiver")
    found = listed.stations
    # 1 µV across 50 Ω is the well-known -107 dBm.
    assert list(found["sensitivity_dbw"]) == pytest.approx([-137] * 3, abs=0.02)
    assert list(found["noise_dbw"]) == pytest.approx([-145, np.nan, np.nan], abs=0.02, nan_ok=True)
    assert list(found["long_term_max_i_over_n_db"].fillna(99)) == [0, 99, 99]
    assert "50 Ω" in only(listed.assumptions, "preset-values")
    assert has(listed.assumptions, "noise-from-sensitivity")
    assert "0 dB" in only(listed.assumptions, "criterion-from-protection-ratio")


def test_each_preset_is_known_by_its_name_and_by_our_edition_alone():
    assert all(preset_named(name.lower()) == name for name in PRESETS)
    assert preset_named("ITU-R M.489-2 Coast station") == "M.489 coast"
    assert preset_named("M.1638-0 radar A") == "M.1638 A"
    assert preset_named("M.1638-1 A") is None


@pytest.mark.parametrize(
    ("table", "settings", "words"),
    [
        (("preset", "M.489 cost"), {}, 'Did you mean "M.489 coast"'),
        (("preset", "M.489"), {}, "needs an MMSI"),
        (("preset,mmsi", "M.489 coast,247000001"), {}, "is a ship station"),
        (("station_kind,mmsi", "ship,2470001"), {}, "has the MMSI of a coast"),
        (("preset", "M.690 243"), {"role": "receiver"}, "only transmits"),
        (("preset,protection_ratio_db", "M.489 ship,-8"), {}, "not a number from 0 to 100"),
        (("height_m", "3"), {"defaults": {"protection_ratio_db": 8}}, "has no effect"),
        (("height_m", "3"), {"defaults": {"preset": "M.1174"}}, "defaults.preset"),
    ],
)
def test_mistakes_are_named(table, settings, words):
    with pytest.raises(InputError, match=words):
        read(*table, **settings)


def test_the_command_shows_it_all_and_writes_what_it_reads_back():
    table = "preset,mmsi,maritime_channel,gain_dbi", "M.489,2470001,26,3", ",,,"
    stations = read(*table, role="transmitter").stations
    words = ["stations", "list.csv", "--set", "role=transmitter", "--out", "out.geojson"]
    shown = " ".join(CliRunner().invoke(main, words).stdout.split())
    for part in ("mmsi 002470001", "station_kind coast", "frequency_ghz 0.1619", "limit of 50 W"):
        assert part in shown
    again = inspect_stations("out.geojson", role="transmitter").stations
    for column in ("preset", "mmsi", "maritime_channel", "frequency_ghz", "eirp_dbw"):
        assert again[column][0] == pytest.approx(stations[column][0])
