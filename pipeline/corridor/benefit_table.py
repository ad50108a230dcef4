"""benefits.csv: benefit factors the user already has, as a matrix or as long rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.corridor.schemas import BENEFITS
from pipeline.corridor.sites import enforce_site_limit
from pipeline.corridor.square_matrix import read_matrix
from pipeline.errors import Finding, Findings, InputError, listing
from pipeline.files import limits
from pipeline.files.reading import File, Sheet, read_sheet, repeated, validate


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
    return Given(read_matrix(sheet, "site", list(BENEFITS.columns), found), sheet)
