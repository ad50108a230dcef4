"""A table of segments as an agency keeps it, to one under our own column names, with nodes."""

from __future__ import annotations

import dataclasses
import re

import pandas as pd
import pandera.pandas as pa

from pipeline.corridor import agency_headers as headers
from pipeline.corridor import mileposts
from pipeline.corridor.mileposts import Mileposts
from pipeline.corridor.ramp_list import typed_by_ramps
from pipeline.corridor.schemas import INVENTORY
from pipeline.corridor.settings import Settings
from pipeline.errors import Findings, InputError
from pipeline.files.reading import File, Sheet, validate_known
from pipeline.files.reading.sheet import NOT_USED, likely_columns
from pipeline.files.units import METRES, MPH, spellings

K_FACTOR, D_FACTOR = 0.09, 0.55
OVER_THE_LIMIT_MPH = 5  # the Highway Capacity Manual's free-flow speed, where only the limit is known
_POSTS = ["begin_mp", "end_mp", "begin_km", "end_km"]
_ONLY_FOR_LOOKUP = r"(?i)volume|flow|demand|aadt|limit|posted"


def standard_sheet(
    sheet: Sheet, schema: pa.DataFrameSchema, ramps: File | None, settings: Settings, found: Findings
) -> tuple[Sheet, Mileposts | None]:
    written = set(sheet.cells)
    sheet = headers.as_settled(
        sheet, settings.columns, [*schema.columns, *INVENTORY.columns, "capacity_vph", "truck_pct"]
    )
    has_nodes, measured = "from_node" in sheet.cells or "to_node" in sheet.cells, "mean_s" in sheet.cells
    needed = {
        name: each
        for name, each in headers.SEGMENT_HEADERS.items()
        if "type" in sheet.cells or not measured or "length" in name
    }
    sheet = headers.adopt(sheet, needed, keep=has_nodes)
    places, used = None, set(schema.columns)
    if not has_nodes:
        is_ours = set(sheet.cells) == written and bool(
            written & {"demand_vph", "mean_s"} or ("type" not in written and not ramps)
        )
        inventory = headers.adopt(sheet, _wanted(sheet, headers.INVENTORY_HEADERS), keep=is_ours)
        plain, places, extra = _placed(inventory, schema, ramps, settings, is_ours, found)
        used |= extra
        if extra:
            headers.say_how_read(inventory, used, found)
            sheet = plain
    if used == set(schema.columns) and set(sheet.cells) != written:
        headers.say_how_read(sheet, used, found)
    if ramps and "ramps" not in used:
        found.warnings += ramps.error(
            "The list of ramps is not used", "It gives types to an inventory by milepost that has none"
        ).findings
    taken = {sheet.headers[name] for name in sheet.cells if name in used}
    likely = [
        each
        for each in likely_columns(sheet, schema)
        if each.column not in taken and not (measured and re.search(_ONLY_FOR_LOOKUP, each.column))
    ]
    others = [warning for warning in sheet.warnings if warning.message != NOT_USED]
    return dataclasses.replace(sheet, warnings=(*others, *likely)), places


def _wanted(sheet: Sheet, patterns: dict[str, str]) -> dict[str, str]:
    """Not those that stand in for what the table has already."""
    cells, spare = sheet.cells, set()
    if "demand_vph" in cells and (cells["demand_vph"] != "").all():
        spare |= {"aadt", "directional_aadt", "k_factor", "d_factor"}
    if any(name in cells for name in spellings("ffs_mph")):
        spare |= {"posted_mph", "posted_kmh"}
    return {name: pattern for name, pattern in patterns.items() if name not in spare}


