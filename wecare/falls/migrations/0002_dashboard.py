import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("falls", "0001_initial"),
        ("homes", "0004_dashboard"),
    ]

    operations = [
        migrations.CreateModel(
            name="MissedFall",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("occurred_at", models.DateTimeField()),
                ("note", models.TextField(blank=True, max_length=2000)),
                ("reported_by", models.CharField(max_length=100)),
                ("reported_at", models.DateTimeField(auto_now_add=True)),
                (
                    "resident",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="missed_falls",
                        to="homes.resident",
                    ),
                ),
            ],
            options={
                "ordering": ["-occurred_at", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="MissedSignal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start_us", models.BigIntegerField()),
                ("rate_hz", models.FloatField()),
                ("acc", models.BinaryField()),
                ("gyro", models.BinaryField(null=True)),
                ("position", models.CharField(max_length=10)),
                (
                    "missed_fall",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="signals",
                        to="falls.missedfall",
                    ),
                ),
                (
                    "sensor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="homes.sensor",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
