"""The same plant, saved in the many ways that people save it."""

import random
import shutil
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

import shopwright as sw

from planner_books import PLANT, changed, rows_of, save_csv, workbook
from support import audited, cli

MONDAY = date(2027, 3, 1)
WEEK = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
NAMES = {
    "settings": ["Settings", "parameters", "Einstellungen"],
    "orders": ["Orders", "Work orders", "Aufträge", "ProductionOrders", "order"],
    "routings": ["Routings", "Routing", "Operations", "Arbeitspläne", "Sheet7"],
    "centres": ["Work centres", "Work Centers", "work_centres", "Machines", "Resources"],
    "shifts": ["Shifts", "Calendar", "Schichten"],
    "holidays": ["Holidays", "Public holidays", "Feiertage"],
}
HEADINGS = {
    "order": ["Order", "Order No.", "Order #", "Work order", "OrderID", "Auftrag", "Job"],
    "product": ["Product", "Part no", "Item", "Part Number", "Artikel", "Material"],
    "quantity": ["Quantity", "Qty", "Qty (pcs)", "Menge", "Order qty"],
    "due": ["Due", "Due date", "DueDate", "Delivery date", "Liefertermin", "Deadline"],
    "operation": ["Operation", "Op no", "Op.", "Sequence", "Step", "Vorgang"],
    "centre": ["Work centre", "Work Center", "Resource", "Machine", "Arbeitsplatz"],
    "setup": ["Setup ({})", "Setup time [{}]", "Set-up {}", "Rüstzeit ({})"],
    "piece": ["Time per piece ({})", "Cycle time ({})", "Run ({}/pc)", "Unit time in {}"],
    "interruptible": ["Interruptible", "Interruptible?", "Resumable (y/n)"],
    "machines": ["Machines", "Count", "No. of machines", "Anzahl"],
    "from": ["From", "Start", "Von"],
    "to": ["To", "End", "Bis"],
}
MINUTES = {"min": 1, "minutes": 1, "h": 60, "hrs": 60, "s": 1 / 60}


class Typist:
    """Writes values in one person's manner, chosen at random."""

    def __init__(self, rng):
        self.rng, self.is_csv, self.has_comma = rng, rng.random() < 0.5, rng.random() < 0.5
        forms = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%B %d, %Y", "serial"]
        self.dates = rng.choice(forms + ["cell"] * 4 * (not self.is_csv))
        self.units = {field: rng.choice(list(MINUTES)) for field in ("setup", "piece")}

    def cased(self, text):
        return self.rng.choice([str, str, str.upper, " {} ".format])(text)

    def heading(self, field):
        text = self.rng.choice(HEADINGS.get(field, [field])).format(self.units.get(field))
        return text if text[1:] != text[1:].lower() and " " not in text else self.cased(text)

    def number(self, value):
        text = f"{value:g}".replace(".", "," if self.has_comma else ".")
        return text if self.is_csv or self.rng.random() < 0.3 else value

    def minutes(self, value, field):
        forms = [self.number(round(value / MINUTES[self.units[field]], 6))]
        forms += [f"{value} min", f"{value // 60}:{value % 60:02}:00"]
        return self.rng.choice(forms + [timedelta(minutes=value)] * (not self.is_csv))

    def day(self, day):
        if self.dates == "serial":
            return (day - date(1899, 12, 30)).days
        return day if self.dates == "cell" else day.strftime(self.dates)

    def clock(self, hour):
        forms = [f"{hour}:00", f"{hour:02}:00:00", f"{hour}.00", time(hour).strftime("%I:%M %p")]
        return self.rng.choice(forms + [time(hour), hour / 24] * (not self.is_csv))

    def days(self, first, last):
        full = [(MONDAY + timedelta(days=k)).strftime("%A") for k in range(7)]
        names = self.rng.choice([WEEK, full, ["Mo", "Di", "Mi", "Do", "Fr", "Sa", "So"]])
        ranges = [f"{names[first]}{dash}{names[last]}" for dash in ("-", " \u2013 ", " to ")]
        lists = [mark.join(names[first : last + 1]) for mark in (",", "; ", " ", "/")]
        return self.cased(self.rng.choice(ranges + lists))

    def truth(self, value):
        forms = [("no", "yes"), ("N", "Y"), (0, 1), (False, True), ("nein", "ja"), ("No", None)]
        return self.rng.choice(forms)[value]

    def sheet(self, fields, rows):
        rng, order = self.rng, self.rng.sample(range(len(fields)), len(fields))
        rows = [list(map(self.heading, fields)), *rows]
        margin = [None] * rng.choice([0, 0, 1])
        laid_out = [["Export from the plant's system"], []] if rng.random() < 0.4 else []
        for row in rows:
            laid_out += [[*margin, *(row[k] for k in order)]] + [[]] * (rng.random() < 0.1)
        return laid_out


