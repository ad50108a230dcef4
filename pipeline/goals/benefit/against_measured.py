"""How near each formulation's link CVs come to those of the readings."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pipeline.goals.benefit.matrix import benefit_matrix
from pipeline.study import Study


def against_measured(study: Study, benefits: Mapping[str, pd.DataFrame]) -> pd.DataFrame | None:
    """Return a row for each formulation in `benefits`, with its ratios to the formulation `measured`.

    Only links of two segments or more count: on one segment, Eq. 6 and 7 are its measured CV by definition.
    The result is None without readings or without such links.
    """
    if "measured" not in benefits:
        return None
    truth = benefits["measured"].to_numpy()
    segment_counts = benefit_matrix(study, lambda links: links.sum(1.0)).to_numpy()
    compared = (segment_counts > 1.5) & (truth > 0)  # counts are weighted over periods, so are not whole
    if not compared.any():
        return None

    rows = {}
    for name, matrix in benefits.items():
        if name == "measured":
            continue
        ratio = matrix.to_numpy()[compared] / truth[compared]
        low, median, high = np.quantile(ratio, [0.1, 0.5, 0.9])
        rows[name] = {
            "links": int(compared.sum()),
            "median_ratio": median,
            "ratio_p10": low,
            "ratio_p90": high,
            "median_error": np.median(np.abs(ratio - 1)),
        }
    return pd.DataFrame.from_dict(rows, orient="index")
