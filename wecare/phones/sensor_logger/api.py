from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from wecare.phones import pairing
from wecare.phones.models import Phone
from wecare.phones.sensor_logger.push import Push
from wecare.phones.sensor_logger.receiving import receive

SHOWN_TO_THE_USER = 499  # The app shows the text of this status, and of no other.


@csrf_exempt
@require_POST
def sensor_logger(request: HttpRequest) -> HttpResponse:
    phone = pairing.phone_for(request.GET.get("key", ""), Phone.Kind.SENSOR_LOGGER)
    if phone is None:
        return _tell(_("This push URL no longer works. Ask the home’s admin for a new one."))
    try:
        # A push does not name its platform, but Apple's HTTP library names itself.
        push = Push(request.body, from_ios="CFNetwork" in request.headers.get("User-Agent", ""))
    except ValueError:
        return _tell(_("This is not in Sensor Logger’s format."))
    problem = receive(phone, push)
    return _tell(problem) if problem else HttpResponse("OK", "text/plain")


def _tell(problem: str) -> HttpResponse:
    text = _("WeCare cannot watch for falls. %s") % problem
    return HttpResponse(text, "text/plain; charset=utf-8", SHOWN_TO_THE_USER)
