"""Orbits against M.1642's figures, closed forms, PROJ and Skyfield."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from pyproj import Transformer
from sgp4.io import fix_checksum
from skyfield.api import EarthSatellite, load, wgs84

from geokit import InputError
from geokit.config.constellation import OrbitSection
from geokit.config.validation import check_tables
from geokit.inputs import read_element_sets
from geokit.orbits import WGS84_EARTH, Earth, ElementSets, Geostationary, Keplerian, walker
from geokit.result.provenance import Provenance
from tests.notices import issued, only

# An invented satellite.
FIRST = fix_checksum("1 90001U 25001A   25280.50000000  .00000100  00000+0  10000-3 0  999")
SECOND = fix_checksum("2 90001  53.0000 120.0000 0010000  80.0000 280.0000 14.00000000 1000")
SPHERE = Earth(radius_km=6378.137)
SHELL = {"planes": 3, "satellites_per_plane": 4, "altitude_km": 1400, "inclination_deg": 50}


def test_m1642s_period_node_drift_and_horizon():
    orbit = Keplerian(semi_major_axis_km=26_559.7, inclination_deg=55)
    assert orbit.period_s == pytest.approx(43_077.0, abs=0.1)
    assert orbit.node_drift_deg_per_day == pytest.approx(-0.0388, abs=5e-5)
    ground_km = SPHERE.position_km(latitude=np.linspace(1, 6, 2000), longitude=0)
    seen = SPHERE.sight(ground_km, latitude=0, longitude=0, altitude_m=12_192)
    assert seen.elevation_deg.max() == pytest.approx(-3.54, abs=0.005)


@pytest.mark.parametrize("e", [0, 0.29, 0.74, 0.95])
def test_an_ellipse_follows_m1642s_formulas(e):
    a, tilt, node, perigee = 140_000, *np.radians([63.4, 40, 270])
    orbit = Keplerian(
        semi_major_axis_km=a,
        eccentricity=e,
        inclination_deg=63.4,
        node_longitude_deg=40,
        perigee_deg=270,
    )
    anomaly = np.linspace(-3.1, 3.1, 201)
    time_s = (anomaly - e * np.sin(anomaly)) / np.sqrt(3.986005e5 / a**3)
    v = 2 * np.arctan(np.sqrt((1 + e) / (1 - e)) * np.tan(anomaly / 2))
    u, r = perigee + v, a * (1 - e**2) / (1 + e * np.cos(v))
    drift = 1.5 * 1082.63e-6 * np.cos(tilt) * 6378.137**2 * np.sqrt(a * 3.986005e5)
    o = node - (drift / (a**4 * (1 - e**2) ** 2) + 7.2921151467e-5) * time_s
    expected = r * [
        np.cos(u) * np.cos(o) - np.cos(tilt) * np.sin(u) * np.sin(o),
        np.cos(u) * np.sin(o) + np.cos(tilt) * np.sin(u) * np.cos(o),
        np.sin(u) * np.sin(tilt),
    ]
    assert orbit.position_km(time_s)[:, 0] == pytest.approx(expected.T, abs=1e-4)


@pytest.mark.parametrize(
    "satellites",
    [
        walker(**SHELL),
        Keplerian(semi_major_axis_km=26_600, eccentricity=[0.1, 0.7], inclination_deg=63),
        Geostationary(longitude=[2, -30]),
        ElementSets([("A", FIRST, SECOND)] * 2),
    ],
)
def test_all_are_called_alike_and_velocity_is_the_rate_of_position(satellites):
    time_s = np.random.default_rng(1).uniform(0, 1e5, (2, 5))
    state = satellites.state(time_s)
    assert state.position_km.shape == (2, 5, len(satellites), 3)
    assert satellites.position_km(time_s[1, 2]) == pytest.approx(state.position_km[1, 2])
    moved_km = satellites.position_km(time_s + 0.5) - satellites.position_km(time_s - 0.5)
    assert state.velocity_km_per_s == pytest.approx(moved_km, abs=1e-4)


def test_walker_spacing_and_phasing():
    polar = SHELL | {"inclination_deg": 90}
    below = SPHERE.beneath(walker(**polar, phasing=1, walker_pattern="star").position_km(0))
    assert below.longitude[::4] == pytest.approx([0, 60, 120])
    assert below.latitude[::4] == pytest.approx([0, 30, 60])
    assert below.altitude_km == pytest.approx(1400)


def test_geostationary_elevation_has_its_closed_form():
    seen = Geostationary(longitude=2).sight(0, latitude=50, longitude=2, earth=SPHERE)
    north = np.radians(50)
    expected = np.arctan((np.cos(north) - 6378.137 / 42_164.17) / np.sin(north))
    assert seen.elevation_deg == pytest.approx(np.degrees(expected))
    assert seen.azimuth_deg == pytest.approx(180)


def test_places_agree_with_proj_and_come_back():
    latitude, longitude = np.array([90, -90, 0, 45, -17]), np.array([0, 0, 179.9, -70, 10])
    position_km = WGS84_EARTH.position_km(latitude=latitude, longitude=longitude, altitude_m=8e5)
    by_proj = Transformer.from_crs(4979, 4978).transform(latitude, longitude, np.full(5, 8e5))
    assert position_km * 1000 == pytest.approx(np.transpose(by_proj), abs=1e-3)
    below = WGS84_EARTH.beneath(position_km)
    assert below.latitude == pytest.approx(latitude, abs=1e-9)
    assert below.altitude_km == pytest.approx(800)


def worst_against_skyfield_deg(path, *, with_ut1):
    start, time_s = datetime(2025, 10, 8, tzinfo=UTC), np.arange(0, 86_400, 600)
    scale = load.timescale(builtin=True)
    times = scale.utc(2025, 10, 8, 0, 0, time_s)
    ours = read_element_sets(path, start=start, ut1_minus_utc_s=times.dut1[0] * with_ut1)
    seen = ours.sight(time_s, latitude=50.5, longitude=6.9, altitude_m=370)
    lines, worst = path.read_text().splitlines(), 0
    for index in range(0, len(ours), 1 + len(ours) // 25):
        satellite = EarthSatellite(*lines[3 * index + 1 : 3 * index + 3], ts=scale)
        up, round_, _ = (satellite - wgs84.latlon(50.5, 6.9, 370)).at(times).altaz()
        turn = (seen.azimuth_deg[:, index] - round_.degrees + 180) % 360 - 180
        # Near the zenith, a few metres are a large azimuth.
        turn *= 1 if with_ut1 else np.cos(up.radians)
        worst = np.max([worst, *abs(turn), *abs(seen.elevation_deg[:, index] - up.degrees)])
    return worst


@pytest.mark.parametrize("name", ["gps", "iridium_next", "oneweb", "starlink"])
@pytest.mark.parametrize("with_ut1", [False, True])
def test_real_sets_agree_with_skyfield(reference, name, with_ut1):
    assert worst_against_skyfield_deg(reference / f"tle/{name}.tle", with_ut1=with_ut1) < 0.01


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (f"ONE  \r\n{FIRST}\r\n{SECOND}\r\n\r\n", "ONE"),
        (f"\ufeff# Saved today\n0 ONE\n  {FIRST} \n\n{SECOND}".replace(" 53", "\xa053"), "ONE"),
        (f"{FIRST[:68]}\n{SECOND[:68]}", "90001"),
    ],
)
def test_files_as_people_save_them(tmp_path, text, name):
    (tmp_path / "a.tle").write_bytes(text.encode())
    sets = read_element_sets(tmp_path / "a.tle")
    assert (sets.names, sets.start) == ([name], datetime(2025, 10, 7, 12, tzinfo=UTC))
    assert sets.period_s == pytest.approx(86_400 / 14)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<html>No data</html>", "no orbit messages .* and no two-line"),
        (f"{FIRST[2:]}\n{SECOND[2:]}\n{FIRST}\n{SECOND}", "line 1 should be line 1"),
        (FIRST, "line 2 should be line 2"),
        (f"{FIRST}\n{SECOND.replace('53.', '54.')}", "checksum"),
        (f"{' '.join(FIRST.split())}\n{SECOND}", "fixed columns"),
        (f"{FIRST}\n{SECOND}\n" * 2, "second time"),
        (f"{FIRST}\n{SECOND}\nTWO\n1 900", "has no elements"),
    ],
)
def test_damaged_files_are_refused(tmp_path, text, message):
    (tmp_path / "a.tle").write_text(text)
    with pytest.raises(InputError, match=message):
        read_element_sets(tmp_path / "a.tle")


def enter(folder=Path(), time_s=0, **keys):
    provenance = Provenance()
    return check_tables(OrbitSection, keys, folder).constellation(provenance, time_s), provenance


def test_old_sets_are_warned_of(tmp_path):
    with issued() as caught:
        ElementSets([("A", FIRST, SECOND)]).state(30 * 86_400)
    assert "30 days" in only(caught, "element-sets-stale")
    (tmp_path / "a.tle").write_text(f"{FIRST}\n{SECOND}")
    assert not enter(tmp_path, [0, 86_400], element_sets="a.tle")[1].warnings
    _, provenance = enter(tmp_path, element_sets="a.tle", start="2026-10-07T12:00:00Z")
    assert "365 days" in only(provenance.warnings, "element-sets-stale")


def test_the_table_makes_each_kind_and_names_mistakes():
    assert enter(**SHELL)[0].position_km(9) == pytest.approx(walker(**SHELL).position_km(9))
    assert len(enter(semi_major_axis_km=8000, inclination_deg=[10, 20])[0]) == 2
    assert enter(geostationary_longitude=-30)[0].names == ["30° W"]
    with pytest.raises(InputError, match="eccentricity does not go with planes"):
        enter(**SHELL, eccentricity=0.1)
    with pytest.raises(InputError, match="underground"):
        enter(semi_major_axis_km=8000, inclination_deg=0, eccentricity=0.5)


def test_slips_that_would_give_a_plausible_sky_are_refused():
    shell = {"planes": 6, "satellites_per_plane": 11, "altitude_km": 780, "inclination_deg": 86}
    with pytest.raises(InputError, match="latitude is 116"):
        walker(**shell).sight(0, latitude=116.4, longitude=39.9)
    with pytest.raises(InputError, match="whole numbers"):
        walker(**shell | {"satellites_per_plane": 66 / 7})
    with pytest.raises(ValueError, match="both walker_pattern and plane_spacing_deg"):
        OrbitSection(**shell, walker_pattern="star", plane_spacing_deg=31.6)
