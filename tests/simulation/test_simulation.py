from tests.simulation import oracle
from tests.simulation.life import live


def test_a_few_simulated_days_keep_every_promise(db, commits):
    history, _ = live(seed=1, number=1, days=3, busy=1)
    failures, counts = oracle.judge(history)
    assert not failures, "\n".join([str(failures[0]), *history.story(failures[0].at)])
    assert all(counts[check] for check in (oracle.TOLD, oracle.NOT_GREEN, oracle.ALERT_HAS_CAUSE))
