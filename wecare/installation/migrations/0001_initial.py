import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("homes", "0004_dashboard"),
    ]

    operations = [
        migrations.CreateModel(
            name="Provisioned",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("part", models.CharField(max_length=20)),
                ("row_id", models.BigIntegerField()),
                (
                    "name_digest",
                    models.CharField(help_text="Of the name or slug that it has in the file.", max_length=64),
                ),
                ("value_digests", models.JSONField(default=dict)),
                (
                    "home",
                    models.ForeignKey(
                        help_text="Empty if the row is a home itself.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="homes.home",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("part", "row_id"), name="provisioned_once")],
            },
        ),
    ]
