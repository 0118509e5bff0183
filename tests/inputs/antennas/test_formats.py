"""NSMA, Atoll and PAFX files, the choice among their patterns, and the gain between cuts."""

import json
import zipfile

import numpy as np
import pytest

import geokit
from geokit import InputError
from geokit.antennas import F699, Tabulated
from geokit.config.station_list import StationSection
from geokit.config.validation import check_tables
from geokit.inputs import make_antenna
from geokit.result.provenance import Provenance
from tests.notices import has, only
from tests.support import ZONE_STUDY, changed

HEAD = """REVNUM:,NSMA WG16.99.050
MODNUM:,DISH-18
LOWFRQ:,17700
HGHFRQ:,19700
GUNITS:,DBI/DBR
MDGAIN:,38.7
"""
ROWS = "-180,-67\n-10,-28\n0,0\n10,-28\n180,-67\n"


def cut(rows=ROWS, polarization="H/H", plane="AZ"):
    return f"PATCUT:,{plane}\nPOLARI:,{polarization}\nNUPOIN:,{len(rows.split())}\n{rows}"


DISH = f"{HEAD}NOFREQ:,1\nPATFRE:,18700\nNUMCUT:,1\n{cut()}ENDFIL:,EOF\n"
CROSS = "-180,-60\n-10,-45\n0,-30\n10,-45\n180,-60\n"
BANDS = (
    f"{HEAD}LWGAIN:,38.2\nHGGAIN:,39.1\nNOFREQ:,2\nPATFRE:,17700\nNUMCUT:,1\n{cut()}"
    f"PATFRE:,19700\nNUMCUT:,3\n{cut()}{cut(ROWS.replace('-28', '-24'), 'V/V')}{cut(CROSS, 'H/V')}"
)
CUTS = "2 0 0 4 0 0 90 15 180 25 270 15 1 0 4 0 0 90 20 180 25 270 20 0"
PANELS = "Name\tGain (dBi)\tPattern\n" + "".join(f"Panel {n}\t{14 + n}\t{CUTS}\n" for n in range(3))


@pytest.fixture
def read(tmp_path):
    def antenna(text, name="a.txt", after="", **keys):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return make_antenna(name + after, folder=tmp_path, **keys)

    return antenna


def test_a_tilted_panel_has_the_back_lobe_that_both_cuts_give(read):
    antenna = read(
        "GAIN 18 dBi\nHORIZONTAL 5\n0 7\n30 0\n90 20\n180 30\n270 25\n"
        "VERTICAL 5\n0 7\n5 0\n90 30\n180 30\n270 30"
    )
    gains = antenna.pattern.gain_dbi([180, 0, 30, 90, 0], [0, 0, 0, 0, -5])
    assert gains == pytest.approx([-12, 11, 18, -2, 18])
    assert not has(antenna.assumptions, "antenna-cuts-disagree")


def test_a_round_dish_is_round_between_its_cuts(read):
    losses = 38.7 - F699(peak_gain_dbi=38.7, frequency_ghz=18.7).gain_dbi(np.arange(360))
    rows = "".join(f"{angle} {loss:.2f}\n" for angle, loss in enumerate(losses))
    pattern = read(f"GAIN 38.7 dBi\nHORIZONTAL 360\n{rows}VERTICAL 360\n{rows}").pattern
    assert pattern.gain_dbi(5, 3) == pytest.approx(17.4, abs=0.05)


def test_a_makers_cuts_that_disagree_behind(reference):
    path = reference / "antennas" / "B800A065-18-0E.pln"
    across, down = (np.loadtxt(path, skiprows=row, max_rows=360)[:, 1] for row in (10, 371))
    antenna = make_antenna(path)
    assert f" {abs(across[180] - down[180]):.1f} dB" in only(
        antenna.assumptions, "antenna-cuts-disagree"
    )
    across[180] = down[180] = min(across[180], down[180])
    angles = np.arange(1, 360)
    assert antenna.pattern.gain_dbi(angles) == pytest.approx(15.75 - across[1:])
    assert antenna.pattern.gain_dbi(0, -angles) == pytest.approx(15.75 - down[1:])


