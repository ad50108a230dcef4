"""A Comparison as sentences, tables and JSON."""

from __future__ import annotations

from typing import Any

import pandas as pd

from pipeline.errors import counted, listing
from pipeline.goals import find_goal
from pipeline.planning.comparing import Comparison
from pipeline.planning.saved import FORMAT_VERSION
from pipeline.report.record import rounded


def comparison_sentences(comparison: Comparison) -> list[str]:
    agreed = comparison.agreed_sites
    if len(comparison.plans) == 1:
        sentences = [
            "benefits.csv gives the factors, so there is one formulation to set against the baselines."
        ]
    elif agreed:
        sentences = [f"The formulations agree on {counted(len(agreed), 'site')}: {listing(agreed, 40)}."]
    else:
        sentences = ["The formulations agree on no site."]
    sentences.append("Each method scores each plan; in brackets is the loss against its own best plan.")
    for name, broken in comparison.choices["broken_rules"].items():
        if broken:
            sentences.append(f"Rules that the plan '{name}' breaks: {'; '.join(broken)}.")
    return sentences


def comparison_tables(comparison: Comparison) -> list[pd.DataFrame]:
    choices, losses = comparison.choices, comparison.losses
    scores = {
        f"Scored by {name}": [
            f"{find_goal(comparison.plans[name].goal).text(score)} ({loss:.1%})"
            for score, loss in zip(column, losses[name], strict=True)
        ]
        for name, column in comparison.scores.items()
    }
    plans = {"Plan": choices.index, "Cost": choices["cost"].map("{:,.2f}".format)}
    tables = [pd.DataFrame(plans | scores | {"Sites": [listing(sites, 16) for sites in choices["sites"]]})]
    if (accuracy := comparison.against_measured) is not None:
        columns = {
            "Link CVs against measured": accuracy.index,
            "Links of 2+ segments": accuracy["links"].map("{:,}".format),
            "Median ratio": accuracy["median_ratio"].map("{:.2f}".format),
            "10th to 90th percentile": [
                f"{row.ratio_p10:.2f} to {row.ratio_p90:.2f}" for row in accuracy.itertuples()
            ],
            "Median error": accuracy["median_error"].map("{:.0%}".format),
        }
        tables.append(pd.DataFrame(columns))
    return tables


def comparison_rows(comparison: Comparison) -> pd.DataFrame:
    """compare.csv"""
    choices = comparison.choices.assign(
        sites=comparison.choices["sites"].map("; ".join),
        broken_rules=comparison.choices["broken_rules"].map("; ".join),
    )
    scores = comparison.scores.rename(
        columns=lambda name: f"benefit_{name}" if comparison.plans[name].goal == "benefit" else name
    )
    rows = choices.join([scores, comparison.losses.add_prefix("loss_")])
    return rows.reset_index(names="plan")


def comparison_record(comparison: Comparison) -> dict[str, Any]:
    accuracy, losses = comparison.against_measured, comparison.losses
    return {
        "format_version": FORMAT_VERSION,
        "corridor": comparison.corridor.name,
        "formulations": [name for name, each in comparison.plans.items() if each.goal == "benefit"],
        "goals": list(dict.fromkeys(each.goal for each in comparison.plans.values())),
        "agreed_sites": comparison.agreed_sites,
        "plans": [
            {
                "name": name,
                "sites": choice["sites"],
                "cost": rounded(choice["cost"]),
                "broken_rules": choice["broken_rules"],
                "scores": comparison.scores.loc[name].map(rounded).to_dict(),
                "losses": losses.loc[name].to_dict(),
            }
            for name, choice in comparison.choices.iterrows()
        ],
        "against_measured": None if accuracy is None else accuracy.to_dict("index"),
        "warnings": comparison.warnings,
    }
