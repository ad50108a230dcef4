"""When scheduled runs are due, and keeping them coming through outages of the server."""

from __future__ import annotations

import time
import zoneinfo
from collections.abc import Callable
from dataclasses import dataclass

from pipeline.errors import Finding, InputError, closest

RESTART_SECONDS = 15.0
_LONGEST_INTERVAL = 366 * 86_400  # a year, in seconds


@dataclass(frozen=True)
class Timetable:
    """Either a cron line or an interval. Prefect checks the cron line; the rest is checked here."""

    cron: str | None
    every: float | None  # seconds
    timezone: str

    def __post_init__(self) -> None:
        if (self.cron is None) == (self.every is None):
            remedy = 'For example --cron "0 3 * * 1" (Mondays at 03:00) or --every 3600'
            raise InputError(Finding("Give one of --cron and --every", remedy))
        if self.every is not None and not 1 <= self.every <= _LONGEST_INTERVAL:  # NaN fails this too
            raise InputError(Finding(f"--every {self.every:g} is out of range", "Give from 1 s to a year"))
        zones = zoneinfo.available_timezones()
        if self.timezone not in zones:
            meant = closest(self.timezone, zones, cutoff=0.5)
            remedy = f"Did you mean {meant!r}?" if meant else "Write it like America/Chicago"
            raise InputError(Finding(f"There is no time zone {self.timezone!r}", remedy))

    def __str__(self) -> str:
        return f"every {self.every:g} s" if self.cron is None else f'at "{self.cron}" ({self.timezone})'


def keep_serving(serve: Callable[[], None], log: Callable[[str], None]) -> None:
    """Call `serve` until it returns. Prefect's runner gives up when its server is away for long."""
    while True:
        try:
            return serve()
        except Exception as error:
            while isinstance(error, ExceptionGroup):
                error = error.exceptions[0]
            log(f"The schedule was interrupted: {error!r}. Trying again in {RESTART_SECONDS:g} s.")
        time.sleep(RESTART_SECONDS)
