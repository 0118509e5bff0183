"""What an M.1316 result says of its method, its model and its callers."""

from geokit.config.idle_keys import warn_of_idle_keys
from geokit.interference.itu.m1316.calls import STEP_S
from geokit.methods.m1316.config import ALLOWED_PERCENT, EDITION, CallStudy, RestrictionSection
from geokit.methods.m1316.ground import Ground
from geokit.methods.m1316.steps import Steps
from geokit.propagation.model import clamping
from geokit.propagation.p452.records import HIGHEST_PERCENT
from geokit.result import Notice
from geokit.result.phrases import count
from geokit.result.provenance import Provenance
from geokit.scenario.site import Site

# The prescribed loss admits these keys, so that one setting switches to a model.
_IDLE_AS_PRESCRIBED = [
    "propagation.polarization",
    "propagation.pressure_hpa",
    "propagation.temperature_c",
    "propagation.summed_horizon_gain_dbi",
    "terrain.clutter",
]
_ZONES_WITHOUT_TERRAIN = Notice(
    "m1316-zones-without-terrain",
    "The zones are found with no terrain. M.1316 Annex 3 asks for P.452 on the site's own terrain.",
    'Set propagation.model = "P.452", with the terrain in [terrain].',
)


def state_assumptions(study: CallStudy, site: Site, ground: Ground, steps: Steps) -> None:
    provenance = site.provenance
    _state_method(study, provenance)
    _state_own_distributions(study, provenance)
    if study.propagation.is_prescribed:
        _state_prescribed_loss(study, provenance)
    else:
        _state_model(study, site)
    if (antenna := study.system.antenna) is not None:
        way = "random" if antenna.azimuth_deg is None else f"{antenna.azimuth_deg:g}°"
        provenance.assume(
            Notice(
                "terminal-pointing",
                f"Each terminal points at an elevation of {antenna.pointing_elevation_deg:g}°, and "
                f"its azimuth is {way}.",
            )
        )
    if study.traffic.beam_radius_km < 500:
        words = "The beam is smaller than the 500 km radius that M.1316 asks for."
        provenance.assume(Notice("m1316-small-beam", words))
    if (section := study.restriction) is not None:
        if not site.scenario.has_relief:
            provenance.warn(_ZONES_WITHOUT_TERRAIN)
        _state_callers(section, ground, steps, provenance)
        area_share = (ground.callers_km / study.traffic.beam_radius_km) ** 2
        _warn_of_thin_traffic(section, steps.callers.erlang * area_share, provenance)


def time_limits(study: CallStudy, site: Site) -> list[Notice]:
    """The warning, if any, that the model does not cover the time percentages that calls draw."""
    if study.propagation.is_prescribed:
        return []
    return clamping(site.model, site.scenario.propagation.rarest_percent, HIGHEST_PERCENT)


def _state_method(study: CallStudy, provenance: Provenance) -> None:
    provenance.assumptions += [
        Notice(
            "method-edition",
            f"The method is that of {EDITION}, for land and maritime terminals. Calls are "
            "simulated in continuous time, each with a time percentage of its own.",
        ),
        Notice(
            "m1316-constant-traffic",
            "The traffic stays the same as a zone grows: its callers are placed outside it.",
        ),
        Notice(
            "stopping-rule",
            f"A distance or zone whose data loss is still too close to "
            f"{study.protection.max_percent:g} % to decide after {study.monte_carlo.max_batches} "
            "batches does not meet the criterion.",
        ),
    ]
    if study.protection.max_percent == ALLOWED_PERCENT:
        words = "M.1316 allows a data loss of 10 %. RA.1513 allows 2 % for one network."
        provenance.assume(Notice("m1316-data-loss-limit", words))


