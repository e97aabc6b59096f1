import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


def keep_existing_rules(apps, schema_editor):
    """An upgrade must not start alarms that nobody has asked for."""
    apps.get_model("homes", "Home").objects.update(default_rules=False)


class Migration(migrations.Migration):
    dependencies = [
        ("homes", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="gateway",
            name="has_heartbeat",
            field=models.BooleanField(
                default=False,
                editable=False,
                help_text="It reports also when it has no data, so it is missed soon.",
            ),
        ),
        migrations.AddField(
            model_name="gateway",
            name="heard_at",
            field=models.DateTimeField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="home",
            name="default_rules",
            field=models.BooleanField(default=True, help_text="Add the rules that fit its sensors."),
        ),
        migrations.AddField(
            model_name="home",
            name="rules_given",
            field=models.JSONField(
                blank=True,
                default=list,
                editable=False,
                help_text="So that one that was deleted stays deleted.",
            ),
        ),
        migrations.AddField(
            model_name="room",
            name="use",
            field=models.CharField(
                blank=True,
                choices=[("bedroom", "Bedroom"), ("bathroom", "Bathroom"), ("other", "Other")],
                help_text="Empty to go by its name.",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="sensor",
            name="device",
            field=models.SlugField(
                blank=True, db_index=False, help_text="Shared by the sensors in one housing."
            ),
        ),
        migrations.AddField(
            model_name="sensor",
            name="leads_outside",
            field=models.BooleanField(
                blank=True,
                help_text="For a contact or a reader at a door. Empty to go by its slug.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="sensor",
            name="shows_activity",
            field=models.BooleanField(
                blank=True,
                help_text="Whether it proves that someone is up and about. Empty to go by its kind and room.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="sensor",
            name="silent_after_s",
            field=models.PositiveIntegerField(
                blank=True,
                help_text="How long its last value is trusted. Empty for what is usual for its kind.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(60),
                    django.core.validators.MaxValueValidator(31622400),
                ],
            ),
        ),
        migrations.AlterField(
            model_name="sensor",
            name="kind",
            field=models.CharField(
                choices=[
                    ("wearable", "wearable"),
                    ("temperature", "temperature"),
                    ("humidity", "humidity"),
                    ("light", "light"),
                    ("sound", "sound"),
                    ("motion", "motion"),
                    ("contact", "contact"),
                    ("smoke", "smoke"),
                    ("co", "co"),
                    ("co_level", "co_level"),
                    ("leak", "leak"),
                    ("bed", "bed"),
                    ("sos", "sos"),
                    ("heart_rate", "heart_rate"),
                    ("battery", "battery"),
                    ("battery_low", "battery_low"),
                    ("reader", "reader"),
                    ("tag", "tag"),
                ],
                max_length=20,
            ),
        ),
        migrations.CreateModel(
            name="Absence",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("since", models.DateTimeField()),
                ("until", models.DateTimeField()),
                (
                    "set_by",
                    models.CharField(
                        max_length=100,
                        validators=[
                            django.core.validators.RegexValidator(
                                "[\\x00-\\x1f\\x7f]",
                                "Keep this to one line of plain text.",
                                inverse_match=True,
                            )
                        ],
                    ),
                ),
                (
                    "home",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)ss",
                        to="homes.home",
                    ),
                ),
                (
                    "resident",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="absences",
                        to="homes.resident",
                    ),
                ),
            ],
            options={
                "ordering": ["since", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Outage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("since", models.DateTimeField()),
                ("until", models.DateTimeField()),
                (
                    "gateway",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="outages",
                        to="homes.gateway",
                    ),
                ),
            ],
            options={
                "ordering": ["since"],
            },
        ),
        migrations.CreateModel(
            name="NewSensor",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("slug", models.SlugField(db_index=False)),
                (
                    "kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("wearable", "wearable"),
                            ("temperature", "temperature"),
                            ("humidity", "humidity"),
                            ("light", "light"),
                            ("sound", "sound"),
                            ("motion", "motion"),
                            ("contact", "contact"),
                            ("smoke", "smoke"),
                            ("co", "co"),
                            ("co_level", "co_level"),
                            ("leak", "leak"),
                            ("bed", "bed"),
                            ("sos", "sos"),
                            ("heart_rate", "heart_rate"),
                            ("battery", "battery"),
                            ("battery_low", "battery_low"),
                            ("reader", "reader"),
                            ("tag", "tag"),
                        ],
                        max_length=20,
                    ),
                ),
                ("device", models.SlugField(blank=True, db_index=False)),
                ("value", models.FloatField(null=True)),
                ("first_heard_at", models.DateTimeField(auto_now_add=True)),
                ("heard_at", models.DateTimeField()),
                (
                    "home",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)ss",
                        to="homes.home",
                    ),
                ),
            ],
            options={
                "ordering": ["device", "slug", "pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("home", "slug"), name="newsensor_slug_unique_in_home")
                ],
            },
        ),
        migrations.CreateModel(
            name="Stay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "place",
                    models.CharField(
                        choices=[("home", "Home"), ("out", "Out"), ("away", "Away"), ("unknown", "Unknown")],
                        max_length=10,
                    ),
                ),
                ("since", models.DateTimeField()),
                ("until", models.DateTimeField(blank=True, null=True)),
                (
                    "home",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)ss",
                        to="homes.home",
                    ),
                ),
                (
                    "resident",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="stays",
                        to="homes.resident",
                    ),
                ),
                (
                    "room",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="stays",
                        to="homes.room",
                    ),
                ),
            ],
            options={
                "ordering": ["-since", "-pk"],
                "indexes": [models.Index(fields=["resident", "since"], name="homes_stay_residen_c0473c_idx")],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("until", None)), fields=("resident",), name="one_place_at_a_time"
                    )
                ],
            },
        ),
        migrations.RunPython(keep_existing_rules, migrations.RunPython.noop),
    ]
