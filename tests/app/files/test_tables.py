"""Problems and schedules as people save them."""

import csv
import datetime
import json

import openpyxl
import pytest

import shopwright as sw

from support import (
    AWKWARD,
    FRAMES,
    ROOT,
    audited,
    awkward_fuzzy_flow_shop,
    awkward_lot_sizing,
    cli,
    shop_with_fields,
    step,
)

LONG = "job,operation,machine,time,due\nA,cut,saw,1.5,9\nA,turn,lathe,2,\nA,turn,mill,3,\n"
LONG += "B,cut,saw,4,7\n"
WIDE = "job,saw,mill,due\nA,1.5,2,9\nB,4,3,7\n"
HOSTILE = ["=1+1", "+a", "-b", "@c", "'=d", "007", "NA", "1e3", "TRUE", "a,b;c", 'say "x"', "#REF!"]
HOSTILE += [
    "<img src=x onerror=alert(1)>",
    "$\\frac$",
    "[bold]",
    "due",
    "Total",
    "none",
    "a: b",
    "ř/ß*?",
    "1,250",
]


@pytest.fixture
def table(tmp_path):
    def read(content, **options):
        path = tmp_path / "shop.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return sw.read(path, **options)

    return read


@pytest.fixture
def book(tmp_path):
    def read(formats=None, **sheets):
        workbook = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append(row)
        for cell, number_format in (formats or {}).items():
            workbook.worksheets[1][cell].number_format = number_format
        workbook.save(tmp_path / "shop.xlsx")
        return sw.read(tmp_path / "shop.xlsx")

    return read


def test_a_long_table_is_a_job_shop_and_a_wide_one_a_flow_shop(table):
    assert table(LONG).to_dict()["jobs"][0] == {
        "name": "A",
        "due": 9,
        "operations": [
            {"name": "cut", "machine": "saw", "time": 1.5},
            {"name": "turn", "alternatives": {"lathe": 2, "mill": 3}},
        ],
    }
    line = table(WIDE)
    assert (line.kind, line.machines, line.jobs[0].times, line.jobs[1].due) == (
        "flow_shop",
        ("saw", "mill"),
        (1.5, 2),
        7,
    )
    assert table("job,a,b\nA,1,2\n", kind="operator_flow_shop", operators=1).operators == 1
    assert table(WIDE, kind="job_shop").jobs[1].operations[1].machine == "mill"
    assert table("type,time,demand\nred,3,2\n", kind="cyclic_cell").jobs[0].demand == 2
    assert table('job,a\nA,"[1, 2, 4]"\n').kind == "fuzzy_flow_shop"


@pytest.mark.parametrize("clean", [LONG, WIDE])
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: "sep=|\n" + text.replace(",", "|"),
        lambda text: text.replace("1.5", '"1,5"'),
        lambda text: text.replace("job,", " Job Name ,").replace("due", "DUE date"),
        lambda text: "Orders, week 12\n\n" + text,
        lambda text: "Plan,,,\n,,,\n" + text.replace("\n", ",\n,,,\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", "\r\n").rstrip(),
        lambda text: text.replace(",", " , "),
        lambda text: "".join(f",{line}\n" for line in text.splitlines()),
    ],
)
def test_files_as_people_save_them(table, clean, saved):
    assert table(saved(clean)) == table(clean)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Müller", "Fräse", "Größe"]),
        ("cp1252", ["pièce", "fraiseuse à métaux", "façade"]),
        ("cp1252", ["Muñoz", "torno", "válvula"]),
        ("cp1250", ["vrtačka", "fréza", "hřídel"]),
        ("cp1250", ["wałek", "gięcie", "obróbka"]),
        ("cp850", ["Müller", "Fräse", "Öse"]),
        ("mac_roman", ["Müller", "Fräse", "pièce"]),
        ("cp1251", ["токарный станок", "фрезерование", "сверление"]),
        ("cp932", ["旋盤での加工", "フライス盤", "ボール盤"]),
    ],
)
def test_legacy_code_pages(table, read, caplog, encoding, names):
    text = "job;a\n" + "".join(f"{name};1\n" for name in names)
    assert table(text.encode(encoding)).job_names == tuple(names)
    assert f"is read as {encoding}" in caplog.text
    as_json = json.dumps(table(text).to_dict(), ensure_ascii=False)
    assert read(as_json.encode(encoding)).job_names == tuple(names)


