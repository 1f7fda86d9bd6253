import django.contrib.postgres.fields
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
        ("core", "0001_initial"),
        ("members", "0001_initial"),
    ]

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="ClassMargin",
                    fields=[
                        (
                            "pk",
                            models.CompositePrimaryKey(
                                "date",
                                "account",
                                "portfolio",
                                "underlying",
                                blank=True,
                                editable=False,
                                primary_key=True,
                                serialize=False,
                            ),
                        ),
                        ("date", models.DateField()),
                        (
                            "portfolio",
                            models.CharField(
                                choices=[("net", "Net"), ("longs", "Longs"), ("shorts", "Shorts")],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("price_move", models.SmallIntegerField(null=True)),
                        ("volatility_up", models.BooleanField(null=True)),
                        ("widening", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("cost", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("spread_charge", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("offset_credit", models.DecimalField(decimal_places=2, max_digits=26)),
                    ],
                    options={
                        "managed": False,
                    },
                ),
                migrations.CreateModel(
                    name="ScenarioArrays",
                    fields=[
                        ("date", models.DateField(primary_key=True, serialize=False)),
                        ("content", models.BinaryField()),
                        ("digest", models.CharField(max_length=64)),
                    ],
                ),
                migrations.CreateModel(
                    name="StressMove",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("scenario", clearing.core.fields.Code(db_collation="C", max_length=64)),
                        ("price_move", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("vol_move", models.DecimalField(decimal_places=10, max_digits=24)),
                    ],
                ),
                migrations.CreateModel(
                    name="StressRegime",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("until", models.DateField()),
                    ],
                ),
                migrations.CreateModel(
                    name="AccountMargin",
                    fields=[
                        (
                            "pk",
                            models.CompositePrimaryKey(
                                "date",
                                "account",
                                "currency",
                                blank=True,
                                editable=False,
                                primary_key=True,
                                serialize=False,
                            ),
                        ),
                        ("date", models.DateField()),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("initial_margin", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("at_stress", models.DecimalField(db_default=0, decimal_places=2, max_digits=26)),
                        ("collateral", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("already_called", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("call", models.DecimalField(decimal_places=2, max_digits=26)),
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
                    name="AccountStress",
                    fields=[
                        (
                            "pk",
                            models.CompositePrimaryKey(
                                "date",
                                "account",
                                "currency",
                                "scenario",
                                blank=True,
                                editable=False,
                                primary_key=True,
                                serialize=False,
                            ),
                        ),
                        ("date", models.DateField()),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("scenario", clearing.core.fields.Code(db_collation="C", max_length=64)),
                        ("cost", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("large", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("risk", models.DecimalField(decimal_places=2, max_digits=26)),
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
                    name="Backtest",
                    fields=[
                        (
                            "pk",
                            models.CompositePrimaryKey(
                                "date",
                                "account",
                                "currency",
                                blank=True,
                                editable=False,
                                primary_key=True,
                                serialize=False,
                            ),
                        ),
                        ("date", models.DateField()),
                        ("tested", models.DateField()),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("margin", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("loss", models.DecimalField(decimal_places=2, max_digits=26)),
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
                    name="EquityMargin",
                    fields=[
                        (
                            "pk",
                            models.CompositePrimaryKey(
                                "date",
                                "account",
                                "contract",
                                "half",
                                blank=True,
                                editable=False,
                                primary_key=True,
                                serialize=False,
                            ),
                        ),
                        ("date", models.DateField()),
                        (
                            "half",
                            models.CharField(
                                choices=[("net", "Net"), ("purchases", "Purchases"), ("sales", "Sales")],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("shares", models.DecimalField(decimal_places=10, max_digits=36)),
                        ("cash", models.DecimalField(decimal_places=10, max_digits=36)),
                        ("next_shares", models.DecimalField(decimal_places=10, max_digits=36)),
                        ("next_cash", models.DecimalField(decimal_places=10, max_digits=36)),
                        ("second_shares", models.DecimalField(decimal_places=10, max_digits=36)),
                        ("second_cash", models.DecimalField(decimal_places=10, max_digits=36)),
                        ("close", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        ("move", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("widening", models.DecimalField(decimal_places=10, max_digits=24)),
                        (
                            "view",
                            models.CharField(
                                choices=[
                                    ("all", "Everything"),
                                    ("without_next", "Without the next day's"),
                                    ("without_second", "Without the second day's"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("margin", models.DecimalField(decimal_places=10, max_digits=36)),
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
                    name="MarginChange",
                    fields=[
                        (
                            "pk",
                            models.CompositePrimaryKey(
                                "date",
                                "account",
                                "currency",
                                blank=True,
                                editable=False,
                                primary_key=True,
                                serialize=False,
                            ),
                        ),
                        ("date", models.DateField()),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("opening", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("trades", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("expiries", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("transfers", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("market", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("parameters", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("closing", models.DecimalField(decimal_places=2, max_digits=26)),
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
                    name="MarginParameters",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("interval", models.DecimalField(decimal_places=10, max_digits=24)),
                        (
                            "interval_type",
                            models.CharField(
                                choices=[("percent", "Percent"), ("points", "Points")], db_collation="C", max_length=32
                            ),
                        ),
                        ("vol_shift", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("spread_factor", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("spread_minimum", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("daily_volume", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        (
                            "underlying",
                            models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="contracts.underlying"),
                        ),
                    ],
                    options={
                        "verbose_name": "margin parameters",
                    },
                ),
                migrations.CreateModel(
                    name="MemberStress",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("scenario", clearing.core.fields.Code(db_collation="C", max_length=64)),
                        ("party", models.CharField(max_length=80)),
                        ("own", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("clients", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("concentration", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("risk", models.DecimalField(decimal_places=2, max_digits=26)),
                        (
                            "member",
                            models.ForeignKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="+",
                                to="members.member",
                            ),
                        ),
                        (
                            "segment",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.segment"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Offset",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("priority", models.PositiveIntegerField()),
                        ("first_delta", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("second_delta", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("credit", models.DecimalField(decimal_places=10, max_digits=24)),
                        (
                            "first",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.underlying"
                            ),
                        ),
                        (
                            "second",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.underlying"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="PortfolioClasses",
                    fields=[
                        (
                            "pk",
                            models.CompositePrimaryKey(
                                "date",
                                "account",
                                "portfolio",
                                "currency",
                                blank=True,
                                editable=False,
                                primary_key=True,
                                serialize=False,
                            ),
                        ),
                        ("date", models.DateField()),
                        (
                            "portfolio",
                            models.CharField(
                                choices=[("net", "Net"), ("longs", "Longs"), ("shorts", "Shorts")],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        (
                            "underlying_id",
                            django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None),
                        ),
                        (
                            "price_move",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.SmallIntegerField(null=True), size=None
                            ),
                        ),
                        (
                            "volatility_up",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.BooleanField(null=True), size=None
                            ),
                        ),
                        (
                            "widening",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.DecimalField(decimal_places=10, max_digits=24), size=None
                            ),
                        ),
                        (
                            "cost",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.DecimalField(decimal_places=2, max_digits=26), size=None
                            ),
                        ),
                        (
                            "spread_charge",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.DecimalField(decimal_places=2, max_digits=26), size=None
                            ),
                        ),
                        (
                            "offset_credit",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.DecimalField(decimal_places=2, max_digits=26), size=None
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
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="scenarioarrays",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="907b50f83cdec009df6f675b1ed945eeb2e11a1c",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_61984",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="risk_scenarioarrays",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="scenarioarrays",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="8880cb5fe6e13a53f66d56be65ee065f5e3743a8",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_6f240",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="risk_scenarioarrays",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="scenarioarrays",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="644bf9af58325ea68938839de6d4de916e4401ee",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_4dce4",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="risk_scenarioarrays",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="scenarioarrays",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="484d5cbc5e2e69cbbab69dbc2a78900e67c210e9",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_b820e",
                            table="risk_scenarioarrays",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddField(
                    model_name="stressmove",
                    name="underlying",
                    field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="contracts.underlying"),
                ),
                migrations.AddField(
                    model_name="stressregime",
                    name="segment",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.segment"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="accountmargin",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("call__gte", 0), ("initial_margin__gte", 0)),
                        name="margin_and_call_not_negative",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="accountmargin",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="3bfaace4afe18f1dce2bbf33cb076bcbf2059ccd",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_a7192",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="risk_accountmargin",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="accountmargin",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="9067b619bba2c4409dfcde71b0291beccd63ca30",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_6d27f",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="risk_accountmargin",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="accountmargin",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="4f736d773796202489c1723ec27890978d49a229",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_91a17",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="risk_accountmargin",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="accountmargin",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="2ae3633341cd189305f6aa38ae2b167ebbaf7a67",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_cf10f",
                            table="risk_accountmargin",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="accountmargin",
                    trigger=pgtrigger.compiler.Trigger(
                        name="references",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF EXISTS (\n            SELECT FROM (SELECT DISTINCT account_id AS id FROM added) used\n            WHERE used.id IS NOT NULL AND NOT EXISTS (SELECT FROM members_account WHERE id = used.id)\n        ) THEN RAISE integrity_constraint_violation USING MESSAGE = 'account_id is not in members_account'; END IF; RETURN NULL;",
                            hash="811795c17c1bcfda19107b709487525a74ad3d15",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_references_358ee",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="risk_accountmargin",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="accountstress",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="5fcd76cf8b22e1eec87675927d3e103a7ab5887f",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_403f6",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="risk_accountstress",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="accountstress",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="52b7399bf7c48fd2fd50fed75aeb0a7fdc93a877",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_5e5bc",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="risk_accountstress",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="accountstress",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="9200dab8a10b08b7a3e276c5d4e89a62b48db03f",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_7c3a9",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="risk_accountstress",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="accountstress",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="9596bf5e6c4aba8a7f74e30ffb09a55c97dbdee5",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_5ca81",
                            table="risk_accountstress",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="backtest",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="910cb6ff5d16c6875334df00fe7e20092e35928e",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_6c7d8",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="risk_backtest",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="backtest",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="63791a5c863b334aeda886ea1b863f7079a93b25",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_a0c61",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="risk_backtest",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="backtest",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="e6f7af949ad1c7bff8b50c8fe27f28fc58454209",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_0051e",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="risk_backtest",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="backtest",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="e058f70ec4911944288b8a5a172e5d26c96f1750",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_29693",
                            table="risk_backtest",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="equitymargin",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="e38af5b41dc4cd0fbc36b1612952f1fc6b338d21",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_13dca",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="risk_equitymargin",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="equitymargin",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="01aa42038fdd3fb4d51e273d6a32ac5c26907357",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_67ec8",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="risk_equitymargin",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="equitymargin",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="440fceb68a5c1bc8a540b6ca11b29c676f0f8656",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_d4575",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="risk_equitymargin",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="equitymargin",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="3c99e4ba6610d8e474679884c067b55f7edbd7d0",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_01050",
                            table="risk_equitymargin",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="marginchange",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            (
                                "closing",
                                django.db.models.expressions.CombinedExpression(
                                    django.db.models.expressions.CombinedExpression(
                                        django.db.models.expressions.CombinedExpression(
                                            django.db.models.expressions.CombinedExpression(
                                                django.db.models.expressions.CombinedExpression(
                                                    models.F("opening"), "+", models.F("trades")
                                                ),
                                                "+",
                                                models.F("expiries"),
                                            ),
                                            "+",
                                            models.F("transfers"),
                                        ),
                                        "+",
                                        models.F("market"),
                                    ),
                                    "+",
                                    models.F("parameters"),
                                ),
                            )
                        ),
                        name="margin_change_adds_up",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="marginchange",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="33ea7418986965079b37d2f5396ea652e6bedeea",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_97d12",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="risk_marginchange",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="marginchange",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="58b139e4f4b5cb113628a482cc434524bced2567",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_0f383",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="risk_marginchange",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="marginchange",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="62b4dc282e5eb6031a7ac24b58f06dbcf45385d7",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_298d7",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="risk_marginchange",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="marginchange",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="9278392fb98556ab2299575ed6dcc4bbe8b33074",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_260e8",
                            table="risk_marginchange",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="marginparameters",
                    constraint=models.UniqueConstraint(fields=("underlying", "date"), name="margin_parameters_once"),
                ),
                migrations.AddConstraint(
                    model_name="marginparameters",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("interval__gt", 0), ("vol_shift__gte", 0), ("vol_shift__lt", 100)),
                        name="margin_parameters_in_range",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="marginparameters",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="07f1e5597c35e16c3a15423f84f2fd4bee3d08ee",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_874e1",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="risk_marginparameters",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="marginparameters",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="913acdde5d361474f68a48f377fe7535a03b62b5",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_57e93",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="risk_marginparameters",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="marginparameters",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="d69b7f2d41e17cf7e510306fa3b80fc0ffa41949",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_32d52",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="risk_marginparameters",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="marginparameters",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="abd4a3180dfa31951269d5a834db2f41fec845d6",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_1d171",
                            table="risk_marginparameters",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="memberstress",
                    constraint=models.UniqueConstraint(
                        fields=("date", "segment", "scenario", "member"), name="member_stress_once"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="memberstress",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            (
                                "risk",
                                django.db.models.expressions.CombinedExpression(
                                    django.db.models.expressions.CombinedExpression(
                                        models.F("own"), "+", models.F("clients")
                                    ),
                                    "+",
                                    models.F("concentration"),
                                ),
                            )
                        ),
                        name="member_stress_adds_up",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="memberstress",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="df86f103e653617d7b60eb3061b1dc54f0ff6d52",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_3a32f",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="risk_memberstress",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="memberstress",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="4d92ac2d0c193b02971e687d816155038ee33ad9",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_48db8",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="risk_memberstress",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="memberstress",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="7af12ea819c32f271c525525c38b0736ee8896d6",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_a915e",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="risk_memberstress",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="memberstress",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="8d7c43d5d7dd0a7d660e948f5c1c80d64e489f9c",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_feda0",
                            table="risk_memberstress",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="offset",
                    constraint=models.UniqueConstraint(fields=("priority", "date"), name="offset_once"),
                ),
                migrations.AddConstraint(
                    model_name="offset",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("first", models.F("second")), _negated=True),
                        name="offset_joins_two_classes",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="offset",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            ("credit__range", (0, 100)), ("first_delta__gt", 0), ("second_delta__gt", 0)
                        ),
                        name="offset_in_range",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="offset",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="83a8fd71244fda0b1e8e030339acfa4cbfc2d5cb",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_859b0",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="risk_offset",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="offset",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="a9337669e4c3f70da9dd616c00486e78bf514a56",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_b462b",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="risk_offset",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="offset",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="fb03eec67b5a2ad75cbc83ac32a8cadcc4949a00",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_4345f",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="risk_offset",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="offset",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="0ef1420a1e968ee4abfa5ebeb7d35d2a20434568",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_5b543",
                            table="risk_offset",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="portfolioclasses",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="b1bdc5631c9f88e79f8b12921536680da6ad6a22",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_5c10b",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="risk_portfolioclasses",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="portfolioclasses",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="08f0997df4a8a32e312fb978210607c16475ec67",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_5dc7f",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="risk_portfolioclasses",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="portfolioclasses",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="94db1ff1d1280f58dddb735a6d3a7c548e61f456",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_fdc1c",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="risk_portfolioclasses",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="portfolioclasses",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="e5cfd9a065ea238146a79a2574a2bec74768228e",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_e1475",
                            table="risk_portfolioclasses",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="stressmove",
                    constraint=models.UniqueConstraint(
                        fields=("scenario", "underlying", "date"), name="stress_move_once"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="stressmove",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="c6d7e7796536922abd76dcb71667f9170d08be2a",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_0f9ad",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="risk_stressmove",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="stressmove",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="7a4ec7656947aedc27037e0879ff7074b86ff750",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_95bcd",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="risk_stressmove",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="stressmove",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="7e08fb4975a3a3af4adc42c21c7156e17207f09c",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_558ff",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="risk_stressmove",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="stressmove",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="5d3018f764518eec7b571bd6086c14e94c30cd47",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_2b92b",
                            table="risk_stressmove",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="stressregime",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="0342f6cc009b67d282153d32e78306552131bcf3",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_9a01d",
                            table="risk_stressregime",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="stressregime",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="035633568e53eb00f9476f3f6fbd36d808295206",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_07035",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="risk_stressregime",
                            when="AFTER",
                        ),
                    ),
                ),
            ]
        )
    ]
