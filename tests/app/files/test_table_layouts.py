"""The layouts in which people keep a shop: each is read rightly, or refused with a way out.

In the tables here, ` / ` ends a row. A dict is a workbook.
"""

import json
import random
import re
import shlex
import zipfile

import openpyxl
import pytest

import shopwright as sw

from support import audited, cli


@pytest.fixture
def read(tmp_path):
    def from_rows(table, line_end="\n", **options):
        if isinstance(table, str):
            path = tmp_path / "shop.csv"
            path.write_bytes((table.replace(" / ", line_end) + line_end).encode())
            return sw.read(path, **options)
        book = openpyxl.Workbook()
        for name, rows in table.items():
            sheet = book.create_sheet(name)
            for row in rows.split(" / "):
                sheet.append([int(c) if c.isdigit() else c or None for c in row.split(",")])
        book.save(tmp_path / "shop.xlsx")
        return sw.read(tmp_path / "shop.xlsx", **options)

    return from_rows


def routes(problem):
    """Such as `saw 3 > mill 2 | lathe 4`, with ` / ` between the jobs."""

    def steps(job):
        if problem.kind == "flow_shop":
            return [{m: time} for m, time in zip(problem.machine_names, job.times, strict=True)]
        return [operation.times for operation in job.operations]

    return " / ".join(
        " > ".join(" | ".join(f"{m} {time}" for m, time in own.items()) for own in steps(job))
        for job in problem.jobs
    )


CROSSED = "saw 5 > drill 2 / drill 4 > saw 1"
FLEXIBLE = "M1 3 | M2 5 > M2 2 / M1 2 > M1 5 | M2 3"
THREE = "M1 5 > M2 3 > M3 2 / M3 1 > M1 4 > M2 6"
TIMES, ROUTES = "Job,O1,O2,O3 / A,5,3,2 / B,1,4,6", "Job,O1,O2,O3 / A,1,2,3 / B,3,1,2"
LINE = "Saw 3 > Drill 2 / Saw 1 > Drill 4"

