"""Reading the corridors, and telling by content which of them need planning."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from time import sleep
from typing import Any

from pipeline.corridor import Inputs, read_inputs
from pipeline.corridor.settings import Settings, with_new_defaults
from pipeline.errors import InfeasibleError, InputError, ReaderplanError, listing
from pipeline.files.reading import ReadError
from pipeline.operations.history.outcome import Failure, Outcome, PlanRecord
from pipeline.planning.loading import settings_of
from pipeline.version import __version__

# The waits before each further reading: long enough for an upstream job to finish replacing a file.
RETRY_SECONDS = (1.0, 2.0, 5.0)


@dataclass(frozen=True)
class Job:
    """A corridor to plan. It holds the bytes of its inputs, so it can be sent to any machine."""

    path: str
    inputs: Inputs
    last: PlanRecord | None


@dataclass(frozen=True)
class _Attempt:
    """What one reading of a corridor's files found."""

    found: Job | Outcome
    reason_to_retry: str | None = None  # why another reading might find something else


def survey(
    last_plans: Mapping[str, PlanRecord | None], settings: Mapping[str, Any], log: Callable[[str], None]
) -> Iterator[Job | Outcome]:
    """Yield a Job for each corridor, or its Outcome where there is nothing to plan.

    `last_plans` holds each corridor's current plan, by path. Corridors with a fault that may pass are read
    again after the others, so that all share the same few waits.
    """
    unread = list(last_plans)
    for pause in RETRY_SECONDS:
        to_retry = []
        for path in unread:
            attempt = _read(path, last_plans[path], settings)
            if attempt.reason_to_retry:
                log(f"Reading {path} again in {pause:g} s. {attempt.reason_to_retry}")
                to_retry.append(path)
            else:
                yield attempt.found
        if not to_retry:
            return
        sleep(pause)
        unread = to_retry

    # Whatever the last reading finds stands.
    for path in unread:
        yield _read(path, last_plans[path], settings).found


def failed(path: str, last: PlanRecord | None, error: BaseException, inputs: Inputs | None = None) -> Outcome:
    """Return the outcome of a corridor that could not be planned. Its last good plan stays current."""
    if isinstance(error, InfeasibleError):
        message = f"No plan can meet the rules. {error}"
    elif isinstance(error, ReaderplanError):
        message = str(error)
    else:
        message = f"Unexpected {error!r}"
    exit_code = error.exit_code if isinstance(error, ReaderplanError) else ReaderplanError.exit_code
    failure = Failure(message, exit_code, inputs.hashes if inputs else {})
    return Outcome(path, _best_known_name(path, last, inputs), "failed", last, failure=failure)


def _best_known_name(path: str, last: PlanRecord | None, inputs: Inputs | None) -> str:
    """Return a corridor's name from its settings if they can be read, or else its last plan or its path."""
    if inputs:
        settings = _valid_settings(inputs)
        if settings:
            return settings.name or inputs.name
    if last:
        return last["corridor"]
    return Path(path).name


def _read(path: str, last: PlanRecord | None, settings: Mapping[str, Any]) -> _Attempt:
    """Read a corridor's files once, and compare them with those of its last plan."""
    try:
        inputs = read_inputs(Path(path), settings)
    except Exception as error:  # whatever it is, this corridor fails alone
        reason = str(error) if _may_pass(error, last) else None
        return _Attempt(failed(path, last, error), reason)

    job = Job(path, inputs, last)
    if last is None:
        return _Attempt(job)
    if _is_unchanged(inputs, last):
        return _Attempt(Outcome(path, last["corridor"], "unchanged", last))

    # Without its sites.csv or corridor.toml a corridor is still valid, but quite another problem.
    missing = sorted(last["inputs"].keys() - inputs.hashes.keys())
    if missing:
        return _Attempt(job, f"It no longer has {listing(missing)}.")
    return _Attempt(job)


def _may_pass(error: Exception, last: PlanRecord | None) -> bool:
    """Return whether an error in reading a corridor may be gone in a few seconds."""
    if isinstance(error, ReadError | OSError):
        return True
    # Files that could be found last time may be half-way through being replaced.
    return isinstance(error, InputError) and last is not None


def _is_unchanged(inputs: Inputs, last: PlanRecord) -> bool:
    """Return whether the files, the settings and readerplan's version are all those of the last plan."""
    if inputs.hashes != last["inputs"] or last["version"] != __version__:
        return False
    settings = _valid_settings(inputs)
    if settings is None:
        return False
    return settings.model_dump(mode="json") == with_new_defaults(last["settings"])


def _valid_settings(inputs: Inputs) -> Settings | None:
    """Return the corridor's settings, or None if anything is wrong with them. Planning will report what."""
    try:
        settings, faults = settings_of(inputs)
    except InputError:
        return None
    return None if faults else settings
