"""The semidefinite bound against brute force: with any prices, at awkward scales, and stopped at any time."""

import dataclasses

import numpy as np
import pytest

from pipeline.solve import PairSum, Problem, enumeration, solve
from pipeline.solve.feasibility import find_plan
from pipeline.solve.proof.semidefinite import admm
from pipeline.solve.proof.semidefinite.branch import SemidefiniteBound
from pipeline.solve.proof.tree import Node, Tree
from pipeline.solve.reduction import reduce
from pipeline.solve.run import SolverRun
from tests.solve.problems import dense, gap, random_problem, spacing

SEEDS = [range(30), pytest.param(range(30, 300), marks=pytest.mark.slow)]


def models(seeds, most_sites):
    """Benefits are scaled by up to 1e±12, and some problems get one pair that dwarfs the rest."""
    for seed in seeds:
        problem, rng = random_problem(seed, most_sites), np.random.default_rng(seed)
        benefit = problem.objective.benefit * 10.0 ** rng.integers(-12, 13)
        if seed % 3 == 0 and problem.sites > 2:
            benefit[0, 1] = benefit[1, 0] = benefit.max() * 10.0 ** rng.integers(3, 12)
        problem = dataclasses.replace(problem, objective=PairSum(benefit))
        if (model := reduce(problem)) and (first := find_plan(model, SolverRun())) is not None:
            nothing = np.zeros(model.sites, bool)
            if model.sites > 1 and model.narrow(nothing, ~nothing)[1].all():
                yield problem.objective.prepare(model), first, nothing


@pytest.fixture(params=["whole", "partial and single"])
def either_method(request, monkeypatch):
    if request.param != "whole":
        for name, value in (("WHOLE_SITES", 0), ("DOUBLE_PRECISION_SITES", 0), ("SPARE_VECTORS", 1)):
            monkeypatch.setattr(admm, name, value)


@pytest.mark.parametrize("seeds", SEEDS)
def test_no_plan_passes_a_bound_whenever_the_method_is_stopped(seeds, either_method):
    for model, first, nothing in models(seeds, 11):
        plans = [
            plan
            for plan in (np.arange(2**model.sites)[:, None] >> np.arange(model.sites) & 1) == 1
            if model.allows(plan)
        ]
        values = np.array([model.objective(plan) for plan in plans])[:, None] * (1 - 1e-13)
        branch = SemidefiniteBound.of(model, model.objective(first)).branch(nothing, ~nothing, None)
        for iterations in (0, 1, 2, 10, 150):
            branch.iterate(iterations)
            bound, with_reader, without = branch.certify()
            assert bound >= values.max()
            assert (np.where(plans, with_reader, without) >= values).all()


@pytest.mark.parametrize("seeds", SEEDS)
def test_its_tree_alone_finds_and_proves_the_optimum(seeds, either_method):
    for model, first, nothing in models(seeds, 13):
        optimum, run = model.objective(enumeration.best_plan(model)), SolverRun()
        run.offer(model, first)
        tree = Tree(model, SemidefiniteBound.of(model, run.best), Node(np.inf, nothing, ~nothing), run)
        while not run.proven:
            tree.step()
            assert run.bound >= optimum * (1 - 1e-9)
        assert run.best == pytest.approx(optimum, rel=1e-9, abs=0)


def test_the_rules_tighten_it():
    def bound(*rules):
        problem = dense(30, readers=8, rules=rules)
        model, nothing = problem.objective.prepare(reduce(problem)), np.zeros(30, bool)
        branch = SemidefiniteBound.of(model, solve(problem).objective).branch(nothing, ~nothing, None)
        branch.iterate(300)
        return branch.certify().bound

    assert bound(spacing(30, 3), gap(30, 6)) < 0.97 * bound()


def test_it_proves_a_chain_on_which_the_linear_bound_stalls():
    rng = np.random.default_rng(1)
    mean = rng.uniform(15, 90, 199)
    cv = np.where(rng.random(199) < 0.15, rng.uniform(0.5, 1.5, 199), rng.uniform(0.06, 0.35, 199))
    variance, square = (np.append(0, part.cumsum()) for part in ((mean * cv) ** 2, mean**2))
    benefit = np.sqrt(np.abs(variance[:, None] - variance) / (np.abs(square[:, None] - square) + np.eye(200)))
    assert solve(Problem(PairSum(benefit), rng.uniform(1, 10, 200), 40, budget=160.0)).optimal
