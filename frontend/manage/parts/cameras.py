from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from frontend.manage.forms import PartForm, PlainNameField
from frontend.manage.parts.base import Line, Link, Part, Status
from wecare.accounts.models import User
from wecare.cameras.models import Camera
from wecare.cameras.placing import remove_camera, save_camera


class CameraForm(PartForm):
    unique = "slug"

    slug = PlainNameField(label=_("Name"), help_text=_("Exactly as it is in the gateway’s file."))

    class Meta:
        model = Camera
        fields = ["slug", "room", "visible"]
        labels = {"room": _("Which room does it show?"), "visible": _("When may staff look?")}
        help_texts = {
            "room": _("Without a room, nobody can look through it."),
            "visible": _("Every look is written down, and residents can read that list."),
        }
        widgets = {"visible": forms.RadioSelect}

    def __init__(self, data: Any, *, instance: Camera) -> None:
        super().__init__(data, instance=instance)
        if not self.is_new:
            self.drop("slug")

    def store(self, by: User) -> None:
        save_camera(self.instance, by=by)


class Cameras(Part[Camera]):
    name, plural, model, form, icon = "camera", "cameras", Camera, CameraForm, "cctv"
    related = ("room",)
    title = _("Cameras")
    purpose = _("A look at the room before help gets there. No picture is stored.")
    when_empty = _("No cameras. One that is in a gateway’s file appears here by itself, for you to place.")
    add_label = _("Add a camera")

    def line(self, row: Camera) -> Line:
        status = None
        if not row.room_id:
            status = Status("warning", _("Locked until it has a room"))
        elif not row.gateway_id:
            status = Status("warning", _("No gateway offers it"))
        links = [Link(_("Who has looked"), row.get_absolute_url())]
        return Line(row.slug, [row.room, row.get_visible_display()], status, links)

    def consequences(self, row: Camera) -> Iterator[str]:
        yield gettext("Nobody can look through it any more. The list of who has looked stays.")
        if row.gateway_id:
            yield gettext("It comes back, locked, unless you also take it out of the gateway’s file.")

    def remove(self, row: Camera, by: User) -> None:
        remove_camera(row, by=by)
