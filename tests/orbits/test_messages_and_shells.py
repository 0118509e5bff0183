"""Orbit messages in each form, and studies with several files or shells."""

import json
import pickle
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from sgp4.api import Satrec
from sgp4.exporter import export_omm

import geokit
from geokit import InputError
from geokit.config.constellation import OrbitSection
from geokit.config.validation import check_tables
from geokit.inputs import read_element_sets
from geokit.orbits import Shells, walker
from geokit.result.provenance import Provenance
from tests.notices import has, issued, only

EXAMPLES = Path(__file__).parents[2] / "layers" / "examples"
SHELL = {"planes": 2, "satellites_per_plane": 3, "altitude_km": 1400, "inclination_deg": 53}


def messages(first=100_001, **changes):
    return [
        {
            "OBJECT_NAME": f"SAT {number}",
            "OBJECT_ID": "2025-001A",
            "EPOCH": "2025-10-08T00:00:00.000000",
            "MEAN_MOTION": 15.0,
            "ECCENTRICITY": ".0001",
            "INCLINATION": 53.0,
            "RA_OF_ASC_NODE": 10.0,
            "ARG_OF_PERICENTER": 0.0,
            "MEAN_ANOMALY": 120.0 * number,
            "EPHEMERIS_TYPE": 0,
            "NORAD_CAT_ID": first + number,
            "BSTAR": 0,
            "MEAN_MOTION_DOT": 0,
            "MEAN_MOTION_DDOT": 0,
        }
        | changes
        for number in range(3)
    ]


def as_csv(sets):
    return "\n".join(",".join(map(str, row)) for row in [sets[0], *(s.values() for s in sets)])


def as_kvn(sets):
    lines = ("\n".join(f"{key} = {value}" for key, value in each.items()) for each in sets)
    text = "".join(f"CCSDS_OMM_VERS = 2.0\n{each}\n" for each in lines)
    return text.replace("15.0", "15.0 [rev/day]")


def as_xml(sets):
    parts = ("".join(f"<{key}>{value}</{key}>" for key, value in each.items()) for each in sets)
    body = "".join(
        f"<segment><data><meanElements>{p}</meanElements></data></segment>" for p in parts
    )
    return (
        f'<?xml version="1.0" encoding="UTF-8"?><ndm xmlns="urn:ccsds:schema:ndmxml">{body}</ndm>'
    )


FORMS = [as_csv, json.dumps, as_xml, as_kvn]


def write(folder, text, name="a.txt"):
    (folder / name).write_text(text)
    return folder / name


@pytest.mark.parametrize("first", [100_001, 799_500_001])
@pytest.mark.parametrize("form", FORMS)
def test_recent_catalogue_numbers_in_every_form(tmp_path, form, first):
    sets = read_element_sets(write(tmp_path, form(messages(first))))
    assert sets.names == ["SAT 0", "SAT 1", "SAT 2"]
    assert sets.period_s == pytest.approx([5760] * 3)
    assert sets.start == datetime(2025, 10, 8, tzinfo=UTC)
    assert np.array_equal(pickle.loads(pickle.dumps(sets)).position_km(60), sets.position_km(60))


@pytest.mark.parametrize("name", ["gps", "iridium_next"])
def test_messages_give_the_positions_of_their_two_line_sets(reference, tmp_path, name):
    lines = (path := reference / "tle" / f"{name}.tle").read_text().splitlines()
    sets = [
        export_omm(Satrec.twoline2rv(*lines[row + 1 : row + 3]), lines[row].strip())
        for row in range(0, len(lines), 3)
    ]
    saved = write(tmp_path, json.dumps(sets))
    expected_km = read_element_sets(path).position_km([0, 86_400])
    assert read_element_sets(saved).position_km([0, 86_400]) == pytest.approx(
        expected_km, abs=0.001
    )
    with issued() as caught:
        assert len(read_element_sets([path, saved])) == len(sets)
    assert has(caught, "element-sets-repeated")


@pytest.mark.parametrize(
    ("suffix", "revolutions"), [("csv", 10.84869164), ("xml", 10.84869164), ("json", 10.85873516)]
)
def test_a_catalogues_own_files(reference, suffix, revolutions):
    sets = read_element_sets(reference / "tle" / f"sample_omm.{suffix}")
    assert (sets.names, sets.period_s) == (["VANGUARD 1"], pytest.approx(86_400 / revolutions))


