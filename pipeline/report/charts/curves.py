"""The objective by generation of the GA, and by reader count or budget."""

from __future__ import annotations

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pipeline.goals import find_goal
from pipeline.planning.result import Plan
from pipeline.report.charts.canvas import BLUE, GREY, INK, READER, RED, short


def draw_progress(figure: Figure, plan: Plan) -> None:
    best = plan.search.progress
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
    if plan.bound is not None:
        axes.axhline(plan.bound, color=INK, ls="--", lw=1, label="Proven best" if plan.optimal else "Bound")
    axes.set(xlabel="Generation (count)", ylabel=find_goal(plan.goal).axis_label, xlim=(0, len(best) + 1))
    axes.margins(y=0.15)
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    figure.legend(loc="outside upper right", ncols=2)


def draw_error_curve(figure: Figure, plan: Plan) -> None:
    assert plan.curve is not None and plan.evaluation is not None
    curve = plan.curve
    relative = plan.evaluation.basis == "tables"
    scale = 100 / plan.evaluation.no_readers_error_s if relative else 1.0
    across = curve[curve.attrs["across"]]
    by_cost = curve.attrs["across"] == "cost"
    figure.set_figheight(3.3)
    axes = figure.subplots()
    axes.plot(
        across, scale * curve["even_error_s"], "s--", color=GREY, ms=4, label="As many readers, evenly spaced"
    )
    if curve["error_s"].count() > 1:
        axes.plot(across, scale * curve["error_s"], "o-", color=BLUE, ms=4, label="Planned")
    axes.plot(
        plan.cost if by_cost else len(plan.sites),
        scale * plan.evaluation.error_s,
        **READER,
        ms=11,
        label="This plan",
    )
    ylabel = "Error (% of that with no readers)" if relative else "Error of trip times (s)"
    axes.set(xlabel="Cost" if by_cost else "Readers", ylabel=ylabel, ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(int(figure.get_figwidth()) + 1, integer=not by_cost))
    axes.grid(axis="y", color="#e6e6e6")
    figure.legend(loc="outside upper center", ncols=3 if figure.get_figwidth() > 5 else 1)


def draw_sweep(figure: Figure, points: pd.DataFrame, title: str) -> None:
    swept = points.attrs["swept"]
    goal = find_goal(points.attrs["goal"])
    bound = points["upper_bound" if goal.more_is_better else "lower_bound"]
    figure.set_figheight(4.2)
    axes = figure.subplots()
    along = points[swept].astype(float)
    planned = points["objective"].notna()
    if planned.any():
        axes.plot(along, points["objective"], "o-", color=BLUE, ms=5, label="Best plan found")
    if (planned & ~points["optimal"] & bound.notna()).any():
        axes.plot(along, bound, "--", color=INK, lw=1, label="Bound")
    if not planned.all():
        axes.plot(along[~planned], 0 * along[~planned], "x", color=RED, ms=8, clip_on=False, label="No plan")
    xlabel = "Readers (count)" if swept == "readers" else "Budget (in the unit of the sites' cost)"
    axes.set(title=short(title, 80), xlabel=xlabel, ylabel=goal.axis_label, ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=swept == "readers"))
    axes.grid(axis="y", color="#e6e6e6")
    figure.legend(loc="outside lower center", ncols=3)