def random_plant(rng, typist):
    """The sheets, and the problem that they stand for."""
    centres = {name: rng.randint(1, 3) for name in ("Säge", "lathe", "CNC 2")}
    days = rng.choice([(0, 4), (0, 3), (5, 6), (1, 5)])
    begin, end = rng.sample(range(1, 24), 2)
    # The holiday settles whether the day or the month comes first.
    holiday, routings, rows = date(2027, 3, 26), {}, []
    for product in ("hub", "P-01", 4711):
        routings[product] = [
            (
                rng.choice(list(centres)),
                15 * rng.randint(0, 6),
                3 * rng.randint(1, 30),
                rng.random() < 0.7,
            )
            for _ in range(rng.randint(1, 3))
        ]
        for k, (centre, setup, piece, pauses) in enumerate(routings[product]):
            own = None if k and rng.random() < 0.3 else product
            times = typist.minutes(setup, "setup"), typist.minutes(piece, "piece")
            rows.append([own, 10 * k + 10, typist.cased(centre), *times, typist.truth(pauses)])
    orders = [
        (
            5000 + k,
            rng.choice(list(routings)),
            rng.randint(1, 99),
            MONDAY + timedelta(rng.randrange(40)),
        )
        for k in range(rng.randint(2, 5))
    ]
    typed = [
        [rng.choice([int, str])(n), p, typist.number(q), typist.day(d)] for n, p, q, d in orders
    ]
    typed += [["Total", None, sum(order[2] for order in orders), None]] * (rng.random() < 0.3)
    sheets = {
        "settings": [[typist.cased("start"), typist.day(MONDAY)]],
        "orders": typist.sheet(["order", "product", "quantity", "due"], typed),
        "routings": typist.sheet(
            ["product", "operation", "centre", "setup", "piece", "interruptible"], rows
        ),
        "centres": typist.sheet(
            ["centre", "machines", "Shifts"],
            [[*own, typist.cased("day")] for own in centres.items()],
        ),
        "shifts": typist.sheet(
            ["Shift", "Days", "from", "to"],
            [["day", typist.days(*days), typist.clock(begin), typist.clock(end)]],
        ),
        "holidays": typist.sheet(["Date"], [[typist.day(holiday)]]),
    }
    shift = {"days": "-".join(WEEK[k] for k in days), "from": time(begin), "to": time(end)}
    jobs = [
        {
            "name": name,
            "due": due,
            "labels": {"product": str(product), "quantity": quantity},
            "operations": [
                {"name": 10 * k + 10, "machine": centre, "time": quantity * piece}
                | {"setup": setup or None, "resumable": pauses, "family": product}
                for k, (centre, setup, piece, pauses) in enumerate(routings[product])
            ],
        }
        for name, product, quantity, due in orders
    ]
    problem = sw.JobShop(
        name="plant",
        objective=["total_tardiness", "makespan"],
        calendar={"start": datetime(2027, 3, 1), "shifts": {"day": shift}, "holidays": [holiday]},
        machines=[
            {"name": name, "count": count, "shifts": "day", "setup_in_breaks": False}
            for name, count in centres.items()
        ],
        jobs=jobs,
    )
    return {rng.choice(NAMES[name]): rows for name, rows in sheets.items()}, problem


@pytest.mark.parametrize("seed", audited(100))
def test_a_plant_reads_the_same_however_it_is_typed_and_saved(seed, tmp_path):
    rng = random.Random(seed)
    typist = Typist(rng)
    sheets, expected = random_plant(rng, typist)
    sheets = dict(rng.sample(list(sheets.items()), len(sheets)))
    if typist.is_csv:
        encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16"])
        prefix = rng.choice(["", "plant - ", "plant_"])
        path = save_csv(sheets, tmp_path / "plant", rng.choice(",;\t"), encoding, prefix)
        path = shutil.make_archive(path, "zip", path) if rng.random() < 0.5 else path
    else:
        workbook(sheets).save(path := tmp_path / "plant.xlsx")
    assert sw.read(path).to_dict() == expected.to_dict()


@pytest.mark.parametrize("seed", audited(60))
def test_any_damage_to_cells_gives_a_problem_or_placed_faults(seed, read):
    rng = random.Random(seed)
    sheets = PLANT | {
        "Progress": "Order|Operation|State|Pieces left|Machine\nA|10|done\nA|20|running|3|2",
        "Downtime": "Work centre|From|To\nlathe 1|2027-03-02|2027-03-02",
        "Changeovers": "Work centre|From|To|Time (min)\nsaw|hub|shaft|5",
        "Holidays": "Date\n2027-03-05",
    }
    sheets = {name: rows_of(text) for name, text in sheets.items()}
    odd = [None, 0, -1, 1e30, 2.5, True, "-", "*", "x" * 2000, "#REF!", "=A1", "[", '["a", 1]', "{"]
    odd += [date(1, 1, 1), date(9999, 12, 31), time(6), timedelta(days=-1), "²", "Total", "all"]
    odd += [cell for rows in sheets.values() for row in rows for cell in row][::5]
    for _ in range(rng.randint(1, 4)):
        row = rng.choice(rng.choice(list(sheets.values())))
        row[rng.randrange(len(row))] = rng.choice(odd)
    try:
        assert read(sheets).jobs
    except sw.InputError as error:
        faults = error.faults
    else:
        return
    assert faults
    assert all(fault.sheet in sheets for fault in faults)