def test_a_makers_tilted_beam_has_no_less_gain_than_either_cut(reference):
    path = reference / "antennas" / "AMB4520R8v06_05T.msi"
    across, down = (np.loadtxt(path, skiprows=row, max_rows=360)[:, 1] for row in (6, 367))
    pattern, angles = make_antenna(path).pattern, np.arange(360)
    assert (pattern.gain_dbi(angles) >= 19.1 - across - 1e-6).all()
    assert (pattern.gain_dbi(0, -angles) >= 19.1 - down - 1e-6).all()


@pytest.mark.parametrize(
    "text",
    [
        DISH,
        DISH.replace("\n", ",\r\n").lower(),
        DISH.replace("DBI/", "DBD/").replace("38.7", "36.55 ! at mid band"),
        DISH.replace(",", ";").replace("38.7", "38,7"),
        DISH.replace("DBR", "DBI").replace(
            ROWS, "-180,-28.3\n-10,10.7\n0,38.7\n10,10.7\n180,-28.3\n"
        ),
        DISH.replace("DBR", "LIN").replace(ROWS, "-180,0\n-10,.03981\n0,1\n10,.03981\n180,0\n"),
        HEAD + cut("0,0\n10,-28\n10,-40\n180,-67\n"),
    ],
)
def test_an_nsma_dish(read, text):
    antenna = read(text, "dish.adf")
    assert isinstance(antenna.pattern, Tabulated)
    gains = antenna.pattern.gain_dbi([0, 10, -10, 0], [0, 0, 0, 10])
    assert gains == pytest.approx([38.7, 10.7, 10.7, 10.7], abs=0.001)
    assert not antenna.warnings


def test_nsma_elevations_run_upwards_and_a_panel_is_not_round(read):
    head = HEAD.replace("38.7", "15") + "ELTILT:,4\n"
    level = cut("-180,-25\n-60,-10\n0,0\n60,-12\n180,-25\n")
    upward = "-90,-30\n-4,0\n0,-3\n4,-12\n90,-30\n"
    panel = read(head + level + cut(upward, plane="EL"))
    assert panel.pattern.gain_dbi([0, 0, 0, 60], [-4, 0, 4, -4]) == pytest.approx([15, 12, 3, 3])
    assert not panel.warnings
    flipped = read(head + level + cut("-90,-30\n0,-3\n4,0\n90,-30\n", plane="EL"), "b.adf")
    assert has(flipped.warnings, "antenna-tilt-contradicted")
    assert read(head + level, "c.adf").pattern.gain_dbi(0, 40) == pytest.approx(15)


@pytest.mark.parametrize(
    ("keys", "gains", "taken", "warned"),
    [
        ({"frequency_ghz": 18}, [38.2, 10.2, -28.8], "17700 MHz H/H", False),
        ({"frequency_ghz": 19.5}, [39.1, 15.1, -20.9], "greatest gain of", False),
        (
            {"frequency_ghz": 19.5, "pattern_name": "h/h"},
            [39.1, 11.1, -27.9],
            "19700 MHz H/H",
            False,
        ),
        ({"frequency_ghz": 18, "pattern_name": "H/V"}, [9.1, -5.9, -20.9], "19700 MHz H/V", True),
        ({}, [38.2, 10.2, -28.8], "17700 MHz H/H", True),
    ],
)
def test_nsma_frequencies_and_polarizations(read, keys, gains, taken, warned):
    antenna = read(BANDS, **keys)
    assert antenna.pattern.gain_dbi([0, 10, 180]) == pytest.approx(gains)
    assert antenna.pattern.peak_gain_dbi > 38
    assert taken in only(antenna.assumptions, "antenna-pattern-chosen")
    assert bool(antenna.warnings) == warned


