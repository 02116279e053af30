"""The fields of real shops and lines in workbooks and tables: there and back, and typed by hand."""

import datetime
import json
import random
import re

import openpyxl
import pytest

import shopwright as sw

from real_lines import awkward_real_line
from support import ROOT, audited, awkward_real_shop

NAMES = [
    *("a,b", "a; b", "x: 2", "a:", "A/cut", "7", "007", "1,5", "1:30", "=1+1", "-", "--", "none"),
    *("(none)", "no machine", "true", "yes", "x", "h", "min", "{a}", '["a"]', "[]", "#N/A", "# a"),
    *("job", "machine", "time", "family", "needs", "mode", "labels", "label: a", "job label: a"),
    *("time: family", "field", "format", "from", "Total", "unlimited", "two  spaces", "_x000D_"),
    *("Fräse", "saw", "Saw", "start", "end", "without machine", "max lag", "resource", "'=a"),
]
LABELS = [
    *("007", "7", 7, -7, 7.5, 7.0, 0.1 + 0.2, 1e-7, 1e22, 10**15 + 1, 10**25, 0, 1, True, False),
    *(None, "", " a ", "a\nb", "a\tb", "\x00", "\x7f", "\u200ba", "=SUM(A1)", "+1", "@a"),
    *(
        "true",
        "TRUE",
        "null",
        '"a"',
        "{}",
        "{a",
        "1.10",
        "10:20:30",
        "2027-03-01",
        "#REF!",
        "Total",
    ),
    *("_x0041_", "min", "machine", "Müller & Söhne", "a;b,c"),
]


def cases(name):
    lines = (ROOT / "tests" / "data" / f"{name}.jsonl").read_text().splitlines()
    return [sw.parse(json.loads(line)["problem"]) for line in lines]


def typed(problem):
    """Tells 7 from 7.0 and 1 from true, which `==` does not."""
    return json.dumps(problem.to_dict(), sort_keys=True)


class Draw(random.Random):
    def fields(self, share=0.3, **makers):
        return {name: make() for name, make in makers.items() if self.random() < share}

    def some(self, items, most=3):
        return self.sample(list(items), self.randint(0, min(most, len(items))))

    def time(self):
        return self.choice([0, 1, 2, 3, 1.125, 0.5, 1250])

    def truth(self):
        return self.random() < 0.5

    def name(self):
        return self.choice(NAMES)

    def labels(self):
        return {key: self.choice(LABELS) for key in self.some(NAMES)}

    def breaks(self):
        return self.some([[1, 2], [5, 7.5]])

    def changeovers(self, machines):
        return {
            machine: {a: {b: self.time() for b in self.some(NAMES)} for a in self.some(NAMES)}
            for machine in self.some(machines)
        }

    def objective(self, terms):
        def level():
            weights = {t: self.choice([0, 1, 2, 0.5, 1.125]) for t in self.some(terms)}
            return weights or self.choice(terms)

        return level() if self.truth() else [level() for _ in range(self.randint(1, 3))]


