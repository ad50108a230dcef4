"""Costs that add up from each reader to the next along roads, so that a plan is a shortest path.

    chain.py       the roads as one row of stops, and the cost of a plan
    course.py      the chain within a model's rules
    lagrangian.py  a lower bound on the cost, from multipliers on the count and the budget
    labels.py      the exact path within the count and the budget
    program.py     a 0-1 program, for what the labels cannot settle
    objective.py   which of these run, and in what order

A section may cost any finite amount from zero up. Nothing here takes a short section to be free, or one
more reader to help. docs/solvers.md works through an example.
"""