JOB_SHOPS = [
    *(
        (f"{header} / A,20,drill,2 / B,20,saw,1 / A,10,saw,5 / B,10,drill,4", CROSSED)
        for header in (
            "Job,Sequence,Machine,Time",
            "Order no,Op seq,Resource,Duration (min)",
            "Auftrag,AFO,Arbeitsplatz,Dauer",
            "Zlecenie,Kolejność,Maszyna,Czas",
            "工件,顺序,机器,时间",
        )
    ),
    ("Time;Machine;Step;Job / 2;drill;2;A / 5;saw;1;A / 4;drill;1;B / 1;saw;2;B", CROSSED),
    (
        "Job,Machine,Time per piece,Qty / A,saw,2,10 / A,drill,0.1, / B,saw,1,5",
        "saw 20 > drill 1 / saw 5",
    ),
    ("Job,Machine,Time,Qty / ,,min/pc,pcs / A,saw,2,10", "saw 20"),
    *(
        (f'Job,Machine,Time / A,"L1{mark}L2",5 / B,L1,8', "L1 5 | L2 5 / L1 8")
        for mark in (";", "; ", ",", "/", "|", " or ", " oder ", "\n")
    ),
    ('Job,Machine,Time / A,"Saw, large",5 / B,drill,8', "Saw, large 5 / drill 8"),
    ("Job,Op,M1,M2 / A,1,3,5 / A,2,,2 / B,1,2,- / B,2,5,3", FLEXIBLE),
    ("Job,Task,M1,M2 / A,cut,3,5 / ,bore,,2 / B,cut,2, / ,bore,5,3", FLEXIBLE),
    ("Operation,M1,M2 / J1-O2,x,2 / J1-O1,3,5 / J2-O1,2,0 / J2-O2,5,3", FLEXIBLE),
    ({"Times": TIMES, "Machines": ROUTES}, THREE),
    ({"b": ROUTES, "a": TIMES}, THREE),
    ({"a": "5,3,2 / 1,4,6", "b": "1,2,3 / 3,1,2"}, THREE),
    ({"a": "Job,M1,M2,M3 / A,5,3,2 / B,4,6,1", "b": "Job,1,2,3 / B,M3,M1,M2 / A,M1,M2,M3"}, THREE),
    (f"{TIMES} /  / {ROUTES}", THREE),
    ("Job,O1,O2,O3,,O1,O2,O3 / A,5,3,2,,1,2,3 / B,1,4,6,,3,1,2", THREE),
    ("Times / 5,3,2 / 1,4,6 / Machines / 1,2,3 / 3,1,2", THREE),
    ("Job,Machine 1,Time 1,Machine 2,Time 2 / A,saw,5,drill,2 / B,drill,4,saw,1", CROSSED),
    ("Job,Machine,Time,Machine,Time / A,saw,5,drill,2 / B,drill,4,saw,1", CROSSED),
    ("Job,Route,saw,drill / A,saw > drill,5,2 / B,drill > saw,1,4", CROSSED),
    ("Job,Machine,Time / A,saw,2 / ,Subtotal,2 / B,saw,1 / Total,Total,3", "saw 2 / saw 1"),
    ("Job,Machine,Time / A,saw,2 / A Total,,2 / B,saw,1 / Total,-,3", "saw 2 / saw 1"),
    ("Job,Step,Machine,Time / A,second,mill,2 / A,first,saw,5", "saw 5 > mill 2"),
    ("Job,Machine,Time / A,车床A、车床B,2", "车床A 2 | 车床B 2"),
    ("Job,Machine,Time (h) / ,-,- / A,saw,2 h / A,mill,\uff13", "saw 2 > mill 3"),
    (
        {"a": "Job,saw,drill / A,5,2 / B,1,4", "b": "Job,First,Second / A,saw,drill / B,drill,saw"},
        CROSSED,
    ),
    ("Job,Time,Weight / A,4,1 / B,2,3 / Total,6,", "M1 4 / M1 2"),
    ("Job,ProcessingTime,DueDate / A,3,9 / B,4,6", "M1 3 / M1 4"),
    *(
        (f"{header} / A,10,saw,5 / A,20,drill,2 / B,10,drill,4 / B,20,saw,1", CROSSED)
        for header in (
            "JobID,OprSeq,MachineID,ProcessingTime",
            "Prod. Order No.,Operation No.,Work Center No.,Run Time",
            "Job #,Op #,Machine #,Time",
            "订单,工序,设备,工时(分钟)",
        )
    ),
    *(
        (f"Job,{header} / A,1,5,2,2 / B,2,4,1,1", "M1 5 > M2 2 / M2 4 > M1 1")
        for header in (
            "M1,T1,M2,T2",
            "Op1 Machine,Op1 Time,Op2 Machine,Op2 Time",
            "1st machine,1st time,2nd machine,2nd time",
            "Machine A,Time A,Machine B,Time B",
        )
    ),
    (
        {
            "Zeiten": "Auftrag,AG1,AG2 / A,5,2 / B,4,1",
            "Maschinen": "Auftrag,AG1,AG2 / A,saw,drill / B,drill,saw",
        },
        CROSSED,
    ),
]
FLOW_SHOPS = [
    ("Job,Saw,Drill / ,min,min / A,3,2 / B,1,4 / Total,4,6", LINE),
    ("Job,Saw,Drill / ,tuntia,tuntia / A,3,2 / B,1,4 / ,4,6", LINE),
    ("Auftrag;Saw;Drill;Summe / A;3;2;5 / B;1;4;5 / Gesamt;4;6;10", LINE),
    ("Job,Part no,Arrival,Saw,Drill,Customer / A,1001,0,3,2,Ann / B,1002,6,1,4,Bob", LINE),
    ("Job,Saw,Drill / WO1,3,2 / WO2,1,4", LINE),
    ("Order,Saw,Drill / 4711-1,3,2 / 4711-2,1,4", LINE),
    ("Job,Qty,Saw,Drill / ,pcs,min/pc,min/pc / A,2,1.5,1 / B,10,0.1,0.4", LINE),
    ("Job,Machines, / ,Saw,Drill / A,3,2 / B,1,4", LINE),
    ("Job,Saw,Drill,ReleaseTime / A,3,2,1 / B,1,4,2", LINE),
    ("Job,Anna,Bert / A,3,2 / B,1,4", "Anna 3 > Bert 2 / Anna 1 > Bert 4"),
    ("Job,Cutting,Curing / A,3,200 / B,1,400", "Cutting 3 > Curing 200 / Cutting 1 > Curing 400"),
]


