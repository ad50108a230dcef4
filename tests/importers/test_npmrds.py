import io
import zipfile

import pandas as pd
import pytest

PLACED = "tmc,road,direction,start_latitude,start_longitude,end_latitude,end_longitude,miles,road_order"
DEMAND = ("--demand-vphpl", 1500)


def inventory(write, rows, more=""):
    """Rows of (tmc, start, end, road_order, ...), with places in hundredths of a degree along the equator."""
    lines = [
        ",".join(
            map(str, (tmc, "I-1", "EASTBOUND", 0, start / 100, 0, end / 100, (end - start) * 0.69, *rest))
        )
        for tmc, start, end, *rest in rows
    ]
    return write("tmcs.csv", "\n".join([PLACED + more, *lines, ""]))


def test_coordinates_overrule_road_order_and_gaps_stay_open(imported, write):
    rows = [("C", 2, 3, 1.5), ("A", 0, 1, 1), ("D", 4, 5, 9), ("B", 1, 2, 2)]
    corridor = imported("npmrds", inventory(write, rows), *DEMAND)
    assert corridor.rows("segment", "from_node", "to_node") == [
        ("A", 1, 2),
        ("B", 2, 3),
        ("C", 3, 4),
        ("D", 5, 6),
    ]
    assert "C to D (0.69 mi)" in corridor.notes


def test_the_map_in_force_at_the_readings_is_used(imported, write):
    old, new = ("2019-01-01", "2020-01-01"), ("2020-01-01", "null")
    rows = [("A", 0, 1, 1, *old), ("A", 0, 1, 1, *new), ("B", 1, 4, 2, *old)]
    rows += [(f"B{at}", at, at + 1, at + 1, *new) for at in (1, 2, 3)]
    tmcs = inventory(write, rows, ",active_start_date,active_end_date")
    assert imported("npmrds", tmcs, *DEMAND).segments["segment"].tolist() == ["A", "B1", "B2", "B3"]
    readings = "tmc_code,measurement_tstamp,speed\n" + "".join(
        f"{tmc},2019-06-01 08:0{minute}:00,69\n" for tmc in "AB" for minute in (0, 5)
    )
    assert imported("npmrds", tmcs, write("r.csv", readings)).rows("segment", "mean_s") == [
        ("A", 36),
        ("B", 108),
    ]


def test_without_coordinates_a_jump_in_road_order_is_a_gap(imported, write):
    tmcs = write("t.csv", "tmc,road,direction,miles,road_order\nB,I-1,N,1,1.5\nA,I-1,N,1,1\nC,I-1,N,1,4\n")
    assert imported("npmrds", tmcs, *DEMAND).rows("segment", "from_node") == [("A", 1), ("B", 2), ("C", 4)]


def test_demand_comes_from_aadt_in_one_direction(imported, write):
    rows = [("A", 0, 1, 1, 2, 6, 100_000), ("B", 1, 2, 2, 1, 3, 50_000), ("C", 2, 3, 3, 6, 7, "")]
    tmcs = inventory(write, rows, ",faciltype,thrulanes,aadt")
    corridor = imported("npmrds", tmcs, "--k-factor", 0.1, "--d-factor", 0.6)
    assert corridor.rows("lanes", "demand_vph") == [(3, 6000), (3, 5000), (4, 6667)]
    assert "AADT x 0.1" in corridor.notes
    assert imported("npmrds", tmcs, *DEMAND).segments["demand_vph"].tolist() == [4500, 4500, 6000]


def test_the_zip_as_downloaded(imported, samples, write):
    files, packed = samples["npmrds"][0], io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Contents.txt", "Data for 2 TMCs")
        for file in files:
            archive.write(file, f"job/{file.name}")
    download = write("job.zip", packed.getvalue())
    for arguments in ([download], [files[0], download], files):
        assert imported("npmrds", *arguments).rows("segment", "mean_s") == [
            ("110+00001", 76),
            ("110+00002", 77),
        ]


@pytest.mark.parametrize("road", ["I-95", "i95", "Interstate 95"])
def test_boston(imported, data, road):
    corridor = imported("npmrds", data / "npmrds_boston", "--road", road, "--direction", "N")
    assert len(corridor.segments) == 92
    assert corridor.segments["length_mi"].sum() == pytest.approx(60.5, abs=0.05)
    assert corridor.segments["lanes"].between(2, 4).all()


def test_loop_101_counts_no_tmc_twice(imported, refused, data):
    source = data / "npmrds_az101"
    assert "clockwise, counterclockwise" in refused("npmrds", source)
    assert "35 of 36 segments" in refused("npmrds", source, "--direction", "CW")
    corridor = imported("npmrds", source, "--road", "Loop 101", "--direction", "clockwise", *DEMAND)
    rows = pd.read_csv(source / "TMC_Identification.csv").query("direction == 'CLOCKWISE'")
    assert sorted(corridor.segments["segment"]) == sorted(set(rows["tmc"]))
    assert len(corridor.sites) == 37


def test_chicago_is_one_road_under_three_names(imported, data):
    corridor = imported("npmrds", data / "npmrds_chicago", "--road", "Roosevelt Rd", "--direction", "W")
    assert len(corridor.segments) == 12
    assert corridor.sites["lon"].is_monotonic_decreasing


def test_wyoming_is_read_in_mountain_time(imported, refused, data):
    source = data / "npmrds_wyoming"
    assert "US-10 (northbound)" in refused("npmrds", source)
    corridor = imported("npmrds", source, "--road", "US-5", "--period", "am=6:00-10:00", "--days", "weekends")
    rows = pd.read_csv(source / "Readings.csv").query("tmc_code == '000-10005'")
    local = pd.to_datetime(rows["measurement_tstamp"]).dt.tz_convert("America/Denver").dt
    times = rows["travel_time_seconds"][local.hour.isin(range(6, 10)) & (local.day_of_week > 4)]
    assert corridor.rows("readings", "mean_s") == [(len(times), round(times.mean(), 4))]
