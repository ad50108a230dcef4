"""The methods for roads against brute force, under any costs of sections from zero up.

The costs are random, so even the shortest section costs something, and one more reader often does harm.
"""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pytest

from pipeline.solve import Problem, Rule, solve
from pipeline.solve.cheapest import cheapest_reaching
from pipeline.solve.feasibility import find_plan
from pipeline.solve.paths import objective as paths
from pipeline.solve.paths.chain import Chain
from pipeline.solve.paths.course import Course
from pipeline.solve.paths.labels import close_gap
from pipeline.solve.paths.lagrangian import best_penalties
from pipeline.solve.paths.objective import PathSum
from pipeline.solve.paths.program import solve_program
from pipeline.solve.rebuilding.generations import evolve
from pipeline.solve.reduction import reduce
from pipeline.solve.run import SolverRun
from tests.solve.problems import allowed_plans, gap, sites_of, spacing

SITES = 7
LAYOUTS = {  # the sites of each road, in driving order
    "one road": [[0, 1, 2, 3, 4, 5, 6]],
    "two roads": [[0, 1, 2, 3], [4, 5, 6]],
    "both ways": [[0, 1, 2, 3, 4, 5, 6], [6, 5, 4, 3, 2, 1, 0]],
    "some sites shared": [[0, 1, 2, 3, 4], [6, 3, 5, 1]],
    "sites on no road": [[0, 1, 2, 4, 6]],
}
LABELS_SUFFICE = ["one road", "two roads", "both ways"]
LIMITS = {
    "none": {},
    "exact count": {"readers": 5},
    "one reader": {"readers": 1},
    "maximum count": {"max_readers": 3},
    "budget": {"budget": 11.0},
    "exact count and budget": {"readers": 3, "budget": 13.0},
    "rules": {"max_readers": 4, "rules": (gap(SITES, 4), spacing(SITES, 2))},
    "a required site": {"readers": 4, "rules": (Rule.over("required", [[2]], SITES, least=1),)},
}
SITE_COSTS = np.array([4.0, 2.0, 7.0, 1.0, 5.0, 3.0, 6.0])
SEEDS = [range(2), pytest.param(range(2, 20), marks=pytest.mark.slow)]


def random_roads(layout, seed):
    """Every section has a fixed cost. With an odd seed long ones cost more, so that some readers pay."""
    rng = np.random.default_rng(seed)
    roads = []
    for sites in LAYOUTS[layout]:
        stops = np.arange(len(sites) + 2)
        costs = rng.uniform(0.5, 3, (len(stops), len(stops)))
        if seed % 2:
            costs += rng.random(costs.shape) * (stops - stops[:, None]) ** 2
        roads.append((np.array(sites), costs))
    return roads


def cost_by_definition(roads, plan):
    total = 0.0
    for sites, costs in roads:
        readers = [stop for stop, site in enumerate(sites, start=1) if site in plan]
        end = len(sites) + 1
        cost = sum(costs[section] for section in pairwise([0, *readers, end]))
        if len(readers) == 1:
            cost = max(cost, costs[0, end])
        total += cost
    return total


@cache
def plans_within(limits):
    return list(allowed_plans(Problem(None, SITE_COSTS, **LIMITS[limits])))


class Case(NamedTuple):
    name: str
    problem: Problem
    costs: list  # of each allowed plan, by the definition
    plans: list

    def begin(self):
        """Return the model, and a run that holds only the first plan that comes to hand."""
        model = reduce(self.problem)
        run = SolverRun()
        run.offer(model, find_plan(model, run))
        return model, run

    def assert_proven(self, run):
        assert run.proven, self.name
        assert -run.best == pytest.approx(min(self.costs), rel=1e-9), self.name


def cases(layout, seeds):
    for seed in seeds:
        roads = random_roads(layout, seed)
        objective = PathSum(Chain.of(roads))
        for limits, settings in LIMITS.items():
            plans = plans_within(limits)
            costs = [cost_by_definition(roads, plan) for plan in plans]
            yield Case(f"seed {seed}, {limits}", Problem(objective, SITE_COSTS, **settings), costs, plans)


@pytest.fixture
def no_trying(monkeypatch):
    monkeypatch.setattr(paths, "FEW_PLANS", 1)
    monkeypatch.setattr(paths, "FLIPS", 100)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_tracker_follows_the_definition_when_readers_help_and_when_they_harm(layout):
    roads = random_roads(layout, seed=1)
    objective = PathSum(Chain.of(roads))
    tracker = objective.tracker(np.zeros(SITES, bool))
    plan = set()
    gains_of_adding = []
    for step in range(1, 2**SITES):  # a Gray code, which visits every plan
        site = (step & -step).bit_length() - 1
        tracker.flip(site)
        plan ^= {site}
        cost = cost_by_definition(roads, plan)
        gains = [cost - cost_by_definition(roads, plan ^ {other}) for other in range(SITES)]
        assert tracker.value == pytest.approx(-cost)
        assert objective(np.isin(range(SITES), list(plan))) == pytest.approx(-cost)
        assert tracker.gains(np.arange(SITES)) == pytest.approx(gains)
        gains_of_adding += [gain for other, gain in enumerate(gains) if other not in plan]
    assert min(gains_of_adding) < 0 < max(gains_of_adding)


