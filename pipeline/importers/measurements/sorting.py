"""Keeping the readings of the road and the periods, and accounting for all the others."""

from __future__ import annotations

from collections import Counter, defaultdict

import numpy as np
import pandas as pd

from pipeline.corridor.segment_ids import ALL_DAY
from pipeline.files import limits
from pipeline.importers.measurements import clock, values
from pipeline.importers.measurements.batches import Batch, ReadingColumns
from pipeline.importers.measurements.kept import Store
from pipeline.importers.request import Period, Request

FEWER = "Narrow --period or --days, or give fewer files"
_REAL_TIME = 30  # INRIX's confidence_score. Under it, a speed is partly or wholly filled in from history.
_SHORTEST_S, _LONGEST_S = 0.001, 86_400


class Sorter:
    def __init__(
        self,
        segments: pd.DataFrame,
        layout: ReadingColumns,
        request: Request,
        lengths: pd.DataFrame | None = None,
    ) -> None:
        """`lengths` has the miles that the source's travel times are over: by segment, and since when."""
        self.request, self.ids = request, pd.Index(segments["segment"])
        self.stores = {period: Store() for period in request.period or [Period(ALL_DAY)]}
        self.rows, self.dropped, self.notes = 0, Counter[str](), list[str]()
        self._miles, self._days = segments["length_mi"].to_numpy(), list[int]()
        self._zone_of, zones = pd.factorize(segments["zone"].fillna(request.timezone or ""))
        self.zones: list[str | None] = [zone or None for zone in zones]
        self._others = [name for name in layout.headers if name == "observed"]
        self._lengths = _other_lengths(segments, lengths)
        # For each file: the instants in it, and in each period every segment's vehicles and their count.
        self._instants: dict[str, np.ndarray] = {}
        self._vehicles: dict[tuple[Period, str], np.ndarray] = defaultdict(
            lambda: np.zeros((2, len(self.ids)))
        )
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
        instants, local = self._times(batch, segments)
        times, file = self._travel_times(batch, segments, instants), batch.source.name
        others = {
            name: values.numbers(batch, name) for name in ("observed", "vehicles") if name in batch.columns
        }
        if "confidence" in batch.columns:
            others["observed"] = 100.0 * (values.numbers(batch, "confidence") >= _REAL_TIME)
        if "vehicles" in others:
            self._instants[file] = np.union1d(
                self._instants.get(file, instants[:0]), instants[instants != clock.NEVER]
            )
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
                sums = self._vehicles[period, file] if name == "vehicles" else self._sums[period, name]
                for total, weights in zip(sums, (numbers[known], None), strict=True):
                    total += np.bincount(segments[known], weights, len(self.ids))
        count = sum(map(len, self.stores.values()))
        limits.enforce(count, limits.READINGS_FILE.rows, "readings kept", batch.source.name, FEWER)

    def means(self, period: Period) -> dict[str, np.ndarray]:
        with np.errstate(invalid="ignore"):
            means = {name: np.divide(*self._sums[period, name]) for name in self._others}
            return means | ({"demand_vph": self._hourly(period)} if self._instants else {})

    def _hourly(self, period: Period) -> np.ndarray:
        """A count is over its file's own interval, which all of the file's stamps tell."""
        total = np.zeros((2, len(self.ids)))
        everywhere = np.unique(np.concatenate(list(self._instants.values())))
        for file, instants in self._instants.items():
            interval = np.gcd.reduce(np.diff(instants if len(instants) > 1 else everywhere))
            if 0 < interval <= 3600:
                total += self._vehicles[period, file] * [[3600 / interval], [1]]
            else:
                self.notes.append(
                    "Where stamps are over an hour apart, the counts' interval cannot be told, "
                    "and they are not used."
                )
        return np.asarray(total[0] / total[1])

    def dates(self) -> str:
        return " to ".join(f"{pd.Timestamp(pick(self._days), unit='s'):%Y-%m-%d}" for pick in (min, max))

    def account(self) -> str:
        return "; ".join(f"{count:,} {reason}" for reason, count in self.dropped.items() if count)

    def _travel_times(self, batch: Batch, segments: np.ndarray, instants: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore", over="ignore"):
            if "mph" in batch.columns:
                self.notes.append("A travel time is the segment's length over its speed, taken to be in mph.")
                return np.asarray(self._miles[segments] / values.numbers(batch, "mph") * 3600)
            times = (
                values.numbers(batch, "seconds") * 1
                if "seconds" in batch.columns
                else values.numbers(batch, "minutes") * 60
            )
        for segment, (since, miles) in self._lengths.items():
            rows = np.flatnonzero(segments == segment)
            in_force = miles[(since.searchsorted(instants[rows], side="right") - 1).clip(0)]
            times[rows] *= self._miles[segment] / in_force
            if (in_force != self._miles[segment]).any():
                self.notes.append(
                    "Where a segment had another length at the time of a reading, "
                    "the reading is scaled to the length used."
                )
        return np.asarray(times)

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


def _other_lengths(
    segments: pd.DataFrame, lengths: pd.DataFrame | None
) -> dict[int, tuple[np.ndarray, np.ndarray]]:
    """For the segments that were ever of another length than the one used: since when each held, and it."""
    if lengths is None:
        return {}
    rows = segments[["segment", "length_mi"]].assign(position=range(len(segments))).merge(lengths)
    rows["since"] = (rows["since"] - pd.Timestamp(0, tz="UTC")).dt.total_seconds().fillna(0)
    rows = rows[(rows["miles"] != rows["length_mi"]).groupby(rows["position"]).transform("any")].sort_values(
        "since"
    )
    return {
        position: (each["since"].to_numpy(), each["miles"].to_numpy())
        for position, each in rows.groupby("position")
    }
