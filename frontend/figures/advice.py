"""What to do first, for each kind of alarm. General first steps, which a home's own procedures override."""

from django.utils.translation import gettext_lazy as _

from wecare.alarms.kinds import Kind

_REACH = _("Go to them now, or call them and send someone who is nearer.")
_NO_RESPONSE = _("If they do not respond, or are not breathing normally, call the emergency services.")
_GET_OUT = _("Call the emergency services, and get everyone outside.")

FIRST_STEPS = {
    Kind.FALL: [
        _REACH,
        _NO_RESPONSE,
        _(
            "If they are in pain, hit their head or cannot get up, do not lift them. "
            "Keep them warm and call for help."
        ),
    ],
    Kind.SOS: [_REACH, _NO_RESPONSE],
    Kind.FIRE: [_GET_OUT, _("Do not go into smoke. Tell the fire service who may be inside.")],
    Kind.CO: [_GET_OUT, _("It has no smell. Let nobody back in until the home has been checked.")],
    Kind.LEAK: [
        _("Warn them that the floor is slippery."),
        _("Turn the water off, and keep clear of wet sockets."),
    ],
    Kind.TOO_COLD: [_("Call or visit, and check the heating and the windows.")],
    Kind.TOO_HOT: [_("Call or visit. See that they drink, and have somewhere cool to be.")],
    Kind.NO_ACTIVITY: [_("Call them. If they do not answer, go there now."), _NO_RESPONSE],
    Kind.DOOR_OPEN: [_("Call them, and check that they are indoors and safe.")],
    Kind.NIGHT_EXIT: [
        _("Call them, and look in and around the home."),
        _("If they are not found quickly, call the police."),
    ],
    Kind.BATHROOM: [_("Call out or knock. If they do not answer, go in."), _NO_RESPONSE],
    Kind.HEART_RATE: [
        _REACH,
        _("With chest pain, breathlessness or faintness, call the emergency services."),
        _("If they feel well, take their pulse by hand, and check that the sensor sits well."),
    ],
    Kind.NOT_WORN: [_("Check that they are well, and remind them to put it on.")],
    Kind.LOW_BATTERY: [_("Charge or change the battery.")],
    Kind.SENSOR_SILENT: [_("Check that it is switched on, charged and within reach.")],
    Kind.OFFLINE: [
        _("Call the home: alarms from it cannot come through."),
        _("Check its power and its internet connection."),
    ],
    Kind.CUSTOM: [_("Call or visit, and check on what the rule describes.")],
    Kind.DETECTION: [_("This is for an admin, and nobody needs a visit. Resolve it once it is mended.")],
    Kind.DRILL: [_("Nobody is in danger. Press “I am going” to show that the message reached you.")],
}
