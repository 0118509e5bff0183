"""A site's ΔN and N₀: those given, or else those of the ITU's maps, or else the defaults."""

from pathlib import Path

from geokit.geo.plane import Plane
from geokit.inputs.itu.refractivity import read_maps, registered_maps
from geokit.propagation.itm import model as itm
from geokit.propagation.p452.clear_air import DEFAULT_DELTA_N, DEFAULT_N0
from geokit.result import Notice
from geokit.result.provenance import Provenance

DEFAULT_REFRACTIVITY = {"delta_n": DEFAULT_DELTA_N, "n0": DEFAULT_N0}
ITM_REFRACTIVITY = {"n0": itm.DEFAULT_N0}
_SYMBOLS = {"delta_n": "ΔN", "n0": "N₀"}


def find_refractivity(
    site: Plane,
    provenance: Provenance,
    *,
    delta_n: float | None = None,
    n0: float | None = None,
    maps_path: Path | None = None,
    defaults: dict[str, float] = DEFAULT_REFRACTIVITY,
) -> dict[str, float]:
    """The keys of `defaults`. With no `maps_path`, the maps are those that the user registered."""
    given = {key: each for key, each in (("delta_n", delta_n), ("n0", n0)) if each is not None}
    values, origin = dict(defaults), ""
    if missing := [key for key in values if key not in given]:
        if maps := registered_maps() if maps_path is None else read_maps(maps_path):
            read = maps.at(latitude=site.latitude, longitude=site.longitude)
            mapped = dict(zip(_SYMBOLS, read, strict=True))
            values = {key: round(mapped[key], 6) for key in values}
            symbols = " and ".join(_SYMBOLS[key] for key in missing)
            origin = f" The ITU's maps give {symbols} at the site."
            provenance.files += maps.files
        else:
            provenance.warn(default_refractivity_warning(missing, defaults))
    values |= given
    used = " and ".join(f"{_SYMBOLS[key]} = {value:.5g}" for key, value in values.items())
    used += f" {'are' if len(values) > 1 else 'is'} used for every path."
    provenance.assume(Notice("refractivity", used + origin))
    return values


def default_refractivity_warning(
    keys: list[str], defaults: dict[str, float] = DEFAULT_REFRACTIVITY
) -> Notice:
    used = " and ".join(f"{_SYMBOLS[key]} = {defaults[key]:g}" for key in keys)
    return Notice(
        "default-refractivity",
        f"Default refractivity is used ({used}). The local climate may differ.",
        "Get the ITU's refractivity maps with the command geokit data fetch-refractivity, or set "
        f"the site's own {' and '.join(keys)} under [propagation].",
    )
