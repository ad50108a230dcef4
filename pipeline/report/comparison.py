"""A Comparison as sentences, tables and JSON."""

from __future__ import annotations

from typing import Any

import pandas as pd

from pipeline.errors import counted, listing
from pipeline.goals import find_goal
from pipeline.planning.comparing import Comparison
from pipeline.planning.saved import FORMAT_VERSION
from pipeline.report.figures import rounded, seconds_text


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
    live = next(iter(comparison.plans.values())).live
    if live is not None:
        timetable = seconds_text(live.timetable_error_s)
        sentences.append(
            f"The live error is what drivers would see; a timetable's is {timetable}. {live.method[0]}"
        )
    for name, broken in comparison.choices["broken_rules"].items():
        if broken:
            sentences.append(f"Rules that the plan '{name}' breaks: {'; '.join(broken)}.")
    return sentences


def comparison_tables(comparison: Comparison) -> list[pd.DataFrame]:
    """Return the plans with their scores as text and, with readings, the formulations against them."""
    choices = comparison.choices
    losses = comparison.losses
    columns = {"Plan": choices.index, "Cost": choices["cost"].map("{:,.2f}".format)}
    if "live_error_s" in choices:
        columns["Live error"] = choices["live_error_s"].map(seconds_text)
    for name, scores in comparison.scores.items():
        goal = find_goal(comparison.plans[name].goal)
        pairs = zip(scores, losses[name], strict=True)
        columns[f"Scored by {name}"] = [f"{goal.text(score)} ({loss:.1%})" for score, loss in pairs]
    columns["Sites"] = [listing(sites, 16) for sites in choices["sites"]]

    tables = [pd.DataFrame(columns)]
    if comparison.against_measured is not None:
        tables.append(_ratio_table(comparison.against_measured))
    return tables


def _ratio_table(ratios: pd.DataFrame) -> pd.DataFrame:
    spread = [f"{row.ratio_p10:.2f} to {row.ratio_p90:.2f}" for row in ratios.itertuples()]
    columns = {
        "Link CVs against measured": ratios.index,
        "Links of 2+ segments": ratios["links"].map("{:,}".format),
        "Median ratio": ratios["median_ratio"].map("{:.2f}".format),
        "10th to 90th percentile": spread,
        "Median error": ratios["median_error"].map("{:.0%}".format),
    }
    return pd.DataFrame(columns)


def _formulations(comparison: Comparison) -> list[str]:
    """Return the names of the plans that rest on link benefits."""
    return [name for name, plan in comparison.plans.items() if plan.benefits is not None]


def comparison_rows(comparison: Comparison) -> pd.DataFrame:
    """Return the rows of compare.csv."""
    choices = comparison.choices.assign(
        sites=comparison.choices["sites"].map("; ".join),
        broken_rules=comparison.choices["broken_rules"].map("; ".join),
    )
    scores = comparison.scores.rename(columns={name: f"benefit_{name}" for name in _formulations(comparison)})
    rows = choices.join([scores, comparison.losses.add_prefix("loss_")])
    return rows.reset_index(names="plan")


def comparison_record(comparison: Comparison) -> dict[str, Any]:
    """Return what `compare --json` prints."""
    ratios = comparison.against_measured
    losses = comparison.losses
    return {
        "format_version": FORMAT_VERSION,
        "corridor": comparison.corridor.name,
        "formulations": _formulations(comparison),
        "goals": list(dict.fromkeys(each.goal for each in comparison.plans.values())),
        "agreed_sites": comparison.agreed_sites,
        "plans": [
            {
                "name": name,
                "sites": choice["sites"],
                "cost": rounded(choice["cost"]),
                "broken_rules": choice["broken_rules"],
                "live_error_s": rounded(choice.get("live_error_s")),
                "scores": comparison.scores.loc[name].map(rounded).to_dict(),
                "losses": losses.loc[name].to_dict(),
            }
            for name, choice in comparison.choices.iterrows()
        ],
        "against_measured": None if ratios is None else ratios.to_dict("index"),
        "warnings": comparison.warnings,
    }