def test_a_code_page_can_be_named(table):
    assert table("job,a\nčep,1\n".encode("iso8859-2"), encoding="iso8859-2").job_names == ("čep",)


def test_an_accent_is_the_same_however_it_is_encoded(table):
    assert table("job,machine,time\nA,fre\u0301za,1\nB,fréza,1\n").machine_names == ("fréza",)


def test_names_stay_as_they_are_written(table, book):
    assert table("job,01,NA\n007,1,2\nNA,3,4\n1.10,5,6\n").job_names == ("007", "NA", "1.10")
    assert book({"A2": "000"}, plan=[["job", 10], [7, 1], [8.0, 2]]).job_names == ("007", "8")


@pytest.mark.parametrize(
    ("cells", "times"),
    [
        ("1,250;0,5", (1.25, 0.5)),
        ("1.250;0,5", (1250, 0.5)),
        ("1,250;0.5", (1250, 0.5)),
        ("1 250;1.234,5", (1250, 1234.5)),
        ("1:30;0:05:00", (90, 5)),
        ("1:30;0:00:20", (5400, 20)),
    ],
)
def test_numbers(table, cells, times):
    assert table(f"job;a;b\nA;{cells}\n").jobs[0].times == times


def test_time_formatted_cells(book):
    rows = [["A", "saw", datetime.time(1, 30)], ["A", "mill", datetime.timedelta(hours=26)]]
    for heading, times in (("time", [90, 1560]), ("Time (h)", [1.5, 26])):
        shop = book(plan=[["job", "machine", heading], *rows])
        assert [operation.time for operation in shop.jobs[0].operations] == times


