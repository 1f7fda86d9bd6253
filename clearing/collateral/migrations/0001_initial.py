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
    ]

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="Eligibility",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("eligible", models.BooleanField()),
                        ("issuer_group", clearing.core.fields.Code(blank=True, db_collation="C", max_length=64)),
                        ("limit", models.DecimalField(decimal_places=2, max_digits=26, null=True)),
                        (
                            "security",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.security"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Pledge",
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
                        ("reference", models.CharField(db_collation="C", max_length=200, unique=True)),
                        ("quantity", models.DecimalField(decimal_places=2, max_digits=26)),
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
                            "member",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
                            ),
                        ),
                        (
                            "security",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.security"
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
                migrations.CreateModel(
                    name="PledgeValue",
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
                        ("quantity", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("price", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        ("haircut", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("value", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("remark", models.TextField(blank=True)),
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
                            "member",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
                            ),
                        ),
                        (
                            "security",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.security"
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
                migrations.CreateModel(
                    name="Deposit",
                    fields=[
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
                        (
                            "id",
                            clearing.core.fields.Code(
                                db_collation="C", max_length=64, primary_key=True, serialize=False
                            ),
                        ),
                        ("asset", clearing.core.fields.Code(db_collation="C", max_length=64)),
                        ("quantity", models.DecimalField(decimal_places=2, max_digits=26)),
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
                            "member",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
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
                        "constraints": [
                            models.CheckConstraint(
                                condition=models.Q(
                                    models.Q(("account__isnull", False), ("purpose", "margin")),
                                    models.Q(models.Q(("purpose", "margin"), _negated=True), ("account", None)),
                                    _connector="OR",
                                ),
                                name="deposit_has_an_account_for_margin",
                            ),
                            models.CheckConstraint(condition=models.Q(("quantity__gt", 0)), name="deposit_above_zero"),
                        ],
                    },
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="deposit",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="140820900692252c664f24c89756d0e8d929c442",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_a497f",
                            table="collateral_deposit",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="deposit",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="3a12b50c7e582bccaf1728bfa4f870896ca7e043",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_e94ce",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="collateral_deposit",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="eligibility",
                    constraint=models.UniqueConstraint(fields=("security", "date"), name="eligibility_once"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="eligibility",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="82363c86372b62c30611be0e79e1df93dd8e6ada",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_6ba59",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="collateral_eligibility",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="eligibility",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="eb5911343a8c2f7b51aae09006788232db98d2c9",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_25f6d",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="collateral_eligibility",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="eligibility",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="8201991a205eb9352e803388ae6a9713d7d95062",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_6c154",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="collateral_eligibility",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="eligibility",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="1da835c6955f6937a7d7e9ca2d3be00e7e0be710",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_8ee87",
                            table="collateral_eligibility",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="pledge",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("account__isnull", False), ("purpose", "margin")),
                            models.Q(models.Q(("purpose", "margin"), _negated=True), ("account", None)),
                            _connector="OR",
                        ),
                        name="pledge_has_an_account_for_margin",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="pledge",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="be69e47d77b05911da415034a9208bb925418ef1",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_97f65",
                            table="collateral_pledge",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="pledge",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="cfe89c33c462973831609db4a8e6adeeaaa0cb4f",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_a6737",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="collateral_pledge",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddIndex(
                    model_name="pledgevalue",
                    index=models.Index(fields=["date"], name="pledge_value_by_day"),
                ),
                migrations.AddConstraint(
                    model_name="pledgevalue",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("account__isnull", False), ("purpose", "margin")),
                            models.Q(models.Q(("purpose", "margin"), _negated=True), ("account", None)),
                            _connector="OR",
                        ),
                        name="pledgevalue_has_an_account_for_margin",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="pledgevalue",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="57e7bd98216fb5768ff6e796d0cbb5d3dbbc79c6",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_0147a",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="collateral_pledgevalue",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="pledgevalue",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="7cc3fa79e7c85e8cc2d75998c27d8fd4506bf153",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_9aea8",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="collateral_pledgevalue",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="pledgevalue",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="794319c64dbc99097ab864c52b3afb493a2c2f87",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_8a1c0",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="collateral_pledgevalue",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="pledgevalue",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="f0f946bfc58e5579f9facae360155fe7fb8fcd94",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_e585b",
                            table="collateral_pledgevalue",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        )
    ]
