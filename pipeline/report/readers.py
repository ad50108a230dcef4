"""The table of chosen sites, for people."""

from __future__ import annotations

import pandas as pd

from pipeline.goals import find_goal
from pipeline.planning.result import Plan
from pipeline.report.sentences import money_text


def for_people(plan: Plan) -> pd.DataFrame:
    """As text under readable headings, without the columns that say nothing."""
    table, goal = plan.readers, find_goal(plan.goal)

    def amount(loss: float) -> str:
        """An error's as a share, which holds whatever the error rests on."""
        return (
            f"{loss / plan.objective:.0%}" if plan.goal == "accuracy" and plan.objective else goal.text(loss)
        )

    def substitute(site: str, loss: float) -> str:
        if pd.isna(site):
            return "none within the rules"
        return (
            f"{site} ({'loses' if loss > 0 else 'gains'} {amount(abs(loss))})" if loss else f"{site} (a tie)"
        )

    shown = {"Site": table["site"]}
    if (table["name"] != "").any():
        shown["Name"] = table["name"]
    if "route" in table:
        shown |= {
            name.capitalize(): table[name]
            for name in ("route", "direction")
            if table[name].nunique() > (name == "route") and table[name].any()
        }
    for column in table.filter(like="distance_"):
        unit = column.removeprefix("distance_")
        heading = (
            f"Along road ({unit})" if "route" not in table else "Milepost" if unit == "mi" else "Km post"
        )
        shown[heading] = table[column].map("{:,.2f}".format)
    if (table["status"] != "candidate").any():
        shown["Status"] = table["status"].replace("candidate", "new")
    shown["Cost"] = table["cost"].map(lambda cost: money_text(plan, cost))
    shown[goal.loss_heading] = table[goal.loss_column].map(amount)
    shown["Best substitute"] = list(
        map(substitute, table["substitute"], table[f"{goal.loss_column}_with_substitute"])
    )
    return pd.DataFrame(shown, dtype="str")
