"""A browser that has been paired, without the browser."""

import numpy as np
from django.test import Client

from wecare.phones import pairing

MS2_PER_G = 9.80665


class PairedPhone(Client):
    def __init__(self, resident, name="Phone"):
        super().__init__()
        assert self.post(f"/me/pair/{pairing.issue_link(resident, name)}/").url == "/me/"
        self.row = resident.phones.latest("pk")

    def call(self, path, **body):
        return self.post(f"/me/{path}", body, "application/json")

    def report(self, **changes):
        response = self.call("report", **{"visible": True, "audible": True, "motion": "off"} | changes)
        return response.json()["situation"]

    def answer(self, *, fine):
        return self.call("answer", event=self.report()["event"], fine=fine).json()["situation"]


def as_a_phone_stamps(stream, start_s, rate_hz):
    """Times and m/s², at the phone's own rate and each a little late."""
    moments_s = np.arange(0, stream.duration_s - 0.05, 1 / rate_hz)
    delays_s = np.random.default_rng(0).uniform(0, 0.008, len(moments_s))
    rows = np.rint(moments_s * stream.rate_hz).astype(int)
    return start_s + moments_s + delays_s, stream.acc_g[rows].astype(float) * MS2_PER_G


def holes(sensor):
    """The microseconds that no chunk covers, between each chunk and those before it."""
    starts, ends = np.array(sorted(sensor.chunks.values_list("start_us", "end_us"))).T
    return [int(hole) for hole in starts[1:] - np.maximum.accumulate(ends)[:-1] if hole > 0]
