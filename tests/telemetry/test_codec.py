import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from tests.support.signals import sisfall
from wecare.telemetry.codec import pack, unpack


@given(arrays(np.int16, st.tuples(st.integers(1, 200), st.just(3))))
def test_any_samples_and_gaps_come_back_exactly(steps):
    values = np.where(steps == -32768, np.nan, steps / 1000).astype(np.float32)
    np.testing.assert_array_equal(unpack(memoryview(pack(values, 1000)), 1000), values)


def test_the_first_format_stays_readable():
    np.testing.assert_allclose(
        unpack(bytes.fromhex("0113e9d92d9c3287819f9d81e13f00"), 1000), [[0.01, -0.99, 0.05], [2, -1, np.nan]]
    )


def test_a_newer_format_is_refused_and_not_misread():
    with pytest.raises(ValueError, match="needs a newer WeCare"):
        unpack(b"\x02abc", 1000)


def test_a_real_second_takes_less_than_a_third_of_its_floats():
    seconds = sisfall("D08")[::4].quantised().acc_g.reshape(-1, 50, 3)
    assert np.mean([len(pack(second, 1000)) for second in seconds]) < seconds[0].nbytes / 3