def _state_own_distributions(study: CallStudy, provenance: Provenance) -> None:
    if study.system.channel_traffic_percent is not None:
        unused = len(study.system.channels_mhz) - len(study.system.used_channels())
        words = (
            "Calls take the channels in the operator's own shares (Annex 2 §4.6). A call that "
            "finds its channel full takes another."
        )
        if unused:
            words += f" No call is ever made on {count(unused, 'channel')} with a share of 0."
        provenance.assume(Notice("m1316-channel-shares", words))
    if parts := study.telescope.pointings:
        lowest_deg = min(part.elevation_deg[0] for part in parts)
        provenance.assume(
            Notice(
                "m1316-own-pointings",
                f"The telescope points by its own distribution (Annex 2 §4.8.3), in "
                f"{count(len(parts), 'part')} of the sky, and never below {lowest_deg:g}°. The "
                "data loss is that of all its observations together, and may be greater in one "
                "part.",
            )
        )


def _state_prescribed_loss(study: CallStudy, provenance: Provenance) -> None:
    provenance.warnings += warn_of_idle_keys(study, study.propagation.model, *_IDLE_AS_PRESCRIBED)
    provenance.assumptions += [
        Notice(
            "arrival-from-horizontal",
            "Each call reaches the telescope from the horizontal, as in equation (10), whatever "
            "its horizon.",
        ),
        Notice(
            "m1316-prescribed-loss",
            "The loss is the lesser of diffraction and troposcatter over a smooth inland Earth, "
            f"with the telescope's horizon at {study.telescope.horizon_elevation_deg:g}°. Formulas "
            "that M.1316 only cites are taken from later editions of P.452.",
        ),
    ]
    provenance.warn(
        Notice(
            "prescribed-loss-optimistic",
            "M.1316's prescribed loss leaves out ducting. At small time percentages it can "
            "understate the interference by more than 40 dB.",
            'Set propagation.model = "P.452" to see what that changes.',
        )
    )


def _state_model(study: CallStudy, site: Site) -> None:
    provenance, name = site.provenance, study.propagation.model
    provenance.warnings += warn_of_idle_keys(study, name, "telescope.horizon_elevation_deg")
    provenance.warnings += time_limits(study, site)
    provenance.assume(
        Notice(
            "arrival-at-path-elevation",
            "Each call reaches the telescope at the elevation of its own path, or from the "
            "horizontal if that is higher.",
        )
    )
    if study.beyond_terrain_percent():
        provenance.warn(
            Notice(
                "m1316-beam-beyond-terrain",
                f"The terrain is read for {study.grid.radius_km:g} km of the beam's "
                f"{study.traffic.beam_radius_km:g} km radius. Beyond that the ground is taken as "
                "level, and high ground there could give more interference.",
                "Raise grid.radius_km as far as there is terrain.",
            )
        )


def _state_callers(
    section: RestrictionSection, ground: Ground, steps: Steps, provenance: Provenance
) -> None:
    where = "evenly over land and sea" if section.population is None else "where people live"
    provenance.assume(
        Notice(
            "m1316-traffic-on-map",
            f"For the zones, {steps.local.erlang:.4g} erlang is placed within "
            f"{ground.callers_km:.0f} km, {where}, in squares of {ground.lattice.side_m:,.0f} m.",
        )
    )
    if distant := steps.distant:
        provenance.assume(
            Notice(
                "m1316-traffic-beyond-map",
                f"The beam's other {distant.erlang:.4g} erlang is spread evenly beyond the map, "
                "and counts towards the zones too.",
            )
        )
    if section.speed_km_per_h or section.power_control_range_db:
        provenance.assume(
            Notice(
                "m1316-moving-calls",
                f"Each call is sampled every {STEP_S:g} s. It moves straight at "
                f"{section.speed_km_per_h:g} km/h, is dropped where calls are blocked, and has its "
                f"power reduced by 0 to {section.power_control_range_db:g} dB at random.",
            )
        )


def _warn_of_thin_traffic(
    section: RestrictionSection, even_erlang: float, provenance: Provenance
) -> None:
    """The same erlang on a larger map is less traffic near the telescope."""
    if section.erlang is None or section.population is not None:
        return
    if section.erlang < 0.9 * even_erlang:
        provenance.warn(
            Notice(
                "m1316-thin-traffic",
                f"The local traffic is {section.erlang:g} erlang, on a map that would hold "
                f"{even_erlang:.3g} at the beam's density, so the zones may be too small.",
                "Check that restriction.erlang is the traffic within grid.radius_km.",
            )
        )