def test_atoll_takes_the_first_row_with_a_warning_or_the_one_that_is_named(read):
    first = read(PANELS)
    assert first.pattern.gain_dbi([0, 90, 180]) == pytest.approx([14, -1, -11])
    assert '"Panel 0"' in only(first.warnings, "antenna-first-pattern").sentence
    for named in (read(PANELS, pattern_name="panel 2"), read(PANELS, after=" (name=Panel 2)")):
        assert (named.pattern.peak_gain_dbi, named.warnings) == (16, ())
        assert '"Panel 2"' in only(named.assumptions, "antenna-pattern-chosen")
    with pytest.raises(InputError, match=r'no pattern named "Panel 3"\. It has "Panel 0"'):
        read(PANELS, pattern_name="Panel 3")
    with pytest.raises(InputError, match="pattern_name has no effect"):
        make_antenna("F.699", frequency_ghz=18, gain_dbi=40, pattern_name="A")


def test_atoll_by_band_with_a_downtilt_and_a_damaged_neighbour(read):
    tilted = CUTS.replace("1 0 4 0 0", "1 0 5 0 6 5 0")
    text = (
        f"Name;Gain (dBd);Pattern;FMIN;FMAX\nLow;9;2 0;790;960\nHigh (5°);12,85;{tilted};1710;2170"
    )
    antenna = read(text, frequency_ghz=1.8)
    assert antenna.pattern.gain_dbi(0, [-5, 0]) == pytest.approx([15, 9])
    assert not antenna.warnings
    assert read(text, after="(pattern_name=High (5°))").pattern.peak_gain_dbi == pytest.approx(15)
    with pytest.raises(InputError, match='pattern "Low": Pattern ends'):
        read(text, frequency_ghz=0.9)


def test_a_makers_pafx_agrees_with_its_msi_file(reference):
    path = reference / "antennas" / "SV460-SF2SNM.pafx"
    archive = make_antenna(path, frequency_ghz=0.925)
    plain = make_antenna(path.with_name("SV460-SF2SNM_0920_00T.msi"))
    directions = np.random.default_rng(1).uniform(-180, 180, (2, 500))
    assert archive.pattern.gain_dbi(*directions) == pytest.approx(
        plain.pattern.gain_dbi(*directions)
    )
    assert "SV460-SF2SNM_0920" in only(archive.assumptions, "antenna-pattern-chosen")
    assert not archive.warnings
    assert "_0960" in only(
        make_antenna(path, frequency_ghz=0.92, pattern_name="0960").assumptions,
        "antenna-pattern-chosen",
    )


INDEX = """<AntennaModel><Patterns><Pattern><Name>A</Name><BoresightGain>10</BoresightGain>
<BoresightGainUnit>dBi</BoresightGainUnit><AntennaPatternsEntryName>a.pap</AntennaPatternsEntryName>
</Pattern></Patterns></AntennaModel>"""
PAP = """<AntennaPatterns><HorizontalPatterns><HorizontalPattern><StartAngle>-180</StartAngle>
<EndAngle>90</EndAngle><Step>90</Step><Gains>-20;-12;0;-4</Gains></HorizontalPattern>
</HorizontalPatterns></AntennaPatterns>"""


