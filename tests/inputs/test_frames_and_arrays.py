"""A DataFrame serves for a table, and an array, a tuple or a Series for a list."""

import io

import numpy as np
import pandas as pd
import pytest
import shapely
from sgp4 import exporter
from sgp4.api import Satrec

from geokit import InputError, antennas, orbits
from geokit.geo import Grid, make_stations
from geokit.inputs import (
    inspect_stations,
    make_antenna,
    read_area,
    read_element_sets,
    read_stations,
)
from geokit.terrain import Profile, Terrain
from tests.notices import codes
from tests.orbits.test_orbits import FIRST, SECOND
from tests.support import SARDINIA, SARDINIA_TERRAIN

REGISTER = (
    "Name,Lat,Lon,Height (ft),Freq (MHz),ERP (kW),State,Key\n"
    "A,50.5,6.5,100,98.5,1.5,CA,1\n,51.25,7,,101,20,WA,2\nC,52,-8.5,30,88,3,OR,3\n"
)


def frame_of(text=REGISTER):
    return pd.read_csv(io.StringIO(text))


def series(values):
    """Each has another index, so that any pairing by index goes wrong."""
    start = np.random.default_rng(list(repr(values).encode())).integers(1, 1_000_000)
    return pd.Series(list(values), index=start - np.arange(len(values)))


sequences = pytest.mark.parametrize("kind", [tuple, np.array, series])


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (REGISTER, {}),
        (REGISTER, {"where": {"State": ["CA", "WA"]}, "defaults": {"height_m": 10}}),
        (REGISTER, {"columns": {"latitude": "2", "longitude": "3"}}),
        ("Easting,Northing,Peak power\n379900,371100,1", {"crs": "EPSG:27700"}),
        ("lat,lon,height\ndeg,deg,ft\n53°14'N,2°18'W,100", {}),
        ("lat,lon,height_m\n50,8,3\n95,8,3\n51,8,\n", {"skip_bad_rows": True}),
    ],
)
def test_a_data_frame_is_read_as_its_csv_is(listed, text, settings):
    expected, found = listed(text, **settings), inspect_stations(frame_of(text), **settings)
    pd.testing.assert_frame_equal(found.stations, expected.stations)
    assert (found.sources, found.skipped_rows) == (expected.sources, expected.skipped_rows)
    assert codes(found.warnings) == codes(expected.warnings)
    assert found.files == []


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame.set_index("Name"),
        lambda frame: frame.set_index("Name", drop=False),
        lambda frame: frame.set_axis([7, 7, 0]),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype({"State": "category", "Freq (MHz)": "float32"}),
        lambda frame: frame.to_records(index=False),
    ],
)
def test_the_index_and_the_types_of_a_data_frame_change_nothing(change):
    pd.testing.assert_frame_equal(read_stations(change(frame_of())), read_stations(frame_of()))


def test_a_number_in_a_data_frame_has_no_decimal_mark():
    frame = pd.DataFrame({"lat": [50.125], "lon": [6.5], "frequency_ghz": [1.234]})
    assert read_stations(frame, decimal_mark=",").frequency_ghz[0] == pytest.approx(1.234)


def test_patterns_stay_with_their_rows():
    patterns = [antennas.Isotropic(peak_gain_dbi=gain_dbi) for gain_dbi in (1, 2, 3)]
    frame = frame_of().assign(pattern=patterns)
    found = read_stations(frame.reindex([0, 9, 1, 2]), where={"State": ["WA", "OR"]})
    assert list(found["pattern"]) == patterns[1:]


@pytest.mark.parametrize(
    ("frame", "settings", "words"),
    [
        (pd.DataFrame(), {}, "The DataFrame has no header row"),
        (frame_of().drop(columns="Lat"), {}, "The DataFrame has no header row"),
        (frame_of().head(0), {}, "no rows"),
        (frame_of().assign(Lat=[50, 51, np.nan]), {}, r"row 4 \(C\)"),
        (frame_of(), {"join_on": "Key", "join_sheet": "B"}, "has no sheets"),
        (frame_of(), {"join_on": "Key", "join": 3}, "give a path or a DataFrame"),
        (np.zeros((2, 2)), {}, "give a path, a DataFrame"),
    ],
)
def test_a_bad_data_frame_is_refused(frame, settings, words):
    with pytest.raises(InputError, match=words):
        read_stations(frame, **settings)


@sequences
def test_settings_take_any_sequence_and_a_data_frame_to_join(kind):
    found = read_stations(
        frame_of(),
        join=pd.DataFrame({"Site": [3, 2, 1], "gain_dbi": [30, 20, 10]}),
        join_on=kind(["Key", "Site"]),
        where={"Key": kind([1, 3]), "State": frame_of()["State"].unique()},
        unread=kind(["ERP (kW)", "Freq (MHz)"]),
    )
    assert list(found.gain_dbi) == [10, 30]
    assert found.eirp_dbw.isna().all()


