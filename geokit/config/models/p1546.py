"""P.1546 in a study."""

from typing import Annotated, Literal

from geokit.config.files import File
from geokit.config.models.entry import ModelEntry
from geokit.config.models.shared_keys import AreaKeys
from geokit.config.section import one_of
from geokit.geo.plane import Plane
from geokit.inputs.itu.p1546_curves import load_curves
from geokit.propagation import P1546
from geokit.propagation.p1546.model import ENVIRONMENTS, OPEN_ENVIRONMENTS
from geokit.result.provenance import Provenance


class P1546Keys(AreaKeys):
    """The keys of [propagation] that P.1546 uses."""

    environment: Annotated[str, one_of(ENVIRONMENTS)] = "rural"
    """P.1546: the surroundings of the receiver."""
    receiver_clutter_m: float | None = None
    """P.1546: the clutter height around a suburban, urban or dense urban receiver; by default 10,
    15 or 20."""
    transmitter_clutter_m: float | None = None
    """P.1546: the height of any clutter around the transmitter."""
    sea: Literal["cold", "warm"] = "cold"
    """P.1546: the type of sea. The Mediterranean is warm. The two differ for less than 50 % of the
    time."""
    curves: File | None = None
    """P.1546: the ITU's workbook of curves, or a folder or zip that holds it, in place of [the
    registered copy](inputs.md#p1546-curves)."""


def _make(keys: P1546Keys, frequency_ghz: float, site: Plane, provenance: Provenance) -> P1546:
    curves, file = load_curves(keys.curves)
    provenance.files.append(file)
    return P1546(curves=curves, frequency_ghz=frequency_ghz, **keys.values_of(P1546Keys, "curves"))


def _idle_keys(keys: P1546Keys) -> dict[str, str]:
    reasons = {}
    if keys.location_percent == 50:
        reasons["area_width_m"] = "while location_percent is 50"
    if keys.environment in OPEN_ENVIRONMENTS:
        reasons["receiver_clutter_m"] = f'while environment is "{keys.environment}"'
    return reasons


P1546_ENTRY = ModelEntry(
    P1546,
    P1546Keys,
    _make,
    _idle_keys,
    "Remove it, and set propagation.environment.",
    depends_on_site=False,
)
