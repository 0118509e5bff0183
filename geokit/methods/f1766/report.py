"""Turns the outcomes of an F.1766 study into a Result."""

import numpy as np
import pandas as pd
import shapely

from geokit.geo.outline import enclose
from geokit.geo.polygons import area_km2, repair
from geokit.interference.budget import received_level
from geokit.methods.f1766.boundaries import Boundary, Circle, Contour
from geokit.methods.f1766.tables import ZoneStudy
from geokit.methods.f1766.telescope import Telescope
from geokit.methods.f1766.zones import Outcome
from geokit.methods.layers import Row, rows_layer, shape_row, without_shapes
from geokit.methods.scene import Scene
from geokit.methods.statistics import Statistics
from geokit.methods.wording import count
from geokit.result import Layer, Raster, Result

_CUT_OFF = "cut off at the rim"
# A list of the user's own blocks is shown at once, if no longer than this.
_FEW_BLOCKS = 300

_CORNER_COLUMNS = ["azimuth_deg", "distance_km", "latitude", "longitude"]
_BLOCK_DECIMALS = {
    "latitude": 6,
    "longitude": 6,
    "weight": 4,
    "eirp_dbw_per_mhz": 2,
    "azimuth_deg": 2,
    "distance_km": 3,
    "loss_db": 3,
    "share_percent": 6,
    "interference_dbw_per_mhz": 2,
}


def state_assumptions(study: ZoneStudy, scene: Scene) -> None:
    """What was decided where the Recommendation is silent, and where we depart from it."""
    scene.assumptions += [
        "The method is that of ITU-R F.1766-0. The zone holds for these networks, deployed as "
        "here, with antennas no higher than theirs.",
        "Each observation has one time percentage for all paths, clamped to between 0.001 and 50. "
        "A block's point has the path of the cell that holds it.",
        "Every block is at 0° of elevation from the telescope, whatever the terrain."
        if study.telescope.source_elevation == "level"
        else "Each block is at the elevation of the telescope's horizon towards it. F.1766 puts "
        "all at 0°.",
        "Sampling stops when both Student's test and the binomial interval decide, at "
        f"{study.monte_carlo.confidence_percent:g} % confidence. A zone that is still undecided "
        f"after {study.monte_carlo.max_batches} batches counts as not protecting.",
    ]
    if len({network.channel for network in study.network}) < len(study.network):
        scene.assumptions.append(
            "Networks on one channel are added, and share the allowed percentage."
        )
    if any(network.access == "TDMA" for network in study.network):
        scene.assumptions.append("A TDMA block's time slots are averaged as powers.")
    if study.terrain.clutter is not None:
        scene.warnings.append(
            "The terrain has clutter. If the networks' a.e.i.r.p. already includes clutter loss, "
            "as F.1766 expects, that near the transmitters is counted twice."
        )


def report(study: ZoneStudy, scene: Scene, telescope: Telescope, outcomes: list[Outcome]) -> Result:
    zones = [
        (row, outcome)
        for outcome in outcomes
        for row in _zone_rows(scene, outcome, outcome.exclusion, "Exclusion zone")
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
        "model": scene.study.propagation.edition,
        "zone_loss_db": largest["loss_db"],
        "zone_area_km2": largest["area_km2"],
        "spoilt_percent": verdict.percent,
        "spoilt_low_percent": round(verdict.low_percent, 4),
        "spoilt_high_percent": round(verdict.high_percent, 4),
        "samples": verdict.samples,
        "protected": all(outcome.judged.verdict.passes for outcome in outcomes),
        "threshold_dbw_per_mhz": round(telescope.threshold_dbw_per_mhz, 4),
        "zones": without_shapes(rows),
    }
    if leading.split is not None:
        results["split_spoilt_percent"] = leading.split.percent
    if leading.horizon is not None:
        results["horizon_spoilt_percent"] = leading.horizon.percent
    statistics = Statistics(
        telescope.threshold_dbw_per_mhz, telescope.max_percent, study.monte_carlo.confidence_percent
    )
    statistics.add_distribution({each.name: each.judged.levels_dbw_per_mhz for each in outcomes})
    statistics.add_search(
        "search", "Search for the zone", "loss_db", {each.name: each.search for each in outcomes}
    )
    title = "Search for the circle that protects equally"
    statistics.add_search(
        "circle_search", title, "radius_km", {each.name: each.circle for each in outcomes}
    )
    tables, curves = statistics.tables, statistics.curves

    everything = shapely.GeometryCollection([row["geometry"] for row in rows])
    outlines, tables["outline_corners"] = [], pd.DataFrame(columns=_CORNER_COLUMNS)
    if not everything.is_empty:
        whole = rows[0]["geometry"] if len(rows) == 1 else shapely.union_all(everything.geoms)
        outline = enclose(whole, scene.grid.plane, study.zone.outline_step_deg)
        results["outline_area_km2"] = round(area_km2(outline.shape), 2)
        outlines = [shape_row(outline.shape, "Outline for a licence")]
        tables["outline_corners"] = outline.corners
    about = "A simple polygon that encloses every exclusion zone, for a licence."
    layers["exclusion_outline"] = rows_layer(
        outlines, "Outline for a licence", "outline", description=about
    )
    restricted = [row for outcome in outcomes for row in _restricted_rows(scene, outcome)]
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
        each.name: _circle_row(scene, each)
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
    if areas := _area_rows(scene, outcomes):
        about = "Where the study puts transmitters. The zone allows for none elsewhere."
        layers["deployment_area"] = rows_layer(
            areas, "Deployment area", "outline", description=about
        )
        results["deployment_areas"] = without_shapes(areas)
    layers["blocks"] = _blocks(outcomes, telescope)
    tables["blocks"] = pd.DataFrame(layers["blocks"].features.drop(columns="geometry"))

    return scene.result(
        _answer(study, outcomes, leading, results, telescope),
        results,
        rasters=_rasters(study, scene, telescope, [*rows, *restricted], leading),
        layers=layers,
        tables=tables,
        curves=curves,
    )


