"""Rounding never rejects a plan that costs exactly the budget, and never admits one that costs more."""

import numpy as np
import pytest

from pipeline.errors import InfeasibleError
from pipeline.solve import SOLVERS, PairSum, Problem, Rule, solve
from tests.solve.problems import gap, sites_of


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("exponent", [-12, 0, 12])
def test_at_any_scale(solver, exponent):
    benefit = np.diag([5.0, 5.0, 1.0, 1.0])
    cost = np.array([float(f"{digits}e{exponent}") for digits in ("0.1", "0.2", "0.01", "0.02")])
    exactly, just_under = float(f"0.3e{exponent}"), float(f"0.2999999999997e{exponent}")
    assert sites_of(solve(Problem(PairSum(benefit), cost, 2, budget=exactly), solver)) == {0, 1}
    assert solve(Problem(PairSum(benefit), cost, 2, budget=just_under), solver).objective == 6


def test_many_small_costs_fill_the_budget():
    problem = Problem(PairSum(np.ones((400, 400))), np.full(400, 0.1), budget=30.0)
    assert solve(problem).chromosome.sum() == 300


def test_a_budget_of_nothing_buys_the_free_sites():
    problem = Problem(PairSum(np.ones((4, 4))), np.array([0, 1e-300, 0, 5]), budget=0.0)
    assert sites_of(solve(problem)) == {0, 2}


def test_an_excess_too_small_for_highs_to_see_is_still_an_excess():
    def problem(budget):
        return Problem(PairSum(np.ones((30, 30))), np.full(30, 1e11), budget=budget, rules=(gap(30, 3),))

    assert solve(problem(1e12)).chromosome.sum() == 10
    with pytest.raises(InfeasibleError, match=r"raise the budget to 1000000000000\.00"):
        solve(problem(1e12 - 1))


@pytest.mark.parametrize("solver", SOLVERS)
def test_money_is_not_spent_on_readers_that_add_nothing(solver):
    benefit = np.zeros((30, 30))
    benefit[3, 4] = benefit[4, 3] = 1
    required = Rule.over("required", [[9]], 30, least=1)
    assert sites_of(
        solve(Problem(PairSum(benefit), np.ones(30), budget=25.0, rules=(required,)), solver)
    ) == {3, 4, 9}