def _placed(
    sheet: Sheet,
    schema: pa.DataFrameSchema,
    ramps: File | None,
    settings: Settings,
    is_ours: bool,
    found: Findings,
) -> tuple[Sheet, Mileposts | None, set[str]]:
    """The plain table, its mileposts, and which of an inventory's columns went into it: none if it is plain.

    A table under our own names that lists one road from end to end is read as it would be without them.
    """
    by_post = any(name in sheet.cells for name in _POSTS)
    roads = (
        len(sheet.cells.filter(["route", "direction"]).drop_duplicates())
        if {"route", "direction"} & set(sheet.cells)
        else 1
    )
    wanted = _wanted(sheet, dict.fromkeys(INVENTORY.columns, ""))
    used = {name for name in wanted if name in sheet.cells}
    if is_ours and "mean_s" in sheet.cells:
        used -= {"aadt", "directional_aadt", "k_factor", "d_factor"}
    if not (by_post or roads > 1 or used & {"aadt", "directional_aadt"} or (not is_ours and used)):
        return sheet, None, set()
    own = validate_known(sheet, schema)
    extra = validate_known(dataclasses.replace(sheet, cells=sheet.cells[list(used)]), INVENTORY)
    rows = mileposts.with_roads(sheet, own.join(extra))
    rows["demand_vph"] = rows["demand_vph"].fillna(_peak_hour(sheet, rows, settings, found))
    lengths = [name for name in spellings("length_m") if name in sheet.cells]
    written, places = [name for name in schema.columns if name in sheet.cells and name not in lengths], None
    written += ["demand_vph"] * bool(rows["demand_vph"].notna().any())
    if by_post:
        rows["given_length"] = rows[lengths[0]] if lengths else 0.0
        if "segment" not in sheet.cells:
            rows["segment"] = (
                rows.groupby(["route", "direction", *_POSTS], sort=False, dropna=False).ngroup() + 1
            ).astype("str")
        elif (rows.groupby("segment")["direction"].nunique() > 1).any():
            rows["segment"] += " " + rows["direction"]
        listed = rows.drop_duplicates("segment").index
        rows, unit = mileposts.located(sheet, rows, settings, found)
        is_ours &= (
            bool(lengths)
            and rows["piece"].max() == 1
            and rows.drop_duplicates("segment").index.equals(listed)
        )
        if ramps and rows["type"].isna().all():
            rows = typed_by_ramps(rows, unit, ramps, settings, found)
            written, used = [*written, "type", "lanes", "on_ramp_vph", "off_ramp_vph"], used | {"ramps"}
        rows, places = mileposts.with_nodes(rows, unit, numbered=bool(is_ours))
        length = lengths[0] if is_ours else f"length_{unit}"
        if not is_ours:
            rows[length] = rows["length_m"] / METRES[unit]
        written += ["segment", "from_node", "to_node", length]
    else:
        written += lengths
        if roads > 1:
            label = (rows["route"] + " " + rows["direction"]).str.strip()
            place = rows.groupby([label, "period"], dropna=False).cumcount()
            rows["from_node"], rows["to_node"] = (
                label + " " + (place + step).astype("str") for step in (1, 2)
            )
            written += ["from_node", "to_node"]
            found.remarks.append(
                "Each route and direction is a road of its own, with its rows in driving order."
            )
    posted = rows["posted_mph"].fillna(rows["posted_kmh"] * MPH["kmh"])
    if is_ours and not settings.columns:
        used -= {"posted_mph", "posted_kmh"}
    elif posted.notna().any():
        in_km = places and places.unit == "km" and "mph" not in sheet.headers.get("posted_mph", "mph").lower()
        rows["ffs_mph"] = posted * (MPH["kmh"] if in_km else 1) + OVER_THE_LIMIT_MPH
        written.append("ffs_mph")
        found.remarks.append(
            f"Free-flow speed is taken as the posted speed{' (in km/h)' * bool(in_km)} plus "
            f"{OVER_THE_LIMIT_MPH} mph."
        )
    without = lengths if is_ours else [*lengths, *used.difference(["route", "direction"])]
    return mileposts.as_sheet(sheet, rows, list(dict.fromkeys(written)), without), places, used


def _peak_hour(sheet: Sheet, rows: pd.DataFrame, settings: Settings, found: Findings) -> pd.Series:
    """AADT x K x D, where AADT counts both directions. One for a single direction takes K and twice D."""
    daily = rows["aadt"].fillna(2 * rows["directional_aadt"])
    factors = []
    for name, usual in (("k_factor", K_FACTOR), ("d_factor", D_FACTOR)):
        given = (
            rows[name].mask(rows[name] > 1, rows[name] / 100).fillna(getattr(settings, name) or float("nan"))
        )
        if name == "d_factor":
            given = given.mask(given.isna() & rows["aadt"].isna(), 0.5)
        if (lacking := given.isna() & daily.notna() & rows["demand_vph"].isna()).any():
            remedy = f"Add the column, or set {name} in corridor.toml"
            found.warnings.append(
                sheet.finding(f"There is no {name}, so {usual} is assumed", remedy, lacking.idxmax())
            )
        factors.append(given.fillna(usual))
    if faults := sheet.findings(
        factors[0] > 0.5,
        "k_factor",
        "Over half of a day's traffic in one hour",
        "Write it like 0.09, 9 or 9%",
    ):
        raise InputError(*faults)
    if (daily.notna() & rows["demand_vph"].isna()).any():
        found.remarks.append(
            "Peak-hour demand is AADT x K x D, with AADT counting both directions unless its header says one."
        )
    return daily * factors[0] * factors[1]
