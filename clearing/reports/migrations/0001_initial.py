import django.db.models.deletion
import django.db.models.expressions
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from clearing.core.new_tables import NewTables


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
    ]

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="StatementTotal",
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
                                "member",
                                "date",
                                "clearing_member",
                                "currency",
                                blank=True,
                                editable=False,
                                primary_key=True,
                                serialize=False,
                            ),
                        ),
                        ("default_fund", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("initial_margin", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("collateral", models.DecimalField(decimal_places=2, max_digits=26)),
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
                    name="Statement",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("member_name", models.CharField(max_length=200)),
                        ("due_at", models.DateTimeField()),
                        ("digest", models.CharField(max_length=64)),
                        (
                            "member",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
                            ),
                        ),
                    ],
                    options={
                        "constraints": [models.UniqueConstraint(fields=("member", "date"), name="one_statement_a_day")],
                    },
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="statement",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="d70952f820fae7eba8ca6efe1f8af5f2794b31d5",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_46e93",
                            table="reports_statement",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="statement",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="9fbe1be7d4028ffe6cc7d6b7f48388cac2fa2416",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_8ff80",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="reports_statement",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="statementtotal",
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
                                    "+",
                                    models.F("default_fund"),
                                ),
                            )
                        ),
                        name="statement_total_adds_up",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="statementtotal",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="37ad4eb6e2d3e504f403d5e4ae9149f13c63ddc2",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_44655",
                            table="reports_statementtotal",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="statementtotal",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="6e3cfbc7c826dd3aba21d7f63da337f53cbeaa27",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_f04d0",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="reports_statementtotal",
                            when="AFTER",
                        ),
                    ),
                ),
            ]
        )
    ]
