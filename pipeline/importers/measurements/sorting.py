"""Keeping the readings of the road and the periods, and accounting for all the others."""

from __future__ import annotations

from collections import Counter

import numpy as np
import pandas as pd

from pipeline.corridor.identity import ALL_DAY
from pipeline.files import limits
from pipeline.importers.measurements import clock, values
from pipeline.importers.measurements.batches import MEASURES, Batch, ReadingColumns
from pipeline.importers.measurements.kept import Store
from pipeline.importers.request import Period, Request

FEWER = "Narrow --period or --days, or give fewer files"
_SHORTEST_S, _LONGEST_S = 0.001, 86_400


class Sorter:
    def __init__(self, segments: pd.DataFrame, layout: ReadingColumns, request: Request) -> None:
        self.request, self.ids = request, pd.Index(segments["segment"])
        self.stores = {period: Store() for period in request.period or [Period(ALL_DAY)]}
        self.rows, self.dropped, self.notes = 0, Counter[str](), list[str]()
        self._miles, self._days = segments["length_mi"].to_numpy(), list[int]()
        self._zone_of, zones = pd.factorize(segments["zone"].fillna(request.timezone or ""))
        self.zones: list[str | None] = [zone or None for zone in zones]
        self._others = [name for name in layout.headers if name not in ("stamp", "segment", *MEASURES)]
        # Of each other number, in each period: every segment's sum, and its count.
        self._sums = {
            (period, name): np.zeros((2, len(self.ids))) for period in self.stores for name in self._others
        }

    def add(self, batch: Batch) -> None:
        self.rows += len(batch.rows)
        segments = values.segment_positions(batch, self.ids)
        ours = segments >= 0
        self.dropped["are not of this road"] += int((~ours).sum())
        if not ours.any():
            return
        batch, segments = batch.only(ours), segments[ours]
        times = self._travel_times(batch, segments)
        instants, local = self._times(batch, segments)
        others = {name: values.numbers(batch, name) for name in self._others if name in batch.columns}
        periods = {period: clock.within(local, period, self.request.days) for period in self.stores}

        tests = {
            "fall in the hour that clocks skip in spring": instants != clock.NEVER,
            "lie outside the hours and days asked for": np.any(list(periods.values()), axis=0),
            "have no usable speed or travel time": (times >= _SHORTEST_S) & (times <= _LONGEST_S),
        }
        if (least := self.request.min_observed) and "observed" in others:
            tests[f"are under {least:g}% observed"] = others["observed"] >= least
        kept = np.ones(len(times), dtype=bool)
        for reason, passed in tests.items():
            self.dropped[reason] += int((kept & ~passed).sum())
            kept &= passed
        if kept.any():
            self._days += [local[kept].min(), local[kept].max()]
        for period, inside in periods.items():
            rows = kept & inside
            self.stores[period].add(segments[rows], instants[rows], times[rows])
            for name, numbers in others.items():
                known = rows & np.isfinite(numbers)
                for total, weights in zip(self._sums[period, name], (numbers[known], None), strict=True):
                    total += np.bincount(segments[known], weights, len(self.ids))
        count = sum(map(len, self.stores.values()))
        limits.enforce(count, limits.READINGS_FILE.rows, "readings kept", batch.source.name, FEWER)

    def means(self, period: Period) -> dict[str, np.ndarray]:
        with np.errstate(invalid="ignore"):
            return {name: np.divide(*self._sums[period, name]) for name in self._others}

    def dates(self) -> str:
        return " to ".join(f"{pd.Timestamp(pick(self._days), unit='s'):%Y-%m-%d}" for pick in (min, max))

    def account(self) -> str:
        return "; ".join(f"{count:,} {reason}" for reason, count in self.dropped.items() if count)

    def _travel_times(self, batch: Batch, segments: np.ndarray) -> np.ndarray:
        if "seconds" in batch.columns:
            return values.numbers(batch, "seconds")
        with np.errstate(divide="ignore", over="ignore"):
            if "minutes" in batch.columns:
                return values.numbers(batch, "minutes") * 60
            self.notes.append("A travel time is the segment's length over its speed, taken to be in mph.")
            return np.asarray(self._miles[segments] / values.numbers(batch, "mph") * 3600)

    def _times(self, batch: Batch, segments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each reading's instant, and the time on its segment's own clock."""
        stamps, are_utc = values.stamps(batch)
        if "/" in str(batch.columns["stamp"][0])[:3]:
            self.notes.append("Dates are read as month/day/year.")
        if self.zones == [None]:
            if are_utc and (self.request.period or self.request.days != "all"):
                remedy = "Give the road's, like --timezone America/Chicago"
                raise batch.source.error("The stamps name a time zone, but the inventory does not", remedy)
            return stamps, stamps
        zones = " and ".join(map(str, self.zones))
        if are_utc:
            self.notes.append(f"The stamps name their time zone. Hours and days are those of {zones}.")
        elif self.request.timezone:
            self.notes.append(
                f"The stamps are read as {self.request.timezone}. Hours and days are those of {zones}."
            )
            stamps, are_utc = clock.to_instants(stamps, self.request.timezone), True
        else:
            self.notes.append(
                f"The stamps name no time zone, and are read as local time in {zones} (--timezone)."
            )
        converted = np.empty_like(stamps)
        for position, zone in enumerate(self.zones):
            rows = self._zone_of[segments] == position
            converted[rows] = (clock.to_clock if are_utc else clock.to_instants)(stamps[rows], str(zone))
        return (stamps, converted) if are_utc else (converted, stamps)
