"""Bad clocks. Each is made from the moment at which it goes wrong, and turns a true time into a stamp."""

import numpy as np


def _off(sign):
    def make(random, since):
        off_s = sign * random.choice([300, 3600, 3600, 86_400, 400 * 86_400])
        return lambda at: at + off_s

    return make


def _uptime(per_s):
    def make(random, since):
        started_at = since - random.uniform(10, 5000)
        return lambda at: (at - started_at) * per_s

    return make


BAD_CLOCKS = {
    "clock ahead": _off(1),
    "clock behind": _off(-1),
    "clock steps forward": _off(1),
    "clock steps back": _off(-1),
    "clock gives uptime": _uptime(1),
    "clock gives uptime in ms": _uptime(1000),
    "clock starts anew for each report": lambda random, since: lambda at: 2,
    "clock stuck": lambda random, since: lambda at: since,
    "clock in ms": lambda random, since: lambda at: round(at * 1000),
    "clock through float32": lambda random, since: lambda at: float(np.float32(at)),
}