def draw_shop(draw, is_jobs_only):
    names = draw.sample(NAMES, 9)
    machines, skills = names[:3], names[2:5]
    top = {} if is_jobs_only else draw.fields(0.6, resources=list, links=list, machines=list)
    for name in draw.some(names[5:]) if "resources" in top else ():
        held = draw.fields(
            0.5, capacity=lambda: 2, breaks=draw.breaks, skills=lambda: draw.some(skills)
        )
        own = held if draw.truth() else {"stock": draw.randint(0, 9)}
        top["resources"].append({"name": name, **own, **draw.fields(labels=draw.labels)})
    known = [n for r in top.get("resources", ()) for n in (r["name"], *r.get("skills", ()))]
    for name in machines if "machines" in top else ():
        own = draw.fields(
            **dict.fromkeys(("no_idle", "setup_in_breaks"), draw.truth),
            count=lambda: draw.randint(1, 3),
            buffer=lambda: draw.randint(0, 1),
            family=draw.name,
            breaks=draw.breaks,
            labels=draw.labels,
        )
        top["machines"].append({"name": name, **own})

    def needs():
        return {name: draw.randint(0, 2) for name in draw.some(known)}

    def way():
        return {"time": draw.time(), **draw.fields(0.7, machine=lambda: draw.choice(machines))}

    def operation(name, earlier):
        modes = [
            way() | draw.fields(needs=needs, cost=draw.time) for _ in range(draw.randint(1, 3))
        ]
        choices = {m: draw.time() for m in draw.some(machines) or machines}
        return (
            {"name": name}
            | draw.choice([way(), way(), {"modes": modes}, {"alternatives": choices}])
            | draw.fields(
                0.2,
                **dict.fromkeys(("release", "deadline", "start", "setup", "lag"), draw.time),
                max_lag=lambda: 1250,
                after=lambda: draw.some(earlier),
                family=draw.name,
                needs=needs,
                labels=draw.labels,
            )
        )

    jobs = []
    for name in draw.sample(NAMES, draw.randint(1, 4)):
        steps = draw.sample(NAMES, draw.randint(1, 3))
        job = draw.fields(
            **dict.fromkeys(("release", "deadline", "due"), draw.time),
            after=lambda: draw.some([job["name"] for job in jobs]),
            any_order=draw.truth,
            labels=draw.labels,
            **draw.choice(
                [{"one_of": draw.name}, {} if is_jobs_only else {"reject_cost": draw.time}]
            ),
        )
        operations = [operation(step, steps[:k]) for k, step in enumerate(steps)]
        jobs.append({"name": name, **job, "operations": operations})
    keys = [[job["name"], own["name"]] for job in jobs for own in job["operations"]]
    for _ in range(draw.randint(0, 3) if "links" in top and len(keys) > 1 else 0):
        first, second = (key if draw.truth() else "/".join(key) for key in draw.sample(keys, 2))
        link = draw.fields(
            type=lambda: "start_end", min=lambda: -1.5, max=draw.time, machine=lambda: "next"
        )
        top["links"].append({"from": first, "to": second, **link})
    if not is_jobs_only:
        top["objective"] = draw.objective(["makespan", "cost", "total_setup"])
        top |= draw.fields(no_wait=draw.truth, blocking=draw.truth, labels=draw.labels)
        top |= draw.fields(changeovers=lambda: draw.changeovers(machines), name=draw.name)
    return {"kind": "job_shop", **top, "jobs": jobs}


def draw_line(draw, is_jobs_only):
    machines = draw.sample(NAMES, draw.randint(1, 4))
    jobs = [
        {"name": name, "times": [draw.time() for _ in machines]}
        | draw.fields(0.5, deadline=draw.time, family=draw.name, labels=draw.labels)
        for name in draw.sample(NAMES, draw.randint(1, 4))
    ]
    top = draw.fields(
        0 if is_jobs_only else 0.5,
        objective=lambda: draw.objective(["makespan", "max_tardiness", "total_setup"]),
        buffers=lambda: [draw.choice([None, 0, 2]) for _ in machines[1:]],
        changeovers=lambda: draw.changeovers(machines),
        no_idle=lambda: draw.choice([True, False, draw.some(machines), draw.some(machines)]),
        labels=draw.labels,
    )
    return {"kind": "flow_shop", "machines": machines, **top, "jobs": jobs}


def drawn(make, seed, is_jobs_only=False):
    """The first draw whose fields fit together."""
    draw = Draw(seed)
    while True:
        try:
            return sw.parse(make(draw, is_jobs_only))
        except sw.InputError:
            continue


def there_and_back(problem, path):
    sw.write(problem, path)
    return sw.read(path)


@pytest.mark.parametrize("make", [draw_shop, draw_line])
@pytest.mark.parametrize("seed", audited(40))
def test_any_fields_names_and_labels_go_to_a_workbook_and_back(make, seed, tmp_path):
    problem = drawn(make, seed)
    assert typed(there_and_back(problem, tmp_path / "shop.xlsx")) == typed(problem)


