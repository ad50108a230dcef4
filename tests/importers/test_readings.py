import gzip
import zipfile

import pandas as pd
import pytest

import pipeline
from pipeline.files import limits
from pipeline.importers.measurements import batches

HEADER = "tmc_code,measurement_tstamp,travel_time_seconds\n"


@pytest.fixture
def tmcs(write):
    return write("one.csv", "tmc,road,direction,miles,timezone_name\nA,I-1,N,1,America/Denver\n")


def rows(*stamps):
    return HEADER + "".join(f"A,{stamp},{60 + at}\n" for at, stamp in enumerate(stamps))


@pytest.mark.parametrize(
    "content",
    [
        HEADER + "A,2025-03-03 08:00:00,60\nA,2025-03-03 08:05:00,90\nA,2025-03-03 08:10:00,null\n",
        "TMC Code,Measurement Tstamp,travel_time_minutes\nA,3/3/2025 8:00,1\n  \n a ,3/3/2025 8:05,1.5\n",
        "tmc,measurement_tstamp,speed\r\nA,2025-03-03T15:00:00Z,60\r\nA,2025-03-03T09:05:00-06:00,40\r\n",
        "Export\n\ntmc;timestamp;travel_time_minutes\nA;3/3/25 8:00 AM;1,0\nA;3/3/25 8:05 AM;1,5\n",
        '"tmc"\t"timestamp"\t"speed"\n"A"\t"2025-03-03 08:00"\t60\n"A"\t"2025-03-03 08:05"\t40\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_spellings_of_the_same_readings(imported, tmcs, write, content, encoding):
    readings = imported("npmrds", tmcs, write("r.csv", content.encode(encoding))).readings
    assert readings["travel_time_s"].tolist() == [60, 90]
    assert readings["timestamp"].astype(str).tolist() == [f"2025-03-03 08:0{at}:00-07:00" for at in (0, 5)]


def test_periods_may_overlap_and_pass_midnight(imported, tmcs, write):
    file = write("r.csv", rows(*(f"2025-03-03 {time}" for time in ("00:30", "06:00", "22:00", "23:55"))))
    corridor = imported("npmrds", tmcs, file, "--period", "night=22:00-06:00", "--period", "day=6-24")
    assert corridor.rows("period", "readings") == [("night", 3), ("day", 3)]
    assert pipeline.load_corridor(corridor.path).periods == {"night": 0.5, "day": 0.5}


def test_the_hour_that_comes_twice(imported, tmcs, write):
    zoned = rows("2025-11-02T01:30:00-06:00", "2025-11-02T01:30:00-07:00")
    assert len(pipeline.load_corridor(imported("npmrds", tmcs, write("r.csv", zoned)).path).travel_times) == 2
    corridor = imported("npmrds", tmcs, write("r.csv", rows(*["2025-11-02 01:30"] * 2, "2025-11-02 02:00")))
    assert pipeline.load_corridor(corridor.path).travel_times["travel_time_s"].tolist() == [60, 62]
    assert "1 repeat a segment's interval" in corridor.notes


def test_a_road_across_two_zones_shares_its_intervals(imported, write):
    tmcs = "tmc,road,direction,miles,timezone_name\nA,I-1,E,1,America/Denver\nB,I-1,E,1,America/Chicago\n"
    readings = rows("2025-03-03 08:00", "2025-03-03 08:05") + "B,2025-03-03 09:00,50\nB,2025-03-03 09:05,51\n"
    assert (
        imported("npmrds", write("t.csv", tmcs), write("r.csv", readings)).readings["timestamp"].nunique()
        == 2
    )


def test_time_zones_are_asked_for_and_heeded(imported, refused, tmcs, write):
    hours, naive = ("--period", "am=8-9"), write("r.csv", rows("2025-03-03 15:00", "2025-03-03 15:05"))
    assert "2 lie outside the hours" in refused("npmrds", tmcs, naive, *hours)
    assert imported("npmrds", tmcs, naive, *hours, "--timezone", "UTC").rows("readings") == [(2,)]
    zoneless = write("t.csv", "tmc,road,direction,miles\nA,I-1,N,1\n")
    utc = write("z.csv", rows("2025-03-03T15:00:00Z", "2025-03-03T15:05:00Z"))
    assert "--timezone" in refused("npmrds", zoneless, utc, *hours)
    assert imported("npmrds", zoneless, utc, *hours, "--timezone", "America/Denver").rows("readings") == [
        (2,)
    ]


def test_blocks_join_up_and_rows_keep_their_numbers(imported, refused, tmcs, write, monkeypatch):
    monkeypatch.setattr(batches, "_BLOCK", 1000)
    text = rows(*pd.date_range("2025-03-03", periods=500, freq="5min"))
    assert imported("npmrds", tmcs, write("r.csv", text)).rows("readings", "mean_s") == [(500, 309.5)]
    assert "row 402, column travel_time_seconds, value '4x0'" in refused(
        "npmrds", tmcs, write("r.csv", text.replace(",460", ",4x0"))
    )
    assert "row 501: The row does not have" in refused("npmrds", tmcs, write("r.csv", text[:-12]))
    assert "row 501: The last row stops in the middle" in refused("npmrds", tmcs, write("r.csv", text[:-2]))
    assert "Was it cut off?" in imported("npmrds", tmcs, write("r.csv", text[:-1])).notes


def test_classes_of_vehicle_are_not_mixed(refused, tmcs, write):
    text = (
        HEADER.replace("\n", ",datasource\n") + "A,2025-03-03 08:00,70,Trucks\nA,2025-03-03 08:00,60,Cars\n"
    )
    assert "Trucks, Cars" in refused("npmrds", tmcs, write("r.csv", text))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "The file is empty"),
        (HEADER, "There are no readings"),
        ("a,b\n1,2\n", "This is not a file of readings"),
        (rows("2025-03-03 08:00", "31/03/2025 08:05"), "row 3, column measurement_tstamp"),
        (HEADER + "Z,2025-03-03 08:00,60\n", "1 are not of this road"),
        (gzip.compress(rows("2025-03-03 08:00").encode(), mtime=0)[:-9], "damaged or incomplete"),
        (b"PAR1 and no more", "not a whole Parquet file"),
    ],
)
def test_bad_readings_are_named(refused, tmcs, write, content, message):
    assert message in refused("npmrds", tmcs, write("r.csv", content))


def test_limits(refused, tmcs, write, tmp_path, monkeypatch):
    swollen = HEADER.encode() + b"\n" * 30_000_000
    assert "past the limit of 200" in refused("npmrds", tmcs, write("r.csv.gz", gzip.compress(swollen)))
    with zipfile.ZipFile(tmp_path / "r.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("r.csv", swollen)
    assert "past the limit of 200" in refused("npmrds", tmcs, tmp_path / "r.zip")
    monkeypatch.setattr(limits, "READINGS_FILE", limits.Size(megabytes=1, rows=1))
    assert "Narrow --period" in refused("npmrds", tmcs, write("r.csv", rows("2025-03-03", "2025-03-04")))
