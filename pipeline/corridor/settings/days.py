"""The settings under [days]. Exhibits and examples are the Highway Capacity Manual's, 7th edition."""

from __future__ import annotations

from functools import partial
from typing import Annotated

from pydantic import AfterValidator, Field, PlainValidator

from pipeline.corridor.settings.value_types import Amount, Count, SettingsTable, Share, one_of

MONTHS = tuple(
    "january february march april may june july august september october november december".split()  # noqa: SIM905
)
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday")

Ratio = Annotated[Amount, Field(gt=0, le=10)]
Minutes = Annotated[Amount, Field(gt=0, le=1440)]
Reduction = Annotated[Share, Field(ge=0.1)]


def _some(shares: tuple[float, ...]) -> tuple[float, ...]:
    if not any(shares):
        raise ValueError("All are 0: For no incidents, set crash_rate = 0")
    return shares


class Weather(SettingsTable):
    share: Share | Annotated[tuple[Share, ...], Field(min_length=12, max_length=12)]  # of the time, by month
    minutes: Minutes
    capacity: Reduction
    speed: Reduction

    def share_in(self, month: int) -> float:
        return self.share[month] if isinstance(self.share, tuple) else self.share


def _weather(seasons: tuple[float, ...], minutes: float, capacity: float, speed: float) -> Weather:
    months = tuple(seasons[month // 3 % 4] for month in range(1, 13))  # winter first
    return Weather(share=months, minutes=minutes, capacity=capacity, speed=speed)


# Shares and durations are of chapter 25's example 7. Factors are of exhibits 11-20 and 11-21, at 60 mph;
# traffic/queues/weather.py takes them to the road's own speed. Stored plans and history hold this table in
# full, and are known to have the default by being equal to it. So its figures must never change.
_WEATHER = {
    "medium_rain": _weather((0.008, 0.0101, 0.0071, 0.0086), 40.2, 0.93, 0.95),
    "heavy_rain": _weather((0.0047, 0.0081, 0.0133, 0.0068), 33.7, 0.88, 0.93),
    "light_snow": _weather((0.0091, 0, 0, 0), 93.1, 0.96, 0.92),
    "light_medium_snow": _weather((0.0029, 0, 0, 0), 33.4, 0.94, 0.90),
    "medium_heavy_snow": _weather((0.0004, 0, 0, 0), 21.7, 0.91, 0.88),
    "low_visibility": _weather((0.0097, 0.0012, 0.0016, 0.0034), 76.2, 0.90, 0.95),
    "minimal_visibility": _weather((0.0044, 0.001, 0, 0.0003), 145.0, 0.90, 0.94),
}
_BY_MONTH = (1.0, 1.03, 1.12, 1.19, 1.18, 1.24, 1.38, 1.26, 1.29, 1.21, 1.21, 1.19)  # exhibit 11-18


class Days(SettingsTable):
    """docs/traffic.md says what each setting means."""

    count: Annotated[Count, Field(ge=4, le=100_000)] = 240
    seed: Count | None = None
    month_factors: Annotated[tuple[Ratio, ...], Field(min_length=12, max_length=12)] = _BY_MONTH
    weekday_factors: Annotated[tuple[Ratio, ...], Field(min_length=5, max_length=5)] = (
        1.0,
        1.0,
        1.02,
        1.05,
        1.17,
    )
    counted_month: Annotated[str, PlainValidator(partial(one_of, "month", MONTHS))] | None = None
    counted_weekday: Annotated[str, PlainValidator(partial(one_of, "weekday", WEEKDAYS))] | None = None
    profile: Annotated[tuple[Ratio, ...], Field(min_length=1, max_length=96)] = (
        *(0.8, 0.9),
        *(0.96, 1.0, 1.06, 0.98),  # the hour itself, with the manual's peak-hour factor of 0.94
        *(0.9, 0.8),
    )
    crash_rate: Annotated[Amount, Field(le=10_000)] = 150.0  # example 7
    incidents_per_crash: Annotated[Amount, Field(le=100)] = 4.9
    incident_shares: Annotated[tuple[Amount, Amount, Amount, Amount], AfterValidator(_some)] = (
        *(0.754, 0.196, 0.031, 0.019),  # exhibit 11-22
    )
    incident_minutes: tuple[Minutes, Minutes, Minutes, Minutes] = (34.0, 34.6, 53.6, 67.9)
    weather: dict[str, Weather] = _WEATHER

    @property
    def has_default_weather(self) -> bool:
        """Whether the weather is the manual's, also where saved settings spell it out."""
        return self.weather == _WEATHER
