"""A CRS as a QGIS project holds it."""

from pyproj import CRS

from geokit.export.markup import Node, node
from geokit.geo.plane import name_position


def crs_node(crs: CRS) -> Node:
    authority = crs.to_authority(min_confidence=100) if "id" in crs.to_json_dict() else None
    crs = _named(crs)
    return node(
        "spatialrefsys",
        # In WKT 2, the azimuthal equidistant method has a code that an older PROJ does not know.
        # QGIS would then open the project and silently leave out every layer in degrees.
        node("wkt", crs.to_wkt("WKT1_GDAL" if crs.is_projected and not authority else "WKT2_2019")),
        node("authid", ":".join(authority) if authority else ""),
        node("description", crs.name),
        node("geographicflag", str(crs.is_geographic).lower()),
    )


def _named(crs: CRS) -> CRS:
    """A site's own plane is called "unknown", which QGIS shows as if it were a fault."""
    projection = crs.coordinate_operation
    if crs.name != "unknown" or projection is None:
        return crs
    name = projection.method_name
    values = {each.name: each.value for each in projection.params}
    origin = [values.get(f"{each} of natural origin") for each in ("Latitude", "Longitude")]
    if origin[0] is not None and origin[1] is not None:
        name += f" at {name_position(float(origin[0]), float(origin[1]))}"
    return CRS.from_json_dict(crs.to_json_dict() | {"name": name})
