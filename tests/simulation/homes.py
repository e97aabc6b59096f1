"""Makes up a home, in the form of a home file."""

from tests.simulation.history import DAY_S, RESIDENTS, ROOMS

ZONES = ("Europe/London", "America/New_York", "Asia/Kolkata", "Australia/Sydney")
STAFF = ("Olga", "Pete", "Rosa", "Sven")
IN_ROOMS = (("smoke", "temperature"), ("co", "co_level"), ("leak",))
WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def make_home(random):
    residents = RESIDENTS[: random.choice([1, 1, 2])]
    sensors = [
        {"slug": f"{name.lower()}-{kind}", "kind": kind, "resident": name.lower()}
        for name in residents
        for kind in ("wearable", "sos", "heart_rate")
        if name == residents[0] or kind == "wearable"
    ]
    for kinds in IN_ROOMS:
        room = random.choice(ROOMS)
        sensors += [{"slug": f"{room.lower()}-{kind}", "kind": kind, "room": room} for kind in kinds]
    for sensor in sensors:
        sensor["silent_after_s"] = 2 * DAY_S  # A calm day has one report from each.
        if sensor["kind"] == "wearable":
            sensor |= {"position": "waist", "up_axis": "-y", "shows_activity": False}
    people = _people(random)
    return {
        "slug": "home",
        "name": "Simulated House",
        "timezone": random.choice(ZONES),
        "rooms": list(ROOMS),
        "residents": [{"slug": name.lower(), "name": name} for name in residents],
        "gateways": ["hub", "annex"][: random.choice([1, 1, 2])],
        "sensors": sensors,
        "people": people,
        "rota": _rota(random, people) if random.random() < 0.6 else [],
        # A wearable that sends so seldom would seem to lie on a table.
        "rules": [{"name": "Not worn", "predefined": "not_worn", "enabled": False}],
    }


def _people(random):
    people = [
        {
            "email": f"{name.lower()}@example.org",
            "name": name,
            "role": random.choice(["nurse", "caregiver"]) if index else "admin",
            "phone": f"+1202555010{index + 1}",
            "api_token": True,
        }
        for index, name in enumerate(STAFF[: random.choice([1, 2, 2, 3, 3, 4])])
    ]
    if len(people) > 1 and random.random() < 0.2:
        del people[0]["phone"]
    return people


def _rota(random, people):
    """It may have gaps."""
    return [
        {"person": random.choice(people)["email"], "starts": starts, "ends": ends, "days": list(days)}
        for starts, ends in (("08:00", "20:00"), ("20:00", "08:00"))
        for days in [random.choice([WEEK, WEEK, WEEK[:5]])]
    ]
