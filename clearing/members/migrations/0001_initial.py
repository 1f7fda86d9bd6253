import django.contrib.postgres.constraints
import django.contrib.postgres.fields.ranges
import django.db.models.deletion
import django.db.models.functions.comparison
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
    ]

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="Membership",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("since", models.DateField()),
                        ("until", models.DateField(null=True)),
                        (
                            "type",
                            models.CharField(
                                choices=[
                                    ("gcm", "General clearing member"),
                                    ("icm", "Individual clearing member"),
                                    ("special_icm", "Special individual clearing member"),
                                    ("ncm", "Non-clearing member"),
                                    ("ordinary_ncm", "Ordinary non-clearing member"),
                                    ("proprietary_ncm", "Proprietary non-clearing member"),
                                    ("ordinary_proprietary_ncm", "Ordinary proprietary non-clearing member"),
                                    ("direct_client", "Direct client"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("interim_until", models.DateField(null=True)),
                        ("interim_fund", models.DecimalField(decimal_places=2, default=0, max_digits=26)),
                    ],
                ),
                migrations.CreateModel(
                    name="Notice",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                        (
                            "topic",
                            models.CharField(
                                choices=[
                                    ("port", "Port"),
                                    ("backup", "Backup"),
                                    ("case", "Case"),
                                    ("defaults", "Defaults"),
                                    ("auction", "Auction"),
                                    ("amendments", "Amendments"),
                                    ("account", "Account"),
                                    ("statement", "Statement"),
                                    ("payment", "Payment"),
                                    ("action", "Action"),
                                    ("sizing", "Sizing"),
                                    ("contribution", "Contribution"),
                                    ("intraday", "Intraday"),
                                    ("close", "Close"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("key", models.CharField(blank=True, max_length=200)),
                        ("subject", models.TextField()),
                        ("text", models.TextField(blank=True)),
                        ("is_sent", models.BooleanField(default=False)),
                    ],
                ),
                migrations.CreateModel(
                    name="Sanction",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("since", models.DateField()),
                        ("until", models.DateField(null=True)),
                        ("at", models.DateTimeField()),
                        ("declared_on", models.DateField(null=True)),
                        ("authorities_know", models.BooleanField(default=False)),
                    ],
                ),
                migrations.CreateModel(
                    name="SecondTier",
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
                    name="Tenure",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("since", models.DateField()),
                        ("until", models.DateField(null=True)),
                    ],
                ),
                migrations.CreateModel(
                    name="Client",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("code", clearing.core.fields.Code(db_collation="C", max_length=64, unique=True)),
                        ("name", models.CharField(blank=True, max_length=200)),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(
                                models.Func("code", template='UPPER(%(expressions)s COLLATE "default")'),
                                name="client_code_any_case",
                            )
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Account",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("code", clearing.core.fields.Code(db_collation="C", max_length=64, unique=True)),
                        (
                            "type",
                            models.CharField(
                                choices=[
                                    ("proprietary", "Proprietary"),
                                    ("daily", "Daily"),
                                    ("isa_agency", "ISA agency"),
                                    ("isa_ptop", "ISA principal to principal"),
                                    ("osa", "OSA"),
                                    ("indirect_osa", "Indirect OSA"),
                                    ("indirect_gosa", "Indirect GOSA"),
                                    ("intermediary_agency", "Intermediary agency"),
                                    ("intermediary_ptop", "Intermediary principal to principal"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        (
                            "registration",
                            models.CharField(
                                choices=[("net", "Net"), ("gross", "Gross")], db_collation="C", max_length=32
                            ),
                        ),
                        ("segment", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="core.segment")),
                        (
                            "sweeps_to",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="daily_accounts",
                                to="members.account",
                            ),
                        ),
                        (
                            "client",
                            models.ForeignKey(
                                null=True, on_delete=django.db.models.deletion.PROTECT, to="members.client"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Member",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("code", clearing.core.fields.Code(db_collation="C", max_length=64, unique=True)),
                        ("name", models.CharField(max_length=200)),
                        ("lei", models.CharField(max_length=20)),
                        ("bic", models.CharField(blank=True, max_length=11)),
                        ("group", clearing.core.fields.Code(blank=True, db_collation="C", max_length=64)),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(
                                models.Func("code", template='UPPER(%(expressions)s COLLATE "default")'),
                                name="member_code_any_case",
                            )
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="EquityReport",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("as_of", models.DateField(null=True)),
                        (
                            "received_on",
                            models.DateField(
                                db_default=django.db.models.functions.comparison.Cast(
                                    django.db.models.functions.datetime.Now(), models.DateField()
                                )
                            ),
                        ),
                        ("equity", models.DecimalField(decimal_places=2, max_digits=26)),
                        (
                            "attachment",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="core.attachment",
                            ),
                        ),
                        (
                            "member",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="equity_reports",
                                to="members.member",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="BankAccount",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        (
                            "route",
                            models.CharField(
                                choices=[
                                    ("own", "Its own account"),
                                    ("payment_agent", "Payment agent"),
                                    ("settlement_bank", "Settlement-bank sub-account"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("bic", models.CharField(max_length=11)),
                        ("iban", models.CharField(max_length=34)),
                        (
                            "member",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="bank_accounts",
                                to="members.member",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Application",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "type",
                            models.CharField(
                                choices=[
                                    ("gcm", "General clearing member"),
                                    ("icm", "Individual clearing member"),
                                    ("special_icm", "Special individual clearing member"),
                                    ("ncm", "Non-clearing member"),
                                    ("ordinary_ncm", "Ordinary non-clearing member"),
                                    ("proprietary_ncm", "Proprietary non-clearing member"),
                                    ("ordinary_proprietary_ncm", "Ordinary proprietary non-clearing member"),
                                    ("direct_client", "Direct client"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("participant_bic", models.CharField(blank=True, max_length=11)),
                        ("settlement_account", models.CharField(blank=True, max_length=35)),
                        (
                            "status",
                            models.CharField(
                                choices=[
                                    ("open", "Open"),
                                    ("admitted", "Admitted"),
                                    ("declined", "Declined"),
                                    ("withdrawn", "Withdrawn"),
                                ],
                                db_collation="C",
                                default="open",
                                max_length=32,
                            ),
                        ),
                        ("opened_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                        ("ended_at", models.DateTimeField(null=True)),
                        ("reason", models.TextField(blank=True)),
                        ("segment", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="core.segment")),
                        (
                            "first_clearer",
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
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="applications",
                                to="members.member",
                            ),
                        ),
                        (
                            "second_clearer",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="members.member",
                            ),
                        ),
                    ],
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="member",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="1932394b830582b3788f5d535c647dc4c3d756bb",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_bd344",
                            table="members_member",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddField(
                    model_name="membership",
                    name="first_clearer",
                    field=models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
                    ),
                ),
                migrations.AddField(
                    model_name="membership",
                    name="member",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="memberships", to="members.member"
                    ),
                ),
                migrations.AddField(
                    model_name="membership",
                    name="second_clearer",
                    field=models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
                    ),
                ),
                migrations.AddField(
                    model_name="membership",
                    name="segment",
                    field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="core.segment"),
                ),
                migrations.AddField(
                    model_name="notice",
                    name="client",
                    field=models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.client"
                    ),
                ),
                migrations.AddField(
                    model_name="notice",
                    name="member",
                    field=models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
                    ),
                ),
                migrations.AddField(
                    model_name="sanction",
                    name="member",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
                    ),
                ),
                migrations.AddField(
                    model_name="secondtier",
                    name="account",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="second_tier", to="members.account"
                    ),
                ),
                migrations.AddField(
                    model_name="secondtier",
                    name="client",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.client"
                    ),
                ),
                migrations.AddField(
                    model_name="tenure",
                    name="account",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="tenures", to="members.account"
                    ),
                ),
                migrations.AddField(
                    model_name="tenure",
                    name="clearing_member",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
                    ),
                ),
                migrations.AddField(
                    model_name="tenure",
                    name="delivery_account",
                    field=models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.account"
                    ),
                ),
                migrations.AddField(
                    model_name="tenure",
                    name="member",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="account",
                    constraint=models.UniqueConstraint(
                        models.Func("code", template='UPPER(%(expressions)s COLLATE "default")'),
                        name="account_code_any_case",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="account",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            (
                                "type__in",
                                [
                                    "proprietary",
                                    "daily",
                                    "isa_agency",
                                    "isa_ptop",
                                    "osa",
                                    "indirect_osa",
                                    "indirect_gosa",
                                    "intermediary_agency",
                                    "intermediary_ptop",
                                ],
                            )
                        ),
                        name="account_type_known",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="account",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("registration__in", ["net", "gross"])), name="account_registration_known"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="account",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("type__in", ["proprietary", "isa_agency", "isa_ptop"]), _negated=True),
                            ("registration", "net"),
                            _connector="OR",
                        ),
                        name="proprietary_and_isa_accounts_are_net",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="account",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("type__in", ["intermediary_agency", "intermediary_ptop"]), _negated=True),
                            ("segment", "equity"),
                            _connector="OR",
                        ),
                        name="intermediary_accounts_are_in_equity",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="account",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("type__in", ["proprietary", "daily"]), _negated=True),
                            ("client", None),
                            _connector="OR",
                        ),
                        name="own_accounts_have_no_client",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="account",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("sweeps_to__isnull", False), ("type", "daily")),
                            models.Q(models.Q(("type", "daily"), _negated=True), ("sweeps_to", None)),
                            _connector="OR",
                        ),
                        name="only_daily_accounts_are_swept",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="account",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="1aa61398abac6ac9b1b5f8c35b14bb508096cacc",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_77f3e",
                            table="members_account",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="equityreport",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="19414b697d74010d3d3da271066df2342493dad6",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_16cd5",
                            table="members_equityreport",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="equityreport",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="5fce87f79040483afc71537b7c4112b98864ddc1",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_4af86",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="members_equityreport",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="bankaccount",
                    constraint=models.UniqueConstraint(
                        fields=("member", "currency"), name="bank_account_once", nulls_distinct=False
                    ),
                ),
                migrations.AddConstraint(
                    model_name="application",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("status", "open")), fields=("member", "segment"), name="application_once"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="application",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="ac62928ca15a567c7f0907547a4876f6b65d9e18",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_4fcae",
                            table="members_application",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="membership",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("until", None)), fields=("member", "segment"), name="membership_once"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="membership",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            (
                                "type__in",
                                [
                                    "gcm",
                                    "icm",
                                    "special_icm",
                                    "ncm",
                                    "ordinary_ncm",
                                    "proprietary_ncm",
                                    "ordinary_proprietary_ncm",
                                    "direct_client",
                                ],
                            )
                        ),
                        name="membership_type_known",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="membership",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(
                                ("type__in", ["gcm", "icm", "special_icm"]),
                                ("first_clearer", None),
                                ("second_clearer", None),
                            ),
                            models.Q(
                                models.Q(("type__in", ["gcm", "icm", "special_icm"]), _negated=True),
                                ("first_clearer__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="only_non_clearing_members_have_clearers",
                    ),
                ),
                migrations.AddIndex(
                    model_name="notice",
                    index=models.Index(condition=models.Q(("is_sent", False)), fields=["id"], name="notice_unsent"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="notice",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="028ccb0cbaab7cef87a36a333b1fb799b95cefd1",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_070a4",
                            table="members_notice",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="sanction",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("until", None)), fields=("member",), name="sanction_once"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="sanction",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="94da43d2fb25c7839703e3fd91d8894dd0e840cf",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_f45b8",
                            table="members_sanction",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="secondtier",
                    constraint=models.UniqueConstraint(fields=("account", "client"), name="second_tier_once"),
                ),
                migrations.AddConstraint(
                    model_name="tenure",
                    constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                        expressions=[
                            (
                                models.Func(
                                    models.F("account"),
                                    models.F("account"),
                                    models.Value("[]"),
                                    function="int8range",
                                    output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                                ),
                                "&&",
                            ),
                            (
                                models.Func(
                                    models.F("since"),
                                    models.F("until"),
                                    function="daterange",
                                    output_field=django.contrib.postgres.fields.ranges.DateRangeField(),
                                ),
                                "&&",
                            ),
                        ],
                        name="one_tenure_at_a_time",
                    ),
                ),
            ]
        )
    ]
