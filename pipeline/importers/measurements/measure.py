"""One pass over all the files of readings."""

from __future__ import annotations

import dataclasses
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pipeline.corridor.checks.screening import screen
from pipeline.errors import Finding, InputError, counted, listing
from pipeline.files import limits
from pipeline.files.units import METRES
from pipeline.importers.measurements import values
from pipeline.importers.measurements.batches import Batch, NotReadingsError, ReadingColumns, read_batches
from pipeline.importers.measurements.kept import parquet_file
from pipeline.importers.measurements.sorting import FEWER, Sorter
from pipeline.importers.measurements.sources import ReadingsFile
from pipeline.importers.request import Period, ReadProgress, Request

_REPEATS = "repeat a segment's interval, as when files overlap or clocks go back (the first is kept)"


@dataclass(frozen=True, eq=False)
class Measurements:
    # A row for each period and segment: readings, mean_s, std_s, and the means of the layout's other numbers.
    statistics: pd.DataFrame
    travel_times: bytes
    notes: list[str]


def first_instant(sources: Sequence[ReadingsFile], layout: ReadingColumns) -> pd.Timestamp | None:
    """The first reading's time, give or take its zone."""
    with closing(_batches(sources, layout, [], lambda *_: None)) as batches:
        for batch in batches:
            for row in batch.rows[:10]:
                with suppress(InputError):  # a fault is reported later, if the row is one of the road's
                    return pd.Timestamp(
                        values.stamps(batch.only(batch.rows == row))[0][0], unit="s", tz="UTC"
                    )
    return None


def measure(
    sources: Sequence[ReadingsFile],
    layout: ReadingColumns,
    segments: pd.DataFrame,
    request: Request,
    progress: ReadProgress,
    lengths: pd.DataFrame | None = None,
) -> Measurements:
    """`segments` has the columns segment, length_mi and zone (blank where unknown).

    `lengths` are as for Sorter.
    """
    tally = Sorter(segments, layout, request, lengths)
    for batch in _batches(sources, layout, tally.notes, progress):
        tally.add(batch)
    if empty := [period for period, store in tally.stores.items() if not len(store)]:
        raise _nothing_kept(tally, empty[0], sources[0], layout)
    tally.dropped[_REPEATS] = sum(store.settle() for store in tally.stores.values())

    statistics = pd.concat(
        store.statistics(len(segments)).assign(segment=tally.ids, period=period.name, **tally.means(period))
        for period, store in tally.stores.items()
    ).reset_index(drop=True)
    stores = {period.name: store for period, store in tally.stores.items()}
    file = parquet_file(stores, tally.ids, tally.zones[0], with_periods=bool(request.period))
    limits.enforce(len(file) / limits.MB, limits.READINGS_FILE.megabytes, "MB of readings", "", FEWER)

    hours = listing(f"{period.name} {period}" for period in request.period) or "all hours"
    days = "all days" if request.days == "all" else f"{request.days} (holidays are not set apart)"
    notes = [
        f"mean_s and std_s come from {counted(statistics['readings'].sum(), 'reading')}, {tally.dates()}: "
        f"{hours}, {days}. They give variation between intervals, not between vehicles.",
        *dict.fromkeys(tally.notes),
        *([f"Of {counted(tally.rows, 'row')} read, {tally.account()}."] if tally.dropped.total() else []),
    ]
    for store in stores.values():
        suspects = screen(
            store.segments(),
            store.instants(),
            store.times[0],
            segments["length_mi"].to_numpy() * METRES["mi"],
        )
        notes += [
            str(finding)
            for finding in suspects.findings(tally.ids, store.segments(), store.times[0], dropped=False)
        ]
    return Measurements(statistics, file, notes)


def with_imputed(measured: Measurements, source: str) -> Measurements:
    """With the share of each segment's data that the source filled in, and notes on it."""
    rows, notes = measured.statistics.assign(imputed_pct=100 - measured.statistics["observed"]), []
    if (known := rows.dropna(subset="imputed_pct")).empty:
        notes.append(
            f"The readings have no % Observed, so it is not known how much of them {source} imputed."
        )
    else:
        share = np.average(known["imputed_pct"], weights=known["readings"])
        mostly = known.loc[known["imputed_pct"] > 50, "segment"].unique()
        how = " (filled in: a confidence_score under 30)" * (source == "INRIX")
        notes.append(
            f"{source} imputed {share:.0f}% of the data used{how}; "
            "imputed_pct in segments.csv gives it by segment."
        )
        if len(mostly):
            notes.append(
                f"Over half imputed, so their variation is not their own: {counted(len(mostly), 'segment')} "
                f"({listing(mostly)}). --min-observed leaves such readings out."
            )
        elif share:
            notes.append("--min-observed leaves imputed readings out.")
    return dataclasses.replace(measured, statistics=rows, notes=measured.notes + notes)


def _batches(
    sources: Sequence[ReadingsFile], layout: ReadingColumns, notes: list[str], progress: ReadProgress
) -> Generator[Batch, None, None]:
    total, done, others = sum(source.size for source in sources), 0, []
    classes: dict[str, None] = {}
    for source in sources:
        try:
            for batch in read_batches(source, layout):
                if (vehicles := batch.columns.pop("vehicle_class", None)) is not None:
                    classes |= dict.fromkeys(filter(None, vehicles.unique().to_pylist()))
                if len(classes) > 1:
                    remedy = "Keep the rows of one; for this purpose, that of all vehicles"
                    raise source.error(
                        f"The readings mix several classes of vehicle: {listing(classes)}", remedy
                    )
                yield batch
                progress(done + batch.bytes_read, total)
                if batch.unended:
                    notes.append(
                        f"{Path(source.name).name} has no line end after its last row. Was it cut off?"
                    )
        except NotReadingsError:
            if source.named:
                raise
            others.append(Path(source.name).name)
        done += source.size
    if others:
        notes.append(f"Passed over, as they hold no readings: {listing(others)}.")


def _nothing_kept(tally: Sorter, period: Period, source: ReadingsFile, layout: ReadingColumns) -> InputError:
    if not tally.rows:
        return source.error("There are no readings", f"Give {layout.what}")
    which = f" in period {period.name} ({period})" if tally.request.period else ""
    account = tally.account() or "all are in other periods"
    message = f"No reading is left{which}. Of {counted(tally.rows, 'row')} read, {account}"
    return InputError(Finding(message, "Check --road, --direction, --period and --days against the files"))
