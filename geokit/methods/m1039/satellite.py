"""At the satellite: the stations that a band can hold (Annex 3, §3), and scanning (Annex 4)."""

from dataclasses import replace

import numpy as np

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.interference.itu.m1039.channels import STEP_KHZ
from geokit.interference.itu.m1039.scanning import Scanner
from geokit.interference.itu.m1039.uplink import EARTH, Uplink
from geokit.interference.monte_carlo import Sampling, random_stream, student_margin
from geokit.interference.search import find_least
from geokit.methods.m1039.config import CapacitySection, ScanningSection, SharingStudy
from geokit.methods.m1039.reporting import EDITION, Annex, rounded, unjudged
from geokit.orbits import walker
from geokit.result import Conclusion, Curve, Notice, Series
from geokit.result.builder import Findings
from geokit.result.judgement import Judgement
from geokit.result.phrases import say_level
from geokit.result.provenance import Provenance
from geokit.workers import Workers

UPLINK_ASSUMPTION = Notice(
    "m1039-land-stations",
    "Land stations are spread evenly over a circular footprint, on random channels. A Gaussian "
    "spectrum with 99 % of its power in the bandwidth is assumed for Figure 13. A satellite is "
    "over the centre, unless the study gives an orbit for Annex 3.",
)
SCANNING_ASSUMPTION = Notice(
    "m1039-generic-scanning",
    "Annex 4 gives no algorithm, so the scanning is generic, and no operator's. Its miss "
    "probability is the interference to calls, as a share of that with no scanning.",
)
_CAPACITY_STREAM, _SCANNING_STREAM = 1, 2
_BATCH_TRIALS, _BATCH_SCANS = 25, 100
# For each scan: calls, and pairs of a call and an assigned channel. Then calls in all scans.
_MOST_CALLS, _MOST_PAIRS, _MOST_CALLS_IN_ALL = 10_000, 100_000, 200_000_000


def make_uplink(study: SharingStudy) -> Uplink:
    return Uplink(
        band=study.band(),
        frequency_ghz=study.propagation.frequency_ghz,
        eirp_dbw=study.land_mobile.eirp_dbw,
        **study.system.model_dump(
            include={"altitude_km", "g_over_t_db_per_k", "coverage_km2", "slant_range"}
        ),
    )


def check_satellite(study: SharingStudy) -> None:
    if study.capacity:
        count = len(study.band().multiples_khz(study.terminal.bandwidth_khz))
        if study.capacity.clear_channels > count:
            raise InputError(
                f"capacity.clear_channels is {study.capacity.clear_channels}, but the band holds "
                f"only {count} uplink channels. Lower it, or raise system.shared_mhz."
            )
    if section := study.scanning:
        span_s = (section.history_scans + 1) * section.interval_s + section.burst_s
        each = study.land_mobile.activity_erlang * (1 + span_s / section.call_s)
        most = min(
            _MOST_CALLS,
            _MOST_PAIRS // section.assigned_channels,
            _MOST_CALLS_IN_ALL // section.scans,
        )
        if section.land_stations * each > most:
            raise InputError(
                f"scanning.land_stations is {section.land_stations:,}, which makes over {most:,} "
                "calls for each scan: the limit with so many scans and assigned_channels. Make it "
                f"{int(most / each):,} or less."
            )


def _name_model(study: SharingStudy) -> str:
    return f"free space, over the {'slant range' if study.system.slant_range else 'altitude'}"


