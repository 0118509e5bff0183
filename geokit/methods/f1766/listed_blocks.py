"""Blocks that the user lists: shapes, or planned stations."""

import re
from collections.abc import Mapping, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.antennas import M2101
from geokit.arrays import Floats
from geokit.config.beams import BeamsSection
from geokit.errors import InputError, blame
from geokit.geo.plane import WGS84
from geokit.geo.polygons import area_km2, repair
from geokit.inputs.antennas.names import parse_name
from geokit.inputs.features.shapes import name_of
from geokit.inputs.tables.hints import may_hold
from geokit.inputs.tables.layout import SITE_LOSSES
from geokit.inputs.tables.table import column_key
from geokit.inputs.tables.vocabulary import meaning_of
from geokit.interference.budget import to_decibels, to_power
from geokit.methods.f1766.beams import listed_discrimination_db
from geokit.methods.f1766.config import NetworkSection
from geokit.result import Notice
from geokit.result.phrases import some
from geokit.scenario.columns import Columns
from geokit.scenario.loading import load_features
from geokit.scenario.site import Site
from geokit.scenario.site_losses import SiteLosses
from geokit.scenario.stations import ANTENNA_COLUMNS

# The quantities of a list's headers that give each of a station's standard columns.
_QUANTITIES = {
    "eirp_dbw": ("eirp", "erp", "transmitter_power", "power"),
    "gain_dbi": ("gain", "pattern"),
    "height_m": ("height",),
    "frequency_ghz": ("frequency", "lower_frequency", "upper_frequency"),
}


def read_sites(
    network: NetworkSection,
    name: str,
    observed_mhz: float,
    site: Site,
    beams: BeamsSection | None = None,
) -> gpd.GeoDataFrame:
    """A block for each station, whose `weight` is its power, less its losses, over the greatest.

    `observed_mhz` is the width of the observed band, or 0 if that is not known. A block's
    `unread_columns` names those of its cells that could change the answer, and are not used.
    """
    assert network.stations is not None
    listed = network.stations.read(
        site.provenance,
        site.scenario,
        role="transmitter",
        required=["eirp_dbw", "bandwidth_mhz"],
        further=(*SITE_LOSSES, *ANTENNA_COLUMNS) if beams else SITE_LOSSES,
    )
    sites = Columns(listed.stations, network.stations.decimal_mark)
    if (taller := sites["height_m"] > network.height_m).any():
        raise InputError(
            f"The zone holds only up to the network's height_m of {network.height_m:g}, but these "
            f"stand higher: {some(sites.names[taller])}. Make it {np.nanmax(sites['height_m']):g}, "
            "or give them a network of their own."
        )
    below_db = _discrimination_db(network, listed.stations, beams, site) if beams else np.zeros(1)
    others = " but an M.2101 array of known pointing" if below_db.any() else ""
    site.provenance.assume(
        Notice(
            "f1766-whole-eirp",
            f"Each listed station{others} radiates its whole e.i.r.p. towards the telescope all "
            "the time, with no antenna discrimination. It is at its network's antenna height, or "
            "at its own lower height where that has less loss.",
        )
    )
    levels = sites["eirp_dbw"] - to_decibels(sites["bandwidth_mhz"])
    distance_km = site.grid.plane.sight(sites.longitude, sites.latitude)[1] / 1000
    losses_db = SiteLosses(sites).terms(np.arange(len(sites)), site.frequency_ghz, distance_km)
    if below_db.any():
        losses_db["discrimination_db"] = below_db
    columns = {
        "name": sites.names,
        "eirp_dbw_per_mhz": levels,
        **{name: loss_db.round(2) for name, loss_db in losses_db.items()},
        "weight": to_power(levels - levels.max() - sum(losses_db.values())),
        "listed_height_m": sites["height_m"],
        "out_of_band_db": _out_of_band_db(sites, network, name, observed_mhz, site),
        "unread_columns": _unread_of_sites(sites, network, name, site),
    }
    return gpd.GeoDataFrame(columns, geometry=sites.frame.geometry, crs=WGS84)


def _discrimination_db(
    network: NetworkSection, listed: gpd.GeoDataFrame, beams: BeamsSection, site: Site
) -> Floats:
    """Only the M.2101 arrays are made, since no other antenna of the list is used."""
    assert network.stations is not None
    below_db = np.zeros(len(listed))
    if (arrays := listed["pattern"].map(_is_array).to_numpy(bool)).any():
        chosen = beams.build(site.provenance)
        stations = network.stations.with_antennas(
            listed[arrays], site.provenance, "transmitter", chosen
        )
        below_db[arrays] = listed_discrimination_db(stations, site)
    return below_db


def _is_array(pattern: object) -> bool:
    named = parse_name(pattern) if isinstance(pattern, str) else None
    return isinstance(pattern, M2101) or (named is not None and named[0] == "M.2101")


def _out_of_band_db(
    sites: Columns, network: NetworkSection, name: str, observed_mhz: float, site: Site
) -> Floats:
    """The network's attenuation, but none for a station whose channel is in the observed band."""
    frequency_ghz = site.frequency_ghz
    apart_mhz = 1000 * np.abs(sites["frequency_ghz"] - frequency_ghz)
    # Rounded, so that a channel which ends on the band's edge is outside it.
    within = np.round((sites["bandwidth_mhz"] + observed_mhz) / 2 - apart_mhz, 6) > 0
    if network.out_of_band_db and within.any():
        band = f", or in the {observed_mhz:g} MHz band centred on it" if observed_mhz else ""
        site.provenance.warn(
            Notice(
                "f1766-stations-in-band",
                f'These stations of "{name}" get no out-of-band attenuation, because they transmit '
                f"on the observed frequency of {frequency_ghz:g} GHz{band}: "
                f"{some(sites.names[within])}.",
            )
        )
    return np.where(within, 0.0, network.out_of_band_db)


