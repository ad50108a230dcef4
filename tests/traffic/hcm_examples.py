"""Figures published in the Highway Capacity Manual, 7th edition (Transportation Research Board).

They are of chapter 25's example problems 1, 2 and 7, which share one facility of 11 segments, as given in
crosstraffic/transportations-library (MIT).
"""

import numpy as np
import pandas as pd

TYPES = "basic merge basic diverge basic weave basic merge overlap diverge basic"
LENGTHS_FT = np.array([5280, 1500, 2280, 1500, 5280, 2640, 5280, 1140, 360, 1140, 5280])
LANES = [3, 3, 3, 3, 3, 4, 3, 3, 3, 3, 3]
ON_RAMPS = [1, 5, 7]  # the positions of their segments
OFF_RAMPS = [3, 5, 9]
FREE_FLOW_S = 360  # six miles at 60 mph

# Speeds in mph, with a row for each quarter-hour and a column for each segment.
EXAMPLE_1_SPEEDS = np.array(
    [
        [60.0, 53.9, 59.7, 56.1, 60.0, 48.0, 59.9, 53.4, 53.4, 56.0, 59.7],
        [59.9, 53.2, 58.6, 55.8, 59.6, 46.8, 58.6, 52.3, 52.3, 55.7, 57.6],
        [59.4, 52.6, 57.2, 55.7, 58.3, 46.2, 56.2, 50.6, 50.6, 51.8, 55.1],
        [60.0, 53.8, 59.7, 56.1, 60.0, 49.7, 60.0, 53.6, 53.6, 56.0, 59.9],
        [60.0, 54.9, 59.8, 56.3, 60.0, 52.5, 60.0, 54.8, 54.8, 56.5, 60.0],
    ]
)
EXAMPLE_2_SPEEDS = np.array(
    [
        [59.8, 53.2, 58.6, 55.9, 59.5, 46.8, 59.0, 52.5, 52.5, 55.7, 58.3],
        [58.6, 52.1, 55.8, 55.5, 57.9, 45.4, 55.8, 50.6, 50.6, 51.5, 53.9],
        [57.4, 51.1, 53.1, 53.1, 45.3, 24.2, 28.1, 51.6, 51.6, 54.7, 57.1],
        [47.2, 47.5, 51.5, 48.3, 56.5, 24.7, 30.3, 51.7, 51.7, 54.7, 56.8],
        [60.0, 54.5, 59.7, 56.2, 60.0, 51.4, 50.9, 53.7, 53.7, 56.1, 59.9],
    ]
)

# Vehicles an hour in each quarter-hour: at the entry, on the three on-ramps, and on the three off-ramps.
EXAMPLE_2_FLOWS = [
    (5001, (500, 599, 500), (300, 400, 300)),
    (5500, (599, 799, 599), (400, 400, 300)),
    (5800, (699, 899, 699), (300, 400, 500)),
    (5200, (400, 400, 500), (300, 400, 300)),
    (4201, (200, 300, 300), (300, 200, 200)),
]
EXAMPLE_7_FLOWS = [
    (3095, (270, 270, 270), (180, 270, 180)),
    (3595, (360, 360, 360), (270, 360, 270)),
    (4175, (360, 450, 450), (270, 360, 270)),
    (4505, (450, 540, 450), (270, 360, 270)),
    (4955, (540, 720, 540), (360, 360, 270)),
    (5225, (630, 810, 630), (270, 360, 450)),
    (4685, (360, 360, 450), (270, 360, 270)),
    (3785, (180, 270, 270), (270, 180, 180)),
    (3305, (180, 270, 270), (270, 180, 180)),
    (2805, (180, 270, 270), (270, 180, 180)),
    (2455, (180, 180, 180), (270, 180, 180)),
    (2405, (180, 180, 180), (180, 180, 180)),
]
EXAMPLE_7_DAYS = {"counted_month": "November", "counted_weekday": "Tuesday", "incidents_per_crash": 7}
EXAMPLE_7_MEDIAN_INDEX = 1.03  # the travel time index: a trip's time over FREE_FLOW_S
EXAMPLE_7_MEAN_INDEX = 1.30


def facility(flows):
    """Return the facility's segments, with a period for each row of `flows`."""
    road = pd.DataFrame({"type": TYPES.split(), "length_ft": LENGTHS_FT, "lanes": LANES})
    road = road.assign(segment=range(1, 12), ffs_mph=60, truck_pct=2.25, on_ramp_vph=0, off_ramp_vph=0)
    periods = []
    for period, (entry_vph, on_ramps_vph, off_ramps_vph) in enumerate(flows, start=1):
        rows = road.assign(period=period)
        rows.loc[ON_RAMPS, "on_ramp_vph"] = on_ramps_vph
        rows.loc[OFF_RAMPS, "off_ramp_vph"] = off_ramps_vph
        gained = (rows["on_ramp_vph"] - rows["off_ramp_vph"]).cumsum()
        periods.append(rows.assign(demand_vph=entry_vph + gained.shift(fill_value=0)))
    return pd.concat(periods, ignore_index=True)


def speeds_mph(seconds):
    """Return the facility's times, periods x segments, as speeds."""
    return LENGTHS_FT / 5280 * 3600 / seconds
