import re

import pytest
from django.test import Client

from tests.support.household import api_as, bearer
from wecare.accounts.access import issue_sign_in_url
from wecare.accounts.models import User
from wecare.installation.first_start import first_sign_in_url

PHRASE = "a long enough phrase"


def is_signed_in(client):
    return client.get("/").status_code == 200


def test_a_link_survives_a_preview_and_works_once(garden, client):
    link = issue_sign_in_url(garden.nurse)
    assert client.get(link).status_code == 200 and not is_signed_in(client)
    client.post(link)
    assert is_signed_in(client)
    assert Client().post(link).status_code == 404


def test_a_link_expires(garden, client, time):
    link = issue_sign_in_url(garden.nurse)
    time.passes(7 * 86_400)
    assert client.post(link).status_code == 404


def test_someone_who_came_by_link_sets_a_password_and_signs_in_with_it(garden, client):
    assert not garden.nurse.has_usable_password()
    client.post(issue_sign_in_url(garden.nurse))
    client.post("/accounts/password/set/", {"password1": PHRASE, "password2": PHRASE})
    client.post("/accounts/logout/")
    assert not is_signed_in(client)
    answer = client.post(
        "/accounts/login/", {"login": garden.nurse.email.upper(), "password": PHRASE, "next": "/alarms/"}
    )
    assert answer.url == "/alarms/" and is_signed_in(client)


def test_a_new_member_gets_in_by_email_with_a_link_to_the_public_address(garden, client, mailbox):
    client.post("/accounts/password/reset/", {"email": garden.nurse.email})
    [link] = re.findall(r"http://127.0.0.1:8000(/accounts/\S+)", mailbox.messages[0].get_content())
    client.post(client.get(link).url, {"password1": PHRASE, "password2": PHRASE})
    assert User.objects.get(pk=garden.nurse.pk).check_password(PHRASE)


def test_guessing_passwords_is_stopped(garden, client):
    garden.nurse.set_password(PHRASE)
    garden.nurse.save()
    for password in (*"abcdef", PHRASE):
        client.post("/accounts/login/", {"login": garden.nurse.email, "password": password})
    assert not is_signed_in(client)


@pytest.mark.django_db
def test_the_first_account_needs_a_good_password_and_ends_all_set_up_links(client):
    earlier, link = first_sign_in_url(), first_sign_in_url()
    refused = client.post(link, {"email": "first@example.org", "password": "short"})
    assert "too short" in refused.text and "first@example.org" in refused.text
    client.post(link, {"email": "first@example.org", "password": PHRASE})
    assert User.objects.get().is_operator and is_signed_in(client)
    assert Client().get(earlier).status_code == 404 and first_sign_in_url() is None


def test_the_first_start_after_provisioning_signs_the_admin_in(garden, client):
    assert garden.admin.email in client.get(first_sign_in_url()).text


def test_an_api_token_is_shown_once_and_can_be_revoked(garden, client):
    api = api_as(garden.carer)
    made = api.call("POST", "tokens", {"name": "Script"}).json()
    assert made["token"] not in api.call("GET", "tokens").text
    assert client.get("/api/v1/alarms", headers=bearer(made["token"])).status_code == 200
    api.call("DELETE", f"tokens/{made['id']}")
    assert client.get("/api/v1/alarms", headers=bearer(made["token"])).status_code == 401
