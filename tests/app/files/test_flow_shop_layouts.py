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
    line = '{"kind": "flow_shop", "no_wait": true, "jobs": [{"times": [1]}]}'
    assert read(line, kind="job_shop").no_wait
    with pytest.raises(sw.InputError, match="unknown field 'no_wait'"):
        read(line, kind="fuzzy_job_shop")


def test_taillards_generator_gives_the_published_figures():
    assert sw.read("taillard/fs001").jobs[0].times == (54, 79, 16, 66, 58)
    assert sw.read("taillard/fs120").describe() == "500 jobs, 20 machines"


HYBRID = "4\n2\n2\t3\t\n15\t3\t\n8\t19\t\n14\t7\t\n11\t12\t\n"
CHANGEOVERS = "2\n3\n5 3 1\n8 9 2\n0 4\n6 0\n0 1\n2 0\n9 7\n0 9\n"
RUIZ = "2 3\n0 5 1 3 2 1\n0 8 1 9 2 2\nSSD\nM0\n0 4\n6 0\nM1\n0 1\n2 0\nM2\n0 7\n0 0\n"


def steps(shop):
    return [[(step.machine, step.time) for step in job.operations] for job in shop.jobs]


def test_a_hybrid_flow_shop(read, caplog):
    shop = read(HYBRID)
    assert [(machine.name, machine.count) for machine in shop.machines] == [("M1", 2), ("M2", 3)]
    assert steps(shop)[::3] == [[("M1", 15), ("M2", 3)], [("M1", 11), ("M2", 12)]]
    assert read(HYBRID.replace("4\n2\n", "4 2\n"), layout="hybrid") == shop
    assert not caplog.text


@pytest.mark.parametrize("text", ["2 3\n1 2 2\n5 3 1\n8 9 2\n", "2\n3\n50 3 1\n8 9 2\n4 7 1\n"])
def test_a_row_too_many_is_not_taken_for_the_machines_at_each_stage(read, text):
    with pytest.raises(sw.InputError, match=r"line \d: .* use --layout hybrid"):
        read(text)


def test_a_hybrid_flow_shop_without_its_last_job_is_a_flow_shop_with_a_note(read, caplog):
    assert read(HYBRID.removesuffix("11\t12\t\n")).kind == "flow_shop"
    assert "its last job is missing" in caplog.text


@pytest.mark.parametrize("text", [CHANGEOVERS, RUIZ])
def test_a_flow_shop_with_changeovers(read, text):
    line = read(text)
    assert times(line) == ((5, 3, 1), (8, 9, 2))
    assert line.to_dict()["changeovers"] == {
        "M1": {"J1": {"J2": 4}, "J2": {"J1": 6}},
        "M2": {"J1": {"J2": 1}, "J2": {"J1": 2}},
        "M3": {"J1": {"J2": 7}, "J2": {"J1": 0}},
    }


@pytest.mark.parametrize(
    "text", ["2\n3\n5 3 1\n8 9 2\n", "5 3 1\n8 9 2\n", "2 3\n5 3 1\n9 8 2\n1 2 3\n2 1 3\n"]
)
def test_an_open_shop_is_read_by_name(read, text, caplog):
    shop = read(text, layout="open_shop")
    assert all(job.any_order for job in shop.jobs)
    assert sorted(steps(shop)[1]) == [("M1", 8), ("M2", 9), ("M3", 2)]
    assert not caplog.text


def test_what_may_be_an_open_shop_keeps_its_reading_with_a_note(read, caplog):
    with pytest.raises(sw.InputError, match="use --layout open_shop"):
        read("2\n2\n5 3\n8 9\n")
    assert read("An open shop\n2\n3\n5 3 1\n8 9 2\n").kind == "flow_shop"
    shop = read("2 2 7 8 20 19\nprocessing times :\n5 3\n8 9\nmachines :\n1 2\n2 1\n")
    assert not shop.jobs[0].any_order
    assert caplog.text.count("use --layout open_shop") == 2


@pytest.mark.parametrize(
    ("text", "options", "fault"),
    [
        (CHANGEOVERS[:-4], {}, "line 10: expected the changeovers from job 2 of 2 on machine 3"),
        (CHANGEOVERS[:-3], {}, "line 10: expected time 2 of 2, but the line ends"),
        (CHANGEOVERS + "1 1\n", {}, "line 11: expected the file to end after the changeovers"),
        (CHANGEOVERS.replace("0 1\n", "0 -1\n"), {}, "line 7: "),
        (HYBRID[:-4], {}, "line 7: expected time 2 of 2, but the line ends"),
        (HYBRID.replace("2\t3", "0\t3"), {"layout": "hybrid"}, "line 3: .* machines at stage 1"),
        ("2\n2\n5 3\n8\n", {"layout": "open_shop"}, "line 4: expected time 2 of 2"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(read, text, options, fault):
    with pytest.raises(sw.InputError, match=fault):
        read(text, **options)
