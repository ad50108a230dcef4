"""Prefect deployments: finding the server, and serving a flow on a schedule. Import it through flows.py."""

from __future__ import annotations

import asyncio
import os
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect import Flow, get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Cron, Interval, Schedule
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings
from prefect.types.entrypoint import EntrypointType

from pipeline.errors import Finding, InputError, ReaderplanError
from pipeline.operations.hosting.schedule import Timetable
from pipeline.version import __version__


def server_url() -> str | None:
    """The server that the environment or the user's Prefect profile names, if any. It must answer."""
    if url := get_current_settings().api.url:
        try:
            with get_client(sync_client=True) as client:
                client.hello()
        except Exception as error:
            raise ReaderplanError(
                f"Cannot use the Prefect server at {url}: {error.__cause__ or error}. "
                "Start it, or correct or unset PREFECT_API_URL."
            ) from error
    return url


def schedule_of(timetable: Timetable) -> Schedule:
    if timetable.cron is None:
        return Interval(timetable.every or 0, timezone=timetable.timezone)
    try:
        return Cron(timetable.cron, timezone=timetable.timezone)
    except ValueError:
        remedy = 'Give minute, hour, day, month and weekday, like "0 3 * * 1"'
        raise InputError(Finding(f"--cron {timetable.cron!r} cannot be read", remedy)) from None


def serve(
    flow: Flow, url: str, name: str, schedule: Schedule, parameters: dict[str, Any], pause: bool
) -> None:
    """Run `flow` on the schedule until stopped; then, with `pause`, pause its deployment.

    One run at a time is the runner's limit and the history's lock. A deployment's own concurrency
    limit would stay taken after a crash.
    """
    os.environ["PREFECT_API_URL"] = url  # for each run's own process
    with temporary_settings({PREFECT_API_URL: url}):
        runner = Runner(name, limit=1, pause_on_shutdown=False)
        deployment: Any = runner.add_flow(
            flow,
            name,
            schedule=schedule,
            parameters=parameters,
            version=__version__,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        drop_overdue(deployment, lambda run: run.parameters != parameters)
        try:
            asyncio.run(runner.start())
        except Exception:
            if not runner.stopping:
                raise
        finally:
            if pause:
                with suppress(Exception), get_client(sync_client=True) as client:
                    client.pause_deployment(deployment)


def drop_overdue(deployment: UUID | str, which: Callable[[FlowRun], bool]) -> None:
    overdue = {
        "deployment_id": {"any_": [deployment]},
        "state": {"type": {"any_": ["SCHEDULED"]}},
        "expected_start_time": {"before_": datetime.now(UTC)},
    }
    with get_client(sync_client=True) as client:
        for run in client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(overdue)):
            if run.auto_scheduled and which(run):
                with suppress(ObjectNotFound):
                    client.delete_flow_run(run.id)


def prefect_home() -> Path:
    return get_current_settings().home
