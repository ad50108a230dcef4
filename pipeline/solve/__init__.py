"""Problem -> Solution. This package knows arrays only: no tables, files or roads."""

from pipeline.solve.check import broken_rules
from pipeline.solve.pairs import PairSum
from pipeline.solve.paper_ga import PaperSettings
from pipeline.solve.problem import Loosening, Objective, Problem, Rule, Solution
from pipeline.solve.solvers import SOLVERS, solve

__all__ = [
    "SOLVERS",
    "Loosening",
    "Objective",
    "PairSum",
    "PaperSettings",
    "Problem",
    "Rule",
    "Solution",
    "broken_rules",
    "solve",
]