def pafx(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in ({"antenna.paf": INDEX, "a.pap": PAP} | parts).items():
            archive.writestr(name, text)
    return path


def test_a_pafx_archive_under_any_suffix(tmp_path):
    pattern = make_antenna(pafx(tmp_path / "a.zip", {})).pattern
    assert pattern.gain_dbi([0, 90, 180, 270]) == pytest.approx([10, 6, -10, -2])


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"a.pap": '<!DOCTYPE a [<!ENTITY b "0">]>' + PAP}, "DOCTYPE"),
        ({"a.pap": " " * 20_100_000}, "20 MB at most"),
        ({"a.pap": PAP[:-9]}, "cut short"),
        ({"a.pap": PAP.replace(";-4", "")}, "has 3 gains"),
        ({"antenna.paf": INDEX.replace("a.pap", "b.pap")}, 'lacks "b.pap"'),
        ({"antenna.paf": INDEX.replace("dBi", "")}, "dBi or dBd"),
    ],
    ids=range(6),
)
def test_bad_archives(tmp_path, parts, message):
    with pytest.raises(InputError, match=message):
        make_antenna(pafx(tmp_path / "a.pafx", parts))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Some words\n1 2 3", "known formats are Planet MSI, Planet PAFX, NSMA"),
        ("%PDF-1.4\0\1\2" + "x" * 99, "known formats"),
        (DISH.replace("DBI/DBR", "DB"), "GUNITS"),
        (DISH.replace("\n10,-28\n", "\n"), "promises 5 rows"),
        (DISH.replace("NUMCUT:,1", "NUMCUT:,2"), "lacks 1 of the cuts"),
        (DISH.replace("NOFREQ:,1", "NOFREQ:,2"), "promises 2 frequencies"),
        (DISH.replace("\n0,0", "\n0,38.7"), "relative to the peak"),
        (DISH.replace("AZ", "45"), "AZ, EL, H and V"),
        (DISH + DISH, "after ENDFIL"),
        (HEAD + cut("-10,-28\n0,0\n10,-28\n"), "must cover 360°"),
    ],
    ids=range(10),
)
def test_bad_files(read, text, message):
    with pytest.raises(InputError, match=message) as caught:
        read(text)
    assert "a.txt" in str(caught.value)


@pytest.mark.parametrize("text", [BANDS, PANELS], ids=["NSMA", "Atoll"])
def test_a_damaged_file_never_crashes(read, text):
    random, refused = np.random.default_rng(3), 0
    for index in range(100):
        letters = list(text)
        for place in random.integers(0, len(text), 3):
            letters[place] = random.choice(["", "\n", ",", "-", "9", "e", " "])
        try:
            pattern = read("".join(letters), f"{index}.txt", frequency_ghz=19.5).pattern
        except InputError:
            refused += 1
        else:
            assert pattern.gain_dbi(np.arange(0, 360, 30), 3).max() <= pattern.peak_gain_dbi + 1e-9
    assert 0 < refused < 100


def test_another_recommendation_is_not_offered_for_an_unknown_one():
    with pytest.raises(InputError, match="The reference patterns are"):
        make_antenna("S.1528")


def test_a_study_names_a_pattern_and_repeats(tmp_path):
    (path := tmp_path / "panels.txt").write_text(PANELS)
    for keys in (
        {"pattern": str(path), "pattern_name": "Panel 1"},
        {"pattern": f"{path} (pattern_name=Panel 1)"},
    ):
        plan = geokit.check(changed(ZONE_STUDY, telescope=keys))
        again = geokit.check(json.loads(json.dumps(plan.study)))
        assert '"Panel 1"' in only(again.assumptions, "antenna-pattern-chosen")
        assert not has(again.warnings, "antenna-first-pattern")
    unnamed = geokit.check(changed(ZONE_STUDY, telescope={"pattern": str(path)}))
    assert has(unnamed.warnings, "antenna-first-pattern")


def test_a_station_list_names_a_pattern_and_knows_a_dish_from_its_cuts(tmp_path):
    (tmp_path / "panels.txt").write_text(PANELS)
    (tmp_path / "dish.adf").write_text(HEAD + cut(ROWS.replace("-10,-28", "-10,-22")))
    (tmp_path / "list.csv").write_text(
        "name,latitude,longitude,frequency_ghz,azimuth_deg,pattern\n"
        "A,41,9,18,0,panels.txt (pattern_name=Panel 2)\nB,41,9,18,0,dish.adf\n"
    )
    section = check_tables(StationSection, {"source": "list.csv"}, tmp_path)
    provenance = Provenance()
    stations = section.with_antennas(section.read(provenance).stations, provenance, "transmitter")
    assert stations.peak_gain_dbi == pytest.approx([16, 38.7])
    assert stations.level_dishes.tolist() == [False, True]
    assert not provenance.warnings
