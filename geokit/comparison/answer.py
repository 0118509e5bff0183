"""The conclusion and the answer of a comparison."""

import math

from geokit.comparison.headlines import Figure
from geokit.comparison.stations import ADDED, CHANGED, REMOVED, UNCHANGED, StationChanges
from geokit.comparison.zones import ZoneChange
from geokit.result import Conclusion, Result
from geokit.result.conclusion import Verdict
from geokit.result.phrases import count, say_km2, some
from geokit.result.station_verdicts import FAILING_WORDS

NO_VERDICT = "No verdict recorded"
_LONGEST_CHANGE = 60


def conclude(first: Result, second: Result) -> Conclusion:
    """The second's verdict, but a pass only if both pass. The headline gives both."""
    before, after = first.conclusion, second.conclusion
    words = [each.headline if each else NO_VERDICT for each in (before, after)]
    headline = f"First: {words[0]}. Second: {words[1]}"
    if words[0] == words[1]:
        headline = f"Both results: {words[0]}"
    criteria = [each.criterion if each else "not recorded" for each in (before, after)]
    criterion = f"First: {criteria[0]}. Second: {criteria[1]}"
    if criteria[0] == criteria[1]:
        criterion = criteria[0]
    verdict: Verdict
    if after is None:
        verdict = "not-assessed"
        next_step = "Run the second study again with this release, to record its verdict."
    elif after.is_pass and not (before and before.is_pass):
        verdict = "no-criterion"
        next_step = (
            "Only the second result is a pass. Check that each input that differs is justified "
            "before you rely on it."
        )
    else:
        verdict, next_step = after.verdict, f"For the second result: {after.next_step}"
    return Conclusion(verdict=verdict, criterion=criterion, next_step=next_step, headline=headline)


def say_inputs(changes: dict[str, str]) -> str:
    if not changes:
        return "The recorded inputs are the same."
    name, change = next(iter(changes.items()))
    if len(changes) > 1:
        return f"These inputs differ: {some(list(changes), 3)}."
    return f"One input differs: {name}" + (
        "." if len(change) > _LONGEST_CHANGE else f" ({change})."
    )


def say_zone(change: ZoneChange) -> str:
    row = change.row
    sizes = {
        side: say_km2(row[f"{side}_km2"], at_least=row[f"{side}_cut_off"])
        for side in ("first", "second")
        if row[f"{side}_km2"] is not None
    }
    if len(sizes) == 1:
        [(side, size)] = sizes.items()
        return f"Only the {side} result has “{row['name']}” ({size})."
    if not change.has_changed:
        return f"“{row['name']}” is unchanged ({sizes['second']})."
    sentence = (
        f"“{row['name']}” goes from {sizes['first']} to {sizes['second']}: it gains "
        f"{say_km2(row['gained_km2'])} and loses {say_km2(row['lost_km2'])}"
    )
    if apart_km2 := row["first_not_compared_km2"] + row["second_not_compared_km2"]:
        sentence += f", and {say_km2(apart_km2)} was examined in only one result"
    return f"{sentence}."


def say_figure(before: dict[str, Figure], after: dict[str, Figure]) -> str:
    """The most telling number that has changed."""
    changed = [
        key
        for key, figure in after.items()
        if key in before
        and figure.text != before[key].text
        and math.isfinite(figure.number)
        and not figure.is_detail
    ]
    if not changed:
        return "The headline figures are the same." if before == after else ""
    key = min(changed, key=lambda key: after[key].rank)
    return f"{after[key].label}: from {before[key].text} to {after[key].text}."


def say_stations(changes: StationChanges) -> str:
    if changes.stations.empty:
        return ""
    sentences = [
        f"The verdict changes to “{verdict}” for {some(rows['name'].tolist(), 2)}."
        for verdict, rows in changes.chosen(CHANGED).groupby("second_verdict", sort=False)
    ]
    sentences = sentences or ["No station that is in both results changes its verdict."]
    if failing := len(changes.chosen(UNCHANGED, verdicts=FAILING_WORDS)):
        sentences.append(f"Failing in both: {count(failing, 'station')}.")
    if added := len(changes.chosen(ADDED)):
        failing = len(changes.chosen(ADDED, verdicts=FAILING_WORDS))
        sentences.append(f"Added: {count(added, 'station')} ({failing:,} failing).")
    if removed := len(changes.chosen(REMOVED)):
        without_pass = len(changes.removed_without_pass)
        sentences.append(f"Removed: {count(removed, 'station')} ({without_pass:,} had not passed).")
    return " ".join(sentences)
