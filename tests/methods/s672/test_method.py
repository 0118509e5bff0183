"""S.672: the envelopes' constants, Annex 2's contours, and maps against plain vector geometry."""

import math

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Transformer

import geokit
from geokit import examples
from geokit.antennas.coverage import beyond, coverage_contour, ellipse_centre
from geokit.antennas.satellites import ANNEX_1_ENDS, Reflector, single_feed_gain_dbi
from geokit.errors import InputError
from tests.notices import has
from tests.support import cell_centres, changed

DISH = Reflector(wavelengths=100, focal_ratio=1, parent_focal_ratio=0.35)
STUDY = {
    "method": "S.672",
    "satellite": {"longitude": 170, "eirp_dbw_per_mhz": 30},
    "beam": {"latitude": -18, "longitude": 178, "gain_dbi": 38, "beamwidth_deg": 2},
    "grid": {"cell_deg": 1},
}


def shaped(*boxes, **keys):
    coverage = gpd.GeoDataFrame(geometry=[shapely.box(*each) for each in boxes], crs=4326)
    sizes = {"frequency_ghz": 12, "diameter_m": 2.4, "focal_length_m": 2.4, "offset_m": 0.5}
    beam = {"coverage": coverage, "edge_gain_dbi": 35, **sizes, **keys}
    return changed(STUDY, beam=None, shaped_beam=beam)


def seen(raster, satellite_longitude, aim):
    """Each cell's angle off the aim, its range and its elevation's sign, by pyproj."""
    to_space = Transformer.from_crs(4979, 4978, always_xy=True).transform
    x, y = cell_centres(raster.transform, raster.crs, raster.values.shape)
    east = math.radians(satellite_longitude)
    satellite = 42_164_170 * np.array([math.cos(east), math.sin(east), 0])
    rays = np.stack(to_space(x, y, 0 * x), -1) - satellite
    up = np.stack(to_space(x, y, 0 * x + 1), -1) - satellite - rays
    axis, range_m = to_space(*aim, 0) - satellite, np.linalg.norm(rays, axis=-1)
    cosine = (rays @ axis / range_m / np.linalg.norm(axis)).clip(max=1)
    return np.degrees(np.arccos(cosine)), range_m, (rays * up).sum(-1) < 0


def test_the_single_feed_envelope_worked_from_recommends_1():
    angles = [1, 2, 5, 10, 20, 39.8, 39.9, 60, 120]
    gain_dbi = single_feed_gain_dbi(angles, half_width_deg=1, peak_gain_dbi=40)
    assert gain_dbi == pytest.approx([37, 28, 20, 15.02, 7.49, 0.02, 0, 0, 5], abs=0.005)


@pytest.mark.parametrize(
    ("level", "ratio", "annex_1", "end", "step"),
    [
        (-20, 1, False, 2.58, 0),
        (-20, 3, False, 1.8656, 0),
        (-25, 1, False, 2.58, 5),
        (-25, 2, False, 2.2479, 3.8),
        (-25, 1, True, 2.88, 0.1),
        (-30, 1, True, 3.16, 0),
    ],
)
def test_where_the_main_lobe_ends(level, ratio, annex_1, end, step):
    keys = {"side_lobe_db": level, "axis_ratio": ratio, "annex_1": annex_1}
    gains = single_feed_gain_dbi(
        [end - 1e-4, end + 1e-4], half_width_deg=1, peak_gain_dbi=40, **keys
    )
    assert gains[0] - gains[1] == pytest.approx(step, abs=0.05)
    assert ANNEX_1_ENDS[level] == pytest.approx(math.sqrt(-level / 3), abs=0.01)


@pytest.mark.parametrize(
    ("q", "slope", "end", "knee"),
    [(1, 13.065, 0.8904, 1.9244), (1.1, 10.797, 0.9794, 2.1168), (1.3, 7.73, 1.1575, 2.5017)],
)
def test_the_printed_constants_of_the_first_model(q, slope, end, knee):
    width = 33.12 + 1.55 * 25  # Annex 1, §2.4.1, with side lobes at -25 dB.
    b = math.log(0.5 / 10**-2.5) / (((16.30 + 3.345 * 25) / (width / 2)) ** 2 - 1)
    derived = [4 * 4.3429 * b / q**2, q * (2.57 * 25 - 0.26) / width, q * (77.18 + 61.125) / width]
    assert derived == pytest.approx([slope, end, knee], abs=0.001)
    assert 10 * math.log10(0.5 * math.exp(b)) == pytest.approx(0.256, abs=0.0005)
    assert 100 * DISH.beamlet_deg == round(width)
    x = np.array([0, 0.5, end, knee, 2 * knee])
    expected = [*(3.256 - slope * (x[:2] + q / 2) ** 2), -22, -22, -28.02]
    assert DISH.little_scanned_db(x * 0.72, q) == pytest.approx(expected, abs=0.005)


