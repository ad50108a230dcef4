"""forecast.csv: the forecast as a table that a traffic centre can apply.

A sign shows its `usual_s` for the time, plus, summed over its rows for that time,

    slope x (the section's latest time - usual_latest_s)
    + previous_slope x (its time one interval earlier - usual_previous_s)

but never less than `least_s`.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pipeline.network.router import Section
from pipeline.scoring.live.replay import Replay

_DECIMALS = {
    "usual_s": 1,
    "least_s": 1,
    "usual_latest_s": 1,
    "usual_previous_s": 1,
    "slope": 4,
    "previous_slope": 4,
}


def forecast_table(replay: Replay, sites: Sequence[str]) -> pd.DataFrame:
    """Return a row for each sign, time of day and section that counts toward the sign."""
    timeline = replay.timeline
    forecast = replay.forecast(sites)
    usual_latest = replay.usual(forecast.latest, own_day_too=True)
    usual_truth = replay.usual(replay.truth, own_day_too=True)

    # One interval stands for each time of day. Where it can be, it is one that has an interval before it.
    intervals = np.argsort(timeline.previous == np.arange(len(timeline)), kind="stable")
    intervals = intervals[np.unique(replay.usual.slot[intervals], return_index=True)[1]]
    when = _when(replay, intervals)

    parts = []
    for sign, name in enumerate(replay.signs.names):
        rows = when.assign(
            usual_s=usual_truth[sign, intervals].astype(float), least_s=float(replay.least_s[sign])
        )
        rows.insert(0, "sign", name)
        used = np.flatnonzero(forecast.slopes.latest[sign])
        if not len(used):  # no reader times any of its road, so it shows its usual time
            parts.append(rows)
        for section in used.tolist():
            from_site, to_site = _end_sites(replay, forecast.sections[section], sites)
            own = rows.assign(
                from_site=from_site,
                to_site=to_site,
                usual_latest_s=usual_latest[section, intervals],
                slope=forecast.slopes.latest[sign, section],
                usual_previous_s=usual_latest[section, timeline.previous[intervals]],
                previous_slope=forecast.slopes.previous[sign, section],
            )
            parts.append(own)

    columns = ["sign", *when, "usual_s", "least_s", "from_site", "to_site", "usual_latest_s", "slope"]
    table = pd.concat(parts).reindex(columns=[*columns, "usual_previous_s", "previous_slope"])
    sign_order = pd.factorize(table["sign"])[0]
    table = table.iloc[np.lexsort((table.index, sign_order))]
    return table.dropna(subset="usual_s").round(_DECIMALS).reset_index(drop=True)


def _when(replay: Replay, intervals: np.ndarray) -> pd.DataFrame:
    """Return the `period`, the `days` and the `time` at which each of these intervals starts."""
    timeline = replay.timeline
    days = np.full(len(intervals), "all")
    if replay.usual.weekends_apart:
        days = np.where(timeline.is_weekend[intervals], "weekends", "weekdays")

    minutes = timeline.time_of_day[intervals] * timeline.step_s / 60
    if timeline.basis == "estimate":
        time = [""] * len(intervals)
    elif timeline.basis == "model":  # its clock starts with the run
        time = [f"minute {each:g}" for each in (intervals - timeline.first[intervals]) * timeline.step_s / 60]
    else:
        time = [f"{each // 60:02.0f}:{each % 60:02.0f}" for each in minutes]
    period = np.array(list(timeline.periods))[timeline.period[intervals]]
    return pd.DataFrame({"period": period, "days": days, "time": time})


def _end_sites(replay: Replay, section: Section, sites: Sequence[str]) -> tuple[str, str]:
    network = replay.study.network
    site_at = {node: site for site in sites for node in network.site_nodes[site]}
    return site_at[network.nodes[network.start[section[0]]]], site_at[network.nodes[network.end[section[-1]]]]