@pytest.mark.parametrize("make", [awkward_real_shop, awkward_real_line])
@pytest.mark.parametrize("seed", audited(12))
def test_generated_problems_go_to_a_workbook_and_back(make, seed, tmp_path):
    problem = make(seed)
    assert there_and_back(problem, tmp_path / "shop.xlsx") == problem


@pytest.mark.slow
@pytest.mark.parametrize("name", ["real_shop", "real_line"])
def test_the_cases_go_to_a_workbook_and_back(name, tmp_path, caplog):
    for problem in cases(name)[::3]:
        assert there_and_back(problem, tmp_path / "shop.xlsx") == problem
    assert not caplog.records


@pytest.mark.parametrize("make", [draw_shop, draw_line])
@pytest.mark.parametrize("seed", audited(40))
def test_a_table_keeps_everything_or_is_refused(make, seed, tmp_path):
    problem = drawn(make, seed, is_jobs_only=seed % 4 > 0)
    path = tmp_path / f"shop.{'csv' if seed % 2 else 'tsv'}"
    try:
        sw.write(problem, path)
    except sw.InputError as error:
        assert (str(error).endswith("use .xlsx or .json"), path.exists()) == (True, False)  # noqa: PT017
    else:
        unlisted = {"name": None, "machines": problem.machines}
        assert typed(sw.read(path, **unlisted)) == typed(problem.model_copy(update=unlisted))


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_labels_keep_their_types_on_both_levels(suffix, tmp_path):
    labels = {f"k{k}": value for k, value in enumerate(LABELS)}
    own = dict(zip(labels, reversed(LABELS), strict=True))
    steps = [
        {"machine": "saw", "time": 1, "labels": own, "release": 2, "deadline": 8, "start": 3},
        {"modes": [{"time": 1}, {"time": 2}], "labels": {}, "after": []},
    ]
    job = {"labels": labels, "release": 1, "deadline": 9, "after": ["J1"], "operations": steps}
    problem = sw.JobShop(name="shop", jobs=[{"operations": [{"time": 4}]}, job])
    assert typed(there_and_back(problem, tmp_path / f"shop.{suffix}")) == typed(problem)


def test_long_lists_and_many_labels_fit(tmp_path):
    steps = [{"name": f"step {k}", "time": 1, "labels": {f"key {k}": k}} for k in range(250)]
    steps.append({"time": 1, "after": [step["name"] for step in steps]})
    problem = sw.JobShop(machines=[], jobs=[{"operations": steps}])
    assert there_and_back(problem, tmp_path / "shop.xlsx") == problem


def test_a_name_that_no_cell_keeps_is_refused(tmp_path):
    problem = sw.JobShop(jobs=[{"name": "A\u200b", "operations": [{"time": 1}]}])
    with pytest.raises(sw.InputError, match=r"use \.json"):
        sw.write(problem, tmp_path / "shop.xlsx")


def test_a_label_that_no_file_keeps_is_bad_input():
    with pytest.raises(sw.InputError, match=r"labels\.note: expected valid Unicode"):
        sw.JobShop(labels={"note": "\ud800"}, jobs=[{"operations": [{"time": 1}]}])


@pytest.fixture
def read(tmp_path):
    """In a sheet, ` / ` ends a row and `|` a cell. A single table is a CSV file."""

    def cell(text):
        return int(text) if re.fullmatch("-?[1-9][0-9]*|0", text) else text or None

    def from_sheets(table=None, columns=None, fields=None, **sheets):
        path = tmp_path / ("shop.csv" if table else "shop.xlsx")
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows.split(" / ") if isinstance(rows, str) else rows:
                sheet.append(list(map(cell, row.split("|"))) if isinstance(row, str) else row)
        path.write_text(table.replace(" / ", "\n")) if table else book.save(path)
        return sw.read(path, columns=columns, **(fields or {}))

    return from_sheets


