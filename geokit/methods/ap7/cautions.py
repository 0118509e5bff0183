"""What a reader must know of the method, of a station's band, and of the table's rows."""

from geokit import shipped
from geokit.inputs.itu.appendix7_tables import PREDETERMINED, Bands, in_bands
from geokit.interference.itu.appendix7.mode1 import LOW_RANGE_GHZ
from geokit.methods.ap7.budgets import Budget
from geokit.methods.ap7.config import NUMBERS, Appendix7Study
from geokit.methods.ap7.earth_stations import EarthStation
from geokit.methods.ap7.rows import RowChoice, fits_orbit
from geokit.result import Notice
from geokit.result.provenance import Provenance

SCREENING = Notice(
    "ap7-screening",
    "This result is for screening and for preparing a filing, not for the filing itself: the "
    "method follows a second-hand restatement of Appendix 7, and no distance has been validated "
    "against the ITU's software.",
)
# Table 9: earth stations receive in these bands too.
_BIDIRECTIONAL_GHZ: Bands = (
    (0.272, 0.273), (0.401, 0.402), (1.67, 1.675), (2.655, 2.69), (5.03, 5.091), (5.15, 5.216),
    (6.7, 7.075), (8.025, 8.4), (10.7, 11.7), (12.5, 12.75), (17.3, 18.4), (19.3, 19.6), (40, 40.5),
)  # fmt: skip


def note_method(study: Appendix7Study, provenance: Provenance) -> None:
    provenance.assume(SCREENING)
    if fixed := study.terrestrial.predetermined:
        words = (
            f"The distance is that of Table 10 for {PREDETERMINED[fixed].case}. Any other kind of "
            "terrestrial station in the band needs its own contour, which may reach further."
        )
        provenance.warn(Notice("ap7-predetermined", words, "Run a study for each kind."))
        return
    provenance.assumptions += [
        Notice(
            "ap7-cautious-contour",
            "Where the text can be read in two ways, the cautious contour takes the longer "
            "distance: full coupling into a duct on azimuths with no sea, no correction factor if "
            "the row names any service but the fixed service, and the last distance at which rain "
            "scatter has too little loss. It also allows for a nearer shore.",
        ),
        Notice(
            "ap7-left-out",
            "The earth station stays at its site, and the terrestrial stations are on the ground. "
            "Aircraft have a predetermined distance, of 500 km or more. The time-variant gain "
            "method and the auxiliary contours of mode 2 are not calculated.",
        ),
    ]
    if changed := study.terrestrial.given(*NUMBERS):
        numbers = ", ".join(f"{key} = {getattr(study.terrestrial, key):g}" for key in changed)
        provenance.warn(
            Notice(
                "ap7-own-numbers",
                f"These numbers are the study's own, and not Appendix 7's: {numbers}.",
            )
        )
    zones = study.terrain.zones if study.terrain else "auto"
    if zones == "auto":
        provenance.credits += [shipped.LAND_CREDIT, shipped.NATURAL_EARTH_CREDIT]
        provenance.assume(
            Notice(
                "ap7-zones-from-coast",
                "The radio-climatic zones come from a coast that is good to about 2 km, and not "
                "from the ITU's map. Where no height is known, all land within 50 km of the water "
                "is coastal (zone A1), which gives the longer distance.",
            )
        )
    elif zones != "sea":
        provenance.warn(
            Notice(
                "ap7-one-zone",
                f"Every path is taken as {zones}. Across any sea, the contours are too small.",
                "Remove terrain.zones.",
            )
        )


def note_bidirectional(station: EarthStation, provenance: Provenance) -> None:
    if station.dish.role == "transmitting" and _overlaps(station, _BIDIRECTIONAL_GHZ):
        provenance.warn(
            Notice(
                "ap7-bidirectional-band",
                "Earth stations also receive in this band. Appendix 7 requires a further contour "
                "for them, which is not calculated and may reach other countries.",
            )
        )


