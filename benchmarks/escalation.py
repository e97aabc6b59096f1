"""How late the steps of 500 open alarms leave, also while the SMS provider hangs.

Run with `python -m benchmarks.escalation [STACK]`. The alarms are simulated; the processes are real.
"""

import json
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from tests.support.installation import STACKS, Installation, installation
from tests.support.providers import HANG
from tests.support.steps import send

HOMES, RESIDENTS_EACH, ALARMS_A_SECOND = 100, 5, 8
ALARMS = HOMES * RESIDENTS_EACH
STEP_S = 75  # Longer than it takes to raise them all.
FIRST, SECOND, THIRD = (f"{name}@example.org" for name in ("first", "second", "third"))
PHONES = {FIRST: "+12025550101", SECOND: "+12025550102", THIRD: "+12025550103"}
RESIDENT = re.compile(r"Resident (\d+)")


def home(number: int) -> dict[str, object]:
    numbers = range(number * RESIDENTS_EACH, (number + 1) * RESIDENTS_EACH)
    steps = [
        {"people": [FIRST], "by": ["sms"]},
        {"people": [SECOND], "by": ["sms"], "after_s": STEP_S},
        {"people": [THIRD], "by": ["sms", "email"], "after_s": 2 * STEP_S},
    ]
    people = [{"email": email, "name": "Nurse", "role": "admin", "phone": PHONES[email]} for email in PHONES]
    return {
        "slug": f"home-{number}",
        "name": f"Simulated home {number}",
        "timezone": "Europe/London",
        "default_rules": False,
        "residents": [{"slug": f"r{each}", "name": f"Resident {each}"} for each in numbers],
        "gateways": ["hub"],
        "sensors": [{"slug": f"sos-{each}", "kind": "sos", "resident": f"r{each}"} for each in numbers],
        "people": [people[0] | {"api_token": True}, *people[1:]],
        "rules": [{"name": "SOS", "predefined": "sos", "notify": steps}],
    }


def press_every_button(wecare: Installation, tokens: dict[str, str]) -> dict[int, float]:
    """When each resident did, on the monotonic clock."""
    began, pressed = time.monotonic(), {}
    for resident in range(ALARMS):
        time.sleep(max(0, began + resident / ALARMS_A_SECOND - time.monotonic()))
        wecare.gateway_token = tokens[f"home-{resident // RESIDENTS_EACH}/hub"]
        pressed[resident] = time.monotonic()
        send(wecare, readings=[{"sensor": f"sos-{resident}", "t": time.time(), "value": True}])
    return pressed


def arrivals(texts: Callable[[int], list[str]]) -> dict[int, float]:
    """When a message about each resident first appeared, to within 20 ms."""
    seen, read, until = {}, 0, time.monotonic() + 3 * STEP_S
    while len(seen) < ALARMS and time.monotonic() < until:
        new = texts(read)
        read += len(new)
        for match in filter(None, map(RESIDENT.search, new)):
            seen.setdefault(int(match[1]), time.monotonic())
        time.sleep(0.02)
    return seen


def texted(wecare: Installation, email: str) -> dict[int, float]:
    theirs = [sms for sms in reversed(wecare.twilio.messages) if sms["To"] == PHONES[email]]
    return {int(match[1]): sms["at"] for sms in theirs if (match := RESIDENT.search(sms["Body"]))}


def measure(stack: str, folder: Path) -> None:
    (file := folder / "homes.yaml").write_text(json.dumps({"homes": [*map(home, range(HOMES))]}))
    with installation(stack, folder, file) as wecare:
        pressed = press_every_button(wecare, wecare.gateway_tokens)
        time.sleep(max(0, pressed[0] + 2 * STEP_S - 1 - time.monotonic()))
        wecare.twilio.refusals += [HANG] * 10 * ALARMS
        emailed = arrivals(lambda read: [email["Subject"] for email in wecare.mailbox.messages[read:]])
        assert wecare.api("alarms", params={"state": "open"})["count"] >= ALARMS
        steps = {
            "First SMS": texted(wecare, FIRST),
            "Second SMS": texted(wecare, SECOND),
            "Email, while SMS hangs": emailed,
        }
    floor_s = None
    for number, (name, left) in enumerate(steps.items()):
        late_s = [at - pressed[resident] - number * STEP_S for resident, at in left.items()]
        median_s = statistics.median(late_s)
        floor_s = floor_s or median_s
        figures = f"{median_s:.2f} s | {max(late_s):.2f} s | {median_s / floor_s:.1f}"
        print(f"| {stack} | {name} | {len(left)} | {figures} |")


def main() -> None:
    print("| Stack | Step | Left | Median | Latest | Median ÷ the first step's |\n|---|---|---|---|---|---|")
    for stack in sys.argv[1:] or STACKS:
        with tempfile.TemporaryDirectory() as folder:
            measure(stack, Path(folder))


if __name__ == "__main__":
    main()