TYPED = {
    "Orders": "Job|Operation|Machine|Time (min)|Mode|Cost|Needs|Max lag|Without machine|Job after"
    "|Release|Operation release|Label: customer"
    " / shaft|turn|lathe|4|||turning: 2, crane|2|||1||Acme"
    " / shaft|harden|oven|4|2|5|gas: 10|||||6"
    " / shaft|harden|oven|6|1"
    " / gearbox|fit||3|||crane||yes|shaft",
    "Machines": "Machine|Count|Buffer|Initial family|No idle|Note"
    " / lathe|2|unlimited|steel||old / oven||0||yes",
    "Resources": "Name|Capacity|Stock|Skills|Label: badge"
    " / team|3||turning, loading|007 / crane / gas||40",
    "Breaks": "Resource|From|To / crane|2|3 / lathe|8|9",
    "Links": "From|To|Type|Min|Max (min)|Machine / shaft/turn|gearbox/fit|Start-Start|-1|30",
    "Problem": "Objective|tardy_jobs, then makespan + 0,5 * cost / Blocking|no / Label: week|12",
}


def test_a_workbook_as_a_planner_types_it(read, caplog):
    modes = [{"machine": "oven", "time": 6}, {"machine": "oven", "time": 4, "needs": {"gas": 10}}]
    modes[1]["cost"] = 5
    turn = {"machine": "lathe", "time": 4, "needs": {"turning": 2, "crane": 1}, "max_lag": 2}
    shaft = [{"name": "turn", **turn}, {"name": "harden", "modes": modes, "release": 6}]
    fit = {"name": "fit", "time": 3, "needs": {"crane": 1}}
    link = {"from": "shaft/turn", "to": "gearbox/fit", "type": "start_start", "min": -1, "max": 30}
    assert read(**TYPED) == sw.JobShop(
        name="shop",
        objective=["tardy_jobs", {"makespan": 1, "cost": 0.5}],
        blocking=False,
        labels={"week": 12},
        machines=[
            {"name": "lathe", "count": 2, "family": "steel", "breaks": [[8, 9]]},
            {"name": "oven", "buffer": 0, "no_idle": True},
        ],
        resources=[
            sw.Resource(
                name="team", capacity=3, skills=["turning", "loading"], labels={"badge": "007"}
            ).to_dict(),
            {"name": "crane", "breaks": [[2, 3]]},
            {"name": "gas", "stock": 40},
        ],
        jobs=[
            {"name": "shaft", "release": 1, "labels": {"customer": "Acme"}, "operations": shaft},
            {"name": "gearbox", "after": ["shaft"], "operations": [fit]},
        ],
        links=[link],
    )
    assert "with 3 resources and 1 link" in caplog.text
    assert "'Count' on sheet 'Machines' = count" in caplog.text


def test_a_row_of_sums_is_no_machine_or_resource(read):
    sums = {"Machines": " / Total|2|0", "Resources": " / Total|3|40"}
    assert read(**TYPED | {name: TYPED[name] + row for name, row in sums.items()}) == read(**TYPED)


def test_a_line_as_a_planner_types_it(read):
    when = datetime.datetime(2027, 3, 1)
    line = read(
        Jobs=["Job|Saw|Mill|Family|Deadline|Job label: day", ["A", 1, 2, 10, 9, when]],
        Changeovers="Machine|From|To|Time / Saw|10|20|3",
        Problem="No idle|Mill, Saw",
    )
    assert (line.machines, line.no_idle) == (("Saw", "Mill"), ("Mill", "Saw"))
    assert line.jobs[0].to_dict() == {
        "name": "A",
        "times": [1, 2],
        "deadline": 9,
        "family": "10",
        "labels": {"day": "2027-03-01"},
    }
    shop = read("Job|Saw|Mill|Route|Family / A|1|2|Mill > Saw|red")
    assert [operation.family for operation in shop.jobs[0].operations] == ["red", "red"]


