import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

import geokit
from geokit import Curve, Layer, Notice, Series, Sky
from tests.support import AWKWARD_NAME, marked_result

NAMES = ["007", "=1+1", "'=2", "", None, "NA", "2024-01-05", "a\r\nb", " -3", AWKWARD_NAME]


@pytest.fixture(scope="package")
def result():
    """A small result with every kind of part, and values that files are apt to lose."""
    marked, _, _ = marked_result(39.5, 9.2)
    count = len(NAMES)
    table = pd.DataFrame(
        {
            "name": NAMES,
            "=code": [str(each) for each in range(count)],
            "level_db": [-np.inf, -np.inf, np.inf, np.nan, 0.1 + 0.2, 1e-300, 1, 2, 3, 4],
            "small": np.linspace(0, 1, count, dtype=np.float32),
            "number": np.arange(count) + 2**60,
            "count": pd.array([None, *range(count - 1)], "Int64"),
            "on": np.arange(count) > 3,
            "checked": pd.array([None, True] * 5, "boolean"),
            "verdict": pd.Categorical(["fails", "passes"] * 5),
            "day": pd.date_range("2024-01-05", periods=count),
        }
    )
    marker = marked.layers["marker"].features
    places = shapely.points(9 + np.arange(count) / 20, 39.5)
    stations = type(marker)(table, geometry=places, crs=marker.crs)
    ring = shapely.MultiPolygon(
        [shapely.box(9, 39, 9.5, 39.25, ccw=False) - shapely.box(9.125, 39.0625, 9.25, 39.125)]
    )
    zone = type(marker)({"name": ["Zone"]}, geometry=[ring], crs=marker.crs)
    x = np.array([1.0, 2, 3])
    series = Series(name="Trials", x=x, y=np.array([1, np.nan, 3]), low=x - 1, high=x + 1)
    edges = np.array([[0.0, 40], [40, 80]])
    return replace(
        marked,
        title=AWKWARD_NAME,
        answer="Not compliant.",
        results={"margin_db": -1.5},
        settings={"Site <1>": AWKWARD_NAME},
        warnings=[
            Notice("default-refractivity", "Found.", "Do this."),
            Notice("stale-files", "Read so.", for_operator=True),
            "My own warning.",
        ],
        assumptions=[Notice("mine", "Assumed.")],
        rasters={"mark": replace(marked.rasters["mark"], harmful="low", description="One cell")},
        layers={
            "zone": Layer(features=zone, title="The zone", kind="zone", description="A & B"),
            "stations": Layer(
                features=stations,
                title="Stations",
                kind="station",
                value_column="small",
                unit="dB",
                harmful="low",
                visible=False,
            ),
            "nothing": Layer(features=zone.iloc[:0], title="Nothing", kind="contour"),
        },
        tables={
            "list": table.assign(mixed=[1, "1", True, None, 2.5] * 2),
            "no_rows": table.iloc[:0, :3],
            "one": table[["name"]],
            "bare": pd.DataFrame(),
        },
        curves={
            "trials": Curve(
                title="T", x_label="x", y_label="y", series=[series], y_marks={"Top": 2}
            )
        },
        skies={
            "sky": Sky(values=x[:2], azimuth_deg=edges, elevation_deg=edges, title="S", unit="%")
        },
        relief=replace(marked.rasters["mark"], title="Relief", unit="m", marks={}),
    )


@pytest.fixture(scope="package")
def whole_folder(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    geokit.write(result, folder)
    return folder


@pytest.fixture
def folder(whole_folder, tmp_path):
    """A copy that a test may change."""
    return shutil.copytree(whole_folder, tmp_path / "result é")
