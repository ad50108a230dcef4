"""A sweep as a table, JSON, CSV and a chart."""

from __future__ import annotations

import json
from functools import partial
from typing import Any

import pandas as pd

from pipeline.errors import listing
from pipeline.files.spreadsheet import csv_file
from pipeline.goals import find_goal
from pipeline.goals.standing import share_text
from pipeline.planning.saved import FORMAT_VERSION
from pipeline.report.charts.canvas import png
from pipeline.report.charts.curves import draw_sweep
from pipeline.report.figures import seconds_text


def sweep_table(points: pd.DataFrame) -> pd.DataFrame:
    def figures(column: pd.Series, style: Any = "{:,.2f}".format) -> list[str]:
        return ["" if pd.isna(value) else style(value) for value in column]

    goal = find_goal(points.attrs["goal"])

    def change_text(step: float) -> str:
        sign = "-" if step < 0 else "+"
        return sign + goal.text(abs(step))

    budget = {"Budget": figures(points["budget"])} if points["budget"].notna().any() else {}
    live = {"Live error": figures(points["live_error_s"], seconds_text)} if "live_error_s" in points else {}
    return pd.DataFrame(
        {
            **budget,
            "Readers": figures(points["readers"], str),
            **live,
            goal.measure.capitalize(): figures(points["objective"], goal.text),
            "Change": figures(points["objective"].diff(), change_text),
            "Cost": figures(points["cost"]),
            "Result": [_verdict(point) for point in points.itertuples()],
            "Sites": [listing(point.sites, 12) or point.note for point in points.itertuples()],
        }
    )


def sweep_record(name: str, points: pd.DataFrame) -> dict[str, Any]:
    rows = json.loads(points.to_json(orient="records", double_precision=12))
    return {"format_version": FORMAT_VERSION, "corridor": name, **points.attrs, "points": rows}


def sweep_files(name: str, points: pd.DataFrame) -> dict[str, bytes]:
    return {
        "sweep.csv": csv_file(points.assign(sites=points["sites"].map("; ".join)).round(12)),
        "sweep.png": png(partial(draw_sweep, points=points, title=name)),
    }


def _verdict(point: Any) -> str:
    if pd.isna(point.objective):
        return "no plan found" if pd.isna(point.feasible) else "infeasible"
    if point.optimal:
        return "proven best"
    if pd.isna(point.gap):
        return "not proven"
    return f"within {share_text(point.gap)}"
