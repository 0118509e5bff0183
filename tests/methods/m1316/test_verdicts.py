"""M.1316 on terrain counts every caller in the beam, whatever the map's size and cells."""

import numpy as np
import pytest

import geokit
from geokit import InputError
from geokit.geo.plane import Plane
from geokit.methods.m1316 import paths
from geokit.methods.m1316.answer import UNDERSIZE_CODES
from tests.methods.m1316.test_method import QUICK
from tests.notices import has, known_codes
from tests.support import changed, raster_around

SITE = {"latitude": 50, "longitude": 15}
FLAT = changed(
    QUICK,
    terrain={"source": "flat", "zones": "inland", "step_m": 500},
    propagation={"model": "P.452"},
    system={"eirp_dbw_per_4khz": -52},
)


@pytest.fixture(autouse=True)
def few_radials(monkeypatch):
    """The ground here is the same all around."""
    monkeypatch.setattr(paths, "_AZIMUTHS_DEG", np.arange(15.0, 360, 30))


def run(**tables):
    return geokit.run(changed(FLAT, **tables))


def test_the_separation_distance_is_the_same_on_any_map():
    whole, *parts = (
        run(grid={"radius_km": radius_km, "cell_m": cell_m})
        for radius_km, cell_m in ((500, 10_000), (150, 2000), (100, 20_000))
    )
    assert whole.results["separation_km"] > 40
    assert whole.results["beam_beyond_terrain_percent"] == 0
    assert whole.conclusion.verdict == "restricted"
    for part, beyond_percent in zip(parts, (91, 96), strict=True):
        assert part.results["separation_km"] == whole.results["separation_km"]
        assert part.results["beam_beyond_terrain_percent"] == beyond_percent
        assert part.conclusion.verdict == "not-assessed"


def test_no_separation_is_a_pass_only_if_the_whole_beam_is_examined():
    quiet = {"system": {"eirp_dbw_per_4khz": -150}, "traffic": {"beam_radius_km": 100}}
    for radius_km, verdict in ((100, "compliant"), (50, "not-assessed")):
        result = run(grid={"radius_km": radius_km, "cell_m": 10_000}, **quiet)
        assert (result.results["separation_km"], result.conclusion.verdict) == (0, verdict)


def test_the_warnings_that_the_verdict_looks_for_all_exist():
    assert set(UNDERSIZE_CODES) <= known_codes()


def test_no_distance_protects_by_pushing_the_callers_off_the_map():
    for radius_km in (150, 500):
        with pytest.raises(InputError, match="no distance up to 500 km"):
            run(grid={"radius_km": radius_km, "cell_m": 10_000}, system={"eirp_dbw_per_4khz": 10})


def test_a_plateau_goes_on_beyond_the_map(tmp_path):
    plateau = raster_around(tmp_path / "high.tif", SITE, lambda *_: 900, degrees=3.5, pixel=0.02)
    tables = {"terrain": {"source": str(plateau)}, "traffic": {"beam_radius_km": 200, "erlang": 1}}
    tables["system"] = {"eirp_dbw_per_4khz": -62}
    whole, part = (
        run(grid={"radius_km": km, "cell_m": 10_000}, **tables).results for km in (200, 80)
    )
    assert part["separation_km"] >= whole["separation_km"] > 20


def test_a_call_arrives_over_the_horizon_and_not_from_the_horizontal(tmp_path, monkeypatch):
    def bowl(longitude, latitude):
        return 100 + 0.07 * Plane(**SITE).sight(longitude, latitude)[1]

    def median_db():
        result = run(
            terrain={"source": str(ground)},
            grid={"radius_km": 20},
            traffic={"beam_radius_km": 20},
            telescope={"min_elevation_deg": 5, "max_elevation_deg": 5},
            system={"eirp_dbw_per_4khz": -150},
        )
        levels = result.tables["interference_distribution"].set_index("exceeded_percent")
        return levels["interference_dbw_per_mhz"][50]

    ground = raster_around(tmp_path / "bowl.tif", SITE, bowl, degrees=0.4, pixel=0.004)
    found_db, tabulate = median_db(), paths.tabulate
    level = np.r_[np.ones(len(paths.TIME_PERCENTS)), 0][:, None]
    monkeypatch.setattr(paths, "tabulate", lambda *given: level * tabulate(*given))
    # A dish at 5° passes within 1.2° of callers at 3.8°, where it has 15 dB more than at 5° off.
    assert found_db > median_db() + 2


def test_the_zones_count_the_traffic_beyond_the_map():
    tables = {"grid": {"radius_km": 100}, "restriction": {"erlang": 0.2}}
    tables["system"] = {"eirp_dbw_per_4khz": -58}
    alone, among = (run(traffic={"erlang": erlang}, **tables).results for erlang in (0.2, 4))
    assert among["restricted_loss_db"] > alone["restricted_loss_db"]


def test_a_zone_smaller_than_a_cell_is_still_needed():
    tables = {"traffic": {"beam_radius_km": 38}, "system": {"eirp_dbw_per_4khz": -103}}
    fine, coarse = (
        run(grid={"radius_km": 40, "cell_m": cell_m}, restriction={}, **tables).results
        for cell_m in (1000, 10_000)
    )
    assert coarse["separation_km"] == fine["separation_km"] > 0
    assert coarse["restricted_area_km2"] >= fine["restricted_area_km2"] > 0


def test_local_traffic_that_a_large_map_thins_out_is_warned_of():
    for radius_km in (100, 400):
        study = changed(QUICK, grid={"radius_km": radius_km}, restriction={"erlang": 0.5})
        warned = has(geokit.check(study).warnings, "m1316-thin-traffic")
        assert warned == (radius_km == 400)