def test_a_role_gives_any_heading_a_field(read):
    roles = {
        "Start": "pinned start",
        "Who": "needs",
        "Client": "label",
        "Tag": "operation label: t",
    }
    shop = read(
        "Job|Machine|Time|Start|Who|Client|Tag / A|saw|1|4|Ann|Acme|7",
        roles,
        {"resources": ["Ann"]},
    )
    assert shop.jobs[0].to_dict() == {
        "name": "A",
        "labels": {"Client": "Acme"},
        "operations": [
            {"name": "O1", "machine": "saw", "time": 1}
            | {"start": 4, "needs": {"Ann": 1}, "labels": {"t": 7}}
        ],
    }


JOBS = "Job|Operation|Machine|Time / A|cut|saw|1 / A|turn|lathe|2 / B|cut|saw|3"


def with_column(*cells):
    return [f"{row}|{cell}" for row, cell in zip(JOBS.split(" / "), cells, strict=True)]


@pytest.mark.parametrize(
    "further",
    [
        {"Links": "Name|Address / wiki|example.org"},
        {"Resources": "Name|Phone / Ann|ask at the gate"},
        {"Sources": "Read the manual", "Lines": "Two of them"},
        {"Machines": "Machine|Family|Labels|Buffer / lathe|turning|old|hall A / saw|cutting|new"},
        *(
            {"Jobs": with_column(heading, *cells)}
            for heading, *cells in [
                ("Needs", "deburring", "", "a new blade"),
                ("Labels", "urgent", "urgent", ""),
                ("Modes", "auto", "manual", ""),
                ("Mode", "auto", "manual", ""),
                ("Mode", 1, 2, 1),
                ("Model", "K7", "K7", "K9"),
                ("Cost", 5, 7, 4),
            ]
        ),
    ],
)
def test_an_export_s_own_headings_do_not_become_fields(read, further):
    shop, plain = read(**{"Jobs": JOBS, **further}), read(Jobs=JOBS)
    assert shop.to_dict() | {"machines": None} == plain.to_dict() | {"machines": None}
    assert all(list(machine.to_dict()) == ["name"] for machine in shop.machines or ())


@pytest.mark.parametrize("machine", ["family", "labels", "needs", "mode", "any order", "one_of"])
def test_a_stored_line_may_have_a_machine_named_like_a_field(read, tmp_path, machine):
    (tmp_path / "line.csv").write_bytes(f"job,saw,{machine}\r\nA,1,2\r\nB,3,2\r\n".encode())
    assert sw.read(tmp_path / "line.csv").machines == ("saw", machine)
    line = read(
        jobs=f"job|saw|{machine} / A|1|2",
        problem="field|value / format|1 / kind|flow_shop",
        machines=f"machine / saw / {machine}",
    )
    assert line.to_dict()["jobs"] == [{"name": "A", "times": [1, 2]}]


def changed(sheet, old, new):
    assert old in TYPED[sheet]
    return TYPED | {sheet: TYPED[sheet].replace(old, new, 1)}


