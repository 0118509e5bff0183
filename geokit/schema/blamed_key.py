"""The study key that an error's message is about."""

import re
from itertools import takewhile

from geokit.schema.keys import keys_of, study_types, tables_within


def blamed_key(message: str) -> str | None:
    """A message begins with the study's file and then its keys: "a.toml: grid: radius_km is"."""
    names = {
        key.name
        for study in study_types().values()
        for _, table in tables_within(study)
        for key in keys_of(table)
    }
    steps: list[str] = []
    for clause in message.split(": ")[1:]:
        word, *rest = re.split(r"[ ,]", clause)
        known = list(takewhile(lambda step: step in names or step.isdecimal(), word.split(".")))
        # A file's name, such as terrain.tif, is no key. But a mapping's keys are the user's own.
        is_key = len(known) == len(word.split(".")) or len(known) > 1
        is_key |= " is not a known key" in clause
        if not is_key or word[:1].isdecimal():
            break
        steps = word.split(".") if steps[:1] == known[:1] else [*steps, *word.split(".")]
        if rest:
            break
    return ".".join(steps) or None
