import django.db.models.deletion
import django.db.models.functions.datetime
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import clearing.core.fields
from clearing.core.new_tables import NewTables


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
        ("members", "0001_initial"),
    ]

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="Filing",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "paper",
                            models.CharField(
                                choices=[
                                    ("contract", "Contract with the house"),
                                    ("annex", "Annex for the segment"),
                                    ("clearing_annex", "Contract and annex with the clearing member"),
                                    ("group_proof", "Resolutions and certificate of the group"),
                                    ("participant_contract", "Contract with the settlement participant"),
                                    ("authorisation", "Authorisation to instruct the settlement account"),
                                    ("agent_agreement", "Agreement with the payment agent"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("clearer", clearing.core.fields.Code(blank=True, db_collation="C", max_length=64)),
                        ("filed_by", models.CharField(max_length=300)),
                        ("filed_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                        (
                            "review",
                            models.CharField(
                                choices=[("pending", "To review"), ("accepted", "Accepted"), ("rejected", "Rejected")],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("reason", models.TextField(blank=True)),
                        (
                            "application",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="filings",
                                to="members.application",
                            ),
                        ),
                        (
                            "attachment",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.attachment"
                            ),
                        ),
                    ],
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="filing",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="b4d13f7c2b05655eea2e0f9d6043a991ee543d9e",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_44e42",
                            table="onboarding_filing",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        )
    ]
