"""Capacity by the Highway Capacity Manual, to warn of queues that the tables cannot see."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pipeline.files.units import METRES

_HCM_TYPES = ["basic", "merge", "diverge", "weave", "overlap"]


def capacity_vphpl(points: pd.DataFrame) -> pd.Series:
    """For passenger cars on level ground; NaN for types of the user's own. `points` has the derived axes."""
    basic = np.minimum(2200 + 10 * (points["ffs_mph"] - 50), 2400)  # HCM chapter 12

    # HCM chapter 13, for a one-sided weave with two weaving lanes, whose influence area
    # reaches 500 ft past each gore. The density limit, then the limit on weaving flow.
    weaving = (points["on_ramp_share"] + points["off_ramp_share"]).clip(1e-9, 1)
    short_ft = (points["length_m"] / METRES["ft"] - 1000).clip(lower=300)
    weave = basic - 438.2 * (1 + weaving) ** 1.6 + 0.0765 * short_ft + 119.8 * 2
    weave = np.minimum(weave, 2400 / weaving / points["lanes"])
    # The auxiliary lane is of no use to mainline traffic on its way in or out.
    mainline = (1 - points[["on_ramp_share", "off_ramp_share"]].min(axis=1)).clip(lower=1e-9)
    weave = np.minimum(weave, basic * (1 - 1 / points["lanes"].clip(lower=2)) / mainline)
    return basic.mask(points["type"] == "weave", np.minimum(basic, weave)).where(
        points["type"].isin(_HCM_TYPES)
    )
