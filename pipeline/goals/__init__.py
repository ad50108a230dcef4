"""What a plan is for. Each goal is a folder behind the interface of goal.py, and a line in GOALS."""

from __future__ import annotations

from pipeline.errors import Finding, InputError, suggest
from pipeline.goals.accuracy import Accuracy
from pipeline.goals.benefit import Benefit
from pipeline.goals.coverage import Coverage
from pipeline.goals.goal import Goal

# `compare` lists the goals in this order, and `max_error` alone implies the first that takes it.
GOALS: dict[str, Goal] = {goal.name: goal for goal in (Benefit(), Accuracy(), Coverage())}

# The page starts on this goal where the corridor names none.
RECOMMENDED = Accuracy.name


def find_goal(name: str, file: str = "") -> Goal:
    """Return the goal of that name. `file` is where the name was written, for the error."""
    if name not in GOALS:
        raise InputError(Finding(f"goal = {name!r}: No such goal", suggest(name, GOALS), file))
    return GOALS[name]


def goals_taking_max_error() -> tuple[str, ...]:
    return tuple(name for name, goal in GOALS.items() if goal.takes_max_error)
