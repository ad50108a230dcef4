"""How much bad weather takes from a road's capacity and speed. The faster the road, the more it loses.

The figures are those of exhibits 11-20 and 11-21 of the Highway Capacity Manual, 7th edition.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from pipeline.corridor.settings.days import Days

# The exhibits have a column for each of these free-flow speeds.
_FREE_FLOW_MPH = (55, 60, 65, 70, 75)

_CAPACITY_FACTORS = {  # exhibit 11-20
    "medium_rain": (0.94, 0.93, 0.92, 0.91, 0.90),
    "heavy_rain": (0.89, 0.88, 0.86, 0.84, 0.82),
    "light_snow": (0.97, 0.96, 0.96, 0.95, 0.95),
    "light_medium_snow": (0.95, 0.94, 0.92, 0.90, 0.88),
    "medium_heavy_snow": (0.93, 0.91, 0.90, 0.88, 0.87),
    "low_visibility": (0.90, 0.90, 0.90, 0.90, 0.90),
    "minimal_visibility": (0.90, 0.90, 0.90, 0.90, 0.90),
}
_SPEED_FACTORS = {  # exhibit 11-21
    "medium_rain": (0.96, 0.95, 0.94, 0.93, 0.93),
    "heavy_rain": (0.94, 0.93, 0.93, 0.92, 0.91),
    "light_snow": (0.94, 0.92, 0.89, 0.87, 0.84),
    "light_medium_snow": (0.92, 0.90, 0.88, 0.86, 0.83),
    "medium_heavy_snow": (0.90, 0.88, 0.86, 0.84, 0.82),
    "low_visibility": (0.96, 0.95, 0.94, 0.94, 0.93),
    "minimal_visibility": (0.95, 0.94, 0.93, 0.92, 0.91),
}


def road_free_flow_mph(segments: pd.DataFrame) -> float:
    """Return the whole road's free-flow speed, to a tenth of a mph: its length over its free-flow time."""
    free_flow_time = (segments["length_m"] / segments["ffs_mph"]).sum()
    return round(float(segments["length_m"].sum() / free_flow_time), 1)


def with_weather_at(days: Days, free_flow_mph: float) -> Days:
    """Return the settings with the manual's weather factors for a road of this speed.

    Factors are interpolated linearly between the exhibits' columns, and beyond them the nearest holds.
    Weather that the user wrote is left as it is.
    """
    if not days.has_default_weather:
        return days
    weather = {}
    for name, kind in days.weather.items():
        capacity = np.interp(free_flow_mph, _FREE_FLOW_MPH, _CAPACITY_FACTORS[name])
        speed = np.interp(free_flow_mph, _FREE_FLOW_MPH, _SPEED_FACTORS[name])
        weather[name] = kind.model_copy(update={"capacity": float(capacity), "speed": float(speed)})
    return days.model_copy(update={"weather": weather})
