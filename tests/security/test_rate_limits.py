"""Guessing is slowed down, for the guesser's address and for the account that is guessed at."""

import pytest
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from asgiref.sync import async_to_sync
from django.core.cache import cache
from django.test import Client

from tests.accounts.authenticator import code_for
from tests.security.server import request
from wecare.accounts.access import issue_sign_in_url
from wecare.phones.pairing import issue_link
from wecare.runtime.proxies import behind_proxies

PHRASE = "a long enough phrase"
CODE = "/account/two-factor/code/"


@pytest.fixture
def nurse(garden, time):
    garden.nurse.set_password(PHRASE)
    garden.nurse.save()
    return garden.nurse


def at(number, **options):
    return Client(REMOTE_ADDR=f"192.0.2.{number}", **options)


def signs_in(client, email, password=PHRASE):
    return client.post("/accounts/login/", {"login": email, "password": password}).status_code == 302


def test_an_account_gets_five_guesses_from_whatever_address_and_for_whatever_host(nurse, time):
    for number in range(5):
        assert not signs_in(at(number, HTTP_HOST=f"localhost:{number + 1}"), nurse.email.upper(), "wrong")
    for number in range(400):  # More than Django's cache holds by default.
        cache.set(f"other-{number}", 1, 600)
    assert not signs_in(at(9), nurse.email)
    time.passes(301)
    assert signs_in(at(9), nurse.email)


def test_an_address_gets_ten_guesses_at_whatever_accounts_and_locks_out_no_other(nurse):
    for number in range(10):
        assert not signs_in(at(1), f"user{number}@example.org")
    assert not signs_in(at(1), nurse.email) and signs_in(at(2), nurse.email)


def test_two_factor_codes_get_five_guesses_however_often_the_password_is_given(nurse, time):
    TOTP.activate(nurse, key := generate_totp_secret())
    for number, code in enumerate([*"12345", code_for(key)]):
        assert signs_in(client := at(number), nurse.email)
        assert client.post(CODE, {"code": code}).status_code == 200
    time.passes(301)
    assert client.post(CODE, {"code": code_for(key)}).url == "/"


@pytest.mark.parametrize("kind", ["sign-in", "me/pair"])
def test_links_get_thirty_tries_a_minute_and_a_refusal_spends_none(garden, time, kind):
    link = (
        issue_sign_in_url(garden.nurse)
        if kind == "sign-in"
        else f"/me/pair/{issue_link(garden.resident, 'Phone')}/"
    )
    client = at(1)
    assert {client.get(f"/{kind}/guess-{number}/").status_code for number in range(30)} == {404}
    assert client.post(link).status_code == 429 and at(2).get(link).status_code == 200
    time.passes(61)
    assert client.post(link).status_code == 302


def test_a_mailbox_cannot_be_flooded_with_resets_or_invitations(garden, nurse, mailbox, client):
    resets = [at(number).post("/accounts/password/reset/", {"email": nurse.email}) for number in range(6)]
    assert resets[-1].status_code == 429 and len(mailbox.messages) == 5
    client.force_login(garden.admin)
    invitations = [client.post(f"/people/{nurse.memberships.get().pk}/invite/") for _ in range(6)]
    assert "too many invitations" in invitations[-1].text and len(mailbox.messages) == 10


@pytest.mark.parametrize(
    ("peer", "forwarded", "counted"),
    [
        ("127.0.0.1", "192.0.2.1", "192.0.2.1"),
        ("10.1.2.3", "192.0.2.1", "192.0.2.1"),
        ("10.1.2.3", "192.0.2.66, 192.0.2.1, 10.1.0.9", "192.0.2.1"),  # The client wrote the first itself.
        ("10.2.0.1", "192.0.2.66", "10.2.0.1"),
    ],
)
def test_only_a_trusted_proxy_can_say_who_is_asking(settings, peer, forwarded, counted):
    async def echo(scope, receive, send):
        await send({"status": 200, "headers": [(b"client", scope["client"][0].encode())]})
        await send({})

    settings.TRUSTED_PROXIES = ["10.1.0.0/16"]
    headers = {"x-forwarded-for": forwarded}
    answer = async_to_sync(request)("GET", "/", headers, client=peer, application=behind_proxies(echo))
    assert answer == (200, {"client": counted})


def test_the_server_counts_each_client_of_a_proxy_apart(db, in_one_transaction, settings):
    settings.ACCOUNT_RATE_LIMITS = {"open_link": "1/m/ip"}
    statuses = [
        async_to_sync(request)("GET", "/sign-in/guess/", {"x-forwarded-for": client})[0]
        for client in ("192.0.2.1", "192.0.2.1", "192.0.2.2")
    ]
    assert statuses == [404, 429, 404]
