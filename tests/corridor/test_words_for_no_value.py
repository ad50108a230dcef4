"""A word like NA, where a number is needed, is reported at its own cell."""

import pytest

import pipeline

BY_MILEPOST = "begin_mp,end_mp,mean_s,std_s\n0,1,60,6\n"


@pytest.mark.parametrize(
    ("files", "column", "value"),
    [
        ({"segments": BY_MILEPOST + "1,NA,60,6"}, "end_mp", "NA"),
        ({"segments": BY_MILEPOST + "n/a,2,60,6"}, "begin_mp", "n/a"),
        ({"segments": BY_MILEPOST + "1,#N/A,60,6"}, "end_mp", "#N/A"),
        ({"segments": "length_mi,mean_s,std_s\n1,60,6\nNULL,60,6"}, "length_mi", "NULL"),
        ({"segments": "length_mi,mean_s,std_s\n1,60,6\n1,60,NA"}, "std_s", "NA"),
        ({"segments": "type,length_mi,lanes,demand_vph\nbasic,1,3,900\nbasic,1,NA,900"}, "lanes", "NA"),
        ({"segments": BY_MILEPOST, "sites": "site,milepost,cost\na,0,1\nb,NA,1"}, "milepost", "NA"),
        ({"benefits": "from_site,to_site,benefit\na,b,1\nb,c,none"}, "benefit", "none"),
    ],
)
def test_the_cell_is_named(files, column, value, folder):
    with pytest.raises(pipeline.InputError) as refused:
        pipeline.load_corridor(folder(**files))
    assert [(each.row, each.column, each.value) for each in refused.value.findings] == [(3, column, value)]
