import pytest
from django.test import Client

from notifications.channels import push
from notifications.models import Subscription
from tests.notifications.sending import enqueue, status
from tests.support.household import run_jobs
from tests.support.providers import push_server
from wecare.accounts.models import User

pytestmark = pytest.mark.django_db


@pytest.fixture
def service(settings):
    settings.ALLOW_PRIVATE = ["127.0.0.1"]
    with push_server() as server:
        yield server


def signed_in(name):
    client, user = Client(), User.objects.create(email=f"{name}@example.org")
    client.force_login(user)
    client.owner = f"user/{user.pk}"
    return client


@pytest.fixture
def nurse():
    return signed_in("nurse")


def new_browser(client, service):
    return service.new_browser(client.post("/push/state/").json()["key"])


def subscribe(client, service):
    browser = new_browser(client, service)
    assert client.post("/push/subscribe/", browser).status_code == 200
    return browser


def notify(client, **changes):
    enqueue("push", address=client.owner, **changes)
    run_jobs()


def test_a_push_reaches_each_of_its_owners_browsers_and_no_other(nurse, service):
    browsers = [subscribe(nurse, service) for _ in range(2)]
    subscribe(signed_in("colleague"), service)
    notify(nurse, url="https://example.org/a")
    assert sorted((n["endpoint"], n["title"], n["body"], n["url"]) for n in service.shown) == [
        (browser["endpoint"], "Help", "Come", "https://example.org/a") for browser in browsers
    ]
    assert status() == "sent"
    assert {(r.headers["ttl"], r.headers["urgency"]) for r in service.requests} == {("3600", "high")}


def test_a_long_message_in_wide_characters_still_fits(nurse, service):
    subscribe(nurse, service)
    notify(nurse, subject="🔥" * 500, body="🔥" * 5000, url="https://example.org/" + "a" * 300)
    assert status() == "sent" and len(service.shown) == 1


def test_with_no_browser_it_fails_for_good(nurse):
    notify(nurse)
    assert status() == "not sent: no device has notifications turned on"


@pytest.mark.parametrize("gone", [404, 410])
def test_a_subscription_that_is_gone_is_dropped(nurse, service, gone):
    browser = subscribe(nurse, service)
    service.refusals = [gone]
    notify(nurse)
    assert status().startswith("not sent") and push.subscribed([nurse.owner]) == set()
    assert not nurse.post("/push/state/", browser).json()["on"]


@pytest.mark.parametrize("refusals", [[410], [410, 429], [503, 410]])
def test_one_dead_browser_does_not_cost_the_other_its_push(nurse, service, time, refusals):
    subscribe(nurse, service)
    subscribe(nurse, service)
    service.refusals = list(refusals)
    notify(nurse)
    time.passes(1)
    assert (status(), len(service.shown), Subscription.objects.count()) == ("sent", 1, 1)


def test_a_private_endpoint_is_refused_when_saved_and_when_used(nurse, service, settings):
    subscribe(nurse, service)
    settings.ALLOW_PRIVATE = []
    response = nurse.post("/push/subscribe/", new_browser(nurse, service))
    assert response.status_code == 400 and "private network" in response.json()["error"]
    notify(nurse)
    assert "private network" in status() and service.requests == []


@pytest.mark.parametrize(
    "mistake",
    [{"p256dh": "B" + "A" * 86}, {"auth": "abc"}, {"auth": ""}, {"endpoint": "a\0"}, {"endpoint": "x"}],
)
def test_an_unusable_subscription_is_refused(nurse, service, mistake):
    assert nurse.post("/push/subscribe/", new_browser(nurse, service) | mistake).status_code == 400
    assert not Subscription.objects.exists()


def test_a_shared_browser_belongs_to_whoever_subscribed_last(nurse, service):
    colleague = signed_in("colleague")
    browser, owners = subscribe(nurse, service), [nurse.owner, colleague.owner]
    assert not colleague.post("/push/state/", browser).json()["on"]
    colleague.post("/push/subscribe/", browser)
    nurse.post("/push/unsubscribe/", browser)
    assert push.subscribed(owners) == {colleague.owner}
    colleague.post("/push/unsubscribe/", browser)
    assert push.subscribed(owners) == set()


def test_the_oldest_browser_makes_room(nurse, service, monkeypatch):
    monkeypatch.setattr(push, "MAX_BROWSERS", 2)
    browsers = [subscribe(nurse, service) for _ in range(3)]
    assert [nurse.post("/push/state/", browser).json()["on"] for browser in browsers] == [False, True, True]


def test_subscribing_needs_a_sign_in(nurse, service):
    assert Client().post("/push/subscribe/", new_browser(nurse, service)).status_code == 302
    assert not Subscription.objects.exists()
