import numpy as np
import pytest

from geokit import InputError
from geokit.config.terrain_study import RegionStudy
from geokit.geo import make_stations
from geokit.result.builder import build_result
from geokit.scenario.region import Region
from geokit.workers import Workers
from tests.notices import codes
from tests.support import LOSS_STUDY, cell_centres


def region(latitude, longitude, **grid):
    tables = {key: LOSS_STUDY[key] for key in ("method", "propagation")}
    tables |= {"terrain": {"source": "flat"}, "grid": {"radius_km": 10, "cell_m": 500, **grid}}
    stations = make_stations(latitude=latitude, longitude=longitude, name="Mast", height_m=30)
    study = RegionStudy.model_validate(tables)
    provenance = study.provenance()
    return Region(study.scenario(Workers(), provenance), provenance, stations)


@pytest.mark.parametrize(
    ("latitude", "longitude", "crs"),
    [
        ([39.4], [9.2], None),
        ([39, 39.5, 40, 39.4], [9, 8.6, 9.1, 9.0], "EPSG:32632"),
        ([-16.8, -17], [179.9, -179.8], None),
    ],
)
def test_each_site_lies_on_the_regions_own_cells(latitude, longitude, crs):
    whole = region(latitude, longitude, crs=crs)
    centres = np.array(cell_centres(whole.transform, whole.crs, whole.shape))
    for index in range(len(latitude)):
        site = whole.site(index, site_transmits=True)
        expected_m = site.grid.plane.sight(*centres[:, *whole.window(site)])[1]
        distance_m = site.polar()[1]
        known = np.isfinite(distance_m)
        assert np.array_equal(known, np.isfinite(site.loss_map_db(10)))
        assert distance_m[known] == pytest.approx(np.maximum(expected_m[known], 125), abs=0.5)
    assert build_result(whole.provenance, "", {}).relief is not None


def test_a_station_far_from_the_rest_is_named():
    with pytest.raises(InputError, match="km from the middle of the stations"):
        region([39, 39.5, -39], [9, 9.1, 9])
    warnings = region([39, 39.5, 9], [9, 9.1, -39]).provenance.warnings
    assert codes(warnings) == ["stations-far-apart"]
