"""readerplan plan"""

from __future__ import annotations

from typing import Annotated

from typer import Option

import pipeline
from pipeline.cli import options
from pipeline.cli.console import note, solver_progress, stderr, warn
from pipeline.cli.prefect import load_flows
from pipeline.cli.setting_flags import GivenSettings, with_setting_flags


@with_setting_flags()
def plan(
    corridor: options.Corridor,
    *,
    settings: GivenSettings,
    out: options.Out = None,
    no_report: Annotated[bool, Option("--no-report", help="Do not write report.html.")] = False,
    json: options.Json = False,
    flow: options.Flow = False,
) -> None:
    """Choose the sites for the readers."""
    from pipeline.report.record import json_text, plan_record
    from pipeline.report.terminal import print_plan

    folder = options.out_folder(out, corridor)
    if flow:
        result = load_flows().plan_corridor(str(corridor), str(folder), not no_report, settings)
    else:
        loaded = pipeline.load_corridor(corridor, **settings)
        result = pipeline.plan(loaded, progress=solver_progress)
        pipeline.write_plan(result, folder, report=not no_report)
    note(result.corridor.remarks)
    warn(result.warnings)
    if json:
        print(json_text(plan_record(result)), end="")
    else:
        print_plan(result)
    if no_report:
        stderr.print(f"The plan is in {folder}")
    else:
        stderr.print(f"The plan is in {folder}; open {folder / 'report.html'}")
