"""A run from its parameters to its timings, with a stand-in for SUMO's process."""

import xml.etree.ElementTree as ET
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from pipeline import ReaderplanError
from pipeline.files import shipped
from pipeline.traffic.tables.simulation import sumo, sumo_run
from pipeline.traffic.tables.simulation.drivers import Entry
from pipeline.traffic.tables.simulation.sumo_run import SumoRun, scenario_of, simulate

QUEUE_MPS = 0.7 * 65 * 0.44704


class StandIn:
    """Reads the files that SUMO would. Every vehicle waits `wait_s`, and then drives at one speed."""

    def __init__(self):
        self.mps = 25.0
        self.wait_s = 0.0
        self.stuck = 0  # vehicles that never pass the last station
        self.stderr = None

    def run(self, command, cwd, capture_output, **_):
        assert capture_output
        self.options = dict(argument.removeprefix("--").split("=") for argument in command[1:])
        if self.stderr is not None:
            return SimpleNamespace(returncode=1, stderr=self.stderr)
        net, routes, detectors = (
            ET.parse(Path(cwd, self.options[name])).getroot()
            for name in ("net-file", "route-files", "additional-files")
        )
        self.vehicles = routes.findall("vehicle")
        starts_m = {lane.get("id"): float(lane.get("shape").split(",")[0]) for lane in net.iter("lane")}
        loops = [loop for loop in detectors if loop.get("id").endswith("_0")]
        lines = []
        for loop in loops:
            drive_s = (starts_m[loop.get("lane")] + float(loop.get("pos"))) / self.mps
            for vehicle in self.vehicles[self.stuck if loop is loops[-1] else 0 :]:
                time_s = float(vehicle.get("depart")) + self.wait_s + drive_s
                lines.append(self.passage(loop, vehicle, time_s))
            lines.append(self.passage(loop, self.vehicles[-1], 99_999))  # as if it had changed lane there
        Path(cwd, loops[0].get("file")).write_text("\n".join(lines), encoding="utf-8")
        return SimpleNamespace(returncode=0, stderr="")

    @staticmethod
    def passage(loop, vehicle, time_s):
        attributes = f'id="{loop.get("id")}" time="{time_s:.3f}" state="enter" vehID="{vehicle.get("id")}"'
        return f"<instantOut {attributes}/>"


@pytest.fixture
def simulator(monkeypatch):
    stand_in = StandIn()
    monkeypatch.setattr(sumo, "subprocess", stand_in)
    monkeypatch.setattr(sumo, "_program", lambda: "sumo")
    monkeypatch.setattr(sumo_run, "simulator_version", lambda: "stand-in")
    return stand_in


