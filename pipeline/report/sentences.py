"""The answer in a few plain sentences, the same in the terminal, the report and Prefect."""

from __future__ import annotations

import math
from collections.abc import Iterator

import networkx as nx

from pipeline.benefits import road_graph
from pipeline.corridor import Corridor
from pipeline.corridor.schemas import DEFAULT_FFS_MPH
from pipeline.corridor.units import METRES
from pipeline.errors import counted, listing
from pipeline.planning import Plan
from pipeline.siting.road import Road
from pipeline.siting.stretches import longest_stretch

_FORMULATIONS = {
    "b1": "b1, Eq. 6",
    "b2": "b2, Eq. 7",
    "given": "factors as given",
    "measured": "measured travel times",
}
_BUNCHED = 2.5  # times the stretch that evenly spaced readers would leave


def answer(plan: Plan, road: Road | None) -> list[str]:
    sentences = [_where(plan), _cost(plan), _quality(plan)]
    if road is None or plan.longest_stretch is None:
        return [*sentences, "The longest stretch without a reader is unknown: benefits.csv has no distances."]
    stretch = plan.longest_stretch
    sentences.append(
        f"The longest stretch without a reader is {'' if stretch.exact else 'at least '}"
        f"{road.distance(stretch.length_m)}, from {stretch.from_node} to {stretch.to_node}."
    )
    if (pieces := nx.number_weakly_connected_components(road.graph)) > 1:
        sentences.append(f"The segments form {pieces} roads that do not meet; no link or stretch spans two.")
    if gap := suggested_gap(plan, road):
        sentences.append(
            f'The readers bunch together. To spread them, try max_gap = "{gap}" (--max-gap "{gap}").'
            + " That may need more budget." * (plan.corridor.settings.budget is not None)
        )
    return sentences


def suggested_gap(plan: Plan, road: Road) -> str | None:
    """Half as much again as even spacing, if the plan leaves far more.

    It is never less than even spacing plus the longest gap between sites, which one road can always meet.
    """
    corridor, even = plan.corridor, road.length / (len(plan.sites) + 1)
    assert plan.longest_stretch is not None
    longest = plan.longest_stretch.length_m / METRES[road.unit]
    if (
        corridor.settings.max_gap
        or len(plan.sites) < 2
        or longest < min(_BUNCHED * even, max(1.5 * even, road.length / 2))
    ):
        return None
    allowed = corridor.sites["site"][corridor.sites["status"] != "forbidden"]
    unavoidable = longest_stretch(road_graph(corridor.segments, longest=True), list(allowed)).length_m
    gap = math.ceil(10 * max(1.5 * even, even + unavoidable / METRES[road.unit]) - 1e-9) / 10
    return f"{gap:g} {road.unit}" if gap < longest else None


def benefit_text(value: float) -> str:
    return f"{value:,.3f}" if abs(value) >= 0.1 or not value else f"{value:.3g}"


def share_text(share: float) -> str:
    """Rounded up, since it is a guarantee."""
    return f"{math.ceil(share * 10_000 - 1e-9) / 100:.2f}%"


def _where(plan: Plan) -> str:
    readers, sites = len(plan.sites), counted(len(plan.corridor.sites), "site")
    if not readers:
        return f"The plan puts no reader at any of the {sites}."
    where = f"site{'s' * (readers > 1)} {listing(plan.sites, 25)}"
    return f"Put {counted(readers, 'reader')} at {where} (of {sites})."


def _cost(plan: Plan) -> str:
    if (budget := plan.corridor.settings.budget) is None:
        return f"The cost is {plan.cost:,.2f}; no budget is set."
    return f"The cost is {plan.cost:,.2f} of a budget of {budget:,.2f}."


def _quality(plan: Plan) -> str:
    formulation = _FORMULATIONS.get(plan.formulation, plan.formulation)
    benefit = f"The benefit is {benefit_text(plan.objective)} ({formulation})"
    if plan.optimal:
        return f"{benefit}, proven the best possible."
    if plan.upper_bound is None:
        return f"{benefit}. This solver cannot say how near the best that is; --solver auto can."
    within = "" if plan.gap is None else f", so none is more than {share_text(plan.gap)} better"
    return f"{benefit}. No plan can exceed {benefit_text(plan.upper_bound)}{within}."


def contents(corridor: Corridor) -> str:
    """`11 segments in 5 periods, 12 sites`."""
    sites = counted(len(corridor.sites), "site")
    if corridor.segments is None:
        return f"given benefits, {sites}"
    periods = f" in {len(corridor.periods)} periods" if len(corridor.periods) > 1 else ""
    pieces = nx.number_weakly_connected_components(road_graph(corridor.segments))
    apart = f", on {pieces} roads that do not meet" if pieces > 1 else ""
    return f"{counted(corridor.segments['segment'].nunique(), 'segment')}{periods}, {sites}{apart}"


def assumptions(plan: Plan) -> Iterator[str]:
    corridor = plan.corridor
    names = ("readers", "max_readers", "budget", "min_spacing", "max_gap", "max_link_length")
    if rules := [
        f"{name} = {value}" for name in names if (value := getattr(corridor.settings, name)) is not None
    ]:
        yield f"Rules: {', '.join(rules)}."
    for status, sites in corridor.sites[corridor.sites["status"] != "candidate"].groupby("status")["site"]:
        yield f"{status.capitalize()} sites{' (free)' * (status == 'existing')}: {listing(sites, 25)}."
    if "sites" not in corridor.inputs.files:
        yield "There is no sites.csv, so every node is a site that costs 1."
    if len(corridor.periods) > 1:
        weights = (f"{name} ({share:.0%})" for name, share in corridor.periods.items())
        yield f"Periods and their weights: {listing(weights, 25)}."
    if plan.statistics is not None and "source" in plan.statistics:
        sources = plan.statistics.groupby("source", sort=False)["segment"].nunique()
        each = (f"{source} ({counted(segments, 'segment')})" for source, segments in sources.items())
        yield f"Travel times: {listing(each)}."
        if sources.index.str.startswith("shipped/").any():
            yield (
                "The shipped tables are SUMO simulations of each segment alone. They give variation between "
                "vehicles, not that from incidents, weather or queues that spill back. "
                f"A segment with no free-flow speed is taken at {DEFAULT_FFS_MPH:g} mph."
            )
