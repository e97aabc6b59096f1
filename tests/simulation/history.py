"""What happened in one simulated home, as seen from outside the product. Times are true ones, in seconds."""

import re
from dataclasses import dataclass, field

DAY_S = 86_400
ROOMS, RESIDENTS = ("Kitchen", "Hall", "Laundry"), ("Ada", "Bert")
WORDS = {
    "fall": ("fallen", RESIDENTS),
    "sos": ("calling for help", RESIDENTS),
    "heart_rate": ("heart rate", RESIDENTS),
    "fire": ("fire", ROOMS),
    "co": ("carbon monoxide", ROOMS),
    "leak": ("water", ROOMS),
}


@dataclass(eq=False)
class Emergency:
    """One spell of danger at one sensor. A cause that returns, or reaches a second sensor, is another."""

    kind: str
    place: str  # A room, or a resident.
    sensor: str
    began_at: float
    ended_at: float  # A fall or a press ends as it begins.
    is_measured: bool = False

    @property
    def topic(self):
        return self.kind, self.place

    def __str__(self):
        return f"{self.kind} ({self.place}, {self.sensor})"


@dataclass(frozen=True)
class Report:
    """A reading, or a chunk of samples."""

    sensor: str
    made_at: float
    value: object
    cause: Emergency | None = None
    decides: bool = False  # It shows enough of its cause that an alarm must follow.
    stamp: float = 0
    has_good_stamp: bool = True
    is_retained: bool = False
    is_repeat: bool = False
    at: float = 0  # When it arrived.

    def __str__(self):
        value = "samples" if isinstance(self.value, list) else self.value
        notes = ["retained"] * self.is_retained + ["again"] * self.is_repeat
        notes += [f"{self.at - self.made_at:.0f} s late"] * (self.at - self.made_at >= 1)
        notes += [f"stamped {self.stamp:.1f}"] * (not self.has_good_stamp)
        notes += ["deciding"] * self.decides
        return ", ".join([f"arrives: {self.sensor} {value}", *notes])


@dataclass(frozen=True)
class Message:
    at: float
    to: str
    text: str
    is_call: bool = False

    @property
    def is_alert(self):
        """It asks for help in an emergency, unlike news or a notice."""
        return "if you are going" in self.text and "WeCare notice" not in self.text

    @property
    def topic(self):
        for kind, (words, places) in WORDS.items():
            if words in self.text.lower():
                return kind, next((place for place in places if re.search(rf"\b{place}\b", self.text)), None)
        return None

    def __str__(self):
        return f"{'call' if self.is_call else 'text'} to {self.to}: {self.text.partition(' http')[0][:130]}"


@dataclass(frozen=True)
class Answer:
    at: float
    topic: tuple
    seen_at: float  # When the facts that it rests on were fetched.
    has_resolved: bool = False
    how: str = ""

    @property
    def was_refused(self):
        return "resolves" in self.how and not self.has_resolved

    def __str__(self):
        age = f", from a page {self.at - self.seen_at:.0f} s old" * (self.at > self.seen_at)
        return f"answer to {self.topic}: {self.how}{age}" + " -> resolved" * self.has_resolved


@dataclass(frozen=True)
class Look:
    at: float
    is_green: bool

    def __str__(self):
        return "the overview is " + ("green" if self.is_green else "not green")


@dataclass
class History:
    staff: list  # Those who have a phone.
    began_at: float = 0
    ended_at: float = DAY_S
    emergencies: list = field(default_factory=list)
    reports: list = field(default_factory=list)
    messages: list = field(default_factory=list)
    answers: list = field(default_factory=list)
    looks: list = field(default_factory=list)
    downtimes: list = field(default_factory=list)  # Of the server: from, until.
    alarms: list = field(default_factory=list)  # Emergencies in the API: kind, time on the server's clock.
    damage: list = field(default_factory=list)  # Time, words.

    def day_of(self, moment):
        return int((moment - self.began_at) // DAY_S) + 1

    def story(self, moment):
        """That day, until a little after this moment."""
        lines = [(at, f"DAMAGE: {words}") for at, words in self.damage]
        for each in self.emergencies:
            lines.append((each.began_at, f"TRUTH: {each} begins"))
            lines += [(each.ended_at, f"TRUTH: {each} ends")] * (each.ended_at > each.began_at)
        lines += [(each.at, str(each)) for each in self.reports + self.answers + self.messages + self.looks]
        dawn = self.began_at + (self.day_of(moment) - 1) * DAY_S + 60  # After the sensors' daily reports.
        told = sorted(
            (line for line in lines if min(dawn, moment - 60) < line[0] < moment + 60),
            key=lambda line: line[0],
        )
        return [f"{at - moment:+9.1f} s  {words}" for at, words in told]