def test_flowing_vehicles_take_their_length_over_their_speed(simulator):
    timings = simulate(SumoRun("basic", (100, 500), lanes=2, demand_vphpl=900))
    assert timings.means_s == pytest.approx((4, 20), abs=0.01)
    assert timings.stds_s == pytest.approx((0, 0), abs=0.01)
    assert (timings.error, timings.simulator) == ("", "stand-in")
    assert len(simulator.vehicles) == 1800 * 16 / 60
    assert timings.vehicles == sum(float(each.get("depart")) >= 60 for each in simulator.vehicles)
    assert simulator.options["end"] == str(960 + 5400 + 900 // 5)
    assert simulator.options["time-to-teleport"] == "-1"


def test_light_traffic_is_watched_until_400_vehicles_have_come(simulator):
    simulate(SumoRun("basic", (100,), lanes=2, demand_vphpl=60))
    assert len(simulator.vehicles) == 2 + 400


def test_time_lost_on_the_way_in_counts_beyond_driving_at_70_percent(simulator):
    simulator.wait_s = 30
    timings = simulate(SumoRun("basic", (100,), lanes=2, demand_vphpl=900))
    assert timings.means_s == pytest.approx((4 + 30 + 400 / 25 - 400 / QUEUE_MPS,), abs=0.01)


def test_a_short_diverge_counts_the_queue_on_the_rest_of_the_long_one(simulator):
    simulator.mps = 10
    timings = simulate(SumoRun("diverge", (100, 500), lanes=2, demand_vphpl=900, off_ramp_share=0.1))
    lost_s_per_m = 1 / 10 - 1 / QUEUE_MPS
    assert timings.means_s == pytest.approx((10 + 800 * lost_s_per_m, 50 + 400 * lost_s_per_m), abs=0.01)


def test_a_shipped_row_gets_the_same_vehicles_again(simulator):
    rows = pd.read_csv(shipped.TABLES / "basic.csv").query("lanes == 2 and ffs_mph == 65")
    for row in rows.drop_duplicates("demand_vphpl").head(2).itertuples():
        runs = [SumoRun("basic", (100,), 2, row.demand_vphpl, seed=seed + 1) for seed in range(row.runs)]
        assert sum(simulate(run).vehicles for run in runs) == row.vehicles
        assert 0 <= int(simulator.options["seed"]) < 2**31


def test_a_run_that_leaves_vehicles_behind_or_crashes_gives_no_number(simulator):
    run = SumoRun("basic", (100,), lanes=2, demand_vphpl=900)
    simulator.stuck = 3
    assert simulate(run).error == "3 of 480 vehicles were still stuck after 6460 s."
    simulator.stderr = "\nError: no such lane.\nQuitting."
    timings = simulate(run)
    assert (timings.error, timings.vehicles) == ("SUMO stopped with exit code 1. Error: no such lane.", 0)


def test_the_program_is_found_beside_its_package_or_else_asked_for(monkeypatch):
    package = SimpleNamespace(origin="site/sumo/__init__.py")
    monkeypatch.setattr(sumo.importlib.util, "find_spec", lambda name: package)
    assert sumo._program() == Path("site/sumo/bin/sumo")
    package = None
    with pytest.raises(ReaderplanError, match=r"pip install .*\[sumo\]"):
        sumo._program()


def shape(scenario):
    return [(part.length_m, part.lanes, part.grade_pct) for part in scenario.road]


def test_a_merge_keeps_its_speed_change_lanes_though_a_shorter_length_is_timed():
    scenario = scenario_of(SumoRun("merge", (100, 300), 4, 1000, on_ramp_share=0.4, grade_pct=3))
    assert shape(scenario) == [(400, 4, 0), (200, 6, 3), (200, 5, 3), (200, 4, 3), (100, 4, 0)]
    assert scenario.entries == [Entry(0, 2400, {}), Entry(1, 1600, {})]
    assert scenario.spans_m == [(400, 500), (400, 700)]


def test_a_diverge_is_timed_back_from_its_gore():
    scenario = scenario_of(SumoRun("diverge", (100, 900), 2, 1000, off_ramp_share=0.2))
    assert shape(scenario) == [(400, 2, 0), (700, 2, 0), (200, 3, 0), (100, 2, 0)]
    assert scenario.entries == [Entry(0, 2000, {2: 0.2})]
    assert scenario.spans_m == [(1200, 1300), (400, 1300)]


def test_a_weaves_mainline_lacks_its_auxiliary_lane_and_both_streams_exit_alike():
    scenario = scenario_of(SumoRun("weave", (150,), 4, 1000, on_ramp_share=0.25, off_ramp_share=0.1))
    assert shape(scenario) == [(400, 3, 0), (150, 4, 0), (100, 3, 0)]
    assert scenario.entries == [Entry(0, 3000, {1: 0.1}), Entry(1, 1000, {1: 0.1})]


def test_a_run_names_itself_by_what_is_not_zero():
    assert str(SumoRun("basic", (100, 300.5), 2, 900)) == (
        "basic, length_m 100 and 300.5, lanes 2, demand_vphpl 900, ffs_mph 65, seed 1"
    )
