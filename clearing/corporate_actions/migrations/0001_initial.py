import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import clearing.core.fields
from clearing.core.new_tables import NewTables


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contracts", "0001_initial"),
        ("members", "0001_initial"),
    ]

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="Action",
                    fields=[
                        (
                            "id",
                            clearing.core.fields.Code(
                                db_collation="C", max_length=64, primary_key=True, serialize=False
                            ),
                        ),
                        ("number", models.PositiveIntegerField(unique=True)),
                        (
                            "kind",
                            models.CharField(
                                choices=[
                                    ("bonus", "Bonus issue"),
                                    ("split", "Split"),
                                    ("consolidation", "Consolidation"),
                                    ("rights", "Rights issue"),
                                    ("special_dividend", "Special dividend"),
                                    ("capital_return", "Capital return"),
                                    ("issuer_bid", "Issuer's bid for its own shares"),
                                    ("merger", "Merger"),
                                    ("share_bid", "Bid in shares"),
                                    ("mixed_bid", "Bid in cash and shares"),
                                    ("cash_bid", "Bid in cash"),
                                    ("spin_off", "Spin-off"),
                                    ("delisting", "Delisting"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("date", models.DateField()),
                        ("before", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        ("after", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        ("amount", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        ("close", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        ("announced", models.DateField(null=True)),
                        (
                            "status",
                            models.CharField(
                                choices=[
                                    ("announced", "Announced"),
                                    ("applied", "Applied"),
                                    ("withdrawn", "Withdrawn"),
                                ],
                                db_collation="C",
                                default="announced",
                                max_length=32,
                            ),
                        ),
                        ("working", models.JSONField(default=list)),
                        (
                            "contract",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="contracts.contract",
                            ),
                        ),
                        (
                            "new_underlying",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="contracts.underlying",
                            ),
                        ),
                        (
                            "underlying",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.underlying"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Adjustment",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("size_before", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("size_after", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("strike_before", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        ("strike_after", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        ("price_before", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        ("price_after", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        ("ends", models.BooleanField(default=False)),
                        (
                            "action",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="adjustments",
                                to="corporate_actions.action",
                            ),
                        ),
                        (
                            "contract",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.contract"
                            ),
                        ),
                        (
                            "underlying",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.underlying"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Effect",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("long_before", models.BigIntegerField()),
                        ("short_before", models.BigIntegerField()),
                        ("long_after", models.BigIntegerField()),
                        ("short_after", models.BigIntegerField()),
                        (
                            "account",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.account"
                            ),
                        ),
                        (
                            "adjustment",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="effects",
                                to="corporate_actions.adjustment",
                            ),
                        ),
                    ],
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="action",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="53ef0ae28d8923f32f3f90ae2b3ad2be6f9fae98",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_3ff74",
                            table="corporate_actions_action",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="adjustment",
                    constraint=models.UniqueConstraint(fields=("action", "contract"), name="adjustment_once"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="adjustment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="dea1523a9972bc327a528012b49744467c3bff70",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_d8671",
                            table="corporate_actions_adjustment",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="effect",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="0ae9ab418458565e568046aa5ca67f578895ebf7",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_d8189",
                            table="corporate_actions_effect",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        )
    ]
