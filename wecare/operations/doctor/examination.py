"""Runs every check that can be run."""

from collections.abc import Callable, Iterator

from wecare.operations.doctor import address, database, machine, providers, running, watching
from wecare.operations.doctor.findings import Finding, Level, advice, fault

Check = Callable[[], Iterator[Finding]]

ALWAYS: dict[str, Check] = {
    "data folder": machine.data_folder,
    "disk": machine.disk,
    "detector": machine.default_detector,
    "redis": running.redis,
    "address": address.public_url,
    "sms": providers.sms,
    "email": providers.email,
}
WITH_A_DATABASE: dict[str, Check] = {
    "time": database.time,
    "jobs": running.jobs,
    "retention": running.retention,
    "backup": running.backup,
    "heartbeat": running.heartbeat,
    "detector": watching.chosen_detectors,
    "homes": watching.homes,
}


def examine() -> Iterator[tuple[str, Finding]]:
    """Each finding with its topic."""
    yield from _run(ALWAYS)
    of_the_database = list(_run({"database": database.state}))
    yield from of_the_database
    if any(finding.level == Level.FAULT for _, finding in of_the_database):
        skipped = f"Not checked: {', '.join(WITH_A_DATABASE)}."
        yield "database", advice(skipped, "Run this again once the database is in order.")
    else:
        yield from _run(WITH_A_DATABASE)


def _run(checks: dict[str, Check]) -> Iterator[tuple[str, Finding]]:
    for topic, check in checks.items():
        try:
            for finding in check():
                yield topic, finding
        except Exception as error:  # The others must still run. Its words may quote a secret.
            cure = "Check the settings for it, and mend the other faults first."
            yield topic, fault(f"The check itself failed, with {type(error).__name__}.", cure)
