"""P.452-18 path formulas that `profile` and `sweep` share, once each has searched the terrain."""

import math

from geokit.arrays import Record
from geokit.compiled import formula, helper
from geokit.propagation.p452.records import EARTH_RADIUS_KM
from geokit.propagation.p452.scalars import arctan, sine


@formula
def centre_latitude_deg(start_sine: float, northward: float, distance_km: float) -> float:
    """§3.2.1 step 3: the latitude half-way along a path, on a sphere.

    `start_sine` is that of the transmitter's latitude; `northward` is cos(latitude) cos(azimuth).
    """
    arc_sine = sine(distance_km * (0.5 / EARTH_RADIUS_KM))
    centre_sine = start_sine * math.sqrt(1 - arc_sine * arc_sine) + northward * arc_sine
    centre_cosine = math.sqrt(max(1 - centre_sine * centre_sine, 1e-300))
    return arctan(centre_sine / centre_cosine) * (180 / math.pi)


@helper
def set_surfaces(
    path: Record,
    ground_t: float,
    ground_r: float,
    v_1: float,
    v_2: float,
    h_obs: float,
    transmitter_share: float,
) -> tuple[float, float]:
    """Fill in the smooth-Earth heights, (163)-(170), and return the ducting surface's h_st and m.

    `transmitter_share` is α_obt/(α_obt + α_obr). With no obstruction, `h_obs` is 0.
    """
    d = path.distance_km
    h_st = (2 * v_1 * d - v_2) / (d * d)  # (163)
    h_sr = (v_2 - v_1 * d) / (d * d)  # (164)
    path.transmitter_surface_m = min(h_st - h_obs * transmitter_share, ground_t)  # (166), (167)
    path.receiver_surface_m = min(h_sr - h_obs * (1 - transmitter_share), ground_r)
    h_st, h_sr = min(h_st, ground_t), min(h_sr, ground_r)  # (168)
    path.transmitter_effective_m = path.transmitter_altitude_m - h_st  # (170)
    path.receiver_effective_m = path.receiver_altitude_m - h_sr
    return h_st, (h_sr - h_st) / d  # (169)


@formula
def blocked_edge(distance_km: float, excess_t: float, excess_r: float) -> float:
    """ν√λ at the Bullington point, from S_tim - S_tr and S_rim + S_tr.

    This is (19) put into (20), which avoids 0/0 at exact grazing.
    """
    return math.sqrt(0.002 * distance_km * max(excess_t * excess_r, 0.0))
