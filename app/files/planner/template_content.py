"""The template's sheets: their headings, the note on each, and a small plant."""

from collections.abc import Sequence
from datetime import date, datetime, time
from typing import NamedTuple

from shopwright.files.tables.dates import DAY
from shopwright.files.tables.sheet import Cell


class Heading(NamedTuple):
    """Its drop-down list has the `choices`, or the column `source` of another sheet.

    A cell takes nothing else if the list `is_closed`. A name is kept as text, as `007` has to be.
    """

    text: str
    note: str
    source: tuple[str, str] | None = None
    choices: Sequence[str] = ()
    is_closed: bool = False
    is_name: bool = False


class Page(NamedTuple):
    headings: Sequence[Heading]
    rows: Sequence[Sequence[Cell]]
    is_required: bool = False


def _name(text: str, note: str) -> Heading:
    return Heading(text, note, is_name=True)


def _reference(text: str, note: str, source: tuple[str, str], is_closed: bool = False) -> Heading:
    return Heading(text, note, source, is_closed=is_closed, is_name=True)


_ORDER, _PRODUCT = ("Orders", "Order"), ("Routings", "Product")
_CENTRE, _SHIFT = ("Work centres", "Work centre"), ("Shifts", "Shift")
_WORKS = "Several are split by ; as in early; late. Empty: at work day and night."
_WHO = "A work centre, one of its machines such as lathe 2, a person, or all."

_ORDERS = (
    _name("Order", "The order's number or name. Each occurs once."),
    Heading(
        "Customer", "A label: it is shown in the plan and has no effect. Add more as you like."
    ),
    _reference("Product", "A product of the sheet Routings.", _PRODUCT, is_closed=True),
    Heading("Quantity", "How many pieces. An order of 0 is left out."),
    Heading("Release", "No work starts before this date. Empty: at once."),
    Heading("Due", "A date means the end of that day. Format the cell to show a time to give one."),
    Heading("Priority", "A day late counts three times as much with 3 as with 1. Empty: 1."),
    _reference("After", "The orders that must end before this one starts, split by ;", _ORDER),
)
_ROUTINGS = (
    _name("Product", "The product that this operation belongs to."),
    Heading("Op no", "The operations' order. Adjacent rows with one number are alternatives."),
    _reference("Work centre", "Where it is done, from the sheet Work centres.", _CENTRE),
    Heading("Setup (min)", "Machine time before the operation, once for each order."),
    Heading("Time per piece (min)", "It is multiplied by the quantity. (s) and (h) work too."),
    Heading("Time (min)", "Once for each order, on top of the time per piece, as in an oven."),
    _reference("Skill", "Needed while it runs. For two people: turning: 2", ("People", "Skills")),
    _name("Family", "Its name on the sheet Changeovers. Empty: the product."),
    Heading("Wait (h)", "The least time until the next operation. Nights and weekends count."),
    Heading(
        "Interruptible",
        "no: it has to fit between two breaks. Empty or yes: it may pause, as overnight.",
        choices=("yes", "no"),
        is_closed=True,
    ),
)
_CENTRES = (
    _name("Work centre", "A machine, or a group of identical machines."),
    Heading("Machines", "How many there are. Empty: 1."),
    _reference("Shifts", f"When it works. {_WORKS}", _SHIFT),
)
_PEOPLE = (
    _name("Name", "A person or a crew. A crew that hands work over between shifts is one row."),
    _name("Skills", "What they can do. Several are split by ; as in turning; milling."),
    _reference("Shifts", f"When they work. {_WORKS}", _SHIFT),
    Heading("Count", "How many are there in each of these shifts. Empty: 1."),
)
_SHIFTS = (
    _name("Shift", "Its name. Repeat it on further rows for other days, or around a pause."),
    Heading(
        "Days", "The days on which it begins.", choices=("Mon-Fri", "Mon-Sat", "Sat-Sun", "daily")
    ),
    Heading("From", "When it begins, such as 06:00."),
    Heading("To", "When it ends. A time before From is on the next day."),
)
_HOLIDAYS = (
    Heading("Date", "No shift begins on this day."),
    Heading("To", "The last day, if there are several in a row."),
)
_FROM = Heading("From", "A date and a time. A date alone means the start of that day.")
_TO = Heading("To", "A date and a time. A date alone means the end of that day.")
_DOWNTIME = (_reference("Work centre or name", f"Who does not work. {_WHO}", _CENTRE), _FROM, _TO)
_OVERTIME = (_reference("Work centre or name", f"Who works longer. {_WHO}", _CENTRE), _FROM, _TO)
_CHANGEOVERS = (
    _reference("Work centre", "Where the changeover is needed.", _CENTRE),
    _reference("From", "The product or family that ran before, or * for any other.", _PRODUCT),
    _reference("To", "The product or family that runs next, or * for any other.", _PRODUCT),
    Heading("Time (min)", "Machine time on top of the setup. A pair without a row takes none."),
)
_PROGRESS = (
    _reference("Order", "An order on which work has begun.", _ORDER, is_closed=True),
    Heading("Op no", "The operation's number. All operations before it count as done."),
    Heading(
        "State",
        "done: it is left out. running: it goes on first, without a setup.",
        choices=("done", "running"),
        is_closed=True,
    ),
    Heading("Pieces left", "For running work. Empty: the whole quantity."),
    _reference("Machine", "Where it is running, if the routing gives a choice.", _CENTRE),
    Heading("Finished", "When done work ended. It matters only if a wait follows."),
)
_SETTINGS = (
    Heading("Field", "The setting's name."),
    Heading("Value", "Its value. Any may be left empty."),
    Heading("Explanation", "This column is not read."),
)


