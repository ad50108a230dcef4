"""readerplan evaluate"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

import pipeline
from pipeline.cli import options
from pipeline.cli.console import solver_progress, warn
from pipeline.cli.setting_flags import GivenSettings, with_setting_flags
from pipeline.errors import Finding, InputError

_MOST_SECTIONS = 60  # in the printed table; --json has them all
_MAY_HAVE_SEEN_TEST_DAYS = (
    "If this plan was made from all the readings, it has seen the later days. Without --plan it cannot."
)


@with_setting_flags()
def evaluate(
    corridor: options.Corridor,
    *,
    sites: options.Sites = None,
    plan: Annotated[Path | None, Option(metavar="plan.json", help="Score the sites of this plan.")] = None,
    test_from: Annotated[
        str | None,
        Option(metavar="DATE", help="The first day to test on. Default: the later half of the days."),
    ] = None,
    settings: GivenSettings,
    json: options.Json = False,
) -> None:
    """Score readers on later days. Given no sites, it plans on the earlier days alone."""
    from pipeline.report import errors_in_words as shown
    from pipeline.report.live import signs_for_people
    from pipeline.report.record import json_text
    from pipeline.report.terminal import print_table, print_text

    if sites is not None and plan:
        raise InputError(Finding("Both --sites and --plan are given", "Give one of them"))
    loaded = pipeline.load_corridor(corridor, **settings)
    chosen = pipeline.load_plan(plan).sites if plan else options.site_list(sites)
    result = pipeline.evaluate(loaded, chosen, test_from=test_from, progress=solver_progress)
    warn(result.warnings)
    if plan and result.tested_on == "later days":
        warn([_MAY_HAVE_SEEN_TEST_DAYS])
    if json:
        print(json_text(shown.evaluation_record(loaded.name, result)), end="")
    else:
        print_text(loaded.name, shown.evaluation_sentences(result))
        if result.live is not None and loaded.signs is not None:
            print_table(signs_for_people(result.live).head(_MOST_SECTIONS))
        print_table(shown.sections_for_people(result).head(_MOST_SECTIONS))