@pytest.mark.parametrize(
    "epoch", ["2025-281T00:00:00", "2025-10-08 00:00:00Z", "2025-10-08T02:00:00+02:00"]
)
def test_epochs(tmp_path, epoch):
    path = write(tmp_path, as_csv(messages(EPOCH=epoch)))
    assert read_element_sets(path).start == datetime(2025, 10, 8, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (as_csv(messages(EPOCH="52:48.5")), "row 2: SAT 0: EPOCH"),
        (as_csv(messages(EPOCH="2025-10-08 04:52")), "spreadsheet"),
        (as_csv(messages(EPHEMERIS_TYPE=4)), "not elements for SGP4"),
        (as_kvn(messages(MEAN_ELEMENT_THEORY="DSST")), "not elements for SGP4"),
        (as_xml(messages(REF_FRAME="EME2000")), "not elements for SGP4"),
        (as_csv(messages(INCLINATION="")), "INCLINATION is missing"),
        (as_csv(messages(ECCENTRICITY=1845686)), "ECCENTRICITY is"),
        (as_csv(messages(NORAD_CAT_ID=7)), "satellite 7 a second time"),
        (as_csv(messages())[:-4], "cut short"),
        (json.dumps(messages())[:-9], "cut short"),
        (as_xml(messages())[:-9], "cut short"),
        (as_xml(messages()).replace("?>", '?><!DOCTYPE a [<!ENTITY b "0">]>'), "DOCTYPE"),
        ("No GP data found", "as OMM"),
    ],
    ids=range(13),
)
def test_bad_messages(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_element_sets(write(tmp_path, text))


def enter(folder, keys):
    provenance = Provenance()
    section = check_tables(OrbitSection, keys, folder)
    return section.constellation(provenance, 0), provenance, section


def test_several_files_and_shells_are_one_constellation(tmp_path):
    first = write(tmp_path, as_csv(messages()), "a.csv")
    second = write(tmp_path, as_xml(messages(200_001, EPOCH="2025-10-09T00:00:00")), "b.xml")
    shells = [{"element_sets": "a.csv"}, {"element_sets": "b.xml"}, SHELL]
    made, provenance, _ = enter(tmp_path, {"shell": shells, "start": "2025-10-08T06:00:00Z"})
    start = datetime(2025, 10, 8, 6, tzinfo=UTC)
    parts = [*(read_element_sets(each, start=start) for each in (first, second)), walker(**SHELL)]
    for key in ("position_km", "velocity_km_per_s"):
        expected = np.concatenate([getattr(each.state([0, 500]), key) for each in parts], axis=1)
        assert getattr(made.state([0, 500]), key) == pytest.approx(expected)
    assert provenance.files == [first, second]
    assert len(enter(tmp_path, {"element_sets": ["a.csv", "b.xml"]})[0]) == 6
    assert enter(tmp_path, {"element_sets": "a.csv"})[2].model_dump()["element_sets"] == str(first)
    with pytest.raises(InputError, match="different times"):
        Shells([read_element_sets(first), read_element_sets(second)])


def test_shells_that_are_each_numbered_from_one_lose_no_satellite(tmp_path):
    write(tmp_path, as_csv(messages(1)), "a.csv")
    write(tmp_path, as_csv(messages(1, INCLINATION=70)), "b.csv")
    with pytest.raises(InputError, match="give each its own catalogue number"):
        enter(tmp_path, {"element_sets": ["a.csv", "b.csv"]})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"shell": [SHELL], "altitude_km": 500}, "altitude_km stands beside shell"),
        ({"shell": [SHELL, {"planes": 3}]}, r"shell\.1\.satellites_per_plane is missing"),
        (SHELL | {"geostationary_longitude": 5}, "For several shells"),
        ({"semi_major_axis_km": 550, "inclination_deg": 53}, "from the Earth's centre"),
        ("orbits.csv", "as its key element_sets"),
    ],
)
def test_mistakes_in_shells(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        enter(tmp_path, keys)


def example(name):
    return json.loads(json.dumps(geokit.check(EXAMPLES / f"{name}.toml").study))


@pytest.mark.parametrize("name", ["M.1583", "M.1642", "RS.1260", "S.1256", "SF.1719-statistical"])
def test_every_method_takes_shells(name):
    study = example(name)
    holder = study["system"][0] if "system" in study else study.get("statistics", study)
    shell = SHELL | {"altitude_km": 20_200} if name == "M.1642" else SHELL
    holder["orbit"] = [shell, shell | {"inclination_deg": 70}]
    plan = geokit.check(study)
    assert "2 shells, with 12 satellites" in only(plan.assumptions, "shells-as-one-constellation")
    assert has(plan.warnings, "shells-drift") == (name in ("M.1642", "S.1256"))
    assert geokit.check(json.loads(json.dumps(plan.study))).study == plan.study


def test_a_shell_given_twice_doubles_the_flux():
    study = example("S.1256") | {"search": {"step_deg": 5, "latitude_step_deg": 5}}
    once, twice = (geokit.run(study | {"orbit": [SHELL] * count}).results for count in (1, 2))
    assert once["margin_db"] - twice["margin_db"] == pytest.approx(3.01, abs=0.02)
