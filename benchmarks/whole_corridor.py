"""Can segments be simulated apart? A whole corridor in SUMO, against Eq. 6 and 7 from `tables` and `queues`.

python benchmarks/whole_corridor.py

A link's true CV is that of the travel times of the vehicles that pass both its ends. The corridor is made
up; its drivers and geometry are those of the tables, so what differs is only that its segments are joined.
"""

from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

import pipeline
from pipeline.traffic.capacity import BEYOND_GORES_M
from pipeline.traffic.tables.simulation import geometry
from pipeline.traffic.tables.simulation.drivers import Entry, draw_trips
from pipeline.traffic.tables.simulation.geometry import RoadPart
from pipeline.traffic.tables.simulation.sumo import passage_times
from pipeline.traffic.tables.simulation.sumo_run import APPROACH_M, RUN_OUT_M

FFS_MPH = 65.0
SEGMENTS = [  # type, length_m, lanes, on_ramp_vph, off_ramp_vph
    ("basic", 1200, 3, 0, 0),
    ("merge", 450, 3, 500, 0),
    ("basic", 800, 3, 0, 0),
    ("diverge", 450, 3, 0, 450),
    ("basic", 500, 3, 0, 0),
    ("weave", 600, 4, 650, 500),
    ("basic", 1000, 3, 0, 0),
    ("diverge", 450, 3, 0, 700),
    ("basic", 400, 3, 0, 0),
    ("merge", 450, 3, 400, 0),
    ("basic", 900, 3, 0, 0),
    ("weave", 800, 4, 550, 600),
    ("basic", 700, 3, 0, 0),
    ("merge", 450, 3, 1300, 0),  # the bottleneck
    ("basic", 900, 3, 0, 0),
    ("diverge", 450, 3, 0, 900),
    ("basic", 600, 3, 0, 0),
    ("weave", 450, 4, 400, 700),
    ("basic", 800, 3, 0, 0),
    ("diverge", 450, 3, 0, 400),
]
MAINLINE_VPH = {"below capacity": 4200, "bottleneck": 6150}
DEMAND_S = 2400
COUNTED_S = (600, 1500)  # a vehicle counts if it enters the link in this quarter hour, once the road is full
MINUTES = (COUNTED_S[1] - COUNTED_S[0]) / 60
SEEDS = range(1, 6)
READERS = (3, 5, 8)


def segments_table(mainline_vph: float) -> pd.DataFrame:
    table = pd.DataFrame(SEGMENTS, columns=["type", "length_m", "lanes", "on_ramp_vph", "off_ramp_vph"])
    gained = (table["on_ramp_vph"] - table["off_ramp_vph"]).cumsum().shift(fill_value=0)
    return table.assign(demand_vph=mainline_vph + gained, ffs_mph=FFS_MPH)


def whole_road(segments: pd.DataFrame) -> tuple[list[RoadPart], list[Entry]]:
    road = [RoadPart(APPROACH_M, 3, FFS_MPH)]
    entering, leaving = {0: segments["demand_vph"][0]}, {}
    for segment in segments.itertuples():
        flow = segment.demand_vph + segment.on_ramp_vph
        on = geometry.ramp_lanes(segment.on_ramp_vph / flow, segment.lanes)
        off = geometry.ramp_lanes(segment.off_ramp_vph / flow, segment.lanes)
        if segment.on_ramp_vph:
            entering[len(road)] = segment.on_ramp_vph
        road += geometry.segment(segment.type, RoadPart(segment.length_m, segment.lanes, FFS_MPH), on, off)
        if segment.off_ramp_vph:
            leaving[len(road) - 1] = segment.off_ramp_vph / flow
    entries = []
    for start, vph in entering.items():
        staying, exits = 1.0, {}
        for stretch, share in leaving.items():
            if stretch >= start:
                exits[stretch], staying = staying * share, staying * (1 - share)
        entries.append(Entry(start, vph, exits))
    return [*road, RoadPart(RUN_OUT_M, 3, FFS_MPH)], entries


