"""Benefit by generation of the GA, and by reader count or budget."""

from __future__ import annotations

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pipeline.planning import Plan
from pipeline.report.charts.canvas import BLUE, INK, RED, short

BENEFIT = "Benefit (sum of link factors, no unit)"


def draw_progress(figure: Figure, plan: Plan) -> None:
    best = plan._solution.progress
    figure.set_figheight(3.1)
    axes = figure.subplots()
    marker = "o" if len(best) <= 40 else ""
    axes.plot(
        range(1, len(best) + 1),
        best,
        drawstyle="steps-post",
        marker=marker,
        ms=4,
        color=BLUE,
        label="Best plan so far",
    )
    if plan.upper_bound is not None:
        axes.axhline(
            plan.upper_bound, color=INK, ls="--", lw=1, label="Proven best" if plan.optimal else "Upper bound"
        )
    axes.set(xlabel="Generation (count)", ylabel=BENEFIT, xlim=(0, len(best) + 1))
    axes.margins(y=0.15)
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    figure.legend(loc="outside upper right", ncols=2)


def draw_sweep(figure: Figure, points: pd.DataFrame, title: str) -> None:
    swept = points.attrs["swept"]
    figure.set_figheight(4.2)
    axes, along, planned = figure.subplots(), points[swept].astype(float), points["objective"].notna()
    if planned.any():
        axes.plot(along, points["objective"], "o-", color=BLUE, ms=5, label="Best plan found")
    if (planned & ~points["optimal"] & points["upper_bound"].notna()).any():
        axes.plot(along, points["upper_bound"], "--", color=INK, lw=1, label="Upper bound")
    if not planned.all():
        axes.plot(along[~planned], 0 * along[~planned], "x", color=RED, ms=8, clip_on=False, label="No plan")
    xlabel = "Readers (count)" if swept == "readers" else "Budget (in the unit of the sites' cost)"
    axes.set(title=short(title, 80), xlabel=xlabel, ylabel=BENEFIT, ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=swept == "readers"))
    axes.grid(axis="y", color="#e6e6e6")
    figure.legend(loc="outside lower center", ncols=3)
