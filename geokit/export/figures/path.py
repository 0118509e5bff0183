"""path.png: one path's profile, and its loss by mechanism and by model."""

import numpy as np
from matplotlib.axes import Axes

from geokit.export import style
from geokit.export.figures.canvas import GREY, HALO, LINES, new_figure, plain_axes, to_png, wrap
from geokit.export.wording import split_name
from geokit.result import PathResult
from geokit.result.notices import limits_of

# A mechanism this much weaker than the total would only flatten the others.
_SHOWN_RANGE_DB = 90


def draw_path(path: PathResult, *, bare: bool = False) -> bytes:
    """A `bare` figure is for a document that has the title and the credits. It is smaller."""
    # One loss has no mechanisms to compare, and the panel of models has its curve.
    has_mechanisms = len(path.by_mechanism) > 1 or not path.compared
    panels = [_draw_profile]
    if path.compared:
        panels.append(_draw_models)
    if path.time_percent is not None and has_mechanisms:
        panels.append(_draw_losses)
    shrink = 0.75 if bare else 1
    with new_figure(9.5 * shrink, (2 + 3 * len(panels)) * shrink) as figure:
        ratios = [1.15, 1, 1][: len(panels)]
        grid = figure.subplots(len(panels), height_ratios=ratios, squeeze=False)
        if not bare:
            left = {"x": 0.012, "ha": "left"}
            figure.suptitle(wrap(path.title, 88, 4), size=13, weight="bold", **left)
            notes = dict.fromkeys(each.note for each in (path, *path.compared.values()))
            words = wrap(" ".join([*notes, *limits_of(path.warnings, 4), *path.credits]), 170, 20)
            figure.supxlabel(words, size=7, color=GREY, **left)
        for draw, axes in zip(panels, grid[:, 0], strict=True):
            draw(axes, path)
        return to_png(figure)


def _draw_profile(axes: Axes, path: PathResult) -> None:
    """Heights are raised by the effective Earth's bulge, so that radio rays are straight."""
    table = path.profile
    d, bulge = table["distance_km"].to_numpy(), table["earth_bulge_m"].to_numpy()
    ground, ray = table["ground_m"].to_numpy() + bulge, table["direct_ray_m"].to_numpy()
    base = bulge + min(0, table["ground_m"].min())
    fresnel, clutter = table["fresnel_radius_m"].to_numpy(), table["clutter_m"].to_numpy()
    span = max(np.max(ground + clutter), np.max(ray + fresnel)) - base.min()
    floor = min(base.min(), np.min(ray - fresnel)) - 0.06 * span
    plain_axes(axes)
    axes.fill_between(d, floor, base, color="#e9e4d8", linewidth=0)
    axes.fill_between(d, base, ground, color="#c4b594", linewidth=0, label="Ground")
    axes.plot(d, ground, color="#6b5a35", linewidth=0.8)
    axes.plot(d, bulge, color=GREY, linewidth=0.7, linestyle=":", label="Sea level")
    if (sea := (table["zone"] == "sea").to_numpy()).any():
        axes.fill_between(
            d, ground - 0.03 * span, ground, sea, color="#5aa5d6", linewidth=0, label="Sea"
        )
    if clutter.any():
        axes.fill_between(
            d, ground, ground + clutter, color=LINES[2], linewidth=0, step="mid", label="Clutter"
        )
    axes.fill_between(
        d,
        ray - fresnel,
        ray + fresnel,
        color=LINES[0],
        alpha=0.18,
        linewidth=0,
        label="First Fresnel zone",
    )
    axes.plot(d, ray, color=LINES[0], linewidth=1.2, label="Direct ray")
    for end, horizon_km, name in zip(
        (0, -1), path.horizons_km or (None, None), path.ends, strict=True
    ):
        axes.plot(
            d[[end, end]], [ground[end], ray[end]], color=style.INK, linewidth=1.6, clip_on=False
        )
        axes.plot(d[end], ray[end], "o", color=style.INK, markersize=5, clip_on=False, zorder=5)
        side = {"ha": "right" if end else "left", "va": "top", "size": 8.5, "weight": "bold"}
        axes.annotate(
            wrap(name, 45, 2),
            (d[end], 1),
            xycoords=axes.get_xaxis_transform(),
            path_effects=HALO,
            **side,
        )
        if horizon_km is not None:
            line = [d[end], horizon_km], [ray[end], np.interp(horizon_km, d, ground)]
            look = {"color": style.ZONES[0], "linewidth": 1.1, "marker": "^", "markevery": [1]}
            axes.plot(*line, label="Horizons" if end else None, **look)
    axes.set(
        title=_name_profile(path),
        xlabel="Distance from the transmitter (km)",
        ylabel="Height (m)",
        xlim=(-0.01 * d[-1], 1.01 * d[-1]),
        ylim=(floor, base.min() + 1.2 * span),
    )
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=8.5)


