"""`solve`: which methods each solver runs, and in what order."""

from __future__ import annotations

import math
from contextlib import suppress
from threading import Event

import numpy as np

from pipeline.errors import Finding, InfeasibleError, InputError, ReaderplanError, suggest
from pipeline.solve import paper_ga as paper
from pipeline.solve.arrays import Chromosome
from pipeline.solve.check import broken_rules
from pipeline.solve.clash import explain
from pipeline.solve.feasibility import find_plan
from pipeline.solve.model import Model
from pipeline.solve.paper_ga import PaperSettings
from pipeline.solve.problem import Problem, Solution
from pipeline.solve.reduction import reduce
from pipeline.solve.run import INTERRUPTED, TIME_LIMIT, OutOfTimeError, Progress, SolverRun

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
    """Return the best plan that `solver` finds, checked against the rules. See docs/solvers.md.

    `start` is a plan to go on from. It may break the rules; if it keeps them, the answer is no worse.
    At the time limit, on Ctrl-C or once `cancel` is set, the best plan so far is returned and
    `Solution.stopped` says why. `Solution.solver` is the name asked for. With `quick`, long searches are cut
    short and a clash is not explained. Raises InfeasibleError when it is proven that no plan exists.
    """
    if solver not in SOLVERS:
        raise InputError(Finding("There is no such solver", suggest(solver, SOLVERS), value=solver))
    if start is not None and np.shape(start) != (problem.sites,):
        raise ValueError(f"start has {np.size(start)} genes, but the problem has {problem.sites} sites")

    run = SolverRun(time_limit=time_limit, progress=progress, cancel=cancel, quick=quick)
    model = reduce(problem)
    if model is None:
        raise InfeasibleError(explain(problem, run))
    model = problem.objective.prepare(model)
    if start is not None:
        start = np.asarray(start, dtype=bool)[model.free]

    try:
        with suppress(OutOfTimeError):
            _first_plan(problem, model, start, run)
            rng = np.random.default_rng(seed)
            # With no free site there is one plan, and only the paper's GA can do without genes.
            if solver == "paper-ga" or (solver == "ga" and not model.sites):
                paper.evolve(model, paper_ga, start, rng, run)
            else:
                problem.objective.improve(model, solver, start, rng, run)
    except KeyboardInterrupt:
        if run.plan is None:
            raise
        run.stopped = INTERRUPTED
    return _solution(problem, model, solver, run)


def _first_plan(problem: Problem, model: Model, start: Chromosome | None, run: SolverRun) -> None:
    """Have a plan in hand before any search, so that a search can fail or be stopped without harm."""
    if start is not None:
        run.offer(model, start)
    if run.plan is None:
        plan = find_plan(model, run)
        if plan is None:
            raise InfeasibleError(explain(problem, run))
        run.offer(model, plan)


def _solution(problem: Problem, model: Model, solver: str, run: SolverRun) -> Solution:
    """Return the run's best plan, checked and scored afresh on the problem itself."""
    if run.plan is None:
        raise ReaderplanError(
            "The time limit passed before a plan was found or shown not to exist. Allow more time."
        )
    chromosome = model.chromosome(model.without_idle_readers(run.plan))
    broken = broken_rules(problem, chromosome)
    if broken:
        raise ReaderplanError(f"The solver's plan breaks {', '.join(broken)}. Please report this as a bug.")
    objective = problem.objective(chromosome)

    bound = None
    if run.proven:
        bound = objective
    elif math.isfinite(run.bound):
        bound = float(run.bound)

    stopped = run.stopped
    if run.proven and stopped == TIME_LIMIT:  # more time would have found nothing better
        stopped = None

    return Solution(
        chromosome=chromosome,
        objective=objective,
        solver=solver,
        upper_bound=bound,
        optimal=bool(run.proven),
        # The run sums in another order, so its values may pass the objective by a rounding error.
        progress=tuple(min(best, objective) for best in run.generations),
        stopped=stopped,
        seconds=run.seconds,
    )
