"""traffic = "queues": the day as it is given."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from pipeline.corridor import Corridor
from pipeline.errors import Notice, notices
from pipeline.files.units import METRES
from pipeline.network.junction_flows import ratio
from pipeline.traffic.queues.congestion import Congestion, bottlenecks, minutes_holding, queues_off_the_road
from pipeline.traffic.queues.inputs import clock_of, complete_segments
from pipeline.traffic.queues.model import QueueModel
from pipeline.traffic.queues.transmission import Day
from pipeline.traffic.source import Traffic
from pipeline.traffic.tables.lookup import from_tables

_SLICE_MINUTES = 1.0
_QUEUED = 0.02  # a delay of more than this share of a segment's time names the queue as a source
_FLOWS = ["demand_vph", "on_ramp_vph", "off_ramp_vph"]


def from_queues(corridor: Corridor) -> Traffic:
    """A segment takes the tables' time for the flow that gets through, plus its delay in queues.

    Its variance is the tables' plus that of the delay, between the vehicles of the period.
    """
    (segments, doubts), clock = complete_segments(corridor), clock_of(corridor)
    slices = clock.slices(_SLICE_MINUTES)
    model = QueueModel(corridor, segments, 60 * clock.minutes / slices)
    model.enforce_limits(slices * len(corridor.periods), "Use fewer or shorter periods, or a shorter road")
    outcomes, shape = [], (len(corridor.periods), slices, len(model.sources))
    for run in clock.runs:
        period, ones = np.repeat(run, slices), np.ones(len(run) * slices)
        outcomes.append(model.run(Day(period, ones, ones, np.ones((len(ones), shape[2])), model.steps)))
    flow, delay, holding, waiting = (
        np.concatenate([getattr(each, name) for each in outcomes]).reshape(shape)
        for name in ("flow", "delay", "holding", "waiting")
    )
    weight = ratio(flow, flow.sum(axis=1, keepdims=True))
    mean = (weight * delay).sum(axis=1, keepdims=True)
    std = np.sqrt((weight * (delay - mean) ** 2).sum(axis=1))

    flowing = from_tables(corridor, with_flows(corridor, ratio(flow.mean(axis=1), model.flow).ravel()))
    rows, modelled = flowing.statistics.copy(), (flowing.statistics["source"] != "measured").to_numpy()
    seconds = rows["mean_s"].to_numpy().reshape(shape[0], 1, -1) + delay * modelled.reshape(shape[0], 1, -1)
    rows.loc[modelled & (mean.ravel() > _QUEUED * rows["mean_s"]), "source"] = "queues"
    rows["mean_s"] += mean.ravel() * modelled
    rows["std_s"] = np.hypot(rows["std_s"], std.ravel() * modelled)

    road = model.network.segments
    minutes = minutes_holding(holding.reshape(-1, shape[2]), clock.minutes / slices)
    heads = bottlenecks(road, (model.flow / model.capacity).max(axis=0)[None], minutes[None])
    doubts += queues_off_the_road(list(road["segment"]), waiting.max(axis=(0, 1)), model.sources)
    return modelled_traffic(
        flowing,
        rows,
        Congestion(speeds(corridor, road, seconds), heads, 1),
        doubts,
        [f"{clock.text} {queue_method(corridor)}"],
    )


def queue_method(corridor: Corridor) -> str:
    settings = corridor.settings
    return (
        "Queues are modelled by cell transmission, with the Highway Capacity Manual's capacities, a drop of "
        f"{settings.capacity_drop:.0%} behind a queue, and {settings.jam_density:g} cars a mile in a "
        "stopped lane."
    )


def with_flows(corridor: Corridor, factor: np.ndarray | float) -> pd.DataFrame:
    assert corridor.segments is not None
    return corridor.segments.assign(**{name: corridor.segments[name] * factor for name in _FLOWS})


def speeds(corridor: Corridor, road: pd.DataFrame, seconds: np.ndarray) -> pd.DataFrame:
    """`seconds` are periods x slices x segments."""
    mph = road["length_m"].to_numpy() / METRES["mi"] * 3600 / seconds.reshape(-1, len(road))
    return pd.DataFrame(mph, np.repeat(list(corridor.periods), seconds.shape[1]), road["segment"])


def modelled_traffic(
    flowing: Traffic,
    statistics: pd.DataFrame,
    congestion: Congestion,
    doubts: list[Notice],
    method: list[str],
) -> Traffic:
    warnings, said = notices([*flowing.warnings, *doubts]), (*method, *flowing.method)
    statistics.attrs = {"warnings": warnings, "method": said}
    return replace(flowing, statistics=statistics, warnings=warnings, method=said, congestion=congestion)
