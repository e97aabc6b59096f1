from concurrent.futures import ThreadPoolExecutor

from tests.faults.disk import can_mount
from tests.faults.runs import Fault, Run
from tests.needs import missing

SEED = 8
# What leaves a lease or a timeout to run out comes early. So do kills, as a new process would hide
# one that has not got over the loss of Redis or the database.
SHORT_SET = {
    "distributed": [
        Fault("two of everything", "judging"),
        Fault("kill web", "commit"),
        Fault("kill worker", "sending"),
        Fault("kill clock", "judging"),
        Fault("hang provider", "commit"),
        Fault("crash PostgreSQL", "commit"),
        Fault("restart PostgreSQL", "sending"),
        Fault("fill disk", "judging"),
        Fault("kill Redis", "commit"),
    ],
    "embedded": [Fault("kill web", "judging"), Fault("fill disk", "commit")],
}


def test_no_sample_alarm_or_sms_is_lost_whatever_breaks(tmp_path):
    """The stacks run side by side, as most of the time goes on waiting."""

    def play(stack):
        faults = [fault for fault in SHORT_SET[stack] if fault.kind != "fill disk" or can_mount()]
        return Run(stack, faults).play(tmp_path / stack, SEED, hurry=True).problems

    with ThreadPoolExecutor() as pool:
        problems = dict(zip(SHORT_SET, pool.map(play, SHORT_SET), strict=True))
    assert problems == {"distributed": [], "embedded": []}, f"The logs are in {tmp_path}"
    if not can_mount():
        missing("the right to mount a tmpfs, to fill a disk (the other faults have passed)")
