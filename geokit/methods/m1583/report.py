"""The result, for one site or for a list."""

from typing import Any

import geopandas as gpd
import pandas as pd

from geokit.analysis.layers import peak_layer
from geokit.geo.plane import WGS84
from geokit.geo.sphere import cap
from geokit.methods.m1583.comparisons import least_cone_deg
from geokit.methods.m1583.config import SkyStudy
from geokit.methods.m1583.data_loss import Outcome
from geokit.methods.m1583.verdict import conclude
from geokit.result import Curve, Layer, Result, Series, Sky
from geokit.result.builder import build_result
from geokit.result.provenance import Provenance

# Of a list, the worst few are drawn. The tables have all.
_MOST_DRAWN = 6


def report(
    outcomes: list[Outcome],
    study: SkyStudy,
    provenance: Provenance,
    headline: dict[str, Any],
    reach_deg: float,
) -> Result:
    limit_percent = study.protection.max_percent
    provenance.warnings += [notice for each in outcomes for notice in each.warnings]
    ranked = sorted(
        range(len(outcomes)), key=lambda number: _severity(outcomes[number]), reverse=True
    )
    worst, drawn = outcomes[ranked[0]], ranked[:_MOST_DRAWN]
    places = [each.observatory for each in outcomes]
    rows = pd.DataFrame(
        {"name": at.name, "latitude": at.latitude, "longitude": at.longitude, **each.results}
        for at, each in zip(places, outcomes, strict=True)
    )
    points = gpd.points_from_xy(rows["longitude"], rows["latitude"])
    stations = Layer(
        features=gpd.GeoDataFrame(rows, geometry=points, crs=WGS84),
        title="Observatories" if study.observatories else "Observatory",
        kind="station",
        class_column="verdict",
    )
    tables = {
        "sky_cells": _joined(outcomes, [each.cells for each in outcomes]),
        "epfd_distribution": _joined(outcomes, [each.distribution for each in outcomes]),
    }
    for name in worst.tables:
        tables[name] = _joined(outcomes, [each.tables[name] for each in outcomes])
    results = headline | worst.results
    if study.avoidance:
        results["least_cone_deg"] = least_cone_deg(tables["avoidance"])
    if study.site:
        layers = {"site": stations, "in_view": _in_view(worst, reach_deg)}
        skies = {"data_loss": _sky(worst, limit_percent)}
    else:
        layers, tables["observatories"] = {"observatories": stations}, rows
        skies = {f"data_loss_{each + 1}": _sky(outcomes[each], limit_percent) for each in drawn}
        failing = int((rows["verdict"] == "fails").sum())
        undecided = int((rows["verdict"] == "undecided").sum())
        # The others need not be ranked by their reductions as they are by their losses.
        needed_db = float(rows["reduction_db"].max())
        margins_db = rows["margin_db"].dropna().tolist()
        results |= {
            "worst_observatory": worst.observatory.name,
            "observatories_failing": failing,
            "observatories_undecided": undecided,
            "reduction_for_all_db": needed_db,
            "margin_db": min(margins_db, default=None),
        }
        place = {"latitude": worst.observatory.latitude, "longitude": worst.observatory.longitude}
        percent = worst.results["spoilt_percent"]
        layers["worst_point"] = peak_layer(
            place, "Highest data loss", f"{percent:.2f} % data loss", data_loss_percent=percent
        )
    conclusion, answer = conclude(
        [outcomes[each] for each in ranked], study, results, provenance.warnings
    )
    curve = Curve(
        title=f"Complementary CDF of the mean epfd over {study.protection.integration_s:,g} s",
        x_label="Mean epfd at 0 dBi, dB(W/(m²·MHz))",
        y_label="Observations above the level, %",
        series=[_series(outcomes[each]) for each in drawn],
        x_marks={"Threshold": headline["threshold_dbw_per_m2_mhz"]},
        y_marks={f"{limit_percent:g} % data loss": limit_percent},
        log_y=True,
    )
    curves = {"epfd_distribution": curve} if any(each.y.any() for each in curve.series) else {}
    if study.avoidance:
        curves["avoidance"] = Curve(
            title="Data loss with boresight avoidance",
            x_label="Half-angle of the cone, °",
            y_label="Data loss over the sky, %",
            series=[_cone_series(outcomes[each]) for each in drawn],
            x_marks={"The study's half-angle": study.avoidance.cone_deg},
            y_marks={f"{limit_percent:g} % data loss": limit_percent},
        )
    return build_result(
        provenance,
        answer,
        results,
        conclusion=conclusion,
        layers=layers,
        tables=tables,
        skies=skies,
        curves=curves,
    )


def _severity(outcome: Outcome) -> tuple[float, float]:
    margin_db = outcome.results["margin_db"]
    return outcome.results["spoilt_percent"], -(1e3 if margin_db is None else margin_db)


def _joined(outcomes: list[Outcome], tables: list[pd.DataFrame]) -> pd.DataFrame:
    names = [each.observatory.name for each in outcomes]
    return pd.concat(tables, keys=names, names=["name"]).reset_index("name").reset_index(drop=True)


def _in_view(outcome: Outcome, reach_deg: float) -> Layer:
    at, title = outcome.observatory, "Satellites over this area can be in view"
    shape = cap(latitude=at.latitude, longitude=at.longitude, radius_deg=max(reach_deg, 0.1))
    features = gpd.GeoDataFrame({"name": [title]}, geometry=[shape], crs=WGS84)
    return Layer(features=features, title=title, kind="outline")


def _sky(outcome: Outcome, limit_percent: float) -> Sky:
    cells = outcome.cells
    return Sky(
        values=cells["spoilt_percent"].to_numpy(),
        azimuth_deg=cells[["azimuth_from_deg", "azimuth_to_deg"]].to_numpy().T,
        elevation_deg=cells[["elevation_from_deg", "elevation_to_deg"]].to_numpy().T,
        title="Data loss",
        unit="%",
        description=f"Data loss by pointing, at {outcome.observatory.name}",
        marks={"Criterion": limit_percent},
    )


def _cone_series(outcome: Outcome) -> Series:
    columns = ["cone_deg", "spoilt_percent", "spoilt_low_percent", "spoilt_high_percent"]
    x, y, low, high = outcome.tables["avoidance"][columns].to_numpy().T
    return Series(name=outcome.observatory.name, x=x, y=y, low=low, high=high)


def _series(outcome: Outcome) -> Series:
    table = outcome.distribution
    x, y, low, high = table[table["exceeded_percent"] > 0].to_numpy().T
    return Series(name=outcome.observatory.name, x=x, y=y, low=low, high=high)
