"""What a plan is for. Each goal is a folder behind the interface of goal.py, and a line in GOALS."""

from __future__ import annotations

from typing import Any

from pipeline.corridor import Corridor
from pipeline.errors import Finding, InputError, suggest
from pipeline.goals.accuracy import Accuracy
from pipeline.goals.benefit import Benefit
from pipeline.goals.coverage import Coverage
from pipeline.goals.goal import Goal
from pipeline.goals.live import Live
from pipeline.study import Study

# `compare` lists the goals in this order, and `max_error` alone implies the first that takes it.
GOALS: dict[str, Goal] = {goal.name: goal for goal in (Benefit(), Accuracy(), Coverage(), Live())}

# Where a corridor names no goal, the page starts on the first of these that can plan it.
RECOMMENDED = (Live.name, Accuracy.name)


def find_goal(name: str, file: str = "") -> Goal:
    """Return the goal of that name. `file` is where the name was written, for the error."""
    if name not in GOALS:
        raise InputError(Finding(f"goal = {name!r}: No such goal", suggest(name, GOALS), file))
    return GOALS[name]


def goals_taking_max_error() -> tuple[str, ...]:
    return tuple(name for name, goal in GOALS.items() if goal.takes_max_error)


def study_of(corridor: Corridor, **stages: Any) -> Study:
    """Return a study of the corridor, with the traffic that its goal takes. `stages` are Study's fields."""
    return Study(corridor, default_traffic=find_goal(corridor.settings.goal).default_traffic, **stages)


def starting_goals(corridor: Corridor) -> tuple[str, ...]:
    """Return the goals for the page to try in turn: the corridor's own, or else the recommended ones."""
    if "goal" in corridor.settings.model_fields_set or corridor.segments is None:
        return (corridor.settings.goal,)
    return RECOMMENDED
