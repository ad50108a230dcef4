"""The table of chosen sites, for people."""

from __future__ import annotations

import pandas as pd

from pipeline.goals import find_goal
from pipeline.planning.result import Plan


def for_people(plan: Plan) -> pd.DataFrame:
    """As text under readable headings, without the columns that say nothing."""
    table, goal = plan.readers, find_goal(plan.goal)
    shown = {"Site": table["site"]}
    if (table["name"] != "").any():
        shown["Name"] = table["name"]
    if (table["status"] != "candidate").any():
        shown["Status"] = table["status"]
    for column in table.filter(like="distance_"):
        shown[f"Along road ({column.removeprefix('distance_')})"] = table[column].map("{:,.2f}".format)
    shown["Cost"] = table["cost"].map("{:,.2f}".format)
    shown[goal.loss_heading] = table[goal.loss_column].map(goal.text)
    shown["Best substitute"] = pd.Series(
        [
            "none within the rules"
            if pd.isna(site)
            else f"{site} (a tie)"
            if not lost
            else f"{site} ({'loses' if lost > 0 else 'gains'} {goal.text(abs(lost))})"
            for site, lost in zip(
                table["substitute"], table[f"{goal.loss_column}_with_substitute"], strict=True
            )
        ],
        dtype="str",
    )
    return pd.DataFrame(shown, dtype="str")
