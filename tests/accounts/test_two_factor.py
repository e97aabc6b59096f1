import io
import re

import pytest
from allauth.account.models import EmailAddress
from allauth.mfa.adapter import get_adapter
from allauth.mfa.models import Authenticator
from django.core.management import call_command
from django.test import Client

from tests.accounts.authenticator import code_for
from wecare.accounts.access import issue_sign_in_url

PHRASE = "a long enough phrase"
ON, OFF, CODE, RECOVERY = (f"/account/two-factor/{page}/" for page in ("on", "off", "code", "recovery"))


def is_signed_in(client):
    return client.get("/account/").status_code == 200


def after_password(user, password=PHRASE):
    client = Client()
    client.post("/accounts/login/", {"login": user.email, "password": password})
    return client


def turn_on(client):
    assert client.get(ON).url.startswith("/account/confirm/")
    client.post("/account/confirm/", {"password": PHRASE})
    key = re.search(r'id="key">(.*?)<', client.get(ON).text)[1]
    assert key in client.post(ON, {"code": "abc"}).text  # A slip does not mean scanning again.
    page = client.post(ON, {"code": code_for(key)}, follow=True).text
    return key, re.findall(r"<li>(\d{8})</li>", page)


@pytest.fixture
def nurse(garden, time):
    garden.nurse.set_password(PHRASE)
    garden.nurse.save()
    return garden.nurse


@pytest.fixture
def key(nurse):
    return turn_on(after_password(nurse))[0]


def test_the_password_alone_is_no_longer_enough(nurse, key):
    client = after_password(nurse)
    assert "Incorrect code" in client.post(CODE, {"code": "1"}).text and not is_signed_in(client)
    client.post(CODE, {"code": code_for(key)})
    assert is_signed_in(client)


def test_an_unverified_address_is_no_obstacle_and_a_recovery_code_works_once(nurse):
    EmailAddress.objects.create(user=nurse, email=nurse.email, verified=False)
    _key, codes = turn_on(after_password(nurse))
    first, second = after_password(nurse), after_password(nurse)
    first.post(CODE, {"code": codes[0]})
    second.post(CODE, {"code": codes[0]})
    assert "9 recovery codes left" in first.get("/account/").text and not is_signed_in(second)


def test_someone_with_no_password_sets_one_on_the_way(garden, client):
    client.post(issue_sign_in_url(garden.carer))
    form = client.get(ON).url
    assert client.post(form, {"password1": PHRASE, "password2": PHRASE}).url == ON


@pytest.mark.parametrize("as_someone_else", [False, True])
def test_a_sign_in_link_still_asks_for_the_code(garden, nurse, key, client, as_someone_else):
    if as_someone_else:
        client.force_login(garden.carer)
    assert client.post(issue_sign_in_url(nurse)).url == CODE and not is_signed_in(client)
    client.post(CODE, {"code": code_for(key)})
    assert nurse.email in client.get("/account/").text


def test_a_password_reset_still_asks_for_the_code(nurse, key, client, mailoutbox):
    client.post("/accounts/password/reset/", {"email": nurse.email})
    [link] = re.findall(r"/accounts/\S+", mailoutbox[0].body)
    client.post(client.get(link).url, {"password1": PHRASE * 2, "password2": PHRASE * 2})
    assert not is_signed_in(client)
    client = after_password(nurse, PHRASE * 2)
    assert not is_signed_in(client) and client.get(CODE).status_code == 200


def test_too_many_wrong_codes_stop_the_right_one(nurse, key):
    client = after_password(nurse)
    for code in (*"123456", code_for(key)):
        client.post(CODE, {"code": code})
    assert not is_signed_in(client)


def test_someone_else_can_sign_in_while_a_code_is_awaited(nurse, key):
    client = after_password(nurse)
    assert "Forgot your password?" in client.post("/accounts/logout/", follow=True).text
    assert client.get(CODE).url == "/accounts/login/"


def test_turning_it_off_or_seeing_the_codes_needs_the_password_again(nurse, key, client):
    client.force_login(nurse)
    for path in OFF, RECOVERY, RECOVERY + "download/", RECOVERY + "new/":
        assert client.get(path).url.startswith("/account/confirm/")
    client.post("/account/confirm/", {"password": PHRASE})
    assert "Keep it on" in client.get(OFF).text and Authenticator.objects.exists()
    client.post(OFF)
    assert is_signed_in(after_password(nurse))


def test_the_operator_lets_in_someone_who_lost_everything(nurse, key, client, monkeypatch):
    monkeypatch.setattr("wecare.accounts.management.commands.signin.migrate", lambda: None)
    call_command("signin", nurse.email, stdout=io.StringIO())
    assert Authenticator.objects.exists()
    call_command(
        "signin", nurse.email, "--reset-two-factor", "--reset-password", stdout=(link := io.StringIO())
    )
    client.post(link.getvalue().strip())
    assert "Set a password" in client.get("/account/").text


def stored_secrets():
    return [each.data.get("secret") or each.data["seed"] for each in Authenticator.objects.order_by("pk")]


def test_secrets_are_stored_encrypted(key):
    secret, seed = stored_secrets()
    assert secret.startswith("fernet:") and seed.startswith("fernet:") and key.replace(" ", "") not in secret


def test_a_plain_secret_still_opens_and_is_then_encrypted(nurse, key, time):
    plain = [*map(get_adapter().decrypt, stored_secrets())]
    Authenticator.objects.filter(type="totp").update(data={"secret": plain[0]})
    Authenticator.objects.filter(type="recovery_codes").update(data={"seed": plain[1], "used_mask": 0})
    for _ in range(2):
        time.passes(120)
        client = after_password(nurse)
        client.post(CODE, {"code": code_for(key)})
        assert is_signed_in(client) and not set(plain) & set(stored_secrets())
    assert [*map(get_adapter().decrypt, stored_secrets())] == plain


def test_with_another_secret_key_nobody_gets_in_and_the_page_says_why(nurse, key, settings):
    settings.SECRET_KEY = "another"
    client = after_password(nurse)
    assert "secret key has changed" in client.post(CODE, {"code": code_for(key)}).text
    assert not is_signed_in(client)
