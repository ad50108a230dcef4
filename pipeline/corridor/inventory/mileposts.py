"""An inventory by route, direction and milepost, rewritten as a plain table of segments with nodes."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.corridor.inventory.directions import BOTH, road_label, route_key, ways_of_travel
from pipeline.corridor.inventory.road_names import with_direction_apart
from pipeline.corridor.settings import Settings
from pipeline.errors import Findings, InputError, listing
from pipeline.files.reading import Sheet
from pipeline.files.units import METRES, spellings, standard

SAME_POST = 0.0011  # mileposts are kept to a thousandth


@dataclass(frozen=True, eq=False)
class Mileposts:
    unit: str  # "mi" or "km"
    nodes: pd.DataFrame  # by node: route, direction, milepost
    numbered: bool = False  # whether the nodes are 1, 2, ..., as they are without mileposts


def post_text(milepost: float) -> str:
    return f"{milepost + 0.0:.4f}".rstrip("0").rstrip(".")


def node_name(route: str, direction: str, milepost: float) -> str:
    return f"{road_label(route, direction)} {post_text(milepost)}".strip()


def posts_in(unit: str, points: pd.DataFrame) -> pd.Series:
    """The `milepost` or `km` of each point, in a road's unit. Where that is km, so is a `milepost`."""
    return points["milepost"].fillna(points["km"] * (METRES["km"] / METRES[unit]))


def with_roads(sheet: Sheet, rows: pd.DataFrame) -> pd.DataFrame:
    """With a route and a direction in each row, blank if the table has none."""
    for name in ("route", "direction"):
        if rows[name].notna().any() and (
            faults := sheet.findings(rows[name].isna(), name, "The cell is blank", "Fill it in")
        ):
            raise InputError(*faults)
    route, direction = (column for _, column in with_direction_apart(rows).items())
    spelling = {route_key(each): each for each in route.unique()[::-1]}
    rows = rows.assign(route=route.map(lambda each: spelling[route_key(each)]), direction=direction)
    remedy = "Give each direction a row, with its own lanes and volume"
    if faults := sheet.findings(rows["direction"] == BOTH, "direction", "A segment runs one way", remedy):
        raise InputError(*faults[:3])
    return rows


def located(
    sheet: Sheet, rows: pd.DataFrame, settings: Settings, is_plain: bool, found: Findings
) -> tuple[pd.DataFrame, str]:
    """The rows in driving order, with `begin` and `end` as driven, and `length_m`; and the posts' unit."""
    posts = next(
        (post for post in ("mp", "km") if f"begin_{post}" in sheet.cells and f"end_{post}" in sheet.cells),
        None,
    )
    if posts is None:
        raise InputError(
            sheet.finding(
                "Only one end has a milepost",
                "Give begin_mp and end_mp, or begin_km and end_km",
                sheet.header_row,
            )
        )
    unit, rows = (
        "mi" if posts == "mp" else "km",
        rows.assign(begin=rows[f"begin_{posts}"].round(4), end=rows[f"end_{posts}"].round(4)),
    )
    if faults := sheet.findings(
        rows["begin"] == rows["end"], f"end_{posts}", "The segment ends where it starts", "Correct it"
    ):
        raise InputError(*faults)
    sign = ways_of_travel(sheet, rows, settings.travel, is_plain, found)
    low, high = rows[["begin", "end"]].min(axis=1), rows[["begin", "end"]].max(axis=1)
    rows = rows.assign(
        begin=low.where(sign > 0, high),
        end=high.where(sign > 0, low),
        sign=sign,
        length_m=(high - low) * METRES[unit],
    )
    if column := next((name for name in spellings("length_m") if name in sheet.cells), None):
        given = rows.pop("given_length") * standard(column)[1]
        odd = rows.index[((given - rows["length_m"]).abs() > 0.1 * rows["length_m"] + 50)]
        also = f" (also in row {listing(odd[1:], 5)})" * (len(odd) > 1)
        found.warnings += [
            sheet.finding(
                f"The length differs from the mileposts' and is used{also}", "Check its unit", row, column
            )
            for row in odd[:1]
        ]
        rows["length_m"] = given.fillna(rows["length_m"])
    rows = rows.assign(
        road=rows.groupby(["route", "direction"], sort=False).ngroup(), along=rows["begin"] * sign
    )
    return _joined(sheet, rows.sort_values(["road", "along"], kind="stable"), f"begin_{posts}", found), unit


def _joined(sheet: Sheet, rows: pd.DataFrame, column: str, found: Findings) -> pd.DataFrame:
    """An overlap is an error, and a hole stays a hole. Each row gets the number of its unbroken `piece`."""
    spans = rows if rows["period"].isna().all() else rows.drop_duplicates(["road", "begin", "end"])
    before = spans.groupby("road")[["begin", "end"]].shift()
    step = (spans["begin"] - before["end"]) * spans["sign"]

    def between(row: int) -> str:
        ends = " to ".join(map(post_text, sorted((before.at[row, "end"], spans.at[row, "begin"]))))
        return f"{road_label(*spans.loc[row, ['route', 'direction']]) or 'The road'} from {ends}"

    remedy = (
        "Correct the mileposts; or if these are two roads or periods, add a `direction`, "
        "`route` or `period` column"
    )
    if faults := sheet.at_rows(
        spans.index[step < -SAME_POST],
        lambda row: sheet.finding(
            f"Overlaps another row: {between(row)} is listed twice", remedy, row, column
        ),
    ):
        raise InputError(*faults)
    found.warnings += sheet.at_rows(
        spans.index[step > SAME_POST],
        lambda row: sheet.finding(
            f"A gap in the mileposts: {between(row)} is not listed, and no link or trip crosses it",
            "Add a row for it",
            row,
            column,
        ),
    )
    touches = step.abs() <= SAME_POST
    spans = spans.assign(piece=(~touches).cumsum(), joined=before["end"].where(touches, spans["begin"]))
    keys = ["road", "begin", "end"]
    own = rows[keys].merge(spans[[*keys, "piece", "joined"]], how="left")
    return rows.assign(piece=own["piece"].to_numpy(), begin=own["joined"].to_numpy())


def with_nodes(rows: pd.DataFrame, unit: str, numbered: bool) -> tuple[pd.DataFrame, Mileposts]:
    ends = [
        rows[["route", "direction", side]].set_axis(["route", "direction", "milepost"], axis=1)
        for side in ("begin", "end")
    ]
    names = [[node_name(*place) for place in each.to_numpy()] for each in ends]
    if numbered:
        numbers = {
            name: str(at) for at, name in enumerate(dict.fromkeys(np.column_stack(names).ravel().tolist()), 1)
        }
        names = [[numbers[name] for name in each] for each in names]
    nodes = pd.concat(ends).set_axis(pd.Index([*names[0], *names[1]], dtype="str"))
    return rows.assign(from_node=names[0], to_node=names[1]), Mileposts(
        unit, nodes[~nodes.index.duplicated()], numbered
    )


def as_sheet(sheet: Sheet, rows: pd.DataFrame, columns: list[str], without: list[str]) -> Sheet:
    """The sheet's rows in the order of `rows`, with these columns from there.

    Findings keep its row numbers.
    """
    cells = sheet.cells.drop(columns=without, errors="ignore").reindex(rows.index, method="ffill")
    for name in columns:
        text = rows[name].map("{:.15g}".format) if rows[name].dtype.kind == "f" else rows[name]
        cells[name] = text.where(rows[name].notna(), "").astype("str")
    headers = {name: sheet.headers.get(name, name) for name in cells}
    return dataclasses.replace(sheet, cells=cells, headers=headers, separator="")
