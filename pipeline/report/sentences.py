"""The answer in a few plain sentences, the same in the terminal, the report and Prefect."""

from __future__ import annotations

import math
from collections.abc import Iterator

from pipeline.corridor import Corridor
from pipeline.errors import counted, listing
from pipeline.goals import find_goal
from pipeline.network.distances import Road
from pipeline.planning.result import Plan

_FORMULATIONS = {
    "b1": "formulation b1",
    "b2": "formulation b2",
    "given": "factors as given",
    "measured": "measured travel times",
}


def answer(plan: Plan) -> list[str]:
    sentences, road = [_where(plan), _cost(plan), _quality(plan)], plan.road
    if road is None or plan.longest_stretch is None:
        return [*sentences, "The longest stretch without a reader is unknown: benefits.csv has no distances."]
    stretch = plan.longest_stretch
    sentences.append(
        f"The longest stretch without a reader is {'' if stretch.exact else 'at least '}"
        f"{road.distance(stretch.length_m)}, from {stretch.from_node} to {stretch.to_node}."
    )
    if road.pieces > 1:
        sentences.append(
            f"The segments form {road.pieces} roads that do not meet; no link or stretch spans two."
        )
    if gap := plan.suggested_gap:
        sentences.append(
            f'The readers bunch together. To spread them, try max_gap = "{gap}" (--max-gap "{gap}").'
            + " That may need more budget." * (plan.corridor.settings.budget is not None)
        )
    return sentences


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
    goal = find_goal(plan.goal)
    score = f"The {goal.measure} is {goal.text(plan.objective)}"
    if plan.benefits is not None:
        score += f" ({_FORMULATIONS.get(plan.formulation, plan.formulation)})"
    if plan.optimal:
        return f"{score}, proven the best possible."
    if plan.bound is None:
        return f"{score}. This solver cannot say how near the best that is; --solver auto can."
    within = "" if plan.gap is None else f", so none is more than {share_text(plan.gap)} better"
    return (
        f"{score}. No plan can {'exceed' if goal.more_is_better else 'get below'} "
        f"{goal.text(plan.bound)}{within}."
    )


def contents(corridor: Corridor, road: Road | None) -> str:
    """`11 segments in 5 periods, 12 sites`."""
    sites = counted(len(corridor.sites), "site")
    if road is None:
        return f"given benefits, {sites}"
    periods = f" in {len(corridor.periods)} periods" if len(corridor.periods) > 1 else ""
    apart = f", on {road.pieces} roads that do not meet" if road.pieces > 1 else ""
    return f"{counted(len(road.segments), 'segment')}{periods}, {sites}{apart}"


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
    if len(plan.periods) > 1:
        weights = (f"{name} ({share:.0%})" for name, share in plan.periods.items())
        yield f"Periods and their weights: {listing(weights, 25)}."
    yield from plan.provenance
