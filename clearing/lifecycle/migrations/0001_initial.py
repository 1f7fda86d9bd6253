import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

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
                    name="Auction",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("most", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("reason", models.TextField()),
                        (
                            "contract",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.contract"
                            ),
                        ),
                        (
                            "provider",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.account"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Bid",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("quantity", models.PositiveBigIntegerField()),
                        ("premium", models.DecimalField(decimal_places=10, max_digits=24)),
                        (
                            "auction",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="bids", to="lifecycle.auction"
                            ),
                        ),
                        (
                            "provider",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.account"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Instruction",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        (
                            "kind",
                            models.CharField(
                                choices=[
                                    ("exercise", "Exercise"),
                                    ("abandon", "Do not exercise"),
                                    ("deliver", "Deliver a bond"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("quantity", models.PositiveBigIntegerField()),
                        (
                            "account",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.account"
                            ),
                        ),
                        (
                            "bond",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="contracts.security",
                            ),
                        ),
                        (
                            "contract",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.contract"
                            ),
                        ),
                    ],
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="auction",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="01244fda8e51723c9e584b287751416f2e7e5fac",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_6d506",
                            table="lifecycle_auction",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="auction",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="c03bd1ce9f27ce52630f6064a6750b1279513250",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_aa82c",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="lifecycle_auction",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="bid",
                    constraint=models.UniqueConstraint(fields=("auction", "provider"), name="bid_once"),
                ),
                migrations.AddConstraint(
                    model_name="bid",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("premium__gte", 0)), name="premium_not_negative"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="bid",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="2ad8da746c244db5f0412c9400cd783df4c47e00",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_7ec42",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="lifecycle_bid",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="bid",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="296757076156a8431ce1b9d7a8fca70d820969e1",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_74e20",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="lifecycle_bid",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="bid",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="ea9b9d4bd0149587efd0ab35f501d5a64bfb351b",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_298a6",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="lifecycle_bid",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="bid",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="f23afc0873ba2ee043f9d6d4ff67412b2d18f5be",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_30e3a",
                            table="lifecycle_bid",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="instruction",
                    constraint=models.UniqueConstraint(
                        fields=("date", "account", "contract", "bond"), name="instruction_once", nulls_distinct=False
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="instruction",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="8d92e918f418fcc3d0c070c550eaca234f959938",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_3a11a",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="lifecycle_instruction",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="instruction",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="d77bdf7712b580e8bbde1584eb39c325e4505739",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_d93ea",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="lifecycle_instruction",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="instruction",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="2cbebab3aa088c79cd39e32c173f7c47060f2d3f",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_b9035",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="lifecycle_instruction",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="instruction",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="4d8e16aa666f8393e6212c4a020d36235a85e86c",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_34a85",
                            table="lifecycle_instruction",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        )
    ]
