"""One verdict and one answer, from the findings of all of a study's questions."""

from geokit.methods.coordination.findings import CoordinationFindings, Finding
from geokit.result import Conclusion, Notice
from geokit.result.conclusion import Verdict
from geokit.result.notices import with_code
from geokit.scenario.contradictions import CONTRADICTIONS

_COMPLETE = "Complete the study as its warnings advise, and run it again before deciding."
_COARSE_BLOCKS = "A deployment's blocks are too large to show a pass so near to a victim."
# The warnings with which stations may pass, but the study cannot.
_NO_PASS = {
    "clutter-counted-twice": "A clutter loss may be counted twice.",
    "setting-for-coverage": "The propagation settings suit coverage, and understate interference.",
    "border-judges-blocks": "The aggregate of a deployment is not assessed at borders.",
    "borders-too-coarse": "The borders are too coarse to show a pass so near to them.",
    "beam-statistic-too-low": "The beam statistic cannot show a pass for so short a time.",
    "beam-statistic-out-of-channel": "The beam statistic cannot show a pass in another channel.",
    "block-near-area": _COARSE_BLOCKS,
    "victim-near-block": _COARSE_BLOCKS,
    **{code: f"{words.capitalize()}." for code, words in CONTRADICTIONS.items()},
}


def left_open_by(warnings: list[Notice]) -> list[str]:
    return list(dict.fromkeys(_NO_PASS[each.code] for each in with_code(warnings, *_NO_PASS)))


def conclude(findings: CoordinationFindings, *, only_borders: bool) -> tuple[Conclusion, str]:
    """A level over a border's trigger level calls for coordination, and is no breach by itself."""
    zones = [findings.zone] if findings.zone else []
    deciding = [*findings.exceeded, *findings.triggered, *zones]
    verdict: Verdict
    if findings.exceeded:
        verdict = "not-compliant"
    elif findings.triggered:
        verdict = "coordination-required"
    elif findings.left_open:
        verdict = "not-assessed"
    elif zones:
        verdict = "restricted"
    elif findings.met:
        verdict = "coordination-not-required" if only_borders else "compliant"
    else:
        verdict = "no-criterion"
    conclusion = Conclusion(
        verdict=verdict,
        criterion=_criterion(deciding or findings.met),
        next_step=_next_step(verdict, deciding, findings),
        headline="Exclusion zone required" if verdict == "restricted" else "",
    )
    if verdict == "not-assessed":  # What is met is only part of the story, so it is left out.
        sentences = [*findings.left_open, *(each.sentence for each in zones)]
    else:
        sentences = [*(each.sentence for each in deciding or findings.met), *findings.left_open]
    return conclusion, " ".join([*sentences, *findings.sentences])


def _criterion(findings: list[Finding]) -> str:
    words = "; ".join(dict.fromkeys(each.criterion for each in findings))
    return f"{words[0].upper()}{words[1:]}" if words else "None: levels are mapped, and not judged"


def _next_step(verdict: Verdict, deciding: list[Finding], findings: CoordinationFindings) -> str:
    if verdict == "not-assessed":
        return _COMPLETE
    if verdict == "no-criterion":
        return "Compare the contour with the receivers, areas and borders that need protection."
    if verdict == "coordination-not-required":
        return "The transmitters may proceed as listed, with no cross-border coordination."
    if verdict == "compliant":
        return "The stations may proceed with the powers, heights and antennas that were studied."
    actions = [*(each.action for each in deciding), *findings.open_work]
    if len(findings.left_open) > len(findings.open_work):
        actions.append("complete the study as its warnings advise")
    return f"Before licensing, {', and '.join(actions)}."
