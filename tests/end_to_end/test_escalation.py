import pytest
import requests

from tests.support.installation import EXAMPLE_HOME, STACKS, installation
from tests.support.processes import wait_for

NURSE, NEIGHBOUR = "+12025550101", "+12025550102"


@pytest.mark.parametrize("stack", STACKS)
def test_an_escalation_outlasts_a_crash_and_ends_with_a_reply(stack, tmp_path):
    home = (
        EXAMPLE_HOME.read_text()
        .replace("after_s: 120", "after_s: 5")
        .replace("predefined: fall", "predefined: fire")
    )
    (tmp_path / "home.yaml").write_text(home)
    with installation(stack, tmp_path, tmp_path / "home.yaml") as wecare:
        twilio = wecare.twilio
        twilio.post, twilio.public_url = requests.post, wecare.url

        def texted(number, words):
            return [each for each in twilio.messages if each["To"] == number and words in each["Body"]]

        reading = {"readings": [{"sensor": "kitchen-heat", "t": 0, "value": 90}]}
        headers = {"Authorization": f"Bearer {wecare.gateway_token}"}
        requests.post(f"{wecare.url}/api/v1/ingest", json=reading, headers=headers, timeout=30)
        wait_for(lambda: "SMS to Day nurse: sent." in str(wecare.api("alarms/1")), "the first step")
        running = [name for name in wecare.processes if name != "redis"]
        for name in running:
            wecare.kill(name)
        assert not texted(NEIGHBOUR, "")

        for name in set(running) - {"serve"}:
            wecare.start(name)
        wecare.serve()
        wait_for(lambda: texted(NEIGHBOUR, "Reply 1"), "the second step")
        assert "It is yours" in twilio.text(NEIGHBOUR, "1").text
        wait_for(lambda: texted(NURSE, "Neighbour is going"), "the news")
        assert [alarm["state"] for alarm in wecare.alarms()] == ["acknowledged"]
