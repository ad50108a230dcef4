"""Prefect deployments: finding the server, and serving a flow on a schedule. Import it through flows.py."""

from __future__ import annotations

import asyncio
import os
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import wraps
from pathlib import Path
from typing import Any
from unittest import mock
from uuid import UUID

from prefect import Flow, get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Cron, Interval, Schedule
from prefect.settings import PREFECT_API_URL, Settings, get_current_settings, temporary_settings
from prefect.types.entrypoint import EntrypointType

from pipeline.errors import Finding, InputError, ReaderplanError
from pipeline.operations.hosting.schedule import Timetable
from pipeline.operations.hosting.server import NO_CLEARING, VACUUM
from pipeline.operations.hosting.watchdog import end_with_us
from pipeline.version import __version__


def server_url() -> str | None:
    """Return the address of the server that the environment or the user's Prefect profile names, if any.

    Raise ReaderplanError if it does not answer, or if there is none and the embedded one is forbidden.
    """
    url = get_current_settings().api.url
    if url:
        try:
            with get_client(sync_client=True) as client:
                client.hello()
        except Exception as error:
            raise ReaderplanError(
                f"Cannot use the Prefect server at {url}: {error.__cause__ or error}. "
                "Start it, or correct or unset PREFECT_API_URL."
            ) from error
    elif not get_current_settings().server.ephemeral.enabled:
        raise ReaderplanError(
            "Prefect's settings name no server and forbid its embedded one. Set PREFECT_API_URL, or "
            "PREFECT_SERVER_EPHEMERAL_ENABLED=true."
        )
    return url


def schedule_of(timetable: Timetable) -> Schedule:
    """Return the timetable as a Prefect schedule. Raise InputError if its cron line cannot be read."""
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
        # Runs that were missed under an earlier command line would plan what is no longer asked for.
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
    """Delete those of the schedule's overdue runs that `which` picks. Runs started by hand stay."""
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


def own_server_settings(home: Path) -> dict[str, str]:
    """Return the environment variables for a server that we start in `home`.

    They have it clear out old runs, but only from the database that is made there. Prefect takes a
    database's name from the environment, prefect.toml, pyproject.toml, .env or a profile, so it is asked
    what it resolves. Whatever the user has set for the clearing itself stands.
    """
    with mock.patch.dict(os.environ, PREFECT_HOME=str(home)):
        server = Settings().server
    if "enabled" in server.services.db_vacuum.model_fields_set:
        return {}
    url = server.database.connection_url.get_secret_value() if server.database.connection_url else ""
    if url != f"sqlite+aiosqlite:///{home.expanduser()}/prefect.db":
        return NO_CLEARING
    return {VACUUM: "events,flow_runs", "PREFECT_SERVER_DATABASE_CONNECTION_URL": url}


def prepare_embedded_server() -> None:
    """Allow Prefect's embedded server unless the user has said no, and see that it ends with us."""
    ephemeral = get_current_settings().server.ephemeral
    if "enabled" not in ephemeral.model_fields_set:  # only Prefect's own default profile allows it
        ephemeral.enabled = True
    if not get_current_settings().api.url:
        _tie_embedded_server_to_us()


def _tie_embedded_server_to_us() -> None:
    """Make the embedded server end with this process, even after kill -9.

    Prefect has no hook for this, so the private method that starts the server is wrapped, if it exists.
    """
    from prefect.server.api.server import SubprocessASGIServer

    start = getattr(SubprocessASGIServer, "_run_uvicorn_command", None)
    is_already_tied = hasattr(start, "__wrapped__")
    if start is None or is_already_tied:
        return

    @wraps(start)
    def start_tied(server: SubprocessASGIServer) -> Any:
        return end_with_us(start(server))

    SubprocessASGIServer._run_uvicorn_command = start_tied  # type: ignore[method-assign, assignment]
