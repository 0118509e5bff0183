"""What a study makes of a list's electrical tilts, heights above sea level and bad rows."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geokit
from geokit import InputError
from geokit.antennas import M2101, Planar
from geokit.config.station_list import StationSection
from geokit.examples import find_example
from geokit.geo import make_stations
from geokit.result.provenance import Provenance
from geokit.scenario.stations import ANTENNA_COLUMNS
from tests.mirror import smooth_ground
from tests.notices import codes, only
from tests.support import raster_around

SECTOR = "F.1336 sector (azimuth_beamwidth_deg=65; elevation_beamwidth_deg=10{})"
SITE = {"latitude": 49.5, "longitude": 9.6}
HEADER = "name,lat,lon,frequency_mhz,bandwidth_mhz,eirp_dbw"


def antenna(pattern, tilt_deg, **columns):
    frame = make_stations(
        **SITE | {"frequency_ghz": 2, "gain_dbi": 15, "azimuth_deg": 0} | columns,
        pattern=[pattern],
        electrical_downtilt_deg=tilt_deg,
    )
    provenance, section = Provenance(), StationSection(source=frame)
    listed = section.read(provenance, further=ANTENNA_COLUMNS).stations
    return section.with_antennas(listed, provenance, "transmitter").antenna(0), provenance


def beam_elevation_deg(aimed, azimuth_deg):
    elevations = np.arange(-300, 301) / 10
    return elevations[aimed.gain_dbi(np.full(601, azimuth_deg), elevations).argmax()]


def panel(tilt_deg):
    elevations = np.arange(-90.0, 91)
    return Planar(
        azimuth_deg=[0, 90, 180, 270],
        azimuth_loss_db=[0, 15, 25, 15],
        elevation_deg=elevations,
        elevation_loss_db=np.minimum(12 * ((elevations + tilt_deg) / 10) ** 2, 20),
        peak_gain_dbi=15,
    )


def test_f1336_is_lowered_all_round():
    omni, _ = antenna("F.1336 omni (elevation_beamwidth_deg=10)", 6, azimuth_deg=np.nan)
    # F.1336's main lobe, 12 (θ/θ3)², at its own angle for an electrical tilt, 90 (θ + β)/(90 + β).
    level_dbi = 15 - 12 * (90 * 6 / 96 / 10) ** 2
    assert omni.gain_dbi(np.array([0, 90, 180]), np.zeros(3)) == pytest.approx([level_dbi] * 3)
    sector, _ = antenna(SECTOR.format(""), 6)
    assert [beam_elevation_deg(sector, azimuth) for azimuth in (0, 60)] == [-6, -6]
    assert beam_elevation_deg(antenna(SECTOR.format(""), 6, elevation_deg=-2)[0], 0) == -8


def test_a_tilt_in_the_patterns_name_counts_once_and_must_agree():
    named = SECTOR.format("; electrical_downtilt_deg=6")
    assert beam_elevation_deg(antenna(named, 6)[0], 0) == -6
    with pytest.raises(InputError, match="Keep the true one"):
        antenna(named, 4)


def test_an_array_has_its_beam_at_the_tilt_unless_a_range_is_listed():
    name, ahead, level = "M.2101 (rows=8; columns=8; element_gain_dbi=5)", np.zeros(1), np.zeros(1)
    fixed = M2101(rows=8, columns=8, beam_elevation_deg=-10)
    held, provenance = antenna(name, 10)
    assert held.gain_dbi(ahead, level) == pytest.approx(fixed.gain_dbi(0), abs=0.3)
    assert "max_beam_elevation_deg" in only(provenance.warnings, "electrical-tilt")
    steered, _ = antenna(name, 10, max_beam_elevation_deg=0)
    assert steered.gain_dbi(ahead, level) == pytest.approx(fixed.peak_gain_dbi, abs=0.1)


@pytest.mark.parametrize("built_in_deg", [0, 2, 6, 10])
def test_a_measured_pattern_ends_at_the_listed_tilt(built_in_deg):
    tilted, provenance = antenna(panel(built_in_deg), 6)
    assert [beam_elevation_deg(tilted, azimuth) for azimuth in (0, 90, 180)] == [-6] * 3
    # The same antenna measured at 6° has 4.32 dB less on the horizon.
    assert tilted.gain_dbi(np.zeros(1), np.zeros(1)) == pytest.approx(15 - 4.32, abs=0.55)
    assert codes(provenance.warnings) == ([] if built_in_deg == 6 else ["electrical-tilt"])


def test_a_dish_refuses_the_tilt_and_a_flat_pattern_says_that_it_takes_nothing_off():
    with pytest.raises(InputError, match="cannot take an electrical_downtilt_deg of 4"):
        antenna("F.699", 4, gain_dbi=38)
    for flat in (None, Planar(azimuth_deg=[0, 180], azimuth_loss_db=[0, 20])):
        aimed, provenance = antenna(flat, 4)
        assert aimed.gain_dbi(np.zeros(1), np.zeros(1)) == 15
        assert "no vertical pattern" in only(provenance.assumptions, "electrical-tilt")


def test_a_method_that_cannot_use_the_tilt_names_it():
    frame = make_stations(latitude=39.25, longitude=9.1, height_m=20, electrical_downtilt_deg=4)
    dishes = {"source": frame.assign(preset="SUB A")}
    with pytest.raises(InputError, match="electrical_downtilt_deg"):
        geokit.check(find_example("SF.1719"), overrides={"stations": dishes})
    plan = geokit.check(find_example("RS.1260"), overrides={"radars": {"source": frame}})
    assert "electrical_downtilt_deg" in only(plan.warnings, "electrical-tilt-unused")


@pytest.fixture
def study(tmp_path):
    def make(more, cells, terrain=None, **settings):
        names = ("Alpha", "Bravo", "Charlie")
        rows = [f"{names[n]},49.5,{9.5 + n / 10},3600,10,10,{x}" for n, x in enumerate(cells)]
        (tmp_path / "list.csv").write_text("\n".join([f"{HEADER},{more}", *rows]))
        dish = {"height_m": 10, "frequency_ghz": 3.6, "bandwidth_mhz": 10, "noise_figure_db": 3}
        return {
            "method": "coordination",
            "terrain": terrain or {"source": "flat"},
            "transmitters": {"source": tmp_path / "list.csv", **settings},
            "receivers": {"source": make_stations(latitude=49.55, longitude=9.5, **dish)},
        }

    return make


@pytest.mark.parametrize(
    ("more", "cells"),
    [
        ("height_m", ["20", "0", "20"]),
        ("height_m,pattern", ["20,", "20,F.6999", "20,"]),
        ("height_m,pattern,gain_dbi,E-tilt", ["20,,,", "20,F.699,38,4", "20,,,"]),
    ],
)
def test_a_bad_value_names_its_file_row_and_station(study, more, cells):
    with pytest.raises(InputError, match=r"list\.csv.*row 3 \(Bravo\).*skip_bad_rows"):
        geokit.check(study(more, cells))
    result = geokit.run(study(more, cells, skip_bad_rows=True))
    assert list(result.tables["transmitters"]["name"].sort_values()) == ["Alpha", "Charlie"]
    assert "Not assessed: 1 bad row" in result.answer
    assert result.results["skipped_rows"] == 1


def test_a_study_may_leave_a_point_out_of_its_areas_and_says_so(study):
    shapes = [shapely.box(9.49, 49.52, 9.51, 49.53), shapely.Point(9.5, 49.48)]
    areas = {"source": gpd.GeoDataFrame(geometry=shapes, crs=4326)}
    tables = study("height_m", [20]) | {"grid": {"radius_km": 5, "cell_m": 1000}}
    del tables["receivers"]
    tables["threshold"] = {"field_dbuv_per_m": 120, "height_m": 3}
    with pytest.raises(InputError, match="skip_bad_rows"):
        geokit.check(tables | {"protected_areas": {"source": areas}})
    tables["protected_areas"] = {"source": areas | {"skip_bad_rows": True}}
    assert "Not assessed: 1 bad row" in geokit.run(tables).answer


def test_the_terrain_converts_heights_above_sea_level(study, tmp_path):
    raster_around(tmp_path / "slope.tif", SITE, lambda x, y: 300 + 1000 * (x - 9.5), degrees=0.3)
    terrain, more = {"source": tmp_path / "slope.tif"}, "Antenna height AMSL (m)"
    converted = geokit.run(study(more, [320, 430, 540], terrain)).tables["transmitters"]
    listed = geokit.run(study("height_m", [20, 30, 40], terrain)).tables["transmitters"]
    for column in ("height_m", "margin_db"):
        assert list(converted[column]) == pytest.approx(list(listed[column]), abs=0.05)
    with pytest.raises(InputError, match=r"row 3 \(Bravo\) has its antenna 10\.0 m under"):
        geokit.check(study(more, [320, 390, 540], terrain))
    with pytest.raises(InputError, match="this study has no terrain"):
        geokit.check(study(more, [320, 430, 540]))


def test_only_a_run_downloads_the_ground_under_a_station(study, mirror):
    altitude_m = smooth_ground(9.5, 49.5) + 25
    tables = study("Antenna altitude (m)", [f"{altitude_m:.2f}"], {"mirror": mirror.address})
    geokit.check(tables)
    assert not mirror.asked
    height_m = geokit.run(tables).tables["transmitters"]["height_m"]
    assert list(height_m) == pytest.approx([25], abs=0.1)


def test_a_method_with_no_terrain_uses_the_altitude_that_it_needs():
    def results(**columns):
        radars = {"source": make_stations(latitude=10, longitude=20, **columns)}
        return geokit.run(find_example("RS.1260"), overrides={"radars": radars}).results

    assert results(antenna_altitude_m=3020) == results(altitude_m=3000, height_m=20) != results()
