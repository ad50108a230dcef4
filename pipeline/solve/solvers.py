"""`solve`: which methods each solver runs, and in what order."""

from __future__ import annotations

import math

import numpy as np

from pipeline.errors import Finding, InfeasibleError, InputError, ReaderplanError, suggest
from pipeline.solve import enumeration
from pipeline.solve import paper_ga as paper
from pipeline.solve.check import broken_rules
from pipeline.solve.clash import explain
from pipeline.solve.feasibility import find_plan
from pipeline.solve.model import Model, reduce
from pipeline.solve.paper_ga import PaperSettings
from pipeline.solve.problem import Chromosome, Problem, Solution
from pipeline.solve.run import OutOfTimeError, Progress, Run

SOLVERS = ("auto", "ga", "paper-ga", "exact")
BRIEF_GA = PaperSettings(population=16, generations=12)


def solve(
    problem: Problem,
    solver: str = "auto",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    start: Chromosome | None = None,
    paper_ga: PaperSettings = PaperSettings(),  # noqa: B008 (frozen)
    progress: Progress | None = None,
) -> Solution:
    """The best plan that `solver` finds. `Solution.solver` is the name asked for."""
    if solver not in SOLVERS:
        raise InputError(Finding("There is no such solver", suggest(solver, SOLVERS), value=solver))
    run = Run(time_limit, progress)
    model = reduce(problem)
    if model is None:
        raise InfeasibleError(explain(problem, run))
    stopped = None
    try:
        if start is not None:
            run.offer(model, np.asarray(start, dtype=bool)[model.free])
        if run.plan is None:
            if (plan := find_plan(model, run)) is None:
                raise InfeasibleError(explain(problem, run))
            run.offer(model, plan)
        rng = np.random.default_rng(seed)
        small = solver != "paper-ga" and enumeration.is_small(model)
        paper.evolve(model, BRIEF_GA if small else paper_ga, rng, run)
        if small:
            run.offer(model, enumeration.best_plan(model))
            run.tighten(run.best)
    except OutOfTimeError:
        stopped = "time limit"
    if run.plan is None:
        raise ReaderplanError("The time limit passed before any plan was found. Allow more time.")
    return _solution(model, run.plan, solver, run, stopped)


def _solution(model: Model, plan: Chromosome, solver: str, run: Run, stopped: str | None) -> Solution:
    chromosome = model.chromosome(plan)
    if broken := broken_rules(model.problem, chromosome):
        raise ReaderplanError(f"The solver's plan breaks {', '.join(broken)}. Please report this as a bug.")
    objective = model.problem.objective(chromosome)
    bound = objective if run.proven else run.bound if math.isfinite(run.bound) else None
    history = tuple(run.generations)
    return Solution(chromosome, objective, solver, bound, run.proven, history, stopped, run.seconds)
