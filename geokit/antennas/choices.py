"""The words that choose between a Recommendation's forms of a pattern."""

from geokit.errors import InputError

CHOICES = {"side_lobes": ("peak", "average"), "design": ("ordinary", "improved")}


def require_choice(key: str, word: str) -> None:
    if word not in CHOICES[key]:
        raise InputError(f'{key} is "{word}"; it must be {" or ".join(CHOICES[key])}.')
