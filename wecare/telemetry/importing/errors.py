class BadFile(ValueError):
    """The file cannot be imported. The message says where, why, and what to do."""


class BadCell(ValueError):
    """The same for one row, raised by code that does not know the line."""


def quoted(cell: str) -> str:
    return repr(cell if len(cell) <= 60 else f"{cell[:60]}…")
