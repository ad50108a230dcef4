"""Numbers as people write them: `4,505`, `$6,320`, `12,5`, `1 234,5`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as arrow
import pyarrow.compute as pc

from pipeline.errors import Finding
from pipeline.files.reading.sheet import Sheet

LARGEST = 1e15  # so that sums of squares stay finite
_OTHER = {".": ",", ",": "."}
_MARK_NAME = {".": "point", ",": "comma"}
_BLANK_IS_NONE = ("ramp_vph", "matrix_cell")  # so a dash, which says the same, is a blank
_NOTHING = r"(?i)n/?a|null|none|\\N"
_NO_READING = "|nan|#N/A|no ?(?:data|match(?:es)?)|missing|[-\u2013\u2014]+"
_COUNTED_IN_THOUSANDS = ("_vph", "_vphpl", "_ft", "aadt")  # 4,505 is never four and a half of these


def read_numbers(sheet: Sheet, columns: Sequence[str]) -> tuple[dict[str, np.ndarray], list[Finding]]:
    """The columns as floats, NaN where blank or unreadable, and a finding for each unreadable cell."""
    plain = {column: plain_numbers(sheet.cells[column]) for column in columns}
    numbers = {column: values for column, values in plain.items() if values is not None}
    findings: list[Finding] = []
    if len(numbers) < len(columns) or sheet.separator == ";":
        text = {column: _without_symbols(sheet.cells[column], column) for column in columns}
        mark = _decimal_mark(sheet, list(text.values()))
        for column in columns:
            numbers[column], found = _parse(sheet, column, text[column], mark)
            findings += found
    for column, values in numbers.items():
        if (huge := np.abs(values) > LARGEST).any():
            where = pd.Series(huge, sheet.cells.index)
            findings += sheet.findings(where, column, "Too large to be a real value", "Correct it")
            numbers[column] = np.where(huge, np.nan, values)
    return numbers, findings


def plain_numbers(text: pd.Series) -> np.ndarray | None:
    """The quick way, for a column in which every cell is blank or a plain finite number."""
    if text.dtype.kind == "f":  # from Parquet
        return text.to_numpy(float)
    cells = arrow.array(text.array)
    try:
        numbers = pc.cast(pc.if_else(pc.equal(cells, ""), None, cells), arrow.float64())
    except arrow.ArrowInvalid:
        return None
    return None if pc.all(pc.is_finite(numbers)).as_py() is False else numbers.to_numpy(zero_copy_only=False)


def _without_symbols(text: pd.Series, column: str) -> pd.Series:
    """Without currency signs, the percent sign of a percentage, and spaces between thousands."""
    if text.str.contains(r"[^\x00-\x7f]").any():
        text = text.str.normalize("NFKC").str.replace("\u2212", "-")
    text = text.mask(text.str.fullmatch(_NOTHING + _NO_READING * (column == "travel_time_s")), "")
    text = text.mask(
        text.str.fullmatch("[$€£] ?[-\u2013]|[-\u2013] ?[$€£]"), "0"
    )  # as accountants write nothing
    if column.endswith(_BLANK_IS_NONE):
        text = text.mask(text.str.fullmatch("[-\u2013\u2014]"), "")
    if column.endswith(("_pct", "_factor")):
        text = text.str.replace(r"(\d) ?%$", r"\1", regex=True)
    if column == "cost":
        text = text.str.replace(r"(?i)^(?:usd ?|us(?=\$)|eur ?|gbp ?)| ?(?:usd|eur|gbp)$", "", regex=True)
        text = text.str.replace(r"^([$€£]? ?\d+(?:\.\d+)?) ?[kK]$", r"\1e3", regex=True)
    if column.endswith(("milepost", "_mp")):
        text = text.str.replace(r"(?i)^m[pm] ?(\d)", r"\1", regex=True)
    text = text.str.replace(r"^(-?)[$€£] ?(.)", r"\1\2", regex=True).str.replace(
        r"(\d) ?[$€£]$", r"\1", regex=True
    )
    spaced = text.str.fullmatch(r"-?\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?")
    return text.mask(spaced, text.str.replace("[ ']", "", regex=True))


def _reads_with(text: pd.Series, mark: str) -> pd.Series:
    """Which cells are numbers if `mark` is the decimal mark, and the other one groups thousands."""
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{_OTHER[mark]}]\d{{3}})+)"
    return text.str.fullmatch(rf"[+-]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?")


def _decimal_mark(sheet: Sheet, columns: list[pd.Series]) -> str | None:
    """The file's decimal mark, by the cells that can be read only one way. None if they do not tell."""
    if not columns or not sheet.separator:  # a workbook's true numbers come with a point
        return "."
    text = pd.concat(columns)
    point, comma = _reads_with(text, "."), _reads_with(text, ",")
    points, commas = (point & ~comma).sum(), (comma & ~point).sum()
    if sheet.separator == ",":  # here one stray "4,50" is a slip of the finger, not a convention
        return "," if commas > 1 and not points else "."
    return None if not points + commas else "." if points > commas else ","


def _parse(sheet: Sheet, column: str, text: pd.Series, mark: str | None) -> tuple[np.ndarray, list[Finding]]:
    findings = []
    if mark is None:  # every cell with a mark in it is like 1,234 or 1.234
        doubtful = text.str.fullmatch(
            r"[+-]?[1-9]\d{0,2}[.,]\d{3}" if sheet.separator == ";" else r"\d+,\d{3}"
        )
        if column.endswith(_COUNTED_IN_THOUSANDS) or sheet.cells[column].str.match(r"[$£] ?\d+,\d{3}$").any():
            text = text.mask(doubtful, text.str.replace("[.,]", "", regex=True))
        else:
            message = "The mark could be a decimal mark or a thousands separator"
            findings += sheet.findings(doubtful, column, message, "Take it out, or add a fourth decimal")
            text = text.mask(doubtful, "")
        mark = "."
    good = _reads_with(text, mark)
    other = ~good & _reads_with(text, _OTHER[mark])
    message = f"The rest of the file is read with a decimal {_MARK_NAME[mark]}"
    findings += sheet.findings(other, column, message, "Write this number the same way")
    bad = ~good & ~other & (text != "")
    findings += sheet.findings(
        bad, column, "Not a finite number", "Write digits only (a unit goes in the header), or leave it blank"
    )
    digits = text.where(good).str.replace(_OTHER[mark], "").str.replace(mark, ".").str.removeprefix("+")
    return pc.cast(arrow.array(digits.array), arrow.float64()).to_numpy(zero_copy_only=False), findings
