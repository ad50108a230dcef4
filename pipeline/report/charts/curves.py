"""The objective by generation of the GA, and by reader count or budget."""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes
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
    """Draw the error against the readers or their cost: the live error, wherever there is one."""
    assert plan.curve is not None
    errors = _curve_errors(plan)
    by_cost = plan.curve.attrs["across"] == "cost"
    across = plan.curve[plan.curve.attrs["across"]]
    figure.set_figheight(3.5)
    axes = figure.subplots()
    axes.plot(across, errors.even, "s--", color=GREY, ms=4, label="As many readers, evenly spaced")
    if errors.planned.count() > 1:
        axes.plot(across, errors.planned, "o-", color=BLUE, ms=4, label="Planned")
    axes.plot(plan.cost if by_cost else len(plan.sites), errors.own, **READER, ms=11, label="This plan")
    if plan.enough is not None:
        place = plan.enough.cost if by_cost else plan.enough.readers
        axes.plot(place, plan.enough.error_s, "o", mfc="none", mec=INK, ms=15, label="Enough")
    if plan.live is not None:
        _draw_baselines(axes, plan.live.timetable_error_s, plan.live.every_site_error_s)

    axes.set(xlabel="Cost" if by_cost else "Readers", ylabel=errors.label, ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(int(figure.get_figwidth()) + 1, integer=not by_cost))
    axes.grid(axis="y", color="#e6e6e6")
    figure.legend(loc="outside upper center", ncols=3 if figure.get_figwidth() > 5 else 1)


def _draw_baselines(axes: Axes, timetable_s: float, every_site_s: float) -> None:
    axes.axhline(timetable_s, color=RED, ls=":", lw=1.2, label="No readers, a timetable")
    axes.axhline(every_site_s, color=INK, ls=":", lw=1.2, label="A reader at every site")


class _CurveErrors(NamedTuple):
    even: pd.Series
    planned: pd.Series
    own: float
    label: str


def _curve_errors(plan: Plan) -> _CurveErrors:
    curve = plan.curve
    evaluation = plan.evaluation
    assert curve is not None and evaluation is not None
    if plan.live is not None:
        label = "Live error of signs (s)"
        return _CurveErrors(curve["even_live_error_s"], curve["live_error_s"], plan.live.error_s, label)
    scale = 1.0
    label = "Error of trip times (s)"
    if evaluation.basis == "tables":  # their seconds would pass for a promise
        scale = 100 / evaluation.no_readers_error_s
        label = "Error (% of that with no readers)"
    return _CurveErrors(
        scale * curve["even_error_s"], scale * curve["error_s"], scale * evaluation.error_s, label
    )


def draw_sweep(figure: Figure, points: pd.DataFrame, title: str) -> None:
    swept = points.attrs["swept"]
    goal = find_goal(points.attrs["goal"])
    bound = points["upper_bound" if goal.more_is_better else "lower_bound"]
    has_live = "live_error_s" in points
    figure.set_figheight(6.6 if has_live else 4.2)
    *above, axes = figure.subplots(2 if has_live else 1, sharex=True, squeeze=False)[:, 0]
    along = points[swept].astype(float)
    planned = points["objective"].notna()
    if planned.any():
        axes.plot(along, points["objective"], "o-", color=BLUE, ms=5, label="Best plan found")
    if (planned & ~points["optimal"] & bound.notna()).any():
        axes.plot(along, bound, "--", color=INK, lw=1, label="Bound")
    if not planned.all():
        axes.plot(along[~planned], 0 * along[~planned], "x", color=RED, ms=8, clip_on=False, label="No plan")
    xlabel = "Readers (count)" if swept == "readers" else "Budget (in the unit of the sites' cost)"
    if has_live:
        above[0].plot(along, points["live_error_s"], "s-", color=INK, ms=5, label="What drivers would see")
        _draw_baselines(above[0], points.attrs["timetable_error_s"], points.attrs["every_site_error_s"])
        above[0].set(ylabel="Live error of signs (s)", ylim=(0, None))
        above[0].grid(axis="y", color="#e6e6e6")
    figure.axes[0].set_title(short(title, 80))
    axes.set(xlabel=xlabel, ylabel=goal.axis_label, ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=swept == "readers"))
    axes.grid(axis="y", color="#e6e6e6")
    figure.legend(loc="outside lower center", ncols=3)
