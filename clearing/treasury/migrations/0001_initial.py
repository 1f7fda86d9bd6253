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
        ("core", "0001_initial"),
        ("members", "0001_initial"),
        ("settlement", "0001_initial"),
    ]

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="Booking",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("message", models.CharField(max_length=8)),
                        ("place", models.TextField()),
                        ("account", models.TextField()),
                        ("bank_reference", models.TextField(blank=True)),
                        ("date", models.DateField(null=True)),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("amount", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("references", models.JSONField()),
                        (
                            "attachment",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.attachment"
                            ),
                        ),
                        (
                            "repeats",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="repeated_by",
                                to="treasury.booking",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="BankEntry",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("amount", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("references", models.JSONField()),
                        ("text", models.TextField(blank=True)),
                        ("reversal", models.BooleanField()),
                        ("doubt", models.TextField(blank=True)),
                        (
                            "status",
                            models.CharField(
                                choices=[
                                    ("waiting", "Waiting"),
                                    ("matched", "Matched"),
                                    ("repeat", "Repeat"),
                                    ("set_aside", "Set aside"),
                                ],
                                db_collation="C",
                                default="waiting",
                                max_length=32,
                            ),
                        ),
                        ("remark", models.TextField(blank=True)),
                        (
                            "booking",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="entries",
                                to="treasury.booking",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Match",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "confirmation",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT, to="settlement.confirmation"
                            ),
                        ),
                        (
                            "entry",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="matches",
                                to="treasury.bankentry",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Movement",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        (
                            "purpose",
                            models.CharField(
                                choices=[
                                    ("margin", "Margin"),
                                    ("default_fund", "Default fund"),
                                    ("individual_fund", "Individual fund"),
                                    ("extraordinary", "Extraordinary fund"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("asset", clearing.core.fields.Code(db_collation="C", max_length=64)),
                        ("quantity", models.DecimalField(decimal_places=2, max_digits=26)),
                        (
                            "status",
                            models.CharField(
                                choices=[
                                    ("held", "Awaits the deposit"),
                                    ("instructed", "Under way"),
                                    ("done", "Done"),
                                    ("cancelled", "Cancelled"),
                                    ("refused", "Refused"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("remark", models.TextField(blank=True)),
                        ("called_for", models.TextField(blank=True)),
                        (
                            "account",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="members.account",
                            ),
                        ),
                        (
                            "awaits",
                            models.OneToOneField(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="releases",
                                to="treasury.movement",
                            ),
                        ),
                        (
                            "member",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
                            ),
                        ),
                        (
                            "payment",
                            models.OneToOneField(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="movement",
                                to="settlement.payment",
                            ),
                        ),
                        (
                            "security",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="contracts.security",
                            ),
                        ),
                        (
                            "segment",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.segment"
                            ),
                        ),
                    ],
                    options={
                        "abstract": False,
                    },
                ),
                migrations.AddIndex(
                    model_name="booking",
                    index=models.Index(fields=["amount"], name="booking_by_amount"),
                ),
                migrations.AddIndex(
                    model_name="booking",
                    index=models.Index(fields=["bank_reference"], name="booking_by_bank_reference"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="booking",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="8d872bce6fa9087d0d3e6130bf13ef3a7b8f9737",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_39798",
                            table="treasury_booking",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddIndex(
                    model_name="bankentry",
                    index=models.Index(
                        condition=models.Q(("status", "waiting")), fields=["id"], name="bank_entry_waiting"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="bankentry",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="dda2af04a3adbe0968db90bd79843765f12c9340",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_951f4",
                            table="treasury_bankentry",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="match",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="7f96396d065b200e81c16690eaec11cc451250eb",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_237ba",
                            table="treasury_match",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="movement",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("account__isnull", False), ("purpose", "margin")),
                            models.Q(models.Q(("purpose", "margin"), _negated=True), ("account", None)),
                            _connector="OR",
                        ),
                        name="movement_has_an_account_for_margin",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="movement",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("quantity", 0), _negated=True), name="movement_not_zero"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="movement",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="4a56190ef81046c5ec8ce9a8c1060ff739d351b3",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_af674",
                            table="treasury_movement",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        )
    ]
