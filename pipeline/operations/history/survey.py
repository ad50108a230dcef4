"""Reading the corridors, and telling by content which of them need planning."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from time import sleep
from typing import Any

from pipeline.corridor import Inputs, read_inputs
from pipeline.corridor.settings import Settings, read_toml, resolve, with_new_defaults
from pipeline.errors import InfeasibleError, InputError, ReaderplanError, listing
from pipeline.files.reading import ReadError
from pipeline.operations.history.outcome import Failure, Outcome, PlanRecord
from pipeline.version import __version__

RETRY_SECONDS = (1.0, 2.0, 5.0)


@dataclass(frozen=True)
class Job:
    """A corridor to plan. It holds the bytes of its inputs, so it can be sent to any machine."""

    path: str
    inputs: Inputs
    last: PlanRecord | None


def survey(
    plans: Mapping[str, PlanRecord | None], settings: Mapping[str, Any], log: Callable[[str], None]
) -> Iterator[Job | Outcome]:
    """For each corridor (path: current plan), a Job, or the Outcome where there is nothing to plan.

    Those with a fault that may pass are read again after the others, so all share the same few waits.
    """
    waiting = list(plans)
    for pause in (*RETRY_SECONDS, None):
        paths, waiting = waiting, []
        for path in paths:
            found, doubt = _look_at(path, plans[path], settings)
            if doubt and pause is not None:
                log(f"Reading {path} again in {pause:g} s. {doubt}")
                waiting.append(path)
            else:
                yield found
        if waiting and pause is not None:
            sleep(pause)


def failed(path: str, last: PlanRecord | None, error: BaseException, inputs: Inputs | None = None) -> Outcome:
    """The outcome of a corridor that could not be planned: its last good plan stays current."""
    if isinstance(error, ReaderplanError):
        heading = "No plan can meet the rules. " * isinstance(error, InfeasibleError)
        message, exit_code = f"{heading}{error}", error.exit_code
    else:
        message, exit_code = f"Unexpected {error!r}", 1
    name = last["corridor"] if last else Path(path).name
    if inputs and (settings := _settings(inputs)):
        name = settings.name or inputs.name
    failure = Failure(message, exit_code, inputs.hashes if inputs else {})
    return Outcome(path, name, "failed", last, failure=failure)


def _look_at(path: str, last: PlanRecord | None, settings: Mapping[str, Any]) -> tuple[Job | Outcome, str]:
    """What one reading finds, and any reason to think that another would find something else."""
    try:
        inputs = read_inputs(Path(path), settings)
    except Exception as error:  # whatever it is, this corridor fails alone
        # Files that could be found last time may be half-way through being replaced.
        passing = isinstance(error, ReadError | OSError) or (isinstance(error, InputError) and last)
        return failed(path, last, error), str(error) if passing else ""
    if last is None:
        return Job(path, inputs, last), ""
    if _is_unchanged(inputs, last):
        return Outcome(path, last["corridor"], "unchanged", last), ""
    # Without its sites.csv or corridor.toml a corridor is still valid, but quite another problem.
    gone = sorted(last["inputs"].keys() - inputs.hashes.keys())
    return Job(path, inputs, last), f"It no longer has {listing(gone)}." if gone else ""


def _is_unchanged(inputs: Inputs, last: PlanRecord) -> bool:
    if inputs.hashes != last["inputs"] or last["version"] != __version__:
        return False
    settings = _settings(inputs)
    return settings is not None and settings.model_dump(mode="json") == with_new_defaults(last["settings"])


def _settings(inputs: Inputs) -> Settings | None:
    """None if anything is wrong with them, which planning will then report."""
    try:
        settings, faults = resolve(read_toml(inputs.files.get("settings"))[0], inputs.overrides)
    except InputError:
        return None
    return None if faults else settings