def find_capacity(
    study: SharingStudy, section: CapacitySection, workers: Workers, provenance: Provenance
) -> Annex:
    uplink, activity = make_uplink(study), study.land_mobile.activity_erlang
    if orbits := section.orbit:
        shape = orbits.model_dump(exclude={"latitude"})
        constellation = walker(altitude_km=study.system.altitude_km, earth=EARTH, **shape)
        uplink = replace(uplink, constellation=constellation, latitude=orbits.latitude)
    seed, width_khz, needed = study.seed, study.terminal.bandwidth_khz, section.clear_channels
    sampling = Sampling(
        batch_samples=_BATCH_TRIALS, max_batches=-(-section.trials // _BATCH_TRIALS)
    )
    batches = sampling.run_all(
        lambda batch: uplink.clear_channels(
            random_stream(seed, _CAPACITY_STREAM, batch),
            trials=_BATCH_TRIALS,
            width_khz=width_khz,
            limit_db=section.max_i_over_n_db,
            negligible=needed / 20,
        ),
        workers,
        "Capacity",
    )
    counts, step = uplink.loads(width_khz) / activity, section.step_stations
    clear = np.mean(batches, axis=0)
    margin = student_margin(np.array(batches), study.monte_carlo.confidence_percent)

    def most_stations(clear: Floats) -> int:
        highest = int(counts[-1] / step) + 1
        too_many = find_least(
            lambda steps: bool(np.interp(steps * step, counts, clear) < needed),
            start=highest,
            step=highest,
            lowest=1,
            highest=highest,
        ).answer
        return step * ((too_many or highest) - 1)

    stations, filled = most_stations(clear), bool(clear[-1] < needed)
    if not filled:
        provenance.warn(
            Notice(
                "m1039-band-never-filled",
                "The band never filled, so its capacity is only a lower bound: the satellite "
                "receives few of the stations, or receives them weakly.",
            )
        )
    elif stations < 10 * step:
        provenance.warn(
            Notice(
                "m1039-coarse-capacity",
                f"The capacity is coarse: it is rounded down to a multiple of {step:,}.",
                "Lower capacity.step_stations.",
            )
        )
    shown = clear + margin > needed / 4
    shown[: np.argmax(clear < needed) + 1] = True
    series = Series(
        name="Clear channels",
        x=counts[shown],
        y=clear[shown],
        low=np.maximum(clear - margin, 0)[shown],
        high=(clear + margin)[shown],
    )
    curve = Curve(
        title="Uplink channels that land stations leave clear",
        x_label=f"Land stations in the footprint, at {activity:g} E each",
        y_label="Clear channels, on average",
        series=[series],
        x_marks={"Capacity": stations},
        y_marks={"Needed": section.clear_channels},
    )

    results = {
        "model": _name_model(study),
        "land_stations": stations,
        "land_stations_low": most_stations(clear - margin),
        "land_stations_high": most_stations(clear + margin),
        "active_stations": rounded(stations * activity),
        "uplink_channels": int(clear[0]),
    }
    findings = Findings(results={"capacity": results}, curves={"clear_channels": curve})
    return Annex(findings, _judge_capacity(section, stations, filled))


def _judge_capacity(section: CapacitySection, stations: int, filled: bool) -> Judgement:
    level = say_level(section.max_i_over_n_db, "dB")
    need = f"{section.clear_channels} uplink channels with an I/N of {level} or less"
    standard = CapacitySection()
    is_standard = (section.clear_channels, section.max_i_over_n_db) == (
        standard.clear_channels,
        standard.max_i_over_n_db,
    )
    source = f"{EDITION}, Annex 3 §3" if is_standard else "set in the study"
    criterion = f"{need}, on average ({source})"
    if filled:
        conclusion = Conclusion(
            verdict="restricted",
            headline="Limit on land stations required",
            criterion=criterion,
            next_step=f"Limit the land stations in the satellite's footprint to {stations:,}.",
        )
    else:
        step = "Check capacity.orbit and land_mobile.eirp_dbw, since the band never filled."
        conclusion = Conclusion(verdict="not-assessed", criterion=criterion, next_step=step)
    return Judgement(
        conclusion,
        f"The satellite keeps {need} among {'up to' if filled else 'at least'} {stations:,} land "
        f"stations ({EDITION}, Annex 3 §3).",
    )


def simulate_scanning(
    study: SharingStudy, section: ScanningSection, workers: Workers, provenance: Provenance
) -> Annex:
    scanner = Scanner(
        uplink=make_uplink(study),
        load_erlang=section.land_stations * study.land_mobile.activity_erlang,
        threshold_db=section.threshold_i_over_n_db,
        **section.model_dump(exclude={"land_stations", "threshold_i_over_n_db", "scans"}),
    )
    seed, batches = study.seed, -(-section.scans // _BATCH_SCANS)
    tallies = Sampling(batch_samples=_BATCH_SCANS, max_batches=batches).run_all(
        lambda batch: scanner.simulate(random_stream(seed, _SCANNING_STREAM, batch), _BATCH_SCANS),
        workers,
        "Scanning",
    )
    interference, bursts = np.array([(each.interference, each.bursts) for each in tallies]).T
    miss, margin = 1.0, 0.0
    if not interference.any():
        provenance.warn(
            Notice(
                "m1039-scanning-not-credited",
                "No burst met a call in any scan, so scanning is given no credit: its miss "
                "probability is taken as 1.",
                "If the band is not full, raise scanning.scans.",
            )
        )
    else:
        miss = interference.sum() / bursts.sum()
        residuals = (interference - miss * bursts) / bursts.mean()
        margin = float(student_margin(residuals, study.monte_carlo.confidence_percent))
    if margin > 0.25 * miss:
        provenance.warn(
            Notice(
                "m1039-miss-probability-uncertain",
                f"The miss probability is known only to ±{100 * margin / miss:.0f} %.",
                "Raise scanning.scans.",
            )
        )
    if miss - margin > 1:
        provenance.warn(
            Notice(
                "m1039-miss-probability-over-1",
                "Scanning increases the interference, by moving terminals off the interstitial "
                "channels. Its miss probability is over 1, and that value is used.",
            )
        )
    detectable_mw = scanner.uplink.detectable_mw
    results = {
        "model": _name_model(study),
        "miss_probability": rounded(miss),
        "miss_low_probability": rounded(max(0, miss - margin)),
        "miss_high_probability": rounded(miss + margin),
        "collision_probability": rounded(
            sum(each.collisions for each in tallies) / max(1, bursts.sum())
        ),
        "silent_probability": rounded(np.mean([each.silent / each.scans for each in tallies])),
        "detectable_narrow_mw": rounded(detectable_mw(STEP_KHZ, scanner.threshold_db)),
        "detectable_mw": rounded(
            detectable_mw(study.land_mobile.bandwidth_khz, scanner.threshold_db)
        ),
    }
    finding = (
        f"With channel scanning, the interference to calls is {100 * miss:.3g} % of that without "
        f"it ({EDITION}, Annex 4)."
    )
    return Annex(Findings(results={"scanning": results}), unjudged(finding))
