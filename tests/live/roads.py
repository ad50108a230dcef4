"""Made-up roads with readings, for the tests of the live error."""

import numpy as np
import pandas as pd

import pipeline
from pipeline.scoring.live.figures import live_scorer
from pipeline.study import Study


def stamps(days, intervals, minutes=5, start="07:00", first_day="2025-10-06"):
    """Return the starts of so many intervals on each of some days in a row."""
    mornings = pd.date_range(f"{first_day} {start}", periods=days, freq="D")
    return pd.DatetimeIndex(
        [day + pd.Timedelta(minutes=minutes * step) for day in mornings for step in range(intervals)]
    )


def readings(times, when):
    """Return intervals x segments as the rows of travel_times.csv. A NaN has no row."""
    segments = pd.Index(range(1, np.shape(times)[1] + 1), name="segment")
    table = pd.DataFrame(times, pd.Index(when, name="timestamp"), segments)
    return table.stack().dropna().rename("travel_time_s").reset_index()


def congested(miles, days, intervals, seed=0):
    """Return intervals x segments: free flow, and each day a queue that comes, spreads upstream and goes."""
    rng = np.random.default_rng(seed)
    miles = np.asarray(miles, float)
    middle = (miles.cumsum() - miles / 2) / miles.sum()
    hour = np.linspace(0, 1, intervals)[:, None]
    each_day = []
    for _ in range(days):
        peak = rng.normal(0.5, 0.12) + 0.2 * (0.6 - middle)
        queue = np.exp(-(((hour - peak) / 0.2) ** 2) - ((middle - rng.normal(0.6, 0.15)) / 0.3) ** 2)
        each_day.append(55 * miles * (1 + rng.uniform(0.5, 2) * queue + rng.gamma(2, 0.02, queue.shape)))
    return np.concatenate(each_day)


def corridor(miles, times, when, signs=None, **settings):
    """Return one road whose nodes are 1, 2, ... `signs` are pairs of nodes."""
    segments = pd.DataFrame({"length_mi": miles}).assign(**settings.pop("columns_too", {}))
    if signs is not None:
        signs = pd.DataFrame([(f"{a}-{b}", a, b) for a, b in signs], columns=["sign", "from_node", "to_node"])
    return pipeline.make_corridor(segments, travel_times=readings(times, when), signs=signs, **settings)


def queue_road(miles=(2, 1.5, 3, 1, 2.5, 2), days=8, intervals=24, **settings):
    return corridor(miles, congested(miles, days, intervals), stamps(days, intervals), **settings)


def scorer(road):
    return Study(road).once(live_scorer)
