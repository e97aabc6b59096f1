"""What a guided recording asks for, step by step. The cues give the labels, as in Wixley (2023), 3.3.2."""

from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise


class Step(NamedTuple):
    cue: StrOrPromise
    seconds: int
    activity: str = ""  # A step with none only leads up to the next, and is not kept.
    label: str = "daily"
    direction: str = ""


@dataclass(frozen=True)
class Script:
    title: StrOrPromise
    steps: tuple[Step, ...]

    @property
    def seconds(self) -> int:
        return sum(step.seconds for step in self.steps)

    @property
    def is_risky(self) -> bool:
        return any(step.label != "daily" for step in self.steps)

    @property
    def timed(self) -> list[tuple[int, Step]]:
        """Each step, after the second at which it starts."""
        return list(
            zip(accumulate((step.seconds for step in self.steps), initial=0), self.steps, strict=False)
        )


GET_READY = Step(_("Get ready, and stand still"), 10)


def _fall(get_set: StrOrPromise, cue: StrOrPromise, activity: str, direction: str) -> tuple[Step, ...]:
    return (
        Step(get_set, 8),
        Step(cue, 12, activity, "fall", direction),
        Step(_("Get up in your own time"), 10),
    )


SCRIPTS = {
    "everyday": Script(
        _("Everyday movements"),
        (
            GET_READY,
            Step(_("Walk about"), 15, "walking"),
            Step(_("Sit down as you usually do"), 12, "sitting_down"),
            Step(_("Stand up"), 10, "standing_up"),
            Step(_("Go to a bed or a sofa, and lie down"), 25, "lying_down"),
            Step(_("Get up"), 15, "getting_up"),
        ),
    ),
    "handling": Script(
        _("Taking the wearable off and on"),
        (
            GET_READY,
            Step(_("Take it off, and put it on a table"), 20, "taking_off"),
            Step(_("Pick it up, and toss it onto a bed or a sofa"), 15, "tossing"),
            Step(_("Put it on again"), 20, "putting_on"),
        ),
    ),
    "stumbles": Script(
        _("Stumbles, by a fit volunteer on mats"),
        (
            GET_READY,
            Step(_("Walk, trip, and catch yourself"), 10, "tripping", "near_fall"),
            Step(_("Stand still"), 6),
            Step(_("Lose your balance sideways, and catch yourself"), 10, "swaying", "near_fall"),
            Step(_("Stand in front of a chair"), 8),
            Step(_("Drop into the chair"), 10, "dropping_into_chair"),
        ),
    ),
    "falls": Script(
        _("Falls, by a fit volunteer on mats"),
        (
            GET_READY,
            *_fall(_("Face the mats"), _("Fall forward now, and lie still"), "forward", "forward"),
            *_fall(
                _("Turn your back to the mats"), _("Fall backward now, and lie still"), "backward", "backward"
            ),
            *_fall(
                _("Stand side-on to the mats"), _("Fall sideways now, and lie still"), "sideways", "lateral"
            ),
            *_fall(_("Sit on a chair by the mats"), _("Slide off it now, and lie still"), "from_chair", ""),
        ),
    ),
}