def simulated_passages(segments: pd.DataFrame) -> np.ndarray:
    """When each vehicle of every seed (row) passed each node (column)."""
    road, entries = whole_road(segments)
    nodes = APPROACH_M + np.append(0, by_the_manual(segments)["length_m"].cumsum())

    def run(seed: int) -> np.ndarray:
        trips = draw_trips(road, entries, DEMAND_S, 0, np.random.default_rng(seed))
        passed = passage_times(road, trips, nodes, seed, until_s=4 * DEMAND_S)
        assert (passed[:, -1] > 0).sum() == (trips.last >= len(road) - 2).sum(), "some vehicles are stuck"
        return passed

    with ThreadPoolExecutor(2) as pool:
        return np.vstack(list(pool.map(run, SEEDS)))


def link_times(passed: np.ndarray, start: int, end: int) -> np.ndarray:
    counted = (passed[:, start] >= COUNTED_S[0]) & (passed[:, start] < COUNTED_S[1])
    times = passed[counted, end] - passed[counted, start]
    return times[~np.isnan(times)]


def best_plan(benefits: np.ndarray, readers: int) -> list[int]:
    plans = np.array(list(combinations(range(len(benefits)), readers)))
    worth = sum(benefits[plans[:, a], plans[:, b]] for a, b in combinations(range(readers), 2))
    return plans[np.argmax(worth)].tolist()


def compare(label: str, segments: pd.DataFrame) -> None:
    passed, links = simulated_passages(segments), np.triu_indices(len(segments) + 1, 1)
    true = np.zeros((len(segments) + 1,) * 2)
    true[links] = [
        (times := link_times(passed, *link)).std() / times.mean() for link in zip(*links, strict=True)
    ]

    for traffic in ("tables", "queues"):
        corridor = pipeline.make_corridor(by_the_manual(segments), traffic=traffic, period_minutes=MINUTES)
        against_truth(f"{label}, {traffic}", corridor, passed, true)


def by_the_manual(segments: pd.DataFrame) -> pd.DataFrame:
    """SEGMENTS has weaves from gore to gore. A corridor's reach 500 ft into each neighbour."""
    taken = (segments["type"] == "weave") * BEYOND_GORES_M
    given = (taken.shift(1, fill_value=0) + taken.shift(-1, fill_value=0)) / 2
    return segments.assign(length_m=segments["length_m"] + taken - given)


def against_truth(label: str, corridor: pipeline.Corridor, passed: np.ndarray, true: np.ndarray) -> None:
    segments, links = SEGMENTS, np.triu_indices(len(true), 1)
    statistics = pipeline.segment_statistics(corridor)
    apart = statistics[["type", "mean_s"]].assign(cv=statistics["std_s"] / statistics["mean_s"])
    apart["true_mean_s"] = [link_times(passed, i, i + 1).mean() for i in range(len(segments))]
    apart["true_cv"] = np.diag(true, 1)
    print(f"\n## {label}\n\n{apart.set_axis(statistics['segment']).round(3).to_string()}\n")
    print("Warnings:", *statistics.attrs["warnings"] or ["none"])
    print(f"True link CV: median {np.median(true[links]):.3f}, largest {true.max():.3f}")
    for formulation in ("b1", "b2"):
        tabled = pipeline.link_benefits(corridor, statistics, formulation).to_numpy()
        ratio, ranks = tabled[links] / true[links], spearmanr(tabled[links], true[links])[0]
        print(
            f"{formulation}: median ours / true {np.median(ratio):.2f}, median error "
            f"{np.median(np.abs(ratio - 1)):.0%}, rank correlation {ranks:.2f}"
        )
        for readers in READERS:
            ours, best = best_plan(tabled, readers), best_plan(true, readers)
            most = true[np.ix_(best, best)].sum()
            even = np.linspace(0, len(segments), readers).round().astype(int)
            got, spread = (true[np.ix_(sites, sites)].sum() / most for sites in (ours, even))
            print(
                f"  {readers} readers get {got:.0%} of the best true benefit (evenly spread: {spread:.0%}): "
                f"sites {[site + 1 for site in ours]}, best {[site + 1 for site in best]}"
            )


if __name__ == "__main__":
    for name, vph in MAINLINE_VPH.items():
        compare(name, segments_table(vph))