@pytest.mark.parametrize(
    ("table", "kind", "expected"),
    [(table, "job_shop", own) for table, own in JOB_SHOPS]
    + [(table, "flow_shop", own) for table, own in FLOW_SHOPS],
)
def test_ordinary_layouts(read, table, kind, expected):
    problem = read(table)
    assert (problem.kind, routes(problem)) == (kind, expected)
    if isinstance(table, str) and not set(table) & set(';"'):
        assert routes(read({"Sheet1": table})) == expected


@pytest.mark.parametrize(
    "header",
    [
        "Job,M1,M2,M3",
        "Job,A,B,C",
        "Job,Machine I,Machine II,Machine III",
        "Job,M1,M2,Oven",
        "Job,Time on M1,Time on M2,Time on M3",
        "Job,Mazak,Okuma,Haas",
        "Job,Fabrication,Assembly,Test",
        "Job,Releasing,Milling,Boring",
        "Product,Mixing,Proofing,Baking",
        "Patient,Triage,X-ray,Surgery",
        "Auftrag,Säge,Fräse,Lackiererei",
        "Commande,Découpe,Pliage,Soudure",
        "Pedido,Corte,Torno,Pulido",
        "Zlecenie,Cięcie,Gięcie,Spawanie",
        "Työ,Saha,Sorvi,Pora",
        "Ordre,Sag,Dreiebenk,Fres",
        "Заказ,Пила,Токарный,Фрезерный",
        "工件,车床,铣床,热处理",
        "작업,선반,밀링,연삭",
    ],
)
def test_machines_with_ordinary_names_are_not_refused(read, header):
    problem = read(f"{header} / A,3,2,5 / B,1,4,2 / C,6,3,4 / D,2,7,1")
    assert (problem.kind, problem.machine_names) == ("flow_shop", tuple(header.split(",")[1:]))


@pytest.mark.parametrize("place", range(4))
@pytest.mark.parametrize(
    "machines",
    ["M1,M2,M3", "K1,K2,K3", "A,B,C", "Haas 1,Haas 2,Haas 3", "Saw,Mill,Lathe", "Säge,Fräse,Ofen"],
)
def test_an_unknown_heading_among_known_machines_is_refused(read, machines, place):
    rows = [row.split(",") for row in (f"Job,{machines}", "A,3,2,5", "B,1,4,2", "C,6,3,4")]
    for row, cell in zip(rows, ("Idadi", "2", "1", "2"), strict=True):
        row.insert(place + 1, cell)
    table = " / ".join(map(",".join, rows))
    with pytest.raises(sw.InputError, match='--column "Idadi=quantity"'):
        read(table)
    assert read(table, columns={"Idadi": "quantity"}).jobs[0].times == (6, 4, 10)
    assert len(read(table, columns={"Idadi": "machine time"}).machine_names) == 4