def test_an_area_from_a_data_frame():
    box = shapely.box(8, 50, 9, 51)
    for cell in (box, box.wkt):
        assert read_area(pd.DataFrame({"geometry": [cell]})).geometry[0].equals(box)


def test_an_antenna_from_a_data_frame():
    frame = pd.DataFrame({"Angle (deg)": [0, 10, 180], "Gain (dBi)": [30, 10, -10]})
    antenna = make_antenna(frame)
    assert antenna.pattern.gain_dbi([0, 5, 180]) == pytest.approx([30, 20, -10])
    assert (antenna.files, codes(antenna.assumptions)) == ((), ["antenna-round-beam"])
    with pytest.raises(InputError, match="The DataFrame needs a column"):
        make_antenna(frame.rename(columns={"Gain (dBi)": "Level"}))


def test_element_sets_from_data_frames_and_arrays(tmp_path):
    sets = [("A", FIRST, SECOND)]
    messages = pd.DataFrame([exporter.export_omm(Satrec.twoline2rv(FIRST, SECOND), "A")])
    (path := tmp_path / "a.tle").write_text(f"A\n{FIRST}\n{SECOND}")
    made = [orbits.ElementSets(each) for each in (np.array(sets), pd.DataFrame(sets), messages)]
    made += [read_element_sets(each) for each in (messages, np.array([path]), pd.Series([path]))]
    for each in made:
        assert each.names == ["A"]
        assert each.position_km(600) == pytest.approx(
            orbits.ElementSets(sets).position_km(600), abs=0.01
        )
    with pytest.raises(InputError, match="a name and its two lines"):
        orbits.ElementSets(pd.DataFrame({"a": [1]}))


@sequences
def test_stations_take_their_values_by_position(kind):
    made = make_stations(latitude=kind([50, 51]), longitude=kind([8, 9]), height_m=kind([10, 20]))
    assert (list(made.geometry.y), list(made.height_m)) == ([50, 51], [10, 20])


def gains(kind):
    cut = {"azimuth_deg": kind([0, 90, 180, 270]), "azimuth_loss_db": kind([0, 9, 20, 7])}
    patterns = [
        antennas.Planar(**cut, peak_gain_dbi=10),
        antennas.Tabulated(angle_deg=kind([0, 10, 180]), gain_dbi=kind([30, 10, -10])),
        antennas.F699(peak_gain_dbi=40, frequency_ghz=18),
        antennas.BO1443(diameter_m=0.6, frequency_ghz=12),
        antennas.F1336Sector(peak_gain_dbi=15, frequency_ghz=2, azimuth_beamwidth_deg=65),
        antennas.M2101(rows=8, columns=8),
    ]
    pointing = {"pointing_azimuth_deg": kind([3, 40]), "pointing_elevation_deg": kind([1, -2])}
    user = {"user_azimuth_deg": kind([10, 20]), "user_elevation_deg": kind([-3, -5])}
    directions = kind([5, 100]), kind([0, 7])
    tracking_dbi = patterns[-1].tracking_gain_dbi(*directions, **user, **pointing)
    off_axis_dbi = [each.off_axis_gain_dbi(kind([1, 30])) for each in patterns[1:3]]
    return [
        tracking_dbi,
        *off_axis_dbi,
        *(each.gain_dbi(*directions, **pointing) for each in patterns),
    ]


def sights(kind):
    low = orbits.Keplerian(semi_major_axis_km=kind([7000, 8000]), inclination_deg=kind([50, 98]))
    both = orbits.Shells(kind([low, orbits.Geostationary(longitude=kind([10, 20]))]))
    place = {"latitude": kind([50, 0]), "longitude": kind([8, 9]), "altitude_m": kind([0, 900])}
    seen = low.sight(0, **place)
    return [both.position_km(kind([0, 60, 120])), seen.azimuth_deg, seen.elevation_deg]


def heights(kind):
    profile = Profile(
        distance_km=kind([0, 1, 2]),
        ground_m=kind([5, 9, 7]),
        zone=kind([4, 4, 1]),
        clutter_m=kind([0, 15, 0]),
        latitude=50,
        azimuth_deg=0,
    )
    terrain = Terrain(kind([SARDINIA_TERRAIN]), **SARDINIA, radius_km=2)
    cells = Grid(**SARDINIA, radius_km=20, cell_m=500).cells_at(
        kind([9.2, 9.3]), kind([39.5, 39.4])
    )
    return [profile.ground_m, profile.zone, profile.clutter_m, terrain.site_ground_m, *cells]


@sequences
@pytest.mark.parametrize("compute", [gains, sights, heights])
def test_any_sequence_gives_what_a_list_does(compute, kind):
    for found, expected in zip(compute(kind), compute(list), strict=True):
        np.testing.assert_array_equal(found, expected, strict=True)
