"""Makes the result of an IMT study: its maps, tables and worst paths."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from geokit.analysis.layers import shape_layer
from geokit.analysis.path_profile import profile_path
from geokit.analysis.zones import outline_on_wgs84
from geokit.arrays import Floats
from geokit.geo import make_stations
from geokit.geo.plane import disc
from geokit.inputs.tables.mitigated import REDUCTION
from geokit.methods.m2101 import tables
from geokit.methods.m2101.allowance import Allowance
from geokit.methods.m2101.assessment import floor_db
from geokit.methods.m2101.exclusion import ZONE, Exclusion
from geokit.methods.m2101.mitigation import mitigated_lists
from geokit.methods.m2101.solution import Solution
from geokit.methods.m2101.verdict import conclude
from geokit.propagation.model import NoSolutionError
from geokit.propagation.places import SHORTEST_PATH_M
from geokit.result import Layer, Notice, PathResult, Raster, Result
from geokit.result.builder import Findings
from geokit.result.phrases import span
from geokit.result.provenance import Provenance
from geokit.scenario.site import Site

_MOST_PATHS = 3


def report(solution: Solution) -> Result:
    provenance, worst = solution.site.provenance, solution.worst
    victims = [tables.victim_row(each) for each in solution.assessments]
    findings = Findings({"margin_db": floor_db(worst.margin_db.value), "victims": victims})
    findings.tables["victims"] = pd.DataFrame(victims)
    _add_statistics(findings, solution)
    if solution.exclusion is not None:
        _add_exclusion(findings, solution, solution.exclusion)
    if solution.exclusion is None or solution.study.new_site is not None:
        _add_new_site_map(findings, solution)
    files = _add_sectors(findings, solution) if solution.listed else []
    findings.tables["networks"] = pd.DataFrame(tables.network_rows(solution))
    findings.tables["parameters"] = tables.parameter_table(solution)
    conclusion, answer = conclude(solution, files)
    findings.sentences.append(answer)
    return replace(findings.result(provenance, conclusion), paths=_worst_paths(solution))


def _add_statistics(findings: Findings, solution: Solution) -> None:
    cases = {"as planned": solution.assessments}
    if (exclusion := solution.exclusion) is not None:
        cases["with the exclusion zone"] = exclusion.zone_cut.assessments
        cases["with the separation distance"] = exclusion.separation.assessments
    findings.tables["criteria"] = pd.DataFrame(
        row for case, found in cases.items() for row in tables.criterion_rows(found, case)
    )
    findings.tables["cdf"] = cdf = pd.concat(
        [tables.cdf_table(each, case) for case, found in cases.items() for each in found],
        ignore_index=True,
    )
    for number, found in enumerate(solution.assessments, 1):
        if (curve := tables.cdf_curve(found, cdf)).series:
            findings.curves["cdf" if number == 1 else f"cdf_{number}"] = curve
    draws = [each.exceedance.draws for each in solution.assessments]
    solution.site.provenance.settings["Monte Carlo"] = (
        f"{span(draws, '{:,}'.format)} draws, seed {solution.study.seed}, "
        f"{solution.study.monte_carlo.confidence_percent:g} % confidence"
    )


def _add_exclusion(findings: Findings, solution: Solution, exclusion: Exclusion) -> None:
    site, zone, distance_km = solution.site, exclusion.zone, exclusion.separation.level
    findings.results |= {
        "separation_km": distance_km,
        "zone_area_km2": zone.area_km2,
        "zone_level_dbw_per_mhz": exclusion.zone_cut.level,
        "zone_cut_off": zone.cut_off,
        "map_allows_for_aggregate": False,
    }
    name = "greatest_eirp" if solution.study.new_site is None else "zone_basis"
    marks = {ZONE: exclusion.zone_cut.level}
    findings.rasters[name] = _raster(site, exclusion.greatest_eirp, exclusion.heights_m, marks)
    columns = {"area_km2": zone.area_km2}
    findings.layers["zone"], _ = shape_layer(
        zone.shape, ZONE, cut_off=zone.cut_off, columns=columns
    )
    circle = outline_on_wgs84(disc(1000 * distance_km), site.grid.plane.crs)
    title = f"Separation distance, {distance_km:g} km"
    findings.layers["separation"], _ = shape_layer(circle, title, "outline")


def _add_new_site_map(findings: Findings, solution: Solution) -> None:
    site, assessments = solution.site, solution.assessments
    with_aggregate = all(each.passes for each in assessments)
    heights_m = [solution.study.far_end()[0]]
    greatest = Allowance.of(assessments, allows_for_aggregate=with_aggregate).map(site, heights_m)
    findings.results["map_allows_for_aggregate"] = with_aggregate
    findings.rasters["greatest_eirp"] = _raster(site, greatest, heights_m, {}, with_aggregate)


def _raster(
    site: Site,
    greatest: Floats,
    heights_m: list[float],
    marks: dict[str, float],
    with_aggregate: bool = False,
) -> Raster:
    basis = (
        "It allows for the aggregate of the study's networks."
        if with_aggregate
        else "It is single-entry, and does not allow for the aggregate of the study's networks."
    )
    kind = "with the aggregate" if with_aggregate else "single-entry"
    description = (
        f"The greatest steady e.i.r.p. density that one new site at {span(heights_m)} m could send "
        f"towards the victims within their bands, with no clutter loss. {basis}"
    )
    site.provenance.assume(Notice("imt-new-site-map", f"The map shows t{description[1:]}"))
    return site.raster(
        greatest,
        title=f"Greatest e.i.r.p. of a new site, {kind}",
        unit="dB(W/MHz)",
        description=description,
        harmful="low",
        marks=marks,
    )


def _add_sectors(findings: Findings, solution: Solution) -> list[str]:
    """Returns the files of the mitigated lists."""
    provenance, reductions = solution.site.provenance, solution.reductions
    findings.tables["sectors"] = table = tables.sector_table(solution)
    provenance.assume(
        Notice(
            "imt-shares",
            "A sector's share is that of the mean power in watts, with every path at the time "
            "percentage of the victim's worst criterion.",
        )
    )
    column = "share_percent" if reductions is None else REDUCTION
    # The sectors of one mast share a point, which shows the one that matters most.
    drawn = table.sort_values(column, ascending=False, kind="stable")
    drawn = drawn.drop_duplicates(["latitude", "longitude"]).iloc[::-1]
    findings.layers["sectors"] = Layer(
        features=make_stations(**drawn.to_dict("series")),
        title=f"Greatest {'share' if reductions is None else 'power reduction'} on a mast",
        kind="station",
        value_column=column,
        unit="%" if reductions is None else "dB",
        blank_label="Not assessed",
    )
    first = table.iloc[:1][["latitude", "longitude", "name", "share_percent"]]
    if first["share_percent"].iloc[0] > 0:
        findings.layers["greatest_share"] = Layer(
            features=make_stations(**first.to_dict("series")),
            title="Sector with the greatest share",
            kind="station",
            is_worst_point=True,
        )
    if reductions is None:
        return []
    off = reductions.switched_off
    provenance.assume(solution.study.mitigation.assumption)
    findings.results["mitigation"] = {
        "rule": solution.study.mitigation.rule,
        "transmitters_reduced": int(((reductions.reduction_db > 0) & ~off).sum()),
        "transmitters_switched_off": int(off.sum()),
        "greatest_reduction_db": float(reductions.reduction_db[~off].max(initial=0)),
        "fully_assessed": not (solution.open_points or provenance.skipped_rows),
    }
    lists = mitigated_lists(solution.networks, reductions, provenance)
    findings.tables |= lists
    return [f"{name}.csv" for name in lists]


def _worst_paths(solution: Solution) -> dict[str, PathResult]:
    """From the listed masts that give the most at the deciding victim, for its worst criterion."""
    found, masts = solution.deciding, []
    site = found.victim.site
    if not (solution.listed and site.scenario.propagation.on_terrain):
        return {}
    for network, (down, up) in zip(solution.networks, tables.mean_powers(found), strict=True):
        if network.is_listed:
            ranked = network.sectors.assign(power=down + up).sort_values("power", ascending=False)
            masts.append(ranked.drop_duplicates("place").head(_MOST_PATHS))
    strongest = pd.concat(masts).nlargest(_MOST_PATHS, "power")
    propagation = site.scenario.propagation
    if site.model.percent_range is not None and found.aggregate.rule != "fixed":
        percent = float(np.clip(found.worst.criterion.limit.percent, *site.model.percent_range))
        propagation = replace(propagation, percent=percent)
    # The result's own record is complete, and tracing a path again must add nothing to it.
    site = Site(
        replace(site.scenario, propagation=propagation),
        Provenance(),
        frequency_ghz=site.frequency_ghz,
        **solution.study.site.model_dump(),
    )
    paths = {}
    for number, each in enumerate(strongest.itertuples(), 1):
        if 1000 * each.distance_km >= SHORTEST_PATH_M:
            place = {"latitude": each.latitude, "longitude": each.longitude}
            with suppress(NoSolutionError):
                paths[f"path_{number}"] = profile_path(
                    site, **place, height_m=each.height_m, name=each.name
                )
    return paths
