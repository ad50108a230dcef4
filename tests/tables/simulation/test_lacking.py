import io

import pandas as pd

import pipeline
from pipeline.traffic.tables.simulation.campaign import simulate_tables
from pipeline.traffic.tables.simulation.lacking import lacking_cells
from pipeline.traffic.tables.simulation.sumo_run import Timings


def corridor(text, **settings):
    return pipeline.make_corridor(pd.read_csv(io.StringIO(text)), **settings)


SEGMENTS = """type,length_m,lanes,demand_vph,on_ramp_vph,mean_s,std_s
basic,1000,3,3000,,,
merge,400,7,7000,1000,,
merge,333.3,7,7000,900,,
basic,1000,8,8000,,40,4
basic,1000,3,0,,,
"""


def test_only_segments_off_the_grid_are_simulated_and_then_are_on_it(tmp_path):
    requests, warnings = lacking_cells(corridor(SEGMENTS))
    assert [(request.kind, len(request.cells)) for request in requests] == [("merge", 2)]
    assert warnings == ["Segment 5 cannot be simulated: 0 is outside demand_vphpl 10 to 4,000."]

    simulate_tables(requests, tmp_path, lambda _, runs: [Timings(run, 99, (17.0,), (2.0,)) for run in runs])
    extended = corridor(SEGMENTS, tables=[str(tmp_path)])
    statistics = pipeline.segment_statistics(extended)
    assert statistics["mean_s"][1:3].round(6).tolist() == [17, 17]
    assert set(statistics["source"][1:3]) == {f"{tmp_path.name}/merge.csv"}
    assert lacking_cells(extended)[0] == []


def test_trucks_count_once_a_table_has_them(tmp_path):
    table = "lanes,length_m,ffs_mph,demand_vphpl,truck_pct,mean_s,std_s\n3,1000,65,1000,10,38,3"
    (tmp_path / "basic.csv").write_text(table, encoding="utf-8")
    rows = "".join(f"basic,1000,3,3000,{trucks}\n" for trucks in (10, 25, 0, ""))
    requests, _ = lacking_cells(
        corridor("type,length_m,lanes,demand_vph,truck_pct\n" + rows, tables=[str(tmp_path)])
    )
    assert [request.cells for request in requests] == [((3, 1000, 65, 1000, 25),)]


def test_a_type_of_the_users_own_is_named_as_beyond_the_simulator(tmp_path):
    (tmp_path / "toll_plaza.csv").write_text("lanes,mean_s,std_s\n2,30,9\n4,20,5", encoding="utf-8")
    requests, (warning,) = lacking_cells(
        corridor("type,length_m,lanes\ntoll_plaza,200,6", tables=[str(tmp_path)])
    )
    assert requests == []
    assert "toll_plaza cannot be simulated" in warning


def test_a_weave_table_of_whole_lengths_keeps_its_meaning(tmp_path):
    (tmp_path / "weave.csv").write_text("length_m,mean_s,std_s\n300,10,1\n900,40,7", encoding="utf-8")
    text = "type,length_m,lanes,demand_vph,on_ramp_vph,off_ramp_vph\nweave,5000,4,3600,400,800"
    (request,), (warning,) = lacking_cells(corridor(text, tables=[str(tmp_path)]))
    assert (request.gore_to_gore, request.seeds) == (False, 3)
    assert request.cells == ((4, 5000, 65, 1000, 0.1, 0.2),)
    assert "rename its column length_m to weaving_length_m" in warning


def test_a_segment_off_the_grid_needs_a_value_on_every_axis(tmp_path):
    (tmp_path / "basic.csv").write_text("truck_pct,mean_s,std_s\n10,38,3", encoding="utf-8")
    found = lacking_cells(
        corridor("type,length_m,lanes,demand_vph\nbasic,500,9,9000", tables=[str(tmp_path)])
    )
    assert found == ([], ["Segment 1 cannot be simulated: it has no truck_pct."])
