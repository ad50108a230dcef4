"""benefits.csv: benefit factors the user already has, as a matrix or as long rows."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pandera.pandas as pa

from pipeline.corridor.schemas import BENEFITS, NOT_NEGATIVE, number
from pipeline.corridor.sites import enforce_site_limit
from pipeline.errors import Finding, Findings, InputError, listing
from pipeline.files import limits
from pipeline.files.reading import File, Sheet, clean_id, read_sheet, repeated, validate


@dataclass(frozen=True, eq=False)
class Given:
    matrix: pd.DataFrame  # row = from, column = to; NaN where there is no link
    sheet: Sheet
    long: pd.DataFrame | None = None  # the rows, if it came as rows

    def for_sites(self, sites: Sequence[str], found: Findings) -> pd.DataFrame:
        """The matrix over `sites`. A matrix may hold more places than are sites; a long row may not."""
        known = pd.Index(sites)
        if self.long is None:
            if len(unlisted := self.matrix.index.difference(known, sort=False)):
                found.warnings.append(
                    self.sheet.finding(f"Not in sites.csv, so left out: {listing(unlisted)}", "")
                )
        else:
            for column in ("from_site", "to_site"):
                found.errors += _unknown_sites(self.sheet, self.long[column], known)
            if len(idle := known.difference(self.matrix.index, sort=False)):
                found.warnings.append(
                    self.sheet.finding(f"These sites have no benefits: {listing(idle)}", "")
                )
        return self.matrix.reindex(index=known, columns=known)


def read_given(file: File, found: Findings) -> Given:
    enforce_site_limit(_sites_at_least(file), file.name)
    sheet = read_sheet(file, BENEFITS, limits.BENEFITS_FILE, matrix=True)
    found.warnings += sheet.warnings
    is_long = sheet.cells.columns.isin(BENEFITS.columns).any()
    return _from_rows(sheet, found) if is_long else _from_matrix(sheet, found)


def _sites_at_least(file: File) -> int:
    """From the first rows of a very long file, so that one with too many sites is refused at once."""
    if len(file.content) < 20 * limits.MB:
        return 0
    try:
        head = read_sheet(File(file.name, file.content[: limits.MB].rpartition(b"\n")[0]), BENEFITS)
    except InputError:  # a matrix, or a fault that the full reading will report
        return 0
    return int(head.cells.filter(["from_site", "to_site"]).stack().nunique())


def _from_rows(sheet: Sheet, found: Findings) -> Given:
    rows, faults = validate(sheet, BENEFITS)
    if len(rows.columns) < len(BENEFITS.columns):
        raise InputError(*faults)
    rows = rows.dropna(subset=["from_site", "to_site"])
    ids = pd.Index(
        pd.concat([rows["from_site"].drop_duplicates(), rows["to_site"].drop_duplicates()]).unique()
    )
    enforce_site_limit(len(ids), sheet.name)
    if ids.str.fullmatch(r"[0-9]{1,18}").all():
        ids = pd.Index(sorted(ids, key=int), dtype="str")
    start, end = (_positions(rows[column], ids) for column in ("from_site", "to_site"))
    pairs = pd.DataFrame({"pair": start * len(ids) + end}, rows.index)
    found.errors += faults + repeated(sheet, pairs, "to_site", "Give each link once")
    matrix = np.full((len(ids), len(ids)), np.nan)
    matrix[start, end] = rows["benefit"]
    return Given(pd.DataFrame(matrix, ids, ids, copy=False), sheet, rows)


def _positions(names: pd.Series, ids: pd.Index) -> np.ndarray:
    codes, distinct = names.factorize()
    return np.asarray(ids.get_indexer(distinct)[codes])


def _unknown_sites(sheet: Sheet, names: pd.Series, known: pd.Index) -> list[Finding]:
    def finding(row: int) -> Finding:
        remedy = "Correct it, or add it there (as forbidden, if it is no site)"
        return sheet.finding("Not in sites.csv", remedy, row, str(names.name))

    distinct = names.drop_duplicates()
    return sheet.at_rows(distinct.index[~distinct.isin(known)], finding)


def _from_matrix(sheet: Sheet, found: Findings) -> Given:
    corner, *columns = sheet.cells.columns
    if columns and sheet.headers[columns[-1]].lower() in ("total", "totals", "sum"):
        columns.pop()
    starts = sheet.cells[corner].map(clean_id)
    ends = pd.Index([clean_id(sheet.headers[column]) for column in columns], dtype="str")
    remedy = (
        "Give a square matrix with the same ids across and down, or the columns from_site, to_site, benefit"
    )
    faults = repeated(sheet, starts.to_frame(), corner, "Give each site one row")
    faults += sheet.findings(~starts.isin(ends), corner, "No column has this site", remedy)
    for wrong, message in ((ends.duplicated(), "is there twice"), (~ends.isin(starts), "has no row")):
        if wrong.any():
            faults.append(
                sheet.finding(
                    f"The column of site {listing(ends[wrong])} {message}", remedy, sheet.header_row
                )
            )
    if faults:
        raise InputError(*faults[:20])

    # Checked as one long column, since thousands of short ones are slow.
    stacked = pd.concat([sheet.cells[column] for column in columns], ignore_index=True).to_frame(
        "matrix_cell"
    )
    schema = pa.DataFrameSchema({"matrix_cell": number(NOT_NEGATIVE)})
    stacked.index += 1
    numbers, faults = validate(
        dataclasses.replace(sheet, cells=stacked, headers={"matrix_cell": "matrix_cell"}), schema
    )
    for fault in faults:
        if fault.row is not None:
            across, down = divmod(fault.row - 1, len(starts))
            fault = sheet.finding(fault.message, fault.remedy, starts.index[down], columns[across])
        found.errors.append(fault)
    values = numbers["matrix_cell"].to_numpy().reshape(len(ends), len(starts)).T
    matrix = pd.DataFrame(
        np.where(values == 0, np.nan, values), pd.Index(starts.to_numpy(), dtype="str"), ends
    )
    return Given(matrix.reindex(ends), sheet)
