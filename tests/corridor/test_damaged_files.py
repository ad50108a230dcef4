"""Whatever is done to a file, the outcome is a plan or a clear error."""

import contextlib
import io
import random
import zipfile

import pandas as pd
import pytest

import pipeline
from pipeline.files import limits

SEGMENTS = """\
segment,from_node,to_node,period,type,length_ft,lanes,demand_vph,on_ramp_vph,off_ramp_vph,mean_s,std_s
a,1,2,am,merge,1500,3,4000,500,,,
b,2,3,am,bridge,900,3,,,,,
c,3,4,am,,2000,,,,,30.5,4
a,1,2,pm,merge,1500,3,4400,600,,,
b,2,3,pm,bridge,900,3,,,,,
c,3,4,pm,,2000,,,,,33,6
"""
HOURS = {"am": (7, 8, 9), "pm": (16, 17, 18)}


def readings():
    rows = []
    for size, segment in enumerate("abc", 1):
        for period, hours in HOURS.items():
            rows += [(pd.Timestamp(2025, 1, 1, hour), segment, 30.0 + hour * size, period) for hour in hours]
    return pd.DataFrame(rows, columns=["timestamp", "segment", "travel_time_s", "period"])


READINGS = readings()
ROAD = {
    "segments.csv": SEGMENTS.encode(),
    "sites.csv": b"site,cost,status,name,lat,lon\n1,2.5,,A,33.1,-117\n2,3,existing,B,33.2,-117\n4,1,,C,,\n",
    "corridor.toml": b'readers = 2\nbudget = 9\nmax_gap = "2 mi"\ntables = ["t"]\n'
    b'formulation = "measured"\n[periods]\nam = 1\npm = 2\n',
    "t/bridge.csv": b"length_m,lanes,mean_s,std_s\n100,2,4,1\n100,4,4,1\n900,2,36,5\n900,4,35,4\n",
    "travel_times.csv": READINGS.to_csv(index=False).encode(),
}
JUNK = [
    b"",
    b",",
    b";",
    b'"',
    b"\n",
    b"\x00",
    b"\xff",
    b"-1",
    b"0",
    b"nan",
    b"1e999",
    b"1e14",
    b"1e-300",
    b"Total",
    b"=",
    b"[",
    "٣é".encode(),
]


def as_workbook(content):
    out = io.BytesIO()
    pd.read_csv(io.BytesIO(content)).to_excel(out, index=False)
    return out.getvalue()


def without(name):
    return {other: content for other, content in ROAD.items() if other != name}


CASES = dict.fromkeys(ROAD, ROAD) | {
    "segments.xlsx": without("segments.csv") | {"segments.xlsx": as_workbook(ROAD["segments.csv"])},
    "travel_times.parquet": without("travel_times.csv") | {"travel_times.parquet": READINGS.to_parquet()},
    "benefits.csv": {
        "benefits.csv": b",1,2,4\n1,0,0.5,1\n2,0,0,2\n4,0,0,0\n",
        "sites.csv": ROAD["sites.csv"],
    },
    "benefits.tsv": {
        "benefits.tsv": b"from_site,to_site,benefit\n1,2,0.5\n2,4,2\n",
        "sites.csv": ROAD["sites.csv"],
    },
}


def damaged(content, rng):
    """Return the content with one random fault. A junk cell is three times as likely as each other."""
    lines = content.split(b"\n")
    at = rng.randrange(len(content))
    row = rng.randrange(len(lines))
    cells = lines[row].split(b",")
    column = rng.randrange(len(cells))
    cells[column] = rng.choice(JUNK)

    cut_off = content[:at]
    junk_bytes = content[:at] + rng.choice(JUNK) + content[at + rng.randrange(4) :]
    lost_row = b"\n".join(lines[:row] + lines[row + 1 :])
    repeated_row = b"\n".join([*lines, lines[row]])
    lost_column = b"\n".join(without_cell(line, column) for line in lines)
    junk_cell = b"\n".join([*lines[:row], b",".join(cells), *lines[row + 1 :]])
    return rng.choice(
        [cut_off, junk_bytes, lost_row, repeated_row, lost_column, junk_cell, junk_cell, junk_cell]
    )


def without_cell(line, column):
    cells = line.split(b",")
    return b",".join(cells[:column] + cells[column + 1 :])


@pytest.mark.parametrize("rounds", [12, pytest.param(150, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", CASES)
def test_damage_gives_a_plan_or_a_clear_error(name, rounds, folder, tmp_path):
    path = folder(**CASES[name])
    rng = random.Random(f"{name}{rounds}")
    assert pipeline.plan(pipeline.load_corridor(path)).objective > 0
    for _ in range(rounds):
        content = damaged(CASES[name][name], rng)
        if content and rng.random() < 0.3:
            content = damaged(content, rng)
        (path / name).write_bytes(content)
        with contextlib.suppress(pipeline.InputError, pipeline.InfeasibleError):
            plan = pipeline.plan(pipeline.load_corridor(path))
            assert 0 <= plan.objective < float("inf")
            pipeline.write_plan(plan, tmp_path / "out", report=False)


def test_limits_are_enforced_with_their_figure(folder):
    chain = "length_m,mean_s,std_s\n"
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sheet.xml", b" " * (limits.WORKBOOK_UNPACKED_MB + 1) * limits.MB)
    periods = "".join(f"{period},900,40,4\n" for period in range(301))
    diagonal = "".join(f"{at},{at},{at},{at},9,1\n" for at in range(1, 60))
    for files, words in [
        ({"segments": chain + "900,40,4\n" * 10_000}, "10,001 sites is past the limit of 10,000"),
        ({"segments": chain + "900,40,4\n" * 300_001}, "rows is past the limit of 300,000"),
        ({"segments": chain + "9," * 2_000}, "columns is past the limit of 1,000"),
        ({"segments": "period," + chain + periods}, "301 periods is past the limit of 300"),
        ({"segments.xlsx": bomb.getvalue()}, "MB unpacked is past the limit of 50"),
        ({"segments": chain + "900,40,4", "toml": "#" * 1_500_000}, "MB is past the limit of 1"),
        (
            {
                "segments": chain + "900,40,4",
                "toml": "tables = 't'",
                "t/x.csv": "a,b,c,d,mean_s,std_s\n" + diagonal,
            },
            "in the grid",
        ),
    ]:
        with pytest.raises(pipeline.InputError, match=words):
            pipeline.plan(pipeline.load_corridor(folder(**files)))
