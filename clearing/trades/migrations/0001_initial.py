import django.db.models.deletion
import django.db.models.expressions
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contracts", "0001_initial"),
        ("members", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Leg",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "trade_id", "side", blank=True, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("trade_id", models.CharField(db_collation="C", max_length=64)),
                ("side", models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], db_collation="C", max_length=32)),
                ("date", models.DateField()),
                ("time", models.TimeField(null=True)),
                ("quantity", models.BigIntegerField()),
                ("price", models.DecimalField(decimal_places=10, max_digits=24)),
            ],
            options={
                "managed": False,
            },
        ),
        migrations.CreateModel(
            name="Trade",
            fields=[
                ("id", models.CharField(db_collation="C", max_length=64, primary_key=True, serialize=False)),
                ("date", models.DateField()),
                ("time", models.TimeField(null=True)),
                ("quantity", models.BigIntegerField()),
                ("price", models.DecimalField(decimal_places=10, max_digits=24)),
                (
                    "buyer",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.account",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="contracts.contract",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.account",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Position",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "date", "account", "contract", blank=True, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("date", models.DateField()),
                ("carried", models.BigIntegerField()),
                ("bought", models.BigIntegerField()),
                ("sold", models.BigIntegerField()),
                ("bought_value", models.DecimalField(decimal_places=10, max_digits=36)),
                ("sold_value", models.DecimalField(decimal_places=10, max_digits=36)),
                ("long", models.BigIntegerField()),
                ("short", models.BigIntegerField()),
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
                (
                    "contract",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="contracts.contract",
                    ),
                ),
                (
                    "mark",
                    models.ForeignObject(
                        from_fields=["date", "contract"],
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="contracts.mark",
                        to_fields=["date", "contract"],
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("long__gte", 0), ("short__gte", 0)), name="position_not_negative"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            (
                                "long",
                                django.db.models.expressions.CombinedExpression(
                                    django.db.models.expressions.CombinedExpression(
                                        django.db.models.expressions.CombinedExpression(
                                            models.F("short"), "+", models.F("carried")
                                        ),
                                        "+",
                                        models.F("bought"),
                                    ),
                                    "-",
                                    models.F("sold"),
                                ),
                            )
                        ),
                        name="position_follows_from_trades",
                    ),
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="position",
            trigger=pgtrigger.compiler.Trigger(
                name="closed_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                    hash="428788b5d14214993f4f7c766dc992a4b982d773",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_closed_insert_319f0",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="trades_position",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="position",
            trigger=pgtrigger.compiler.Trigger(
                name="closed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                    hash="c339e08ce909451a27d5101483159ef4ed1818cb",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_closed_update_5e224",
                    referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                    table="trades_position",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="position",
            trigger=pgtrigger.compiler.Trigger(
                name="closed_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                    hash="eb7fb318b27e4a28bae5aec071c886c7448a4669",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_closed_delete_4fc7a",
                    referencing="REFERENCING OLD TABLE AS removed ",
                    table="trades_position",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="position",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="792759f31ac2e217a6bd7c99ddc1f7a3b7d3eb6d",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_f5e3d",
                    table="trades_position",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="position",
            trigger=pgtrigger.compiler.Trigger(
                name="references",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (\n            SELECT FROM (SELECT DISTINCT contract_id AS id FROM added) used\n            WHERE used.id IS NOT NULL AND NOT EXISTS (SELECT FROM contracts_contract WHERE id = used.id)\n        ) THEN RAISE integrity_constraint_violation USING MESSAGE = 'contract_id is not in contracts_contract'; END IF;\n        IF EXISTS (\n            SELECT FROM (SELECT DISTINCT account_id AS id FROM added) used\n            WHERE used.id IS NOT NULL AND NOT EXISTS (SELECT FROM members_account WHERE id = used.id)\n        ) THEN RAISE integrity_constraint_violation USING MESSAGE = 'account_id is not in members_account'; END IF; RETURN NULL;",
                    hash="cca286f1fcce048980fe4694b857f1a9c1986767",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_references_c6816",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="trades_position",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["date", "buyer"], name="trade_by_buyer"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["date", "seller"], name="trade_by_seller"),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.CheckConstraint(
                condition=models.Q(("price__gte", 0), ("quantity__gt", 0)), name="trade_has_size_and_price"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="ade423d2db361be450f402b308401c77c60d8617",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_510f8",
                    table="trades_trade",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="closed_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                    hash="1dc1a1150b21e4010df4cb6d7c56fd4890148fe3",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_closed_insert_7fb7b",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="trades_trade",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="references",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (\n            SELECT FROM (SELECT DISTINCT contract_id AS id FROM added) used\n            WHERE used.id IS NOT NULL AND NOT EXISTS (SELECT FROM contracts_contract WHERE id = used.id)\n        ) THEN RAISE integrity_constraint_violation USING MESSAGE = 'contract_id is not in contracts_contract'; END IF;\n        IF EXISTS (\n            SELECT FROM (SELECT DISTINCT buyer_id AS id FROM added) used\n            WHERE used.id IS NOT NULL AND NOT EXISTS (SELECT FROM members_account WHERE id = used.id)\n        ) THEN RAISE integrity_constraint_violation USING MESSAGE = 'buyer_id is not in members_account'; END IF;\n        IF EXISTS (\n            SELECT FROM (SELECT DISTINCT seller_id AS id FROM added) used\n            WHERE used.id IS NOT NULL AND NOT EXISTS (SELECT FROM members_account WHERE id = used.id)\n        ) THEN RAISE integrity_constraint_violation USING MESSAGE = 'seller_id is not in members_account'; END IF; RETURN NULL;",
                    hash="0052a9a5121898fb254e0984618c92517f978c55",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_references_81cab",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="trades_trade",
                    when="AFTER",
                ),
            ),
        ),
    ]