def test_merged_cells_hold_for_all_their_rows(read, tmp_path):
    sheets = {
        "Orders": "Order|Product|Quantity|Due\nA|hub|10|2027-03-02\nB|shaft|4",
        "Work centres": "Work centre|Machines|Shifts\nsaw|1|early\nlathe|2",
    }
    book = workbook(PLANT | sheets)
    for sheet, cells in {"Orders": "D2:D3", "Work centres": "C2:C3", "Routings": "A2:A3"}.items():
        book[sheet].merge_cells(cells)
    book.save(read.path)
    problem = sw.read(read.path)
    assert [job.due for job in problem.jobs] == [42 * 60] * 2
    assert [machine.shifts for machine in problem.machines] == [("early",)] * 2
    assert len(problem.jobs[0].operations) == 2


@pytest.mark.parametrize(
    "sheets",
    [
        changed("Routings", "hub|10", "hub\n|10"),
        changed("Routings", "\nshaft|10", "\nTotal hub|||45|9\nshaft|10"),
        changed("Routings", "\nshaft|10", "\n" + PLANT["Routings"].split("\n")[0] + "\nshaft|10"),
        changed(
            "Routings",
            "Setup (min)|Time per piece (min)|Skill|Wait (h)",
            "Setup|Run|Skill|Wait\n|||min|min/pc||h",
        ),
        changed("Routings", "15|3||2", "0:15|180 s|-|1 h 60 min"),
        changed("Routings", "hub|20", '"|20'),
        changed("Routings", "hub|20|lathe", "HUB|20|Lathe"),
        changed("Orders", "4|2027-03-03", "4|Wed, 3 March 2027\n||14\n\nPrinted by the office"),
        changed("Orders", "|4|", "|4 pcs|"),
        changed("Work centres", "early; late", "early + late"),
        changed("Work centres", "early; late", "all"),
        changed("Work centres", "Machines|Shifts", "# of machines|Shift name"),
        changed("People", "Skills|Shifts|Count", "Role|Shift|# People"),
        changed("Routings", "Skill", "Skill name"),
        changed("Routings", "Wait (h)", "Wait (h)\n|||min|min||h"),
        changed("Routings", "hub|20", "hub|20.0"),
        {"Settings": "Value|Field\n2027-03-01 06:00|start"},
        {"Settings": "Start|Objective\n2027-03-01 06:00|total_tardiness; makespan"},
        {"Settings": "Settings\n\nStart date:|1.3.2027\nStart time|6:00\nAuthor|the office"},
    ],
)
def test_rows_and_cells_that_are_laid_out_for_people(read, sheets):
    assert read(sheets).to_dict() == read().to_dict()


@pytest.mark.parametrize(
    "holidays",
    [
        "2027-03-26",
        "Holidays\nDate\n2027-03-26",
        "Holiday|Date\nHoliday|2027-03-26",
        "2027-03-26|Holiday",
    ],
)
def test_holidays_with_or_without_headings(read, holidays):
    assert read({"Holidays": holidays}).calendar.holidays == ("2027-03-26",)


def test_an_order_number_is_found_with_or_without_its_zeros(read):
    sheets = changed("Orders", "A|", "0070|") | {"Progress": "Order|Op|State\n70|0010|done"}
    job = read(sheets).jobs[0]
    assert (job.name, len(job.operations)) == ("0070", 1)


def test_sheets_without_telling_names_are_known_by_their_headings(read):
    renamed = {f"Sheet{k}": text for k, text in enumerate(PLANT.values())}
    renamed["Sheet0"] += "\ntimezone"
    assert read(dict.fromkeys(PLANT) | renamed) == read()


def test_a_folder_needs_its_sheets(tmp_path):
    with pytest.raises(sw.InputError, match="folder, which needs a CSV file for each sheet"):
        sw.read(tmp_path)


def test_the_template_is_explained_solves_and_overwrites_nothing(tmp_path):
    path = tmp_path / "plant.xlsx"
    assert cli("template", path).returncode == 0
    book = openpyxl.load_workbook(path)
    assert all(cell.comment.text for sheet in book for cell in sheet[1])
    lists = {str(own.sqref): own.formula1 for own in book["Orders"].data_validations.dataValidation}
    assert lists["C2:C5000"] == "'Routings'!$A$2:$A$5000"
    assert sw.solve(sw.read(path), method="cp", workers=1).status == "optimal"
    path.write_bytes(b"mine")
    assert (cli("template", path).returncode, path.read_bytes()) == (2, b"mine")
    assert cli("template", path, "--force").returncode == 0
    assert len(sw.read(path).jobs) == 4