@pytest.mark.parametrize(
    ("table", "flags", "expected"),
    [
        ("Job,Saw,Drill,Idadi / A,3,2,2", '--column "Idadi=ignore"', "Saw 3 > Drill 2"),
        (
            "Job,M1,M2,Idadi,Uzito / A,3,2,2,1",
            '--column "Idadi=ignore" --column "Uzito=ignore"',
            "M1 3 > M2 2",
        ),
        (
            "Job,Op,Machine,Time / A,1a,saw,5 / A,1b,laser,3",
            '--column "Op=operation"',
            "saw 5 > laser 3",
        ),
        ("Job,pj,dj / 1,3,9", '--column "pj=time" --column "dj=ignore"', "M1 3"),
        ("Job,A,B / Saw,3,1 / Drill,2,4", "--layout machine_rows", LINE),
        (
            "Työ,1,2,3 / Saha,3,1,6 / Pora,2,4,3",
            "--layout machine_rows",
            "Saha 3 > Pora 2 / Saha 1 > Pora 4 / Saha 6 > Pora 3",
        ),
        (
            "Job,saw,drill,Order / A,5,2,saw-drill / B,1,4,drill-saw",
            '--column "Order=route"',
            CROSSED,
        ),
        *(
            (
                f"Job,{heading},Machine,Time / A,cut,saw,5 / A,cut,laser,3 / B,cut,saw,1",
                f'--column "{heading}=operation"',
                "saw 5 | laser 3 / saw 1",
            )
            for heading in ("Task", "Process")
        ),
        (
            "Job,Op,Kone,Aika / A,1,1,5 / A,2,2,2 / B,1,2,4 / B,2,1,1",
            '--column "Kone=machine" --column "Aika=time"',
            "1 5 > 2 2 / 2 4 > 1 1",
        ),
        (
            "Job,Op,Sorvi,Pora,Idadi / A,1,3,5,2 / A,2,,2,2 / B,1,2,,4",
            '--column "Idadi=quantity"',
            "Sorvi 6 | Pora 10 > Pora 4 / Sorvi 8",
        ),
        *(
            (
                f"{job},{heading},Saw,Drill / A,{a},3,2 / B,{b},1,4",
                f'--column "{heading}=quantity"',
                f"Saw {3 * a} > Drill {2 * a} / Saw {b} > Drill {4 * b}",
            )
            for job, heading, a, b in (
                ("Order", "Order qty", 40, 25),
                ("Auftrag", "Stk", 2, 3),
                ("Job", "Bestellmenge", 2, 3),
                ("Job", "Idadi", 2, 3),
                ("Kazi", "Idadi", 40, 25),
            )
        ),
        (
            "Kazi,Kata,Toboa,Idadi / A,3,2,10 / B,1,4,20",
            '--column "Idadi=quantity"',
            "Kata 30 > Toboa 20 / Kata 20 > Toboa 80",
        ),
        ("Job,Saw,Drill,Mwisho / A,3,2,8 / B,1,4,6", '--column "Mwisho=ignore"', LINE),
        ("Job,Saw,Drill,Kokku / A,3,2,5 / B,1,4,5", '--column "Kokku=ignore"', LINE),
        (
            "Job,UDF1,UDF2,Saw,Drill / A,4000,1100,3,2 / B,4700,1200,1,4",
            '--column "UDF1=ignore" --column "UDF2=ignore"',
            LINE,
        ),
        ("Job,Drawing,Anneal / A,3,2", '--column "Drawing=machine time"', "Drawing 3 > Anneal 2"),
        ("Job,Machine,Time,Quantity / A,saw,2,10", '--column "Time=time per piece"', "saw 20"),
        ("Job,Machine,Time,Quantity / A,saw,2,10", '--column "Quantity=ignore"', "saw 2"),
        *(
            (
                f"Job,Machine,Time,{heading} / A,drill,2,{b} / A,saw,5,{a} / "
                f"B,drill,4,{a} / B,saw,1,{b}",
                f'--column "{heading}=step"',
                CROSSED,
            )
            for heading, a, b in (("Vaihe", 1, 2), ("No", 10, 25), ("Phase", "a", "b"))
        ),
        (
            "Työ,Kone,Aika / A,saw,5 / A,drill,2 / B,drill,4 / B,saw,1",
            '--column "Työ=job" --column "Kone=machine" --column "Aika=time"',
            CROSSED,
        ),
        (
            "Job,Operation,Machine,Time / A,look,b1,2 / A,turn,lathe,5 / A,look,b2,3",
            '--column "Operation=repeated operation"',
            "b1 2 > lathe 5 > b2 3",
        ),
        (
            "Job,Operation,Machine,Time / A,look,b1,2 / A,turn,lathe,5 / A,look,b2,3",
            '--column "Operation=unique operation"',
            "b1 2 | b2 3 > lathe 5",
        ),
        (
            "Job,Machine,Time / A,saw/mill,5 / B,saw,8",
            '--column "Machine=machine list"',
            "saw 5 | mill 5 / saw 8",
        ),
        (
            "Job,Machine,Time / A,saw+mill,5 / B,saw,8",
            '--column "Machine=machine name"',
            "saw+mill 5 / saw 8",
        ),
        *(
            (f"Job,Op,Machine,Time / A,{b},mill,2 / A,{a},saw,5", f'--column "Op={role}"', route)
            for a, b in (("10 cut", "20 bore"), ("J1-O1", "J1-O2"))
            for role, route in (("step", "saw 5 > mill 2"), ("operation", "mill 2 > saw 5"))
        ),
        (
            "Part,M1,M2 / a/10,3,5 / a/20,,2 / b/10,2, / b/20,5,3",
            '--column "Part=operation"',
            FLEXIBLE,
        ),
        (",M1,M2 / O11,3,5 / O12,,2 / O21,2, / O22,5,3", '--column "1=operation"', FLEXIBLE),
        ("Vaihe,M1,M2 / A1,3,5 / A2,,2 / B1,2, / B2,5,3", '--column "Vaihe=operation"', FLEXIBLE),
        ("Job,Seq,saw,drill / A,1-2,5,2 / B,2-1,1,4", '--column "Seq=route"', CROSSED),
        (",A,B / Saw,3,1 / Drill,2,4", "--layout machine_rows", LINE),
        ("3,2,4 / 1,4,2", "--layout job_rows", "M1 3 > M2 2 > M3 4 / M1 1 > M2 4 > M3 2"),
        (
            {"a": "Job,M1,M2,M3 / A,5,3,2 / B,4,6,1", "b": "Job,M1,M2,M3 / A,1,2,3 / B,2,3,1"},
            "--layout machine_positions",
            THREE,
        ),
        (
            {"jobs": "Job,Saw,Drill / A,3,2 / B,1,4", "Info": "Job,From / A,3 / B,9"},
            '--column "Info=ignore"',
            LINE,
        ),
    ],
)
def test_a_doubt_is_refused_with_the_option_that_settles_it(read, table, flags, expected):
    with pytest.raises(sw.InputError) as refusal:
        read(table)
    options = {}
    for flag, value in re.findall(r'--(\w+) ("[^"]*"|\w+)', flags):
        assert f"--{flag} {value}" in str(refusal.value)
        if flag == "layout":
            options["layout"] = value
        else:
            options.setdefault("columns", {}).update([shlex.split(value)[0].split("=")])
    assert routes(read(table, **options)) == expected


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (
            "Job,Machine,Machine 2,Time / A,saw,laser,2 / B,mill,,5",
            "'Machine 2': it names machines",
        ),
        ("Job,Op,Machine,Time / A,cut,saw,5 / ,,laser,3", "line 3, .* Repeat the operation"),
        ("Job,Step,Machine,Time / A,10,saw,5 / ,,laser,3", "line 3, .* Repeat the step"),
        ("Job,Op 1,Op 2 / A,saw (5),drill (2)", "need cells of their own"),
        ('Job,Op 1,Op 2 / A,"(1, 5)","(2, 2)"', "need cells of their own"),
        ('Job,Machine sequence,Processing times / A,"1,2","5,2"', "need cells of their own"),
        ("Job,M1 order,M1 time,M2 order,M2 time / A,1,5,2,2 / B,2,1,1,4", "come in pairs"),
        ("Job,Mazak,Okuma,LotSize / A,3,2,1", "'LotSize': .* a quantity"),
        ("Job,Machine,Time / A,M1-M3,5 / B,M1,8", "'M1-M3' may name several machines"),
        ("Job,Machine,Time / A,any,5 / B,M1,8", "'any' may name several machines"),
        ("Job;Machine;Time / A;M1,M2;5,6", "'5,6' may be a time for each machine"),
        ("Job,Machine,Time,Unit / A,saw,3,h / B,saw,20,min", "'Unit': .* different units"),
        ("Job,Machine,Time,Status / A,saw,3,done", "'Status': it may bear"),
        ("Job,Machine,Time,Waits for / A,saw,3, / B,mill,1,A", "'Waits for': it names jobs"),
        ("Job,Machine,Time per piece / A,saw,3", "needs a quantity"),
        ("Job,Machine,Pieces per hour,Qty / A,saw,3,10", "worked out from 'Pieces per hour'"),
        ("Job,Seq,Machine,Time / A,2,saw,3 / A,2,mill,1 / B,1,saw,1", "an order among the jobs"),
        ("Job,Saw h,Drill min / A,3,2", "use one unit"),
        ("Job,Saw,Drill / A,3,2 / B,1,4 / Capacity,8,8", "'Capacity' may be no job"),
        ("Job,Saw,Drill / A,3,2 / B,1,4 / Kokku,4,6 / Keskmine,2,3", "line 4: this row is the sum"),
        ("Job,Kone 1,Aika 1,Kone 2,Aika 2 / A,1,3,2,5 / B,2,4,1,2", "come in pairs"),
        ("M1,M2,M3 / 5,3,2 / 1,4,7 / 1,2,3 / 3,1,2", "line 4: .* look like routes"),
        (f"{ROUTES} / C,2,3,1", "line 2: .* look like routes"),
        ("Job,Resources,Time / A,saw;Ann,2", "may all be needed at once"),
        ("Job,Machine,Time / A,M1 & M2,2", "may name several machines"),
        ("Job,Saw,Drill / A,3 min,2 h", "'3 min'; use one unit"),
        ("job,Machine,\r\nA,saw,5\r", "expected a column 'time'"),
        ("A,1,3 / A,2,2 / B,2,1", "add a header"),
        ("0,3,1,2 / 1,4,0,1", "seems to hold routes"),
        ({"jobs": "Job,Machine,Time / A,saw,2", "machines": "Machine,Speed / saw,2"}, "'Speed'"),
        ({"a": "Order,Part,Qty / A,hub,3", "b": "Part,Machine,Time / hub,saw,3"}, "'a' or 'b'"),
    ],
)
def test_what_cannot_be_read_is_named_and_never_sent_to_another_kind(read, table, cause):
    with pytest.raises(sw.InputError, match=cause) as refusal:
        read(table)
    assert not re.search("job_rows|machine_rows|cyclic_cell", str(refusal.value))


