import json
import random

import pytest

import shopwright as sw

from support import FRAMES, shop

MACHINES = ["M1", "M2", "M3"]
TWO_JOBS = shop(
    [("M3", 10), ("M1", 30), ("M2", 60)], [("M2", 80), ("M3", 50), ("M1", 15)], machines=MACHINES
)
PAIRS = "2 3\n2 10 0 30 1 60\n1 80 2 50 0 15\n"
CAPTION = "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n"
TAILLARD = CAPTION + " 2 3 111 222 160 145\nTimes\n10 30 60\n80 50 15\nMachines\n3 1 2\n2 3 1\n"
FLEXIBLE = "2\t3\t1.5\n 2  2 1 5 3 4  1 2 6\n 1  1 3 2.5\n\n"
DAG = "# a comment\n5 3 2\n0 2\n1 2\n4 3\n1 0 5\n2 0 3 1 4\n1 1 2\n1 0 7\n1 1 1"


def unnamed(problem):
    return problem.model_copy(update={"name": None})


@pytest.mark.parametrize(
    "content",
    [
        PAIRS,
        "2 3\n3 10 1 30 2 60\n2 80 3 50 1 15",
        "#++++\n# instance x\n\n2 3 # size\n2 10 0 30 1 60\n\n1 80 2 50 0 15\n",
        " +++\n instance ex1\n +++\n Somebody's 2x3 instance (Table 1, instance 2)\n"
        + PAIRS
        + "+++",
        "2 3\n2 10 0 30 1 60 -1 -1\n1 80 2 50 0 15 -1 -1\n",
        PAIRS.replace(" ", "\t").replace("\n", " \r\n"),
        PAIRS.replace("\n", "\r"),
        PAIRS.replace(" ", "\u00a0"),
        *(
            PAIRS.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        f"# dílna\n{PAIRS}".encode("cp1250"),
        TAILLARD,
        "2 3\n10 30 60\n80 50 15\n3 1 2\n2 3 1\n",
        "2 3\n3 1 3 10 1 1 30 1 2 60\n3 1 2 80 1 3 50 1 1 15\n",
        json.dumps(TWO_JOBS.to_dict()).encode("utf-16"),
    ],
)
def test_one_shop_in_every_layout(read, content):
    assert unnamed(read(content)) == TWO_JOBS


def test_ragged_jobs_and_revisits(read):
    expected = shop([("M1", 4)], [("M2", 0), ("M1", 1.5), ("M2", 3), ("M2", 1)], machines=MACHINES)
    assert unnamed(read("2 3\n0 4\n1 0 0 1.5 1 3 1 1\n")) == expected


def test_the_flexible_layout(read):
    expected = shop(
        [{"alternatives": {"M1": 5, "M3": 4}}, ("M2", 6)], [("M3", 2.5)], machines=MACHINES
    )
    assert unnamed(read(FLEXIBLE)) == expected


def test_the_flexible_layout_with_arcs(read):
    first, second = read(DAG).jobs
    assert first.predecessors() == {"O1": (), "O2": (), "O3": ("O1", "O2")}
    assert first.operations[1].times == {"M1": 3, "M2": 4}
    assert second.predecessors() == {"O1": ("O2",), "O2": ()}


def test_a_file_of_several_instances_lists_them_and_takes_a_selector(read):
    content = TAILLARD.replace("10 30", "11 30") + TAILLARD
    with pytest.raises(sw.InputError, match=r"adding #1(.|\n)*#2: 2 jobs, 3 machines, line 9"):
        read(content)
    with pytest.raises(sw.InputError, match="no instance #3"):
        read(content, "#3")
    assert (read(content, "#2").name, unnamed(read(content, "#2"))) == ("shop#2", TWO_JOBS)
    collection = f"About these\n82 instances.\ninstance a\n1 1\n0 5\n+++\ninstance b\n{PAIRS}"
    assert read(collection, "#b").jobs == TWO_JOBS.jobs


def test_a_file_that_fits_two_layouts_is_not_guessed(read):
    content = "1 3\n1 2 1 3 2 1\n"
    with pytest.raises(sw.InputError, match=r"choose --layout pairs .* or --layout flexible"):
        read(content)
    assert len(read(content, layout="pairs").jobs[0].operations) == 3
    assert len(read(content, layout="flexible").jobs[0].operations) == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("hello\n", "expected the numbers of jobs and machines"),
        (PAIRS[:19], "line 3: expected job 2 of 2, but the file ends"),
        (PAIRS[:-4], "line 3: expected a processing time, but the line ends"),
        ("3 2\n0 5 1 6\n1 7 0 8\n0 9", "line 4: .* the file looks cut off"),
        (PAIRS + "0 1 1 1 2 1\n", "line 4: expected the file to end after job 2"),
        (PAIRS.replace("80", "8O"), "line 3: expected a processing time, got '8O'"),
        (PAIRS.replace("80", "8,5"), "line 3: .* decimals with a point"),
        (PAIRS.replace("80", "-8"), "line 3: expected a time of 0 or more"),
        (PAIRS.replace("2 50", "3 50"), r"line 3: expected a machine number \(0 to 2\), got '3'"),
        (TAILLARD[:-6], "line 8: expected the machines of job 2 of 2, but the file ends"),
        (TAILLARD.replace("50 15", "50"), "line 5: expected time 3 of 3, but the line ends"),
        (FLEXIBLE.replace("1 2 6", "1 2"), "line 2: expected a processing time, but the line ends"),
        (DAG[:-6], "line 10: expected the machines of operation 5 of 5"),
        (DAG.replace("1 2\n", "2 0\n", 1), "cycle"),
        ("1000000000 1000000000\n0 1\n", "line 2: expected time 3 of 1000000000"),
        ('{"kind": "job_shop",\n "jobs": [', "line 2: expected more JSON"),
        ('{"kind": "job_shop",\n "jobs": [,]}', "line 2, column 11: expected value"),
        ('{"kind": "job_shop", "kind": "job_shop"}', "'kind' occurs twice"),
        ('// note\n{"kind": "job_shop"}', "line 1, column 1: expected value"),
        ("[" * 100_000, "nested far too deeply"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "binary file"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_faulty_file_gets_its_line_and_what_was_expected(read, content, message):
    with pytest.raises(sw.InputError, match=f"shop.txt: .*{message}"):
        read(content)


def test_a_short_last_job_in_a_closed_file_is_read_with_a_note(read, caplog):
    assert len(read("3 2\n0 5 1 6\n1 7 0 8\n0 9\n").jobs) == 3
    assert "is the file complete?" in caplog.text


def test_json_decimals_are_not_rounded_on_the_way_in(read):
    with pytest.raises(sw.InputError, match="at most 6 decimal places"):
        read(FRAMES.read_text().replace("1.5", "1.50000000000000000001"))


@pytest.mark.slow
@pytest.mark.parametrize("content", [PAIRS, TAILLARD, FLEXIBLE, DAG, FRAMES.read_text()], ids=len)
def test_damage_gives_a_problem_or_an_input_error_and_nothing_else(read, content):
    rng, refused = random.Random(0), 0
    for _ in range(300):
        at = rng.randrange(len(content))
        noise = rng.choice(
            ["", " ", "\n", "-", "9" * 30, "1e9999", "²", "x", "null", "[]", "0", "."]
        )
        try:
            read(content[:at] + noise + content[at + rng.randint(0, 4) :])
        except sw.InputError:
            refused += 1
    assert refused > 50


def test_fields_can_be_overridden():
    assert sw.read("taillard/js01", name="mine").name == "mine"
    with pytest.raises(sw.InputError, match="did you mean 'objective'"):
        sw.read("taillard/js01", objectiv="makespan")


def test_taillards_generator_gives_the_published_figures():
    first = sw.read("taillard/js01").jobs[0].operations
    assert [(o.machine, o.time) for o in first[:3]] == [("M7", 94), ("M13", 66), ("M5", 10)]
    assert sw.read("taillard/js80").describe() == "100 jobs, 20 machines, 2,000 operations"
    # Its published optimum is the one-machine bound, which depends on a hundred of its times.
    assert sw.solve(sw.read("taillard/js71"), "spt").bound == 5464


@pytest.mark.parametrize(
    ("source", "message"),
    [("taillard/js81", "js01 to js80"), ("missing.txt", "No such file"), (3, "a path")],
)
def test_a_source_that_does_not_exist(source, message):
    with pytest.raises(sw.InputError, match=message):
        sw.read(source)
