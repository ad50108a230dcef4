import numpy as np
import pytest

from pipeline.files.reading import File
from pipeline.report.table_plots import plot_table, table_plots
from pipeline.traffic.tables.table import read_table


def table(text):
    return read_table(File("mine/basic.csv", text.encode()), "basic", "mine")


def test_speed_and_cv_are_drawn_against_demand_with_a_gap_at_a_hole():
    rows = "1,2,500,60,6\n1,2,1500,90,18\n1,2,1000,,\n1,3,500,60,3\n1,3,1000,72,3.6\n1,3,1500,80,8"
    speed, cv = plot_table(table("length_mi,lanes,demand_vphpl,mean_s,std_s\n" + rows)).axes
    assert speed.lines[0].get_xdata().tolist() == [500, 1000, 1500]
    np.testing.assert_allclose([line.get_ydata() for line in speed.lines], [[60, np.nan, 40], [60, 50, 45]])
    assert cv.lines[1].get_ydata() == pytest.approx([0.05, 0.05, 0.1])


def test_a_table_without_demand_or_length_is_drawn_and_one_without_axes_is_not():
    plots = table_plots([table("booths,mean_s,std_s\n2,60,20\n4,30,8")])
    assert plots["mine-basic.png"].startswith(b"\x89PNG")
    assert table_plots([table("mean_s,std_s\n60,20")]) == {}
