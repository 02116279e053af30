"""Instances as other programs and collections save them."""

import io
import json
import zipfile

import pytest

import shopwright as sw

from support import shop

CROSSED = shop([("M1", 5), ("M2", 3), ("M3", 2)], [("M3", 1), ("M1", 4), ("M2", 6)]).jobs
PAIRS = "2 3\n0 5 1 3 2 2\n2 1 0 4 1 6\n"
MATRICES = {"duration_matrix": [[5, 3, 2], [1, 4, 6]], "machines_matrix": [[0, 1, 2], [2, 0, 1]]}
ROWS = [
    {"job": j, "operation": k, "machine": machine, "duration": MATRICES["duration_matrix"][j][k]}
    for j, route in enumerate(MATRICES["machines_matrix"])
    for k, machine in enumerate(route)
]


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in files.items():
            archive.writestr(name.replace("_", "."), text)
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"name": "x", **MATRICES, "metadata": {"optimum": 16}}),
        json.dumps({"instance": "x", "jobs": 2, "machines": 3, "data": ROWS[::-1]}),
        "2\n3\nTimes\n5 3 2\n1 4 6\nMachines\n1 2 3\n3 1 2\n",
        "5 3 2\n1 4 6\n1 2 3\n3 1 2\n",
        "1 2 3\n3 1 2\n5 3 2\n1 4 6\n",
        zipped(a_txt=PAIRS, README_md="about"),
        zipped(
            times_csv="job,O1,O2,O3\nJ1,5,3,2\nJ2,1,4,6", b_csv="job,O1,O2,O3\nJ1,1,2,3\nJ2,3,1,2"
        ),
    ],
    ids=range(7),
)
def test_one_shop_in_every_form(read, content):
    assert read(content).jobs == CROSSED


def test_a_zip_of_several_instances_needs_a_choice(read):
    content = zipped(a_txt="1 1\n0 5\n", b_txt=PAIRS)
    with pytest.raises(sw.InputError, match=r"choose a\.txt or b\.txt"):
        read(content)
    assert read(content, "#b").jobs == CROSSED


def test_dates_of_job_shop_lib_are_kept_or_refused(read):
    dated = MATRICES | {"release_dates_matrix": [[7, 0, 0], [0, 0, 0]]}
    assert [job.release for job in read(json.dumps(dated)).jobs] == [7, None]
    dated["release_dates_matrix"][1][1] = 9
    with pytest.raises(sw.InputError, match="a release belongs to a whole job"):
        read(json.dumps(dated))
    with pytest.raises(sw.InputError, match="unknown field 'setups'"):
        read(json.dumps(MATRICES | {"setups": [[1]]}))


def test_arcs_with_their_job_and_in_json(read):
    text = read("3 1 2\n1 0 0\n1 0 3\n2 0 1 1 2\n1 1 4\n")
    assert text.jobs[0].predecessors() == {"O1": ("O2",), "O2": ()}
    times = [(0, 0, 3), (1, 0, 1), (1, 1, 2), (2, 1, 4)]
    operations = [{"operation": k, "machine": m, "duration": time} for k, m, time in times]
    data = {"operations": operations, "precedences": [{"before": 1, "after": 0}]}
    assert read(json.dumps(data)).jobs == text.jobs


def test_the_size_may_stand_below_the_matrix(read):
    line = read("3 1 5\n2 4 1\nnumber of jobs, number of machines\n3 2\n")
    assert [job.times for job in line.jobs] == [(3, 2), (1, 4), (5, 1)]


def test_a_damaged_file_is_not_taken_for_one_without_a_size(read):
    with pytest.raises(sw.InputError, match="expected job 2 of 2"):
        read("2 3\n0 5 1 3 2 2\n", layout="pairs")


def test_chinese_is_not_taken_for_korean(read):
    for encoding, names in (("gb18030", ("磨床", "车床")), ("cp949", ("선반", "연삭기"))):
        text = "job,machine,time\n" + "".join(f"A,{name},1\n" for name in names)
        assert read(text.encode(encoding)).machine_names == names
