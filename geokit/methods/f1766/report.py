"""Turns the outcomes of an F.1766 study into a Result."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from geokit.analysis.layers import Row, rows_layer, shape_row, without_shapes
from geokit.analysis.zone_search import Statistics
from geokit.geo.outline import enclose
from geokit.geo.polygons import area_km2, repair
from geokit.interference.budget import received_level
from geokit.methods.f1766.answer import CUT_OFF, Conclusion, conclude, word_answer
from geokit.methods.f1766.block_results import excluded_stations, list_blocks
from geokit.methods.f1766.boundaries import NO_ZONE, Boundary, Circle, Contour
from geokit.methods.f1766.config import ZoneStudy
from geokit.methods.f1766.telescope import Telescope
from geokit.methods.f1766.zones import Outcome
from geokit.result import Raster, Result
from geokit.result.builder import build_result
from geokit.scenario.site import Site

_CORNER_COLUMNS = ["azimuth_deg", "distance_km", "latitude", "longitude"]


def state_assumptions(study: ZoneStudy, site: Site) -> None:
    """What was decided where the Recommendation is silent, and where we depart from it."""
    site.provenance.assumptions += [
        "The method is that of ITU-R F.1766-0. The zone holds for these networks, deployed as "
        "here, with antennas no higher than theirs.",
        "Each observation has one time percentage for all paths, clamped to between 0.001 and 50.",
        "Every block is at 0° of elevation from the telescope, whatever the terrain."
        if study.telescope.source_elevation == "level"
        else "Each block is at the elevation of the telescope's horizon towards it. F.1766 puts "
        "all at 0°.",
        "Sampling stops when both Student's test and the binomial interval decide, at "
        f"{study.monte_carlo.confidence_percent:g} % confidence. A zone that is still undecided "
        f"after {study.monte_carlo.max_batches} batches counts as not protecting.",
    ]
    if len({network.channel for network in study.network}) < len(study.network):
        site.provenance.assumptions.append(
            "Networks on one channel are added, and share the allowed percentage."
        )
    if any(network.access == "TDMA" for network in study.network):
        site.provenance.assumptions.append("A TDMA block's time slots are averaged as powers.")
    if study.terrain.clutter is not None:
        caution = (
            "The terrain has clutter. If the networks' a.e.i.r.p. already includes clutter loss, "
            "as F.1766 expects, that near the transmitters is counted twice."
        )
        # Like the other cautions on the terrain, no setting answers it.
        site.provenance.warnings.append(caution)
        site.own_warnings.append(caution)


def report(study: ZoneStudy, site: Site, telescope: Telescope, outcomes: list[Outcome]) -> Result:
    conclusion = conclude(study, site, outcomes)
    zones = [
        (row, outcome)
        for outcome in outcomes
        for row in _zone_rows(site, outcome, outcome.exclusion, "Exclusion zone", conclusion)
    ]
    zones.sort(key=lambda zone: -zone[0]["area_km2"])
    rows = [row for row, _ in zones]
    largest, leading = zones[0]
    layers = {
        "exclusion_zone": rows_layer(
            rows, "Exclusion zone", "zone", description="No transmitter may go here."
        )
    }
    verdict = leading.judged.verdict
    results = {
        "edition": "ITU-R F.1766-0",
        "model": site.scenario.propagation.edition,
        "zone_loss_db": None if conclusion.no_zone else largest["loss_db"],
        "zone_area_km2": largest["area_km2"],
        "spoilt_percent": verdict.percent,
        "spoilt_low_percent": round(verdict.low_percent, 4),
        "spoilt_high_percent": round(verdict.high_percent, 4),
        "samples": verdict.samples,
        "protected": conclusion.protected,
        "not_assessed": conclusion.not_assessed,
        "threshold_dbw_per_mhz": round(telescope.threshold_dbw_per_mhz, 4),
        "zones": without_shapes(rows),
    }
    if not study.zone.fixed:
        results["zone_needed"] = conclusion.zone_needed
    if leading.split is not None:
        results["split_spoilt_percent"] = leading.split.percent
    if leading.horizon is not None:
        results["horizon_spoilt_percent"] = leading.horizon.percent
    statistics = Statistics(
        telescope.threshold_dbw_per_mhz, telescope.max_percent, study.monte_carlo.confidence_percent
    )
    statistics.add_distribution({each.name: each.judged.levels_dbw_per_mhz for each in outcomes})
    # Where no zone is needed, the least size tried is no answer to mark.
    searches = {
        each.name: replace(each.search, answer=each.search.answer if each.needed else None)
        for each in outcomes
        if each.search
    }
    statistics.add_search("search", "Search for the zone", "loss_db", {**searches})
    title = "Search for the circle that protects equally"
    statistics.add_search(
        "circle_search", title, "radius_km", {each.name: each.circle for each in outcomes}
    )
    tables, curves = statistics.tables, statistics.curves

    everything = shapely.GeometryCollection([row["geometry"] for row in rows])
    outlines, tables["outline_corners"] = [], pd.DataFrame(columns=_CORNER_COLUMNS)
    if not everything.is_empty:
        whole = rows[0]["geometry"] if len(rows) == 1 else shapely.union_all(everything.geoms)
        outline = enclose(whole, site.grid.plane, study.zone.outline_step_deg)
        results["outline_area_km2"] = round(area_km2(outline.shape), 2)
        outlines = [shape_row(outline.shape, "Outline for a licence")]
        tables["outline_corners"] = outline.corners
    about = "A simple polygon that encloses every exclusion zone, for a licence."
    layers["exclusion_outline"] = rows_layer(
        outlines, "Outline for a licence", "outline", description=about
    )
    restricted = [
        row for outcome in outcomes for row in _restricted_rows(site, outcome, conclusion)
    ]
    restricted.sort(key=lambda row: -row["area_km2"])
    if study.restricted_zone is not None:
        about = "Transmitters may go here on restricted terms."
        layers["restricted_zone"] = rows_layer(
            restricted, "Restricted zone", "zone", description=about
        )
    if restricted:
        results["restricted_loss_db"] = restricted[0]["loss_db"]
        results["restricted_area_km2"] = restricted[0]["area_km2"]
    circles = {
        each.name: _circle_row(site, each)
        for each in outcomes
        if each.circle and each.circle.answer
    }
    if study.zone.equal_circle:
        about = "A circle that would protect the telescope as well as the zone does."
        layers["equal_circle"] = rows_layer(
            list(circles.values()), "Circle, for comparison", "outline", description=about
        )
    if leading.name in circles:
        results["circle_radius_km"] = circles[leading.name]["radius_km"]
        results["circle_area_km2"] = circles[leading.name]["area_km2"]
    if areas := _area_rows(site, outcomes):
        about = "Where the study puts transmitters. The zone allows for none elsewhere."
        layers["deployment_area"] = rows_layer(
            areas, "Deployment area", "outline", description=about
        )
        results["deployment_areas"] = without_shapes(areas)
    layers["blocks"], tables["blocks"] = list_blocks(outcomes, zones, telescope, site)
    if any(network.stations is not None for network in study.network):
        layers["excluded_stations"] = excluded_stations(layers["blocks"])

    return build_result(
        site.provenance,
        word_answer(study, site, outcomes, leading, results, conclusion),
        results,
        rasters=_rasters(study, site, telescope, [*rows, *restricted], leading),
        layers=layers,
        tables=tables,
        curves=curves,
    )


def _zone_rows(
    site: Site, outcome: Outcome, boundary: Boundary, title: str, conclusion: Conclusion
) -> list[Row]:
    """A contour makes one zone for each antenna height; any other boundary makes one for all."""
    networks = [member.network for member, _ in outcome.own]
    heights = sorted({network.table.height_m for network in networks})
    contour = isinstance(boundary, Contour)
    rows = []
    for height_m in heights if contour else heights[-1:]:
        shape = boundary.shape(site, height_m, outcome.exact_points(height_m))
        words = [title, outcome.name, f"{height_m:g} m antennas" if contour and heights[1:] else ""]
        if isinstance(boundary, Contour) and site.rim_share(site.under(height_m, boundary.loss_db)):
            words.append(CUT_OFF)
        served = [each.name for each in networks if each.table.height_m == height_m or not contour]
        name = ", ".join(filter(None, words))
        if isinstance(boundary, Contour) and boundary != NO_ZONE:
            site.check_loss_leak(name, shape, boundary.loss_db, height_m)
        rows.append(
            {
                "name": name,
                "networks": "; ".join(served),
                "height_m": height_m,
                "loss_db": boundary.loss_db if isinstance(boundary, Contour) else None,
                "area_km2": round(area_km2(shape), 2),
                "spoilt_percent": outcome.judged.verdict.percent,
                "protected": conclusion.protects(outcome),
                "geometry": shape,
            }
        )
    return rows


def _restricted_rows(site: Site, outcome: Outcome, conclusion: Conclusion) -> list[Row]:
    if outcome.restricted is None:
        return []
    rows = _zone_rows(site, outcome, outcome.restricted, "Restricted zone", conclusion)
    for row in rows:
        height_m = row["height_m"]
        excluded = outcome.exclusion.shape(site, height_m, outcome.exact_points(height_m))
        row["geometry"] = repair(row["geometry"] - excluded)
        row["area_km2"] = round(area_km2(row["geometry"]), 2)
    return rows


def _circle_row(site: Site, outcome: Outcome) -> Row:
    assert outcome.circle is not None and outcome.circle.answer is not None  # noqa: PT018
    radius_km = outcome.circle.answer
    shape = Circle(radius_km).shape(site, 0)
    return {
        "name": ", ".join(
            filter(None, [f"{radius_km:g} km circle that protects equally", outcome.name])
        ),
        "radius_km": radius_km,
        "area_km2": round(area_km2(shape), 2),
        "spoilt_percent": dict(outcome.circle.trials)[radius_km].percent,
        "geometry": shape,
    }


def _area_rows(site: Site, outcomes: list[Outcome]) -> list[Row]:
    """Each network's own `area`, and how much of it the zone takes."""
    rows = []
    for outcome in outcomes:
        for network in (member.network for member, _ in outcome.own):
            if network.area is None or outcome.case.in_band:
                continue
            height_m = network.table.height_m
            zone = outcome.exclusion.shape(site, height_m, outcome.exact_points(height_m))
            excluded_km2 = round(area_km2(repair(network.area & zone)), 2)
            rows.append(
                shape_row(
                    network.area, f"Deployment area: {network.name}", excluded_km2=excluded_km2
                )
            )
    return rows


