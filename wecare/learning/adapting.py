"""An adaptation's life: proposed, applied by an admin, and then replaced, undone or withdrawn."""

from dataclasses import asdict
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from detection.adaptation import Adapted, learn
from detection.registry import DEFAULT_DETECTOR
from wecare.alarms.models import Alarm, Kind
from wecare.falls.adapted import adapted, packed, plain
from wecare.falls.faults import tell_admins
from wecare.falls.models import Adaptation, MissedSignal
from wecare.homes.models import Member, Resident
from wecare.learning.effect import Effect
from wecare.learning.measured import as_judged, measure
from wecare.runtime import live

State = Adaptation.State
ADAPTABLE = ("", DEFAULT_DETECTOR)


def propose(resident: Resident) -> Adaptation:
    """From all of the home's corpus. It takes the place of an earlier proposal."""
    measured = measure(resident, with_others=True)
    if not (own := [each for each in measured if each.case.resident_id == resident.pk]):
        raise ValidationError(_("There is nothing to learn from yet. Give verdicts on their fall alarms."))
    lessons = learn(plain(), as_judged(measured), own[0].case.person)
    effect = Effect.of(Adapted.of(plain(), lessons), own)
    if not effect.helps:
        raise ValidationError(_why_not(effect))
    with transaction.atomic():
        versions = _locked(resident)
        versions.filter(state=State.PROPOSED).delete()
        version = 1 + (versions.aggregate(latest=Max("version"))["latest"] or 0)
        return resident.adaptations.create(version=version, lessons=packed(lessons), effect=asdict(effect))


def apply(adaptation: Adaptation, *, by: Member) -> None:
    if _loses_a_fall(adaptation):
        raise ValidationError(_("It would miss a fall that has been confirmed since. Work it out again."))
    with transaction.atomic():
        versions, now = _locked(adaptation.resident), timezone.now()
        if not (proposed := versions.filter(pk=adaptation.pk, state=State.PROPOSED)).exists():
            raise ValidationError(_("This is no longer the proposal."))
        _end(versions.filter(state=State.IN_USE), State.REPLACED, by.name)
        proposed.update(state=State.IN_USE, applied_at=now, applied_by=by.name)


@transaction.atomic
def undo(adaptation: Adaptation, *, by: Member) -> None:
    versions = _locked(adaptation.resident)
    if not _end(versions.filter(pk=adaptation.pk, state=State.IN_USE), State.UNDONE, by.name):
        raise ValidationError(_("This version is not in use."))
    earlier = versions.filter(state=State.REPLACED).first()
    if earlier and not _loses_a_fall(earlier):
        versions.filter(pk=earlier.pk).update(state=State.IN_USE, ended_at=None, ended_by="")


def on_saved(instance: Alarm | MissedSignal, **_signal: Any) -> None:
    """A fall has been confirmed or reported, which the adaptation in use must not have missed."""
    if isinstance(instance, MissedSignal):
        resident_id = instance.missed_fall.resident_id
    elif instance.kind == Kind.FALL and instance.verdict == Alarm.Verdict.REAL and instance.resident_id:
        resident_id = instance.resident_id
    else:
        return
    Adaptation.objects.filter(resident=resident_id, state=State.IN_USE).update(
        due_at=timezone.now(), lease=None
    )


def review(claimed: Adaptation) -> None:
    is_unsafe, resident = _loses_a_fall(claimed), claimed.resident
    with transaction.atomic():
        ours = Adaptation.objects.filter(pk=claimed.pk)
        ours.filter(lease=claimed.lease).update(due_at=None, lease=None)
        if is_unsafe and _end(ours.filter(state=State.IN_USE), State.WITHDRAWN):
            title = _("The adaptation for %s is withdrawn") % resident.name
            detail = _("It would miss a fall that was confirmed, so their wearable is judged like anyone’s.")
            tell_admins(resident.home, f"adaptation/{claimed.pk}", title, detail)


def _loses_a_fall(adaptation: Adaptation) -> bool:
    return bool(Effect.of(adapted(adaptation), measure(adaptation.resident, with_others=False)).falls_lost)


def _why_not(effect: Effect) -> str:
    if not effect.false_alarms and not effect.missed:
        return _("There is no false alarm or missed fall of theirs to learn from.")
    return _("No safe adaptation would have helped: their false alarms and falls cannot be told apart yet.")


def _locked(resident: Resident) -> QuerySet[Adaptation]:
    Resident.objects.select_for_update(no_key=True).get(pk=resident.pk)
    live.changed(resident.home_id)
    return resident.adaptations.all()


def _end(versions: QuerySet[Adaptation], state: State, by: str = "") -> int:
    return versions.update(state=state, ended_at=timezone.now(), ended_by=by, due_at=None, lease=None)