def test_the_other_printed_constants():
    assert math.log10(DISH.broadening(1.5)) == pytest.approx(0.0037, abs=0.00005)
    assert DISH.steepness(5) == pytest.approx(1.81, abs=0.005)
    # §2.5: 22 dB down at 64 λ/D.
    assert DISH.little_scanned_db([0.635, 0.645], 1).round(1).tolist() == [-21.7, -22]
    # Recommends 2.2: beamlets of radius 36 λ/D.
    assert DISH.scanned_db(0.36, 5, class_b=False) == pytest.approx(-3 * DISH.steepness(5))
    c = math.sqrt(1 + 17 / DISH.steepness(5)) - 1
    angles = 0.36 * np.array([0, c, c + 1 - 1e-9, c + 4.5, 2 * c + 9])
    expected = [0, -17, -22, -22, -28.0206]
    assert DISH.scanned_db(angles, 5, class_b=True) == pytest.approx(expected, abs=1e-4)


def test_the_interim_form_joins_the_two_objectives():
    def reach_deg(delta):
        angles, ratios = np.linspace(0, 2, 2001), np.full(2001, delta)
        return angles[np.argmax(DISH.class_a_db(angles, ratios, ratios) <= -22)]

    assert reach_deg(3.5) == pytest.approx(reach_deg(3.5001), abs=0.002)
    assert reach_deg(4.9999) == pytest.approx(reach_deg(5), abs=0.002)
    assert reach_deg(3.5) < reach_deg(4.25) < reach_deg(5)


def test_the_contours_of_annex_2():
    speck = coverage_contour(shapely.box(0, 0, 0.2, 0.1), 0.5)
    assert speck.area == pytest.approx(math.pi / 4, rel=0.005)
    # Each corner's circle is centred a radius along its bisector.
    square = coverage_contour(shapely.box(-2, -2, 2, 2), 0.5)
    half = 2 + 0.5 * (1 - math.sqrt(0.5))
    angles, _ = beyond(square, 0.5, np.array([[0, 0], [3, 0], [0, -7], [4, 4]]))
    assert angles == pytest.approx([0, 3 - half, 7 - half, math.sqrt(8)], abs=0.02)
    # Midway between two circles, the hollow's fillet is nearer than either.
    pair = shapely.MultiPoint([(-2, 0), (2, 0)]).buffer(0.5, quad_segs=32)
    angle = beyond(pair, 0.5, np.array([[0, 1.5]]))[0][0]
    assert angle < 1.6
    assert math.sqrt((1 + 2 * angle) ** 2 - 4) - (0.5 + angle) == pytest.approx(1.5, abs=0.05)
    triangle = shapely.Polygon([(0, 0), (6, 0), (0, 3)])
    assert ellipse_centre(triangle.buffer(1e-3)) == pytest.approx([2, 1], abs=0.02)


@pytest.mark.parametrize("aim", [(178, -18), (-125, 35)], ids=["antimeridian", "limb"])
def test_a_map_against_vectors(aim):
    result = geokit.run(changed(STUDY, beam={"longitude": aim[0], "latitude": aim[1]}))
    off_axis, range_m, visible = seen(result.rasters["gain"], 170, aim)
    gain, eirp, pfd = (result.rasters[name].values for name in ("gain", "eirp", "pfd"))
    main = visible & (off_axis < 2.5)
    assert gain[main] == pytest.approx(38 - 3 * off_axis[main] ** 2, abs=1e-3)
    assert eirp[main] == pytest.approx(gain[main] - 8, abs=1e-3)
    spreading = 10 * np.log10(4 * np.pi * range_m[main] ** 2)
    assert pfd[main] == pytest.approx(eirp[main] - spreading, abs=1e-3)
    assert np.isnan(gain[~visible]).all()
    raster, contours = result.rasters["gain"], result.layers["gain_contours"].features
    x, y = cell_centres(raster.transform, raster.crs, gain.shape)
    for name, edge in (("-3 dB", 1), ("-20 dB", 6.32)):
        shape = contours.set_index("name").geometry[f"{name} from the peak"]
        assert (shapely.contains_xy(shape, x, y) == (visible & (off_axis <= edge))).all()
    assert not result.warnings