@pytest.mark.parametrize("seed", audited(30))
def test_a_job_shop_survives_any_order_of_rows_and_columns(read, seed):
    rng = random.Random(seed)
    shop = sw.generate("job_shop", seed=seed, jobs=3, machines=3, flexibility=0.4)
    rows = [
        {"Kazi": job.name, "Hatua": 10 * step, "Mashine": machine, "Muda": time}
        for job in shop.jobs
        for step, operation in enumerate(job.operations, 1)
        for machine, time in operation.times.items()
    ]
    roles = {"Kazi": "job", "Hatua": "step", "Mashine": "machine", "Muda": "time"}
    headings, mark = rng.sample(list(roles), 4), rng.choice(",;\t|")
    rng.shuffle(rows)
    lines = [headings, *([str(row[heading]) for heading in headings] for row in rows)]
    text = " / ".join(map(mark.join, lines))
    with pytest.raises(sw.InputError):
        read(text)
    found = {job.name: [o.times for o in job.operations] for job in read(text, columns=roles).jobs}
    assert found == {job.name: [o.times for o in job.operations] for job in shop.jobs}


@pytest.mark.parametrize(
    ("columns", "fault"),
    [
        ({"Saww": "ignore"}, "did you mean 'Saw'"),
        ({"Saw": "quantty"}, "did you mean 'quantity'"),
        ({"Saw": "lag"}, "has no 'lag'"),
        ({"9": "due"}, "no column or sheet"),
        (["Saw"], "a role for each heading"),
    ],
)
def test_a_slip_in_the_roles_is_named(read, columns, fault):
    with pytest.raises(sw.InputError, match=fault):
        read("Job,Saw,Drill / A,3,2", columns=columns)


