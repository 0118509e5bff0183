"""The layers, tables, plots and key inputs of the coordination areas."""

import numpy as np
import pandas as pd

from geokit.analysis.layers import rows_layer
from geokit.arrays import Floats
from geokit.geo.plane import name_longitude, name_position
from geokit.geo.stations import make_stations
from geokit.inputs.itu.appendix7_tables import PREDETERMINED
from geokit.methods.ap7.areas import Area
from geokit.methods.ap7.cautions import SCREENING
from geokit.methods.ap7.config import Appendix7Study
from geokit.methods.ap7.plan import Plan
from geokit.result import Curve, Layer, Series
from geokit.result.builder import Findings
from geokit.result.phrases import count, say_level, span

_MOST_PLOTTED = 20
_AZIMUTH_LABEL = "Azimuth, degrees from north"
_LAYERS = {
    "coordination_contour": ("Coordination contour", "outline"),
    "cautious_contour": ("Cautious contour", "outline"),
    "itu_contour": ("The ITU's contour", "outline"),
    "auxiliary_contours": ("Auxiliary contour", "contour"),
    "mode_contours": ("Contours by mode", "contour"),
}
_PRINTED = [
    "azimuth_deg",
    "horizon_elevation_deg",
    "horizon_gain_dbi",
    "required_loss_db",
    "mode1_km",
    "mode2_km",
    "distance_km",
    "cautious_km",
]


def joined(areas: list[Area], tables: list[pd.DataFrame]) -> pd.DataFrame:
    """One table for each earth station. For a list, each row starts with the station's name."""
    if not areas[0].plan.station.is_listed:
        return tables[0]
    named = {area.plan.station.name: table for area, table in zip(areas, tables, strict=True)}
    return pd.concat(named, names=["earth_station"]).reset_index(level=0).reset_index(drop=True)


def add_tables(findings: Findings, areas: list[Area]) -> None:
    if areas[0].plan.budgets:
        budgets = [pd.DataFrame([each.columns() for each in area.plan.budgets]) for area in areas]
        findings.tables["parameters"] = joined(areas, budgets)
    findings.tables["distance_by_azimuth"] = table = joined(areas, list(map(_by_azimuth, areas)))
    if not areas[0].plan.station.is_listed:  # This much fits on a page of the report.
        printed = table[table["azimuth_deg"] % 10 == 0].filter(_PRINTED)
        findings.tables["distance_every_10_degrees"] = printed.reset_index(drop=True)


def _by_azimuth(area: Area) -> pd.DataFrame:
    found = area.distances
    columns = {"azimuth_deg": area.plan.around.azimuth_deg, **found.columns}
    columns |= {f"mode{mode}_km": km for mode, km in found.by_mode_km.items()}
    columns |= {"distance_km": found.main_km, "cautious_km": found.cautious_km}
    columns |= {f"auxiliary_{-db:g}_db_km": km for db, km in found.auxiliary_km.items()}
    decimals = {name: 2 if name.endswith("_km") else 3 for name in columns}
    return pd.DataFrame(columns).round(decimals | {"frequency_ghz": 9})


def _contours(area: Area) -> dict[str, dict[str, Floats]]:
    """For each layer, its lines by name."""
    found, itu_km = area.distances, area.itu_km
    return {
        "coordination_contour": {"Coordination contour": found.main_km},
        "cautious_contour": {"Cautious contour": found.cautious_km},
        "itu_contour": {} if itu_km is None else {"The ITU's contour": itu_km},
        "auxiliary_contours": {
            f"Auxiliary contour, {say_level(db, 'dB')}": km for db, km in found.auxiliary_km.items()
        },
        "mode_contours": {f"Mode {mode}": km for mode, km in found.by_mode_km.items()},
    }


def add_layers(findings: Findings, areas: list[Area]) -> None:
    for key, (title, kind) in _LAYERS.items():
        rows = [
            {
                # In a list, a repeated name gives all of a layer's lines one look.
                "name": name,
                "earth_station": area.plan.station.name,
                "min_distance_km": round(float(distance_km.min()), 1),
                "max_distance_km": round(float(distance_km.max()), 1),
                "geometry": area.on_wgs84(distance_km),
            }
            for area in areas
            for name, distance_km in _contours(area)[key].items()
        ]
        findings.layers[key] = rows_layer(
            rows, title, kind, description=SCREENING.sentence, visible=key != "mode_contours"
        )
    stations = [area.plan.station for area in areas]
    places = {
        key: [getattr(each, key) for each in stations]
        for key in ("name", "latitude", "longitude", "height_m")
    }
    findings.layers["site"] = Layer(
        features=make_stations(**places), title="Earth station", kind="station"
    )