def note_band(station: EarthStation, provenance: Provenance) -> None:
    dish = station.dish
    for name in ("10-04", "10-06", "10-11"):
        row = PREDETERMINED[name]
        if _overlaps(station, row.bands_ghz) and (name != "10-11" or dish.role == "receiving"):
            provenance.warn(
                Notice(
                    "ap7-predetermined-in-band",
                    f"In this band Table 10 sets {row.distance_km:g} km for {row.case}. That "
                    "contour is not drawn.",
                    f'If it applies, run a study with terrestrial.predetermined = "{name}".',
                )
            )
    if dish.power_dbw_per_mhz is not None:
        provenance.assume(
            Notice(
                "ap7-maximum-density",
                "The earth station's power density is its maximum in the row's reference "
                "bandwidth, which for an analogue victim may be as narrow as 4 kHz.",
            )
        )
    if dish.power_dbw is not None and dish.bandwidth_mhz:
        provenance.warn(
            Notice(
                "ap7-power-spread-evenly",
                "The earth station's power is taken as spread evenly over its bandwidth. If its "
                "density has a peak, as with an analogue or an unmodulated carrier, the contours "
                "are too small.",
                "Give the maximum density as power_dbw_per_mhz, or in any other bandwidth.",
            )
        )


def note_rows(
    station: EarthStation, choice: RowChoice, budgets: list[Budget], provenance: Provenance
) -> None:
    for budget in budgets:
        provenance.warnings += _limits_of_row(station, budget)
        provenance.assumptions += _readings_of_row(budget)
    worked = [budget.row for budget in budgets]
    if others := [row for row in (*choice.twins, *choice.others) if row not in worked]:
        provenance.warn(
            Notice(
                "ap7-other-rows",
                "Other rows of the table hold this band, and may give a larger contour: "
                f"{'; '.join(map(str, others))}.",
                "Run a study with each that applies as terrestrial.row.",
            )
        )


def _overlaps(station: EarthStation, bands: Bands) -> bool:
    low_ghz, high_ghz = station.edges_ghz[0], station.edges_ghz[-1]
    is_across = any(low < high_ghz and low_ghz < high for low, high in bands)
    return is_across or in_bands(station.frequency_ghz, bands)


def _limits_of_row(station: EarthStation, budget: Budget) -> list[Notice]:
    row, notices = budget.row, []
    if station.edges_ghz[0] <= LOW_RANGE_GHZ and budget.time_percent < 1:
        notices.append(
            Notice(
                "ap7-low-band-short-time",
                f"Up to 790 MHz the model holds from 1 % of the time, but {budget.time_percent:g} "
                "% is needed. The distances are unreliable, and over the sea may be far too short.",
            )
        )
    elif budget.time_percent < 0.001:
        notices.append(
            Notice(
                "ap7-time-below-range",
                f"The models hold from 0.001 % of the time, and are extended to "
                f"{budget.time_percent:g} %.",
            )
        )
    if row.bands_ghz and not all(in_bands(edge, row.bands_ghz) for edge in station.edges_ghz):
        words = f"The earth station's band extends beyond that of row {row.row}."
        notices.append(station.own(Notice("ap7-band-beyond-row", words)))
    if not fits_orbit(row, station):
        words = f"Row {row.row} is for the other kind of orbit."
        notices.append(station.own(Notice("ap7-row-for-other-orbit", words)))
    if row.orbits == ("area",):
        words = (
            f"Row {row.row} is for earth stations anywhere in a service area. This contour is for "
            "one site only."
        )
        notices.append(Notice("ap7-row-for-area", words))
    if "eirp-disagrees" in row.remarks:
        words = f"Row {row.row}'s e.i.r.p. and power disagree. The higher power is its default."
        notices.append(Notice("ap7-row-contradicts", words))
    if "radiosondes" in row.remarks:
        words = (
            "Table 10 sets a distance to radiosondes too, which only the cautious contour holds."
        )
        remedy = 'To draw it alone, run a study with terrestrial.predetermined = "10-08".'
        notices.append(Notice("ap7-radiosondes", words, remedy))
    if any("aeronautical" in service for service in row.terrestrial_services):
        words = f"Row {row.row} names an aeronautical service. Its aircraft are not assessed."
        remedy = "Run a study with terrestrial.predetermined for them."
        notices.append(Notice("ap7-aircraft", words, remedy))
    return notices


def _readings_of_row(budget: Budget) -> list[Notice]:
    row, notices = budget.row, []
    if budget.only_cautious:
        words = f"Row {row.row}, for the other modulation, counts only in the cautious contour."
        notices.append(Notice("ap7-twin-row", words))
    if "troposcatter" in row.remarks:
        words = f"Row {row.row} assumes trans-horizon links, which give the longer distance."
        notices.append(Notice("ap7-trans-horizon", words))
    if "relaxed-by-gain" in row.remarks:
        words = f"Row {row.row}'s criterion is the strictest for an earth station of 9 dBi or more."
        notices.append(Notice("ap7-criterion-by-gain", words))
    return notices