def _unread_of_sites(sites: Columns, network: NetworkSection, name: str, site: Site) -> list[str]:
    """A station with no height or frequency may have one under a header that was not understood."""
    assert network.stations is not None
    unread: dict[str, list[str]] = {}
    for column in ["height_m", "frequency_ghz"] if network.out_of_band_db else ["height_m"]:
        quantity = _QUANTITIES[column][0]
        if quantity in network.stations.columns:
            continue
        alike = {
            str(header): sites.frame[header].astype(str).where(np.isnan(sites[column]), "").tolist()
            for header in sites.frame.columns
            if header != column and _may_give(str(header), column)
        }
        if filled := _with_numbers(alike):
            site.provenance.warn(
                Notice(
                    "f1766-station-column-unread",
                    f'Some stations of "{name}" are not assessed: their {quantity} may be in the '
                    f"column {_quote(filled)}, which was not read.",
                    f'Set stations.columns.{quantity} to the header, or to "" to leave it unread.',
                )
            )
        unread |= filled
    return _by_row(unread, len(sites))


def read_blocks(network: NetworkSection, name: str, site: Site) -> gpd.GeoDataFrame:
    """The user's points, lines or polygons, a block each."""
    shapes, table = load_features(network.blocks, site.provenance)
    deciding = [each for each in _QUANTITIES if each != "frequency_ghz" or network.out_of_band_db]
    unread = _with_numbers(
        {
            header: [row[index] for row in table.rows]
            for index, header in enumerate(table.headers)
            if column_key(header) != "height_m" and any(_may_give(header, x) for x in deciding)
        }
    )
    if unread:
        site.provenance.warn(
            Notice(
                "f1766-block-column-unread",
                f"{name_of(network.blocks)} has {_quote(unread)}, which blocks do not use: all "
                f'take the power, height and band of "{name}". So they are not assessed.',
                "Give a list of sites as network.stations, or remove those columns.",
            )
        )
    columns: dict[str, object] = {
        "weight": table.numbers("weight", 0) if table.has("weight") else 1.0,
        "listed_height_m": np.nan,
        "unread_columns": _by_row(unread, len(shapes)),
    }
    if table.has("height_m"):
        with blame(f"The zone holds only up to the network's height_m of {network.height_m:g}"):
            columns["listed_height_m"] = table.numbers("height_m", 0, network.height_m)
    if table.has("name"):
        columns["name"] = table.text("name")
    parts = [_as_blocks(shape) for shape in shapes]
    rows = np.repeat(np.arange(len(parts)), [len(each) for each in parts])
    frame = pd.DataFrame(columns, shapes.index).iloc[rows].reset_index(drop=True)
    blocks = gpd.GeoDataFrame(frame, geometry=[x for each in parts for x in each], crs=WGS84)
    largest_km2 = area_km2(blocks.geometry.iloc[shapely.area(blocks.geometry.to_numpy()).argmax()])
    if largest_km2 > 2 * network.block_km**2:
        site.provenance.warn(
            Notice(
                "f1766-block-too-large",
                f'One block of "{name}" covers {largest_km2:,.0f} km², yet has the a.e.i.r.p. of '
                "one block, spread over it.",
                f"For that power in each {network.block_km:g} km square of the polygons, give "
                "them as `area`.",
            )
        )
    return blocks


def _as_blocks(shape: shapely.Geometry) -> list[shapely.Geometry]:
    """A feature's polygons make one block, its lines another, and each of its points one more.

    A point or a line inside the feature's own polygons, or a point on its lines, is only a label.
    """
    if shape.is_valid and shape.geom_type not in ("MultiPoint", "GeometryCollection"):
        return [shape]
    parts = np.array([shape])
    while (shapely.get_type_id(parts) > 3).any():
        parts = shapely.get_parts(parts)
    polygons = shapely.union_all([repair(each) for each in parts[shapely.area(parts) > 0]])
    # A bow tie has no area until it is repaired, and a flat polygon is a line.
    rest = shapely.make_valid(parts[shapely.area(parts) == 0], method="structure")
    dimensions = shapely.get_dimensions(rest)
    polygons = shapely.union_all([polygons, *rest[dimensions == 2]])
    lines = shapely.union_all(rest[(dimensions == 1) & ~shapely.covers(polygons, rest)])
    labels = shapely.covers(polygons, rest) | shapely.covers(lines, rest)
    return [
        each for each in (polygons, lines, *rest[(dimensions == 0) & ~labels]) if not each.is_empty
    ]


def _may_give(header: str, column: str) -> bool:
    meaning = meaning_of(header)
    return may_hold(header, column) or bool(meaning and meaning.quantity in _QUANTITIES[column])


def _with_numbers(columns: Mapping[str, Sequence[object]]) -> dict[str, list[str]]:
    """The columns that hold a number somewhere, with their other cells made blank."""
    numbers = {
        header: [str(cell) if re.search(r"\d", str(cell)) else "" for cell in cells]
        for header, cells in columns.items()
    }
    return {header: cells for header, cells in numbers.items() if any(cells)}


def _by_row(columns: Mapping[str, Sequence[str]], rows: int) -> list[str]:
    """For each row, the headers under which it has a cell."""
    return [
        "; ".join(header for header, cells in columns.items() if cells[row]) for row in range(rows)
    ]


def _quote(columns: Mapping[str, object]) -> str:
    return some([f'"{header}"' for header in columns])
