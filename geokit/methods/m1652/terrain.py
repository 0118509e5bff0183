"""The aggregate on terrain in a study: its paths, and what a result says of them."""

from geokit.errors import blame
from geokit.interference.itu.m1652.model_paths import ModelPaths
from geokit.methods.m1652.config import AggregateSection, RadarStudy
from geokit.result import Notice
from geokit.result.phrases import span
from geokit.scenario.site import Site

_AZIMUTHS = 360


def model_paths(study: RadarStudy, section: AggregateSection, site: Site) -> ModelPaths:
    """`site` must reach every device."""
    lowest_m, clutter_db = site.model.transmitter_heights_m[0], section.clutter_loss_db or [0]
    with blame("aggregate.zone"):
        heights_m = [max(zone.building_height_m, lowest_m) for zone in section.zone]
        site.check_heights([lowest_m, *heights_m])
    site.provenance.assume(
        Notice(
            "m1652-aggregate-by-model",
            f"In the aggregate, each device has its own exact path ({say_paths(site)}), plus a "
            f"uniform draw of {span(clutter_db)} dB. This replaces the loss of Annex 6, and serves "
            "both ways. Devices beyond the horizon count too. Both antennas have their gain "
            f"towards the other end, or their horizon. No device is lower than {lowest_m:g} m.",
        )
    )
    has_buildings = site.terrain.is_surface_model or study.terrain.clutter is not None
    if any(clutter_db) and (has_buildings or site.model.has_terminal_clutter):
        site.provenance.warn(
            Notice(
                "clutter-counted-twice",
                "The terrain or the model already includes buildings, so the aggregate's clutter "
                "loss may count them twice.",
                "Use P.452 on a bare-earth terrain, or set aggregate.clutter_loss_db = 0.",
            )
        )
    if study.radar.tracking and section.trials < _AZIMUTHS:
        site.provenance.warn(
            Notice(
                "m1652-azimuths-not-tracked",
                f"In the aggregate, the tracking beam starts from only {section.trials} of "
                f"{_AZIMUTHS} azimuths.",
                f"Set aggregate.trials to {_AZIMUTHS} or more.",
            )
        )
    return ModelPaths(
        terrain=site.terrain,
        model=site.model,
        time_percent=site.percent,
        step_m=site.path_step_m,
        radar_height_m=site.height_m,
    )


def say_paths(site: Site) -> str:
    propagation = site.scenario.propagation
    words = f"by {propagation.name}"
    if propagation.on_terrain and not site.scenario.terrain.is_flat:
        words += " on terrain"
    return words if propagation.percent is None else f"{words}, for {propagation.time}"
