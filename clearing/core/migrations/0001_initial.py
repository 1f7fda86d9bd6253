import django.core.serializers.json
import django.db.models.deletion
import django.db.models.functions.datetime
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import clearing.core.fields
from clearing.core.new_tables import NewTables


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="AuditEvent",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "at",
                            models.DateTimeField(db_default=django.db.models.functions.datetime.Now(), db_index=True),
                        ),
                        ("actor", models.CharField(max_length=300)),
                        ("action", models.CharField(max_length=64)),
                        ("subject", models.TextField()),
                        (
                            "detail",
                            models.JSONField(default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="ClearingDay",
                    fields=[
                        ("date", models.DateField(primary_key=True, serialize=False)),
                        ("previous", models.DateField(null=True)),
                        ("following", models.DateField()),
                        ("closed_at", models.DateTimeField(null=True)),
                    ],
                ),
                migrations.CreateModel(
                    name="Holiday",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "calendar",
                            models.CharField(
                                choices=[("XMAD", "Madrid trading days"), ("XECB", "TARGET payment days")],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("date", models.DateField()),
                        ("name", models.CharField(max_length=200)),
                        (
                            "status",
                            models.CharField(
                                choices=[("closed", "Closed"), ("open", "Open")], db_collation="C", max_length=32
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Outgoing",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "channel",
                            models.CharField(
                                choices=[
                                    ("bank", "Bank"),
                                    ("depository", "Depository"),
                                    ("mail", "Mail"),
                                    ("webhook", "Webhook"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("name", models.CharField(max_length=200, unique=True)),
                        ("recipient", models.CharField(blank=True, max_length=300)),
                        ("subject", models.TextField(blank=True)),
                        ("body", models.TextField()),
                        ("created_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                        ("delivered_at", models.DateTimeField(null=True)),
                        ("failures", models.PositiveIntegerField(default=0)),
                        ("retry_at", models.DateTimeField(null=True)),
                        ("error", models.TextField(blank=True)),
                    ],
                ),
                migrations.CreateModel(
                    name="Parameter",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("name", clearing.core.fields.Code(db_collation="C", max_length=64)),
                        ("value", models.DecimalField(decimal_places=10, max_digits=24)),
                    ],
                ),
                migrations.CreateModel(
                    name="Segment",
                    fields=[
                        (
                            "code",
                            models.CharField(
                                choices=[
                                    ("derivatives", "Derivatives"),
                                    ("equity", "Equity"),
                                    ("digital_assets", "Digital assets"),
                                ],
                                db_collation="C",
                                max_length=32,
                                primary_key=True,
                                serialize=False,
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="SegmentClosure",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                    ],
                ),
                migrations.CreateModel(
                    name="Attachment",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=200)),
                        ("sha256", models.CharField(max_length=64)),
                        ("size", models.PositiveIntegerField()),
                        ("content", models.BinaryField()),
                    ],
                    options={
                        "base_manager_name": "objects",
                        "constraints": [models.UniqueConstraint(fields=("sha256", "name"), name="attachment_once")],
                    },
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="attachment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="d144c511420724ee7fae6073592c6c910a7be023",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_36fc4",
                            table="core_attachment",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddIndex(
                    model_name="auditevent",
                    index=models.Index(fields=["action"], name="audit_by_action"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="auditevent",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="5af3a6ad460f7896993f3f1a65de009e5fab997e",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_6d6e0",
                            table="core_auditevent",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="clearingday",
                    trigger=pgtrigger.compiler.Trigger(
                        name="stays_closed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."closed_at" IS NOT NULL)',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="09f9e06ac65ad95d1be0199b941a4cb4520ef960",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_stays_closed_3e2d8",
                            table="core_clearingday",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="holiday",
                    constraint=models.UniqueConstraint(fields=("calendar", "date"), name="holiday_once"),
                ),
                migrations.AddIndex(
                    model_name="outgoing",
                    index=models.Index(
                        condition=models.Q(("delivered_at", None)), fields=["id"], name="outgoing_undelivered"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="outgoing",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="85510e7b0603096981cc0e76b8c74a39897432bb",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_e09eb",
                            table="core_outgoing",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="segment",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("code__in", ["derivatives", "equity", "digital_assets"])),
                        name="segment_known",
                    ),
                ),
                migrations.AddField(
                    model_name="parameter",
                    name="segment",
                    field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, to="core.segment"),
                ),
                migrations.AddField(
                    model_name="segmentclosure",
                    name="segment",
                    field=models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.segment"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="parameter",
                    constraint=models.UniqueConstraint(
                        fields=("name", "segment", "date"), name="parameter_once", nulls_distinct=False
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="parameter",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="f194d9f43187b7417aee7eee829090baf0fcfe0f",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_3ad9e",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="core_parameter",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="parameter",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="4ceb116f34ccd5a177a1edf94e720001a18384b5",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_639a1",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="core_parameter",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="parameter",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="58d7183aa075eaffddfde48d0de7e5902ece1ebc",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_0fd2d",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="core_parameter",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="parameter",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="0522bbb63d4b36fc3f5fb529f8a089b332c295c4",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_5b133",
                            table="core_parameter",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="segmentclosure",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="da61c70e6963e212e3a9aa8131bb6565add43932",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_77e9e",
                            table="core_segmentclosure",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="segmentclosure",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="3c596860fd20bbee936c7406faf078b94ae13908",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_7d671",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="core_segmentclosure",
                            when="AFTER",
                        ),
                    ),
                ),
            ]
        )
    ]
