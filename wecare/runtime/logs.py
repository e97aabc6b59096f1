import logging


def hide_path(record: logging.LogRecord) -> bool:
    """A failed request is logged by its route, since its path can be a link that signs someone in."""
    request = getattr(record, "request", None)
    if (match := getattr(request, "resolver_match", None)) and request and isinstance(record.args, tuple):
        record.args = tuple(match.route if each == request.path else each for each in record.args)
    return True
