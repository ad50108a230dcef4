"""Segment types for an inventory that has none, from a list of ramps by milepost."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.corridor.inventory import agency_headers as headers
from pipeline.corridor.inventory.influence_areas import Gore, Profile, cut
from pipeline.corridor.inventory.mileposts import posts_in
from pipeline.corridor.inventory.road_names import on_known_roads
from pipeline.corridor.inventory.stand_ins import K_FACTOR, as_share
from pipeline.corridor.schemas import RAMPS
from pipeline.corridor.settings import Settings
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
    flows = _Flows(bounds, road["demand_vph"].to_numpy(), ramps)
    carried_down = road["demand_vph"].iloc[1:].isna().all() and ramps["flow"].notna().all()
    for piece in cut([Gore(0), *gores, Gore(bounds[-1])], Profile(bounds, road["lanes"].to_numpy())):
        middle = (piece.start + piece.end) / 2
        row = road.iloc[flows.row_at(middle)].copy()
        row[["begin", "end"]] = np.interp([piece.start, piece.end], bounds, posts).round(4)
        row[["type", "lanes", "length_m"]] = piece.type, piece.lanes, piece.end - piece.start
        gore = piece.on or piece.off
        arriving = flows.mainline(gore - 1 if gore else middle)
        row["demand_vph"] = np.nan if carried_down and piece.start > 0 else arriving
        row[["on_ramp_vph", "off_ramp_vph"]] = flows.ramp(piece.on, on=True), flows.ramp(piece.off, on=False)
        yield row


@dataclass(frozen=True, eq=False)
class _Flows:
    """Along one road. Positions are metres from its start."""

    bounds: np.ndarray  # of the inventory's rows
    demand: np.ndarray  # of each row
    ramps: pd.DataFrame  # at, on, flow

    def row_at(self, metres: float) -> int:
        return int(np.clip(self.bounds.searchsorted(metres) - 1, 0, len(self.demand) - 1))

    def ramp(self, at: float | None, on: bool) -> float:
        if at is None:
            return np.nan
        counted = self.ramps.loc[(self.ramps["at"] == at) & (self.ramps["on"] == on), "flow"].sum(min_count=1)
        before, after = self.demand[self.row_at(at - 1)], self.demand[self.row_at(at + 1)]
        change = after - before if on else before - after
        return float(counted if counted >= 0 else change if change > 0 else _ASSUMED_SHARE * before)

    def mainline(self, metres: float) -> float:
        """A row's volume is that of its longest part between gores. The ramps tell those of the others."""
        row = self.row_at(metres)
        start, end = self.bounds[row : row + 2]
        inside = self.ramps[self.ramps["at"].between(start + 1, end - 1, inclusive="neither")]
        marks = np.array([start, *sorted(inside["at"]), end])
        longest = marks[np.diff(marks).argmax()]
        gained = inside["flow"].where(inside["on"], -inside["flow"])
        change = gained[inside["at"] < metres].sum() - gained[inside["at"] <= longest].sum()
        return float(max(self.demand[row] + change, 0))
