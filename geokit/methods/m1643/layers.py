"""The layers and curves of an M.1643 result."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.geo import lines, sphere
from geokit.geo.plane import WGS84
from geokit.geo.polygons import repair
from geokit.geo.stations import make_stations
from geokit.interference.ground_flux import Source
from geokit.interference.itu import m1643
from geokit.methods.m1643.config import ALTITUDE_UNITS
from geokit.orbits.views import SPHERE, horizon_deg
from geokit.result import Curve, Layer, Series

LEVELS = ("fixed_margin_db", "astronomy_margin_db", "allowed_eirp_dbw_per_mhz")
_ALLOWED = LEVELS[2]


def observatory_layers(listed: gpd.GeoDataFrame, flight_levels: list[float]) -> dict[str, Layer]:
    circles = []
    for level in sorted(set(flight_levels), reverse=True):
        aircraft_deg = horizon_deg(level * ALTITUDE_UNITS["flight_level"] / 1000)
        for name, at, altitude_m in zip(
            listed["name"], listed.geometry, listed["altitude_m"], strict=True
        ):
            radius_deg = float(aircraft_deg + horizon_deg(altitude_m / 1000))
            circles.append(
                {
                    "name": f"Line of sight at {100 * level:,.0f} ft (FL{level:03g})",
                    "observatory": name,
                    "flight_level": level,
                    "radius_km": round(np.radians(radius_deg) * SPHERE.radius_km, 1),
                    "geometry": sphere.cap(latitude=at.y, longitude=at.x, radius_deg=radius_deg),
                }
            )
    each = gpd.GeoDataFrame(circles, crs=WGS84)
    joined = each[["name", "flight_level", "geometry"]].dissolve("name", sort=False).reset_index()
    joined.geometry = [repair(shape) for shape in joined.geometry]
    each["name"] = [f"{row['observatory']}: FL{row['flight_level']:03g}" for row in circles]
    return {
        "line_of_sight": Layer(
            features=joined, title="Line of sight to an observatory", kind="outline"
        ),
        "line_of_sight_circles": Layer(
            features=each, title="Each observatory's line of sight", kind="contour", visible=False
        ),
        "observatories": Layer(
            features=listed, title="Observatories", kind="station", class_column="verdict"
        ),
    }


def route_layers(route: pd.DataFrame, name: str) -> dict[str, Layer]:
    if len(route) == 1:
        point = make_stations(name=name, **{str(key): route[key].to_numpy() for key in route})
        return {"aircraft": Layer(features=point, title="Aircraft", kind="station")}
    x, y = route["longitude"].to_numpy(), route["latitude"].to_numpy()
    # A step between two positions takes the worse of them, rounded down to a whole decibel.
    level = np.where(route["barred"], -np.inf, np.floor(route[_ALLOWED].fillna(np.inf)))
    level = np.minimum(level[1:], level[:-1])
    starts = np.flatnonzero(np.r_[True, level[1:] != level[:-1]])
    ends = np.r_[starts[1:], len(level)]
    along_km = route["along_km"].to_numpy()
    stretches = gpd.GeoDataFrame(
        {"from_km": along_km[starts], "to_km": along_km[ends], _ALLOWED: level[starts]},
        geometry=[
            lines.track(longitude=x[start : end + 1], latitude=y[start : end + 1])
            for start, end in zip(starts, ends, strict=True)
        ],
        crs=WGS84,
    )
    stretches = stretches[~stretches.is_empty]
    bare, allowed = stretches.drop(columns=_ALLOWED), stretches[_ALLOWED]
    return {
        "route_unlimited": Layer(
            features=bare[allowed == np.inf].reset_index(drop=True),
            title="Route out of sight of the territory and observatories studied",
            kind="link",
        ),
        "route_barred": Layer(
            features=bare[allowed == -np.inf].reset_index(drop=True).assign(verdict="fails"),
            title="Route on which the channel is prohibited",
            kind="link",
            class_column="verdict",
        ),
        "route": Layer(
            features=stretches[np.isfinite(allowed)].reset_index(drop=True),
            title="E.i.r.p. density allowed on the route",
            kind="link",
            value_column=_ALLOWED,
            harmful="low",
            unit="dB(W/MHz)",
        ),
    }


def curves(route: pd.DataFrame, aimed: list[Source], eirp: float) -> dict[str, Curve]:
    source = aimed[int(route["fixed_margin_db"].fillna(np.inf).argmin())]
    beam, altitude_km = source.beam, source.platform.altitude_km
    down_deg = np.linspace(float(horizon_deg(altitude_km)), 90, 500)
    sent = np.atleast_2d(beam(beam.azimuths_deg()[:, None], -down_deg)).max(axis=0)
    found = {
        "eirp_mask": Curve(
            title=f"E.i.r.p. below the aircraft at {1000 * altitude_km:,.0f} m",
            x_label="Angle below the horizontal, degrees",
            y_label="E.i.r.p., dB(W/MHz)",
            series=[
                Series(
                    name="FS mask (Annex 2)",
                    x=down_deg,
                    y=m1643.eirp_mask_dbw_per_mhz(down_deg, altitude_km),
                ),
                Series(name="The terminal, at its worst azimuth", x=down_deg, y=sent),
            ],
        )
    }
    masks = {
        "Fixed service": route[LEVELS[0]],
        "Radio astronomy": route[LEVELS[1]].mask(route["barred"]),
    }
    series = [
        Series(name=name, x=route["along_km"].to_numpy(), y=eirp + margin_db.to_numpy())
        for name, margin_db in masks.items()
        if margin_db.notna().any()
    ]
    if series and len(route) > 1:
        found["allowed_eirp"] = Curve(
            title="The e.i.r.p. that each mask allows along the route",
            x_label="Distance flown, km",
            y_label="E.i.r.p., dB(W/MHz)",
            series=series,
            y_marks={"Terminal's e.i.r.p.": eirp},
        )
    return found
