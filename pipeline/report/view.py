"""A plan as plain text and tables, for a front end to show in its own way."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.files.units import METRES
from pipeline.network.distances import Road
from pipeline.network.drawing import node_positions
from pipeline.planning.result import Plan
from pipeline.report.bottlenecks import bottleneck_sentences
from pipeline.report.charts.layout import lay_out, segment_cvs
from pipeline.report.errors_in_words import error_text
from pipeline.report.readers import for_people
from pipeline.report.sentences import answer, coverage_of_road, money_text


@dataclass(frozen=True, eq=False)
class PlanView:
    """What the report says and draws.

    Attributes:
        answer: Where, the cost, what it buys, and last how good the search was, in sentences.
        figures: The readers, cost and errors, as text under their headings.
        sites: Each one's `place` in words, `status`, whether it has a `reader`, and where to draw it.
        segments: Each one's `cv`, its `mph` in the slowest period, and where to draw it.
        geographic: Whether `x` and `y` are longitude and latitude. `along` and `row` are for a strip.
    """

    answer: list[str]
    details: list[str]
    figures: dict[str, str]
    readers: pd.DataFrame
    sites: pd.DataFrame
    segments: pd.DataFrame
    geographic: bool
    axis: str


def view_plan(plan: Plan) -> PlanView:
    """Put a plan into words, and lay out its road.

    Args:
        plan: From `plan`.

    Returns:
        The view.
    """
    sites, road = plan.corridor.sites, plan.road
    sites = sites[["site", "status"]].assign(reader=sites["site"].isin(plan.sites), place=sites["name"])
    figures = {"Readers": str(len(plan.sites)), "Cost": money_text(plan, plan.cost)}
    if (evaluation := plan.evaluation) is not None:
        heading = "Error left" if evaluation.basis == "tables" else "Error"
        figures[heading] = error_text(evaluation, evaluation.error_s)
        figures["With even spacing"] = error_text(evaluation, evaluation.even_error_s)
    if road is None:
        order = np.arange(1.0, len(sites) + 1)
        drawn = sites.assign(along=order, row=0, x=order, y=0.0), pd.DataFrame(), False, "Sites in order"
    else:
        drawn = _laid_out(plan, road, sites)
    details = [*coverage_of_road(plan), *bottleneck_sentences(plan)]
    return PlanView(answer(plan), details, figures, for_people(plan), *drawn)


def _laid_out(plan: Plan, road: Road, sites: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, bool, str]:
    assert plan.statistics is not None
    layout, (points, geographic) = lay_out(plan, road), node_positions(road, plan.corridor.sites)
    sites = sites.assign(node=sites["site"].map(road.site_nodes)).explode("node")
    on_strip = pd.DataFrame.from_dict(layout.nodes, orient="index", columns=["along", "row"])
    sites = sites.join(on_strip, on="node").join(points, on="node")
    sites["place"] = sites["node"].map(road.place).where(lambda place: place != sites["node"], sites["place"])
    slowest = (
        plan.statistics[plan.statistics["period"].map(plan.periods) > 0]
        .groupby("segment")[["length_m", "mean_s"]]
        .max()
    )
    segments = segment_cvs(plan, road).join(layout.segments["row"])
    segments["mph"] = slowest["length_m"] / METRES["mi"] / slowest["mean_s"] * 3600
    segments = segments.join(points.add_prefix("from_"), on="from_node").join(
        points.add_prefix("to_"), on="to_node"
    )
    columns = ["road", "row", "start", "end", "cv", "mph", "from_x", "from_y", "to_x", "to_y"]
    axis = f"{'Distance' if road.mileposts is None else 'Milepost'} ({road.unit})"
    return sites.drop(columns="node"), segments[columns], geographic, axis
