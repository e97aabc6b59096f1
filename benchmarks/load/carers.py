"""Carers with a dashboard open, who take each alarm and close it."""

import asyncio
import json
import time
from contextlib import suppress
from typing import Any

import requests
from websockets.asyncio.client import connect

REFRESH_EVERY_S = 10  # As the page does.
ANSWERS_AFTER_S = 5


def sign_in(link: str) -> requests.Session:
    session = requests.Session()
    session.get(link).raise_for_status()
    session.post(link, {"csrfmiddlewaretoken": session.cookies["csrftoken"]}).raise_for_status()
    return session


async def watch_overview(url: str, session: requests.Session, refreshes: list[float], place: float) -> None:
    await asyncio.sleep(place * REFRESH_EVERY_S)  # People do not all open it in the same instant.
    cookie = {"Cookie": f"sessionid={session.cookies['sessionid']}"}
    address: Any = url.replace("http", "ws") + "/ws/v1/live"
    async with connect(address, origin=url, additional_headers=cookie, proxy=None, open_timeout=60) as socket:
        while True:
            began = time.monotonic()
            page = await asyncio.to_thread(session.get, url, headers={"HX-Request": "true"})
            assert page.ok and "Resident" in page.text
            refreshes.append(time.monotonic() - began)
            with suppress(TimeoutError):
                async with asyncio.timeout(REFRESH_EVERY_S):
                    while json.loads(await socket.recv())["type"] != "changed":
                        pass


async def answer_alarms(wecare: Any) -> None:
    seen = 0
    while True:
        await asyncio.sleep(ANSWERS_AFTER_S)
        if seen < (seen := len(wecare.twilio.messages)):
            for alarm in (await asyncio.to_thread(wecare.api, "alarms?state=open&kind=fall"))["results"]:
                if any(
                    f"Resident {alarm['title'].split()[1]} " in sms["Body"] for sms in wecare.twilio.messages
                ):
                    for step in "acknowledge", "resolve":
                        await asyncio.to_thread(wecare.api, f"alarms/{alarm['id']}/{step}", "POST")
