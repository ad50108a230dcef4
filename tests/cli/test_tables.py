import importlib.util

import numpy as np
import pandas as pd
import pytest

from pipeline.traffic.tables.simulation import drivers

GRID = "[basic]\nlanes = 2\nlength_m = 300\ndemand_vphpl = [600]\ntruck_pct = [0, 20]\n"
WIDE_ROAD = "type,length_m,lanes,demand_vph\nbasic,500,3,3000\nbasic,200,7,3500\n"


def test_check_refuses_a_broken_table_with_every_row_at_fault(cli, folder):
    tables = folder(
        merge="lanes,mean_s,std_s\n2,20,2\n3,-1,2\n", toll_plaza="lanes,mean_s,std_s\n2,9,1\n2,8,1\n"
    )
    result = cli("tables", "check", tables)
    assert result.code == 2
    assert "merge.csv, row 3, column mean_s, value '-1'" in result.err
    assert "toll_plaza.csv, row 3" in result.err


def test_plan_refuses_a_broken_table_before_planning(cli, folder, tmp_path):
    tables = folder(basic="lanes,mean_s,std_s\n2,20,2\n3,fast,2\n")
    result = cli("plan", folder(segments=WIDE_ROAD), "--tables", tables)
    assert (result.code, result.out) == (2, "")
    assert "basic.csv, row 3, column mean_s" in result.err
    assert not (tmp_path / "plans").exists()


def test_check_warns_of_a_hole_and_strict_refuses_it(cli, folder):
    tables = folder(toll_plaza="lanes,booths,mean_s,std_s\n2,2,40,9\n2,4,30,5\n3,4,35,6\n")
    result = cli("tables", "check", tables)
    assert result.code == 0
    assert "Missing cell: lanes 3, booths 2" in result.err
    assert cli("tables", "check", tables, "--strict").code == 2


def test_show_lists_axes_draws_plots_and_names_segments_off_the_grid(cli, folder, tmp_path):
    tables = folder(toll_plaza="booths,mean_s,std_s\n2,40,9\n4,30,5\n")
    result = cli("tables", "show", tables, "--for", folder(segments=WIDE_ROAD), "--out", "plots")
    assert "booths: 2 to 4" in result.out
    off_grid = [line.split() for line in result.out.splitlines() if "shipped/basic.csv  " in line]
    assert [(row[0], *row[-5:]) for row in off_grid] == [("2", "lanes", "7", "1", "to", "6")]
    assert len(list((tmp_path / "plots").glob("*.png"))) == 5


def test_show_takes_a_corridor_in_place_of_tables(cli, examples):
    assert "no segment is off the grid" in cli("tables", "show", examples / "hcm").out


def test_fit_writes_a_table_and_replaces_none_unasked(cli, tmp_path):
    times = np.random.default_rng(0).normal(45, 10, 2000)
    pd.DataFrame({"booths": 4, "travel_time_s": times}).to_csv(tmp_path / "seen.csv", index=False)
    command = ("tables", "fit", "seen.csv", "--type", "Toll Plaza", "--out", "mine")
    assert cli(*command).code == 0
    (row,) = pd.read_csv(tmp_path / "mine" / "toll_plaza.csv").itertuples(index=False)
    assert tuple(row) == pytest.approx((4, 45, 10, 2000), rel=0.03)
    assert "--force" in cli(*command).err
    assert cli(*command, "--force").code == 0
    assert "No cell has 5000" in cli(*command, "--min-count", 5000).err
    assert "cannot be read" in cli(*command, "--axis", "booths=few").err


def test_the_shipped_grid_has_nothing_left_to_simulate(cli, examples):
    assert cli("tables", "simulate").out == "Nothing to simulate.\n"
    assert cli("tables", "simulate", "--for", examples / "hcm").out == "Nothing to simulate.\n"


def test_without_sumo_simulate_says_how_to_install_it(cli, folder, monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util, "find_spec", lambda name, *rest: None if name == "sumo" else find(name, *rest)
    )
    result = cli("tables", "simulate", folder(**{"grid.toml": GRID}))
    assert result.code == 1
    assert "[sumo]" in result.err


@pytest.mark.slow
def test_simulate_for_a_corridor_puts_it_on_the_grid(cli, folder):
    pytest.importorskip("sumo", reason="needs the sumo extra")
    corridor = folder(segments=WIDE_ROAD)
    assert cli("segments", corridor, "--strict").code == 2
    assert "Added 3 runs" in cli("tables", "simulate", "--for", corridor).out
    rows = cli("segments", corridor, "--strict", "--tables", corridor / "tables").csv()
    assert rows["source"].tolist() == ["shipped/basic.csv", "tables/basic.csv"]
    assert rows["mean_s"][1] == pytest.approx(200 / (65 * 0.44704), rel=0.03)
    assert cli("tables", "simulate", "--for", corridor).out == "Nothing to simulate.\n"


@pytest.mark.slow
def test_a_failed_run_is_reported_and_the_others_are_kept(cli, folder, monkeypatch):
    pytest.importorskip("sumo", reason="needs the sumo extra")
    monkeypatch.setitem(drivers.TRUCK, "maxSpeed", "0.01")
    monkeypatch.setattr("pipeline.traffic.tables.simulation.sumo_run.CLEARING_S", 30)
    tables = folder(**{"grid.toml": GRID})
    result = cli("tables", "simulate", tables / "grid.toml")
    assert result.code == 1
    assert "truck_pct 20, seed 1: " in result.err
    assert pd.read_csv(tables / "basic.csv")["truck_pct"].tolist() == [0]
