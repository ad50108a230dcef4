"""readerplan reoptimize, schedule and history: keeping plans up to date."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any, NoReturn

from typer import Argument, Option

from pipeline.cli import options
from pipeline.cli.console import stderr, warn
from pipeline.cli.prefect import exit_on_sigterm, load_flows
from pipeline.cli.setting_flags import GivenSettings, given_settings, with_setting_flags
from pipeline.errors import Finding, InputError, ReaderplanError, missing_extra
from pipeline.operations.history.database import locked
from pipeline.operations.history.outcome import Outcome, outcome_record, run_record
from pipeline.operations.history.store import corridor_path, open_history

Corridors = Annotated[
    list[Path], Argument(metavar="CORRIDOR...", help="Corridors' folders or workbooks.", show_default=False)
]
HistoryFolder = Annotated[Path, Option("--history", metavar="DIR", help="Where runs are recorded.")]
MinGain = Annotated[
    float | None,
    Option(metavar="SHARE", help="Change a plan only for one better by this share. Default 0.01."),
]
MinConfidence = Annotated[
    float | None,
    Option(metavar="SHARE", help="Change a plan only for a gain beyond the noise between days. Try 0.95."),
]
MaxMoves = Annotated[int | None, Option(metavar="N", help="Drop at most this many of the last plan's sites.")]
Dask = Annotated[str | None, Option(metavar="ADDRESS", help="Plan on the Dask cluster with this scheduler.")]

_SETTINGS_OF_ALL_CORRIDORS = ["tables", "traffic", "time_limit"]


@with_setting_flags(only=_SETTINGS_OF_ALL_CORRIDORS)
def reoptimize(
    corridors: Corridors,
    *,
    history: HistoryFolder,
    min_gain: MinGain = None,
    max_moves: MaxMoves = None,
    min_confidence: MinConfidence = None,
    settings: GivenSettings,
    dask: Dask = None,
    json: options.Json = False,
) -> None:
    """Plan again the corridors whose inputs changed, and record what that changes."""
    from pipeline.operations.history.reoptimization import CorridorsFailedError

    settings |= given_settings(
        {"min_gain": min_gain, "max_moves": max_moves, "min_confidence": min_confidence}
    )
    parameters = _flow_parameters(corridors, history, settings, dask)
    try:
        outcomes = load_flows().reoptimize(**parameters)
    except CorridorsFailedError as error:
        _print_outcomes(error.outcomes, json)
        raise
    _print_outcomes(outcomes, json)


@with_setting_flags(only=_SETTINGS_OF_ALL_CORRIDORS)
def schedule(
    corridors: Corridors,
    *,
    history: HistoryFolder,
    cron: Annotated[str | None, Option(metavar="LINE", help='Like "0 3 * * 1": Mondays at 03:00.')] = None,
    every: Annotated[float | None, Option(metavar="SECONDS", help="An interval, in place of --cron.")] = None,
    timezone: Annotated[str, Option(metavar="ZONE", help="Like America/Chicago.")] = "UTC",
    port: Annotated[
        int | None,
        Option(metavar="N", min=0, max=65535, help="For the server it starts. Default: 4200, if free."),
    ] = None,
    min_gain: MinGain = None,
    max_moves: MaxMoves = None,
    min_confidence: MinConfidence = None,
    settings: GivenSettings,
    dask: Dask = None,
) -> None:
    """Run reoptimize on a schedule, until stopped. Without PREFECT_API_URL it starts a Prefect server."""
    from pipeline.operations.history.wording import key_of
    from pipeline.operations.hosting.schedule import Timetable, keep_serving
    from pipeline.operations.hosting.server import LocalServer

    timetable = Timetable(cron, every, timezone)
    settings |= given_settings(
        {"min_gain": min_gain, "max_moves": max_moves, "min_confidence": min_confidence}
    )
    parameters = _flow_parameters(corridors, history, settings, dask)
    warn(f"There is no corridor at {path} yet." for path in corridors if not path.exists())

    flows = load_flows()
    name = key_of("history", str(history.resolve()))
    prefect_schedule = flows.schedule_of(timetable)
    shared_url = flows.server_url()
    home = flows.deployments.prefect_home() / "readerplan" / name
    own_server = LocalServer(home, port, log=_warn, settings=flows.deployments.own_server_settings(home))

    def serve() -> None:
        exit_on_sigterm(0)  # again, since Prefect's runner leaves its own handler behind
        url = shared_url or own_server.api_url
        flows.serve(url, name, prefect_schedule, parameters, pause=bool(shared_url))

    def refuse() -> NoReturn:
        raise ReaderplanError(f"Another schedule is running on {history}. Stop it, or use another history.")

    with suppress(KeyboardInterrupt), locked(history / "schedule.lock", refuse), ExitStack() as stack:
        if not shared_url:
            stack.callback(own_server.stop)
            stderr.print("Starting a Prefect server...")
            own_server.start()
        where = shared_url or f"{own_server.address} (PREFECT_API_URL={own_server.api_url})"
        print(f"Prefect server: {where}\nRe-optimizing {timetable}. Ctrl-C stops.", flush=True)
        keep_serving(serve, _warn)


def history(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder given to --history.")],
    last: Annotated[int | None, Option(metavar="N", min=1, help="Only the last N runs.")] = None,
    current: Annotated[bool, Option("--current", help="Each corridor's current plan, not the runs.")] = False,
    json: options.Json = False,
) -> None:
    """List past runs and what changed."""
    from pipeline.operations.history.wording import outcome_lines, run_lines
    from pipeline.report.record import json_text

    if current and last:
        raise InputError(Finding("Both --current and --last are given", "Give one of them"))
    with open_history(folder) as stored:
        outcomes = stored.current() if current else []
        runs = [] if current else stored.runs(last)
    if json:
        records = [outcome_record(outcome, always_plan=True) for outcome in outcomes]
        records += [run_record(run) for run in runs]
        print(json_text(records), end="")
    else:
        lines = [*outcome_lines(outcomes), *run_lines(runs)]
        print("\n".join(lines) or "No runs yet.")


def _flow_parameters(
    corridors: Iterable[Path], history: Path, settings: GivenSettings, dask: str | None
) -> dict[str, Any]:
    """Return the parameters of the flow `reoptimize`, with absolute paths.

    Bad flags and a bad history are refused here, before any time is spent on starting Prefect.
    """
    from pipeline.corridor.settings import resolve

    if "tables" in settings:
        settings = settings | {"tables": [str(Path(folder).absolute()) for folder in settings["tables"]]}
    _, faults = resolve({}, settings)
    if faults:
        raise InputError(*faults)
    if dask and not find_spec("prefect_dask"):
        raise missing_extra("--dask", "dask")
    with open_history(history, create=True):
        paths = [corridor_path(corridor) for corridor in corridors]
    return {"corridors": paths, "history": str(history.absolute()), "settings": settings, "dask": dask}


def _warn(message: str) -> None:
    warn([message])


def _print_outcomes(outcomes: list[Outcome], json: bool) -> None:
    from pipeline.operations.history.wording import outcome_lines
    from pipeline.report.record import json_text

    for outcome in outcomes:
        if outcome.plan and outcome.planned:
            warn(f"{outcome.name}: {warning}" for warning in outcome.plan["warnings"])
    if json:
        print(json_text([outcome_record(outcome) for outcome in outcomes]), end="")
    else:
        print("\n".join(outcome_lines(outcomes)))
