"""When something happened, for devices whose clock is absent or cannot be trusted."""

from datetime import datetime

from wecare.gateway.translation.items import Chunk, Memory, Publication

YEAR_2020 = 1_577_836_800
TRANSIT_S = 2  # From a device to the gateway, on a good day.
DRIFT_S = 10  # How far a wearable's samples may stray from the gateway's clock.
STEP_S = 0.00001


def epoch_s(value: object) -> float | None:
    """From ISO 8601, epoch seconds or epoch milliseconds. Text with no zone is in this computer's."""
    try:
        if isinstance(value, str):
            return datetime.fromisoformat(value).timestamp()
        if isinstance(value, int | float) and not isinstance(value, bool):
            return value / 1000 if value > 1e11 else float(value)
    except (ValueError, OverflowError, OSError):
        pass
    return None


def time_of_report(device: str, claimed: float | None, message: Publication, memory: Memory) -> float:
    """The claimed time if the message can have been published then, or else the time of arrival.

    So a wrong clock cannot make an emergency look like old news.
    """
    now = message.arrived_at
    if message.retained:
        return claimed if claimed is not None and YEAR_2020 <= claimed <= now else now
    earliest = (message.queued_since or now) - TRANSIT_S
    moment = claimed if claimed is not None and earliest <= claimed <= now else now
    # The order of arrival is always true. A stamp far ahead means that our own clock was set back.
    if moment <= (last := memory.stamps.pop(device, 0)) <= now + TRANSIT_S:
        moment = last + STEP_S
    memory.stamps[device] = moment
    return moment


def start_of_chunk(sensor: str, duration_s: float, message: Publication, memory: Memory) -> float:
    """Lays chunks end to end while that is believable, or the network's jitter would tear a fall apart."""
    now = message.arrived_at
    start = now - duration_s
    if last := memory.chunks.pop(sensor, None):
        on_time = abs(start - last.ends_at) <= DRIFT_S
        in_a_burst = 0 <= now - last.arrived_at < duration_s / 2
        first_of_queue = (
            message.queued_since is not None
            and 0 <= message.queued_since - last.arrived_at <= duration_s + DRIFT_S
        )
        if on_time or in_a_burst or first_of_queue:
            start = last.ends_at
    memory.chunks[sensor] = Chunk(start + duration_s, now)
    return start
