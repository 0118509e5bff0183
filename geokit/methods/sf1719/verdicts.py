"""The statistical study's result: each receiver against both criteria."""

import math
from typing import Any

import numpy as np
import pandas as pd

from geokit.arrays import Floats
from geokit.geo.stations import make_stations
from geokit.interference.monte_carlo import Verdict
from geokit.methods.region import Region
from geokit.methods.sf1719.presets import EDITION
from geokit.methods.sf1719.tables import SharingStudy
from geokit.methods.sf1719.wording import name_way
from geokit.result import Curve, Layer, Result, Series

LEVELS_DB = np.arange(-60.0, 101)
_TERMS = ("long_term", "short_term")


def report(
    study: SharingStudy,
    region: Region,
    verdicts: list[list[Verdict]],
    exceeded_percent: Floats,
    layers: dict[str, Layer],
) -> Result:
    """For each receiver: its long- and short-term verdicts, and a percentage for each level."""
    table = study.statistics
    names, samples = region.stations["name"], verdicts[0][0].samples
    listed = pd.DataFrame({"name": names})
    results: dict[str, Any] = {
        "edition": EDITION,
        "model": study.propagation.edition,
        "samples": samples,
    }
    clauses: list[str] = []
    levels_db, limits = {}, {}
    for term, own in zip(_TERMS, zip(*verdicts, strict=True), strict=True):
        words = term.replace("_", "-")
        level_db, limit = (
            getattr(table, f"{term}_max_i_over_n_db"),
            getattr(table, f"{term}_percent"),
        )
        levels_db[f"{words.capitalize()} I/N (dB)"] = level_db
        limits[f"{words.capitalize()} limit: {limit:g} %"] = limit
        for figure in ("percent", "low_percent", "high_percent"):
            listed[f"{term}_exceeded_{figure}"] = [round(getattr(each, figure), 6) for each in own]
        listed[f"{term}_verdict"] = outcomes = [
            "passes" if each.passes else "fails" if each.decided else "undecided" for each in own
        ]
        results[f"{term}_receivers_failing"] = failures = outcomes.count("fails")
        results[f"{term}_receivers_undecided"] = undecided = outcomes.count("undecided")
        criterion = f"I/N over {level_db:+g} dB for {limit:g} % of the time".replace("-", "−")
        region.settings[f"{words.capitalize()} criterion"] = criterion
        doubt = f" ({undecided:,} undecided)" * bool(undecided)
        clauses.append(
            f"{failures:,} {'fails' if failures == 1 else 'fail'} the {words} criterion{doubt}"
        )
        if undecided:
            tail = (1 - study.monte_carlo.confidence_percent / 100) / 2
            needed = math.ceil(math.log(tail) / math.log1p(-limit / 100))
            region.warnings.append(
                f"{samples:,} samples cannot tell {undecided:,} of the receivers from the {words} "
                f"limit of {limit:g} %. Raise monte_carlo.max_batches"
                + (f": a pass needs {needed:,} samples or more." if needed > samples else ".")
            )
    results["receivers"] = listed.to_dict("records")
    features = region.stations.join(listed.drop(columns="name"))
    for term, level_db in zip(_TERMS, levels_db.values(), strict=True):
        allowed, level = getattr(table, f"{term}_percent"), f"{level_db:+g}".replace("-", "−")
        layers[f"receivers_{term}"] = Layer(
            features=features,
            title=f"Receivers: time with I/N over {level} dB. More than {allowed:g} % fails",
            kind="station",
            value_column=f"{term}_exceeded_percent",
            unit="% of the time",
            visible=term == "short_term",
        )
    if study.cell and study.site:
        base = make_stations(**study.site.model_dump())
        layers["site"] = Layer(features=base, title="Base station", kind="station")

    ranked = listed.sort_values(
        ["short_term_exceeded_percent", "long_term_exceeded_percent"], kind="stable"
    ).index
    shown = {ranked[-1]: "worst in the short term"}
    shown.setdefault(listed["long_term_exceeded_percent"].idxmax(), "worst in the long term")
    shown.setdefault(ranked[len(ranked) // 2], "the median")
    shown.setdefault(0, "the first")
    curve = Curve(
        title=f"I/N against both criteria, {name_way(study)}",
        x_label="I/N (dB)",
        y_label="Time for which it is exceeded (%)",
        series=[
            Series(name=f"{names[index]}: {why}", x=LEVELS_DB, y=exceeded_percent[index])
            for index, why in shown.items()
        ],
        x_marks=levels_db,
        y_marks=limits,
        log_y=True,
    )
    distributions = pd.DataFrame(
        {
            "name": np.repeat(names.to_numpy(), len(LEVELS_DB)),
            "i_over_n_db": np.tile(LEVELS_DB, len(names)),
            "exceeded_percent": exceeded_percent.ravel(),
        }
    )
    return region.result(
        f"Of {len(names):,} {'receivers' if len(names) > 1 else 'receiver'}, worked "
        f"{name_way(study)}, {clauses[0]} and {clauses[1]}.",
        results,
        layers=layers,
        tables={"receivers": listed, "interference_distribution": distributions},
        curves={"interference_distribution": curve},
    )
