import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from wecare.phones import grid

START_S = 1_780_000_000


def resting(time_s):
    return grid.Batch(START_S + np.array(time_s), np.tile([0.0, 1.0, 0.0], (len(time_s), 1)))


def test_the_one_sample_of_an_impact_keeps_its_size():
    batch = resting(np.arange(200) / 200)
    batch.acc_g[101] = 0, 8, 0
    [run] = grid.runs(batch)
    assert run.acc_g.max() == 8 and run.first + run.acc_g[:, 1].argmax() == START_S * 50 + 25


def test_the_zeros_of_a_starting_sensor_are_no_free_fall():
    batch = resting(np.arange(50) / 50)
    batch.acc_g[:30] = 0
    [run] = grid.runs(batch)
    assert len(run.acc_g) == 20 and run.acc_g[:, 1].min() == 1


def test_a_long_silence_splits_a_batch_and_a_lone_sample_is_dropped():
    runs = grid.runs(resting([0, 0.02, 0.2, 1, 2, 2.02]))
    assert [(run.first - START_S * 50, len(run.acc_g)) for run in runs] == [(0, 11), (100, 2)]


@given(
    st.lists(st.lists(st.floats(0.021, 0.1), min_size=2, max_size=9), min_size=1, max_size=9), st.randoms()
)
def test_batches_of_uneven_steps_leave_no_hole_in_any_order(steps_s, random):
    ends = np.cumsum([len(each) for each in steps_s])
    batches = [resting(each) for each in np.split(np.cumsum(np.concatenate(steps_s)), ends[:-1])]
    random.shuffle(batches)
    taken = set()
    for batch in batches:
        [run] = grid.runs(batch)
        joined = run.joined_to(taken)
        taken.update(range(joined.first, joined.end))
    assert len(taken) == max(taken) - min(taken) + 1
