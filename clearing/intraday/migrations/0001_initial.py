import django.db.models.deletion
from django.db import migrations, models

from clearing.core.new_tables import NewTables


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
    ]

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="Round",
                    fields=[
                        ("date", models.DateField(primary_key=True, serialize=False)),
                        ("at", models.DateTimeField()),
                        ("last_event", models.BigIntegerField(default=0)),
                        ("moves", models.JSONField(default=dict)),
                        ("entries", models.JSONField(default=dict)),
                        ("alerts", models.JSONField(default=dict)),
                    ],
                ),
                migrations.CreateModel(
                    name="LimitCheck",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("risk", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("equity_part", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("funds", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("called", models.DecimalField(decimal_places=2, max_digits=26)),
                        (
                            "member",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
                            ),
                        ),
                    ],
                    options={
                        "constraints": [models.UniqueConstraint(fields=("date", "member"), name="limit_check_once")],
                    },
                ),
                migrations.CreateModel(
                    name="LiveMargin",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("margin", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("loss", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("cover", models.DecimalField(decimal_places=2, default=0, max_digits=26)),
                        ("underlyings", models.JSONField(default=list)),
                        ("left_out", models.TextField(blank=True)),
                        (
                            "account",
                            models.ForeignKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="+",
                                to="members.account",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("date", "account", "currency"), name="live_margin_once")
                        ],
                    },
                ),
            ]
        )
    ]
