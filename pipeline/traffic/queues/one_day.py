"""traffic = "queues": the day as it is given."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from pipeline.corridor import Corridor
from pipeline.errors import Notice, notices
from pipeline.files.units import METRES
from pipeline.network.junction_flows import ratio
from pipeline.traffic.queues.clock import Clock, clock_of
from pipeline.traffic.queues.congestion import Congestion, bottlenecks, minutes_holding, queues_off_the_road
from pipeline.traffic.queues.inputs import complete_segments
from pipeline.traffic.queues.model import DayResult, QueueModel
from pipeline.traffic.queues.transmission import DayFactors
from pipeline.traffic.source import MEASURED, QUEUES, Traffic
from pipeline.traffic.tables.lookup import from_tables

_SLICE_MINUTES = 1.0  # short, so that the slices show how the delay varies within a period
_QUEUED_SHARE = 0.02  # a delay of more than this share of a segment's time names the queue as its source
_FLOWS = ["demand_vph", "on_ramp_vph", "off_ramp_vph"]


def from_queues(corridor: Corridor) -> Traffic:
    """Return traffic in which a segment takes the tables' time for the flow that gets through, plus delay.

    Its variance is the tables' plus that of the delay, between the vehicles of the period.
    """
    segments, warnings = complete_segments(corridor)
    clock = clock_of(corridor)
    slices = clock.slices(_SLICE_MINUTES)
    model = QueueModel(corridor, segments, slice_s=60 * clock.minutes / slices)
    model.enforce_limits(slices * len(corridor.periods), "Use fewer or shorter periods, or a shorter road")
    result = _run_as_given(model, clock, slices)

    by_period = (len(corridor.periods), slices, model.segment_count)
    flow = result.flow.reshape(by_period)
    served_share = ratio(flow.mean(axis=1), model.flow)
    flowing = from_tables(corridor, with_flows(corridor, served_share.ravel()))

    by_row = (len(corridor.periods), 1, model.segment_count)
    is_modelled = (flowing.statistics["source"] != MEASURED).to_numpy().reshape(by_row)
    delay = result.delay.reshape(by_period) * is_modelled  # a measured time has its delay in it already
    seconds = flowing.statistics["mean_s"].to_numpy().reshape(by_row) + delay

    road = model.network.segments
    load = (model.flow / model.capacity).max(axis=0)
    minutes = minutes_holding(result.holding, clock.minutes / slices)
    congestion = Congestion(
        speed_mph=speeds(corridor, road, seconds),
        bottlenecks=bottlenecks(road, load[None], minutes[None]),
        days=1,
    )
    warnings += queues_off_the_road(list(road["segment"]), result.waiting.max(axis=0), model.is_source)
    statistics = with_delay(flowing.statistics, flow, delay)
    method = [f"{clock.text} {queue_method(corridor)}"]
    return modelled_traffic(flowing, statistics, congestion, warnings, method)


def _run_as_given(model: QueueModel, clock: Clock, slices: int) -> DayResult:
    """Run the periods with no weather or incident, and return all their slices one after another."""
    results = []
    for run in clock.runs:
        period = np.repeat(run, slices)
        day = DayFactors(
            period=period,
            demand=np.ones(len(period)),
            weather=np.ones(len(period)),
            incident=np.ones((len(period), model.segment_count)),
            steps=model.steps,
        )
        results.append(model.run(day))
    return DayResult(
        flow=np.concatenate([each.flow for each in results]),
        delay=np.concatenate([each.delay for each in results]),
        holding=np.concatenate([each.holding for each in results]),
        waiting=np.concatenate([each.waiting for each in results]),
        balance=np.sum([each.balance for each in results], axis=0),
    )


def with_delay(statistics: pd.DataFrame, flow: np.ndarray, delay: np.ndarray) -> pd.DataFrame:
    """Return the statistics with the delay's mean and variance added, each slice weighted by its flow.

    `flow` and `delay` (in seconds) are periods x slices x segments.
    """
    weight = ratio(flow, flow.sum(axis=1, keepdims=True))
    mean = (weight * delay).sum(axis=1, keepdims=True)
    std = np.sqrt((weight * (delay - mean) ** 2).sum(axis=1))

    rows = statistics.copy()
    rows.loc[mean.ravel() > _QUEUED_SHARE * rows["mean_s"], "source"] = QUEUES
    rows["mean_s"] += mean.ravel()
    rows["std_s"] = np.hypot(rows["std_s"], std.ravel())
    return rows


def queue_method(corridor: Corridor) -> str:
    """Say in a sentence what the queue model assumes."""
    settings = corridor.settings
    return (
        "Queues are modelled by cell transmission, with the Highway Capacity Manual's capacities, a drop of "
        f"{settings.capacity_drop:.0%} behind a queue, and {settings.jam_density:g} cars a mile in a "
        "stopped lane."
    )


def with_flows(corridor: Corridor, factor: np.ndarray | float) -> pd.DataFrame:
    """Return the corridor's segments with mainline and ramp flows multiplied by one factor, or one a row."""
    assert corridor.segments is not None
    return corridor.segments.assign(**{name: corridor.segments[name] * factor for name in _FLOWS})


def speeds(corridor: Corridor, road: pd.DataFrame, seconds: np.ndarray) -> pd.DataFrame:
    """Return `seconds` (periods x slices x segments) as mph: a row for each slice, labelled by its period."""
    miles = road["length_m"].to_numpy() / METRES["mi"]
    mph = miles * 3600 / seconds.reshape(-1, len(road))
    period_of_slice = np.repeat(list(corridor.periods), seconds.shape[1])
    return pd.DataFrame(mph, index=period_of_slice, columns=road["segment"])


def modelled_traffic(
    flowing: Traffic,
    statistics: pd.DataFrame,
    congestion: Congestion,
    warnings: list[Notice],
    method: list[str],
) -> Traffic:
    """Return the tables' traffic with the queue model's statistics, and the warnings and methods of both."""
    all_warnings = notices([*flowing.warnings, *warnings])
    all_methods = (*method, *flowing.method)
    statistics.attrs = {"warnings": all_warnings, "method": all_methods}
    return replace(
        flowing, statistics=statistics, warnings=all_warnings, method=all_methods, congestion=congestion
    )
