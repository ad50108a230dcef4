"""readerplan plan"""

from __future__ import annotations

from typing import Annotated

from typer import Option

import pipeline
from pipeline.cli import options
from pipeline.cli.console import note, solver_progress, stderr, warn
from pipeline.cli.prefect import load_flows


def plan(
    corridor: options.Corridor,
    goal: options.Goal = None,
    coverage_weight: options.CoverageWeight = None,
    readers: options.Readers = None,
    max_readers: options.MaxReaders = None,
    new_readers: options.NewReaders = None,
    budget: options.Budget = None,
    max_error: options.MaxError = None,
    formulation: options.Formulation = None,
    tables: options.Tables = None,
    traffic: options.Traffic = None,
    outliers: options.Outliers = None,
    min_spacing: options.MinSpacing = None,
    max_gap: options.MaxGap = None,
    max_link_length: options.MaxLinkLength = None,
    solver: options.Solver = None,
    seed: options.Seed = None,
    time_limit: options.TimeLimit = None,
    out: options.Out = None,
    no_report: Annotated[bool, Option("--no-report", help="Do not write report.html.")] = False,
    json: options.Json = False,
    strict: options.Strict = False,
    flow: options.Flow = False,
) -> None:
    """Choose the sites for the readers."""
    settings = options.settings(**locals())

    from pipeline.report.record import json_text, plan_record
    from pipeline.report.terminal import print_plan

    folder = options.out_folder(out, corridor)
    if flow:
        result = load_flows().plan_corridor(str(corridor), str(folder), not no_report, settings)
    else:
        result = pipeline.plan(pipeline.load_corridor(corridor, **settings), progress=solver_progress)
        pipeline.write_plan(result, folder, report=not no_report)
    note(result.corridor.remarks)
    warn(result.warnings)
    if json:
        print(json_text(plan_record(result)), end="")
    else:
        print_plan(result)
    stderr.print(f"The plan is in {folder}" + ("" if no_report else f"; open {folder / 'report.html'}"))