def pages(monday: date) -> dict[str, Page]:
    def day(number: int) -> date:
        return monday + number * DAY

    def at(number: int, hour: int) -> datetime:
        return datetime.combine(day(number), time(hour))

    orders = [
        ("A-100", "C1", "shaft", 20, None, day(1), 1),
        ("A-101", "C2", "flange", 30, None, day(1), 3),
        ("A-102", "C1", "bracket", 40, day(1), day(2), 1),
        ("A-103", "C3", "shaft", 10, None, day(4), 2, "A-101"),
    ]
    routings = [
        ("shaft", 10, "saw", 15, 4),
        ("shaft", 20, "lathe", 45, 18, None, "turning"),
        ("shaft", 30, "oven", None, None, 180, None, None, 2, "no"),
        ("shaft", 40, "paint", 10, 3),
        ("flange", 10, "saw", 15, 3),
        ("flange", 20, "lathe", 30, 12, None, "turning"),
        ("flange", 20, "mill", 30, 15, None, "milling"),
        ("flange", 30, "paint", 10, 2.5),
        ("bracket", 10, "saw", 15, 2),
        ("bracket", 20, "mill", 60, 9, None, "milling"),
        ("bracket", 30, "paint", 10, 1.5),
    ]
    both = "early; late"
    centres = [("saw", 1, "early"), ("lathe", 2, both), ("mill", 1, "early")]
    centres += [("oven", 1, both), ("paint", 1, "early")]
    shifts = [("early", "Mon-Fri", time(6), time(14)), ("late", "Mon-Fri", time(14), time(22))]
    changeovers = [("paint", "shaft", "flange", 20), ("paint", "flange", "shaft", 40)]
    settings = [
        ("start", at(0, 6), "When the plan begins. Empty: at the next midnight."),
        ("timezone", None, "Such as Europe/Prague. Empty: the clocks never change."),
        (
            "objective",
            "total_tardiness, then makespan",
            "The least lateness, then the earliest end.",
        ),
        ("round up to", "1 min", "Each operation's time is rounded up to this step."),
    ]
    return {
        "Orders": Page(_ORDERS, orders, is_required=True),
        "Routings": Page(_ROUTINGS, routings, is_required=True),
        "Work centres": Page(_CENTRES, centres),
        "People": Page(
            _PEOPLE, [("turners", "turning", both, 1), ("millers", "milling", "early", 1)]
        ),
        "Shifts": Page(_SHIFTS, shifts),
        "Holidays": Page(_HOLIDAYS, [(day(3),)]),
        "Downtime": Page(_DOWNTIME, [("mill", at(1, 6), at(1, 10))]),
        "Overtime": Page(_OVERTIME, [("paint", at(1, 14), at(1, 16))]),
        "Changeovers": Page(_CHANGEOVERS, changeovers),
        "Progress": Page(_PROGRESS, [("A-100", 10, "done"), ("A-100", 20, "running", 12)]),
        "Settings": Page(_SETTINGS, settings),
    }