@pytest.mark.parametrize(
    ("sheets", "fault"),
    [
        ({"table": "job|machine|time|start / A|saw|1|0"}, '--column "start=pinned start"'),
        ({"table": "job|machine|time / A|saw|1 / A||2"}, "line 3, column 'machine': .* is empty"),
        ({"table": "job|machine|time / A|saw|1 / A|none|2"}, "'without machine'"),
        ({"table": "job|machine|time|any ordre / A|saw|1|yes"}, "did you mean 'any order'"),
        ({"table": "job|machine|time|one of / A|saw|1|x / B|saw|1|X"}, "Spell them alike"),
        ({"table": "job|op|machine|time|mode / A|x|saw|1|1 / A|x|saw|2|2"}, '"mode=mode"'),
        ({"table": "job|machine|time|cost / A|saw|1|5", "fields": {"objective": "cost"}}, "'mode'"),
        ({"table": "job|saw|mill|Label: qty / A|1|2|5"}, "Label: qty=job label: qty"),
        ({"table": "job|saw|mill|family / A|1|2|5"}, "may not be a machine"),
        (changed("Orders", "crane||yes", "crane||"), "row 5, column 'Machine': .* is empty"),
        (changed("Orders", "fit||3", "fit|oven|3"), "row 5, .*no machine"),
        (changed("Orders", "fit||3|||crane||yes", "fit|-|3|||crane||"), "if '-' means no machine"),
        (changed("Orders", "turning: 2", "turnig: 2"), "row 2, needs: .*did you mean 'turning'"),
        (changed("Orders", "turning: 2", "turning: 1.5"), "row 2, column 'Needs': .*whole amounts"),
        (changed("Orders", "turning: 2", "crane"), "'crane' is there twice"),
        (changed("Orders", "oven|6|1", "oven|6|3"), "row 4: .*numbered from 1"),
        (changed("Orders", "oven|6|1", "oven|6"), "row 4: .*numbered from 1"),
        (changed("Orders", "oven|4|2|5", "lathe|4||") | {"Problem": "name|x"}, "numbered from 1"),
        (changed("Orders", "|Needs|", "|Requires|"), '--column "HEADING=needs"'),
        (changed("Orders", "yes|shaft", "yes|shafts"), "row 5, after: .*did you mean 'shaft'"),
        (changed("Machines", "lathe|2", "lathe|0"), "sheet 'Machines', row 2, count"),
        (changed("Machines", "No idle", "No idel"), "did you mean 'no idle'"),
        (changed("Resources", "Skills", "Skill"), "did you mean 'skills'"),
        (changed("Resources", "Capacity", "Count"), '"Count=capacity"'),
        (changed("Resources", "/ crane", "/ crane|||Turning"), "Spell them alike"),
        (changed("Breaks", "crane", "crain"), "unknown machine or resource 'crain'"),
        (
            changed("Links", "shaft/turn", "shaft/trun"),
            "sheet 'Links', row 2, from: .*'shaft/turn'",
        ),
        (changed("Links", "From|To", "First|Second"), "if it has the columns 'from' and 'to'"),
        (
            TYPED | {"Changeovers": "Machine|From|To|Time / lathe|Steel|brass|2"},
            "sheet 'Machines', row 2: is 'steel' the same as 'Steel'",
        ),
        (
            {"Jobs": "job|saw / Red|1", "Changeovers": "machine|from|to|time / saw|blue|red|2"},
            "row 2: is 'Red' the same as 'red'",
        ),
        (changed("Links", "gearbox/fit", ""), "row 2: expected job/operation under 'to'"),
        (changed("Links", "Start-Start", "Start-Stat"), "did you mean 'start_start'"),
        (changed("Links", "Max (min)", "Max (h)"), "use one unit"),
        (changed("Problem", "* cost", "* makespan"), "'makespan' is there twice"),
        (changed("Problem", "* cost", "* costs"), "did you mean 'cost'"),
        (
            {
                "Jobs": "job|op|machine|time|needs / A|x|saw|1|Ann / A|x|mill|2",
                "Resources": "name / Ann",
            },
            "row 3: A/x has other needs here",
        ),
        (
            {"Jobs": "job|time|needs / A|1|Ann / B|2|Ann", "Resources": "name / Ann"},
            "row 2: expected a machine",
        ),
        (
            {"Jobs": JOBS, "Machines": "machine|family / saw|red / lathe"}
            | {"Changeovers": "machine|from|to|time / saw|red|blue|1"},
            '"family=initial family"',
        ),
        (
            {"Jobs": "job|saw|mill / A|1|2", "Machines": "machine|count / saw|2 / mill"},
            "row 2: a flow line's machine has no 'count'",
        ),
    ],
)
def test_what_is_doubtful_is_refused_with_its_place(read, sheets, fault):
    with pytest.raises(sw.InputError, match=fault):
        read(**sheets)


@pytest.mark.parametrize(("time", "is_noted"), [(3, True), (30_000, False)])
def test_a_date_is_told_from_a_time_by_all_the_work(read, caplog, time, is_noted):
    read(f"job|time|without machine|operation deadline / A|{time}|yes|46100")
    assert ("46100 looks like a date" in caplog.text) == is_noted
    assert "1 job on no machine" in caplog.text
