"""Demand, lanes and free-flow speed, from what an inventory holds in their place."""

from __future__ import annotations

import pandas as pd

from pipeline.corridor.inventory.agency_headers import settle
from pipeline.corridor.settings import Settings
from pipeline.errors import Findings, InputError
from pipeline.files.reading import Sheet
from pipeline.files.units import MPH

K_FACTOR, D_FACTOR = 0.09, 0.55
OVER_THE_LIMIT_MPH = 5  # the Highway Capacity Manual's free-flow speed, where only the limit is known
_HIGHEST_LIMIT_MPH = 85


def as_share(factor: pd.Series) -> pd.Series:
    """9 and 9% are 0.09."""
    return factor.mask(factor > 1, factor / 100)


def peak_hour(sheet: Sheet, rows: pd.DataFrame, settings: Settings, found: Findings) -> pd.Series:
    """AADT x K x D, where AADT counts both directions. One for a single direction takes K and twice D."""
    daily = rows["aadt"].fillna(2 * rows["directional_aadt"]).where(rows["demand_vph"].isna())
    k, d = (
        as_share(rows[name]).fillna(getattr(settings, name) or float("nan"))
        for name in ("k_factor", "d_factor")
    )
    d = d.mask(d.isna() & rows["aadt"].isna(), 0.5)
    for name, given, usual in (("k_factor", k, K_FACTOR), ("d_factor", d, D_FACTOR)):
        if (lacking := given.isna() & daily.notna()).any():
            remedy = f"Add the column, or set {name} in corridor.toml"
            found.warnings.append(
                sheet.finding(f"There is no {name}, so {usual} is assumed", remedy, lacking.idxmax())
            )
    message = "Over half of a day's traffic in one hour"
    if faults := sheet.findings(k > 0.5, "k_factor", message, "Write it like 0.09, 9 or 9%"):
        raise InputError(*faults)
    if daily.notna().any():
        found.remarks.append(
            "Peak-hour demand is AADT x K x D, with AADT counting both directions unless its header says one."
        )
    if "aadt" not in settings.columns.values():
        _check_two_way(sheet, rows[daily.notna() & rows["aadt"].notna()], found)
    return daily * k.fillna(K_FACTOR) * d.fillna(D_FACTOR)


def _check_two_way(sheet: Sheet, rows: pd.DataFrame, found: Findings) -> None:
    """A count of both directions is the same in each, and often stands beside the lanes of both."""
    spans = rows.filter(regex="^(?:begin|end)_")
    if spans.isna().all(axis=None):
        return
    by_span = rows.groupby([rows["route"], spans.min(axis=1), spans.max(axis=1)])
    counts = by_span["aadt"].nunique()[by_span["direction"].nunique() > 1]
    if (counts > 1).sum() > len(counts) / 2:
        message = "Taken as the traffic of both directions, though it differs between them"
        remedy = settle(sheet.headers["aadt"], "directional_aadt", "aadt")
        found.warnings.append(sheet.finding(message, remedy, sheet.header_row, "aadt"))
    elif (rows["direction"] == "").all():
        message = "No direction is given, so only one is planned, and it has all the lanes listed"
        remedy = "If the rows stand for both, add a `direction` column that says Both"
        found.warnings.append(sheet.finding(message, remedy, sheet.header_row))


def lanes_each_way(sheet: Sheet, rows: pd.DataFrame) -> pd.Series:
    message, remedy = "It cannot be told which direction has more", "Give each direction's lanes"
    if faults := sheet.findings(rows["total_lanes"] % 2 > 0, "total_lanes", message, remedy):
        raise InputError(*faults)
    return rows["total_lanes"] / 2


def free_flow_speed(sheet: Sheet, rows: pd.DataFrame, metric: bool, found: Findings) -> pd.Series:
    """A limit with no unit is in km/h on a road kept in kilometres, or where it is too high for mph."""
    has_no_unit = "mph" not in sheet.headers.get("posted_mph", "mph").lower()
    in_km = has_no_unit and bool(metric or rows["posted_mph"].median() > _HIGHEST_LIMIT_MPH)
    found.remarks.append(
        f"Free-flow speed is taken as the posted speed{' (in km/h)' * in_km} plus {OVER_THE_LIMIT_MPH} mph."
    )
    posted = rows["posted_mph"] * (MPH["kmh"] if in_km else 1)
    return posted.fillna(rows["posted_kmh"] * MPH["kmh"]) + OVER_THE_LIMIT_MPH
