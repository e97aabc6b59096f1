"""How hard the fuzzers try: a little in every run, and WECARE_TEST_FUZZ times as much on demand."""

import os

from hypothesis import Phase, settings
from hypothesis import strategies as st

FACTOR = int(os.environ.get("WECARE_TEST_FUZZ", "1"))

AWKWARD = [
    0,
    -1,
    2**31,
    2**63,
    10**400,
    1e-320,
    1e308,
    float("nan"),
    float("inf"),
    "",
    "\0",
    "\ud800",
    "0001-01-01T00:00",
]
AWKWARD += ["9999-12-31T23:59:59-23:59", None, True, [], {}]
json_values = st.sampled_from(AWKWARD) | st.recursive(
    st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=4,
)


def tries(examples):
    return settings(max_examples=examples * FACTOR, phases=[Phase.generate, Phase.shrink])


@st.composite
def damaged(draw, value):
    """A valid JSON value with one part replaced or left out, so that it gets past the first checks."""
    if not isinstance(value, dict | list) or not value or draw(st.integers(0, 7)) == 7:
        return draw(json_values)
    copy, key = (
        value.copy(),
        draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value)))),
    )
    if draw(st.integers(0, 7)) == 7:
        del copy[key]
    else:
        copy[key] = draw(damaged(value[key]))
    return copy


@st.composite
def garbled(draw, data, pieces=()):
    """Bytes with a few stretches replaced, as a bad line or disk would."""
    for _ in range(draw(st.integers(1, 3))):
        at, cut = draw(st.integers(0, len(data))), draw(st.sampled_from([0, 1, 4, 40, len(data)]))
        data = data[:at] + draw(st.sampled_from([b"", *pieces]) | st.binary(max_size=4)) + data[at + cut :]
    return data
