from dataclasses import dataclass
from datetime import datetime, timedelta

from django.contrib.auth.decorators import login_required
from django.db.models import Prefetch
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from frontend.views.live_page import live_page
from notifications.channels import sms
from wecare.accounts.authentication import signed_in
from wecare.alarms.models import Alarm, Rule, Urgency
from wecare.demo.simulator import WEARERS
from wecare.falls.near_falls import Trend, trends
from wecare.homes import whereabouts
from wecare.homes.models import Home, NewSensor, Resident, Sensor
from wecare.homes.sensor_kinds import TAG, WEARABLE

QUIET_AFTER = timedelta(seconds=60)


@dataclass(frozen=True)
class ResidentCard:
    resident: Resident
    wearables: list[Sensor]
    alarm: Alarm | None
    stumbles: Trend | None
    where: whereabouts.Whereabouts | None = None

    @property
    def heard_at(self) -> datetime | None:
        feeds = (sensor.feed for sensor in self.wearables if hasattr(sensor, "feed"))
        return max((feed.heard_at for feed in feeds if feed.heard_at), default=None)

    @property
    def is_watched(self) -> bool:
        return self.heard_at is not None and timezone.now() - self.heard_at < QUIET_AFTER

    @property
    def simulated_wearable(self) -> Sensor | None:
        simulated = (sensor for sensor in self.wearables if sensor.slug in WEARERS)
        return next(simulated, None) if self.resident.home.simulated else None


@login_required
def overview(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    alarms = Alarm.objects.visible_to(user).select_related("home", "room", "acknowledged_by")
    unresolved = sorted(
        alarms.exclude(state=Alarm.State.RESOLVED),
        key=lambda alarm: (Urgency(alarm.urgency).rank, alarm.state != Alarm.State.OPEN),
    )
    alarm_of = {alarm.resident_id: alarm for alarm in reversed(unresolved)}
    wearables = Prefetch("sensors", Sensor.objects.filter(kind=WEARABLE).select_related("feed"))
    cards: dict[Home, list[ResidentCard]] = {home: [] for home in Home.objects.visible_to(user)}
    residents = list(Resident.objects.visible_to(user).select_related("home").prefetch_related(wearables))
    stumbles, places = trends(residents), whereabouts.of(residents)
    for resident in residents:
        card = ResidentCard(
            resident,
            list(resident.sensors.all()),
            alarm_of.get(resident.pk),
            stumbles.get(resident.pk),
            places[resident.pk],
        )
        cards.setdefault(resident.home, []).append(card)
    context = {
        "unresolved": unresolved,
        "recent": alarms.filter(state=Alarm.State.RESOLVED)[:5],
        "homes": list(cards.items()),
        "unwatched": sum(not card.is_watched for home in cards.values() for card in home),
        "snoozed": Rule.objects.visible_to(user)
        .filter(snoozed_until__gt=timezone.now())
        .select_related("home"),
        "with_new_devices": Home.objects.managed_by(user).filter(
            pk__in=NewSensor.objects.exclude(kind=TAG).values("home")
        ),
        "sms_is_configured": sms.is_configured(),
    }
    return live_page(request, "frontend/overview.html", context)
