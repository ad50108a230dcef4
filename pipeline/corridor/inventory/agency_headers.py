"""The headers that agencies use, and which of our columns each stands for."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Collection, Mapping

from pipeline.errors import Findings, InputError, Question, listing, suggest
from pipeline.files.reading.names import snake_case
from pipeline.files.reading.sheet import Sheet
from pipeline.files.units import METRES, spellings

IGNORE = "ignore"
_POST = (
    r"(?:mp|mile_?(?:post|point|marker)|mm|mile|mi|pm|post_?mile|log_?mile|ref_?p(?:oin|os)t|rp|measure|"
    r"meas)(?:_mi)?"
)
_KM = r"(?:km|kp|(?:km|kilomet(?:er|re))(?:_?(?:post|point|marker))?|chainage_km)"
_BEGIN, _END = r"(?:begin(?:ning)?|beg|bgn|start|from|b)", r"(?:end(?:ing)?|to|e)"
_HOURLY = (
    r"(?:(?:am_|pm_|dir(?:ectional)?_)*(?:peak|pk|design)_?(?:hour|hr)(?:ly)?(?:_(?:vol(?:ume)?|flow|"
    r"demand|traffic))?|hourly_(?:vol(?:ume)?|flow)|phv|ddhv|vph)"
)
_FLOW = rf"(?:{_HOURLY}(?:_vph)?|(?:vol(?:ume)?|flow|demand|traffic)_vph)"
_LIMIT = r"(?:posted(?:_speed)?(?:_limit)?|speed_?limit|spd_?limi?t)"
_ROAD = {
    "route": r"(?:route|rte|highway|hwy|road(?:way)?|freeway|fwy)(?:_?(?:id|name|no|num(?:ber)?))?",
    "direction": r"(?:travel_|route_|rte_)?dir(?:ection)?(?:_of_travel)?|bound|carriageway",
}
_AT = r"(?:(?:gore|approx|at|location|position|pole|site|asset|ramp)_)?"
_POINT = {"milepost": rf"{_AT}{_POST}(?:_location)?", "km": rf"{_AT}{_KM}"}

# What the lookup tables need. Any corridor may name these as its agency does.
SEGMENT_HEADERS = {
    **{
        f"length_{unit}": rf"(?:(?:segment|seg|section|link)_len(?:gth)?|len|distance|dist)_{unit}"
        + "|miles" * (unit == "mi")
        for unit in METRES
    },
    "lanes": r"(?:(?:no|num|number|nbr)_(?:of_)?)?(?:thru|through|travel|mainline|gp|general_purpose|"
    r"dir(?:ectional)?)?_?(?:lanes|lns)|lane_count",
    "type": r"(?:hcm|section|hcm_segment)_type",
    "demand_vph": rf"(?:mainline_)?{_FLOW}",
    **{
        f"{ramp}_ramp_vph": rf"(?:{words})_?ramp_(?:{_FLOW}|vol(?:ume)?_vph)"
        for ramp, words in (("on", "on|entrance|entry"), ("off", "off|exit"))
    },
}
# What places a segment, and stands in for the above. They count only where no nodes are given.
INVENTORY_HEADERS = {
    **_ROAD,
    **{
        f"{side}_{unit}": rf"{word}_?{post}|{post}_{word}"
        for side, word in (("begin", _BEGIN), ("end", _END))
        for unit, post in (("mp", _POST), ("km", _KM))
    },
    "aadt": r"(?:\d{4}_|two_way_|total_|current_)?a?adt(?:_?\d{2,4}|_two_way|_vpd)?",
    "directional_aadt": r"(?:dir(?:ectional)?|one_way)_a?adt(?:_\d{4})?|a?adt_(?:dir(?:ectional)?|"
    r"one_way|unidir)",
    "k_factor": r"k(?:_?(?:factor|fctr|30|100))?(?:_pct)?",
    "d_factor": r"(?:d|dir(?:ectional)?_(?:factor|split)|d_?(?:factor|fctr|30))(?:_pct)?",
    "total_lanes": r"(?:total|two_way)_(?:thru_|through_)?lanes|lanes_(?:total|both_directions)",
    "posted_mph": rf"{_LIMIT}(?:_mph)?",
    "posted_kmh": rf"{_LIMIT}_kmh",
}
SITE_HEADERS = {
    "site": r"(?:(?:asset|pole|device|structure|cabinet|tower|gantry|location|its|site)_?)?"
    r"(?:id|no|num(?:ber)?|tag)|asset|pole",
    "cost": r"(?:(?:est(?:imated)?|install(?:ation|ed)?|site|total|unit|reader|capital)_)*(?:cost|"
    r"price)(?:_(?:usd|eur|gbp|est(?:imate)?))?",
}
POLE_HEADERS = {
    **_ROAD,
    **_POINT,
    "name": r"location(?:_(?:name|desc(?:ription)?))?|place|cross_?street",
    "existing": r"(?:existing|(?:existing|has)_(?:(?:bluetooth|bt|avi)(?:_reader)?|reader|device)|"
    r"reader(?:_(?:installed|present|exists))?)(?:_y_n|_yes_no)?",
}
RAMP_HEADERS = {
    **_ROAD,
    **_POINT,
    "type": r"(?:ramp_)?(?:type|kind)|on_off|on_or_off|entrance_exit",
    "ramp_vph": rf"(?:ramp_)?{_FLOW}",
    "aadt": r"(?:ramp_)?a?adt(?:_?\d{2,4})?",
}


_OF_ANY_TABLE = {*SEGMENT_HEADERS, *INVENTORY_HEADERS, *SITE_HEADERS, *POLE_HEADERS, *RAMP_HEADERS}


def any_of(patterns: Mapping[str, str], *names: str) -> str:
    return "|".join(f"(?:{patterns[name]})" for name in names)


def adopt(sheet: Sheet, patterns: Mapping[str, str], keep: bool = False) -> Sheet:
    """With our name for each column that fits a pattern, unless ours is there.

    `keep` keeps the old name too.
    """
    renamed: dict[str, str] = {}
    for ours, pattern in patterns.items():
        units = spellings(ours) if ours.startswith("length") else [ours]
        if any(name in sheet.cells or name in renamed.values() for name in units):
            continue
        fitting = [
            name for name in sheet.cells if re.fullmatch(pattern, name) and name not in (*patterns, *renamed)
        ]
        fitting = [name for name in fitting if (sheet.cells[name] != "").any()]
        if len({tuple(sheet.cells[name]) for name in fitting}) > 1:
            headers = [sheet.headers[name] for name in fitting]
            raise InputError(
                sheet.finding(
                    f"Each of {listing(map(repr, headers))} could be {ours}",
                    which_is(headers, ours),
                    sheet.header_row,
                )
            )
        if fitting:
            renamed[fitting[0]] = ours
    return _renamed(sheet, renamed, keep)


def settle(header: str, ours: str, other: str = IGNORE) -> str:
    return Question(
        "Say how to read it in corridor.toml, in a folder with this file: under [columns], "
        f'"{header}" = "{ours}", or = "{other}"',
        {
            f"Ignore {header}" if each == IGNORE else f"{header} is {each}": {"columns": {header: each}}
            for each in (ours, other)
        },
    )


def which_is(headers: list[str], ours: str) -> str:
    choices = {f"{header} is {ours}": {"columns": {header: ours}} for header in headers}
    return Question(settle(headers[0], ours), choices)


def as_settled(sheet: Sheet, columns: Mapping[str, str], known: Collection[str]) -> Sheet:
    """With the columns that [columns] names read as it says. Those that it ignores are gone."""
    said = {  # two tables may share a header, and a reading of it be meant for only one
        snake_case(header): ours
        for header, ours in columns.items()
        if ours in known or ours not in _OF_ANY_TABLE
    }
    renamed = {
        name: said[key] for name, header in sheet.headers.items() if (key := snake_case(header)) in said
    }
    for name, ours in renamed.items():
        if ours not in (*known, IGNORE):
            raise InputError(
                sheet.finding(
                    f"[columns] makes it {ours!r}, which is no column of this table",
                    suggest(ours, known),
                    sheet.header_row,
                    name,
                )
            )
    gone = [
        name
        for name in sheet.cells
        if renamed.get(name) == IGNORE or (name in renamed.values() and name not in renamed)
    ]
    headers = {name: header for name, header in sheet.headers.items() if name not in gone}
    sheet = dataclasses.replace(sheet, cells=sheet.cells.drop(columns=gone), headers=headers)
    return _renamed(sheet, {name: ours for name, ours in renamed.items() if ours != IGNORE}, keep=False)


def say_how_read(sheet: Sheet, used: Collection[str], found: Findings) -> None:
    """Once for a table, and only if some column is not under its own name."""
    ours = {sheet.headers[name]: name for name in sheet.cells if name in used}
    if any(snake_case(header).replace("_", "") != name.replace("_", "") for header, name in ours.items()):
        read = ", ".join(
            header if snake_case(header) == name else f"{header} as {name}" for header, name in ours.items()
        )
        others = listing((header for header in sheet.headers.values() if header not in ours), 20)
        file = re.split(r"[/\\]", sheet.name.partition(" (sheet")[0])[-1] + "".join(
            sheet.name.partition(" (sheet")[1:]
        )
        found.remarks.append(f"{file}: read {read}." + f" Not used: {others}." * bool(others))


def _renamed(sheet: Sheet, renamed: Mapping[str, str], keep: bool) -> Sheet:
    cells = (
        sheet.cells.assign(**{ours: sheet.cells[name] for name, ours in renamed.items()})
        if keep
        else sheet.cells.rename(columns=renamed)
    )
    headers = sheet.headers | {ours: sheet.headers[name] for name, ours in renamed.items()}
    return dataclasses.replace(sheet, cells=cells, headers={name: headers[name] for name in cells})
