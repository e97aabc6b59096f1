"""Keeps secrets and residents' data out of the log, whoever writes to it.

An exception's text may quote anything: a row that the database refused, a number that a provider could not
reach. So the log says which exception it was and where it came from, but not what it said.
"""

import logging
import os
import re
import traceback
from collections.abc import Iterator

# These speak of servers and modules. They are named, since the settings must load without importing them.
QUOTABLE = {
    "builtins.ImportError",
    "django.core.exceptions.ImproperlyConfigured",
    "django.db.utils.OperationalError",
    "kombu.exceptions.OperationalError",
    "psycopg.OperationalError",
    "redis.exceptions.ConnectionError",
    "redis.exceptions.TimeoutError",
}
# For what libraries put into their own messages.
SECRETS = re.compile(
    r"""
      \bwc[a-z]_[-\w]{20,}                  # Our tokens and links
    | (?<=://)[^\s/]+(?=@)                  # The password in a URL
    | (?<=\?)[-\w]+=\S+                     # A query
    | (?<![-\w.+])[-\w.+]+@[-\w]+\.[-\w.]*[a-z]  # An email address
    | \+\d{7,15}                            # A phone number
    """,
    re.VERBOSE,
)
LONGEST_MESSAGE = 2000


def hide_path(record: logging.LogRecord) -> bool:
    """A failed request is logged by its route, since its path can be a link that signs someone in."""
    if (request := getattr(record, "request", None)) and isinstance(record.args, tuple):
        route = request.resolver_match.route if request.resolver_match else "(no route)"
        path = request.path.encode("unicode_escape").decode()  # As Django logs it.
        record.args = tuple(route if each == path else each for each in record.args)
    return True


class DiscreetFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        text = f"{self.formatTime(record)} {record.levelname} {record.name}: {_message(record)}"
        if record.exc_info and (error := record.exc_info[1]):
            text += "\n" + "\nwhich led to:\n".join(map(_traceback, reversed([*_with_causes(error)])))
        return text


def _message(record: logging.LogRecord) -> str:
    text, arguments = str(record.msg), record.args
    if isinstance(arguments, tuple):
        arguments = tuple(_summary(each) if isinstance(each, BaseException) else each for each in arguments)
    if arguments:
        text %= arguments
    if record.exc_info and (error := record.exc_info[1]):  # Celery and asyncio write it into the message.
        text = text.replace(repr(error), _summary(error))
    return _without_secrets(text)


def _with_causes(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)


def _traceback(error: BaseException) -> str:
    frames = "".join(traceback.format_tb(error.__traceback__))
    return f"Traceback (most recent call last):\n{frames}{_summary(error)}"


def _summary(error: BaseException) -> str:
    name = _name(type(error)).removeprefix("builtins.")
    if QUOTABLE.intersection(map(_name, type(error).__mro__)):
        return f"{name}: {_without_secrets(str(error))}"
    if isinstance(error, OSError) and type(error).__module__ == "builtins" and isinstance(error.errno, int):
        return f"{name}: {os.strerror(error.errno)}"
    return name


def _name(kind: type) -> str:
    return f"{kind.__module__}.{kind.__qualname__}"


def _without_secrets(text: str) -> str:
    """Only the first line: PostgreSQL quotes rows, and asyncio whole objects, on those that follow."""
    return SECRETS.sub("[hidden]", text[:LONGEST_MESSAGE].partition("\n")[0])
