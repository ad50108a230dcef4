"""What a plan is for. Each goal is a folder behind the interface of goal.py, and a line in GOALS."""

from __future__ import annotations

from pipeline.errors import Finding, InputError, suggest
from pipeline.goals.accuracy import Accuracy
from pipeline.goals.benefit import Benefit
from pipeline.goals.coverage import Coverage
from pipeline.goals.goal import Goal

GOALS: dict[str, Goal] = {goal.name: goal for goal in (Benefit(), Accuracy(), Coverage())}


def find_goal(name: str, file: str = "") -> Goal:
    if name not in GOALS:
        raise InputError(Finding(f"goal = {name!r}: No such goal", suggest(name, GOALS), file))
    return GOALS[name]
