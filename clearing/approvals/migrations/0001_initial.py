import django.db.models.deletion
import django.db.models.functions.datetime
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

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
                    name="Proposal",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("operation", models.CharField(max_length=64)),
                        ("arguments", models.JSONField()),
                        ("title", models.TextField()),
                        ("facts", models.JSONField()),
                        ("notes", models.JSONField()),
                        ("subject", models.CharField(blank=True, max_length=200)),
                        (
                            "duty",
                            models.CharField(
                                choices=[
                                    ("administration", "Administration"),
                                    ("membership", "Membership"),
                                    ("risk", "Risk"),
                                    ("operations", "Operations"),
                                    ("default", "Default"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        (
                            "status",
                            models.CharField(
                                choices=[
                                    ("waiting", "Waiting"),
                                    ("approved", "Approved"),
                                    ("rejected", "Rejected"),
                                    ("withdrawn", "Withdrawn"),
                                ],
                                db_collation="C",
                                default="waiting",
                                max_length=32,
                            ),
                        ),
                        ("maker", models.CharField(max_length=300)),
                        ("made_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                        ("checker", models.CharField(blank=True, max_length=300)),
                        ("ended_at", models.DateTimeField(null=True)),
                        ("reason", models.TextField(blank=True)),
                        ("attachments", models.ManyToManyField(related_name="+", to="core.attachment")),
                        (
                            "decider",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="members.member",
                            ),
                        ),
                        (
                            "member",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="members.member",
                            ),
                        ),
                    ],
                    options={
                        "indexes": [
                            models.Index(
                                condition=models.Q(("status", "waiting")), fields=["subject"], name="proposal_waiting"
                            )
                        ],
                        "constraints": [
                            models.CheckConstraint(
                                condition=models.Q(
                                    models.Q(("status", "approved"), _negated=True),
                                    models.Q(
                                        models.Q(("checker", models.F("maker")), _negated=True),
                                        models.Q(("checker", ""), _negated=True),
                                    ),
                                    _connector="OR",
                                ),
                                name="the_maker_never_approves",
                            )
                        ],
                    },
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="proposal",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="4b4659879c74f08a6edf91614ae38e187645d02e",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_31491",
                            table="approvals_proposal",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="proposal",
                    trigger=pgtrigger.compiler.Trigger(
                        name="decided_once",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (NOT (OLD.\"status\" = 'waiting'))",
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="00205da4bcf4a1adec8f214962ca90e8810cb7b8",
                            operation="UPDATE",
                            pgid="pgtrigger_decided_once_3da2e",
                            table="approvals_proposal",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="proposal",
                    trigger=pgtrigger.compiler.Trigger(
                        name="as_proposed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."operation" IS DISTINCT FROM (NEW."operation") OR OLD."arguments" IS DISTINCT FROM (NEW."arguments") OR OLD."facts" IS DISTINCT FROM (NEW."facts") OR OLD."maker" IS DISTINCT FROM (NEW."maker") OR OLD."duty" IS DISTINCT FROM (NEW."duty"))',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="4caf8bee09946c9b51a51579f5cacbe1b0af6914",
                            operation="UPDATE",
                            pgid="pgtrigger_as_proposed_60ffa",
                            table="approvals_proposal",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        )
    ]
