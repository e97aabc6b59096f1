"""Samples are timed in whole microseconds since 1970, on the clock of the device that took them."""

from datetime import UTC, datetime, timedelta

US_PER_S = 1_000_000
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
CLOCKS_ARE_SET_AFTER = datetime(2020, 1, 1, tzinfo=UTC)
SAME_RUN = timedelta(minutes=10)  # Stamps from an unset clock compare only if they arrived this close.


def to_us(seconds: float) -> int:
    return round(seconds * US_PER_S)


def from_datetime(moment: datetime) -> int:
    return (moment - EPOCH) // timedelta(microseconds=1)


def to_datetime(us: int) -> datetime:
    return EPOCH + timedelta(microseconds=us)


def from_epoch(seconds: float) -> datetime:
    return to_datetime(to_us(seconds))


def is_unset(us: int) -> bool:
    """Such a clock counts from the same time after each restart."""
    return to_datetime(us) < CLOCKS_ARE_SET_AFTER


def believable(claimed: datetime, arrived: datetime) -> datetime:
    """When something happened. A device may report late, but not from the future or from an unset clock."""
    return claimed if CLOCKS_ARE_SET_AFTER <= claimed <= arrived else arrived
