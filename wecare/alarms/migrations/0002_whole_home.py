import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("alarms", "0001_initial"),
        ("homes", "0002_whole_home"),
    ]

    operations = [
        migrations.CreateModel(
            name="Backlog",
            fields=[
                ("due_at", models.DateTimeField(blank=True, db_index=True, editable=False, null=True)),
                ("lease", models.UUIDField(blank=True, editable=False, null=True)),
                (
                    "home",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="backlog",
                        serialize=False,
                        to="homes.home",
                    ),
                ),
                ("since", models.DateTimeField(null=True)),
                ("until", models.DateTimeField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Watch",
            fields=[
                ("due_at", models.DateTimeField(blank=True, db_index=True, editable=False, null=True)),
                ("lease", models.UUIDField(blank=True, editable=False, null=True)),
                (
                    "home",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="watch",
                        serialize=False,
                        to="homes.home",
                    ),
                ),
                ("state", models.JSONField(default=dict)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="alarm",
            name="urgency",
            field=models.CharField(
                choices=[("emergency", "Emergency"), ("warning", "Needs a look"), ("low", "Can wait")],
                default="emergency",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="rule",
            name="changed_at",
            field=models.DateTimeField(auto_now=True),
        ),
        migrations.AddField(
            model_name="rule",
            name="enabled",
            field=models.BooleanField(default=True),
        ),
        migrations.AddField(
            model_name="rule",
            name="is_default",
            field=models.BooleanField(
                default=False,
                editable=False,
                help_text="It leaves out what the home's own rules of its kind cover.",
            ),
        ),
        migrations.AddField(
            model_name="rule",
            name="settings",
            field=models.JSONField(blank=True, default=dict, help_text="Where it departs from the defaults."),
        ),
        migrations.AddField(
            model_name="rule",
            name="snoozed_by",
            field=models.CharField(blank=True, editable=False, max_length=100),
        ),
        migrations.AddField(
            model_name="rule",
            name="snoozed_until",
            field=models.DateTimeField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="rule",
            name="urgency",
            field=models.CharField(
                blank=True,
                choices=[("emergency", "Emergency"), ("warning", "Needs a look"), ("low", "Can wait")],
                help_text="Empty for the usual.",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="rule",
            name="when",
            field=models.JSONField(
                blank=True, help_text="The condition of a rule that is not predefined.", null=True
            ),
        ),
        migrations.AlterField(
            model_name="alarm",
            name="kind",
            field=models.CharField(
                choices=[
                    ("fall", "Fall"),
                    ("still_down", "Still down"),
                    ("sos", "SOS"),
                    ("fire", "Fire"),
                    ("co", "Carbon monoxide"),
                    ("leak", "Water leak"),
                    ("too_cold", "Too cold"),
                    ("too_hot", "Too hot"),
                    ("no_activity", "No activity"),
                    ("door_open", "Door left open"),
                    ("night_exit", "Leaving at night"),
                    ("bathroom", "Long in the bathroom"),
                    ("heart_rate", "Heart rate"),
                    ("not_worn", "Wearable not worn"),
                    ("low_battery", "Low battery"),
                    ("sensor_silent", "Sensor silent"),
                    ("offline", "Home offline"),
                    ("custom", "Custom"),
                ],
                max_length=30,
            ),
        ),
        migrations.AlterField(
            model_name="rule",
            name="predefined",
            field=models.CharField(
                blank=True,
                choices=[
                    ("fall", "Fall"),
                    ("still_down", "Still down"),
                    ("sos", "SOS"),
                    ("fire", "Fire"),
                    ("co", "Carbon monoxide"),
                    ("leak", "Water leak"),
                    ("too_cold", "Too cold"),
                    ("too_hot", "Too hot"),
                    ("no_activity", "No activity"),
                    ("door_open", "Door left open"),
                    ("night_exit", "Leaving at night"),
                    ("bathroom", "Long in the bathroom"),
                    ("heart_rate", "Heart rate"),
                    ("not_worn", "Wearable not worn"),
                    ("low_battery", "Low battery"),
                    ("sensor_silent", "Sensor silent"),
                    ("offline", "Home offline"),
                ],
                max_length=30,
            ),
        ),
        migrations.AlterField(
            model_name="rule",
            name="resident",
            field=models.ForeignKey(
                blank=True,
                help_text="Without one, a rule about residents covers every resident.",
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="rules",
                to="homes.resident",
            ),
        ),
        migrations.AlterField(
            model_name="rule",
            name="room",
            field=models.ForeignKey(
                blank=True,
                help_text="Without one, a rule about rooms covers the whole home.",
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="rules",
                to="homes.room",
            ),
        ),
        migrations.AlterField(
            model_name="timelineentry",
            name="event",
            field=models.CharField(
                choices=[
                    ("raised", "Raised"),
                    ("repeated", "Repeated"),
                    ("got_up", "Got Up"),
                    ("still_down", "Still Down"),
                    ("cleared", "Cleared"),
                    ("sent", "Sent"),
                    ("not_sent", "Not Sent"),
                    ("acknowledged", "Acknowledged"),
                    ("expired", "Expired"),
                    ("resolved", "Resolved"),
                    ("judged", "Judged"),
                ],
                max_length=20,
            ),
        ),
    ]
