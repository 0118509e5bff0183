"""A registered model that knows only one profile at a time works with no other edit."""

import math

import numpy as np
import pytest

import geokit
from geokit.export.folder import write_path
from geokit.geo import Grid, make_stations
from geokit.geo.plane import Plane
from geokit.propagation import P452, P525, P526, Model, loss_map
from geokit.terrain import Terrain
from tests.methods.coordination.lists import FREE_SPACE, placed
from tests.notices import has
from tests.propagation.toy import Toy, registered
from tests.support import PRAGUE, changed

LONGITUDE, LATITUDE = map(float, Plane(**PRAGUE).travel(90, 1000))
# Between antennas of 10 m, the toy loses 80 dB to here.
PLACE = {"latitude": LATITUDE, "longitude": LONGITUDE}


def study(model, method="loss", **sections):
    return {
        "method": method,
        "site": {**PRAGUE, "height_m": 10},
        "terrain": {"source": "flat"},
        "grid": {"radius_km": 2, "cell_m": 100},
        "propagation": {"model": model, "frequency_ghz": 1},
        **(sections or {"loss": {"height_m": 10, "contours_db": 80}}),
    }


def test_a_loss_map(toy_model):
    result = geokit.run(study(toy_model))
    assert result.results["model"] == Toy.edition
    assert result.results["contours"][0]["area_km2"] == pytest.approx(math.pi, rel=0.04)
    assert result.rasters["path_loss"].values[20, 30] == pytest.approx(80, abs=0.01)


def test_a_path(toy_model, tmp_path):
    path = geokit.trace_path(study(toy_model), height_m=100, **PLACE)
    assert path.by_mechanism == {"loss_db": pytest.approx(60)}
    assert "path.png" in [file.name for file in write_path(path, tmp_path).files]


def test_an_exclusion_zone(toy_model):
    stations = make_stations(**PLACE, eirp_dbw=-100, bandwidth_mhz=1)
    sections = {
        "telescope": {"pattern": "isotropic"},
        "protection": {"threshold_dbw_per_mhz": -181},
        "network": {"height_m": 10, "stations": stations},
        "search": {"start_db": 100.5},
    }
    result = geokit.run(study(toy_model, "F.1766", **sections))
    assert result.tables["blocks"]["loss_db"].tolist() == [pytest.approx(80)]
    assert (result.results["zone_loss_db"], result.results["spoilt_percent"]) == (80.5, 0)
    assert has(result.warnings, "no-time-statistics")
    assert not result.results["protected"]


def test_a_coordination_study_and_its_functions(toy_model):
    distance_km = math.hypot(0.7, 0.7)  # The centre of a cell.
    transmitter = placed(45, distance_km, eirp_dbw=0, height_m=20)
    receiver = placed(noise_figure_db=3)
    grid, emitter = {"radius_km": 2, "cell_m": 200}, {"eirp_dbw": 0, "height_m": 20}
    study = changed(FREE_SPACE, propagation={"model": toy_model})
    result = geokit.run(
        study
        | {"transmitters": transmitter, "receivers": receiver}
        | {"grid": grid, "new_transmitter": emitter}
    )
    [pair] = result.tables["pairs"].itertuples()
    loss_db = 40 * math.log10(1000 * distance_km) - 20 * math.log10(200)
    assert pair.long_term_loss_db == pytest.approx(loss_db, abs=0.001)
    [mapped_db] = result.rasters["new_transmitter_margin"].sample(transmitter)
    assert mapped_db == pytest.approx(pair.margin_db, abs=0.02)

    # An object needs no registering, and is copied for the stations' frequency.
    budgets = geokit.link_budgets(transmitter, receiver, terrain="flat", model=Toy(frequency_ghz=1))
    assert budgets["margin_db"].tolist() == [pair.margin_db]


def test_a_path_is_refused_beyond_the_models_range():
    class Short(Toy):
        longest_km = 0.5

    with registered(Short) as name, pytest.raises(geokit.InputError, match=r"reaches 0\.5 km"):
        geokit.trace_path(changed(study(name), grid={"radius_km": 0.4}), **PLACE)


def test_a_loss_that_is_no_number_is_refused():
    class Broken(Toy):
        def path_losses_db(self, profile, **_):
            return {"loss_db": math.nan}

    with registered(Broken) as name:
        with pytest.raises(geokit.InputError, match="not a number"):
            geokit.run(study(name))
        with pytest.raises(geokit.InputError, match="not a number"):
            geokit.trace_path(study(name), **PLACE)


@pytest.mark.parametrize("loss_db", [math.nan, math.inf])
def test_a_fast_route_that_gives_no_number_is_refused(loss_db):
    class Fast(Toy):
        def ray_loss_db(self, paths, time_percent):
            return np.full(len(paths.ray), loss_db)

    with registered(Fast) as name, pytest.raises(geokit.InputError, match="not a number"):
        geokit.run(study(name))


@pytest.mark.parametrize("parent", [P525, P526, P452])
def test_a_subclass_of_a_built_in_model_is_obeyed_on_maps(parent):
    class Fixed(parent):
        def path_losses_db(self, profile, **_):
            return {"loss_db": 77.0}

    with registered(Fixed) as name:
        values = geokit.run(study(name)).rasters["path_loss"].values
    assert np.nanmin(values) == np.nanmax(values) == 77


def test_settings_that_a_result_cannot_record_are_refused():
    class Mine(P526):
        pass

    model = Mine(frequency_ghz=1, effective_earth_radius_km=20_000)
    with registered(Mine), pytest.raises(geokit.InputError, match="settings of its own"):
        geokit.run(study("") | {"propagation": model})


def test_a_model_as_release_0_1_0_defined_one_still_maps():
    class Old(Model):
        edition, note, longest_km = "Old", "", 100

        def ray_loss_db(self, paths, time_percent):
            return np.full(len(paths.ray), 100.0 + time_percent)

    disc = {**PRAGUE, "radius_km": 1}
    heights = {"site_height_m": 10, "far_height_m": 10}
    loss_db = loss_map(
        Terrain("flat", **disc), Grid(cell_m=200, **disc), Old(), time_percent=5, **heights
    )
    assert np.nanmax(loss_db) == 105
