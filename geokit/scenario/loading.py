"""Reads areas, station lists and antennas, and enters each in the provenance."""

from collections.abc import Collection, Sequence
from functools import partial

import geopandas as gpd
import shapely

from geokit import shipped
from geokit.errors import InputError, suggest
from geokit.geo.countries import shipped_countries
from geokit.geo.polygons import repair
from geokit.inputs.antennas.fitting import Antenna, FittedAntenna
from geokit.inputs.features.shapes import FeatureSource, files_of, inspect_area, read_features
from geokit.inputs.stations.station_list import RowCheck, StationList, read_list
from geokit.inputs.tables.layout import ELECTRICAL_DOWNTILT, Layout
from geokit.inputs.tables.table import Table
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.scenario import Scenario
from geokit.scenario.station_heights import above_terrain, check_heights

_ALSO_CALLED = dict.fromkeys(["us", "usa", "united states"], "United States of America") | {
    "uk": "United Kingdom"
}


def load_area(source: FeatureSource, provenance: Provenance) -> gpd.GeoDataFrame:
    area, warnings, skipped_rows = inspect_area(source)
    provenance.skipped_rows += skipped_rows
    provenance.files += files_of(source)
    provenance.warnings += warnings
    return area


def load_shape(source: FeatureSource, provenance: Provenance) -> shapely.MultiPolygon:
    """All of a source's polygons as one."""
    return repair(load_area(source, provenance).union_all())


def load_countries(names: list[str], provenance: Provenance) -> shapely.MultiPolygon:
    countries = shipped_countries()
    known = countries["name"].str.casefold()
    names = [_ALSO_CALLED.get(name.casefold(), name) for name in names]
    for name in names:
        if not known.eq(name.casefold()).any():
            raise InputError(f'There is no country "{name}". {suggest(name, countries["name"])}')
    provenance.credits.append(shipped.NATURAL_EARTH_CREDIT)
    provenance.assume(
        Notice(
            "natural-earth-territory",
            "The territory is the land in Natural Earth's data. It is accurate to about a "
            "kilometre, has no territorial waters, and is not a legal reference.",
        )
    )
    chosen = countries.geometry[known.isin([name.casefold() for name in names])]
    return repair(shapely.union_all([repair(each) for each in chosen]))


def load_features(source: FeatureSource, provenance: Provenance) -> tuple[gpd.GeoSeries, Table]:
    shapes, table = read_features(source)
    provenance.files += files_of(source)
    provenance.warnings += table.warnings
    return shapes, table


def load_stations(
    source: FeatureSource,
    layout: Layout,
    provenance: Provenance,
    scenario: Scenario | None = None,
    *,
    required: Sequence[str] = (),
    further: Collection[str] = (),
    withheld: Collection[str] = (),
    checks: Sequence[RowCheck] = (),
) -> StationList:
    """A list of points. With a scenario, their heights are fitted to its terrain and its model.

    A row is bad if it has no value in one of the `required` standard columns, or fails one of the
    `checks`. `further` are the further columns that the caller uses. No preset fills what is
    `withheld`.
    """
    propagation = scenario.propagation if scenario else None
    is_prescribed = propagation is not None and propagation.kind is None
    if "height_m" in required and not is_prescribed:  # A prescribed loss may need no heights.
        checks = [partial(check_heights, propagation=propagation, role=layout.role), *checks]
    listed = read_list(
        source,
        layout,
        required=required,
        points_only=True,
        withheld=withheld,
        further_read=further,
        above_terrain=above_terrain(scenario, provenance) if scenario else None,
        checks=checks,
    )
    tilts = listed.stations.get(ELECTRICAL_DOWNTILT)
    if ELECTRICAL_DOWNTILT not in further and tilts is not None and tilts.fillna(0).any():
        provenance.warn(
            Notice(
                "electrical-tilt-unused",
                "The stations' electrical downtilt is not used, since this method takes no "
                "vertical pattern from the list.",
                f"Remove {ELECTRICAL_DOWNTILT} if it does not matter.",
            )
        )
    provenance.skipped_rows += listed.skipped_rows
    provenance.files += listed.files
    provenance.warnings += listed.warnings
    provenance.assumptions += listed.assumptions
    # The presets that give a polarization are vertical, which over the sea diffracts differently.
    from_preset = listed.comes_from("polarization", "preset")
    if from_preset and propagation and propagation.polarization == "horizontal":
        provenance.warn(
            Notice(
                "preset-polarization",
                "The stations' equipment is vertically polarized, but the path loss is "
                "calculated for horizontal polarization.",
                'Set propagation.polarization to "vertical".',
            )
        )
    return listed


def enter_antenna(antenna: Antenna, provenance: Provenance) -> Antenna:
    provenance.files += antenna.files
    provenance.assumptions += antenna.assumptions
    provenance.warnings += antenna.warnings
    return antenna


def enter_steered(antenna: FittedAntenna, provenance: Provenance) -> Antenna:
    """An antenna that its method points, which its file therefore must not."""
    if antenna.aimed:
        raise InputError(
            f"{antenna.name} turns or tilts the antenna in its first line, but the study aims "
            "it itself. Set that line to 0."
        )
    return enter_antenna(antenna, provenance)
