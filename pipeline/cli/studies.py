"""readerplan compare and sweep: many plans of one corridor."""

from __future__ import annotations

from decimal import Decimal
from typing import Annotated, Any

from typer import Option

import pipeline
from pipeline.cli import options
from pipeline.cli.console import progress_bar, solver_progress, stderr, warn
from pipeline.cli.prefect import load_flows
from pipeline.errors import Finding, InputError
from pipeline.files import limits
from pipeline.files.atomic import write_files
from pipeline.files.units import parse_money


def compare(
    corridor: options.Corridor,
    sites: options.Sites = None,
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
    json: options.Json = False,
    strict: options.Strict = False,
    flow: options.Flow = False,
    no_report: Annotated[
        bool, Option("--no-report", hidden=True)
    ] = False,  # so that all of plan's flags pass
) -> None:
    """Plan under every formulation, and score each plan by the others."""
    settings = options.settings(**locals())

    from pipeline.files.spreadsheet import csv_file
    from pipeline.report import comparison as shown
    from pipeline.report.record import json_text
    from pipeline.report.terminal import print_table, print_text

    own = options.site_list(sites)
    if flow:
        comparison = load_flows().compare_formulations(str(corridor), own, settings)
    else:
        comparison = pipeline.compare(
            pipeline.load_corridor(corridor, **settings), own, progress=solver_progress
        )
    folder = options.out_folder(out, corridor)
    write_files(folder, {"compare.csv": csv_file(shown.comparison_rows(comparison))})
    warn(comparison.warnings)
    if json:
        print(json_text(shown.comparison_record(comparison)), end="")
    else:
        print_text(comparison.corridor.name, shown.comparison_sentences(comparison))
        for table in shown.comparison_tables(comparison):
            print_table(table)
    stderr.print(f"Wrote {folder / 'compare.csv'}")


def sweep(
    corridor: options.Corridor,
    readers: Annotated[
        str | None, Option(metavar="FROM:TO[:STEP]", help="Reader counts, like 2:12; or one.")
    ] = None,
    budget: Annotated[
        str | None, Option(metavar="FROM:TO[:STEP]", help="Budgets, like 10:60:5; or one.")
    ] = None,
    goal: options.Goal = None,
    coverage_weight: options.CoverageWeight = None,
    max_readers: options.MaxReaders = None,
    new_readers: options.NewReaders = None,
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
    json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Show the best plan at each reader count, or at each budget."""
    settings = options.settings(**locals())

    from pipeline.report.record import json_text
    from pipeline.report.sweep import sweep_files, sweep_record, sweep_table
    from pipeline.report.terminal import print_table, print_text

    ranges = [name for name in ("readers", "budget") if ":" in settings.get(name, "")]
    if len(ranges) != 1:
        raise InputError(Finding("A sweep needs one range", "Give either --readers 2:12 or --budget 10:60:5"))
    swept = ranges[0]
    values: dict[str, Any] = {
        "readers" if swept == "readers" else "budgets": _range(swept, settings.pop(swept))
    }
    loaded = pipeline.load_corridor(corridor, **settings)
    with progress_bar("Planning") as progress:
        points = pipeline.sweep(loaded, **values, progress=progress)
    folder = options.out_folder(out, corridor)
    write_files(folder, sweep_files(loaded.name, points))
    warn(points.attrs["warnings"])
    if json:
        print(json_text(sweep_record(loaded.name, points)), end="")
    else:
        print_text(
            loaded.name, [f"The best plan at each {'reader count' if swept == 'readers' else 'budget'}."]
        )
        print_table(sweep_table(points))
    stderr.print(f"Wrote {folder / 'sweep.csv'} and {folder / 'sweep.png'}")


def _range(flag: str, text: str) -> list[float]:
    """Both ends count. Decimals, so that 0.1:0.3:0.1 does reach 0.3."""
    try:
        first, last, step = [
            *(Decimal(f"{parse_money(part)[0]:.15g}") for part in text.split(":")),
            *[Decimal(1)] * (text.count(":") == 1),
        ]
        points = int((last - first) // step) + 1 if step > 0 and last >= first else 0
    except (ArithmeticError, ValueError):
        points = 0
    if not points:
        raise InputError(Finding(f"--{flag} {text} is not a range", "Write it rising, like 2:12 or 10:60:5"))
    limits.enforce(points, limits.SWEEP_POINTS, "points", f"--{flag} {text}", "Take a larger step")
    return [float(first + step * index) for index in range(points)]
