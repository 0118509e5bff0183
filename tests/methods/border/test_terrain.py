"""The search on hills against brute force, the remedies, and terrain that ends too soon."""

import numpy as np
import pandas as pd
import pytest
import shapely

import geokit
from geokit.geo.countries import shipped_countries
from geokit.propagation import P452, loss_to_places
from geokit.terrain import Terrain
from tests.methods.border.studies import SECTOR, apart_km, countries, stations, verdicts
from tests.methods.coordination.lists import degrees_from
from tests.notices import codes, has, only
from tests.support import PRAGUE, SARDINIA, SARDINIA_TERRAIN, changed, raster_around

MODEL = {"delta_n": 45, "n0": 325}
INLAND = {"latitude": 40.1, "longitude": 9.0}
COUNTRIES = countries(INLAND, degrees=0.25)


def on_hills(transmitters, *triggers):
    return {
        "method": "border",
        "terrain": {"source": str(SARDINIA_TERRAIN)},
        "propagation": {"time_percent": 10, **MODEL},
        "transmitters": transmitters,
        "borders": {"countries": COUNTRIES, "home": "Home"},
        "trigger": [{"height_m": 3} | each for each in triggers],
    }


def masts(seed, count, sectors=1, **columns):
    random = np.random.default_rng(seed)
    where = random.uniform(0, 360, count), random.uniform(0, 9, count)
    longitude, latitude = np.repeat(degrees_from(INLAND, *where), sectors, axis=1)
    own = {"height_m": 30, "longitude": longitude, "latitude": latitude}
    return stations(count * sectors, **own | columns)


@pytest.mark.parametrize("seed", range(3))
def test_no_point_of_a_border_is_worse_than_the_one_found(seed):
    listed = masts(seed, 4)
    peaks = geokit.run(on_hills(listed, {"field_dbuv_per_m": 50})).tables["peaks"]
    for station in listed.itertuples():
        at = {"latitude": station.geometry.y, "longitude": station.geometry.x}
        terrain = Terrain(SARDINIA_TERRAIN, radius_km=70, **at)
        for name, shape in zip(COUNTRIES["name"][1:], COUNTRIES.geometry[1:], strict=True):
            longitude, latitude = shapely.get_coordinates(shape.segmentize(0.0004)).T
            loss_db = loss_to_places(
                terrain,
                P452(frequency_ghz=0.8, **MODEL),
                latitude=latitude,
                longitude=longitude,
                site_height_m=30,
                far_height_m=3,
                time_percent=10,
                site_transmits=True,
            )
            brute = 30 - loss_db.min() + 20 * np.log10(0.8) + 167.2
            own = peaks[(peaks["transmitter"] == station.name) & (peaks["place"] == name)]
            assert brute < 44 or own["field_dbuv_per_m"].item() > brute - 0.1


@pytest.mark.parametrize(
    ("column", "sign", "kind", "way"),
    [
        ("electrical_downtilt_deg", 1, "electrical", "single-entry"),
        ("elevation_deg", -1, "mechanical", "single-entry"),
        ("electrical_downtilt_deg", 1, "electrical", "site"),
    ],
)
def test_each_remedy_avoids_coordination_and_a_smaller_one_does_not(column, sign, kind, way):
    azimuth_deg = np.tile([30, 150, 270], 4)
    listed = masts(7, 4, 3, azimuth_deg=azimuth_deg, **SECTOR, **{column: sign * 1.0})
    triggers = [
        {"field_dbuv_per_m": 72, "sum": way},
        {"field_dbuv_per_m": 68, "inside_km": 6, "sum": way},
    ]

    def run(**changes):
        return geokit.run(on_hills(listed.assign(**changes), *triggers)).tables["transmitters"]

    table = run()
    asked, tilted = table["verdict"] != "not required", table["further_downtilt_deg"].notna()
    assert tilted.sum() >= 3
    assert set(table["downtilt_kind"][tilted]) == {kind}
    assert (run(eirp_dbw=30 - table["reduction_db"])["verdict"] == "not required").all()
    short = run(eirp_dbw=30 - table["reduction_db"] + 0.15 * asked)
    assert (short["verdict"][asked] == "coordination required").all()
    for less_deg, verdict in ((0, "not required"), (1, "coordination required")):
        more_deg = (table["further_downtilt_deg"] - less_deg).fillna(0)
        assert (run(**{column: sign * (1 + more_deg)})["verdict"][tilted] == verdict).all()


