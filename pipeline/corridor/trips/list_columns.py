"""Telling a list of trips from a matrix, and which of its columns is which, where the headers are not ours.

A matrix has places for headers. A list of three or four columns has words like O, D and Veh, or no header.
"""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Collection

import pandas as pd

from pipeline.corridor.schemas import TRIPS
from pipeline.errors import InputError, listing
from pipeline.files.reading import Sheet, clean_id, snake_case
from pipeline.files.reading.names import Vocabulary

_ENDS = ("from_node", "to_node")
_WIDTHS = (3, 4)  # two ends and a count, and perhaps a period or a column of the user's own

# Each is matched with a whole header, in snake case.
_PLACE = r"(?:_?(?:zone|taz|node|site|station))?(?:_?(?:id|no))?"
_HEADERS = {
    "from_node": rf"(?:o|i|org|orig|origin|from|start|source|src|entry|production){_PLACE}",
    "to_node": rf"(?:d|j|dst|dest|destination|to|end|target|sink|exit|attraction){_PLACE}",
    "trips": r"(?:\w+_)?(?:vehs?|vehicles|vph|trips?|count|vol|volume|flow|demand)(?:_\w+)?",
    "period": r"tod|time_of_day|peak",
}
_NO_COUNT = r"time|minutes|dist|length|miles|km|cost|toll|speed"  # such a table is a skim, and holds no trips
_NUMBER = r"[\d.,' ]*\d(?:[eE][+-]?\d+)?"
_MOST = 0.5  # a column is of one kind if more than this share of its cells are, so that a slip is reported


def as_trip_list(sheet: Sheet, places: Collection[str], periods: Collection[str]) -> Sheet | None:
    """Return the sheet with our names for its columns if it is plainly a list of trips, and else None.

    Raises:
        InputError: It is a list, but not one column alone could hold its trips.
    """
    if len(sheet.cells.columns) not in _WIDTHS:
        return None
    places = set(places)
    if _first_row_is_a_trip(sheet, places):
        sheet = _with_header_as_a_row(sheet)
    elif _has_places_across(sheet, places):
        return None

    columns = _named_by_headers(sheet)
    columns |= _ends_by_cells(sheet, columns, places)
    if not all(end in columns for end in _ENDS):
        return None
    if "period" not in columns:
        columns |= _period_by_cells(sheet, columns, periods)
    if "trips" not in columns:
        columns["trips"] = _only_column_of_counts(sheet, columns)

    new_names = {name: ours for ours, name in columns.items()}
    headers = {new_names.get(name, name): header for name, header in sheet.headers.items()}
    return dataclasses.replace(sheet, cells=sheet.cells.rename(columns=new_names), headers=headers)


def _labels(sheet: Sheet) -> list[str]:
    return [clean_id(sheet.headers[name]) for name in sheet.cells]


def _row_ids(sheet: Sheet) -> set[str]:
    return {clean_id(cell) for cell in sheet.cells.iloc[:, 0].unique()}


def _first_row_is_a_trip(sheet: Sheet, places: set[str]) -> bool:
    """Say whether what was taken as the header is two places and a number, and heads no square matrix."""
    origin, destination, *others = _labels(sheet)
    if _row_ids(sheet) == {destination, *others}:
        return False
    has_count = any(re.fullmatch(_NUMBER, label) for label in others)
    return origin in places and destination in places and has_count


def _has_places_across(sheet: Sheet, places: set[str]) -> bool:
    """Say whether most headers after the first are places, as a matrix's are. One may be so by chance: D."""
    across = pd.Series(_labels(sheet)[1:])
    return bool(across.isin(places | _row_ids(sheet)).mean() > _MOST)


def _with_header_as_a_row(sheet: Sheet) -> Sheet:
    first_row = pd.DataFrame([_labels(sheet)], [sheet.header_row], sheet.cells.columns, dtype="str")
    headers = {name: f"column {number}" for number, name in enumerate(sheet.cells, start=1)}
    return dataclasses.replace(sheet, cells=pd.concat([first_row, sheet.cells]), headers=headers)


def _named_by_headers(sheet: Sheet) -> dict[str, str]:
    """Return, by our name for it, each column whose header alone says what it is."""
    vocabulary = Vocabulary(TRIPS)
    headers = {name: snake_case(sheet.headers[name]) for name in sheet.cells}
    columns = {}
    for ours, pattern in _HEADERS.items():
        fitting = [name for name, header in headers.items() if vocabulary.column(header) == ours]
        if not fitting:
            fitting = [
                name
                for name, header in headers.items()
                if re.fullmatch(pattern, header) and (ours != "trips" or not re.search(_NO_COUNT, header))
            ]
        if len(fitting) == 1:
            columns[ours] = fitting[0]
    return columns


def _unnamed(sheet: Sheet, columns: dict[str, str]) -> list[str]:
    return [name for name in sheet.cells if name not in columns.values()]


def _ends_by_cells(sheet: Sheet, columns: dict[str, str], places: set[str]) -> dict[str, str]:
    """Return the columns of places for the ends that no header names. The origin is taken to come first."""
    lacking = [end for end in _ENDS if end not in columns]
    if not lacking:
        return {}
    unnamed = _unnamed(sheet, columns)
    if "trips" not in columns and len(sheet.cells.columns) == min(_WIDTHS):
        unnamed = unnamed[:-1]  # the last holds the trips, though small counts may look like places
    of_places = [name for name in unnamed if sheet.cells[name].map(clean_id).isin(places).mean() > _MOST]
    if len(of_places) != len(lacking):
        return {}
    return dict(zip(lacking, of_places, strict=True))


def _period_by_cells(sheet: Sheet, columns: dict[str, str], periods: Collection[str]) -> dict[str, str]:
    """Return the column that names the segments' periods, if one does and is not needed for the trips."""
    if len(sheet.cells.columns) == min(_WIDTHS):
        return {}
    known = {period.casefold() for period in periods}
    for name in _unnamed(sheet, columns):
        if sheet.cells[name].str.casefold().isin(known).mean() > _MOST:
            return {"period": name}
    return {}


def _only_column_of_counts(sheet: Sheet, columns: dict[str, str]) -> str:
    """Return the one column left that holds numbers. Raises InputError if there are none, or several."""
    counts = []
    for name in _unnamed(sheet, columns):
        filled = sheet.cells[name][sheet.cells[name] != ""]
        holds_numbers = filled.str.fullmatch(_NUMBER).mean() > _MOST
        if holds_numbers and not re.search(_NO_COUNT, snake_case(sheet.headers[name])):
            counts.append(name)
    if len(counts) == 1:
        return counts[0]
    message = "This is a list of pairs, but no column is known to hold their trips"
    if counts:
        message = f"Each of {listing(repr(sheet.headers[name]) for name in counts)} could hold the trips"
    remedy = "Head the columns from_node, to_node and trips, with all vehicles in that one"
    raise InputError(sheet.finding(message, remedy, sheet.header_row))
