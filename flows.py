"""readerplan's Prefect flows: wiring only, one task a stage. `python flows.py CORRIDOR` plans a corridor.

They run on the server at PREFECT_API_URL or, without one, on Prefect's embedded server.
"""

import os

# Read when Prefect is imported. A value that the user has set stands.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
os.environ.setdefault(
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "180"
)  # the default 20 is often too few

import logging
import sys
from pathlib import Path
from typing import Any

import pandas as pd
from prefect import flow, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.utilities.annotations import quote

import pipeline
from pipeline import Corridor, Plan, ReaderplanError
from pipeline.report.markdown import artifact_key, plan_markdown

# Stages are quicker to redo than their DataFrames are to hash and store. For the same reason
# their arguments are passed in quote(), which keeps Prefect from walking through them.
stage = task(cache_policy=NO_CACHE, persist_result=False)


@stage
def load_corridor(path: str, settings: dict[str, Any]) -> Corridor:
    return pipeline.load_corridor(path, **settings)


@stage
def look_up_segments(corridor: Corridor) -> pd.DataFrame | None:
    return None if corridor.segments is None else pipeline.segment_statistics(corridor)


@stage
def compute_benefits(corridor: Corridor, statistics: pd.DataFrame | None) -> pd.DataFrame:
    return pipeline.link_benefits(corridor, statistics)


@stage
def choose_sites(corridor: Corridor, statistics: pd.DataFrame | None, benefits: pd.DataFrame) -> Plan:
    return pipeline.plan(corridor, statistics, benefits)


@stage
def publish_plan(plan: Plan, out: str | None, report: bool) -> None:
    if out is not None:
        pipeline.write_plan(plan, Path(out), report)
    create_markdown_artifact(plan_markdown(plan), key=artifact_key("plan", plan.corridor.name))


@flow(name="readerplan-plan", persist_result=False)
def plan_corridor(
    corridor: str | Path,
    out: str | Path | None = None,
    report: bool = True,
    settings: dict[str, Any] | None = None,
) -> Plan:
    """Plan a corridor and publish the plan as an artifact; with `out`, write its files there too."""
    loaded = load_corridor(str(corridor), settings or {})
    statistics = look_up_segments(quote(loaded))
    benefits = compute_benefits(quote(loaded), quote(statistics))
    plan = choose_sites(quote(loaded), quote(statistics), quote(benefits))
    publish_plan(quote(plan), None if out is None else str(out), report)
    return plan


def _without_traceback(record: logging.LogRecord) -> bool:
    """Our errors are messages to the user: where in the code they arose is only noise."""
    if record.exc_info and isinstance(record.exc_info[1], ReaderplanError):
        record.exc_info = None
    return True


for _logger in ("prefect.flow_runs", "prefect.task_runs"):
    logging.getLogger(_logger).addFilter(_without_traceback)

if __name__ == "__main__":
    from pipeline.cli import main

    main(["plan", *sys.argv[1:], "--flow"])
