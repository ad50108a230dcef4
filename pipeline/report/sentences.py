"""The answer in a few plain sentences, the same in the terminal, the report and Prefect."""

from __future__ import annotations

import math
from collections.abc import Iterator

from pipeline.corridor import Corridor
from pipeline.errors import counted, listing
from pipeline.goals import find_goal
from pipeline.network.distances import Road
from pipeline.planning.result import Plan
from pipeline.report.coverage import timed_sentences
from pipeline.report.errors_in_words import (
    failure_sentence,
    trips_sentence,
    unmeasured_sentence,
    what_it_buys,
)

_FORMULATIONS = {
    "b1": "formulation b1",
    "b2": "formulation b2",
    "given": "factors as given",
    "measured": "measured travel times",
}


_NAMED = 8
_CLEARLY_WORSE = 1.25  # times the error of even spacing


def answer(plan: Plan) -> list[str]:
    """Where, what it costs, what it buys, and how good the search was."""
    sentences, evaluation = [_where(plan), _cost(plan), *timed_sentences(plan)], plan.evaluation
    if evaluation is not None:
        sentences += what_it_buys(evaluation)
        if plan.goal == "benefit" and evaluation.error_s > _CLEARLY_WORSE * evaluation.even_error_s:
            sentences.append(
                "Even spacing gives better trip times than this plan. To plan for those, use --goal accuracy."
            )
    return [*sentences, _quality(plan)]


def coverage_of_road(plan: Plan) -> list[str]:
    road, stretch = plan.road, plan.longest_stretch
    if road is None or stretch is None or plan.evaluation is None:
        return ["The longest stretch without a reader is unknown: benefits.csv has no distances."]
    sentences = [
        f"The longest stretch without a reader is {'' if stretch.exact else 'at least '}"
        f"{road.distance(stretch.length_m)}, from {road.place(stretch.from_node)} to "
        f"{road.place(stretch.to_node)}.",
        unmeasured_sentence(plan.evaluation),
    ]
    if road.pieces > 1:
        sentences.append(
            f"The segments form {road.pieces} roads that do not meet; no link or stretch spans two."
        )
    if gap := plan.suggested_gap:
        sentences.append(
            f'The readers bunch together. To spread them, try max_gap = "{gap}" (--max-gap "{gap}").'
            + " That may need more budget." * (plan.corridor.settings.budget is not None)
        )
    if failure := plan.evaluation.worst_failure:
        sentences.append(
            failure_sentence(plan.evaluation, places(plan)[failure.site] or f"site {failure.site}")
        )
    return sentences


def places(plan: Plan) -> dict[str, str]:
    """Each reader's place in words; blank where only its id is known."""
    road = plan.road
    if road is not None and road.mileposts is not None:
        return {site: road.place(road.site_nodes[site][0]) for site in plan.sites}
    return dict(zip(plan.readers["site"], plan.readers["name"], strict=True))


def share_text(share: float) -> str:
    """Rounded up, since it is a guarantee."""
    return f"{math.ceil(share * 10_000 - 1e-9) / 100:.2f}%"


def _where(plan: Plan) -> str:
    readers, sites = len(plan.sites), counted(len(plan.corridor.sites), "site")
    if not readers:
        return f"The plan puts no reader at any of the {sites}."
    if all(named := list(places(plan).values())):
        more = f"; and {readers - _NAMED} more" if readers > _NAMED else ""
        return f"Put {counted(readers, 'reader')} (of {sites}) at {'; '.join(named[:_NAMED])}{more}."
    where = f"site{'s' * (readers > 1)} {listing(plan.sites, 25)}"
    return f"Put {counted(readers, 'reader')} at {where} (of {sites})."


def money_text(plan: Plan, amount: float) -> str:
    if not (currency := plan.corridor.currency):
        return f"{amount:,.2f}"
    figure = f"{amount:,.2f}".removesuffix(".00")
    return f"{figure} {currency}" if currency.isalpha() else f"{currency}{figure}"


def _cost(plan: Plan) -> str:
    budget, existing = plan.corridor.settings.budget, int((plan.readers["status"] == "existing").sum())
    said = f"The cost is {money_text(plan, plan.cost)}"
    said += "; no budget is set." if budget is None else f" of a budget of {money_text(plan, budget)}."
    if existing:
        new = counted(len(plan.sites) - existing, "new reader")
        said += f" That is for {new}, beside {counted(existing, 'existing reader')} at no cost."
    return said + " Every site costs 1, a placeholder." * plan.placeholder_costs


def _quality(plan: Plan) -> str:
    goal = find_goal(plan.goal)
    score = f"The {goal.measure} is {goal.text(plan.objective)}"
    if plan.goal == "accuracy":
        return _accuracy_quality(plan)
    if plan.benefits is not None:
        score += f" ({_FORMULATIONS.get(plan.formulation, plan.formulation)})"
    if plan.coverage is not None:
        score += f" (coverage_weight = {plan.corridor.settings.coverage_weight:g})"
    if plan.optimal:
        return f"{score}, proven the best possible."
    if plan.bound is None:
        return f"{score}. This solver cannot say how near the best that is; --solver auto can."
    within = "" if plan.gap is None else f", so none is more than {share_text(plan.gap)} better"
    return (
        f"{score}. No plan can {'exceed' if goal.more_is_better else 'get below'} "
        f"{goal.text(plan.bound)}{within}."
    )


def _accuracy_quality(plan: Plan) -> str:
    assert plan.evaluation is not None
    figure = "" if plan.evaluation.basis == "tables" else f" ({find_goal(plan.goal).text(plan.objective)})"
    measure, target = f"By the search's own measure of error{figure}", plan.corridor.settings.max_error
    if target:
        return (
            f"{measure}, "
            f"it is {'proven the cheapest plan' if plan.optimal else 'the cheapest plan found'} "
            f"within {target}."
        )
    if plan.optimal:
        return f"{measure}, it is proven the best possible."
    if plan.gap is None:
        return (
            f"{measure}, it is the best plan found. There is no proof of how near the best possible that is."
        )
    return f"{measure}, no plan is more than {share_text(plan.gap)} better."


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
    names = (
        "readers",
        "max_readers",
        "new_readers",
        "budget",
        "max_error",
        "min_spacing",
        "max_gap",
        "max_link_length",
    )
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
    yield from corridor.remarks
    yield from plan.provenance
    if plan.evaluation is not None:
        yield trips_sentence(plan.evaluation)
