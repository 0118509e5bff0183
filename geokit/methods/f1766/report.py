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
from geokit.methods.f1766.answer import deciding_outcome, word_answer
from geokit.methods.f1766.block_results import excluded_stations, list_blocks, worst_point
from geokit.methods.f1766.boundaries import NO_ZONE, Boundary, Circle, Contour, is_cut_off
from geokit.methods.f1766.config import ZoneStudy
from geokit.methods.f1766.telescope import Telescope
from geokit.methods.f1766.verdict import Assessment, assess, conclude
from geokit.methods.f1766.zones import Outcome
from geokit.result import Raster, Result
from geokit.result.builder import Findings
from geokit.scenario.site import Site

_CORNER_COLUMNS = ["azimuth_deg", "distance_km", "latitude", "longitude"]
_OUTLINE = "Optional outline around the exclusion zone"


def report(study: ZoneStudy, site: Site, telescope: Telescope, outcomes: list[Outcome]) -> Result:
    assessment = assess(study, site, outcomes)
    zones = [
        (row, outcome)
        for outcome in outcomes
        for row in _zone_rows(site, outcome, outcome.exclusion, "Exclusion zone", assessment)
    ]
    zones.sort(key=lambda zone: -zone[0]["area_km2"])
    rows = [row for row, _ in zones]
    largest, leading = zones[0]
    verdict = leading.judged.verdict
    results = {
        "edition": "ITU-R F.1766-0",
        "model": site.model.edition,
        "zone_loss_db": None if assessment.no_zone else largest["loss_db"],
        "zone_area_km2": largest["area_km2"],
        "spoilt_percent": verdict.percent,
        "spoilt_low_percent": round(verdict.low_percent, 4),
        "spoilt_high_percent": round(verdict.high_percent, 4),
        "samples": verdict.samples,
        "protected": assessment.protected,
        "not_assessed": assessment.not_assessed,
        "threshold_dbw_per_mhz": round(telescope.threshold_dbw_per_mhz, 4),
        "zones": without_shapes(rows),
    }
    if not study.zone.fixed:
        results["zone_needed"] = assessment.zone_needed
    if leading.split is not None:
        results["split_spoilt_percent"] = leading.split.percent
    if leading.horizon is not None:
        results["horizon_spoilt_percent"] = leading.horizon.percent

    findings = Findings(results)
    findings.layers["exclusion_zone"] = rows_layer(
        rows, "Exclusion zone", "zone", description="No transmitter may operate here."
    )
    _add_statistics(findings, study, telescope, outcomes)
    _add_outline(findings, site, rows, study.zone.outline_step_deg)
    restricted = [
        row for outcome in outcomes for row in _restricted_rows(site, outcome, assessment)
    ]
    restricted.sort(key=lambda row: -row["area_km2"])
    if study.restricted_zone is not None:
        _add_restricted_zones(findings, restricted)
    if study.zone.equal_circle:
        _add_circles(findings, site, outcomes, leading)
    if areas := _area_rows(site, outcomes):
        about = "Where the study puts transmitters. The zone allows for none elsewhere."
        findings.layers["deployment_area"] = rows_layer(
            areas, "Deployment area", "outline", description=about
        )
        results["deployment_areas"] = without_shapes(areas)
    blocks, findings.tables["blocks"] = list_blocks(outcomes, zones, telescope, site)
    findings.layers["blocks"] = blocks
    if any(network.stations is not None for network in study.network):
        findings.layers["excluded_stations"] = excluded_stations(blocks)
    findings.layers["worst_point"] = worst_point(deciding_outcome(outcomes, leading, assessment))
    findings.sentences += word_answer(study, site, outcomes, leading, results, assessment)
    findings.rasters |= _rasters(study, site, telescope, [*rows, *restricted], leading)
    return findings.result(site.provenance, conclude(study, site, telescope, outcomes, assessment))


def _add_statistics(
    findings: Findings, study: ZoneStudy, telescope: Telescope, outcomes: list[Outcome]
) -> None:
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
    title = "Search for the separation distance"
    statistics.add_search(
        "circle_search", title, "radius_km", {each.name: each.circle for each in outcomes}
    )
    findings.tables |= statistics.tables
    findings.curves |= statistics.curves


def _add_outline(findings: Findings, site: Site, zones: list[Row], step_deg: float) -> None:
    shapes = [zone["geometry"] for zone in zones]
    outlines, corners = [], pd.DataFrame(columns=_CORNER_COLUMNS)
    if not all(shape.is_empty for shape in shapes):
        whole = shapes[0] if len(shapes) == 1 else shapely.union_all(shapes)
        outline = enclose(whole, site.grid.plane, step_deg)
        findings.results["outline_area_km2"] = round(area_km2(outline.shape), 2)
        outlines, corners = [shape_row(outline.shape, _OUTLINE)], outline.corners
    findings.tables["outline_corners"] = corners
    about = "A simple polygon that encloses every exclusion zone. It excludes more than is needed."
    findings.layers["exclusion_outline"] = rows_layer(
        outlines, _OUTLINE, "outline", description=about, visible=False
    )


