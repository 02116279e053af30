import re

import pytest

import shopwright as sw

PATTERSON = "4 2\n3 5\n\n0 0 0 2 2 3\n4 2 0 1 4\n6 2 5 1 4\n0 0 0 0\n"
PSPLIB = """\
****************************************
file with basedata            : own.bas
initial value random generator: 1
****************************************
projects                      :  1
jobs (incl. supersource/sink ):  4
horizon                       :  13
RESOURCES
  - renewable                 :  1   R
  - nonrenewable              :  1   N
  - doubly constrained        :  0   D
****************************************
PROJECT INFORMATION:
pronr.  #jobs rel.date duedate tardcost  MPM-Time
    1      2      0       6        3        6
****************************************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        2          1           4
   3        1          1           4
   4        1          0
****************************************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  N 1
----------------------------------------
  1      1     0       0    0
  2      1     4       2    7
         2     7       1    0
  3      1     6       2    1
  4      1     0       0    0
****************************************
RESOURCEAVAILABILITIES:
  R 1  N 1
    3    9
****************************************
"""
MMLIB = (
    "jobs  (incl. supersource/sink ):\t4\nRESOURCES\n- renewable : 1 R\n- nonrenewable : 1 N\n"
    "- doubly constrained : 0 D\n*****\nPRECEDENCE RELATIONS:\njobnr. #modes #successors\n"
    "1\t1\t2\t\t3 2 \n2\t2\t1\t\t4 \n3\t1\t1\t\t4 \n4\t1\t0\t\t\n*****\nREQUESTS/DURATIONS\n"
    "jobnr.\tmode\tdur\tR1\tN1\t\n-----\n1\t1\t0\t0\t0\t\n2\t1\t4\t2\t7\t\n\t2\t7\t1\t0\t\n"
    "3\t1\t6\t2\t1\t\n4\t1\t0\t0\t0\t\n*****\n\n RESOURCE AVAILABILITIES \n\tR 1\tN 1\n\t3\t9\n"
)


def project(resources, second, third):
    operations = [
        {"time": 0, "after": []},
        {**second, "after": ["O1"]},
        {**third, "after": ["O1"]},
        {"time": 0, "after": ["O2", "O3"]},
    ]
    return sw.JobShop(name="shop", resources=resources, jobs=[{"operations": operations}])


@pytest.mark.parametrize("text", [PATTERSON, PATTERSON.replace("2 2 3", "2 2\n   3")])
def test_pattersons_layout(read, text, caplog):
    assert read(text) == project(
        [{"name": "R1", "capacity": 3}, {"name": "R2", "capacity": 5}],
        {"time": 4, "needs": {"R1": 2}},
        {"time": 6, "needs": {"R1": 2, "R2": 5}},
    )
    assert not caplog.text


def test_a_project_without_resources(read):
    assert [
        o.time for o in read("3 0\n2 1 3\n4 1 3\n5 0\n", layout="patterson").jobs[0].operations
    ] == [2, 4, 5]


@pytest.mark.parametrize("text", [PSPLIB, PSPLIB.replace("\n", "\r\n"), MMLIB])
def test_psplibs_layout(read, text, caplog):
    modes = [{"time": 4, "needs": {"R1": 2, "N1": 7}}, {"time": 7, "needs": {"R1": 1}}]
    assert read(text) == project(
        [{"name": "R1", "capacity": 3}, {"name": "N1", "stock": 9}],
        {"modes": modes},
        {"time": 6, "needs": {"R1": 2, "N1": 1}},
    )
    assert not caplog.text


def test_a_projects_release_date_is_kept(read):
    assert read(PSPLIB.replace("2      0       6", "2      5       6")).jobs[0].release == 5


@pytest.mark.parametrize(
    ("text", "old", "new", "fault"),
    [
        (PATTERSON, "5 1 4", "5 1 5", "line 6: expected a successor of activity 3 (1 to 4)"),
        (PATTERSON, "0 0 0 0\n", "", "line 7: expected activity 4 of 4, but the file ends"),
        (PATTERSON, "0 0 0 0\n", "0 0 0 1 1\n", "line 7: the successors form a cycle: 1 -> 2"),
        (PSPLIB, "2           2   3", "2           2", "line 19: expected successor 2 of 2"),
        (PSPLIB, "   3        1 ", "   5        1 ", "line 21: expected the activity's number (3)"),
        (PSPLIB, "         2     7       1    0\n", "", "line 29: expected the activity's number"),
        (PSPLIB, "6       2    1", "6       2", "line 30: expected the need for N1"),
        (PSPLIB, "sink ):  4", "sink ):  5", "line 23: expected the activity's number (5)"),
        (PSPLIB, "duration  R 1  N 1", "duration  N 1  R 1", "line 25: expected headings for"),
        (PSPLIB, "0   D", "1   D", "line 11: doubly constrained resources are not supported"),
        (PSPLIB, "   :  1\njobs", "   :  2\njobs", "line 5: a file of several projects"),
    ],
)
def test_an_inconsistent_file_is_refused_with_its_line(read, text, old, new, fault):
    assert old in text
    with pytest.raises(sw.InputError, match=re.escape(fault)):
        read(text.replace(old, new))


@pytest.mark.parametrize(("text", "layout"), [(PATTERSON, "patterson"), (MMLIB, None)])
def test_a_file_that_is_cut_off_anywhere_is_refused(read, text, layout):
    for length in range(40 if layout is None else 1, len(text) - 1):
        with pytest.raises(sw.InputError, match=r"line \d+: "):
            read(text[:length], layout=layout)
