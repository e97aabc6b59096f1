"""A made-up recording: gravity on z, a little noise and one sharp impact."""

import numpy as np


def samples(count=500):
    acc_g = np.random.default_rng(7).normal([0.1, -0.2, 0.97], 0.02, (count, 3)).round(4)
    acc_g[count // 2] = [3.5, -4.25, 6.0]
    return acc_g


ACC_G = samples()
TIMES_S = np.arange(len(ACC_G)) / 50


def lines(stamps=TIMES_S, acc=ACC_G, header="time (s),x,y,z"):
    rows = [",".join(f"{value:.4f}" for value in row) for row in acc]
    if stamps is not None:
        stamps = [f"{stamp:.4f}" if isinstance(stamp, float) else stamp for stamp in stamps]
        rows = [f"{stamp},{row}" for stamp, row in zip(stamps, rows, strict=True)]
    return [header, *rows] if header else rows


def assert_intact(recording, acc_g=ACC_G, rate_hz=50):
    np.testing.assert_allclose(recording.acc_g, acc_g, atol=1e-4)
    np.testing.assert_allclose(recording.rate_hz, rate_hz, rtol=2e-3)


def noted(recording, words):
    return any(words in note for note in recording.notes)
