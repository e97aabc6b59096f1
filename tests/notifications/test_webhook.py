import socket
import ssl
from contextlib import suppress
from datetime import timedelta
from socketserver import BaseRequestHandler, TCPServer
from time import sleep

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from django.utils import timezone
from standardwebhooks import Webhook, WebhookVerificationError

from notifications import posting
from notifications.models import Endpoint, new_secret
from tests.notifications.sending import enqueue, status, statuses
from tests.support.household import run_jobs
from tests.support.providers import HANG, Receiver, serving

pytestmark = pytest.mark.django_db

EVENT = {"type": "alarm.opened", "resident": "Zoë"}


def post_to(url):
    endpoint = Endpoint.objects.create(url=url)
    enqueue("webhook", address=str(endpoint.pk), data=EVENT)
    run_jobs()
    return endpoint


def test_a_webhook_verifies_with_its_own_secret_only(receiver):
    endpoint = post_to(receiver.url + "?ward=2")
    [request] = receiver.requests
    assert endpoint.secret.startswith("whsec_") and request.path == "/hook?ward=2" and status() == "sent"
    assert Webhook(endpoint.secret).verify(request.body, request.headers) == EVENT
    with pytest.raises(WebhookVerificationError):
        Webhook(new_secret()).verify(request.body, request.headers)


@pytest.mark.parametrize("refusal", [429, 503])
def test_a_second_try_has_the_same_id_and_a_fresh_signature(receiver, time, refusal):
    receiver.refusals = [refusal]
    endpoint = post_to(receiver.url)
    time.passes(600)
    first, second = receiver.requests
    assert first.headers["webhook-id"] == second.headers["webhook-id"]
    assert Webhook(endpoint.secret).verify(second.body, second.headers) == EVENT


def test_each_event_goes_by_itself_even_in_a_bundle(receiver):
    endpoint = Endpoint.objects.create(url=receiver.url)
    for number in range(2):
        enqueue("webhook", address=str(endpoint.pk), data={"n": number}, bundle="low")
    run_jobs()
    assert [request.json for request in receiver.requests] == [{"n": 0}, {"n": 1}]
    assert len({request.headers["webhook-id"] for request in receiver.requests}) == 2


@pytest.mark.parametrize(
    ("refusal", "reason"), [(404, "refused it (404)"), (307, "redirects elsewhere (307)")]
)
def test_a_refusal_or_a_redirect_is_final(receiver, time, refusal, reason):
    receiver.refusals = [refusal]
    post_to(receiver.url)
    time.passes(60)
    assert status() == f"not sent: the webhook's receiver {reason}" and len(receiver.requests) == 1


def test_a_removed_webhook_is_a_final_failure():
    enqueue("webhook", address="7")
    run_jobs()
    assert status() == "not sent: the webhook has been removed"


def test_a_receiver_that_hangs_is_given_up_on(receiver, monkeypatch):
    monkeypatch.setattr(posting, "TIMEOUT_S", 0.1)
    receiver.refusals = [HANG]
    post_to(receiver.url)
    assert status() == "trying again: the webhook's receiver did not answer"


def test_a_receiver_that_trickles_its_answer_is_cut_off(settings, monkeypatch):
    class Trickle(BaseRequestHandler):
        def handle(self):
            with suppress(OSError):
                for byte in b" " * 200 + b"HTTP/1.0 200 OK\r\n\r\n":  # A patient client would see success.
                    self.request.sendall(bytes([byte]))
                    sleep(0.01)

    settings.ALLOW_PRIVATE = ["127.0.0.1"]
    monkeypatch.setattr(posting, "TIMEOUT_S", 0.1)
    with serving(TCPServer(("127.0.0.1", 0), Trickle)) as server:
        post_to(f"http://127.0.0.1:{server.server_address[1]}/")
    assert status() == "trying again: the webhook's receiver did not answer"


def test_a_name_that_has_turned_private_since_it_was_saved_gets_nothing(receiver, settings, names):
    settings.ALLOW_PRIVATE = []
    url = f"https://hub.test:{receiver.server_port}/"
    Endpoint(url=url).full_clean()
    names["hub.test"] = ["127.0.0.1"]
    post_to(url)
    assert status().startswith("not sent: the address is inside a private network")


def test_it_connects_to_the_address_that_it_checked_and_through_no_proxy(receiver, names, monkeypatch):
    names["hub.test"], look_up = ["127.0.0.1"], socket.getaddrinfo

    def answer_once(*args, **kwargs):
        found = look_up(*args, **kwargs)
        names.pop("hub.test", None)
        return found

    monkeypatch.setattr(socket, "getaddrinfo", answer_once)
    monkeypatch.setenv("http_proxy", receiver.origin)  # Through a proxy, the path would be the whole URL.
    post_to(f"http://hub.test:{receiver.server_port}/hook")
    [request] = receiver.requests
    assert (request.path, request.headers["host"]) == ("/hook", f"hub.test:{receiver.server_port}")


def test_tls_is_checked_against_the_name_in_the_url(settings, names, monkeypatch, tmp_path):
    settings.ALLOW_PRIVATE = names["hub.test"] = names["other.test"] = ["127.0.0.1"]
    pem = tmp_path / "hub.pem"
    pem.write_bytes(self_signed("hub.test"))
    tls, server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), Receiver()
    tls.load_cert_chain(pem)
    server.socket = tls.wrap_socket(server.socket, server_side=True)
    with serving(server):
        post_to(f"https://hub.test:{server.server_port}/")
        monkeypatch.setattr(posting, "_tls", lambda: ssl.create_default_context(cafile=pem))
        post_to(f"https://other.test:{server.server_port}/")
        post_to(f"https://hub.test:{server.server_port}/")
    untrusted = "not sent: the webhook's receiver has a certificate that is not trusted"
    assert statuses() == [untrusted, untrusted, "sent"] and len(server.requests) == 1


def self_signed(host):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string(f"CN={host}")
    now, day = timezone.now(), timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName(host)]), critical=False)
    private = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
    return builder.sign(key, SHA256()).public_bytes(Encoding.PEM) + private
