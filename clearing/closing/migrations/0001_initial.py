import django.db.models.deletion
import django.db.models.functions.datetime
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
                    name="Run",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        (
                            "status",
                            models.CharField(
                                choices=[("running", "Running"), ("closed", "Closed"), ("stopped", "Stopped")],
                                db_collation="C",
                                default="running",
                                max_length=32,
                            ),
                        ),
                        ("started_by", models.CharField(max_length=300)),
                        ("started_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                        ("ended_at", models.DateTimeField(null=True)),
                        ("refusal_name", models.CharField(blank=True, max_length=64)),
                        ("message", models.TextField(blank=True)),
                        ("problems", models.JSONField(default=list)),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(
                                condition=models.Q(("status", "stopped"), _negated=True),
                                fields=("date",),
                                name="one_close_a_day",
                            )
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Step",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "stage",
                            models.CharField(
                                choices=[
                                    ("valuation", "Value contracts"),
                                    ("positions", "Positions"),
                                    ("flows", "Cash flows"),
                                    ("lifecycle", "Exercises, expiries and rolling"),
                                    ("equity", "Equity instructions and fails"),
                                    ("balance", "Check that the house is flat"),
                                    ("margin", "Margin, calls and backtest"),
                                    ("stress", "Stress test"),
                                    ("fund", "Default fund"),
                                    ("payments", "Ledger and payments"),
                                    ("statements", "Statements"),
                                    ("seal", "Seal the day"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("rank", models.PositiveSmallIntegerField()),
                        ("first_account", models.BigIntegerField(null=True)),
                        ("last_account", models.BigIntegerField(null=True)),
                        ("sent_at", models.DateTimeField(null=True)),
                        ("done_at", models.DateTimeField(null=True)),
                        ("failures", models.PositiveSmallIntegerField(default=0)),
                        ("error", models.TextField(blank=True)),
                        (
                            "member",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="members.member",
                            ),
                        ),
                        (
                            "run",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="steps", to="closing.run"
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(
                                fields=("run", "stage", "member", "first_account"),
                                name="step_once",
                                nulls_distinct=False,
                            )
                        ],
                    },
                ),
            ]
        )
    ]
