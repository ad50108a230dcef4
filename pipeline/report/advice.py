"""Whether less would do, and which limit binds, in a sentence each."""

from __future__ import annotations

from collections.abc import Iterator

from pipeline.errors import counted
from pipeline.goals import find_goal
from pipeline.planning.result import Plan
from pipeline.report.figures import money_text, seconds_text


def advice(plan: Plan) -> list[str]:
    return [*_enough(plan), *_cheaper(plan), *_binding(plan)]


def _readers_for(plan: Plan, readers: int, cost: float) -> str:
    said = counted(readers, "reader")
    return said if plan.placeholder_costs else f"{said} for {money_text(plan.corridor.currency, cost)}"


def _enough(plan: Plan) -> Iterator[str]:
    enough = plan.enough
    if enough is None or plan.live is None or enough.sites == plan.sites:
        return
    if plan.live.timetable_error_s <= enough.error_s:
        return
    plan_in_words = (
        f"{_readers_for(plan, enough.readers, enough.cost)}, off by {seconds_text(enough.error_s)}"
    )
    if enough.cost < plan.cost:
        yield f"A cheaper plan would be enough, with nine tenths of what readers can gain: {plan_in_words}."
    elif enough.error_s < plan.live.error_s:
        yield f"Nine tenths of what readers can gain would take {plan_in_words}."


def _cheaper(plan: Plan) -> Iterator[str]:
    cheaper = plan.cheaper
    if cheaper is None or (plan.enough is not None and plan.enough.cost < plan.cost):
        return
    said = f"A cheaper plan does nearly as well: {_readers_for(plan, cheaper.readers, cheaper.cost)}"
    if cheaper.live_error_s is not None:
        yield f"{said}, with signs off by {seconds_text(cheaper.live_error_s)}."
    else:
        yield f"{said}, with the {find_goal(plan.goal).measure} {cheaper.loss:.1%} worse."


def _binding(plan: Plan) -> Iterator[str]:
    binding = plan.binding
    if binding is not None:
        yield f"What limits this plan is {' and '.join(binding.binding)}, not {binding.slack}."
