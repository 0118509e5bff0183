"""What was decided where F.1766 is silent, and where a study departs from it."""

from geokit.methods.f1766.config import ZoneStudy
from geokit.methods.f1766.model_limits import state_time_percentages
from geokit.result import Notice
from geokit.scenario.site import Site


def state_assumptions(study: ZoneStudy, site: Site) -> None:
    provenance = site.provenance
    provenance.assume(
        Notice(
            "method-edition",
            "The method is that of ITU-R F.1766-0. The zone holds for these networks, deployed as "
            "here, with antennas no higher than theirs.",
        )
    )
    state_time_percentages(site)
    provenance.assume(Notice("f1766-source-elevation", _source_elevation(study)))
    provenance.assume(
        Notice(
            "stopping-rule",
            "Sampling stops when both Student's test and the binomial interval decide, at "
            f"{study.monte_carlo.confidence_percent:g} % confidence. A zone that is still "
            f"undecided after {study.monte_carlo.max_batches} batches does not meet the criterion.",
        )
    )
    if len({network.channel for network in study.network}) < len(study.network):
        words = "Networks on one channel are added, and share the allowed data loss."
        provenance.assume(Notice("f1766-networks-added", words))
    if any(network.access == "TDMA" for network in study.network):
        words = "A TDMA block's time slots are averaged as powers."
        provenance.assume(Notice("f1766-tdma-mean", words))
    if study.terrain.clutter is not None:
        provenance.warn(
            Notice(
                "f1766-clutter-counted-twice",
                "The path loss includes clutter. If the networks' a.e.i.r.p. also includes clutter "
                "loss, as F.1766 expects, the clutter near the transmitters is counted twice.",
            )
        )


def _source_elevation(study: ZoneStudy) -> str:
    if study.telescope.source_elevation == "level":
        return "Every block is at 0° of elevation from the telescope, whatever the terrain."
    towards = "the telescope's horizon towards it"
    if not study.propagation.on_terrain:
        towards = "its path over level ground"
    return f"Each block is at the elevation of {towards}. F.1766 puts all at 0°."
