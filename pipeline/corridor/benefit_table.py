"""benefits.csv: benefit factors the user already has, as a matrix or as long rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.corridor.schemas import BENEFITS
from pipeline.corridor.sites import enforce_site_limit
from pipeline.corridor.square_matrix import read_square_matrix
from pipeline.errors import Finding, Findings, InputError, listing
from pipeline.files import limits
from pipeline.files.reading import File, Sheet, read_sheet, repeated, validate

_SLOW_TO_READ = 20 * limits.MB  # from this size, a file's first rows are looked at before the whole is read
_WHOLE_NUMBER = r"[0-9]{1,18}"


@dataclass(frozen=True, eq=False)
class BenefitTable:
    """The benefit of each link, as the user gave it."""

    matrix: pd.DataFrame  # row = from, column = to; NaN where there is no link
    sheet: Sheet
    long_rows: pd.DataFrame | None = None  # from_site, to_site, benefit; None if it came as a matrix

    def for_sites(self, sites: Sequence[str], found: Findings) -> pd.DataFrame:
        """Return the matrix over `sites`. A matrix may hold places that are no sites; a long row may not."""
        known = pd.Index(sites)
        if self.long_rows is None:
            unlisted = self.matrix.index.difference(known, sort=False)
            self._warn("Not in sites.csv, so left out", unlisted, found)
        else:
            for column in ("from_site", "to_site"):
                found.errors += _unknown_sites(self.sheet, self.long_rows[column], known)
            unlinked = known.difference(self.matrix.index, sort=False)
            self._warn("These sites have no benefits", unlinked, found)
        return self.matrix.reindex(index=known, columns=known)

    def _warn(self, message: str, ids: pd.Index, found: Findings) -> None:
        if len(ids):
            found.warnings.append(self.sheet.finding(f"{message}: {listing(ids)}", ""))


def read_benefit_table(file: File, found: Findings) -> BenefitTable:
    """Read benefits.csv. It is a matrix unless its header names the columns of long rows."""
    enforce_site_limit(_sites_at_least(file), file.name)
    sheet = read_sheet(file, BENEFITS, limits.BENEFITS_FILE, matrix=True)
    found.warnings += sheet.warnings
    if sheet.cells.columns.isin(BENEFITS.columns).any():
        return _from_long_rows(sheet, found)
    return BenefitTable(read_square_matrix(sheet, "site", list(BENEFITS.columns), found), sheet)


def _sites_at_least(file: File) -> int:
    """Count the sites in the first rows of a very long file, so that too many are refused at once."""
    if len(file.content) < _SLOW_TO_READ:
        return 0
    whole_lines = file.content[: limits.MB].rpartition(b"\n")[0]
    try:
        head = read_sheet(File(file.name, whole_lines), BENEFITS)
    except InputError:  # a matrix, or a fault that the full reading will report
        return 0
    return int(head.cells.filter(["from_site", "to_site"]).stack().nunique())


def _from_long_rows(sheet: Sheet, found: Findings) -> BenefitTable:
    rows, faults = validate(sheet, BENEFITS)
    if len(rows.columns) < len(BENEFITS.columns):
        raise InputError(*faults)
    rows = rows.dropna(subset=["from_site", "to_site"])
    ids = _site_ids(rows, sheet.name)
    start = _positions(rows["from_site"], ids)
    end = _positions(rows["to_site"], ids)
    pairs = pd.DataFrame({"pair": start * len(ids) + end}, rows.index)
    found.errors += faults
    found.errors += repeated(sheet, pairs, "to_site", "Give each link once")

    matrix = np.full((len(ids), len(ids)), np.nan)
    matrix[start, end] = rows["benefit"]
    return BenefitTable(pd.DataFrame(matrix, index=ids, columns=ids, copy=False), sheet, rows)


def _site_ids(rows: pd.DataFrame, file: str) -> pd.Index:
    """Return the sites that the rows name: by number if all are numbers, and else as they first come."""
    named = pd.concat([rows["from_site"].drop_duplicates(), rows["to_site"].drop_duplicates()])
    ids = pd.Index(named.unique())
    enforce_site_limit(len(ids), file)
    if ids.str.fullmatch(_WHOLE_NUMBER).all():
        return pd.Index(sorted(ids, key=int), dtype="str")
    return ids


def _positions(names: pd.Series, ids: pd.Index) -> np.ndarray:
    """Return each name's position in `ids`. There may be millions, so each distinct one is sought once."""
    codes, distinct = names.factorize()
    return np.asarray(ids.get_indexer(distinct)[codes])


def _unknown_sites(sheet: Sheet, names: pd.Series, known: pd.Index) -> list[Finding]:
    """Return an error for each name that is no site, at the first row that has it."""

    def finding(row: int) -> Finding:
        remedy = "Correct it, or add it there (as forbidden, if it is no site)"
        return sheet.finding("Not in sites.csv", remedy, row, str(names.name))

    distinct = names.drop_duplicates()
    return sheet.at_rows(distinct.index[~distinct.isin(known)], finding)
