"""Segment types for an inventory that has none, from a list of ramps by milepost."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeline.corridor import agency_headers as headers
from pipeline.corridor.influence_areas import Gore, Profile, cut
from pipeline.corridor.mileposts import posts_in
from pipeline.corridor.road_names import on_known_roads
from pipeline.corridor.schemas import RAMPS
from pipeline.corridor.settings import Settings
from pipeline.corridor.stand_ins import K_FACTOR, as_share
from pipeline.errors import Finding, Findings, InputError, listing
from pipeline.files import limits
from pipeline.files.reading import File, Sheet, read_sheet, snake_case, validate_known

_KINDS = {"on": r"on|onr|onramp|entrance|entry|merge", "off": r"off|ofr|offramp|exit|diverge"}
_ASSUMED_SHARE = 0.1  # of the mainline, as the importers assume


def typed_by_ramps(
    rows: pd.DataFrame, unit: str, file: File, settings: Settings, found: Findings
) -> pd.DataFrame:
    """The road cut anew at its ramps' influence areas.

    A piece's index is its inventory row plus a fraction.
    """
    sheet, ramps = _read_ramps(file, unit, rows, settings, found)
    if rows["lanes"].isna().any() or rows["mean_s"].notna().any():
        raise file.error(
            "Ramps give types to segments with lanes and no measured times", "Fill in lanes, or give types"
        )
    pieces, placed = list[pd.Series](), set()
    for _, road in rows.groupby(["piece", "period"], sort=False, dropna=False):
        own = _along(road, ramps)
        placed |= set(own.index)
        pieces += _pieces(road, own)
    if len(lost := ramps.index.difference(list(placed))):
        found.warnings.append(
            sheet.finding(
                f"Not inside any listed road, so not used: row {listing(lost)}",
                "Check route, direction and milepost",
            )
        )
    table = pd.DataFrame(pieces).astype(rows.dtypes.to_dict())
    table["segment"] = (table.groupby(["piece", "begin"], sort=False).ngroup() + 1).astype("str")
    counts = listing(
        f"{count} {kind}" for kind, count in table.drop_duplicates("segment")["type"].value_counts().items()
    )
    found.remarks.append(
        f"The road is cut at its ramps by the rules of the Highway Capacity Manual, which gives {counts}."
    )
    if ramps["flow"].isna().any():
        found.remarks.append(
            "A ramp with no count takes the change in volume across it, "
            f"or else {_ASSUMED_SHARE:.0%} of the mainline's."
        )
    return table.set_axis(table.index + table.groupby(level=0).cumcount() / 1e5)


def _along(road: pd.DataFrame, ramps: pd.DataFrame) -> pd.DataFrame:
    """The ramps inside an unbroken road, with their flows in its period.

    Every period has every gore, so that all are cut alike.
    """
    first, end = road.iloc[0], road["end"].iloc[-1]
    own = ramps[
        ramps["route"].isin(["", first["route"]])
        & ramps["direction"].isin(["", first["direction"]])
        & ((ramps["post"] - first["begin"]) * (ramps["post"] - end) < 0)
    ]
    in_period = own["period"].isin(["", str(first["period"]).casefold()])
    counted = own.set_index(["post", "on"]).index.isin(own[in_period].set_index(["post", "on"]).index)
    return own.assign(flow=own["flow"].where(in_period))[in_period | ~counted]


def _read_ramps(
    file: File, unit: str, rows: pd.DataFrame, settings: Settings, found: Findings
) -> tuple[Sheet, pd.DataFrame]:
    """The sheet, and for each ramp: route, direction, period, post, on and flow."""
    sheet = headers.as_settled(
        read_sheet(file, RAMPS, limits.SITES_FILE), settings.columns, list(RAMPS.columns)
    )
    sheet = headers.adopt(sheet, headers.RAMP_HEADERS)
    sheet = headers.adopt(sheet, {"type": "ramp"})  # beside a type, `Ramp` is its name
    found.warnings += [*sheet.warnings, *_unclear_volumes(sheet)]
    headers.say_how_read(sheet, RAMPS.columns, found)
    listed = validate_known(sheet, RAMPS)
    kind = listed["type"].map(_kind)
    k_factor = as_share(rows["k_factor"]).fillna(settings.k_factor or K_FACTOR).median()
    ramps = on_known_roads(sheet, listed, rows, found).assign(
        period=listed["period"].fillna("").str.casefold(),
        post=posts_in(unit, listed),
        on=kind == "on",
        flow=listed["ramp_vph"].fillna(listed["aadt"] * k_factor),
    )
    faults = sheet.findings(kind == "", "type", "Neither an on-ramp nor an off-ramp", "Write on or off")
    if ramps["post"].isna().all():
        faults.append(
            sheet.finding("The column is missing", "Give each ramp's gore", sheet.header_row, "milepost")
        )
    for name in ("route", "direction"):
        if rows[name].nunique() > 1:
            message = f"There are several, so each ramp needs its {name}"
            faults += sheet.findings(ramps[name] == "", name, message, "Give it")[:3]
    periods = ["", *rows["period"].dropna().str.casefold()]
    if len(periods) == 1 and ramps["period"].nunique() == 1:
        ramps["period"] = ""
    message = "The segments have no such period"
    faults += sheet.findings(~ramps["period"].isin(periods), "period", message, "Name them alike")[:3]
    if faults:
        raise InputError(*faults)
    return sheet, ramps


def _kind(text: str) -> str:
    """`on` for `Loop On-Ramp`; blank unless the words name exactly one kind."""
    kinds = [
        kind for kind, words in _KINDS.items() if re.search(f"(?:^|_)(?:{words})(?:_|$)", snake_case(text))
    ]
    return kinds[0] if len(kinds) == 1 else ""


def _unclear_volumes(sheet: Sheet) -> list[Finding]:
    message = "Not used, since it does not say if it is hourly"
    return [
        sheet.finding(message, headers.settle(sheet.headers[name], "ramp_vph"), sheet.header_row, name)
        for name in sheet.cells
        if "ramp_vph" not in sheet.cells and re.search("vol|flow|count(?!y)", name)
    ]


def _pieces(road: pd.DataFrame, ramps: pd.DataFrame) -> Iterator[pd.Series]:
    """`road` is unbroken, and in one period."""
    bounds, sign = np.append(0, road["length_m"].cumsum()), road["sign"].iloc[0]
    posts = np.append(road["begin"].iloc[0], road["end"])
    ramps = ramps.assign(at=np.interp(sign * ramps["post"], sign * posts, bounds))
    gores = [Gore(at, bool(each["on"].any()), not each["on"].all()) for at, each in ramps.groupby("at")]
    demand = road["demand_vph"].to_numpy()

    def row_at(metres: float) -> int:
        return int(np.clip(bounds.searchsorted(metres) - 1, 0, len(road) - 1))

    def ramp_flow(at: float | None, on: bool) -> float:
        if at is None:
            return np.nan
        counted = ramps.loc[(ramps["at"] == at) & (ramps["on"] == on), "flow"].sum(min_count=1)
        before, after = demand[row_at(at - 1)], demand[row_at(at + 1)]
        change = (after - before) * (1 if on else -1)
        return float(counted if counted >= 0 else change if change > 0 else _ASSUMED_SHARE * before)

    def volume_at(metres: float) -> float:
        """A row's volume is that of its longest part between gores.

        The ramps tell those of its other parts.
        """
        start, end = bounds[row_at(metres) : row_at(metres) + 2]
        inside = ramps[(ramps["at"] > start + 1) & (ramps["at"] < end - 1)]
        marks = np.array([start, *sorted(inside["at"]), end])
        gained = inside["flow"].fillna(0).where(inside["on"], -inside["flow"].fillna(0))
        listed = marks[np.diff(marks).argmax()]
        return float(
            max(
                demand[row_at(metres)]
                + gained[inside["at"] < metres].sum()
                - gained[inside["at"] <= listed].sum(),
                0,
            )
        )

    for piece in cut([Gore(0), *gores, Gore(bounds[-1])], Profile(bounds, road["lanes"].to_numpy())):
        middle = (piece.start + piece.end) / 2
        row = road.iloc[row_at(middle)].copy()
        arriving = volume_at(piece.on - 1 if piece.on else piece.off - 1 if piece.off else middle)
        row[["begin", "end"]] = np.interp([piece.start, piece.end], bounds, posts).round(4)
        row[["type", "lanes", "length_m"]] = piece.type, piece.lanes, piece.end - piece.start
        carried = np.isnan(demand[1:]).all() and piece.start > 0 and ramps["flow"].notna().all()
        row["demand_vph"] = np.nan if carried else arriving
        row[["on_ramp_vph", "off_ramp_vph"]] = ramp_flow(piece.on, True), ramp_flow(piece.off, False)
        yield row
