"""What is said when no plan exists."""

import re
from dataclasses import replace

import pytest

from pipeline.errors import InfeasibleError, ReaderplanError
from pipeline.solve import Rule, solve
from tests.solve.problems import allowed_plans, dense, gap, i35, random_problem, spacing


def message(problem):
    with pytest.raises(InfeasibleError) as raised:
        solve(problem)
    return str(raised.value)


REQUIRED = Rule.over("required sites 1, 2", [[0], [1]], 8, least=1)


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        (
            {"readers": 4, "budget": 10},
            "4 readers cost at least 13.70 and the budget is 10.00: raise it to 13.70, or plan 3 readers.",
        ),
        (
            {"readers": 1, "budget": 1},
            "1 reader costs at least 1.24 and the budget is 1.00: raise it to 1.24.",
        ),
        ({"readers": 9}, "No plan can meet readers = 9 with only 8 sites: plan 8 readers."),
        (
            {"readers": 1, "budget": 30, "rules": (REQUIRED,)},
            "No plan can meet required sites 1, 2 and readers = 1 together: "
            "plan 2 readers, or drop required sites 1, 2.",
        ),
        (
            {"readers": 5, "rules": (spacing(8, 2), Rule.over("no site 8", [[7]], 8, most=0))},
            "No plan can meet spacing = 2 and readers = 5 together: plan 4 readers, or set spacing = 1.",
        ),
        (
            {"readers": 1, "rules": (REQUIRED, Rule.over("a bridge", [[]], 8, least=1))},
            "No plan can meet a bridge, and that is not the only clash. "
            "These changes work together: drop a bridge and plan 2 readers.",
        ),
    ],
)
def test_messages(limits, expected):
    assert message(i35(**limits)) == expected


def test_a_clash_too_large_to_enumerate():
    # 100 sites hold 20 separate windows of 5; 12 readers leave 88 sites in 13 stretches, one of 7 or more.
    assert message(dense(100, max_readers=12, rules=(gap(100, 5), spacing(100, 2)))) == (
        "No plan can meet gap = 5 and max_readers = 12 together: set max_readers = 20, or set gap = 8."
    )


def changed(problem, remedy):
    if match := re.fullmatch(r"raise (?:it|the budget) to (.+)", remedy):
        return replace(problem, budget=float(match[1]))
    if match := re.fullmatch(r"plan (\d+) readers?", remedy):
        return replace(problem, readers=int(match[1]))
    if match := re.fullmatch(r"set max_readers = (\d+)", remedy):
        return replace(problem, max_readers=int(match[1]))
    name, width = re.fullmatch(r"(?:drop|set) (\w+)(?: = (\d+))?", remedy).groups()
    rules = [rule for rule in problem.rules if not rule.text.startswith(name)]
    if remedy.startswith("set"):
        rules.append({"gap": gap, "spacing": spacing}[name](problem.sites, int(width)))
    return replace(problem, rules=tuple(rules))


def test_every_remedy_works():
    clashes = [problem for seed in range(300) if not list(allowed_plans(problem := random_problem(seed, 7)))]
    assert len(clashes) > 50
    for problem in clashes:
        said = message(problem)
        remedies = said.removesuffix(".").rpartition(": ")[2]
        if "work together" in said:
            for remedy in re.split(", | and ", remedies):
                problem = changed(problem, remedy)
            assert list(allowed_plans(problem)), said
        else:
            assert all(list(allowed_plans(changed(problem, remedy))) for remedy in remedies.split(", or ")), (
                said
            )


def test_running_out_of_time_is_not_called_infeasible():
    with pytest.raises(ReaderplanError, match="time limit") as raised:
        solve(dense(100, readers=25, rules=(gap(100, 5),)), time_limit=0)
    assert not isinstance(raised.value, InfeasibleError)
