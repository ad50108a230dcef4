"""evaluate, against the estimates that an agency would publish, worked out interval by interval."""

import itertools

import numpy as np
import pandas as pd
import pytest

import pipeline

SEGMENTS = pd.DataFrame({"length_mi": np.ones(6)})
STAMPS = pd.DatetimeIndex([f"2025-10-{day:02} {hour}:00" for day in range(1, 9) for hour in (16, 17, 18)])
RNG = np.random.default_rng(1)
TIMES = 60 + RNG.gamma(2, 9, (24, 1)) * RNG.random(6) + RNG.gamma(2, 4, (24, 6))


def corridor(times=TIMES, stamps=STAMPS, **settings):
    table = pd.DataFrame(times, pd.Index(stamps, name="timestamp"), pd.Index(range(1, 7), name="segment"))
    return pipeline.make_corridor(
        SEGMENTS, travel_times=table.stack().rename("travel_time_s").reset_index(), **settings
    )


def published_error(readers, days=4):
    history, truth = TIMES[: 3 * days], TIMES[3 * days :]
    estimate = np.tile(history.mean(axis=0), (len(truth), 1))
    for start, end in itertools.pairwise(readers):
        section = history[:, start - 1 : end - 1].sum(axis=1)
        for segment in range(start - 1, end - 1):
            line = np.polyfit(section, history[:, segment], 1)
            estimate[:, segment] = np.polyval(line, truth[:, start - 1 : end - 1].sum(axis=1))
    trips = itertools.combinations(range(7), 2)
    return np.sqrt(np.mean([(estimate - truth)[:, start:end].sum(axis=1) ** 2 for start, end in trips]))


def test_every_figure_is_that_of_the_later_days():
    result = pipeline.evaluate(corridor(), ["2", "3", "6"])
    assert result.tested_on == "later days"
    assert result.error_s == pytest.approx(published_error([2, 3, 6]))
    assert result.no_readers_error_s == pytest.approx(published_error([]))
    assert result.even_error_s == pytest.approx(published_error([1, 4, 7]))
    failures = {"2": published_error([3, 6]), "3": published_error([2, 6]), "6": published_error([2, 3])}
    assert result.worst_failure.site == max(failures, key=failures.get)
    assert result.sections[["from_node", "to_node"]].to_numpy().tolist() == [["2", "3"], ["3", "6"]]
    assert result.unmeasured["length_m"].tolist() == pytest.approx([1609.344] * 2)


@pytest.mark.parametrize(
    "style", ["%Y-%m-%d %H:%M", "%m/%d/%Y %H:%M", "%d.%m.%Y %H:%M", "%Y-%m-%dT%H:%M-07:00"]
)
def test_the_first_test_day_is_found_however_stamps_are_written(style):
    result = pipeline.evaluate(corridor(stamps=STAMPS.strftime(style)), ["1", "5"], test_from="2025-10-07")
    assert result.error_s == pytest.approx(published_error([1, 5], days=6))


@pytest.mark.parametrize("goal", ["benefit", "accuracy"])
def test_later_days_play_no_part_in_the_plan(goal):
    changed = TIMES.copy()
    changed[12:, 0] *= RNG.uniform(1, 30, 12)
    one, other = (pipeline.evaluate(corridor(times, goal=goal, readers=3)) for times in (TIMES, changed))
    assert one.sites == other.sites and one.error_s < other.error_s


def test_missing_readings_change_the_error_little():
    rng = np.random.default_rng(2)
    times = 60 + rng.gamma(2, 9, (2000, 1)) * rng.random(6) + rng.gamma(2, 4, (2000, 6))
    stamps, holed = (
        pd.date_range("2025-01-01", periods=2000, freq="h"),
        np.where(rng.random(times.shape) < 0.3, np.nan, times),
    )
    whole, part = (pipeline.evaluate(corridor(each, stamps), ["1", "4", "7"]) for each in (times, holed))
    assert part.error_s == pytest.approx(whole.error_s, rel=0.08)


def test_the_command_scores_a_saved_plan_and_refuses_a_date_outside(cli):
    pipeline.write_corridor(corridor(readers=3, goal="accuracy"), "road")
    sites = cli("plan", "road", "--out", "out", "--json").json()["sites"]
    record = cli("evaluate", "road", "--plan", "out/plan.json", "--json").json()
    assert record["sites"] == sites and record["error_s"] == pytest.approx(
        published_error(list(map(int, sites)))
    )
    for date in ("2025-11-01", "soon"):
        assert cli("evaluate", "road", "--test-from", date).code == 2
