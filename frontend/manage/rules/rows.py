"""Lists of rows inside one form. Each row's fields have its prefix, and a hidden field lists the rows."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import QueryDict

GROUP_MODE = "mode"  # Only a group of conditions has this field.


class RowForm(forms.Form):
    """It starts from `initial` when a stored rule is opened, and from `data` ever after."""

    prefix: str

    def __init__(self, prefix: str, data: QueryDict | None, initial: dict[str, Any]) -> None:
        super().__init__(data, prefix=prefix, initial=initial, use_required_attribute=False)

    def given(self, name: str) -> str:
        """A value before any cleaning, for one that decides which other fields there are."""
        return str(self.data.get(self.add_prefix(name), "") if self.is_bound else self.initial.get(name, ""))


def rows_of(prefix: str, data: QueryDict | None, stored: Sequence[Any]) -> list[tuple[str, Any]]:
    """The prefix of each row in a list, with what is stored for it."""
    if data is None:
        return [(f"{prefix}-{number}", each) for number, each in enumerate(stored)]
    return [(row, None) for row in _listed(prefix, data)]


def rearrange(data: QueryDict, action: str) -> str:
    """Do what a button asks: `add LIST`, `group LIST` or `remove ROW`. Returns where the focus goes."""
    verb, _space, target = action.partition(" ")
    if verb == "remove":
        parent = target.rpartition("-")[0]
        data.setlist(f"{parent}-rows", [row for row in _listed(parent, data) if row != target])
        return parent
    if verb not in ("add", "group"):
        return ""
    taken = _listed(target, data)
    row = next(each for number in range(len(taken) + 1) if (each := f"{target}-{number}") not in taken)
    data.setlist(f"{target}-rows", [*taken, row])
    if verb == "group":
        data[f"{row}-{GROUP_MODE}"] = "any"
        rearrange(data, f"add {row}")
    return row


def _listed(prefix: str, data: QueryDict) -> list[str]:
    """Only rows directly under the prefix, so that no row can hold itself."""
    return [row for row in dict.fromkeys(data.getlist(f"{prefix}-rows")) if row.rpartition("-")[0] == prefix]