def test_the_command_line_takes_roles_and_says_how_it_read(tmp_path):
    (tmp_path / "shop.csv").write_text("Order;Stk;Saw;Drill;Note\nA;4;3;2;x\nB;2;1;4;\n")
    done = cli("solve", "shop.csv", "--column", "Stk=quantity", "--json", cwd=tmp_path)
    assert json.loads(done.stdout)["objective"] == 22
    assert done.stderr == (
        "Read as a flow_shop of 2 jobs on 2 machines (Saw, Drill); 'Order' = job, "
        "'Stk' = quantity, 'Note' = not read, the times are per piece.\n"
    )


@pytest.mark.parametrize(
    ("table", "options", "note", "is_given"),
    [
        ("Job,Saw,Due / A,3,5", {}, "makespan ignores them", True),
        ("Job,Saw,Due / A,3,5", {"objective": "tardy_jobs"}, "ignores them", False),
        ("Job,Saw,Due / A,3,20270316", {}, "20270316 looks like a date", True),
        ("Job,Saw,Due / A,3,5 / B,3,16032027", {}, "16032027 looks like a date", True),
        ("Job,Saw,Release / A,3,46100", {}, "46100 looks like a date", True),
        ("Job,Saw,Due / A,40000,46100", {}, "looks like a date", False),
        ("Job,Saw,Idadi / A,3,2", {}, "'Idadi' is read as a machine", True),
        ("Job,Machine,Time / A,L1;L2,3", {}, "any will do", True),
        ("Kazi,Kata,Toboa / A,3,2", {}, "Kata, Toboa are read as machines", True),
        *(
            (
                {"jobs": "job,machine,time (h) / A,saw,30", "breaks": f"machine,from,to / {rows}"},
                {},
                "the first day only",
                is_given,
            )
            for rows, is_given in (("saw,11:00,12:00", True), ("saw,35:00,36:00", False))
        ),
    ],
)
def test_notes_on_what_may_not_be_meant(read, caplog, table, options, note, is_given):
    read(table, **options)
    assert (note in caplog.text) == is_given


