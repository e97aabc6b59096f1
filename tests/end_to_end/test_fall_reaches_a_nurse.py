import time
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from playwright.sync_api import expect

from tests.needs import shared
from tests.support.browser import chromium_page
from tests.support.installation import STACKS, installation
from tests.support.processes import wait_for
from tests.support.signals import sisfall_file

QUIET_S = 5.5  # Longer than a window waits for a stream that has stopped.
END_OTHER_CONNECTIONS = """
    SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
    WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()
"""


def alarm_texts(wecare):
    return [sms for sms in wecare.twilio.messages if "fall alarm" in sms["Body"]]


@pytest.mark.parametrize("stack", STACKS)
def test_a_recorded_fall_becomes_one_alarm_one_sms_and_one_email(stack, tmp_path):
    with installation(stack, tmp_path, shared("home.yaml")) as wecare, chromium_page() as page:
        page.goto(wecare.carer["sign_in_url"])
        start = int(time.time()) - 100

        for number, transport in enumerate(["rest", "websocket"], start=1):
            page.get_by_role("link", name="Overview").click()
            expect(page.get_by_text("No alarms")).to_be_visible()
            expect(page.locator("#connected")).to_be_visible()
            page.evaluate("window.neverReloaded = true")

            sitting_at, fall_at = start + 50 * number - 50, start + 50 * number - 20
            wecare.replay(sisfall_file("D08"), transport, sitting_at)
            assert "15 chunks accepted" in wecare.replay(sisfall_file("F01"), transport, fall_at)
            expect(page.get_by_role("heading", name="Resident A may have fallen")).to_be_visible(
                timeout=20_000
            )
            assert page.evaluate("window.neverReloaded")
            assert page.title().startswith("(1) ALARM")

            page.get_by_role("link", name="Details").click()
            expect(page.get_by_text("SMS to Duty nurse: sent.")).to_be_visible()
            expect(page.get_by_text("Email to Duty nurse: sent.")).to_be_visible()
            page.get_by_role("button", name="I am going").click()
            expect(page.get_by_text("Caregiver is going", exact=True)).to_be_visible()
            expect(page.get_by_role("img", name="which reached 13.8 g")).to_be_visible()
            page.get_by_role("button", name="Real", exact=True).click()
            page.get_by_role("button", name="Resolve").click()
            expect(page.get_by_text("Caregiver resolved the alarm.")).to_be_visible()

            assert "0 chunks accepted, 15 duplicates" in wecare.replay(
                sisfall_file("F01"), transport, fall_at
            )
            time.sleep(QUIET_S)
            alarms = wecare.alarms()
            assert [(each["kind"], each["state"], each["verdict"]) for each in alarms] == [
                ("fall", "resolved", "true")
            ] * number
            assert [sms["To"] for sms in alarm_texts(wecare)] == ["+12025550101"] * number
            emails = [email["To"] for email in wecare.mailbox.messages if "fall alarm" in email["Subject"]]
            assert emails == ["nurse@example.org"] * number
            assert (
                page.url.removeprefix(wecare.url)
                in page.request.get(alarm_texts(wecare)[-1]["Body"].split()[-1]).text()
            )
            [fall] = wecare.api("falls", params={"alarm": alarms[0]["id"]})["results"]
            assert fall["verdicts"]["wavelet"]["is_fall"] and fall["verdicts"]["stage-tree"]["is_fall"]

        assert page.problems == []
        for process in wecare.processes.keys() - {"redis"}:
            assert "Traceback" not in wecare.log(process)


def test_workers_do_the_work_without_the_clock_and_a_full_pool_outlasts_its_connections(tmp_path):
    with installation("distributed", tmp_path) as wecare:
        wecare.run("alive", "clock", "detection", "sending")
        wecare.kill("clock")
        # With no clock, only a worker can have judged it. The rest that follows completes every window.
        start = int(time.time()) - 100
        wecare.replay(sisfall_file("F01"), "rest", start)
        wecare.replay(sisfall_file("D08"), "rest", start + 15)
        wait_for(lambda: wecare.twilio.messages, "an SMS from the worker")

        with ThreadPoolExecutor(20) as pool:  # Fills the server's pool, whose connections then all die.
            list(pool.map(lambda _: wecare.alarms(), range(60)))
        with psycopg.connect(wecare.env["DATABASE_URL"]) as database:
            database.execute(END_OTHER_CONNECTIONS)
        assert len(wecare.alarms()) == 1
