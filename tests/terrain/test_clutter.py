import geopandas as gpd
import numpy as np
import pytest
import shapely

import geokit
from geokit import InputError
from geokit.geo.plane import Plane
from tests.notices import has
from tests.support import LOSS_STUDY, PRAGUE, changed, raster_around

PLANE = Plane(**PRAGUE)


def eastwards(clutter, source="flat"):
    """A path of 10 km due east."""
    study = changed(
        LOSS_STUDY, site=PRAGUE, terrain={"source": source, "clutter": clutter, "step_m": 20}
    )
    longitude, latitude = map(float, PLANE.travel(90, 10_000))
    return geokit.trace_path(study, latitude=latitude, longitude=longitude)


def heights_at(path, *distances_km):
    return list(
        np.interp(
            10 - np.array(distances_km), path.profile["distance_km"], path.profile["clutter_m"]
        )
    )


def bands(tmp_path, *values):
    """A raster whose value changes about 3.6 and 7.2 km east of the site."""
    return raster_around(
        tmp_path / "bands.tif",
        PRAGUE,
        lambda x, _: np.select([x < 14.5, x < 14.55], values[:2], values[2]),
    )


def test_a_raster_of_heights_adds_loss(tmp_path):
    path = eastwards(bands(tmp_path, np.nan, -0.3, 22))
    assert heights_at(path, 2, 5, 9) == [0, 0, 22]
    assert path.by_mechanism["loss_db"] > eastwards(None).by_mechanism["loss_db"] + 20
    with pytest.raises(InputError, match=r"has the value -999 at 50\.\d+° N"):
        eastwards(bands(tmp_path, 0, 0, -999))


def test_heights_that_no_clutter_has_are_refused(tmp_path):
    for values, message in (
        ((0, 12, 255), "the value 255"),
        ((200, 210, 220), "not above the sea"),
    ):
        with pytest.raises(InputError, match=message):
            eastwards(bands(tmp_path, *values))


def test_land_cover_by_worldcover_or_by_the_users_classes(tmp_path):
    assert heights_at(eastwards({"land_cover": bands(tmp_path, 40, 10, 50)}), 2, 5, 9) == [
        0,
        15,
        10,
    ]
    corine = {"land_cover": bands(tmp_path, 211, 312, 111)}
    with pytest.raises(InputError, match="classes with no height: 111, 211, 312"):
        eastwards(corine)
    (tmp_path / "classes.csv").write_text(
        "Class;Name;Height (m)\n111;Town;20\n211;Fields;0\n312;Pines;17,5\n"
    )
    for table in (
        {"class_table": tmp_path / "classes.csv"},
        {"class_heights_m": {"111": 20, "211": 0, "312": 17.5}},
    ):
        assert heights_at(eastwards(corine | table), 2, 5, 9) == [0, 17.5, 20]


def test_buildings_stand_where_their_footprints_are_and_the_highest_source_counts(tmp_path):
    footprints = [shapely.box(x - 40, -40, x + 40, 40) for x in (2000, 5000, 9000)]
    gpd.GeoDataFrame({"height": ["12 m", None, "8"]}, geometry=footprints, crs=PLANE.crs).to_crs(
        4326
    ).to_file(tmp_path / "town.geojson")
    clutter = {"buildings": tmp_path / "town.geojson", "height_column": "height"}
    with pytest.raises(InputError, match='1 of the 3 buildings have no "height"'):
        eastwards(clutter)
    clutter["building_height_m"] = 6
    assert heights_at(eastwards(clutter), 2, 2.06, 5, 9) == [12, 0, 6, 8]
    assert heights_at(eastwards(clutter | {"heights": bands(tmp_path, 10, 10, 10)}), 2, 3, 9) == [
        12,
        10,
        10,
    ]


def test_clutter_on_a_surface_model_is_refused_unless_the_user_insists(tmp_path):
    clutter = {"heights": bands(tmp_path, 5, 5, 5)}
    surface = raster_around(tmp_path / "city_DSM.tif", PRAGUE, lambda *_: 300)
    for source in (surface, "copernicus-90"):
        with pytest.raises(InputError, match=r"is a surface model.*on_surface_model"):
            eastwards(clutter, source)
    insisted = eastwards(clutter | {"on_surface_model": True}, surface)
    assert has(insisted.warnings, "clutter-on-surface-model")


def test_clutter_somewhere_else_is_refused(tmp_path):
    elsewhere = raster_around(tmp_path / "far.tif", {"latitude": 10, "longitude": 10}, lambda *_: 5)
    with pytest.raises(InputError, match="has nothing on the map"):
        eastwards(elsewhere)
