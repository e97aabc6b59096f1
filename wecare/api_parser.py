"""The API's JSON parser. It refuses what validation or a database would choke on."""

import math
import re
from typing import Any

from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

DEEPEST = 32
TOO_DEEP = f"The JSON is nested more than {DEEPEST} levels deep."
NOT_TEXT = re.compile("[\0\ud800-\udfff]")


class BoundedJSONParser(JSONParser):
    def parse(self, *args: Any, **kwargs: Any) -> Any:
        try:
            data = super().parse(*args, **kwargs)
        except RecursionError:
            raise ParseError(TOO_DEEP) from None
        _check(data)
        return data


def _check(value: Any, place: tuple[str | int, ...] = ()) -> None:
    if isinstance(value, dict | list):
        if len(place) >= DEEPEST:
            raise ParseError(TOO_DEEP)
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            _check(key, place)
            _check(part, (*place, key))
    elif isinstance(value, str) and NOT_TEXT.search(value):
        raise ParseError(f"{_name(place)} holds a null character, or half of a surrogate pair.")
    elif isinstance(value, float) and not math.isfinite(value):
        raise ParseError(f"{_name(place)} holds a number that is too large.")


def _name(place: tuple[str | int, ...]) -> str:
    return ".".join(map(str, place)) or "The JSON"
