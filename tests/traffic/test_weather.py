"""Weather factors by free-flow speed. The figures are those of the manual's exhibits 11-20 and 11-21."""

import json
from pathlib import Path

import pandas as pd
import pytest

import pipeline
from pipeline.corridor.settings.days import Days
from pipeline.traffic.queues import days as modelled
from pipeline.traffic.queues.drawing import draw_day
from pipeline.traffic.queues.weather import road_free_flow_mph, with_weather_at

SAVED_PLAN = Path(__file__).parents[1] / "released" / "saved_0_2" / "benefit" / "plan.json"


def factors(days, kind):
    return days.weather[kind].capacity, days.weather[kind].speed


@pytest.mark.parametrize(
    ("mph", "heavy_rain", "light_snow"),
    [
        (45, (0.89, 0.94), (0.97, 0.94)),
        (55, (0.89, 0.94), (0.97, 0.94)),
        (65, (0.86, 0.93), (0.96, 0.89)),
        (67.5, (0.85, 0.925), (0.955, 0.88)),
        (75, (0.82, 0.91), (0.95, 0.84)),
        (80, (0.82, 0.91), (0.95, 0.84)),
    ],
)
def test_factors_follow_the_free_flow_speed(mph, heavy_rain, light_snow):
    days = with_weather_at(Days(), mph)
    assert factors(days, "heavy_rain") == pytest.approx(heavy_rain)
    assert factors(days, "light_snow") == pytest.approx(light_snow)


def test_the_stored_default_is_the_column_for_60_mph():
    assert with_weather_at(Days(), 60).weather == Days().weather


def test_weather_that_the_user_wrote_stands():
    days = Days(weather={"heavy_rain": Days().weather["heavy_rain"]})
    assert factors(with_weather_at(days, 75), "heavy_rain") == (0.88, 0.93)


def test_settings_that_a_release_saved_are_unchanged_and_follow_the_speed():
    saved = json.loads(SAVED_PLAN.read_text("utf-8"))["settings"]["days"]
    assert Days().model_dump(mode="json") == saved
    assert factors(with_weather_at(Days(**saved), 75), "heavy_rain") == pytest.approx((0.82, 0.91))


def test_a_roads_speed_is_its_length_over_its_time():
    assert road_free_flow_mph(pd.DataFrame({"length_m": [1000, 3000], "ffs_mph": [50, 75]})) == 66.7


def test_days_are_drawn_with_the_roads_own_factors(monkeypatch):
    drawn_with = set()

    def watched(model, days, *others):
        drawn_with.add(factors(days, "heavy_rain"))
        return draw_day(model, days, *others)

    monkeypatch.setattr(modelled, "draw_day", watched)
    road = pd.DataFrame([{"type": "basic", "length_mi": 1, "lanes": 2, "demand_vph": 900, "ffs_mph": 70}])
    corridor = pipeline.make_corridor(road, traffic="days", days={"count": 4, "crash_rate": 0})
    traffic = modelled.from_days(corridor, progress=print)
    assert drawn_with == {(0.84, 0.92)}
    assert "free-flow speed of 70 mph" in traffic.method[0]
