"""At the satellite: the stations that a band can hold (Annex 3, §3), and scanning (Annex 4)."""

from dataclasses import replace

import numpy as np

from geokit.errors import InputError
from geokit.interference.m1039.channels import STEP_KHZ
from geokit.interference.m1039.scanning import Scanner
from geokit.interference.m1039.uplink import EARTH, Uplink
from geokit.interference.monte_carlo import Sampling, random_stream
from geokit.interference.search import find_least
from geokit.methods.ledger import Ledger
from geokit.methods.m1039.parts import Part, rounded
from geokit.methods.m1039.tables import CapacityTable, ScanningTable, SharingStudy
from geokit.orbits import walker
from geokit.result import Curve, Series

UPLINK_ASSUMPTION = (
    "Land stations are spread evenly over a circular footprint, on random channels. A Gaussian "
    "spectrum with 99 % of its power in the bandwidth stands in for Figure 13. A satellite is over "
    "the centre, unless [capacity.constellation] moves it for Annex 3."
)
SCANNING_ASSUMPTION = (
    "Annex 4 gives no algorithm, so the scanning is generic, and no operator's. Its miss "
    "probability is the harm that bursts do to calls, as a share of their harm with no scanning."
)
_CAPACITY_STREAM, _SCANNING_STREAM = 1, 2
_BATCH_SCANS = 100
_MOST_CALLS = 20_000


def make_uplink(study: SharingStudy) -> Uplink:
    return Uplink(
        band=study.band(),
        frequency_ghz=study.propagation.frequency_ghz,
        eirp_dbw=study.land_mobile.eirp_dbw,
        **study.system.model_dump(
            include={"altitude_km", "g_over_t_db", "coverage_km2", "slant_range"}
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
    if table := study.scanning:
        span_s = (table.history_scans + 1) * table.interval_s + table.burst_s
        each = study.land_mobile.activity_erlang * (1 + span_s / table.call_s)
        if table.land_stations * each > _MOST_CALLS:
            raise InputError(
                f"scanning.land_stations is {table.land_stations:,}, which makes over "
                f"{_MOST_CALLS:,} calls for each scan. Make it {int(_MOST_CALLS / each):,} or less."
            )


def _name_model(study: SharingStudy) -> str:
    return f"free space, over the {'slant range' if study.system.slant_range else 'altitude'}"


def find_capacity(study: SharingStudy, table: CapacityTable, ledger: Ledger) -> Part:
    uplink, activity = make_uplink(study), study.land_mobile.activity_erlang
    if orbits := table.constellation:
        shape = orbits.model_dump(exclude={"latitude"})
        constellation = walker(altitude_km=study.system.altitude_km, earth=EARTH, **shape)
        uplink = replace(uplink, constellation=constellation, latitude=orbits.latitude)
    active, clear = uplink.clear_channels(
        random_stream(study.seed, _CAPACITY_STREAM),
        trials=table.trials,
        width_khz=study.terminal.bandwidth_khz,
        limit_db=table.max_i_over_n_db,
        fewest=table.clear_channels,
    )
    step = table.step_stations
    highest = int(active[-1] / activity / step) + 1
    too_many = find_least(
        lambda steps: bool(
            np.interp(steps * step * activity, active, clear) < table.clear_channels
        ),
        start=highest,
        step=highest,
        lowest=1,
        highest=highest,
    ).answer
    stations = step * ((too_many or highest) - 1)
    if too_many is None:
        ledger.warnings.append(
            "The band never filled, so its capacity is only a lower bound: the satellite hears "
            "few of the stations, or hears them faintly."
        )
    elif too_many <= 10:
        ledger.warnings.append("The capacity is under ten steps. Lower capacity.step_stations.")
    curve = Curve(
        title="Uplink channels that land stations leave clear",
        x_label=f"Land stations in the footprint, at {activity:g} E each",
        y_label="Clear channels, on average",
        series=[Series(name="Clear channels", x=active / activity, y=clear)],
        x_marks={"Capacity": stations},
        y_marks={"Needed": table.clear_channels},
    )
    return Part(
        finding=f"the band holds {'at least ' * (too_many is None)}{stations:,} land stations",
        model=_name_model(study),
        results={
            "land_stations": stations,
            "active_stations": rounded(stations * activity),
            "uplink_channels": int(clear[0]),
        },
        curves={"clear_channels": curve},
    )


def simulate_scanning(study: SharingStudy, table: ScanningTable, ledger: Ledger) -> Part:
    from scipy.special import stdtrit

    scanner = Scanner(
        uplink=make_uplink(study),
        load_erlang=table.land_stations * study.land_mobile.activity_erlang,
        threshold_db=table.threshold_i_over_n_db,
        **table.model_dump(exclude={"land_stations", "threshold_i_over_n_db", "scans"}),
    )
    batches = -(-table.scans // _BATCH_SCANS)
    tallies = Sampling(batch_samples=_BATCH_SCANS, max_batches=batches).run(
        lambda batch: scanner.simulate(
            random_stream(study.seed, _SCANNING_STREAM, batch), _BATCH_SCANS
        ),
        lambda _: False,
        ledger.workers,
        "Scanning",
    )
    harm, bursts = np.array([(each.harm, each.bursts) for each in tallies]).T
    miss, margin = 1.0, 0.0
    if not harm.any():
        ledger.warnings.append(
            "No burst met a call in any scan, so scanning is given no credit: its miss probability "
            "is taken as 1. Either the band is full, or scanning.scans is too low."
        )
    else:
        miss = harm.sum() / bursts.sum()
        error = (harm - miss * bursts).std(ddof=1) / bursts.mean() / np.sqrt(batches)
        margin = error * stdtrit(batches - 1, 0.5 + study.monte_carlo.confidence_percent / 200)
    if margin > 0.25 * miss:
        ledger.warnings.append(
            f"The miss probability is known only to ±{100 * margin / miss:.0f} %. Raise "
            "scanning.scans."
        )
    if miss - margin > 1:
        ledger.warnings.append(
            "Scanning does more harm than none, by driving terminals off the interstitial "
            "channels. Its miss probability is over 1, and is used so."
        )
    detectable_mw = scanner.uplink.detectable_mw
    return Part(
        finding=f"scanning leaves {100 * miss:.3g} % of the harm to calls",
        model=_name_model(study),
        results={
            "miss_probability": rounded(miss),
            "miss_low": rounded(max(0, miss - margin)),
            "miss_high": rounded(miss + margin),
            "collision_probability": rounded(
                sum(each.collisions for each in tallies) / max(1, bursts.sum())
            ),
            "silent_probability": rounded(np.mean([each.silent / each.scans for each in tallies])),
            "detectable_narrow_mw": rounded(detectable_mw(STEP_KHZ, scanner.threshold_db)),
            "detectable_mw": rounded(
                detectable_mw(study.land_mobile.bandwidth_khz, scanner.threshold_db)
            ),
        },
    )
