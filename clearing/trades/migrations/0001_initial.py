import django.contrib.postgres.fields
import django.contrib.postgres.indexes
import django.db.models.deletion
import django.db.models.expressions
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
                    name="Leg",
                    fields=[
                        (
                            "pk",
                            models.CompositePrimaryKey(
                                "trade_id",
                                "side",
                                "entry",
                                blank=True,
                                editable=False,
                                primary_key=True,
                                serialize=False,
                            ),
                        ),
                        ("trade_id", clearing.core.fields.Code(db_collation="C", max_length=64)),
                        (
                            "side",
                            models.CharField(
                                choices=[("buy", "Buy"), ("sell", "Sell")], db_collation="C", max_length=32
                            ),
                        ),
                        ("entry", models.BigIntegerField()),
                        (
                            "origin",
                            models.CharField(
                                choices=[
                                    ("market", "Market"),
                                    ("allocation", "Allocation"),
                                    ("give_up", "Give-up"),
                                    ("cancellation", "Cancellation"),
                                    ("delivery", "Delivery"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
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
                    name="ListedLeg",
                    fields=[
                        (
                            "pk",
                            models.CompositePrimaryKey(
                                "trade_id",
                                "side",
                                "entry",
                                blank=True,
                                editable=False,
                                primary_key=True,
                                serialize=False,
                            ),
                        ),
                        ("trade_id", clearing.core.fields.Code(db_collation="C", max_length=64)),
                        (
                            "side",
                            models.CharField(
                                choices=[("buy", "Buy"), ("sell", "Sell")], db_collation="C", max_length=32
                            ),
                        ),
                        ("entry", models.BigIntegerField()),
                        (
                            "origin",
                            models.CharField(
                                choices=[
                                    ("market", "Market"),
                                    ("allocation", "Allocation"),
                                    ("give_up", "Give-up"),
                                    ("cancellation", "Cancellation"),
                                    ("delivery", "Delivery"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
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
                    name="Delivery",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("contracts", models.BigIntegerField()),
                        ("asset", clearing.core.fields.Code(db_collation="C", max_length=64)),
                        ("shares", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("price", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("cash", models.DecimalField(decimal_places=2, max_digits=26)),
                        (
                            "status",
                            models.CharField(
                                choices=[
                                    ("traded", "Equity trade"),
                                    ("postponed", "Postponed"),
                                    ("cash", "Settled in cash"),
                                    ("invoiced", "Invoiced"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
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
                            "equity_account",
                            models.ForeignKey(
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="+",
                                to="members.account",
                            ),
                        ),
                        (
                            "postponed",
                            models.OneToOneField(
                                null=True,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="outcome",
                                to="trades.delivery",
                            ),
                        ),
                        (
                            "share",
                            models.ForeignKey(
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="+",
                                to="contracts.contract",
                            ),
                        ),
                        (
                            "underlying",
                            models.ForeignKey(
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="+",
                                to="contracts.underlying",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Ending",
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
                                    ("expired", "Expired"),
                                    ("exercised", "Exercised"),
                                    ("assigned", "Assigned"),
                                    ("terminated", "Ended early"),
                                    ("taken_over", "Taken over at auction"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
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
                    ],
                ),
                migrations.CreateModel(
                    name="Pair",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField(db_index=True)),
                        ("carried", models.BigIntegerField()),
                        ("position", models.BigIntegerField()),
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
                            "provider",
                            models.ForeignKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="+",
                                to="members.account",
                            ),
                        ),
                        (
                            "requester",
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
                                "date",
                                "account",
                                "contract",
                                blank=True,
                                editable=False,
                                primary_key=True,
                                serialize=False,
                            ),
                        ),
                        ("date", models.DateField()),
                        ("carried", models.BigIntegerField()),
                        ("bought", models.BigIntegerField()),
                        ("sold", models.BigIntegerField()),
                        ("bought_value", models.DecimalField(decimal_places=10, max_digits=36)),
                        ("sold_value", models.DecimalField(decimal_places=10, max_digits=36)),
                        ("ended", models.BigIntegerField(db_default=0)),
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
                ),
                migrations.CreateModel(
                    name="Provider",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("spread", models.DecimalField(decimal_places=10, max_digits=24)),
                        (
                            "account",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="provider",
                                to="members.account",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Trade",
                    fields=[
                        (
                            "id",
                            clearing.core.fields.Code(
                                db_collation="C", max_length=64, primary_key=True, serialize=False
                            ),
                        ),
                        ("date", models.DateField()),
                        ("time", models.TimeField(null=True)),
                        ("quantity", models.BigIntegerField()),
                        ("price", models.DecimalField(decimal_places=10, max_digits=24)),
                        (
                            "kind",
                            models.CharField(
                                choices=[("market", "Market"), ("off_market", "Off-market"), ("special", "Special")],
                                db_collation="C",
                                max_length=32,
                                null=True,
                            ),
                        ),
                        ("settlement_date", models.DateField(null=True)),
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
                    name="Amendment",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("reference", models.CharField(db_index=True, max_length=200)),
                        ("date", models.DateField()),
                        (
                            "kind",
                            models.CharField(
                                choices=[
                                    ("allocation", "Allocation"),
                                    ("give_up", "Give-up"),
                                    ("cancellation", "Cancellation"),
                                    ("transfer", "Transfer"),
                                    ("close_out", "Close-out"),
                                    ("opening", "Opening position"),
                                    ("adjustment", "Corporate action"),
                                    ("default", "Closed out in a default"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("long", models.BigIntegerField(default=0)),
                        ("short", models.BigIntegerField(default=0)),
                        ("bought", models.BigIntegerField(default=0)),
                        ("sold", models.BigIntegerField(default=0)),
                        ("price", models.DecimalField(decimal_places=10, default=0, max_digits=24)),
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
                            "provider",
                            models.ForeignKey(
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="+",
                                to="members.account",
                            ),
                        ),
                        (
                            "trade",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="amendments",
                                to="trades.trade",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="TradeList",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("purchases", models.TextField()),
                        ("sales", models.TextField()),
                        ("legs", models.IntegerField()),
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
                ),
                migrations.CreateModel(
                    name="Turnover",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField(db_index=True)),
                        ("quantity", models.BigIntegerField()),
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
                    ],
                ),
                migrations.CreateModel(
                    name="Dealing",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        (
                            "contracts",
                            django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None),
                        ),
                        (
                            "bought",
                            django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None),
                        ),
                        (
                            "sold",
                            django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None),
                        ),
                        (
                            "bought_value",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.DecimalField(decimal_places=10, max_digits=36), size=None
                            ),
                        ),
                        (
                            "sold_value",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.DecimalField(decimal_places=10, max_digits=36), size=None
                            ),
                        ),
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
                        "indexes": [models.Index(fields=["date", "account"], name="dealing_by_account")],
                    },
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="dealing",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="a1da9a329808868a58414e22eb5f1a00f5b38578",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_addb2",
                            table="trades_dealing",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddIndex(
                    model_name="delivery",
                    index=models.Index(fields=["date", "account"], name="delivery_by_account"),
                ),
                migrations.AddIndex(
                    model_name="delivery",
                    index=models.Index(
                        condition=models.Q(("status", "postponed")), fields=["id"], name="delivery_postponed"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="delivery",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="635cf958bdf465fa569f7422b17c00bb1b195ac2",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_0ca82",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="trades_delivery",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="delivery",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="2e27173d5de23c121aa72509197afa862170d254",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_fa1ce",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="trades_delivery",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="delivery",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="9689c0d874bb76b39a3bf15b3131b9fe190f3677",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_109cd",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="trades_delivery",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="delivery",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="7e0a5d7815daafdf6c765b782a858bdac3de35bb",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_de299",
                            table="trades_delivery",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddIndex(
                    model_name="ending",
                    index=models.Index(fields=["date", "account"], name="ending_by_account"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="ending",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="d6a980f6396f8dfc2ea663bcc0d05f49a35ddc81",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_bc762",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="trades_ending",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="ending",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="ad75e40b58d4e81f3e549d3bdeb92f22b786cac4",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_56835",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="trades_ending",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="ending",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="cad3652d5b6c97aab10a7dad4ca8a28e38bbf416",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_a56b6",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="trades_ending",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="ending",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="e4a00232fc914a3f62cd8d0835b2fda182a2ebbb",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_50191",
                            table="trades_ending",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="pair",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="0dd2971a657dd5c4918b4505e9523c6312d0d208",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_87273",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="trades_pair",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="pair",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="7cf165e280b55881b06d2d18e1152c7cdc705232",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_70d79",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="trades_pair",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="pair",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="08052611daaecb3c0ac764a3ad0e85cf3dc4f86f",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_ed432",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="trades_pair",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="pair",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="4a35c3b112f10320f0a347546e9c62a3da05ca57",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_b45c2",
                            table="trades_pair",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="position",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("long__gte", 0), ("short__gte", 0)), name="position_not_negative"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="position",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            (
                                "long",
                                django.db.models.expressions.CombinedExpression(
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
                                    "-",
                                    models.F("ended"),
                                ),
                            )
                        ),
                        name="position_follows_from_trades",
                    ),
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
                    model_name="provider",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="25496a68cb3c4aef1f05e27a5d302cce22119256",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_532c8",
                            table="trades_provider",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddIndex(
                    model_name="trade",
                    index=django.contrib.postgres.indexes.BrinIndex(
                        autosummarize=True, fields=["date"], name="trade_by_day"
                    ),
                ),
                migrations.AddIndex(
                    model_name="trade",
                    index=models.Index(
                        condition=models.Q(
                            models.Q(("kind", None), _negated=True),
                            models.Q(("settlement_date", None), _negated=True),
                            _connector="OR",
                        ),
                        fields=["date"],
                        name="trade_with_terms",
                    ),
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
                            condition="WHEN (NEW.date <= last_started_day())",
                            func="RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME;",
                            hash="703b9ae30ddd2e731e07ec30f084c4fc48c31c26",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_7fb7b",
                            table="trades_trade",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddIndex(
                    model_name="amendment",
                    index=models.Index(fields=["date", "account"], name="amendment_by_account"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="amendment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="2480c65664efe52892eff93146380a4032195d0d",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_77571",
                            table="trades_amendment",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="amendment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="4e6068e36fc86a65517246827064820c282ae091",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_6fdd2",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="trades_amendment",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="amendment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="references",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF EXISTS (\n            SELECT FROM (SELECT DISTINCT contract_id AS id FROM added) used\n            WHERE used.id IS NOT NULL AND NOT EXISTS (SELECT FROM contracts_contract WHERE id = used.id)\n        ) THEN RAISE integrity_constraint_violation USING MESSAGE = 'contract_id is not in contracts_contract'; END IF;\n        IF EXISTS (\n            SELECT FROM (SELECT DISTINCT account_id AS id FROM added) used\n            WHERE used.id IS NOT NULL AND NOT EXISTS (SELECT FROM members_account WHERE id = used.id)\n        ) THEN RAISE integrity_constraint_violation USING MESSAGE = 'account_id is not in members_account'; END IF; RETURN NULL;",
                            hash="8f6949f364c54081ef1d32121c47281d673a4348",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_references_791f8",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="trades_amendment",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddIndex(
                    model_name="tradelist",
                    index=models.Index(fields=["date", "account"], name="trade_list_by_account"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="tradelist",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="0a9e0db18280973bec02c7285ec1a7406b63385d",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_c3243",
                            table="trades_tradelist",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="tradelist",
                    trigger=pgtrigger.compiler.Trigger(
                        name="references",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF EXISTS (\n            SELECT FROM (SELECT DISTINCT account_id AS id FROM added) used\n            WHERE used.id IS NOT NULL AND NOT EXISTS (SELECT FROM members_account WHERE id = used.id)\n        ) THEN RAISE integrity_constraint_violation USING MESSAGE = 'account_id is not in members_account'; END IF; RETURN NULL;",
                            hash="92d42e376566f734e82220ea845615e7702f80ba",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_references_09609",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="trades_tradelist",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="turnover",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="dcc976354ff29301e97e8807c44e47dc23d5745b",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_01837",
                            table="trades_turnover",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="turnover",
                    trigger=pgtrigger.compiler.Trigger(
                        name="references",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF EXISTS (\n            SELECT FROM (SELECT DISTINCT contract_id AS id FROM added) used\n            WHERE used.id IS NOT NULL AND NOT EXISTS (SELECT FROM contracts_contract WHERE id = used.id)\n        ) THEN RAISE integrity_constraint_violation USING MESSAGE = 'contract_id is not in contracts_contract'; END IF; RETURN NULL;",
                            hash="96a7c42c554f638e19245f6f94966d7f3b66a5a1",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_references_02318",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="trades_turnover",
                            when="AFTER",
                        ),
                    ),
                ),
            ]
        )
    ]
