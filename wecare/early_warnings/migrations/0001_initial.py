import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("alarms", "0004_dashboard"),
        ("homes", "0004_dashboard"),
    ]

    operations = [
        migrations.CreateModel(
            name="EarlyWarning",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at_us", models.BigIntegerField(help_text="On the wearable's clock, like a fall's peak.")),
                ("occurred_at", models.DateTimeField()),
                (
                    "direction",
                    models.CharField(
                        blank=True,
                        choices=[("forward", "Forward"), ("backward", "Backward"), ("sideways", "Sideways")],
                        max_length=10,
                    ),
                ),
                ("detector", models.CharField(blank=True, max_length=50)),
                ("score", models.FloatField(null=True)),
                (
                    "alarm",
                    models.ForeignKey(
                        help_text="Empty if no fall followed.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="warnings",
                        to="alarms.alarm",
                    ),
                ),
                (
                    "home",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="warnings",
                        to="homes.home",
                    ),
                ),
                (
                    "resident",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="warnings",
                        to="homes.resident",
                    ),
                ),
                (
                    "sensor",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="warnings",
                        to="homes.sensor",
                    ),
                ),
            ],
            options={
                "ordering": ["at_us", "pk"],
                "indexes": [models.Index(fields=["home", "at_us"], name="early_warni_home_id_41dd08_idx")],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("sensor", "at_us", "detector", "direction"), name="warning_stored_once"
                    )
                ],
            },
        ),
    ]
