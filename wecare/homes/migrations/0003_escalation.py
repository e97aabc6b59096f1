import datetime

import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("homes", "0002_whole_home"),
    ]

    operations = [
        migrations.AddField(
            model_name="home",
            name="latitude",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(-90),
                    django.core.validators.MaxValueValidator(90),
                ],
            ),
        ),
        migrations.AddField(
            model_name="home",
            name="longitude",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(-180),
                    django.core.validators.MaxValueValidator(180),
                ],
            ),
        ),
        migrations.AddField(
            model_name="home",
            name="quiet_from",
            field=models.TimeField(
                default=datetime.time(21, 0), help_text="What can wait is not sent from then on."
            ),
        ),
        migrations.AddField(
            model_name="home",
            name="quiet_until",
            field=models.TimeField(
                default=datetime.time(8, 0), help_text="The same as the start for no quiet hours."
            ),
        ),
        migrations.AddField(
            model_name="resident",
            name="check_in_s",
            field=models.PositiveSmallIntegerField(
                default=60,
                help_text="How long messages about a fall wait for the answer on their own page. 0 for not at all.",
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(300),
                ],
            ),
        ),
    ]
