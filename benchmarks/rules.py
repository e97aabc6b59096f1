"""What a reading costs beside other homes' rules, and how long a month's backtest takes.

Run with `python -m benchmarks.rules`. It uses a throw-away SQLite database, and simulated readings.
"""

import math
import os
import statistics
import time
from datetime import timedelta

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

from django.test.utils import setup_test_environment  # noqa: E402
from django.utils import timezone  # noqa: E402

from tests.support.household import Household  # noqa: E402
from wecare.alarms.models import Rule, Watch  # noqa: E402
from wecare.alarms.monitoring.backtest import backtest  # noqa: E402
from wecare.homes.models import Home, Sensor  # noqa: E402
from wecare.runtime.database import migrate  # noqa: E402
from wecare.telemetry.models import Reading  # noqa: E402

KINDS = ("fire", "too_cold", "too_hot", "sensor_silent", "offline")
READINGS, BACKTESTS, MONTH_MINUTES = 300, 5, 31 * 24 * 60


def add_other_homes(rules: int) -> None:
    first = Home.objects.count()
    slugs = [f"other-{first + number}" for number in range(rules // len(KINDS))]
    homes = Home.objects.bulk_create(Home(slug=slug, name=slug) for slug in slugs)
    Sensor.objects.bulk_create(Sensor(home=home, slug="heat", kind="temperature") for home in homes)
    Watch.objects.bulk_create(Watch(home=home) for home in homes)
    Rule.objects.bulk_create(Rule(home=home, name=kind, predefined=kind) for home in homes for kind in KINDS)


def reading_ms(household: Household) -> float:
    """CPU time, from the request to the answer."""
    times_ms = []
    for number in range(READINGS):
        began = time.process_time()
        household.reads("heat", 21 + number % 3 / 10)
        times_ms.append(1000 * (time.process_time() - began))
    return statistics.median(times_ms)


def give_a_month(household: Household) -> None:
    """A reading a minute, with cold nights."""
    now = timezone.now()
    Reading.objects.bulk_create(
        Reading(
            sensor=household.thermometer,
            at=now - timedelta(minutes=minute),
            value=round(19 + 5 * math.sin(minute * math.tau / 1440), 1),
            source=Reading.Source.IMPORTED,
        )
        for minute in range(MONTH_MINUTES)
    )


def main() -> None:
    setup_test_environment()
    migrate()
    garden = Household("garden")
    for kind in KINDS:
        garden.add_rule(kind)
    add_other_homes(rules=10)
    few_ms = reading_ms(garden)
    add_other_homes(rules=9_990)
    many_ms = reading_ms(garden)
    print(
        f"A reading: {few_ms:.1f} ms beside 10 rules, {many_ms:.1f} beside 10,000 ({many_ms / few_ms:.2f}×)"
    )

    give_a_month(past := Household("past"))
    for kind in "too_cold", "fire":
        rule, times_s = Rule(home=past.home, name=kind, predefined=kind), []
        for _ in range(BACKTESTS):
            began = time.perf_counter()
            result = backtest(past.home, [rule])
            times_s.append(time.perf_counter() - began)
        took_s = statistics.median(times_s)
        share = 1000 * took_s / result.readings / few_ms
        print(
            f"Backtest of {kind}: {result.readings:,} readings and {len(result.alarms)} alarms in "
            f"{took_s:.2f} s (a reading costs {share:.4f}× a live one)"
        )


if __name__ == "__main__":
    main()
