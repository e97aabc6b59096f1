import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("homes", "0002_whole_home"),
        ("telemetry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Minute",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("low_mg", models.JSONField()),
                ("high_mg", models.JSONField()),
                (
                    "number",
                    models.IntegerField(
                        help_text="Minutes since 1970, which any database can group quickly."
                    ),
                ),
                ("stirred", models.BooleanField(default=False)),
                ("moving_s", models.FloatField(default=0)),
                ("heard_at", models.DateTimeField(help_text="When it last changed, on the server's clock.")),
            ],
        ),
        migrations.RemoveConstraint(
            model_name="reading",
            name="reading_stored_once",
        ),
        migrations.AddField(
            model_name="feed",
            name="gateway",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="homes.gateway"
            ),
        ),
        migrations.AddField(
            model_name="feed",
            name="value",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="feed",
            name="value_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="reading",
            name="source",
            field=models.CharField(
                choices=[("live", "Live"), ("retained", "Retained"), ("imported", "Imported")],
                default="live",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="reading",
            name="tag",
            field=models.CharField(
                blank=True, default="", help_text="The tag that a reader saw.", max_length=50
            ),
        ),
        migrations.AlterField(
            model_name="feed",
            name="heard_at",
            field=models.DateTimeField(help_text="Empty if all that came was retained.", null=True),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.UniqueConstraint(
                fields=("sensor", "at", "value", "tag"), name="reading_stored_once"
            ),
        ),
        migrations.AddField(
            model_name="minute",
            name="sensor",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="minutes",
                to="homes.sensor",
            ),
        ),
        migrations.AddIndex(
            model_name="minute",
            index=models.Index(fields=["sensor", "heard_at"], name="minutes_by_arrival"),
        ),
        migrations.AddConstraint(
            model_name="minute",
            constraint=models.UniqueConstraint(fields=("sensor", "at"), name="minute_stored_once"),
        ),
    ]