@pytest.mark.parametrize(
    "name",
    [
        *("Routing", "End mill", "Drawing", "Resource", "Arrival", "Sequence", "Start", "Zeit"),
        *("EndMill", "LotSize", "WorkOrder"),
    ],
)
def test_a_machine_that_format_1_saved_without_a_prefix_stays_a_machine(read, name):
    problem = read(f"job,{name},saw / A,3,2 / B,1,4", line_end="\r\n")
    assert routes(problem) == f"{name} 3 > saw 2 / {name} 1 > saw 4"


@pytest.mark.parametrize("heading", ["Order qty", "Stk", "Need date"])
def test_a_column_added_to_a_saved_table_is_no_machine(read, heading):
    with pytest.raises(sw.InputError, match=heading):
        read(f"job,{heading},saw / A,40,2 / B,25,4", line_end="\r\n")


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_names_that_look_like_other_things_go_to_files_and_back(tmp_path, suffix):
    names = ["Oven (h)", "Order qty", "Arrival", "L1;L2", "L1", "L2", "step", "any", "a_x000D_b"]
    line = sw.FlowShop(machines=names, jobs=[{"name": n, "times": [*range(9)]} for n in names])
    steps = [{"name": name, "machine": name, "time": 1} for name in names]
    for problem in (line, sw.JobShop(jobs=[{"operations": steps}])):
        sw.write(problem, path := tmp_path / f"shop.{suffix}")
        assert (sw.read(path).jobs, routes(sw.read(path))) == (problem.jobs, routes(problem))


def edited_workbook(path, changes, time=1, pieces=1):
    """With what openpyxl itself would not write."""
    book = openpyxl.Workbook()
    for row in (
        ["job", "machine", "time per piece", "qty"],
        ["A", "saw", time, pieces],
        ["B", "band saw", 2, 1],
    ):
        book.active.append(row)
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            for old, new in changes.items():
                content = re.sub(old, new, content)
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("cell", ["time", "pieces"])
@pytest.mark.parametrize("asks_to_calculate", [b"1", b"0"])
def test_a_formula_that_is_saved_as_0_was_never_calculated(tmp_path, cell, asks_to_calculate):
    def saved_as(value):
        changes = {rb"<v ?/>|<v></v>": b"<v>%d</v>" % value, b'(?<=OnLoad=")1': asks_to_calculate}
        return sw.read(edited_workbook(tmp_path / "shop.xlsx", changes, **{cell: "=1+2"}))

    with pytest.raises(sw.InputError, match=r"row 2, column .*: its formula has no value"):
        saved_as(0)
    assert routes(saved_as(3)) == "saw 3 / band saw 2"


def test_a_carriage_return_in_a_cell_is_a_space(tmp_path):
    path = edited_workbook(tmp_path / "shop.xlsx", {b"band saw": b"band_x000D_\nsaw_x000D_"})
    assert sw.read(path).machine_names == ("band saw", "saw")


def test_a_formula_that_gives_empty_text_is_an_empty_cell(tmp_path):
    changes = {rb'<c r="C2"[^>]*>': b'<c r="C2" t="str">'}
    with pytest.raises(sw.InputError, match=r"row 2, .*the cell is empty"):
        sw.read(edited_workbook(tmp_path / "shop.xlsx", changes, time='=""'))


@pytest.mark.parametrize("name", ["DMG 50", "Haas VF2", "B"])
def test_a_machines_designation_is_read_beside_known_machines(tmp_path, name):
    path = tmp_path / "shop.csv"
    path.write_text(f"Job,Saw,Mill,{name}\nJ1,3,2,4\nJ2,1,4,3\nJ3,5,2,2\n")
    assert sw.read(path).machine_names == ("Saw", "Mill", name)