def _add_restricted_zones(findings: Findings, zones: list[Row]) -> None:
    """The largest comes first."""
    about = "Transmitters may operate here on restricted terms."
    findings.layers["restricted_zone"] = rows_layer(
        zones, "Restricted zone", "zone", description=about
    )
    if zones:
        findings.results["restricted_loss_db"] = zones[0]["loss_db"]
        findings.results["restricted_area_km2"] = zones[0]["area_km2"]


def _add_circles(findings: Findings, site: Site, outcomes: list[Outcome], leading: Outcome) -> None:
    circles = {
        each.name: _circle_row(site, each)
        for each in outcomes
        if each.circle and each.circle.answer
    }
    about = "For comparison with the zone: the smallest circle that meets the criterion."
    findings.layers["equal_circle"] = rows_layer(
        list(circles.values()), "Separation distance", "outline", description=about
    )
    if leading.name in circles:
        findings.results["circle_radius_km"] = circles[leading.name]["radius_km"]
        findings.results["circle_area_km2"] = circles[leading.name]["area_km2"]


def _zone_rows(
    site: Site, outcome: Outcome, boundary: Boundary, title: str, assessment: Assessment
) -> list[Row]:
    """A contour makes one zone for each antenna height; any other boundary makes one for all."""
    networks = [member.network for member, _ in outcome.own]
    heights = sorted({network.section.height_m for network in networks})
    contour = isinstance(boundary, Contour)
    rows = []
    for height_m in heights if contour else heights[-1:]:
        shape = boundary.shape(site, height_m, outcome.exact_points(height_m))
        words = [title, outcome.name]
        if contour and len(heights) > 1:
            words.append(f"{height_m:g} m antennas")
        if is_cut_off(boundary, site, height_m):
            words.append("cut off at the calculation radius")
        served = [
            each.name for each in networks if each.section.height_m == height_m or not contour
        ]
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
                "protected": assessment.protects(outcome),
                "geometry": shape,
            }
        )
    return rows


def _restricted_rows(site: Site, outcome: Outcome, assessment: Assessment) -> list[Row]:
    if outcome.restricted is None:
        return []
    rows = _zone_rows(site, outcome, outcome.restricted, "Restricted zone", assessment)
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
            filter(None, [f"Separation distance of {radius_km:g} km, for comparison", outcome.name])
        ),
        "radius_km": radius_km,
        "area_km2": round(area_km2(shape), 2),
        "spoilt_percent": dict(outcome.circle.trials)[radius_km].percent,
        "geometry": shape,
    }


def _area_rows(site: Site, outcomes: list[Outcome]) -> list[Row]:
    """Each network's own `area`, and how much of it is in the zone."""
    rows = []
    for outcome in outcomes:
        for network in (member.network for member, _ in outcome.own):
            if network.area is None or outcome.case.in_band:
                continue
            height_m = network.section.height_m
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
    """`path_loss` is for the largest zone's height. The others have theirs in their names.

    It comes first if a zone is one of its contours. Otherwise `interference` explains more.
    """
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
        section = member.network.section
        out_of_band_db = 0 if leading.case.in_band else section.out_of_band_db
        if section.stations is not None and out_of_band_db:
            # A weaker station inside the observed band may be the strongest in it.
            below_db = member.points["out_of_band_db"] + member.emitters.rejection_db
            out_of_band_db = min(below_db.min(), out_of_band_db)
        level = received_level(
            np.float32(member.network.aeirp.mean),
            loss_db=site.loss_map_db(section.height_m),
            gain_dbi=np.float32(telescope.level_gain_dbi.max()),
            rejection_db=np.float32(out_of_band_db),
        )
        np.fmax(worst, level, out=worst)
    description = (
        "The single-entry level at the telescope from one block in this place, at its mean "
        "a.e.i.r.p., with the telescope turned towards it"
    )
    if site.percent is not None:
        description += f", exceeded for {study.propagation.time}"
    if len(leading.case.members) > 1:
        description += ", for the strongest network"
    if leading.name:
        description += f" ({leading.name})"
    interference = site.raster(
        worst,
        title="Interference from one block",
        unit="dB(W/MHz)",
        description=description,
        marks={"Threshold": telescope.threshold_dbw_per_mhz},
    )
    if rasters["path_loss"].marks:
        return rasters | {"interference": interference}
    return {"interference": interference} | rasters