def _zone_rows(scene: Scene, outcome: Outcome, boundary: Boundary, title: str) -> list[Row]:
    """A contour makes one zone for each antenna height; any other boundary makes one for all."""
    networks = [member.network for member in outcome.case.members]
    heights = sorted({network.table.height_m for network in networks})
    contour = isinstance(boundary, Contour)
    rows = []
    for height_m in heights if contour else heights[-1:]:
        shape = boundary.shape(scene, height_m)
        words = [title, outcome.name, f"{height_m:g} m antennas" if contour and heights[1:] else ""]
        if isinstance(boundary, Contour) and scene.rim_share(
            scene.under(height_m, boundary.loss_db)
        ):
            words.append(_CUT_OFF)
        served = [each.name for each in networks if each.table.height_m == height_m or not contour]
        rows.append(
            {
                "name": ", ".join(filter(None, words)),
                "networks": "; ".join(served),
                "height_m": height_m,
                "loss_db": boundary.loss_db if isinstance(boundary, Contour) else None,
                "area_km2": round(area_km2(shape), 2),
                "spoilt_percent": outcome.judged.verdict.percent,
                "protected": outcome.judged.verdict.passes,
                "geometry": shape,
            }
        )
    return rows


def _restricted_rows(scene: Scene, outcome: Outcome) -> list[Row]:
    if outcome.restricted is None:
        return []
    rows = _zone_rows(scene, outcome, outcome.restricted, "Restricted zone")
    for row in rows:
        row["geometry"] = repair(row["geometry"] - outcome.exclusion.shape(scene, row["height_m"]))
        row["area_km2"] = round(area_km2(row["geometry"]), 2)
    return rows


def _circle_row(scene: Scene, outcome: Outcome) -> Row:
    assert outcome.circle is not None and outcome.circle.answer is not None  # noqa: PT018
    radius_km = outcome.circle.answer
    shape = Circle(radius_km).shape(scene, 0)
    return {
        "name": ", ".join(
            filter(None, [f"{radius_km:g} km circle that protects equally", outcome.name])
        ),
        "radius_km": radius_km,
        "area_km2": round(area_km2(shape), 2),
        "spoilt_percent": dict(outcome.circle.trials)[radius_km].percent,
        "geometry": shape,
    }


def _area_rows(scene: Scene, outcomes: list[Outcome]) -> list[Row]:
    """Each network's own `area`, and how much of it the zone takes."""
    rows = []
    for outcome in outcomes:
        for network in (member.network for member in outcome.case.members):
            if network.area is None or outcome.case.in_band:
                continue
            zone = outcome.exclusion.shape(scene, network.table.height_m)
            excluded_km2 = round(area_km2(repair(network.area & zone)), 2)
            rows.append(
                shape_row(
                    network.area, f"Deployment area: {network.name}", excluded_km2=excluded_km2
                )
            )
    return rows


