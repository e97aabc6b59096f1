"""By which channels each of the staff can really be reached."""

from collections.abc import Collection, Iterator, Sequence

from django.utils.translation import gettext as _

from notifications import faults
from notifications.channels import MODULES, push
from notifications.opt_outs import opted_out
from wecare.alarms.escalation.messages import address
from wecare.homes.models import Member

WAKING = ("sms", "voice", "push")
WRITTEN = ("sms", "email", "push")
# What default steps say in place of a channel: all that they have, the quietest, and a call if possible.
ALL, QUIETEST, CALL = "all", "quietest", "call"


class Reach:
    def __init__(self, staff: Collection[Member]) -> None:
        self._stopped = opted_out(str(member.phone) for member in staff)
        self._listening = push.subscribed(address(member, "push") for member in staff)
        self.faults = faults.current()

    def works(self, member: Member, channel: str) -> bool:
        return MODULES[channel].is_configured() and not (
            self.faults.of(channel) or self.problem(member, channel)
        )

    def can_wake(self, member: Member) -> bool:
        return any(self.works(member, channel) for channel in WAKING)

    def has_failed(self, member: Member, channel: str) -> bool:
        return bool((to := address(member, channel)) and self.faults.of(channel, to))

    def problem(self, member: Member, channel: str) -> str:
        """On their side, and not the provider's."""
        to = address(member, channel)
        if not to:
            return _("%s has no phone number.") % member.name
        if channel == "sms" and to in self._stopped:
            return _("%s has opted out of SMS, and must text START to get them again.") % member.name
        if channel == "push" and to not in self._listening:
            return _("%s has not turned notifications on, on any device.") % member.name
        if reason := self.faults.of(channel, to):
            return _("The last message to %(name)s did not arrive: %(why)s.") % {
                "name": member.name,
                "why": reason,
            }
        return ""

    def channels(self, member: Member, asked: Sequence[str], *, may_ring: bool = False) -> list[str]:
        """Those asked for, with one that works if none of them does.

        One that has failed is tried all the same, since only a message that arrives shows it mended.
        """
        chosen = [channel for name in asked for channel in self._meant_by(name, member)]
        if set(asked) == {CALL} or any(self.works(member, channel) for channel in chosen):
            return chosen
        others = (*WRITTEN, "voice") if may_ring else WRITTEN
        return chosen + [channel for channel in others if self.works(member, channel)][:1]

    def _meant_by(self, name: str, member: Member) -> Iterator[str]:
        """With nothing set up, messages are still written, so that the alarm shows why none left."""
        if name == ALL:
            yield from self._has(member, WRITTEN) or ("sms", "email")
        elif name == QUIETEST:
            yield from self._has(member, ("email", "sms", "push"))[:1] or ("email",)
        else:
            yield from self._has(member, ("voice",)) if name == CALL else (name,)

    def _has(self, member: Member, channels: Sequence[str]) -> list[str]:
        return [
            channel
            for channel in channels
            if MODULES[channel].is_configured()
            and (
                address(member, channel) in self._listening if channel == "push" else address(member, channel)
            )
        ]
