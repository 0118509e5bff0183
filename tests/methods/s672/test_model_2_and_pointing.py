"""S.672: Annex 1's second model against its equations, and pointing errors against many aims."""

import numpy as np
import pytest
import shapely

import geokit
from geokit.antennas.satellites import Model2Reflector, model_2_db, single_feed_model_2_dbi
from geokit.errors import InputError
from geokit.interference.itu.s672 import BeamFrame, SingleFeedBeam
from tests.methods.s672.test_method import STUDY, seen, shaped
from tests.notices import has
from tests.support import changed

MODEL_2 = {"form": "annex-1-model-2", "offset_m": None}
SHAPED_REFLECTOR = {"form": "annex-1-shaped-reflector", "offset_m": None, "focal_length_m": None}
# So small that its coverage contour is one beamlet, straight beneath the satellite.
SPECK = (169.99, -0.01, 170.01, 0.01)
WAVELENGTHS = 2.4 * 12e9 / 299_792_458


@pytest.mark.parametrize(("steepness", "k2"), [(2.3, 1), (0.62, 1.25), (4.6, 1.5)])
def test_the_levels_that_annex_1_states_at_the_ends_of_its_regions(steepness, k2):
    c = np.sqrt(1 + (20 * k2 - 3) / steepness) - 1
    ends = np.array([c, c + 0.5, c + 4.5, 2 * (c + 4.5)])
    stated_db = 3 - 20 * k2 - np.array([0, 0, 10, 16.02])
    for side in (-1e-6, 1e-6):
        assert model_2_db(ends + side, steepness, k2) == pytest.approx(stated_db, abs=0.001)
    assert model_2_db([0, 0.5], steepness, k2) == pytest.approx([0, -1.25 * steepness])


@pytest.mark.parametrize(
    ("focal_ratio", "radius_deg", "expected_b"),
    [
        (1.2, 0.32, [2.4, 2.4, 2.4 - 3.75 * 1.65 / 100**0.55]),
        (None, 0.4, [1.3, 1.56 - 0.34 * 2, 0.62]),
    ],
)
def test_b_by_the_scan_ratio(focal_ratio, radius_deg, expected_b):
    dish = Model2Reflector(wavelengths=100, focal_ratio=focal_ratio, k1=1.5)
    delta, scan = np.array([0.6, 2, 3]), np.array([0.5, 1.25, 5])
    found_db = dish.class_a_db(np.full(3, radius_deg), delta, scan)
    assert found_db == pytest.approx(-3 * 1.5 * np.array(expected_b))


def test_a_single_feed_by_the_second_model():
    keys = {"half_width_deg": 1, "peak_gain_dbi": 40, "side_lobe_db": -25}
    plateau_deg = np.sqrt(1 + 22 / 3.25) + 0.25
    gain_dbi = single_feed_model_2_dbi([0, 1, 2, plateau_deg, 60], **keys)
    assert gain_dbi == pytest.approx([40, 37, 37 - 3 * 3.25, 15, 3])
    raster = geokit.run(changed(STUDY, beam={"form": "annex-1-model-2"})).rasters["gain"]
    off_axis_deg, _, _ = seen(raster, 170, (178, -18))
    skirt = np.isfinite(raster.values) & (off_axis_deg > 1) & (off_axis_deg < 2.4)
    expected_dbi = 35 - 3.25 * (off_axis_deg[skirt] ** 2 - 1)
    assert skirt.sum() > 100
    np.testing.assert_allclose(raster.values[skirt], expected_dbi, atol=0.002)


@pytest.mark.parametrize(
    ("keys", "radius", "b", "k2", "error_deg"),
    [
        (MODEL_2, 32, 2.05 + 0.0025 * WAVELENGTHS, 1, 0),
        (MODEL_2 | {"roll_off_factor": 2, "side_lobe_factor": 1.2}, 32, 4.58, 1.2, 0),
        (SHAPED_REFLECTOR, 40, 1.3, 1.25, 0.2),
    ],
)
def test_a_map_of_one_beamlet_by_the_second_model(keys, radius, b, k2, error_deg):
    grid = {"bounds": [150, -20, -170, 20]}
    study = changed(shaped(SPECK, **keys), grid=grid, satellite={"pointing_error_deg": error_deg})
    result = geokit.run(study)
    raster = result.rasters["gain"]
    off_axis_deg, _, _ = seen(raster, 170, (170, 0))
    outside = (off_axis_deg - error_deg) / (radius / WAVELENGTHS) - 1
    expected_dbi = np.where(outside > 0, np.maximum(35 + model_2_db(outside, b, k2), 3), 38)
    clear = np.isfinite(raster.values) & (np.abs(outside) > 0.02)
    assert clear.sum() > 1500
    np.testing.assert_allclose(raster.values[clear], expected_dbi[clear], atol=0.1)
    assert has(result.warnings, "s672-improvement-factors") == ("roll_off_factor" in keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"form": "annex-1-model-2"}, "offset_m has no effect"),
        ({"offset_m": None}, "offset_m is missing"),
        ({"roll_off_factor": 1.2}, "roll_off_factor has no effect"),
        (MODEL_2 | {"focal_length_m": None}, "focal_length_m is missing"),
        (MODEL_2 | {"latitude": 20, "longitude": 170}, "class B"),
        (SHAPED_REFLECTOR | {"latitude": 0, "longitude": 170}, "latitude has no effect"),
    ],
)
def test_what_a_form_does_not_define_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        geokit.check(shaped(SPECK, **keys))


def test_a_pointing_error_widens_a_circular_beam_by_its_angle():
    result = geokit.run(changed(STUDY, satellite={"pointing_error_deg": 0.3}))
    raster = result.rasters["gain"]
    off_axis_deg, _, _ = seen(raster, 170, (178, -18))
    main = np.isfinite(raster.values) & (off_axis_deg < 2.8)
    expected_dbi = 38 - 3 * np.maximum(off_axis_deg - 0.3, 0) ** 2
    assert (off_axis_deg[main] < 0.3).any()
    np.testing.assert_allclose(raster.values[main], expected_dbi[main], atol=0.002)
    assert has(result.assumptions, "s672-pointing-error")


def test_an_elliptical_beam_has_the_highest_gain_of_many_aims():
    frame, aim = BeamFrame(13), (5, 15)
    keys = {"major_deg": 3, "minor_deg": 0.6, "orientation_deg": 30, "peak_gain_dbi": 42}
    keys |= {"satellite": frame, "side_lobe_db": -20, "form": "annex-1-model-2"}
    places = [each.ravel() for each in np.meshgrid(np.arange(-15.0, 25), np.arange(-5.0, 35))]
    # Each aim on a circle of the ground is moved until it is 0.25° from the true aim.
    turns = np.radians(np.arange(0, 360, 2))
    offsets = np.array([np.cos(turns), np.sin(turns)])
    for _ in range(3):
        offsets *= 0.25 / np.hypot(*frame.angles_deg(*(offsets.T + aim).T, aim).T)
    gains = [SingleFeedBeam(aim=tuple(each), **keys).gain_dbi(*places) for each in offsets.T + aim]
    expected_dbi = np.max(gains, axis=0)
    within = shapely.contains_xy(shapely.Polygon(offsets.T + aim), *places)
    expected_dbi[within] = 42
    found_dbi = SingleFeedBeam(aim=aim, pointing_error_deg=0.25, **keys).gain_dbi(*places)
    np.testing.assert_allclose(found_dbi, expected_dbi, atol=0.02)
