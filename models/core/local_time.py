"""Time zones and clock changes. A moment is the time since the *epoch*, the year 1 in UTC."""

from datetime import date, datetime, timedelta, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from shopwright.models.core.dates import is_bare
from shopwright.models.core.errors import shown


def known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        names = sorted(available_timezones())
        if not names:
            raise ValueError("no time zones are installed; run `pip install tzdata`") from None
        near = [own for own in names if own.casefold().endswith(name.casefold().replace(" ", "_"))]
        hint = f"did you mean {near[0]!r}?" if near else "expected a name such as 'Europe/Prague'"
        raise ValueError(f"unknown time zone {shown(name)}; {hint}") from None
    return name


def zone_name(zone: object) -> str | None:
    """Of a zone from `zoneinfo` or `pytz`."""
    return getattr(zone, "key", None) or getattr(zone, "zone", None)


def occurs_twice(moment: datetime) -> bool:
    """Whether the clock shows this time once before it goes back, and once after."""
    return moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset()


def when_clock_reaches(local: datetime, zone: tzinfo | None) -> timedelta:
    """The first moment at which the clock shows `local` or later."""
    since = local - datetime.min
    if zone is None:
        return since
    before, after = _offsets(local, zone)
    # The clock skips this time. It does so at a whole minute.
    while before < after and len(set(_offsets(local, zone))) > 1:
        local = local.replace(second=0, microsecond=0) + timedelta(minutes=1)
        since = local - datetime.min
    return since - max(before, after)


def _offsets(local: datetime, zone: tzinfo) -> list[timedelta]:
    """Before and after a clock change, if `local` is skipped or repeated by one."""
    return [zone.utcoffset(local.replace(fold=fold)) or timedelta() for fold in (0, 1)]


@lru_cache(maxsize=4096)
def since_epoch(text: str, end: bool, zone: tzinfo | None) -> timedelta:
    """Of ISO text. A bare date is the start of that day, or its `end`."""
    moment = datetime.fromisoformat(text)
    if (offset := moment.utcoffset()) is not None:
        if zone is None:
            raise ValueError(f"{text} has an offset, so the calendar needs a 'timezone'")
        return moment.replace(tzinfo=None) - datetime.min - offset
    if is_bare(text) and end:
        if moment.date() == date.max:
            return when_clock_reaches(moment, zone) + timedelta(days=1)
        moment += timedelta(days=1)
    if zone and not is_bare(text):
        before, after = _offsets(moment, zone)
        if before < after:
            raise ValueError(f"{text} does not exist in {zone}: the clocks go forward over it")
    return when_clock_reaches(moment, zone)
