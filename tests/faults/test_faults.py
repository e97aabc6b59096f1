from tests.faults.disk import can_mount
from tests.faults.runs import Fault, Run, play_side_by_side
from tests.needs import missing

SEED = 8
# What leaves a lease or a timeout to run out comes early. So do kills, as a new process would hide
# one that has not got over the loss of Redis or the database.
SHORT_SET = {
    "distributed": [
        Fault("two of everything", "commit"),
        Fault("kill web", "commit"),
        Fault("kill worker", "raising"),
        Fault("kill clock", "judging"),
        Fault("hang provider", "commit"),
        Fault("crash PostgreSQL", "raising"),
        Fault("restart PostgreSQL", "commit"),
        Fault("fill disk", "sending"),
        Fault("kill Redis", "commit"),
    ],
    "embedded": [Fault("kill web", "sending"), Fault("fill disk", "commit")],
}


def test_no_sample_alarm_or_sms_is_lost_whatever_breaks(tmp_path):
    runs = [
        Run(stack, [fault for fault in faults if fault.kind != "fill disk" or can_mount()])
        for stack, faults in SHORT_SET.items()
    ]
    problems = play_side_by_side(runs, tmp_path, SEED, hurry=True)
    assert not problems, "\n".join([*problems, f"The logs are in {tmp_path}"])
    if not can_mount():
        missing("the right to mount a tmpfs, to fill a disk (the other faults have passed)")
