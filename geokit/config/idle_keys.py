"""Keys that a study sets, and that have no effect with its model."""

from geokit.config.section import Section
from geokit.result import Notice
from geokit.scenario.assumptions import idle_key_warning


def changed_keys(study: Section, *keys: str) -> list[str]:
    """Those of the dotted keys that differ from their defaults, which a summary records too."""

    def differs(section: Section, key: str) -> bool:
        name, _, rest = key.partition(".")
        value = getattr(section, name)
        if rest:
            return value is not None and differs(value, rest)
        return bool(value != type(section).model_fields[name].default)

    return [key for key in keys if differs(study, key)]


def warn_of_idle_keys(study: Section, model: str, *keys: str) -> list[Notice]:
    """For keys of a method's other way. They are not refused, so that one setting switches it."""
    idle = changed_keys(study, *keys)
    return [idle_key_warning(model, key) for key in idle]
