"""Seeds, starts, time limits, Ctrl-C, progress, threads and imports."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from pipeline.errors import InputError
from pipeline.solve import SOLVERS, PairSum, PaperSettings, Problem, broken_rules, compiled, run, solve
from tests.solve.problems import dense, gap, i35, spacing

BRIEF = PaperSettings(population=10, generations=5)
RULED = dense(36, readers=8, budget=36.0, rules=(spacing(36, 2), gap(36, 8)))
HARD = dense(150, readers=30)  # far beyond proof


def trace(solution):
    return solution.chromosome.tolist(), solution.progress, solution.upper_bound


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_seed_repeats_on_any_number_of_cores(solver, monkeypatch):
    traces = []
    for cores in (1, 5):
        monkeypatch.setattr(os, "cpu_count", lambda cores=cores: cores)
        traces.append(trace(solve(RULED, solver, seed=3, paper_ga=BRIEF)))
    assert traces[0] == traces[1]


def test_threads_do_not_disturb_each_other():
    def plan(seed):
        return trace(solve(RULED, seed=seed))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(plan, range(4))) == [plan(seed) for seed in range(4)]


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_answer_is_never_worse_than_the_start(solver):
    best = solve(RULED, "exact")
    assert solve(RULED, solver, start=best.chromosome, time_limit=0).objective == best.objective


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("start", [np.ones(36, bool), np.zeros(36, bool), np.arange(36) < 8])
def test_a_start_may_break_the_rules(solver, start):
    assert broken_rules(RULED, solve(RULED, solver, start=start, paper_ga=BRIEF).chromosome) == []


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("problem", [i35(readers=4), RULED])
def test_progress_by_generation_climbs(problem, solver):
    found = solve(problem, solver, paper_ga=BRIEF)
    assert len(found.progress) > 1
    assert all(earlier <= later for earlier, later in pairwise([*found.progress, found.objective]))


def test_exact_at_its_time_limit_gives_an_honest_gap():
    found = solve(HARD, "exact", time_limit=0.5)
    assert (found.stopped, found.optimal) == ("time limit", False)
    assert found.upper_bound > solve(HARD, "ga").objective >= found.objective


@pytest.fixture
def chatty(monkeypatch):
    monkeypatch.setattr(run, "QUIET_SECONDS", 0)
    monkeypatch.setattr(run, "REPORT_SECONDS", 1e-4)


@pytest.mark.parametrize(("solver", "stage"), [("ga", "GA"), ("exact", "proof"), ("paper-ga", "paper's GA")])
def test_ctrl_c_keeps_the_best_plan_so_far(solver, stage, chatty):
    reported = []

    def interrupt(now, best, bound):
        reported.extend([best] * (now == stage))
        if len(reported) == 5:
            raise KeyboardInterrupt

    found = solve(HARD, solver, progress=interrupt)
    assert found.stopped == "interrupted"
    assert found.objective >= reported[-1] * (1 - 1e-12)


def test_a_short_run_is_silent(monkeypatch):
    monkeypatch.setattr(run, "QUIET_SECONDS", 600)
    solve(i35(readers=4), progress=lambda *report: pytest.fail(f"reported {report}"))


def test_equal_benefits_are_proven_at_once():
    found = solve(Problem(PairSum(1 - np.eye(80)), np.ones(80), readers=20, rules=(gap(80, 9),)))
    assert (found.objective, found.optimal) == (20 * 19 / 2, True)


def test_an_unknown_solver_is_refused():
    with pytest.raises(InputError, match="Did you mean 'exact'"):
        solve(i35(), "exakt")


def test_a_kernel_works_with_nowhere_to_cache_it():
    namespace = {}
    exec("def double(x): return 2 * x", namespace)  # a function with no file has no place for a cache
    assert compiled.kernel(namespace["double"])(21) == 42


def python(code, **environment):
    command = [
        sys.executable,
        "-c",
        f"from pipeline.solve import *; from tests.solve.problems import *\n{code}",
    ]
    root = Path(__file__).parents[2]
    return subprocess.check_output(command, cwd=root, env=os.environ | environment, text=True).strip()


def test_small_problems_import_nothing_heavy():
    code = (
        "import sys; solve(dense(22, readers=8, budget=40, rules=(gap(22, 5),)))\n"
        "print([name for name in ('numba', 'highspy', 'pandas') if name in sys.modules])"
    )
    assert python(code) == "[]"


@pytest.mark.slow
def test_compiling_is_announced_and_happens_once(tmp_path):
    code = "solve(dense(40, readers=8), progress=lambda stage, *_: print(stage))"
    assert compiled.COMPILING in python(code, NUMBA_CACHE_DIR=str(tmp_path))
    assert compiled.COMPILING not in python(code, NUMBA_CACHE_DIR=str(tmp_path))


@pytest.mark.slow
def test_an_edited_step_is_compiled_afresh(tmp_path):
    (tmp_path / "kernels").mkdir()
    head = "from pipeline.solve.compiled import kernel, step\n"
    (tmp_path / "kernels/outer.py").write_text(head + "from kernels.inner import f\ng = kernel(lambda: f())")
    (tmp_path / "kernels/__init__.py").touch()
    for answer in ("1", "22"):
        (tmp_path / "kernels/inner.py").write_text(head + f"f = step(lambda: {answer})")
        assert python("from kernels.outer import g; print(g())", PYTHONPATH=str(tmp_path)) == answer