def test_the_noise_of_a_formula_is_not_a_decimal(book):
    assert book(plan=[["job", "a"], ["A", 0.1 + 0.2]]).jobs[0].times == (0.3,)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (
            'job,a\nA,"1,250"\n',
            "line 2, column 'a': '1,250' is ambiguous: it could be 1250 or 1.25",
        ),
        ("job;a\nA;1.250\n", "'1.250' is ambiguous"),
        ("job,a,b\nA,1,\nB,1,2\n", "line 2, column 'b': the time is empty"),
        ("job,a,b\nA,1,2\nB,1\n", "line 3, column 'b': the time is empty"),
        ("job,machine,time\nA,saw,\n", "line 2, column 'time': expected a number"),
        ("job,a,b\nA,1,2\nB,1,soon\n", "line 3, column 'b': expected a number, got 'soon'"),
        (
            "job,a,quantity\nA,1,20\n",
            "column 'quantity': it holds numbers, but may not be a machine",
        ),
        ("job,a,colour\nA,1,red\n", "column 'colour': it holds no times"),
        ("x,a\n1,5\n2,6\n3,7\n", "column 'x': it counts the rows"),
        ("job,a,a\nA,1,2\n", "column 2 has the same heading"),
        ("job,a\nA,1\nB,2\nTotal,4\n", "line 4: 'Total' may be a row of sums"),
        ("job,machine,time\nA,saw,1,5\n", "line 2, column 4: '5' has no heading"),
        ("job,machine,time,deu\nA,saw,1,5\n", "did you mean 'due'"),
        ("job,a,relase\nA,1,5\n", "did you mean 'release'"),
        (
            "job,machine,time,due\nA,saw,1,5\nA,mill,1,6\n",
            "line 3, column 'due': A has 6 here, but 5",
        ),
        (
            "job,operation,machine,time\nA,x,saw,1\nA,x,saw,2\n",
            "line 3: A/x is listed for saw a second",
        ),
        ("job,machine,time\nA,saw,1\nA,mill,-1\n", "line 3, time: expected a time of 0 or more"),
        ("job,machine,time\nA,saw,1:30\nA,mill,2\n", "mix clock times"),
        ("job,machine,time (min),due (h)\nA,saw,1,2\n", "use one unit"),
        ("job,machine,time,due\nA,saw,1,2026-03-01\n", "column 'due': expected a number"),
        ("job,machine,minutes needed\nA,saw,1\n", "expected a column 'time'"),
        (
            "job,machine,time\nA,saw,1\nB,Saw,1\n",
            "line 3, column 'machine': is 'Saw' the same as 'saw'",
        ),
        (
            "job,fräse,süd\nA,1,2\n".encode() + b"\xe9,1,2\n",
            "line 3: the rest of the file is UTF-8",
        ),
        ("job,time\nA,1\nA,2\n", "needs a 'machine' column"),
        ("job,machine,time\n", "expected a row for each"),
        ('job,a\n"A,1\nB,2\n', "line 2: a quotation mark"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named_with_its_place(table, text, fault):
    with pytest.raises(sw.InputError, match=fault.replace("(", r"\(")):
        table(text)


@pytest.mark.parametrize(
    ("cell", "fault"),
    [
        ("=1+1", "formula has no value"),
        ("#DIV/0!", "the error #DIV/0!"),
        (datetime.date(2026, 5, 1), "a date"),
    ],
)
def test_cells_without_a_number(book, cell, fault):
    with pytest.raises(sw.InputError, match=f"sheet 'plan', row 2, column 'due': .*{fault}"):
        book(plan=[["job", "a", "due"], ["A", 1, cell]])


def test_nothing_is_left_out_or_put_in_order_without_a_note(table, book, caplog):
    shop = table("Plan\njob,step,machine,time,customer\nA,20,mill,1,Ann\n,10,saw,2,\n")
    assert [operation.machine for operation in shop.jobs[0].operations] == ["saw", "mill"]
    book(plan=[["job", "a", "notes", "# cost"], ["A", 1, "rush", 5]], ideas=[["lunch"]])
    for note in (
        "'Plan'",
        "'customer'",
        "the job above",
        "by number",
        "'notes'",
        "'# cost'",
        "'ideas'",
    ):
        assert note in caplog.text


def test_further_sheets_as_a_planner_writes_them(book):
    shop = book(
        Orders=[["job", "machine", "time", "family"], ["A", "saw", 1, "x"], ["B", "saw", 2, "y"]],
        Changeovers=[["Machine", "From", "To", "Time"], ["saw", "x", "y", 4]],
        Breaks=[["Breaks this week"], [], ["machine", "from", "to"], ["saw", 2, 3]],
        Problem=[["objective", "total_completion"]],
    )
    assert (shop.changeovers["saw"]["x"]["y"], shop.machines[0].breaks) == (4, ((2, 3),))
    assert shop.objective == "total_completion"
    line = book(
        jobs=[["job", "a", "b"], ["A", 1, 2]],
        problem=[["kind", "operator_flow_shop"], ["operators", 1]],
        travel=[[None, "b", "a"], ["b", 0, 2], ["a", 1, 0]],
    )
    assert line.travel == ((0, 1), (2, 0))
    with pytest.raises(sw.InputError, match="did you mean 'changeovers'"):
        book(jobs=[["job", "a"], ["A", 1]], changovers=[["machine"]])


def hostile_problems():
    steps = [step(name, 1, name=name, family=name) for name in HOSTILE]
    steps += [
        step("NA", 1, after=after) for after in (HOSTILE[:2], ["a,b;c", "none"], ["none"], [])
    ]
    steps += [{"alternatives": {"NA": 1}, "resumable": False}]
    yield shop_with_fields(
        *(({"name": name}, *steps) for name in HOSTILE[:2]),
        name="=1+1",
        machines=[{"name": name, "breaks": [[90, 91]] * (name == "NA")} for name in HOSTILE],
        changeovers={"NA": {"007": {"=1+1": 1}, "NA": {}}, "007": {}},
    )
    yield sw.FlowShop(
        name="007",
        machines=HOSTILE,
        jobs=[{"name": n, "times": [1.125] * len(HOSTILE)} for n in HOSTILE],
    )


def some_problems():
    yield from hostile_problems()
    yield from map(sw.read, sorted(ROOT.glob("examples/*.json")))
    yield from (make(seed) for make in (*AWKWARD, awkward_fuzzy_flow_shop) for seed in audited(8))
    yield from (awkward_lot_sizing(seed, continuous=True) for seed in audited(3))


@pytest.mark.parametrize("problem", list(some_problems()), ids=lambda problem: problem.kind)
def test_problems_and_results_go_to_files_and_back(problem, tmp_path, caplog):
    sw.write(problem, tmp_path / "problem.xlsx")
    assert sw.read(tmp_path / "problem.xlsx") == problem
    assert not caplog.records
    result = sw.solve(problem, time_limit=0)
    for suffix in ("json", "csv", "tsv", "xlsx") if result.solution else ():
        sw.write(result, tmp_path / f"plan.{suffix}")
        verdict = sw.check(problem, tmp_path / f"plan.{suffix}")
        assert (verdict.violations, verdict.objective) == ((), pytest.approx(result.objective))


@pytest.mark.slow
@pytest.mark.parametrize("problem", list(hostile_problems()), ids=lambda problem: problem.kind)
def test_no_name_becomes_a_formula_math_or_a_broken_model(problem, tmp_path):
    import highspy

    result = sw.solve(problem, time_limit=0)
    for item, name in ((problem, "problem.xlsx"), (result, "plan.xlsx"), (result, "plan.csv")):
        sw.write(item, tmp_path / name)
    for name in ("problem.xlsx", "plan.xlsx"):
        sheets = openpyxl.load_workbook(tmp_path / name).worksheets
        assert not [c for sheet in sheets for row in sheet for c in row if c.data_type in "fe"]
    rows = csv.reader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert not [cell for row in rows for cell in row if cell[:1] in set("=+-@")]
    result.plot(tmp_path / "plan.png")
    sw.export(problem, tmp_path / "model.lp")
    assert highspy.Highs().readModel(str(tmp_path / "model.lp")) == highspy.HighsStatus.kOk


def test_one_table_takes_a_problem_only_if_nothing_is_lost(tmp_path):
    sw.write(sw.read(FRAMES), tmp_path / "shop.csv")
    assert sw.read(tmp_path / "shop.csv").jobs == sw.read(FRAMES).jobs
    with pytest.raises(sw.InputError, match="cannot hold this problem's objective"):
        sw.write(sw.read(ROOT / "examples" / "gearbox_plant.json"), tmp_path / "shop.csv")
    assert sw.read(tmp_path / "shop.csv").jobs == sw.read(FRAMES).jobs
    assert [path.name for path in tmp_path.iterdir()] == ["shop.csv"]


def test_a_planner_solves_moves_an_operation_and_checks(tmp_path):
    (tmp_path / "shop.csv").write_text(LONG)
    assert cli("solve", "shop.csv", "--out", "plan.xlsx", "--slack", cwd=tmp_path).returncode == 0
    workbook = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert workbook.sheetnames == ["schedule", "result", "lathe", "mill", "saw"]
    starts = [row[3].value for row in workbook["saw"]]
    assert starts == ["start", 0, 1.5]
    workbook["schedule"]["D4"], workbook["schedule"]["E4"] = 1, None
    workbook.save(tmp_path / "plan.xlsx")
    done = cli("check", "shop.csv", "plan.xlsx", cwd=tmp_path)
    assert (done.returncode, "B/cut starts on saw at 1," in done.stdout) == (1, True)
    with pytest.raises(sw.InputError, match="this is a schedule"):
        sw.read(tmp_path / "plan.xlsx")


@pytest.mark.slow
def test_the_interactive_chart_zooms_and_shows_names_as_text(page, tmp_path):
    name = "</script><img src=x onerror=alert(1)>{{script}}"
    problem = shop_with_fields(({"name": name, "due": 3}, step("A", 8, setup=2)), name="<b>x</b>")
    sw.solve(problem).to_html(tmp_path / "plan.html")
    page.goto((tmp_path / "plan.html").as_uri())
    assert page.inner_text("h1") == "<b>x</b>: makespan 10 (optimal)"
    page.hover("#chart", position={"x": 700, "y": 30})
    assert page.inner_text("#tip") == f"{name} · O1\nA: 2 to 10\ndue 3, late"
    assert page.inner_text("#view") == "0 to 10"
    page.mouse.wheel(0, -100)
    page.wait_for_function("document.getElementById('view').textContent !== '0 to 10'")
    page.click("#all")
    page.click("#in")
    assert page.inner_text("#view") == "2.525 to 7.575"
