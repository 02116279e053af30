import pytest

import shopwright as sw

from support import cli

TIMES = ((5, 3), (8, 9), (4, 7))
CAPTION = "number of jobs, number of machines, initial seed, upper bound and lower bound :\r\n"
TAILLARD = f"{CAPTION}  3  2  873654221  27  25\r\nprocessing times :\r\n 5 8 4\r\n 3 9 7\r\n"
PAIRS = "3 2\n0 5 1 3\n0 8 1 9\n0 4 1 7\n"


def times(problem):
    return tuple(job.times for job in problem.jobs)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (TAILLARD, {}),
        ("3 2 873654221 27 25\n5 8 4\n3 9 7\n", {}),
        ("3 2\n5 8 4\n3 9 7\n", {}),
        ("3\n2\n5\t3\t\n8\t9\t\n4\t7\t", {}),
        ("5 3\n8 9\n4 7\n", {"layout": "job_rows"}),
        ("5 8 4\n3 9 7\n", {"layout": "machine_rows"}),
        (PAIRS, {"kind": "flow_shop"}),
    ],
)
def test_one_shop_in_every_layout(read, content, options, caplog):
    assert times(read(content, **options)) == TIMES
    assert not caplog.text


def test_a_square_matrix_needs_its_orientation(read):
    with pytest.raises(sw.InputError, match=r"--layout job_rows .* or --layout machine_rows"):
        read("2 2\n5 3\n8 9\n")
    assert times(read("2 2\n5 3\n8 9\n", layout="machine_rows")) == ((5, 8), (3, 9))
    assert times(read("2 2 873654221 20 19\n5 3\n8 9\n")) == ((5, 8), (3, 9))


def test_a_matrix_without_its_size_is_not_guessed(read):
    with pytest.raises(sw.InputError, match="bare matrix of times, use --layout job_rows"):
        read("5 8 4\n3 9 7\n")


def test_several_instances_and_a_cut_off_one(read):
    assert times(read(TAILLARD.replace("5 8", "6 8") + TAILLARD, "#2")) == TIMES
    with pytest.raises(sw.InputError, match="line 5: expected time 3 of 3, but the line ends"):
        read(TAILLARD[:-4])


def test_pairs_with_equal_routes_stay_a_job_shop_with_a_note():
    done = cli("solve", "-", input=PAIRS)
    assert "job_shop" in done.stdout
    assert "use --kind flow_shop" in done.stderr
    done = cli("solve", "-", "--kind", "flow_shop", "--set", "no_wait=true", input=PAIRS)
    assert ("Sequence  J3, J2, J1" in done.stdout, done.stderr) == (True, "")


def test_reading_as_another_kind(read):
    assert read("2 2\n1 5 0 3\n1 8 0 9\n", kind="flow_shop").machine_names == ("M2", "M1")
    assert read(TAILLARD, kind="job_shop") == read(PAIRS)
    with pytest.raises(sw.InputError, match="no flow shop: J2 has another route than J1"):
        sw.read("taillard/js01", kind="flow_shop")
    with pytest.raises(sw.InputError, match="unknown field 'no_wait'"):
        read('{"kind": "flow_shop", "no_wait": true, "jobs": [{"times": [1]}]}', kind="job_shop")


def test_taillards_generator_gives_the_published_figures():
    assert sw.read("taillard/fs001").jobs[0].times == (54, 79, 16, 66, 58)
    assert sw.read("taillard/fs120").describe() == "500 jobs, 20 machines"