def test_an_ellipse_turns_from_east_towards_north():
    beam = {"latitude": 0, "longitude": 170, "minor_beamwidth_deg": 1, "orientation_deg": 45}
    result = geokit.run(
        changed(STUDY, beam=beam, grid={"cell_deg": 0.1, "bounds": [163, -7, 177, 7]})
    )
    shape = result.layers["gain_contours"].features.geometry.iloc[-1]
    # A degree from the satellite is 625 km beneath it, or 3.98° each way along a diagonal.
    x, y = np.array([[3.85, 4.1, -1.9, -2.1], [3.85, 4.1, 1.9, 2.1]])
    assert shapely.contains_xy(shape, 170 + x, y).tolist() == [True, False, True, False]
    assert has(result.warnings, "zone-at-bounds")


def test_a_small_shaped_beam_is_one_beamlet():
    result = geokit.run(shaped((179.9, 9.9, 180, 10.1), (-180, 9.9, -179.9, 10.1)))
    off_axis, _, visible = seen(result.rasters["gain"], 170, (180, 10))
    u = np.where(visible, off_axis / (72 / 96.066) - 0.5, 9)
    gain = result.rasters["gain"].values
    skirt = (u > 0.02) & (u < 0.88)
    assert (gain[u < -0.02] == 38).all()
    assert gain[skirt] == pytest.approx(38.256 - 13.065 * (u[skirt] + 0.5) ** 2, abs=0.15)


@pytest.mark.parametrize(("keys", "kind"), [({}, "A"), ({"latitude": 0, "longitude": 170}, "B")])
def test_a_shaped_beam_holds_its_coverage(keys, kind):
    result = geokit.run(shaped((120, -35, 150, -25), (140, -25, 150, -12), **keys))
    assert f"class {kind}" in result.settings["Beam"]
    edge = result.layers["gain_contours"].features.geometry.iloc[-1]
    assert edge.covers(result.layers["target"].features.geometry.iloc[0])
    assert not edge.intersects(shapely.Point(125, -12))


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (changed(STUDY, beam={"longitude": 0}), "beyond the satellite's horizon"),
        (changed(STUDY, beam={"side_lobe_db": -30}), "annex-1"),
        (changed(STUDY, beam={"orientation_deg": 30}), "or neither"),
        (changed(STUDY, beam=None), "needs one of"),
        (changed(STUDY, grid={"bounds": [0, 0, 10, 10]}), "none of the map"),
        (shaped((0, 0, 10, 10)), "none of the coverage"),
        (shaped((110, 30, 120, 40), latitude=-40, longitude=-140, diameter_m=3), "roll-off ends"),
    ],
)
def test_refusals(study, message):
    with pytest.raises(InputError, match=message):
        geokit.run(study)


def test_the_example():
    result = geokit.run(examples.find_example("S.672"))
    assert result.results["edition"] == "ITU-R S.672-4"
    assert result.conclusion.verdict == "no-criterion"
    assert result.results["max_pfd_dbw_per_m2_mhz"] == pytest.approx(38 - 162.5, abs=0.05)
    assert not result.warnings


def test_a_coverage_may_run_past_180():
    coarse = {"grid": {"cell_deg": 1}}
    whole = geokit.run(shaped((175, -20, 185, -10)) | coarse)
    split = geokit.run(shaped((175, -20, 180, -10), (-180, -20, -175, -10)) | coarse)
    assert whole.results == split.results
    assert not whole.warnings
    assert has(geokit.check(shaped((-175, -20, 175, -10))).warnings, "edge-over-180-degrees")


@pytest.mark.parametrize(
    ("grid", "code"),
    [
        ({"cell_deg": 2}, "s672-peak-between-cells"),
        ({"bounds": [150, 0, 160, 10]}, "s672-peak-beyond-bounds"),
    ],
)
def test_a_map_that_misses_the_peak_says_so(grid, code):
    result = geokit.run(changed(STUDY, beam={"gain_dbi": 58, "beamwidth_deg": 0.2}, grid=grid))
    assert has(result.warnings, code)
