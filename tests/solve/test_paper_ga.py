"""The paper's GA against the paper's own examples."""

import numpy as np
import pytest

import pipeline
from pipeline.solve import SOLVERS, PaperSettings, solve
from pipeline.solve.paper_ga import batch_order, crossover, evolve, mutate, rank_probabilities, repair
from pipeline.solve.reduction import reduce
from pipeline.solve.run import SolverRun
from tests.solve.problems import TABLE_3, dense, i35


def genes(text):
    return np.array([gene == "1" for gene in text])


def text(chromosome):
    return "".join("01"[int(gene)] for gene in chromosome)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("readers", "budget", "chromosome", "objective"),
    [
        (4, 30, "01111000", 5.079),
        (4, 28.90, "01111000", 5.079),
        (5, 30, "10111100", 7.411),
        (5, None, "01111100", 7.738),
    ],
)
def test_i35(solver, readers, budget, chromosome, objective):
    found = solve(i35(readers=readers, budget=budget), solver)
    assert (text(found.chromosome), found.objective) == (chromosome, pytest.approx(objective))


def test_rank_selection_is_table_1():
    assert rank_probabilities(5) == pytest.approx([0.333, 0.267, 0.200, 0.133, 0.067], abs=5e-4)


def test_the_seven_fixed_batches():
    plans = [np.isin(range(8), batch_order(batch, np.array(TABLE_3), None)[:3]) for batch in range(1, 8)]
    expected = ["11100000", "00000111", "00010110", "10101000", "00010101", "10010010", "01001001"]
    assert [text(plan) for plan in plans] == expected


@pytest.mark.parametrize(
    ("points", "children"), [([3], ["11100000", "00011111"]), ([6, 2], ["11000011", "00111100"])]
)
def test_crossover(points, children):
    assert [text(child) for child in crossover(genes("11111111"), genes("00000000"), points)] == children


@pytest.mark.parametrize("parent", ["11111100", "00000010"])
def test_repair_flips_no_more_genes_than_it_must(parent):
    child = genes(parent)
    repair(child, 4, 4, np.random.default_rng(0))
    assert child.sum() == 4
    assert (child != genes(parent)).sum() == abs(parent.count("1") - 4)


def test_mutation_exchanges_two_dissimilar_genes():
    for seed in range(20):
        child = genes("10111010")
        mutate(child, np.random.default_rng(seed))
        assert (child.sum(), (child != genes("10111010")).sum()) == (5, 2)


def made(problem, settings):
    return evolve(reduce(problem), settings, None, np.random.default_rng(0), SolverRun())


def test_no_more_chromosomes_are_made_than_the_enumeration_has():
    assert 60 <= made(i35(readers=4), PaperSettings()) <= 70


def test_population_times_generations_are_made():
    assert made(dense(22, readers=8, budget=35.0), PaperSettings(population=15, generations=6)) == 90


@pytest.mark.parametrize(
    "bad",
    [{"population": 1}, {"generations": 0}, {"elite": 0}, {"crossover_points": 3}, {"mutation_rate": 2}],
)
def test_bad_settings_are_named(bad, examples):
    with pytest.raises(pipeline.InputError, match=next(iter(bad))):
        pipeline.load_corridor(examples / "i35", paper_ga=bad)
