import json
from contextlib import closing

import pytest

from wecare.gateway.errors import GatewayError
from wecare.gateway.spool import Spool
from wecare.gateway.translation.items import Ecg, Reading, Samples, Warned

MB = 1_000_000


def chunks(times):
    return [Samples("belt", t0, 50, [(0.012, -0.987, 0.034)] * 50) for t0 in times]


def readings(times):
    return [Reading("heat", t, 20) for t in times]


def drain(spool):
    items = []
    while rows := spool.newest():
        items += [json.loads(row.body) for row in rows]
        spool.remove([row.id for row in rows])
    return items


@pytest.fixture
def path(tmp_path):
    return tmp_path / "spool.sqlite3"


def test_an_old_reading_does_not_wait_behind_samples(path):
    with closing(Spool(path, 10 * MB)) as spool:
        spool.put(readings([0]) + chunks(range(1000)))
        reading, *samples = (json.loads(row.body) for row in spool.newest())
    assert reading["sensor"] == "heat"
    assert len(samples) < 30
    assert [chunk["t0"] for chunk in samples] == list(range(1000 - len(samples), 1000))


def test_a_warning_and_ecg_have_lists_of_their_own_and_wait_behind_no_samples(path):
    with closing(Spool(path, 10 * MB)) as spool:
        spool.put([Warned("belt", 0, None, "early", 0.9), Ecg("strap", 0, 130, [1]), *chunks(range(1000))])
    with closing(Spool(path, 10 * MB)) as spool:
        assert [row.section for row in spool.newest()][:3] == ["warnings", "ecg", "samples"]


def test_a_full_spool_gives_up_old_ecg_before_older_samples(path):
    with closing(Spool(path, MB)) as spool:
        spool.put(chunks([0]))
        for first in range(0, 3000, 500):
            spool.put([Ecg("strap", t0, 130, [-123] * 130) for t0 in range(first, first + 500)])
        items = drain(spool)
    assert len(items) < 3000
    assert sum("acc" in item for item in items) == 1


def test_a_full_spool_drops_its_oldest_samples_and_says_so_once(path, caplog):
    with closing(Spool(path, MB)) as spool:
        spool.put(readings([0]))
        for first in range(0, 3000, 50):
            spool.put(chunks(range(first, first + 50)))
        items = drain(spool)
    kept = sorted(item["t0"] for item in items if "t0" in item)
    assert kept == list(range(3000 - len(kept), 3000))
    assert len(items) == len(kept) + 1
    assert path.stat().st_size < 1.2 * MB
    assert caplog.text.count("The spool is full") == 1


def test_old_readings_cannot_crowd_out_live_samples(path):
    with closing(Spool(path, MB)) as spool:
        spool.put(readings(range(20_000)))
        for second in range(20):
            spool.put(chunks([second]))
        assert sum(row.section == "samples" for row in spool.newest()) == 20


@pytest.mark.parametrize("intact_bytes", [0, 20_000])
def test_a_corrupt_spool_is_set_aside(path, intact_bytes):
    with closing(Spool(path, MB)) as spool:
        spool.put(chunks(range(100)))
    data = path.read_bytes()
    path.write_bytes(data[:intact_bytes].ljust(len(data), b"?"))
    with closing(Spool(path, MB)) as spool:
        spool.put(readings([1]))
        assert [item["t"] for item in drain(spool)] == [1]
        spool.put(readings([2]))
    with closing(Spool(path, MB)) as spool:
        assert [item["t"] for item in drain(spool)] == [2]
    assert path.with_suffix(".sqlite3.corrupt").exists()


def test_what_waited_in_memory_goes_to_the_disk_when_it_is_back(tmp_path):
    (obstacle := tmp_path / "folder").touch()
    with closing(Spool(obstacle / "spool", MB)) as spool:
        spool.put(readings([1]))
        assert len(spool.newest()) == 1
        obstacle.unlink()
        spool.put(readings([2]), note=b"kept")
    with closing(Spool(obstacle / "spool", MB)) as spool:
        assert ([item["t"] for item in drain(spool)], spool.note()) == ([1, 2], b"kept")


def test_two_gateways_cannot_share_a_spool(path):
    Spool(path, MB).close()
    with closing(Spool(path, MB)), pytest.raises(GatewayError, match="Another gateway"):
        Spool(path, MB)
