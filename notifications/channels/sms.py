from django.conf import settings
from requests import RequestException
from twilio.base.exceptions import TwilioRestException
from twilio.http.http_client import TwilioHttpClient
from twilio.rest import Client

from notifications.errors import DeliveryError
from notifications.models import Delivery

TIMEOUT_S = 10  # The SDK would wait for ever.
VALID_FOR_S = 15 * 60  # The provider would queue a message for ten hours.
UNSUBSCRIBED = 21610
# One of these would cut a segment from 160 characters to 70.
PLAIN = str.maketrans({"‘": "'", "’": "'", "“": '"', "”": '"', "–": "-", "—": "-", "\N{NO-BREAK SPACE}": " "})


def is_configured() -> bool:
    return bool(settings.TWILIO_ACCOUNT_SID)


def send(delivery: Delivery) -> str:
    if not is_configured():
        raise DeliveryError("no SMS provider", permanent=True)
    if not delivery.address:
        raise DeliveryError("no phone number", permanent=True)
    client = Client(
        settings.TWILIO_ACCOUNT_SID,
        settings.TWILIO_AUTH_TOKEN,
        http_client=TwilioHttpClient(timeout=TIMEOUT_S),
    )
    if settings.TWILIO_API_URL:
        client.api.base_url = settings.TWILIO_API_URL
    try:
        message = client.messages.create(
            to=delivery.address,
            from_=settings.TWILIO_FROM,
            body=delivery.body.translate(PLAIN),
            validity_period=VALID_FOR_S,
        )
    except TwilioRestException as error:
        raise _refusal(error) from error
    except RequestException as error:
        raise DeliveryError("the SMS provider did not answer", permanent=False) from error
    return message.sid or ""


def _refusal(error: TwilioRestException) -> DeliveryError:
    if error.code == UNSUBSCRIBED:
        return DeliveryError("this number has opted out by replying STOP", permanent=True)
    if error.status == 429 or error.status >= 500:
        return DeliveryError(f"the SMS provider is busy or down ({error.status})", permanent=False)
    if error.status == 401:
        return DeliveryError("the SMS provider refused the account's credentials", permanent=True)
    return DeliveryError(
        f"the SMS provider refused it ({error.code or error.status}: {error.msg})", permanent=True
    )
