"""The power reductions that meet every aggregate criterion, and the lists that have them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from geokit.analysis.reductions import Reductions, find_reductions, iterate_reductions
from geokit.arrays import Booleans, Floats, Integers
from geokit.interference.budget import to_decibels, to_power
from geokit.methods.coordination.config import CoordinationStudy
from geokit.methods.coordination.findings import CoordinationFindings
from geokit.result import Notice
from geokit.result.phrases import count, say_level, some
from geokit.result.provenance import Provenance
from geokit.scenario.interferers import Interferers
from geokit.scenario.mitigated_list import mitigated_list


class Mitigation:
    """The question of how far each transmitter's power must be lowered.

    A deployment has one e.i.r.p., so all its blocks count as one transmitter.
    """

    def __init__(
        self, study: CoordinationStudy, interferers: Interferers, provenance: Provenance
    ) -> None:
        self._study, self._interferers, self._provenance = study, interferers, provenance
        self._listed = sum(len(each.stations) for each, _ in interferers.lists)
        sizes = interferers.block_counts
        deployment = np.repeat(np.arange(len(sizes)), sizes)
        self._group: Integers = np.r_[np.arange(self._listed), self._listed + deployment]

    def add_to(self, findings: CoordinationFindings) -> None:
        if not findings.exceeded:
            findings.transmitters["aggregate_reduction_db"] = np.zeros(len(self._interferers))
            return
        found = None
        with suppress(ArithmeticError):  # A solver's failure must not cost the study's verdict.
            found = self._solve(findings)
        if found is None or not found.is_met:
            words = "No power reductions were found that meet every aggregate criterion."
            self._provenance.warn(Notice("mitigation-not-found", words))
            return
        reduction_db, off = found.reduction_db[self._group], found.switched_off[self._group]
        findings.transmitters["aggregate_reduction_db"] = reduction_db
        if self._study.mitigation.rule == "least-loss":
            findings.transmitters["switched_off"] = off
        unassessed = findings.reasons.any | self._interferers.level_dishes
        is_open = bool(
            findings.left_open
            or findings.may_hide_interference
            or unassessed.any()
            or self._provenance.skipped_rows
            or (findings.failing_areas and findings.failing_areas.is_uncertain(reduction_db))
        )
        findings.results["mitigation"] = {
            "rule": self._study.mitigation.rule,
            "transmitters_reduced": int(((reduction_db > 0) & ~off).sum()),
            "transmitters_switched_off": int(off.sum()),
            "greatest_reduction_db": float(reduction_db[~off].max(initial=0)),
            "fully_assessed": not is_open,
        }
        self._state(is_open)
        places = self._add_lists(findings, reduction_db, off, unassessed)
        places += self._add_deployments(findings, found.reduction_db[self._listed :])
        extent = "every aggregate criterion" + (" as far as it was assessed" if is_open else "")
        last = findings.exceeded[-1]
        action = f"{last.action} (the powers in {' and '.join(places)} meet {extent})"
        findings.exceeded[-1] = replace(last, action=action)

    def _solve(self, findings: CoordinationFindings) -> Reductions:
        from scipy.sparse import csr_array, vstack

        group, size, rule = self._group, len(self._group), self._study.mitigation.rule
        grouping = csr_array((np.ones(size), (np.arange(size), group)))
        power_dbw = to_decibels(np.bincount(group, to_power(self._interferers["eirp_dbw"])))
        areas, at_receivers = findings.failing_areas, findings.receiver_shares
        linear = (csr_array((0, size)) if at_receivers is None else at_receivers) @ grouping
        if areas is None:
            return find_reductions(linear, rule, power_dbw)

        def margins_db(reduction_db: Floats) -> Floats:
            at_receivers_db = -to_decibels(linear @ to_power(-reduction_db))
            return np.r_[at_receivers_db, areas.margins_db(reduction_db[group])]

        shares = vstack([linear, areas.shares() @ grouping])
        return iterate_reductions(shares, margins_db, rule, power_dbw)

    def _state(self, is_open: bool) -> None:
        provenance = self._provenance
        provenance.assume(self._study.mitigation.assumption)
        if self._study.borders is not None:
            provenance.assume(
                Notice(
                    "mitigation-without-borders",
                    "The power reductions for the aggregate do not aim at the trigger levels at "
                    "borders, so coordination may still be required.",
                )
            )
        if is_open:
            provenance.warn(
                Notice(
                    "mitigation-not-fully-assessed",
                    "The power reductions cover only the interference that was assessed, so they "
                    "may not be enough.",
                    "Run the study again with the reduced powers, and follow its warnings.",
                )
            )

    def _add_lists(
        self,
        findings: CoordinationFindings,
        reduction_db: Floats,
        off: Booleans,
        unassessed: Booleans,
    ) -> list[str]:
        """Returns where the reader finds them."""
        lists, first, files = self._interferers.lists, 0, []
        for number, (listed, folder) in enumerate(lists, 1):
            own = slice(first, first + len(listed.stations))
            first = own.stop
            table = mitigated_list(
                listed,
                folder,
                reduction_db[own],
                off[own],
                self._provenance,
                not_assessed=unassessed[own],
            )
            if table is not None:
                name = "mitigated_transmitters" + (f"_{number}" if len(lists) > 1 else "")
                findings.tables[name] = table
                files.append(f"{name}.csv")
        if len(files) < len(lists):
            return ["transmitters.csv, less its aggregate reductions,"]
        return [some(files, 3)] if files else []

    def _add_deployments(self, findings: CoordinationFindings, reduction_db: Floats) -> list[str]:
        """Returns where the reader finds them."""
        if not (sections := self._study.deployment):
            return []
        eirp_dbw = (np.array([each.eirp_dbw for each in sections]) - reduction_db).round(6)
        findings.results["mitigation"]["deployment_eirp_dbw"] = eirp_dbw.tolist()
        told = [
            f"{say_level(level_dbw, 'dBW')} in {section.name}"
            for section, level_dbw in zip(sections, eirp_dbw, strict=True)
        ]
        self._provenance.assume(
            Notice(
                "mitigated-deployment",
                "A deployment has one power reduction, and shares each criterion as if it were one "
                f"transmitter. The mitigated e.i.r.p. of each transmitter is {some(told, 10)}.",
            )
        )
        return [f"the note on {count(len(sections), 'deployment')}"]
