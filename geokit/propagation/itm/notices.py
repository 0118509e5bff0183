"""What a result says of the model's settings, whatever its paths."""

from geokit.propagation.itm import variability
from geokit.propagation.itm.cautions import GREATEST_USUAL_DEVIATE, USUAL_FREQUENCIES_GHZ
from geokit.propagation.itm.variability import Variability
from geokit.result import Notice

# Under this percentage of the time, the strongest signals beyond the horizon come by ducting.
_DUCTING_PERCENT = 10
_KINDS = {
    variability.SINGLE_MESSAGE: "single message: time and locations vary with situations",
    variability.ACCIDENTAL: "accidental: locations vary with situations",
    variability.MOBILE: "mobile: locations vary with time",
    variability.BROADCAST: "broadcast: time, locations and situations vary separately",
}


def variability_assumption(settings: Variability) -> Notice:
    mdvar = settings.mdvar
    shares = f"{settings.situation_percent:g} % of situations"
    if variability.uses_location_percent(mdvar):
        shares = f"{settings.location_percent:g} % of locations and {shares}"
    words = f"The loss is not exceeded in {shares}. mdvar is {mdvar} ({_KINDS[mdvar % 10]})."
    if not variability.has_location_variability(mdvar):
        words += " Location variability is left out, as for a path between two known points."
    if not variability.has_situation_variability(mdvar):
        words += " Direct situation variability is left out."
    return Notice("itm-variability", words)


def frequency_warnings(frequency_ghz: float) -> list[Notice]:
    lowest, highest = USUAL_FREQUENCIES_GHZ
    if lowest <= frequency_ghz <= highest:
        return []
    left_out = "gases and rain" if frequency_ghz > highest else "the sky wave"
    words = f"ITM is meant for 40 MHz to 10 GHz. Outside that range it leaves out {left_out}."
    return [Notice("itm-frequency", words)]


def percentage_warnings(settings: Variability) -> list[Notice]:
    """Of the percentages of locations and situations."""
    percents, warnings = {"situation_percent": settings.situation_percent}, []
    if variability.uses_location_percent(settings.mdvar):
        percents["location_percent"] = settings.location_percent
    elif settings.location_percent != 50:
        words = f"With mdvar = {settings.mdvar}, location_percent has no effect."
        warnings.append(Notice("itm-idle-percent", words, "Use mdvar = 3, or leave it at 50."))
    if settings.mdvar % 10 == variability.SINGLE_MESSAGE and settings.situation_percent != 50:
        warnings.append(
            Notice(
                "itm-single-message",
                f"With mdvar = {settings.mdvar}, {settings.situation_percent:g} % is a share of "
                "times, locations and situations together, and not of the time alone.",
                f"For a criterion with a percentage of time, use mdvar = {settings.mdvar + 2}.",
            )
        )
    stated = {f"{key} = {percent:g}": percent for key, percent in percents.items()}
    if extreme := [
        words
        for words, percent in stated.items()
        if abs(variability.deviate(percent)) > GREATEST_USUAL_DEVIATE
    ]:
        words = f"ITM's statistics are meant for 0.1 to 99.9 %, not for {' and '.join(extreme)}."
        warnings.append(Notice("itm-extreme-percent", words))
    return warnings


def time_warnings(time_percent: float) -> list[Notice]:
    if time_percent >= _DUCTING_PERCENT:
        return []
    return [
        Notice(
            "itm-no-ducting",
            f"ITM has no term for ducting, so for under {_DUCTING_PERCENT} % of the time it can "
            "understate interference from beyond the horizon.",
            "Compare with P.452.",
        )
    ]