def add_curves(findings: Findings, areas: list[Area]) -> None:
    for number, area in enumerate(areas[:_MOST_PLOTTED], 1):
        station, found, azimuth_deg = (
            area.plan.station,
            area.distances,
            area.plan.around.azimuth_deg,
        )
        suffix = f"_{number}" if station.is_listed else ""
        seen = {
            "Horizon elevation, degrees": found.columns.get("horizon_elevation_deg"),
            "Gain towards the horizon, dBi": area.plan.gain_dbi,
        }
        # The coordination distance lies on one of the modes, so it is drawn after them.
        lines = {f"Mode {mode}": km for mode, km in found.by_mode_km.items()}
        lines |= {"Coordination distance": found.main_km, "Cautious distance": found.cautious_km}
        for key, title, label, values in (
            ("horizon", "horizon and gain", "Degrees of elevation, and dBi of gain", seen),
            (
                "distance_by_azimuth",
                "distances",
                "Distance, km",
                lines | {"The ITU's result": area.itu_km},
            ),
        ):
            series = [
                Series(name=name, x=azimuth_deg, y=each)
                for name, each in values.items()
                if each is not None
            ]
            if series:
                findings.curves[key + suffix] = Curve(
                    title=f"{station.name}: {title} by azimuth",
                    x_label=_AZIMUTH_LABEL,
                    y_label=label,
                    series=series,
                    polar=key == "horizon",
                )


def key_inputs(study: Appendix7Study, plans: list[Plan]) -> dict[str, str]:
    stations, role = [plan.station for plan in plans], study.earth_station.role
    band = span([edge for station in stations for edge in station.edges_ghz])
    settings = {"Method": f"Appendix 7 (Rev.WRC-23), {role} at {band} GHz"}
    if fixed := study.terrestrial.predetermined:
        settings["Table row"] = f"{fixed} ({PREDETERMINED[fixed].case})"
    else:
        rows = {each.row: 0 for plan in plans for each in plan.budgets if not each.only_cautious}
        words = "; ".join(str(row) if row.bands_ghz else row.row for row in rows)
        settings["Table row"] = words if study.terrestrial.row else f"{words}, as proposed"
    if service := study.terrestrial.service:
        settings["Terrestrial service"] = service
    if stations[0].is_listed:
        return settings | {"Earth stations": count(len(plans), "listed station")}
    return settings | _of_one(plans[0])


def _of_one(plan: Plan) -> dict[str, str]:
    station, around, dish = plan.station, plan.around, plan.station.dish
    place = name_position(station.latitude, station.longitude)
    settings = {"Site": f"{station.name}, {place}, {station.height_m:g} m above the ground"}
    if around.source:
        elevations = span(around.horizon_deg, "{:.1f}°".format)
        settings["Horizon"] = f"{elevations.replace('-', '−')}, {around.source}"
    if (aiming := plan.aiming) is None:
        return settings
    settings["Antenna"] = f"{aiming.pattern_name}, {aiming.pattern.peak_gain_dbi:.1f} dBi"
    if dish.noise_temperature_k:
        settings["Noise temperature"] = f"{dish.noise_temperature_k:g} K"
    if aiming.beams is None:
        words = f"non-geostationary, from {aiming.min_elevation_deg:g}° up, by time-invariant gain"
        return settings | {"Satellite": words}
    ends_deg = np.atleast_1d(dish.satellite_arc_deg or dish.satellite_longitude_deg or 0)
    orbit = " to ".join(name_longitude(each, 1) for each in ends_deg)
    inclined = f", inclined by {dish.inclination_deg:g}°" if dish.inclination_deg else ""
    elevation = span(aiming.beams.elevation_deg, "{:.1f}°".format)
    settings["Satellite"] = f"{orbit}{inclined}, at an elevation of {elevation}"
    if not station.has_rain_scatter:
        return settings
    zone = f"zone {dish.rain_zone}" if dish.rain_zone else "the zone with the greatest distance"
    return settings | {"Rain": f"{zone}, up to a height of {station.rain_height_km:.2f} km"}
