"""The section that says how transmitters share an aggregate criterion that they exceed."""

from geokit.analysis.sharing_rules import Rule
from geokit.config.section import Section
from geokit.result import Notice

_RULES = {
    "equal-shares": "The power reductions give every transmitter an equal share of each aggregate "
    "criterion. What one does not use goes to the others.",
    "least-loss": "The power reductions keep the greatest total e.i.r.p., in watts, that meets "
    "each aggregate criterion. This rule may switch transmitters off.",
}


class MitigationSection(Section):
    """How the [power reductions](mitigation.md) are chosen where an aggregate criterion is
    exceeded."""

    rule: Rule = "equal-shares"
    """The rule for the power reductions. `"equal-shares"` gives each transmitter the same share of
    a criterion, and passes on what it does not use. `"least-loss"` keeps the greatest total
    e.i.r.p., and may switch transmitters off."""

    @property
    def assumption(self) -> Notice:
        return Notice("mitigation-rule", _RULES[self.rule])
