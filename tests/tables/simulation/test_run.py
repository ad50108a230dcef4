"""Real runs of SUMO."""

import pickle

import pytest

from pipeline.traffic.tables.simulation import drivers
from pipeline.traffic.tables.simulation import sumo_run as runs
from pipeline.traffic.tables.simulation.sumo_run import SumoRun, simulate

pytestmark = pytest.mark.slow
pytest.importorskip("sumo", reason="needs the sumo extra")


def mph(outcome, index=0):
    return outcome.run.lengths_m[index] / outcome.means_s[index] / 0.44704


@pytest.mark.parametrize(
    ("kind", "on", "off", "within"),
    [
        ("basic", 0, 0, 0.02),
        ("merge", 0.05, 0, 0.04),
        ("diverge", 0, 0.05, 0.04),
        ("weave", 0.05, 0.05, 0.08),
    ],
)
def test_light_traffic_is_near_free_flow_speed(kind, on, off, within):
    lengths = (600,) if kind == "weave" else (100, 600)
    outcome = simulate(SumoRun(kind, lengths, 4, 200, 70, on, off))
    for index in range(len(lengths)):
        assert mph(outcome, index) == pytest.approx(70, rel=within)


@pytest.mark.parametrize(("ffs", "hcm_capacity"), [(55, 2250), (65, 2350), (75, 2400)])
def test_queueing_past_capacity_is_that_of_the_hcm_capacity(ffs, hcm_capacity):
    # A vehicle due at t waits t (demand / capacity - 1), and the counted ones are due at 510 s on average.
    outcome = simulate(SumoRun("basic", (100,), 2, 3000, ffs))
    assert 3000 / (1 + outcome.means_s[0] / 510) == pytest.approx(hcm_capacity, rel=0.08)
    assert outcome.vehicles == pytest.approx(3000 * 2 / 4, rel=0.02)


def test_trucks_slow_down_on_an_upgrade():
    level, uphill = (
        simulate(SumoRun("basic", (1500,), 2, 600, truck_pct=30, grade_pct=grade)) for grade in (0, 5)
    )
    assert mph(uphill) < 0.9 * mph(level)


def test_a_run_is_repeatable_and_travels_between_machines():
    run = SumoRun("merge", (300,), 2, 900, on_ramp_share=0.2)
    outcome = pickle.loads(pickle.dumps(simulate))(pickle.loads(pickle.dumps(run)))
    assert pickle.loads(pickle.dumps(outcome)) == simulate(
        SumoRun("merge", (300.0,), 2, 900.0, on_ramp_share=0.2)
    )
    assert outcome.means_s != simulate(SumoRun("merge", (300,), 2, 900, on_ramp_share=0.2, seed=2)).means_s


def test_a_run_that_sumo_refuses_gives_no_number(monkeypatch):
    monkeypatch.setitem(drivers.CAR, "accel", "-1")
    outcome = simulate(SumoRun("basic", (100,), 2, 900))
    assert "accel" in outcome.error.lower()
    assert outcome.means_s == ()


def test_a_run_that_leaves_vehicles_behind_gives_no_number(monkeypatch):
    monkeypatch.setattr(runs, "CLEARING_S", 0)
    outcome = simulate(SumoRun("basic", (100,), 1, 4000))
    assert "stuck" in outcome.error
    assert outcome.means_s == ()
