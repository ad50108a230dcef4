"""Writing a plan's files: all of them, or none."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

import pandas as pd

from pipeline.atomic import write_files
from pipeline.planning import Plan
from pipeline.report.geojson import plan_geojson
from pipeline.report.link_rows import link_rows
from pipeline.report.readers import readers_table
from pipeline.report.record import json_text, plan_record
from pipeline.siting.road import Road, measure_road
from pipeline.spreadsheet import csv_bytes, csv_file


def write_plan(plan: Plan, folder: str | PathLike[str], report: bool = True) -> list[Path]:
    """Write plan.json, the CSV files, plan.geojson and report.html, and return the paths.

    Any of these that an earlier plan left and this one lacks is removed, so the folder tells one story.
    """
    road = measure_road(plan.corridor)
    readers = readers_table(plan, road)
    files = {
        "report.html": _report(plan, road, readers) if report else None,
        "readers.csv": csv_file(readers),
        "links.csv": csv_bytes("".join(link_rows(plan.benefits.loc[plan.sites, plan.sites]))),
        "segment_statistics.csv": None if plan.statistics is None else csv_file(plan.statistics),
        "plan.geojson": plan_geojson(plan, readers),
        "plan.json": json_text(plan_record(plan)),
    }
    write_files(Path(folder), files)
    return [Path(folder, name) for name, content in files.items() if content is not None]


def _report(plan: Plan, road: Road | None, readers: pd.DataFrame) -> str:
    from pipeline.report.html import report_html  # matplotlib is slow to import

    return report_html(plan, road, readers)
