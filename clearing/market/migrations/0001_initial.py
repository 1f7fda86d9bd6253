import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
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
                    name="ExchangeRate",
                    fields=[
                        (
                            "pk",
                            models.CompositePrimaryKey(
                                "currency", "date", blank=True, editable=False, primary_key=True, serialize=False
                            ),
                        ),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("date", models.DateField()),
                        ("rate", models.DecimalField(decimal_places=10, max_digits=24)),
                    ],
                    options={
                        "constraints": [
                            models.CheckConstraint(condition=models.Q(("rate__gt", 0)), name="exchange_rate_above_zero")
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="FinalPrice",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField(db_index=True)),
                        ("price", models.DecimalField(decimal_places=10, max_digits=24)),
                        (
                            "method",
                            models.CharField(
                                choices=[
                                    ("average", "Mean of the index"),
                                    ("close", "The underlying's close"),
                                    ("dividends", "Sum of the dividends"),
                                    ("cheapest_bond", "Cheapest bond to deliver"),
                                    ("intrinsic", "Intrinsic value"),
                                    ("loaded", "Given in the prices"),
                                    ("override", "Set by the house"),
                                    ("fair_value", "Early, at fair value"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("working", models.JSONField()),
                        (
                            "contract",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.contract"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Override",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("price", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("reason", models.TextField()),
                        (
                            "contract",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.contract"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Suspension",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("since", models.DateField()),
                        ("until", models.DateField(null=True)),
                        ("cash_price", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        (
                            "underlying",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.underlying"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="SwapPoints",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("points", models.DecimalField(decimal_places=10, max_digits=24)),
                        (
                            "contract",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.contract"
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "swap points",
                    },
                ),
                migrations.CreateModel(
                    name="Tick",
                    fields=[
                        (
                            "pk",
                            models.CompositePrimaryKey(
                                "date",
                                "underlying",
                                "time",
                                blank=True,
                                editable=False,
                                primary_key=True,
                                serialize=False,
                            ),
                        ),
                        ("date", models.DateField()),
                        ("time", models.TimeField()),
                        ("value", models.DecimalField(decimal_places=10, max_digits=24)),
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
                migrations.CreateModel(
                    name="Deliverable",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("coupon", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("factor", models.DecimalField(decimal_places=10, max_digits=24)),
                        (
                            "bond",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.security"
                            ),
                        ),
                        (
                            "contract",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="basket",
                                to="contracts.contract",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [models.UniqueConstraint(fields=("contract", "bond"), name="deliverable_once")],
                    },
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="deliverable",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="aa97972e72b5ab9735527f7f73601e8e51b464cf",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_77eea",
                            table="market_deliverable",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="finalprice",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="6ec8fb8fec7b3313bcd3320691343018fff9c0da",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_5172a",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="market_finalprice",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="finalprice",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="861202e78794907d77abbf270ee3e7e304f0ef2f",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_6e617",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="market_finalprice",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="finalprice",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="915111bcac379c6fa1bb208975583801f7c37647",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_3a65b",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="market_finalprice",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="finalprice",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="e24de00ac78c72b8641e6b7a129eb80e79cbe3f8",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_a8eb7",
                            table="market_finalprice",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="override",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="c5e15acc5ff1582943c62190ffafa46a90d3a4f0",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_814fd",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="market_override",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="override",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="3641e59875f2e6fb0c3dd10d85525ae8aad2f082",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_c0b99",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="market_override",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="override",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="82abb6e14ab6db1cbdc7f81ee92373b881dc1f3d",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_ead61",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="market_override",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="override",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="44efda1f8b01ba87ac00b9d362932176550d74e5",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_98773",
                            table="market_override",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="suspension",
                    constraint=models.UniqueConstraint(fields=("underlying", "since"), name="suspension_once"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="suspension",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="fc308618f8e7708547ca6620b6d128d8d3d98bfb",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_8fc57",
                            table="market_suspension",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="swappoints",
                    constraint=models.UniqueConstraint(fields=("date", "contract"), name="swap_points_once"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="swappoints",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="8309b33e3db7ca25aefee5d9745c2d5da88271ad",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_2259c",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="market_swappoints",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="swappoints",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="cab668e7366c720021b22af481478a1ff7190fb3",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_7c0dd",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="market_swappoints",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="swappoints",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="55d3417e0ce9610cd2985d7a305326746a4067ab",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_715d2",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="market_swappoints",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="swappoints",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="e9482f421c12a12faa997330d385be4dc429a792",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_c882f",
                            table="market_swappoints",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="tick",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="e80cb3ced6a8af968c3b173247be75ff760b94ef",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_06e37",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="market_tick",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="tick",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="05c1917e8b901f44890c10729921bedee106a62e",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_176c3",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="market_tick",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="tick",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="a8b1d68afc8f2cbf204a977c78786037878bf8fa",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_43e7f",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="market_tick",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="tick",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="50217bcd3d33dbec76fbf737c24c6dd53040f79e",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_76123",
                            table="market_tick",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        )
    ]
