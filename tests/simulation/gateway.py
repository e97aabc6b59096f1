"""A home's gateway, and what can go wrong between it and the server."""

from dataclasses import replace

from wecare.demo.motion import RATE_HZ


class Gateway:
    def __init__(self, server, token, history, random):
        self._server, self._token, self._history, self._random = server, token, history, random
        self.cut_off = self.restarting = False
        self._spool, self._retained, self._sent = [], {}, []

    def send(self, reports):
        for report in reports:
            is_reading = not isinstance(report.value, list)
            if is_reading:
                self._retained[report.sensor] = report
            if not (self.restarting and is_reading):  # A broker keeps only each sensor's last.
                self._spool.append(report)
        self.flush()

    def flush(self):
        if not self._spool or not self._is_connected:
            return
        spool, self._spool = self._spool, []
        half = len(spool) // 2
        # Newest first, as WeCare's own gateway sends. With bad stamps nobody could restore the order.
        if spool[0].made_at < spool[-1].made_at and all(each.has_good_stamp for each in spool):
            self._post(spool[half:])
            spool = spool[:half]
        self._post(spool)

    def beat(self):
        if self._is_connected:
            self._server.ingest(self._token, {})

    def repeat(self):
        """Send the last message again, as if its answer was lost, and the last hour's good stamps too."""
        if self._is_connected and self._sent:
            *earlier, last = self._sent
            since = self._server.now - 3600
            good = [each for sent in earlier for each in sent if each.has_good_stamp and each.at > since]
            self._post([replace(each, is_repeat=True) for each in good + last])

    def replay_retained(self):
        """What a broker hands to a gateway that has just started, with its own time or else the present."""
        now, has_own_time = self._server.now, self._random.random() < 0.5
        for report in self._retained.values():
            if report.cause and report.cause.kind == "sos":  # A retained press is no press.
                report = replace(report, cause=None, decides=False)
            stamp = report.stamp if has_own_time else now
            self._spool.append(replace(report, is_retained=True, stamp=stamp))
        self.flush()

    @property
    def _is_connected(self):
        return self._server.is_up and not self.cut_off and not self.restarting

    def _post(self, reports):
        message = {"samples": [], "readings": []}
        for each in reports:
            if isinstance(each.value, list):
                item = {"sensor": each.sensor, "t0": each.stamp, "rate_hz": RATE_HZ, "acc": each.value}
                message["samples"].append(item)
            else:
                item = {"sensor": each.sensor, "t": each.stamp, "value": each.value}
                message["readings"].append(item | {"retained": each.is_retained})
        arrived = [replace(each, at=self._server.now) for each in reports]
        self._history.reports += arrived
        if not arrived[0].is_repeat:
            self._sent.append(arrived)
        self._server.ingest(self._token, message)
