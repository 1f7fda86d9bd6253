import uuid

import django.db.models.deletion
import django.db.models.expressions
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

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
                    name="Cancellation",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Confirmation",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("amount", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("bank_reference", models.CharField(max_length=100)),
                    ],
                ),
                migrations.CreateModel(
                    name="FlowLine",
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
                                    ("variation_margin", "Variation margin"),
                                    ("premium", "Premium"),
                                    ("exercise", "Exercise"),
                                    ("deferral", "Deferral"),
                                    ("dividend", "Dividend"),
                                    ("close_out", "Close-out"),
                                    ("fee", "Fee"),
                                    ("fail_cost", "Fail cost"),
                                    ("penalty", "Penalty"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("what", models.TextField()),
                        ("rule", models.TextField()),
                        ("figures", models.TextField()),
                        ("amount", models.DecimalField(decimal_places=16, max_digits=40)),
                    ],
                ),
                migrations.CreateModel(
                    name="FundCall",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        (
                            "reason",
                            models.CharField(
                                choices=[
                                    ("contribution", "Contribution"),
                                    ("replenishment", "Replenishment"),
                                    ("surplus", "Surplus"),
                                    ("refund", "Refund on leaving"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("required", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("held", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("amount", models.DecimalField(decimal_places=2, max_digits=26)),
                    ],
                ),
                migrations.CreateModel(
                    name="Handover",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Payment",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("reference", models.CharField(db_collation="C", max_length=35, unique=True)),
                        ("uetr", models.UUIDField(default=uuid.uuid4, unique=True)),
                        (
                            "kind",
                            models.CharField(
                                choices=[
                                    ("daily", "Daily settlement"),
                                    ("deposit", "Deposit"),
                                    ("withdrawal", "Withdrawal"),
                                    ("porting", "Ported account"),
                                    ("assessment", "Assessment"),
                                    ("continuity", "Continuity contribution"),
                                    ("liquidity", "Liquidity amount"),
                                    ("voluntary", "Voluntary contribution"),
                                    ("recovery", "Recovery"),
                                    ("surplus", "Client's surplus"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("date", models.DateField()),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("amount", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("due_at", models.DateTimeField()),
                        ("about", models.TextField(blank=True)),
                        ("payee", models.CharField(blank=True, max_length=200)),
                    ],
                ),
                migrations.CreateModel(
                    name="StandingOrder",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("active", models.BooleanField()),
                        ("keep", models.DecimalField(decimal_places=2, max_digits=26)),
                    ],
                ),
                migrations.CreateModel(
                    name="AccountSettlement",
                    fields=[
                        ("date", models.DateField()),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("variation_margin", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("premium", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("exercise", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("deferral", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("dividend", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("close_out", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("fee", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("fail_cost", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("penalty", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("margin_call", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("margin_return", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("net", models.DecimalField(decimal_places=2, max_digits=26)),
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
                            "clearing_member",
                            models.ForeignKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="+",
                                to="members.member",
                            ),
                        ),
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
                    ],
                ),
                migrations.CreateModel(
                    name="CashFlow",
                    fields=[
                        (
                            "pk",
                            models.CompositePrimaryKey(
                                "date",
                                "account",
                                "contract",
                                "kind",
                                blank=True,
                                editable=False,
                                primary_key=True,
                                serialize=False,
                            ),
                        ),
                        ("date", models.DateField()),
                        (
                            "kind",
                            models.CharField(
                                choices=[
                                    ("variation_margin", "Variation margin"),
                                    ("premium", "Premium"),
                                    ("exercise", "Exercise"),
                                    ("deferral", "Deferral"),
                                    ("dividend", "Dividend"),
                                    ("close_out", "Close-out"),
                                    ("fee", "Fee"),
                                    ("fail_cost", "Fail cost"),
                                    ("penalty", "Penalty"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("amount", models.DecimalField(decimal_places=2, max_digits=26)),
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
                    name="Fee",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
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
                        ("per_contract", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("percent", models.DecimalField(decimal_places=10, max_digits=24)),
                    ],
                    options={
                        "constraints": [models.UniqueConstraint(fields=("family", "date"), name="fee_once")],
                    },
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="fee",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="687e6769a6e9ca8cbd5f18def729718eba6288c4",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_0465c",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="settlement_fee",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="fee",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="b0efb14db3a0c5f150d3014df9db8afe47adc2ad",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_cc5b3",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="settlement_fee",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="fee",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="7a29c7b9de2e29af2abf063d6e6984ff63f393d4",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_b2877",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="settlement_fee",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="fee",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="3fd3a62c31cc3905ba2a1d3d70a52fb747076551",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_859bb",
                            table="settlement_fee",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddField(
                    model_name="flowline",
                    name="account",
                    field=models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.account",
                    ),
                ),
                migrations.AddField(
                    model_name="flowline",
                    name="contract",
                    field=models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="contracts.contract",
                    ),
                ),
                migrations.AddField(
                    model_name="fundcall",
                    name="member",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
                    ),
                ),
                migrations.AddField(
                    model_name="fundcall",
                    name="segment",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.segment"
                    ),
                ),
                migrations.AddField(
                    model_name="handover",
                    name="account",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.account"
                    ),
                ),
                migrations.AddField(
                    model_name="payment",
                    name="member",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
                    ),
                ),
                migrations.AddField(
                    model_name="handover",
                    name="offset",
                    field=models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="offsets",
                        to="settlement.payment",
                    ),
                ),
                migrations.AddField(
                    model_name="handover",
                    name="payment",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="handovers", to="settlement.payment"
                    ),
                ),
                migrations.AddField(
                    model_name="confirmation",
                    name="payment",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="confirmations",
                        to="settlement.payment",
                    ),
                ),
                migrations.AddField(
                    model_name="cancellation",
                    name="payment",
                    field=models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, to="settlement.payment"),
                ),
                migrations.AddField(
                    model_name="standingorder",
                    name="account",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.account"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="accountsettlement",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            (
                                "net",
                                django.db.models.expressions.CombinedExpression(
                                    django.db.models.expressions.CombinedExpression(
                                        django.db.models.expressions.CombinedExpression(
                                            django.db.models.expressions.CombinedExpression(
                                                django.db.models.expressions.CombinedExpression(
                                                    django.db.models.expressions.CombinedExpression(
                                                        django.db.models.expressions.CombinedExpression(
                                                            django.db.models.expressions.CombinedExpression(
                                                                django.db.models.expressions.CombinedExpression(
                                                                    django.db.models.expressions.CombinedExpression(
                                                                        models.F("variation_margin"),
                                                                        "+",
                                                                        models.F("premium"),
                                                                    ),
                                                                    "+",
                                                                    models.F("exercise"),
                                                                ),
                                                                "+",
                                                                models.F("deferral"),
                                                            ),
                                                            "+",
                                                            models.F("dividend"),
                                                        ),
                                                        "+",
                                                        models.F("close_out"),
                                                    ),
                                                    "+",
                                                    models.F("fee"),
                                                ),
                                                "+",
                                                models.F("fail_cost"),
                                            ),
                                            "+",
                                            models.F("penalty"),
                                        ),
                                        "+",
                                        models.F("margin_call"),
                                    ),
                                    "+",
                                    models.F("margin_return"),
                                ),
                            )
                        ),
                        name="account_settlement_adds_up",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="accountsettlement",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="3ea728483a13442e3b35d9fbb9a4efb65512fd55",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_75f87",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="settlement_accountsettlement",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="accountsettlement",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="8495e0f51655f1a9ec8b4dfd1c22072d496faf86",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_c4add",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="settlement_accountsettlement",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="accountsettlement",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="abe3229cbca1b4ef893be4577637766aeaf9cb66",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_74040",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="settlement_accountsettlement",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="accountsettlement",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="6c57de914cf174358cd2cd3dbd33d2dcc7576724",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_1844d",
                            table="settlement_accountsettlement",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="cashflow",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="736251f1c89058c4e5a84a98d1b55825872d00f2",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_eb350",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="settlement_cashflow",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="cashflow",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="18a9387a262127f4dec35dd324dda748d7c4598a",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_9c343",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="settlement_cashflow",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="cashflow",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="f27cac4758cf2fdca0380ab71f5bb9de655f1f93",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_600e8",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="settlement_cashflow",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="cashflow",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="a2450d142f7a73db0f2f4bda2ee7ed119c383997",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_34fac",
                            table="settlement_cashflow",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddIndex(
                    model_name="flowline",
                    index=models.Index(fields=["date", "account"], name="flow_line_by_account"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="flowline",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="8509203795adaf4e055e8b95e24f6a908f986ee7",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_7fa04",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="settlement_flowline",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="flowline",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="7e7a9b2d8eeff96949495ffac4906be17681224e",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_98f08",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="settlement_flowline",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="flowline",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="b4468b0a7ae3a164cbe5f7fabb55f379759bbe6f",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_b64c9",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="settlement_flowline",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="flowline",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="0e53fe40d556165c8513f3da260dc63196261e8f",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_9e1c2",
                            table="settlement_flowline",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="fundcall",
                    constraint=models.UniqueConstraint(fields=("date", "member", "segment"), name="fund_call_once"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="fundcall",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="a56d17ee81917a40b14021036665143e62b43d28",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_a4ec5",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="settlement_fundcall",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="fundcall",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="e34f904f4a032602236621fa0867814de67eb0b1",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_05486",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="settlement_fundcall",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="fundcall",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="e7b2393d5873f6db9fe898e609aa50982da9ecfc",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_2674e",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="settlement_fundcall",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="fundcall",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="49672956e0e42efaef71d40b892543ff1a6cf517",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_dc15a",
                            table="settlement_fundcall",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="payment",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("kind", "daily")),
                        fields=("date", "member", "currency"),
                        name="one_payment_a_day",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="payment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="3d98ffa7a8614fea1578c0a5f6f8c9eed411c8eb",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_d366e",
                            table="settlement_payment",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="payment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="c0f91705526957989fd450ff607b10d23f87c562",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_13c37",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="settlement_payment",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="handover",
                    constraint=models.UniqueConstraint(fields=("payment", "account"), name="handover_once"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="handover",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="16e9e49bef334491fc05960e79ea0601028f88a4",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_91495",
                            table="settlement_handover",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="confirmation",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="6314d80c6df3b5bd72510aad388dad5d95078d35",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_c17d5",
                            table="settlement_confirmation",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="confirmation",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="b4bc92ba587531c84ff5cb017d0991f5907c6b86",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_94274",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="settlement_confirmation",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="cancellation",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="f8fd6de2f1b406c1c3cb2b13de029b754a542d7d",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_b3c8f",
                            table="settlement_cancellation",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="standingorder",
                    constraint=models.UniqueConstraint(
                        fields=("account", "currency", "date"), name="standing_order_once"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="standingorder",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="cfa2d09b49e586732dd7e8ce00ec1d21ee9c66a8",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_41cb7",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="settlement_standingorder",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="standingorder",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="e8c7de5138446664927530df2486230f8f140386",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_50141",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="settlement_standingorder",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="standingorder",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="072623a084938d7f4babf929db2ade7f2a55c356",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_a4fc3",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="settlement_standingorder",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="standingorder",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="483027d4df135321e11d1d87f93b886f48edb85f",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_ebd29",
                            table="settlement_standingorder",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        )
    ]
