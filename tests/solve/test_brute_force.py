"""Every solver against brute force, on random small problems with every mix of rules."""

import numpy as np
import pytest

from pipeline.errors import InfeasibleError
from pipeline.solve import SOLVERS, PairSum, PaperSettings, Problem, Rule, broken_rules, enumeration, solve
from pipeline.solve.feasibility import find_plan
from pipeline.solve.proof import proving, relaxation, tree
from pipeline.solve.proof.row_bound import row_bound
from pipeline.solve.proof.site_multipliers import tighten_by_site_multipliers
from pipeline.solve.reduction import reduce
from pipeline.solve.run import SolverRun
from tests.solve.problems import allowed_plans, dense, gap, random_problem, sites_of, spacing, worth

SEEDS = [range(100), pytest.param(range(100, 1000), marks=pytest.mark.slow)]


def agree_with_brute_force(seed, solvers):
    problem = random_problem(seed)
    plans = list(allowed_plans(problem))
    for solver in solvers:
        if not plans:
            with pytest.raises(InfeasibleError):
                solve(problem, solver)
            continue
        found = solve(problem, solver, seed=seed, paper_ga=PaperSettings(population=8, generations=4))
        assert sites_of(found) in plans, (seed, solver)
        assert found.objective == pytest.approx(worth(problem, sites_of(found)), rel=1e-12)
        if solver != "paper-ga":
            optimum = max(worth(problem, plan) for plan in plans)
            assert found.objective == pytest.approx(optimum, rel=1e-9, abs=0), (seed, solver)
        assert found.optimal == (solver in ("auto", "exact")), (seed, solver)
        assert found.upper_bound == (found.objective if found.optimal else None)


@pytest.mark.parametrize("seeds", SEEDS)
def test_solvers_agree_with_brute_force(seeds):
    for seed in seeds:
        agree_with_brute_force(seed, SOLVERS)


@pytest.mark.parametrize("seeds", SEEDS)
def test_methods_for_large_problems_agree_with_brute_force(seeds, no_enumeration):
    for seed in seeds:
        agree_with_brute_force(seed, ["auto"])


class WatchedRun(SolverRun):
    lowest_claim = np.inf

    def tighten(self, bound):
        self.lowest_claim = min(self.lowest_claim, bound)
        super().tighten(bound)


def prove_from_any_plan(model):
    """The proof with no GA before it, so that a bound that is too low would cut off the optimum."""
    optimum = model.objective(enumeration.best_plan(model))
    run = WatchedRun()
    run.offer(model, find_plan(model, run))
    run.tighten(row_bound(model))
    proving.prove(model, run)
    assert run.proven
    assert run.best == pytest.approx(optimum, rel=1e-9, abs=0)
    assert run.lowest_claim >= optimum * (1 - 1e-9)


def feasible_models(seeds, most_sites):
    """Yield the models of the random problems that have a plan, and a choice left."""
    for seed in seeds:
        problem = random_problem(seed, most_sites)
        model = reduce(problem)
        if model and model.sites and find_plan(model, SolverRun()) is not None:
            yield problem.objective.prepare(model)


@pytest.mark.parametrize("seeds", SEEDS)
def test_the_proof_finds_the_optimum_by_itself_and_no_bound_is_below_it(seeds):
    for model in feasible_models(seeds, 18):
        prove_from_any_plan(model)


def test_the_bound_for_very_large_problems_holds_and_is_close():
    gaps = []
    for model in feasible_models(range(100), 14):
        run, optimum = SolverRun(), model.objective(enumeration.best_plan(model))
        run.offer(model, find_plan(model, run))
        tighten_by_site_multipliers(model, run)
        assert run.bound >= optimum * (1 - 1e-12)
        gaps += [run.bound / optimum] if optimum else []
    assert np.median(gaps) < 1.25


@pytest.mark.slow
def test_the_proof_holds_when_short_of_memory(monkeypatch):
    monkeypatch.setattr(relaxation, "DOUBLE_PRECISION_ENTRIES", 60)
    monkeypatch.setattr(relaxation, "MOST_MULTIPLIERS", 100)
    monkeypatch.setattr(tree, "WARM_START_BYTES", 0)
    for model in feasible_models(range(200), 16):
        prove_from_any_plan(model)


@pytest.mark.parametrize("limits", [{"readers": 3}, {"max_readers": 3, "budget": 12.0}])
def test_enumeration_reaches_many_sites_when_readers_are_few(limits):
    problem = dense(40, **limits)
    triples = np.array([(a, b, c) for a in range(40) for b in range(a) for c in range(b)])
    triples = triples[problem.cost[triples].sum(axis=1) <= limits.get("budget", np.inf) + 1e-9]
    assert solve(problem).objective == pytest.approx(max(worth(problem, triple) for triple in triples))


def test_the_ga_finds_the_proven_optimum_under_rules():
    problem = dense(45, readers=9, budget=40.0, rules=(spacing(45, 3), gap(45, 7)))
    proven = solve(problem, "exact")
    assert proven.optimal
    assert [solve(problem, "ga", seed=seed).objective for seed in range(3)] == pytest.approx(
        [proven.objective] * 3
    )


def test_the_check_accepts_exactly_the_allowed_plans():
    for seed in range(40):
        problem = random_problem(seed, 6)
        plans = list(allowed_plans(problem))
        for mask in range(2**problem.sites):
            chromosome = mask >> np.arange(problem.sites) & 1 == 1
            assert (not broken_rules(problem, chromosome)) == (set(np.flatnonzero(chromosome)) in plans)


@pytest.mark.parametrize(("huge", "single"), [(1e18, False), (1e12, False), (2e6, True), (1e9, True)])
def test_the_proof_alone_holds_when_a_huge_pair_is_ruled_out(huge, single, monkeypatch):
    if single:
        monkeypatch.setattr(relaxation, "DOUBLE_PRECISION_ENTRIES", 0)
    for seed in range(25):
        upper = np.triu(np.random.default_rng(seed).integers(1, 10, (7, 7)), 1).astype(float)
        upper[0, 1] = huge
        problem = Problem(
            PairSum(upper + upper.T), np.ones(7), 3, rules=(Rule.over("apart", [[0, 1]], 7, most=1),)
        )
        best = max(worth(problem, plan) for plan in allowed_plans(problem))
        model = problem.objective.prepare(reduce(problem))
        for work in (1e6, np.inf):
            run = SolverRun()
            run.offer(model, find_plan(model, run))
            proving.prove(model, run, work)
            assert run.bound >= best
        assert run.best == best
