"""Antenna files: makers' own, and small ones whose every direction is known."""

import numpy as np
import pytest

from geokit import InputError
from geokit.inputs.antennas.fitting import make_antenna
from tests.notices import has, only

# A beam 10° below the horizon, stronger to its right than to its left.
MSI = """NAME Panel 90°
FREQUENCY 900
GAIN 10.5 dBi
TILT ELECTRICAL
HORIZONTAL 4
0 0.0
90 4.5
180 20.0
270 12.0
VERTICAL 6
0 6.0
10 0.0
90 30.0
180 26.0
270 30.0
350 18.0
"""


def write(folder, name, text, encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def test_a_makers_msi_file(reference):
    path = reference / "antennas" / "SV460-SF2SNM_0920_00T.msi"
    antenna = make_antenna(path, frequency_ghz=0.92)
    assert antenna.files == (path,)
    assert antenna.pattern.peak_gain_dbi == pytest.approx(17.15)
    across, down = (np.loadtxt(path, skiprows=row, max_rows=360) for row in (10, 371))
    across[180, 1] = down[180, 1]  # The cuts disagree straight behind, by 2 dB.
    assert antenna.pattern.gain_dbi(across[:, 0]) == pytest.approx(17.15 - across[:, 1])
    assert antenna.pattern.gain_dbi(0, -down[:90, 0]) == pytest.approx(17.15 - down[:90, 1])
    assert "0.92" in only(
        make_antenna(path, frequency_ghz=3.5).assumptions, "antenna-other-frequency"
    )
    assert not has(antenna.assumptions, "antenna-other-frequency")


def test_one_antenna_as_radio_mobile_and_as_splat(reference):
    path = reference / "antennas" / "DB413-B.ant"
    mobile = make_antenna(path, gain_dbi=0).pattern
    gains = np.loadtxt(path)
    gains[180] = gains[360 + 270]  # The cuts disagree straight behind, by 1.5 dB.
    assert mobile.gain_dbi(np.arange(360)) == pytest.approx(gains[:360])
    splat = make_antenna(path.with_suffix(".az"), gain_dbi=0)
    assert [each.suffix for each in splat.files] == [".az", ".el"]
    # These SPLAT! files hold power ratios where fields belong, which doubles every loss. They
    # still tell up from down: there is a null 7° below the horizon, and none above.
    azimuth, elevation = [0, 0, 0, 0, 60, 200], [5, -5, 2, 10, 0, 0]
    doubled = 2 * mobile.gain_dbi(azimuth, elevation)
    assert splat.pattern.gain_dbi(azimuth, elevation) == pytest.approx(doubled, abs=0.02)
    assert mobile.gain_dbi(0, [-7, 7]) == pytest.approx([-40, -23.5])


@pytest.mark.parametrize(
    ("name", "text", "encoding"),
    [
        ("a.msi", MSI, "utf-8"),
        ("a.MSI", MSI.replace("\n", "\r\n"), "cp1252"),
        ("a.txt", MSI.lower().replace(" ", "\t"), "utf-16"),
        ("a.pln", MSI.replace(".", ","), "utf-8-sig"),
        ("a.ant", MSI.replace(" ", ","), "utf-8"),
        ("a.msi", MSI.replace("10.5 dBi", "8.35dBd"), "utf-8"),
        ("a.msi", MSI.replace("GAIN 10.5 dBi", "Gain (dBi) 10.5"), "utf-8"),
        ("a.msi", MSI.replace("90 4.5\n180 20.0\n270 12", "90 -4.5\n180 -20\n-90 -12"), "utf-8"),
    ],
)
def test_msi_as_people_save_it(tmp_path, name, text, encoding):
    pattern = make_antenna(write(tmp_path, name, text, encoding)).pattern
    found = pattern.gain_dbi([0, 0, 0, 90, 270, 180], [-10, 0, 10, -10, -10, 0])
    assert found == pytest.approx(10.5 - np.array([0, 6, 18, 4.5, 12, 26]))


def test_an_msi_gain_with_no_unit_is_in_dbd_and_says_so(tmp_path):
    path = write(tmp_path, "a.msi", MSI.replace(" dBi", ""))
    assert make_antenna(path).pattern.peak_gain_dbi == pytest.approx(12.65)
    assert "in dBd" in only(make_antenna(path).assumptions, "antenna-gain-unit")
    assert make_antenna(path, gain_dbi=10.5).pattern.gain_dbi(0, -10) == pytest.approx(10.5)


@pytest.mark.parametrize("count", [540, 541, 720])
def test_a_level_cut_under_a_tilted_beam_does_not_count_the_tilt_twice(tmp_path, count):
    elevation = np.degrees(np.arcsin(np.sin(np.radians(90 - np.arange(count - 360)))))
    gains = np.r_[np.full(360, -6.3), -np.minimum(0.7 * np.abs(elevation + 9), 30)]
    text = "\n".join(f"{gain:.2f}".replace(".", ",") for gain in gains)
    pattern = make_antenna(write(tmp_path, "a.ant", text), gain_dbi=11).pattern
    assert pattern.gain_dbi([[0], [100], [180]], [-9, 0, 5]) == pytest.approx(
        np.tile([11, 4.7, 1.2], (3, 1))
    )


def test_splat_turns_tilts_and_joins_fields(tmp_path):
    path = write(tmp_path, "a.az", "90\n0 1\n90 0.5\n180 0\n270 0.1\n")
    alone = make_antenna(path, gain_dbi=0)
    fields = 10 ** (alone.pattern.gain_dbi([90, 180, 0, 225]) / 20)
    assert fields == pytest.approx([1, 0.5, 0.1, 0.25])
    assert alone.aimed
    write(tmp_path, "a.EL", "5 180\n-10 0.1\n0 1\n10 0.5\n90 0.5\n")
    tilted = make_antenna(path, gain_dbi=0).pattern
    fields = 10 ** (tilted.gain_dbi([180, 180, 180, 0, 90], [-5, 5, -15, 5, 0]) / 20)
    assert fields == pytest.approx([0.5, 0.05, 0.25, 0.1, 1])


@pytest.mark.parametrize(
    ("text", "options", "gains"),
    [
        ("angle_deg,gain_dbi\n0,30\n90,0\n180,-10", {}, [30, 0, 0, 0]),
        ("Angle (°);Gain (dBd)\n0;27,85\n90;-2,15\n180;-9", {}, [30, 0, 0, 0]),
        ("angle_deg,gain_dbi\n-90,1\n0,9\n90,5\n180,0", {}, [9, 5, 1, 9]),
        ("Azimuth\tLoss (dB)\n0\t0\n90\t4\n180\t9\n270\t8", {"gain_dbi": 9}, [9, 5, 1, 9]),
    ],
)
def test_tables(tmp_path, text, options, gains):
    pattern = make_antenna(write(tmp_path, "a.csv", text), **options).pattern
    assert pattern.gain_dbi([0, 90, 270, 0], [0, 0, 0, 89.9999]) == pytest.approx(gains, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.msi", "", "HORIZONTAL 360"),
        ("a.msi", MSI.replace("GAIN 10.5 dBi", ""), "no peak gain. Set gain_dbi"),
        ("a.msi", MSI.replace("dBi", "dBm"), "dBi or dBd"),
        ("a.msi", MSI.replace("350 18.0", ""), "promises 6 rows, and has 5"),
        ("a.msi", MSI.replace("4.5", "4.S"), 'line 7 is "90 4.S"'),
        ("a.msi", MSI.replace("4.5", "-4.5"), "both signs"),
        ("a.msi", MSI + MSI[MSI.index("HORIZ") :], "second HORIZONTAL"),
        ("a.ant", "0\n" * 360, "Set gain_dbi"),
        ("a.ant", "0\n" * 700, "has 700"),
        ("a.ant", "3\n" * 360, "0 dB or less"),
        ("a.az", "0 1\n90 1\n180 1\n270 1", "rotation alone"),
        ("a.az", "0\n0 0\n90 -3\n180 -9\n270 -3", "field ratios"),
        ("a.az", "0\n0 1\n90 1", "must cover 360°"),
        ("a.el", "0 0\n-10 1\n90 1", "a.az"),
        ("a.csv", "angle_deg,gain\n0,30\n180,0", "says what its gains are"),
        ("a.csv", "angle_deg,gain_dbi\n0,30\n90,0", "0 to 180"),
        ("a.csv", "azimuth_deg,gain_dbi\n0,30\n90,0\n180,0", "must cover 360°"),
        ("a.csv", "azimuth_deg,elevation_deg,gain_dbi\n0,0,30", "one cut"),
        ("a.csv", "angle_deg,gain_dbi\n0,30\n180,0\n0,30\n180,5", "same angles again"),
        ("a.msi", MSI.replace("90 4.5", "0 4.5"), "0° more than once"),
        ("a.csv", "angle_deg,loss_db\n0,0\n180,-20", "loss_db must be"),
    ],
)
def test_bad_files_are_refused_by_name(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message) as caught:
        make_antenna(write(tmp_path, name, text))
    assert name in str(caught.value)


def test_a_damaged_file_is_read_or_refused_and_never_crashes(tmp_path):
    random = np.random.default_rng(3)
    refused = 0
    for index in range(300):
        letters = list(MSI)
        for place in random.integers(0, len(MSI), 2):
            letters[place] = random.choice(["", "\n", ",", "-", "9", "e", " "])
        try:
            pattern = make_antenna(write(tmp_path, f"{index}.msi", "".join(letters))).pattern
        except InputError:
            refused += 1
        else:
            assert (
                pattern.gain_dbi(np.arange(0, 360, 30), -10).max() <= pattern.peak_gain_dbi + 1e-9
            )
    assert 0 < refused < 300