def _blocks(outcomes: list[Outcome], telescope: Telescope) -> Layer:
    frames = [
        blocks.assign(
            network=member.network.name, **({"case": outcome.name} if outcome.name else {})
        )
        for outcome in outcomes
        for member, blocks in zip(outcome.case.members, outcome.judged.blocks, strict=True)
    ]
    tables = [member.network.table for each in outcomes for member in each.case.members]
    what = "station" if all(table.stations for table in tables) else "block"
    frame = pd.concat(frames, ignore_index=True).round(_BLOCK_DECIMALS)
    first = [
        name for name in ("name", "case", "network", "status", "share_percent") if name in frame
    ]
    return Layer(
        features=frame[[*first, *frame.columns.drop([*first, "geometry"]), "geometry"]],
        title=f"{what.capitalize()}s: share of interference",
        kind="block",
        description=(
            f"Each {what}'s share of the interference in the worst {telescope.max_percent:g} % of "
            "observations."
        ),
        value_column="share_percent",
        unit="%",
        visible=len(frame) <= _FEW_BLOCKS and not any(table.tiled for table in tables),
    )


def _rasters(
    study: ZoneStudy, scene: Scene, telescope: Telescope, zones: list[Row], leading: Outcome
) -> dict[str, Raster]:
    """`path_loss` is for the largest zone's height. The others have theirs in their names."""
    rasters: dict[str, Raster] = {}
    heights = [zones[0]["height_m"], *(each.height_m for each in study.network)]
    for height_m in dict.fromkeys(heights):
        name = f"path_loss_{height_m:g}m" if rasters else "path_loss"
        levels = [zone for zone in zones if zone["height_m"] == height_m and zone["loss_db"]]
        rasters[name] = scene.loss_raster(
            height_m, {zone["name"]: zone["loss_db"] for zone in levels}
        )
    worst = np.full(scene.grid.shape, np.nan, np.float32)
    for member in leading.case.members:
        table = member.network.table
        level = received_level(
            np.float32(member.network.aeirp.mean),
            loss_db=scene.loss_map_db(table.height_m),
            gain_dbi=np.float32(telescope.level_gain_dbi.max()),
            rejection_db=np.float32(0 if leading.case.in_band else table.out_of_band_db),
        )
        np.fmax(worst, level, out=worst)
    rasters["interference"] = scene.raster(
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


def _answer(
    study: ZoneStudy, outcomes: list[Outcome], leading: Outcome, results: Row, telescope: Telescope
) -> str:
    # A zone that fails matters more than the one that is largest.
    shown = next((each for each in outcomes if not each.judged.verdict.passes), leading)
    verdict, site = shown.judged.verdict, study.site.name
    zone = f"{shown.exclusion} ({results['zone_area_km2']:,.0f} km²)"
    if shown.name:
        zone = (
            f"{shown.exclusion} ({shown.name})"
            if shown is not leading
            else f"{zone[:-1]}, {shown.name})"
        )
    terms = f"no transmitters {zone}"
    if shown.exclusion in (Contour(0), Circle(0)):
        terms = f"no exclusion zone{f' ({shown.name})' if shown.name else ''}"
    if any("restricted" in "".join(blocks["status"]) for blocks in shown.judged.blocks):
        terms += f" and restricted transmitters {shown.restricted}"
    outcome = "is protected" if verdict.passes else "is not protected"
    if not verdict.decided:
        outcome = "is not shown to be protected"
    sentence = (
        f"With {terms}, {site} {outcome}: {verdict.percent:.2f} % of observations are spoilt, "
        f"against {telescope.max_percent:g} % allowed."
    )
    if len(results["zones"]) > 1 and shown is leading:
        sentence += f" That is the largest of {len(results['zones'])} zones."
    listed = [
        blocks["status"]
        for member, blocks in zip(shown.case.members, shown.judged.blocks, strict=True)
        if member.network.table.stations is not None
    ]
    if listed:
        status = pd.concat(listed)
        sentence += (
            f" The zone takes {(status == 'excluded').sum():,} of {count(len(status), 'station')}."
        )
    if any(zone["name"].endswith(_CUT_OFF) for zone in results["zones"]):
        sentence += " The map's rim cuts the zone off."
    checks = {
        "smaller blocks": [each.split for each in outcomes],
        "the true horizon": [each.horizon for each in outcomes],
    }
    for check, verdicts in checks.items():
        if any(each and each.low_percent > telescope.max_percent for each in verdicts):
            sentence += f" A check with {check} does not bear this out: see the warnings."
    return sentence
