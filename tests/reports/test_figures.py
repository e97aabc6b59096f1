from datetime import UTC, date, datetime, timedelta

from tests.reports.past import JUNE, NOON, Past
from tests.support.household import Household
from tests.support.signals import simulated_fall
from wecare.alarms import lifecycle
from wecare.reports.figures import Durations
from wecare.reports.period import Period
from wecare.reports.report import Report

TODAY = Period(date(2026, 7, 1), date(2026, 7, 1))


def test_alarms_are_counted_by_kind_and_drills_never(past):
    for kind in "fire", "fall", "drill", "fall":
        past.alarm(kind)
    assert [(kind, tally.total) for kind, tally in past.report().alarms.by_kind] == [("fall", 2), ("fire", 1)]


def test_the_false_share_is_of_alarms_with_a_verdict(past):
    past.alarm()
    assert past.report().alarms.all.false_percent is None
    for verdict in "false", "true", "true", "true":
        past.alarm(verdict=verdict)
    tally = past.report().alarms.all
    assert (tally.false_percent, tally.unjudged) == (25, 1)


def test_an_alarm_that_opened_again_keeps_its_first_acknowledgement(past, garden, time):
    alarm = garden.raise_fall()
    time.passes(40)
    lifecycle.acknowledge(alarm.pk, by=garden.nurse)
    time.passes(60)
    garden.raise_fall()
    time.passes(20)
    lifecycle.acknowledge(alarm.pk, by=garden.backup)
    lifecycle.resolve(alarm.pk, by=garden.backup)
    tally = past.report(TODAY).alarms.all
    assert (tally.to_acknowledge.median_s, tally.to_resolve.median_s) == (40, 120)


def test_a_late_backlog_does_not_count_against_the_carer(past):
    past.alarm(raised_at=NOON + timedelta(hours=3), answered_s=20)
    assert past.report().alarms.all.to_acknowledge.median_s == 20


def test_an_unanswered_alarm_is_unknown_and_a_lesser_one_is_no_emergency(past):
    for answered_s in 10, 20, 90, None:
        past.alarm(answered_s=answered_s)
    past.alarm("low_battery", urgency="low", answered_s=86_400)
    alarms = past.report().alarms
    assert alarms.emergencies.to_acknowledge == Durations(known=3, unknown=1, median_s=20, longest_s=90)
    assert alarms.all.to_acknowledge.longest_s == 86_400


def test_time_on_the_floor_counts_each_fall_once_and_says_what_is_unknown(past, garden):
    twice = past.alarm(verdict="true")
    past.fall(twice, None)
    past.fall(twice, None, later_s=1, is_echo=True)
    past.fall(twice, 30, later_s=2, sensor=past.wearable("watch", garden.resident))
    past.fall(twice, 90, later_s=300)
    past.fall(past.alarm(), None)
    past.fall(past.alarm(verdict="false"), 1)
    assert past.report().by_home[0].on_floor == Durations(known=2, unknown=1, median_s=60, longest_s=90)


def test_a_streamed_fall_is_in_the_report(past, garden, time):
    garden.stream(simulated_fall(), time.now - 30)
    [ada] = past.report(TODAY).by_resident
    assert (ada.alarms.all.total, len(ada.falls), ada.monitored_minutes) == (1, 1, 1)
    assert ada.possible_minutes == 9 * 60 + 31  # The day so far, in London.


def test_two_wearables_count_once_and_two_residents_twice(past, garden):
    past.sends(garden.belt, 60)
    past.sends(past.wearable("watch", garden.resident), 60, since=NOON + timedelta(minutes=30))
    past.sends(past.wearable("pendant", past.resident("Bob")), 30)
    report = past.report()
    assert [each.monitored_hours for each in report.sections] == [2, 1.5, 0.5]
    assert report.by_home[0].possible_hours == 2 * 30 * 24


def test_each_home_counts_days_by_its_own_clocks(past, garden):
    far = Household("far")
    far.home.timezone = "America/Los_Angeles"
    far.home.members.create(user=garden.carer, name="Carer", role="nurse")
    for each in past, Past(far):
        for at in datetime(2026, 5, 31, 23, tzinfo=UTC), *[datetime(2026, 6, 30, 23, tzinfo=UTC)] * 2:
            each.alarm(at=at)
            each.missed_fall(at)
    report = Report(garden.carer, JUNE, [garden.home, far.home])
    assert [(each.alarms.all.total, len(each.missed_falls)) for each in report.by_home] == [(1, 1), (2, 2)]


def test_the_day_on_which_the_clocks_go_forward_has_23_hours(past):
    assert past.report(Period(date(2026, 3, 29), date(2026, 3, 29))).by_home[0].possible_hours == 23


def test_a_report_holds_nothing_that_its_user_may_not_see(past):
    past.a_bit_of_everything()
    [home] = past.report(user=Household("stranger").admin).sections
    assert (home.alarms.all.total, home.falls, home.missed_falls, home.monitored_minutes) == (0, [], [], 0)
