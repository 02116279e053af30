"""Dates and times of day as people write them: in cells, as serial numbers, or as text."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from shopwright.files.tables.sheet import Cell, ShownAsDate, Unreadable, plain_word
from shopwright.models.core.dates import as_date
from shopwright.models.core.errors import shown

DAY = timedelta(days=1)
# A spreadsheet counts days from here. Serial numbers are taken for the years 2000 to 2099.
_EPOCH, _SERIALS = datetime(1899, 12, 30), range(36_526, 73_051)
_YEARS = range(1990, 2200)

_CLOCK = re.compile(
    r"(?P<hour>[0-9]{1,2})(?:[:.h](?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9])(?:\.0+)?)?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?|h|uhr)?"
)
_WITH_TIME = re.compile(
    r"(?P<day>.{6,}?),?(?:t|\s+|\s+at\s+)(?P<clock>[0-9]{1,2}(?:[:.h][0-9]{2}[0-9:.]*|(?=\s*[ap]\.?m))"
    r"(?:\s*(?:[ap]\.?m\.?|h|uhr))?)\s*(?P<offset>z|utc|[-+][0-9]{2}:?[0-9]{2})?"
)
_WEEKDAY = re.compile(r"\A(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*\.?,?\s+")
_YEAR_FIRST = re.compile(r"([0-9]{4})[-./年] ?([0-9]{1,2})[-./月] ?([0-9]{1,2})[.日]?")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-./]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})")
_DAY_AND_MONTH = re.compile(r"([0-9]{1,2})(?:st|nd|rd|th)?_?([a-z]{3,})_?([0-9]{4}|[0-9]{2})")
_MONTH_AND_DAY = re.compile(r"([a-z]{3,})_([0-9]{1,2})(?:st|nd|rd|th)?_([0-9]{4})")
_MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
_EXAMPLE = "such as 2027-03-25 or 2027-03-25 14:00"


class DateFormat:
    """How one file writes its dates. `cells` are all those that are meant as dates.

    Whether the day or the month comes first is `day_first`, or else what the cells show: one
    `25/03/2027` settles every `03/04/2027`. `notes` say what was assumed in reading.
    """

    def __init__(self, cells: Iterable[Cell] = (), day_first: bool | None = None) -> None:
        self.notes: dict[str, str] = {}
        self.day_first = day_first
        # An example of each order that the file shows for certain.
        self._examples: dict[bool, str] = {}
        self._beside_swapped: set[str] = set()
        self.learn(cells)

    def learn(self, cells: Iterable[Cell]) -> None:
        """The cells of one column, or of a whole file."""
        distinct = dict.fromkeys(cells)
        matches = (
            _YEAR_LAST.fullmatch(_parts(c)[0]) if isinstance(c, str) else None for c in distinct
        )
        texts = {c: (int(m[1]), int(m[3])) for c, m in zip(distinct, matches, strict=True) if m}
        certain = [
            text for text, numbers in texts.items() if min(numbers) <= 12 < max(numbers) <= 31
        ]
        for text in certain:
            self._examples.setdefault(texts[text][0] > 12, text)
        # A spreadsheet that expects the other order converts what it can, and leaves the rest.
        typed = [cell for cell in distinct if isinstance(cell, date) and elapsed(cell) is None]
        is_swappable = all(d.day <= 12 for d in typed) and sum(d.day != d.month for d in typed) > 1
        if is_swappable and len(certain) == len(texts):
            self._beside_swapped.update(text for text in certain if "." not in text)

    def read(self, cell: Cell) -> date:
        """A `date` if the cell shows no time of day, and otherwise a `datetime`."""
        if isinstance(cell, Unreadable):
            raise ValueError(cell.reason)
        if cell is None:
            raise ValueError("expected a date, but the cell is empty")
        if cell in self._beside_swapped:
            raise ValueError(
                f"only dates such as {cell} are text here, so the spreadsheet may have swapped day "
                "and month in the others; check those, and write this one as year-month-day"
            )
        if isinstance(cell, ShownAsDate) and cell.time() != time():
            text = f"A cell holds {cell:%Y-%m-%d %H:%M} but shows only the day, so the day counts."
            self.notes.setdefault("hidden", text)
        if isinstance(cell, date):
            found: date | None = cell.date() if isinstance(cell, ShownAsDate) else cell
        elif isinstance(cell, timedelta):
            raise ValueError(f"expected a date, but {cell} is only a time of day")
        else:
            found = self._from_number(str(cell)) or self._from_text(str(cell))
        if found is None or found.year not in _YEARS:
            raise ValueError(f"expected a date, {_EXAMPLE}, got {shown(cell)}")
        return _to_the_second(found) if isinstance(found, datetime) else found

    def text(self, cell: Cell) -> str:
        """In ISO form. Text that has that form stays as it is."""
        with suppress(ValueError):
            if isinstance(cell, str):
                return as_date(cell)
        return iso(self.read(cell))

    def _from_number(self, text: str) -> date | None:
        found = None
        if re.fullmatch("20[0-9]{6}", text):
            with suppress(ValueError):
                found = date.fromisoformat(text)
        elif re.fullmatch("[0-9]{5}([.,][0-9]+)?", text) and int(text[:5]) in _SERIALS:
            days = float(text.replace(",", "."))
            moment = _to_the_second(_EPOCH + days * DAY)
            found = moment if days % 1 else moment.date()
        if found:
            self.notes.setdefault("number", f"Numbers are read as dates: {text} is {iso(found)}.")
        return found

    def _from_text(self, text: str) -> date | None:
        day_text, clock_text, offset = _parts(text)
        if (numbers := self._numbers(day_text, text)) is None:
            return None
        year, month, day_number = numbers
        try:
            day = date(year + 2000 * (year < 100), month, day_number)
        except ValueError:
            raise ValueError(f"there is no such day as {shown(text)}") from None
        if clock_text is None:
            return day
        moment = datetime.combine(day, time()) + time_of_day(clock_text)
        zone = offset and time.fromisoformat(f"00:00{offset.replace('utc', 'z').upper()}").tzinfo
        return moment.replace(tzinfo=zone or None)

    def _numbers(self, day: str, text: str) -> tuple[int, int, int] | None:
        """The year, the month and the day."""
        if match := _YEAR_FIRST.fullmatch(day):
            return int(match[1]), int(match[2]), int(match[3])
        if match := _YEAR_LAST.fullmatch(day):
            first, second, year = int(match[1]), int(match[3]), int(match[4])
            if year < 100:
                self.notes.setdefault("year", f"The year of {text} is read as {2000 + year}.")
            is_open = first != second and max(first, second) <= 12
            day_first = self._is_day_first(text, match[2]) if is_open else first > 12
            return (year, second, first) if day_first else (year, first, second)
        word = plain_word(day).replace("_de_", "_").replace("_of_", "_")
        if (match := _DAY_AND_MONTH.fullmatch(word)) and (month := _month(match[2])):
            return int(match[3]), month, int(match[1])
        if (match := _MONTH_AND_DAY.fullmatch(word)) and (month := _month(match[1])):
            return int(match[3]), month, int(match[2])
        return None

    def _is_day_first(self, text: str, separator: str) -> bool:
        if self.day_first is not None:
            return self.day_first
        if len(self._examples) == 1:
            ((day_first, example),) = self._examples.items()
            reason = f"as in {example}"
        elif separator == "." and not self._examples:
            day_first, reason = True, "as is usual with dots"
        else:
            others = " and ".join(self._examples.values())
            why = f"the file has both {others}" if others else "no other date settles it"
            raise ValueError(
                f"{shown(text)} may have the day or the month first, and {why}; write it as "
                "year-month-day"
            )
        first = "day" if day_first else "month"
        self.notes.setdefault("order", f"{text} is read with the {first} first, {reason}.")
        return day_first


def iso(moment: date) -> str:
    if isinstance(moment, datetime):
        return moment.isoformat(timespec="seconds" if moment.second else "minutes")
    return moment.isoformat()


def clock_text(clock: timedelta) -> str:
    return "24:00" if clock == DAY else iso(datetime.min + clock).partition("T")[2]


def as_cell(value: Cell) -> Cell:
    """A point in time for a workbook: ISO text becomes a date cell if that reads back the same."""
    if not isinstance(value, str):
        return value
    moment = date.fromisoformat(value) if len(value) == 10 else datetime.fromisoformat(value)
    is_kept = iso(moment) == value and moment.year in _YEARS and not getattr(moment, "tzinfo", None)
    return moment if is_kept else value


def elapsed(cell: Cell) -> timedelta | None:
    """A cell that is formatted as a time. From 24:00 on, it may come as a day of the year 1900."""
    if isinstance(cell, datetime) and cell < datetime(1900, 2, 28):
        cell = cell - datetime(1899, 12, 31)
    return cell if isinstance(cell, timedelta) else None


def time_of_day(cell: Cell) -> timedelta:
    """Up to 24:00: `6:00`, `6.30`, `2 pm`, `0600`, a whole hour, or a cell's fraction of a day."""
    if isinstance(cell, Unreadable):
        raise ValueError(cell.reason)
    found = elapsed(cell)
    text = str(getattr(cell, "text", cell)).casefold()
    if re.fullmatch("[0-9]{3,4}", text):
        text = f"{text[:-2]}:{text[-2:]}"
    if re.fullmatch(r"0[.,][0-9]+", text) and (isinstance(cell, float) or len(text) != 4):
        found = float(text.replace(",", ".")) * DAY
    # The number 6.25 may be 6:15, and the text 0.25 a quarter of a day.
    elif (match := _CLOCK.fullmatch(text)) and not isinstance(cell, float) and text[:2] != "0.":
        hour = int(match["hour"])
        if match["half"]:
            hour = hour % 12 + 12 * (match["half"] == "p") if hour <= 12 else 99
        minutes, seconds = int(match["minute"] or 0), int(match["second"] or 0)
        found = timedelta(hours=hour, minutes=minutes, seconds=seconds)
    if found is None or not timedelta() <= found <= DAY:
        got = "but the cell is empty" if cell is None else f"got {shown(cell)}"
        raise ValueError(f"expected a time of day, such as 06:00, {got}")
    return timedelta(seconds=round(found.total_seconds()))


def is_dated(cell: Cell) -> bool:
    """Whether it is a date cell, or text in the form of a date."""
    if isinstance(cell, str) and len(cell) >= 6 and not cell.isdigit():
        with suppress(ValueError):
            return DateFormat(day_first=True)._from_text(cell) is not None
    return isinstance(cell, date) and elapsed(cell) is None


def _parts(text: str) -> tuple[str, str | None, str | None]:
    """The day, the time of day and the offset from UTC."""
    text = _WEEKDAY.sub("", " ".join(text[:80].casefold().split()))
    match = _WITH_TIME.fullmatch(text)
    return (match["day"], match["clock"], match["offset"]) if match else (text, None, None)


def _month(word: str) -> int | None:
    names = (pair for language in _MONTHS for pair in enumerate(language.split(), 1))
    found = {number for number, name in names if name.startswith(word)}
    return found.pop() if len(found) == 1 else None


def _to_the_second(moment: datetime) -> datetime:
    """A serial number holds 14:00 as 13:59:59.9997."""
    return (moment + timedelta(microseconds=500_000)).replace(microsecond=0)
