"""`solve`: which methods each solver runs, and in what order."""

from __future__ import annotations

import math
from contextlib import suppress
from threading import Event

import numpy as np

from pipeline.errors import Finding, InfeasibleError, InputError, ReaderplanError, suggest
from pipeline.solve import paper_ga as paper
from pipeline.solve.check import broken_rules
from pipeline.solve.clash import explain
from pipeline.solve.feasibility import find_plan
from pipeline.solve.model import Model, reduce
from pipeline.solve.paper_ga import PaperSettings
from pipeline.solve.problem import Chromosome, Problem, Solution
from pipeline.solve.run import OutOfTimeError, Progress, SolverRun

SOLVERS = ("auto", "ga", "paper-ga", "exact")


def solve(
    problem: Problem,
    solver: str = "auto",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    start: Chromosome | None = None,
    paper_ga: PaperSettings = PaperSettings(),  # noqa: B008 (frozen, so safe to share)
    progress: Progress | None = None,
    cancel: Event | None = None,
    quick: bool = False,
) -> Solution:
    """The best plan that `solver` finds, checked against the rules. docs/solvers.md describes each solver.

    `start` is a plan to go on from. It may break the rules; if it keeps them, the answer is no worse.
    At the time limit, on Ctrl-C or once `cancel` is set, the best plan so far is returned and
    `Solution.stopped` says why. `Solution.solver` is the name asked for. With `quick`, long searches are cut
    short and a clash is not explained. Raises InfeasibleError when it is proven that no plan exists.
    """
    if solver not in SOLVERS:
        raise InputError(Finding("There is no such solver", suggest(solver, SOLVERS), value=solver))
    if start is not None and np.shape(start) != (problem.sites,):
        raise ValueError(f"start has {np.size(start)} genes, but the problem has {problem.sites} sites")
    run = SolverRun(time_limit, progress, cancel, quick)
    if (model := reduce(problem)) is None:
        raise InfeasibleError(explain(problem, run))
    model = problem.objective.prepare(model)
    genes = None if start is None else np.asarray(start, dtype=bool)[model.free]
    try:
        with suppress(OutOfTimeError):
            _first_plan(model, genes, run)
            rng = np.random.default_rng(seed)
            if solver == "paper-ga" or (solver == "ga" and not model.sites):
                paper.evolve(model, paper_ga, genes, rng, run)
            else:
                problem.objective.improve(model, solver, genes, rng, run)
    except KeyboardInterrupt:
        if run.plan is None:
            raise
        run.stopped = "interrupted"
    return _solution(model, solver, run)


def _first_plan(model: Model, start: Chromosome | None, run: SolverRun) -> None:
    """Have a plan in hand before any search, so that a search can fail or be stopped without harm."""
    if start is not None:
        run.offer(model, start)
    if run.plan is None:
        if (plan := find_plan(model, run)) is None:
            raise InfeasibleError(explain(model.problem, run))
        run.offer(model, plan)


def _solution(model: Model, solver: str, run: SolverRun) -> Solution:
    if run.plan is None:
        raise ReaderplanError(
            "The time limit passed before a plan was found or shown not to exist. Allow more time."
        )
    chromosome = model.chromosome(model.without_idle_readers(run.plan))
    if broken := broken_rules(model.problem, chromosome):
        raise ReaderplanError(f"The solver's plan breaks {', '.join(broken)}. Please report this as a bug.")
    objective = model.problem.objective(chromosome)
    bound = objective if run.proven else float(run.bound) if math.isfinite(run.bound) else None
    progress = tuple(min(best, objective) for best in run.generations)  # they differ in order of summing
    stopped = None if run.proven and run.stopped == "time limit" else run.stopped
    return Solution(chromosome, objective, solver, bound, bool(run.proven), progress, stopped, run.seconds)