def test_a_station_has_the_same_level_whatever_else_is_listed():
    listed, trigger = masts(3, 5), {"field_dbuv_per_m": 40}
    together = geokit.run(on_hills(listed, trigger)).tables["transmitters"]["margin_db"]
    for row in (0, 4):
        alone = geokit.run(on_hills(listed[row : row + 1], trigger)).tables["transmitters"]
        assert alone["margin_db"][0] == pytest.approx(together[row], abs=0.1)


def test_where_the_terrain_ends_a_pass_needs_the_bound(tmp_path):
    """The neighbour is 120 km away, beyond the horizon unless it has mountains."""
    plain = raster_around(tmp_path / "plain.tif", PRAGUE, lambda *_: 200, degrees=0.5, pixel=0.01)
    study = changed(
        on_hills(stations(3, eirp_dbw=[30, 30, 0], azimuth_deg=[90, 270, 90], **SECTOR), {}),
        terrain={"source": str(plain)},
        borders={"countries": countries(east_km=120)[:2]},
        trigger={"field_dbuv_per_m": 55},
    )
    result = geokit.run(study)
    assert verdicts(result) == ["not assessed", "not required", "not required"]
    assert "East" in only(result.warnings, "border-without-terrain")
    assert geokit.run(changed(study, borders={"highest_ground_m": 200})).conclusion.is_pass

    # The warning had cause: such mountains do exceed the trigger level.
    slope, _ = degrees_from(PRAGUE, 90, [110, 122])
    alps = raster_around(
        tmp_path / "alps.tif",
        PRAGUE,
        lambda longitude, _: np.interp(longitude, slope, [200, 2900]),
        degrees=2.4,
        pixel=0.01,
    )
    known = geokit.run(changed(study, terrain={"source": str(alps)}))
    assert verdicts(known) == ["coordination required", "not required", "not required"]


def test_a_station_off_the_terrain_is_named():
    far = {"latitude": 42.3, "longitude": 9.1}
    listed = pd.concat([stations(site=SARDINIA), stations(site=far, name="Corte")])
    with pytest.raises(geokit.InputError, match=r"Corte.*no heights"):
        geokit.check(on_hills(listed, {"field_dbuv_per_m": 100}))


def test_the_network_near_aachen(reference):
    """By hand, with its tilt as mechanical, Gangelt_2 gives 71.24 dB(µV/m) at 2.43 km."""
    study = reference.parent / "cases" / "jobs" / "border.toml"
    if not study.exists():
        pytest.skip("the reference data has no folder of cases beside it")
    mechanical = {"transmitters.columns.downtilt": "Elektrischer Tilt (°)"}
    result = geokit.run(study, overrides=mechanical)
    table = result.tables["transmitters"]
    assert table["verdict"].value_counts().to_dict() == {
        "not required": 92,
        "coordination required": 9,
        "not assessed": 1,
    }
    assert result.results["countries"] == ["Belgium", "Netherlands"]
    assert {"Standort", "Zelle", "Breite", "EIRP (dBm)", "PCI"} <= set(table)
    assert not has(result.warnings, "border-without-terrain")
    assert "Switzerland" not in " ".join(result.warnings), codes(result.warnings)

    peak = result.tables["peaks"].query("transmitter == 'Gangelt_2'").iloc[0]
    assert 71.24 <= peak["field_dbuv_per_m"] <= 71.24 + 0.2
    assert peak["distance_km"] == pytest.approx(2.43, abs=0.05)
    border = shipped_countries().set_index("name").geometry["Netherlands"].boundary
    place = shapely.Point(peak["longitude"], peak["latitude"])
    assert apart_km(*shapely.shortest_line(place, border).coords) < 0.002
