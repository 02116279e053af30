"""Planners' workbooks for tests. A sheet is rows of cells, or text with `|` between cells."""

import csv
import re
from pathlib import Path

import openpyxl
import pytest

import shopwright as sw

DATA = Path(__file__).parent / "data"

# 2027-03-01 is a Monday.
PLANT = {
    "Settings": "Field|Value\nstart|2027-03-01 06:00",
    "Orders": "Order|Product|Quantity|Due\nA|hub|10|2027-03-02\nB|shaft|4|2027-03-03",
    "Routings": "Product|Op no|Work centre|Setup (min)|Time per piece (min)|Skill|Wait (h)\n"
    "hub|10|saw|15|3||2\nhub|20|lathe|30|6|turning\nshaft|10|saw|15|5\nshaft|20|lathe|30|12|turning",
    "Work centres": "Work centre|Machines|Shifts\nsaw|1|early\nlathe|2|early; late",
    "People": "Name|Skills|Shifts|Count\nturners|turning|early; late|2",
    "Shifts": "Shift|Days|From|To\nearly|Mon-Fri|06:00|14:00\nlate|Mon-Fri|14:00|22:00",
}


def rows_of(sheet):
    if not isinstance(sheet, str):
        return sheet
    lines = (line.split("|") for line in sheet.split("\n"))
    return [
        [int(c) if re.fullmatch("0|[1-9][0-9]*", c) else c or None for c in row] for row in lines
    ]


def changed(sheet, old, new, sheets=PLANT):
    assert old in sheets[sheet]
    return {sheet: sheets[sheet].replace(old, new)}


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        if rows is not None:
            sheet = book.create_sheet(name)
            for row in rows_of(rows):
                sheet.append(row)
    return book


def save_csv(sheets, folder, delimiter=",", encoding="utf-8", prefix=""):
    folder.mkdir()
    for name, rows in sheets.items():
        with (folder / f"{prefix}{name}.csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(rows_of(rows))
    return folder


class Reader:
    """Reads `PLANT` with some sheets replaced, or left out if they are `None`."""

    def __init__(self, folder, caplog):
        self.path, self._caplog = folder / "plant.xlsx", caplog

    def __call__(self, sheets=(), **options):
        workbook(PLANT | dict(sheets)).save(self.path)
        self._caplog.clear()
        return sw.read(self.path, **options)

    @property
    def notes(self):
        return "\n".join(self._caplog.messages)

    def faults(self, sheets, **options):
        with pytest.raises(sw.InputError) as caught:
            self(sheets, **options)
        return list(map(str, caught.value.faults))


def operation(problem, order, name):
    job = next(job for job in problem.jobs if job.name == order)
    return next(own for own in job.operations if own.name == str(name))