def _name_profile(path: PathResult) -> str:
    words = f"Profile, on an Earth of {path.effective_earth_radius_km:,.0f} km effective radius"
    if np.isinf(path.effective_earth_radius_km):
        words = "Free space, with the ground drawn level"
    if path.time_percent is None:  # There is no second panel to give the loss.
        words += f": a loss of {path.by_mechanism['loss_db']:.1f} dB"
    return words


def _draw_models(axes: Axes, path: PathResult) -> None:
    """Each model's total, with a dot at the study's time percentage."""
    plain_axes(axes, log_x=True)
    axes.set_xlim(0.001, 50)
    for number, (name, each) in enumerate(path.compared.items()):
        loss_db, colour = each.by_mechanism["loss_db"], (style.INK, *LINES)[number]
        label = wrap(f"{name}: {loss_db:.1f} dB", 26, 3)
        if each.time_percent is None:
            axes.axhline(loss_db, color=colour, linestyle="--", label=f"{label}\nat all times")
            continue
        label += f" at {each.time_percent:g} %"
        # Each is narrower than the last, so that it does not hide one that agrees with it.
        look = {"color": colour, "linewidth": max(5.5 * 0.55**number, 1), "label": label}
        axes.plot(each.losses["time_percent"], each.losses["loss_db"], **look)
        axes.plot(each.time_percent, loss_db, "o", color=colour, clip_on=False)
        axes.set_xlim(right=max(axes.get_xlim()[1], each.time_percent))
    periods = {each.period for each in path.compared.values() if each.time_percent is not None}
    period = periods.pop() if len(periods) == 1 else "the time"
    axes.set(
        title="Loss by model",
        xlabel=f"Share of {period} for which the loss is lower (%)",
        ylabel="Basic transmission loss (dB)",
    )
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=8.5)


def _draw_losses(axes: Axes, path: PathResult) -> None:
    table, time_percent = path.losses, path.time_percent
    assert time_percent is not None
    percent, total = table["time_percent"], table["loss_db"]
    plain_axes(axes, log_x=True)
    axes.plot(percent, total, color=style.INK, linewidth=4.5, alpha=0.85, label="Total")
    mechanisms = table.drop(columns=["time_percent", "loss_db"])
    top = min(mechanisms.max().max(), total.max() + _SHOWN_RANGE_DB) + 4
    for name, loss_db in mechanisms.items():
        beyond = " (off the scale)" if loss_db.min() > top else ""
        axes.plot(percent, loss_db, linewidth=1.6, label=split_name(str(name))[0] + beyond)
    loss_db = path.by_mechanism["loss_db"]
    axes.plot(
        time_percent,
        loss_db,
        "o",
        color=style.ZONES[0],
        markeredgecolor="white",
        markersize=8,
        clip_on=False,
        zorder=5,
    )
    words = {
        "textcoords": "offset points",
        "ha": "right" if time_percent > 3 * percent.min() else "left",
        "weight": "bold",
    }
    axes.annotate(
        f"{loss_db:.1f} dB at {time_percent:g} %",
        (time_percent, loss_db),
        (0, 9),
        path_effects=HALO,
        **words,
    )
    axes.set(
        title=", by ".join(["Loss by mechanism", *list(path.compared)[:1]]),
        xlabel=f"Share of {path.period} for which the loss is lower (%)",
        ylabel="Basic transmission loss (dB)",
        xlim=(percent.min(), max(percent.max(), 1.01 * percent.min())),
        ylim=(min(total.min(), mechanisms.min().min()) - 4, max(top, total.max() + 6)),
    )
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=8.5)
