from notifications import outbox
from notifications.models import Delivery

NURSE = "+12025550101"


def enqueue(channel="sms", **changes):
    address = "nurse@example.org" if channel == "email" else NURSE
    message = {"topic": "test", "recipient": "Nurse", "address": address, "subject": "Help", "body": "Come"}
    return outbox.enqueue(channel=channel, **message | changes)


def status():
    return Delivery.objects.get().status


def statuses():
    return [delivery.status for delivery in Delivery.objects.all()]


def listen(signal, answer=None):
    """A list that gains the arguments of each sending of `signal`."""
    heard = []

    def receive(signal, **arguments):
        heard.append(arguments)
        return answer

    signal.connect(receive, weak=False)
    return heard
