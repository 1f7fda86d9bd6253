import django.db.models.deletion
from django.db import migrations, models

from clearing.core.new_tables import NewTables


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contracts", "0001_initial"),
    ]

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="PastClose",
                    fields=[
                        (
                            "pk",
                            models.CompositePrimaryKey(
                                "underlying", "date", blank=True, editable=False, primary_key=True, serialize=False
                            ),
                        ),
                        ("date", models.DateField()),
                        ("close", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        ("previous", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        (
                            "flag",
                            models.CharField(
                                choices=[
                                    ("filler", "Filler row, left out"),
                                    ("false_jump", "False jump, left out"),
                                    ("large_move", "Large move, kept"),
                                    ("struck", "Left out by the house"),
                                ],
                                db_collation="C",
                                max_length=32,
                                null=True,
                            ),
                        ),
                        (
                            "underlying",
                            models.ForeignKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="+",
                                to="contracts.underlying",
                            ),
                        ),
                    ],
                ),
            ]
        )
    ]
