"""How fast the overview of 200 simulated residents renders, and how soon an alarm is on it.

Run with `python -m benchmarks.dashboard`. Each figure is also given as a multiple of an empty list's.
"""

import json
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import requests
import yaml
from playwright.sync_api import Page

from tests.support.browser import DESKTOP, chromium_page
from tests.support.installation import Installation, installation
from tests.support.signals import simulated_rest
from wecare.gateway.client import samples_item

HOMES, RESIDENTS_EACH, ROUNDS = 20, 10, 20
WATCH = """() => { window.shownAt = new Promise((shown) => new MutationObserver(() => {
  if (document.querySelector(".alarm.open")) requestAnimationFrame(() => setTimeout(() => shown(Date.now())));
}).observe(document.getElementById("live"), { childList: true })) }"""


def home(number: int) -> dict[str, object]:
    slugs = [f"r{each}" for each in range(RESIDENTS_EACH)]
    worn = {"wearable": {"position": "waist", "up_axis": "-y"}, "battery": {}, "tag": {}}
    sensors = [
        {"slug": f"{slug}-{kind}", "kind": kind, "resident": slug} | more
        for slug in slugs
        for kind, more in worn.items()
    ]
    return {
        "slug": f"home-{number}",
        "name": f"Simulated home {number}",
        "timezone": "Europe/London",
        "rooms": ["Lounge"],
        "residents": [{"slug": slug, "name": f"Resident {number} {slug}"} for slug in slugs],
        "gateways": ["hub"],
        "sensors": sensors + [{"slug": kind, "kind": kind, "room": "Lounge"} for kind in ("reader", "smoke")],
        "people": [{"email": "carer@example.org", "name": "Carer", "role": "admin", "api_token": True}],
    }


def send(wecare: Installation, token: str, **message: object) -> None:
    headers = {"Authorization": f"Bearer {token}"}
    answer = requests.post(f"{wecare.url}/api/v1/ingest", json.dumps(message), headers=headers, timeout=30)
    assert answer.json()["rejected"] == []


def bring_to_life(wecare: Installation) -> None:
    for gateway in wecare.api("gateways")["results"]:
        token = wecare.gateway_token = wecare.api(f"gateways/{gateway['id']}/rotate", "POST")["token"]
        now, slugs = time.time(), [f"r{each}" for each in range(RESIDENTS_EACH)]
        readings = [{"sensor": f"{slug}-battery", "t": now, "value": 80} for slug in slugs]
        readings += [{"sensor": "reader", "t": now, "value": -60, "tag": f"{slug}-tag"} for slug in slugs]
        samples = [samples_item(f"{slug}-wearable", now, simulated_rest(1)) for slug in slugs]
        send(wecare, token, readings=readings, samples=samples)


def took_ms(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return 1000 * (time.perf_counter() - start)


def alarm_to_screen_ms(wecare: Installation, page: Page) -> float:
    """From before the reading is sent, so it includes raising the alarm, to the first paint with it."""
    page.evaluate(WATCH)
    sent_at = time.time()
    send(wecare, wecare.gateway_token, readings=[{"sensor": "smoke", "t": sent_at, "value": True}])
    delay_ms = page.evaluate("window.shownAt") - 1000 * sent_at
    page.wait_for_timeout(1000)
    wecare.api(f"alarms/{wecare.alarms()[0]['id']}/resolve", "POST")
    page.locator(".alarm.open").wait_for(state="detached")
    page.wait_for_timeout(1000)
    return delay_ms


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        file = Path(name) / "homes.yaml"
        file.write_text(yaml.safe_dump({"homes": [home(number) for number in range(HOMES)]}))
        with installation("embedded", Path(name), file) as wecare, chromium_page(viewport=DESKTOP) as page:
            bring_to_life(wecare)
            page.goto(wecare.carer["sign_in_url"])
            page.locator("#connected").wait_for()
            assert page.locator(".tile", has_text="Sending").count() == HOMES * RESIDENTS_EACH
            session = requests.Session()
            session.cookies.update({each["name"]: each["value"] for each in page.context.cookies()})
            timings = {
                label: [
                    took_ms(lambda path=path: session.get(wecare.url + path).raise_for_status())
                    for _ in range(ROUNDS)
                ]
                for label, path in (("An empty list of alarms", "/alarms/"), ("The overview", "/"))
            }
            timings["Reading to alarm on the screen"] = [
                alarm_to_screen_ms(wecare, page) for _ in range(ROUNDS)
            ]
    floor = statistics.median(timings["An empty list of alarms"])
    for label, times in timings.items():
        median = statistics.median(times)
        print(f"{label}: median {median:.0f} ms ({median / floor:.1f}×), slowest {max(times):.0f} ms")


if __name__ == "__main__":
    main()
