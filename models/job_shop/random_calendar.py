"""A random calendar for a drawn shop, with shifts for some of its machines and resources."""

import random
from datetime import date, timedelta
from typing import Any

from shopwright.models.job_shop.calendar import Calendar
from shopwright.models.job_shop.recipe import Recipe

_SHIFTS = {
    "early": [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}],
    "late": [{"days": "Mon-Fri", "from": "14:00", "to": "22:00"}],
    "night": [{"days": "Mon-Thu, Sat", "from": "22:00", "to": "06:00"}],
    "weekend": [{"days": "Sat-Sun", "from": "08:00", "to": "12:00"}],
}
# All have the early shift, so that any machine and people have some time in common.
_PATTERNS = ["early"], ["early", "late"], ["early", "night"], ["early", "late", "night", "weekend"]
# A few days before the clocks go forward, before they go back, and far from both.
_FIRST_DAYS = date(2027, 3, 25), date(2027, 10, 28), date(2027, 6, 7)


def add_calendar(recipe: Recipe, rng: random.Random, shop: dict[str, Any]) -> None:
    """The unit is the largest in which no time is longer than a shift. Some dues become dates."""
    first = rng.choice(_FIRST_DAYS) + timedelta(days=rng.randint(0, 2))
    days = [str(first + timedelta(days=k)) for k in range(10)]
    unit = "hours" if recipe.max_time <= 8 else "minutes" if recipe.max_time <= 480 else "seconds"
    calendar = shop["calendar"] = Calendar.from_dict(
        {
            "start": f"{first}T{rng.choice([6, 11, 13, 21]):02}:00",
            "unit": unit,
            "timezone": rng.choice([None, "Europe/Prague", "Europe/Prague"]),
            "shifts": _SHIFTS,
            "holidays": sorted(rng.sample(days, rng.randint(0, 2))) or None,
        }
    )
    machines = shop.setdefault("machines", [{"name": name} for name in recipe.machine_names])
    for owner in *machines, *(shop["resources"] or ()):
        if "stock" not in owner and not owner.get("no_idle") and rng.random() < recipe.shifts:
            owner["shifts"] = rng.choice(_PATTERNS)
            if rng.random() < 0.3:
                day = rng.choice(days[:5])
                owner["overtime"] = [[f"{day}T13:00", f"{day}T{rng.randint(15, 23)}:00"]]
    for job in shop["jobs"]:
        if "due" in job and rng.random() < 0.5:
            job["due"] = str(calendar.date(job["due"]).date())
