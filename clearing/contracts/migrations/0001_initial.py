import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import clearing.core.fields
from clearing.core.new_tables import NewTables


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
    ]

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="Component",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("shares", models.DecimalField(decimal_places=10, max_digits=24)),
                    ],
                ),
                migrations.CreateModel(
                    name="Dividend",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("ex_date", models.DateField()),
                        ("amount", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("confirmed", models.BooleanField(default=True)),
                    ],
                ),
                migrations.CreateModel(
                    name="Rate",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("rate", models.DecimalField(decimal_places=10, max_digits=24)),
                    ],
                ),
                migrations.CreateModel(
                    name="Ratio",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("numerator", models.DecimalField(decimal_places=0, max_digits=80)),
                        ("denominator", models.DecimalField(decimal_places=0, max_digits=80)),
                    ],
                ),
                migrations.CreateModel(
                    name="RegisteredPrice",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("price", models.DecimalField(decimal_places=10, max_digits=24)),
                    ],
                ),
                migrations.CreateModel(
                    name="Security",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("code", clearing.core.fields.Code(db_collation="C", max_length=64, unique=True)),
                        ("isin", models.CharField(max_length=12, unique=True)),
                        ("name", models.CharField(max_length=200)),
                        (
                            "kind",
                            models.CharField(
                                choices=[("bond", "Government bond"), ("share", "Index share")],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("maturity", models.DateField(null=True)),
                    ],
                ),
                migrations.CreateModel(
                    name="Termination",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("price", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        ("working", models.JSONField(default=list)),
                    ],
                ),
                migrations.CreateModel(
                    name="Terms",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("multiplier", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("strike", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                    ],
                ),
                migrations.CreateModel(
                    name="Underlying",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("code", clearing.core.fields.Code(db_collation="C", max_length=64, unique=True)),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                    ],
                ),
                migrations.CreateModel(
                    name="Contract",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("code", clearing.core.fields.Code(db_collation="C", max_length=64, unique=True)),
                        (
                            "family",
                            models.CharField(
                                choices=[
                                    ("index_future", "Index future"),
                                    ("index_option", "Index option"),
                                    ("stock_future", "Stock future"),
                                    ("stock_option", "Stock option"),
                                    ("dividend_future", "Dividend future"),
                                    ("bond_future", "Bond future"),
                                    ("fx_rolling", "FX rolling"),
                                    ("stock_rolling", "Stock rolling"),
                                    ("crypto_future", "Crypto future"),
                                    ("share", "Share"),
                                    ("right", "Right"),
                                    ("warrant", "Warrant"),
                                    ("certificate", "Certificate"),
                                    ("etf", "ETF"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        (
                            "settlement",
                            models.CharField(
                                choices=[("cash", "Cash"), ("physical", "Physical")], db_collation="C", max_length=32
                            ),
                        ),
                        ("expiry", models.DateField(null=True)),
                        (
                            "right",
                            models.CharField(
                                choices=[("call", "Call"), ("put", "Put")], db_collation="C", max_length=32, null=True
                            ),
                        ),
                        (
                            "style",
                            models.CharField(
                                choices=[("american", "American"), ("european", "European")],
                                db_collation="C",
                                max_length=32,
                                null=True,
                            ),
                        ),
                        ("isin", models.CharField(max_length=12, null=True)),
                        (
                            "fixing",
                            models.CharField(
                                choices=[("average", "Average"), ("close", "Close")],
                                db_collation="C",
                                max_length=32,
                                null=True,
                            ),
                        ),
                        ("trading_unit", models.DecimalField(decimal_places=10, default=1, max_digits=24)),
                        (
                            "future",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="contracts.contract",
                            ),
                        ),
                        ("segment", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="core.segment")),
                    ],
                ),
                migrations.CreateModel(
                    name="Mark",
                    fields=[
                        (
                            "pk",
                            models.CompositePrimaryKey(
                                "date", "contract", blank=True, editable=False, primary_key=True, serialize=False
                            ),
                        ),
                        ("date", models.DateField()),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("multiplier", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("price", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("volatility", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        ("delta", models.DecimalField(decimal_places=10, max_digits=24)),
                        (
                            "source",
                            models.CharField(
                                choices=[
                                    ("loaded", "Loaded"),
                                    ("price_computed", "Price computed"),
                                    ("volatility_implied", "Volatility implied"),
                                    ("underlying", "The underlying's close"),
                                    ("carried", "Carried through a suspension"),
                                    ("final", "Final price"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("previous_price", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        ("rate", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("volume", models.BigIntegerField(db_default=0)),
                        ("open_interest", models.BigIntegerField(db_default=0)),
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
                    name="Price",
                    fields=[
                        (
                            "pk",
                            models.CompositePrimaryKey(
                                "date", "code", blank=True, editable=False, primary_key=True, serialize=False
                            ),
                        ),
                        ("date", models.DateField()),
                        ("code", clearing.core.fields.Code(db_collation="C", max_length=64)),
                        ("price", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        ("volatility", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                    ],
                    options={
                        "constraints": [
                            models.CheckConstraint(
                                condition=models.Q(
                                    ("price__isnull", False), ("volatility__isnull", False), _connector="OR"
                                ),
                                name="price_or_volatility",
                            ),
                            models.CheckConstraint(condition=models.Q(("price__gte", 0)), name="price_not_negative"),
                            models.CheckConstraint(
                                condition=models.Q(("volatility__gt", 0)), name="volatility_above_zero"
                            ),
                        ],
                    },
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="price",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="546032cc314d732b536e1363ef9bf339947f1603",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_048c4",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="contracts_price",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="price",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="102fcca25060b8ccf1facbe3f49064f4cd044978",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_df859",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="contracts_price",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="price",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="cbde1590222f228101068ef62ea767218c24b985",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_30505",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="contracts_price",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="price",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="e58e028feb3404d6dcc2eb29c4d3abd1d0916f13",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_7ca93",
                            table="contracts_price",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="rate",
                    constraint=models.UniqueConstraint(fields=("currency", "date"), name="rate_once"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="rate",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="542d0ae5dd5a05c892f9fb5d7222f65ae66ba8ac",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_e256c",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="contracts_rate",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="rate",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="d783bb25973723c4ceba2ffb5387960f7e047842",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_eef44",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="contracts_rate",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="rate",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="5acdd56b196804748d572c47c7115fd7cdb744f0",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_00787",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="contracts_rate",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="rate",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="f3ca483191a1e8f9eca2d0d6d27c44d849eae6b9",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_d163f",
                            table="contracts_rate",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddField(
                    model_name="registeredprice",
                    name="contract",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.contract"
                    ),
                ),
                migrations.AddField(
                    model_name="termination",
                    name="contract",
                    field=models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="termination", to="contracts.contract"
                    ),
                ),
                migrations.AddField(
                    model_name="terms",
                    name="contract",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="terms", to="contracts.contract"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="underlying",
                    constraint=models.UniqueConstraint(
                        models.Func("code", template='UPPER(%(expressions)s COLLATE "default")'),
                        name="underlying_code_any_case",
                    ),
                ),
                migrations.AddField(
                    model_name="terms",
                    name="underlying",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.underlying"
                    ),
                ),
                migrations.AddField(
                    model_name="security",
                    name="underlying",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.underlying",
                    ),
                ),
                migrations.AddField(
                    model_name="ratio",
                    name="successor",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.underlying",
                    ),
                ),
                migrations.AddField(
                    model_name="ratio",
                    name="underlying",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.underlying"
                    ),
                ),
                migrations.AddField(
                    model_name="dividend",
                    name="underlying",
                    field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="contracts.underlying"),
                ),
                migrations.AddField(
                    model_name="contract",
                    name="underlying",
                    field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="contracts.underlying"),
                ),
                migrations.AddField(
                    model_name="component",
                    name="basket",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="components",
                        to="contracts.underlying",
                    ),
                ),
                migrations.AddField(
                    model_name="component",
                    name="underlying",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.underlying"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="underlying",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="a75f94b3f150fec4a2abca5ebae3c052798df1a7",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_52ce2",
                            table="contracts_underlying",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="mark",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="d6ab510efdaade3f98af1d7197cf2f983d904d6c",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_59e4f",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="contracts_mark",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="mark",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="28f4a3fef08df4af8424c6bb150d34583cd5aebd",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_87bde",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="contracts_mark",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="mark",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="dd8895b40bddd9c47b82ca247fbbe1811d2d6f16",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_b0beb",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="contracts_mark",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="mark",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="b46c76775a4a5e07c84051efa224b5f7468a57fd",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_d971d",
                            table="contracts_mark",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="mark",
                    trigger=pgtrigger.compiler.Trigger(
                        name="references",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF EXISTS (\n            SELECT FROM (SELECT DISTINCT contract_id AS id FROM added) used\n            WHERE used.id IS NOT NULL AND NOT EXISTS (SELECT FROM contracts_contract WHERE id = used.id)\n        ) THEN RAISE integrity_constraint_violation USING MESSAGE = 'contract_id is not in contracts_contract'; END IF; RETURN NULL;",
                            hash="cfdcad87c7d2ae6fdd24735c1c4686ad545c9b23",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_references_e4d45",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="contracts_mark",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="registeredprice",
                    constraint=models.UniqueConstraint(fields=("date", "contract"), name="registered_price_once"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="registeredprice",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="a165156ba5cbdaa002454355b758f07bcf0120a7",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_1e325",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="contracts_registeredprice",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="registeredprice",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="846744befd5c1cb6000c62d1b49817b640ddad12",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_92df2",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="contracts_registeredprice",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="registeredprice",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="13192678852e5c51be0eb7de11e23963497df8e2",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_9a9a4",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="contracts_registeredprice",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="registeredprice",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="aa2069cdf6ef444aaaf9d8a4dd93d89beea1f13b",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_1cb8a",
                            table="contracts_registeredprice",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="termination",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="d2caf6a971a3494c5433a5ad6ddc7976561ac6dc",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_1c9f0",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="contracts_termination",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="termination",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="deea74cb580b2fdcea2d19ee787bf97502f2ae7f",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_89f8b",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="contracts_termination",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="termination",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="cc2150428417ffe67cf6425e0f84d128392974b3",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_9f9e7",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="contracts_termination",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="termination",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="4abd2826797b27bc561ed2203152612442a621a5",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_fac35",
                            table="contracts_termination",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="terms",
                    constraint=models.UniqueConstraint(fields=("contract", "date"), name="terms_once"),
                ),
                migrations.AddConstraint(
                    model_name="terms",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            ("multiplier__gt", 0), models.Q(("strike", None), ("strike__gt", 0), _connector="OR")
                        ),
                        name="terms_above_zero",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="terms",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="0b52177edf1824243aecfef089864b6d923f4ea8",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_68263",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="contracts_terms",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="terms",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="2e9cd09d23d33445c1d6a2f311491c944ea40ffe",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_d0fbd",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="contracts_terms",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="terms",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="b593f688f094fcb0a32b51af2fd2a0cb2662d426",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_9a593",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="contracts_terms",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="terms",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="c85cecf43376b98e431e7c97446cabe9d9eda2ac",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_d4ed8",
                            table="contracts_terms",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="security",
                    constraint=models.UniqueConstraint(
                        models.Func("code", template='UPPER(%(expressions)s COLLATE "default")'),
                        name="security_code_any_case",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="security",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("kind", "bond"), ("maturity__isnull", False), ("underlying", None)),
                            models.Q(("kind", "share"), ("maturity", None), ("underlying__isnull", False)),
                            _connector="OR",
                        ),
                        name="bonds_mature_and_shares_have_an_underlying",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="security",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="896801344a7f4c26092e57188bc1c510badfde53",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_303e8",
                            table="contracts_security",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="ratio",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="82b72d50ea4d882c1c2ffabae43ddb7fd3102df3",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_b7962",
                            table="contracts_ratio",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="ratio",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="c9e318e76728fa95510bd67b822ec75824682c98",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_42690",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="contracts_ratio",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="dividend",
                    constraint=models.UniqueConstraint(fields=("underlying", "ex_date"), name="dividend_once"),
                ),
                migrations.AddConstraint(
                    model_name="contract",
                    constraint=models.UniqueConstraint(
                        models.Func("code", template='UPPER(%(expressions)s COLLATE "default")'),
                        name="contract_code_any_case",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="contract",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            (
                                "family__in",
                                [
                                    "index_future",
                                    "index_option",
                                    "stock_future",
                                    "stock_option",
                                    "dividend_future",
                                    "bond_future",
                                    "fx_rolling",
                                    "stock_rolling",
                                    "crypto_future",
                                    "share",
                                    "right",
                                    "warrant",
                                    "certificate",
                                    "etf",
                                ],
                            )
                        ),
                        name="contract_family_known",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="contract",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(
                                ("family__in", ["index_option", "stock_option"]),
                                ("expiry__isnull", False),
                                ("right__isnull", False),
                                ("style__isnull", False),
                            ),
                            models.Q(
                                models.Q(("family__in", ["index_option", "stock_option"]), _negated=True),
                                ("right", None),
                                ("style", None),
                            ),
                            _connector="OR",
                        ),
                        name="only_options_have_right_and_style",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="contract",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="799b588ddf3a540cf2f12720ac9fa47b954e61c2",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_7fece",
                            table="contracts_contract",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="component",
                    constraint=models.UniqueConstraint(fields=("basket", "underlying", "date"), name="component_once"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="component",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="357911ae7a33d276400537bb72042300c9088ea0",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_1b1f4",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="contracts_component",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="component",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="9485fba02a9ed914260f24570fa9fe2b4f7e6893",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_54a90",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="contracts_component",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="component",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="99b28cab062ac8850c28c6b5fd17e166cc85e309",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_04498",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="contracts_component",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="component",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="46bea2b88964fa64aeb58f1aabf15053c2f9fe48",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_33565",
                            table="contracts_component",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        )
    ]
