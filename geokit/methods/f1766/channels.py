"""Which networks add in the observed band, where a study has several channels."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from geokit.methods.f1766.config import ZoneSection
from geokit.methods.f1766.networks import Network
from geokit.result import Notice
from geokit.result.phrases import some
from geokit.scenario.site import Site


@dataclass(frozen=True)
class Aggregate:
    """Networks, by index, whose interference is added and judged as one.

    With `in_band`, they get no out-of-band attenuation. The name is for messages.
    """

    networks: tuple[int, ...]
    in_band: bool
    name: str = field(compare=False)


@dataclass(frozen=True)
class Channel:
    """The networks, by index, that one zone is for. It must serve each aggregate they are in."""

    name: str
    networks: tuple[int, ...]
    aggregates: list[Aggregate]


def plan_channels(networks: Sequence[Network], zone: ZoneSection, site: Site) -> list[Channel]:
    """Each channel, followed by the same in band if the study asks for that.

    The unwanted emissions of every channel fill the observed band, so they add. Channels inside
    the band lie side by side, so their densities do not: each is added only to the unwanted ones.
    """
    by_label: dict[str, set[int]] = {}
    for network in networks:
        by_label.setdefault(network.section.channel, set()).add(network.index)
    attenuated = {each.index for each in networks if each.section.out_of_band_db}
    apart = zone.judge_channels_separately
    leading = [label for label, own in by_label.items() if apart or own - attenuated]

    def name(label: str | None, band: str) -> str:
        words = [band] if band else []
        if label is not None and len(by_label) > 1:
            words.insert(0, f"channel {label or 'without a name'}")
        return ", ".join(words)

    def band(indices: set[int]) -> str:
        return "out of band" if zone.in_band and indices & attenuated else ""

    aggregates = []
    for label in leading:
        added = by_label[label] if apart else by_label[label] | attenuated
        aggregates.append(Aggregate(tuple(sorted(added)), False, name(label, band(added))))
    if not leading:
        aggregates = [Aggregate(tuple(sorted(attenuated)), False, name(None, band(attenuated)))]

    channels = []
    for label, own in by_label.items():
        indices = tuple(sorted(own))
        holding = [each for each in aggregates if own <= set(each.networks)]
        channels.append(Channel(name(label, band(own)), indices, holding))
        if band(own):
            in_band = Aggregate(indices, True, name(label, "in band"))
            channels.append(Channel(in_band.name, indices, [in_band]))
    if len(by_label) > 1:
        _state(apart, bool(attenuated), leading, site)
    return channels


def _state(apart: bool, attenuated: bool, leading: list[str], site: Site) -> None:
    if apart:
        site.provenance.assume(
            Notice(
                "f1766-channels-judged-separately",
                "As the study asks, each channel is judged separately, and may cause all the data "
                "loss that is allowed. Their aggregate interference is not assessed.",
            )
        )
        return
    if attenuated:
        site.provenance.assume(
            Notice(
                "f1766-unwanted-emissions-added",
                "The unwanted emissions of all channels are added in the observed band, and share "
                "the allowed data loss.",
            )
        )
    if len(leading) > 1:
        labels = some([f'"{label}"' for label in leading])
        site.provenance.warn(
            Notice(
                "f1766-channels-not-added",
                f"The channels {labels} have networks with no out-of-band attenuation. These are "
                "taken to be in different parts of the observed band, so their interference is not "
                "added.",
                "If their levels are unwanted emissions, give them one channel. If they are "
                "separately judged networks, set zone.judge_channels_separately = true.",
            )
        )
