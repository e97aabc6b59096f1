import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("falls", "0002_dashboard"),
        ("homes", "0004_dashboard"),
    ]

    operations = [
        migrations.CreateModel(
            name="Lead",
            fields=[
                (
                    "sensor",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="lead",
                        serialize=False,
                        to="homes.sensor",
                    ),
                ),
                ("until_us", models.BigIntegerField(help_text="Nothing later is stored.")),
                (
                    "present_us",
                    models.BigIntegerField(
                        help_text="Where the stream stands now. A backlog does not move it."
                    ),
                ),
                ("heard_at", models.DateTimeField(help_text="When it last moved.")),
                (
                    "rewinds",
                    models.PositiveIntegerField(default=0, help_text="How often its clock has jumped back."),
                ),
                (
                    "gateway",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="homes.gateway",
                    ),
                ),
                (
                    "heart_rate",
                    models.OneToOneField(
                        help_text="It gets the readings.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="measured_by",
                        to="homes.sensor",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Strip",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start_us", models.BigIntegerField()),
                ("rate_hz", models.FloatField()),
                ("uv", models.BinaryField()),
                (
                    "bpm_before",
                    models.PositiveSmallIntegerField(help_text="Empty where the signal was poor.", null=True),
                ),
                (
                    "bpm_after",
                    models.PositiveSmallIntegerField(help_text="Empty where the signal was poor.", null=True),
                ),
                (
                    "fall",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="strip", to="falls.fall"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="EcgChunk",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start_us", models.BigIntegerField()),
                ("rate_hz", models.FloatField()),
                ("uv", models.BinaryField()),
                ("end_us", models.BigIntegerField()),
                ("rewinds", models.PositiveIntegerField(help_text="The lead's count when this arrived.")),
                ("arrived_at", models.DateTimeField()),
                (
                    "sensor",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="ecg_chunks",
                        to="homes.sensor",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["sensor", "start_us"], name="heart_ecgch_sensor__6024c2_idx")
                ],
            },
        ),
        migrations.CreateModel(
            name="Segment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("due_at", models.DateTimeField(blank=True, db_index=True, editable=False, null=True)),
                ("lease", models.UUIDField(blank=True, editable=False, null=True)),
                ("start_us", models.BigIntegerField()),
                ("rewinds", models.PositiveIntegerField()),
                (
                    "is_backlog",
                    models.BooleanField(
                        default=False, help_text="Its stream was well past it when it arrived."
                    ),
                ),
                (
                    "at",
                    models.DateTimeField(
                        help_text="When it ended. Empty until it has been measured.", null=True
                    ),
                ),
                (
                    "quality",
                    models.CharField(
                        choices=[("good", "good"), ("noisy", "noisy"), ("flat", "flat"), ("gaps", "gaps")],
                        max_length=5,
                    ),
                ),
                (
                    "bpm",
                    models.PositiveSmallIntegerField(help_text="Only where the quality is good.", null=True),
                ),
                (
                    "sensor",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="segments",
                        to="homes.sensor",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["sensor", "at"], name="heart_segme_sensor__1cdfd1_idx")],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("sensor", "start_us", "rewinds"), name="segment_stored_once"
                    )
                ],
            },
        ),
    ]
