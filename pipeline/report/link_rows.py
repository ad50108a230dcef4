"""The benefit matrix as long CSV rows, a piece at a time: 5,000 sites have 12 million links."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeline.files.spreadsheet import plain_text


def link_rows(benefits: pd.DataFrame) -> Iterator[str]:
    import pyarrow as arrow
    import pyarrow.compute as pc

    ids = arrow.array(
        [_cell(site) for site in plain_text(benefits.index.to_series().astype("str"))], arrow.string()
    )
    yield "from_site,to_site,benefit\n"
    for start, row in zip(ids, benefits.to_numpy(), strict=True):
        if len(ends := np.flatnonzero(~np.isnan(row))):
            shortest_exact = pc.cast(arrow.array(row[ends]), arrow.string())
            yield (
                "\n".join(pc.binary_join_element_wise(start, ids.take(ends), shortest_exact, ",").to_pylist())
                + "\n"
            )


def _cell(text: str) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="").writerow([text])
    return buffer.getvalue()