@pytest.mark.parametrize("seeds", SEEDS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_plan_costs_less_than_the_bounds(layout, seeds):
    for case in cases(layout, seeds):
        model, run = case.begin()
        course = Course.within(case.problem.objective.chain, model)
        penalized = best_penalties(course, model, run)
        assert penalized.bound <= min(case.costs) * (1 + 1e-9), case.name
        if course.is_simple:
            close_gap(course, penalized, model, run, most_labels=10_000)
            assert -run.bound <= min(case.costs) * (1 + 1e-9), case.name
        if layout in LABELS_SUFFICE and not case.problem.rules:
            case.assert_proven(run)


@pytest.mark.parametrize("seeds", SEEDS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_program_alone_proves_the_best_plan(layout, seeds):
    for case in cases(layout, seeds):
        model, run = case.begin()
        course = Course.within(case.problem.objective.chain, model)
        solve_program(course, best_penalties(course, model, run), model, run, exact=True)
        case.assert_proven(run)


@pytest.mark.parametrize("seeds", SEEDS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_auto_proves_the_best_plan(layout, seeds, no_trying):
    for case in cases(layout, seeds):
        found = solve(case.problem)
        assert found.optimal, case.name
        assert sites_of(found) in case.plans, case.name
        assert -found.objective == pytest.approx(min(case.costs), rel=1e-9), case.name


@pytest.mark.parametrize("seeds", SEEDS)
def test_the_rebuilding_ga_finds_the_best_plan_from_a_reader_at_every_site(seeds):
    for case in cases("one road", seeds):
        model, run = case.begin()
        evolve(model, np.ones(model.sites, bool), np.random.default_rng(0), run, most_flips=1000)
        assert set(np.flatnonzero(model.chromosome(run.plan))) in case.plans, case.name
        if not len(model.low):  # it mends groups greedily, and under those it may miss the best plan
            assert -run.best == pytest.approx(min(case.costs), rel=1e-9), case.name


@pytest.mark.parametrize("seeds", SEEDS)
def test_the_cheapest_plan_that_is_enough(seeds, no_trying):
    def attempt(problem, start, quick):
        return solve(problem, start=start, quick=quick)

    for case in cases("two roads", seeds):
        allowed_cost = np.quantile(case.costs, 0.2) * (1 + 1e-6)
        enough = [
            (SITE_COSTS[list(plan)].sum(), cost)
            for plan, cost in zip(case.plans, case.costs, strict=True)
            if cost <= allowed_cost
        ]
        found = cheapest_reaching(case.problem, -allowed_cost, solve(case.problem), attempt)
        assert found.optimal, case.name
        assert (SITE_COSTS[found.chromosome].sum(), -found.objective) == pytest.approx(min(enough)), case.name


def test_the_example_in_the_docs(no_trying):
    costs = np.array(
        [
            [0, 1, 6, 12, 20, 24],
            [0, 0, 1, 5, 12, 19],
            [0, 0, 0, 1, 4, 11],
            [0, 0, 0, 0, 1, 7],
            [0, 0, 0, 0, 0, 2],
            [0, 0, 0, 0, 0, 0],
        ],
        dtype=float,
    )
    objective = PathSum(Chain.of([(np.arange(4), costs)]))
    problem = Problem(objective, np.ones(4), max_readers=3)
    found = solve(problem)
    assert (sites_of(found), found.objective, found.optimal) == ({0, 1, 3}, -8, True)

    model = reduce(problem)
    run = SolverRun()
    run.offer(model, np.zeros(4, bool))
    assert best_penalties(Course.within(objective.chain, model), model, run).bound == pytest.approx(8)


def test_a_lone_reader_never_helps_but_may_harm():
    def cost_with_a_reader(before, after):
        costs = np.array([[0, before, 10], [0, 0, after], [0, 0, 0]], dtype=float)
        return -PathSum(Chain.of([(np.array([0]), costs)]))(np.array([True]))

    assert cost_with_a_reader(3, 4) == 10
    assert cost_with_a_reader(6, 7) == 13


@pytest.mark.parametrize("bad", [-1e-9, np.inf, np.nan])
def test_a_cost_on_which_the_bounds_would_not_hold_is_refused(bad):
    costs = np.ones((4, 4))
    costs[2, 1] = bad  # no section runs backward
    assert Chain.of([(np.arange(2), costs)]).cost(np.arange(4)) == 3
    costs[1, 2] = bad
    with pytest.raises(ValueError, match="finite and not negative"):
        Chain.of([(np.arange(2), costs)])


@pytest.mark.parametrize(("sites", "message"), [([0, 0], "twice"), ([0, 1, 2], "needs 5 x 5")])
def test_a_road_that_does_not_match_its_table_is_refused(sites, message):
    with pytest.raises(ValueError, match=message):
        Chain.of([(np.array(sites), np.ones((4, 4)))])
