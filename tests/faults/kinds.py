"""The kinds of fault. Each strikes one fall at a given moment, lasts through another, and is repaired."""

import signal
import time
from functools import partial

from tests.faults.moments import at
from tests.faults.site import GATEWAYS, PATIENCE_S
from tests.support.processes import wait_for

WITHOUT_REDIS_S = 15
DOUBLES = ("web 2", "worker 2", "clock 2")


def stop(part, how, scene, moment, lasts_s):
    sender = "worker" if scene.site.is_distributed else "web"
    with at(moment, scene, kills_sender=part == sender):
        scene.site.stop(part, how)
    scene.fall()
    time.sleep(lasts_s)
    scene.site.launch(part)


def lose_redis(how, scene, moment, lasts_s):
    """It stays away until the SMS of both falls have left, and comes back empty."""
    with at(moment, scene):
        scene.site.processes["redis"].send_signal(how)
    for fall in scene.falls[-1], scene.fall():
        texts = wait_for(partial(scene.nurse.texted_at, fall.resident), "an SMS without Redis", PATIENCE_S)
        late_s = texts[0] - fall.deciding.due_at
        if late_s > WITHOUT_REDIS_S:
            scene.too_late.append(f"Without Redis, {fall.resident}'s SMS took {late_s:.1f} s")
    time.sleep(lasts_s)
    scene.site.kill("redis")
    scene.site.launch("redis")


def fill_disk(scene, moment, lasts_s):
    """It stays full until each way in has been told why."""
    site = scene.site
    if not site.is_distributed:  # SQLite would go on for minutes in the room that its log already has.
        site.query("PRAGMA wal_checkpoint(TRUNCATE)")
    with at(moment, scene):
        site.disk.fill()
    full_at = time.time()
    scene.fall()

    def all_were_told():
        site.disk.fill()
        return site.dead() or all(
            any(when > full_at and "disk is full" in words for when, words in sender.refusals)
            for sender in scene.senders
        )

    with scene.busy():  # The pages that the database already has would last a while.
        wait_for(all_were_told, "answers that name the full disk", PATIENCE_S)
    wait_for(lambda: site.dead() or site.api("alarms"), "alarms to be readable on a full disk", 10)
    time.sleep(lasts_s)
    site.disk.make_room()
    if site.is_distributed:
        wait_for(lambda: site.postgres.answers() or "postgres" in site.dead(), "PostgreSQL", PATIENCE_S)
        if "postgres" in site.dead():  # It gives up when its log cannot grow, and its supervisor starts it.
            site.launch("postgres")


def hang_provider(scene, moment, lasts_s):
    """A request that it has left hanging stays so, however soon it takes new ones again."""
    scene.hung.clear()
    with at(moment, scene):
        scene.is_provider_hanging = True
    fall = scene.fall()
    assert scene.hung.wait(PATIENCE_S), "No SMS came to the provider"
    wait_for(lambda: fall.resident in scene.nurse.seen_at, "an alarm while the provider hangs", PATIENCE_S)
    time.sleep(lasts_s)
    scene.is_provider_hanging = False


def run_two_of_everything(scene, moment, lasts_s):
    """Each chunk of four falls goes to both web processes at once. In the last, the doubles are killed."""
    site = scene.site
    site.launch(*DOUBLES)
    wait_for(lambda: all(map(site.has_connected, DOUBLES)), "the doubles", PATIENCE_S)
    with scene.new_sender(scene.random.choice(GATEWAYS), "web 2") as twin:
        falls = [scene.fall(also_by=[twin]) for _ in range(3)]
        wait_for(lambda: all(scene.nurse.texted_at(each.resident) for each in falls), "SMS", PATIENCE_S)
        wait_for(lambda: falls[-1].deciding not in twin.waiting, "an answer from the second web process")
        with at(moment, scene, also_by=[twin]):
            for name in DOUBLES:
                site.stop(name)


def falls_in(kind):
    return 4 if kind == "two of everything" else 2


KINDS = {
    "distributed": {
        "kill web": partial(stop, "web", signal.SIGKILL),
        "kill worker": partial(stop, "worker", signal.SIGKILL),
        "kill clock": partial(stop, "clock", signal.SIGKILL),
        "kill Redis": partial(lose_redis, signal.SIGKILL),
        "freeze Redis": partial(lose_redis, signal.SIGSTOP),
        "restart PostgreSQL": partial(stop, "postgres", signal.SIGINT),
        "crash PostgreSQL": partial(stop, "postgres", signal.SIGQUIT),  # Its "immediate" stop.
        "fill disk": fill_disk,
        "hang provider": hang_provider,
        "two of everything": run_two_of_everything,
    },
    "embedded": {
        "kill web": partial(stop, "web", signal.SIGKILL),
        "fill disk": fill_disk,
        "hang provider": hang_provider,
    },
}