def _rasters(
    study: ZoneStudy, site: Site, telescope: Telescope, zones: list[Row], leading: Outcome
) -> dict[str, Raster]:
    """`path_loss` is for the largest zone's height. The others have theirs in their names."""
    rasters: dict[str, Raster] = {}
    heights = [zones[0]["height_m"], *(each.height_m for each in study.network)]
    for height_m in dict.fromkeys(heights):
        name = f"path_loss_{height_m:g}m" if rasters else "path_loss"
        levels = [zone for zone in zones if zone["height_m"] == height_m and zone["loss_db"]]
        rasters[name] = site.loss_raster(
            height_m, {zone["name"]: zone["loss_db"] for zone in levels}
        )
    worst = np.full(site.grid.shape, np.nan, np.float32)
    for member in leading.case.members:
        table = member.network.table
        out_of_band_db = 0 if leading.case.in_band else table.out_of_band_db
        if table.stations is not None and out_of_band_db:
            # A weaker station inside the observed band may be the strongest in it.
            below_db = member.points["out_of_band_db"] + member.emitters.rejection_db
            out_of_band_db = min(below_db.min(), out_of_band_db)
        level = received_level(
            np.float32(member.network.aeirp.mean),
            loss_db=site.loss_map_db(table.height_m),
            gain_dbi=np.float32(telescope.level_gain_dbi.max()),
            rejection_db=np.float32(out_of_band_db),
        )
        np.fmax(worst, level, out=worst)
    rasters["interference"] = site.raster(
        worst,
        title="Interference from one block",
        unit="dB(W/MHz)",
        description=(
            "The level at the telescope from one block in this place, at its mean a.e.i.r.p., with "
            f"the dish turned towards it, exceeded for {study.propagation.time}"
            + (", for the strongest network" if len(leading.case.members) > 1 else "")
            + (f" ({leading.name})" if leading.name else "")
        ),
        marks={"Threshold": telescope.threshold_dbw_per_mhz},
    )
    return rasters
