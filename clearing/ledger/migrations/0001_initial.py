import django.db.models.deletion
import django.db.models.functions.datetime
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
                    name="Entry",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("reference", models.CharField(db_collation="C", max_length=200, unique=True)),
                        ("date", models.DateField(db_index=True)),
                        ("posted_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                    ],
                ),
                migrations.CreateModel(
                    name="Posting",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        (
                            "book",
                            models.CharField(
                                choices=[
                                    ("settlement", "Settlement"),
                                    ("called", "Margin called"),
                                    ("margin", "Margin collateral"),
                                    ("default_fund", "Default fund"),
                                    ("fund_called", "Default fund called"),
                                    ("individual_fund", "Individual fund"),
                                    ("extraordinary", "Extraordinary fund"),
                                    ("close_out", "Close-out balance"),
                                    ("liquidity", "Liquidity amounts"),
                                    ("bank", "Bank"),
                                    ("depository", "Depository"),
                                    ("novation", "Novation"),
                                    ("default_losses", "Default losses"),
                                    ("own_resources", "Own resources"),
                                    ("fees", "Fees"),
                                    ("rounding", "Rounding"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        (
                            "segment",
                            models.CharField(
                                choices=[
                                    ("derivatives", "Derivatives"),
                                    ("equity", "Equity"),
                                    ("digital_assets", "Digital assets"),
                                ],
                                db_collation="C",
                                max_length=32,
                                null=True,
                            ),
                        ),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("amount", models.DecimalField(decimal_places=2, max_digits=26)),
                    ],
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="entry",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="135be833252f64fb75c60b6817af7e97c055c8ed",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_af900",
                            table="ledger_entry",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="entry",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="3544c19553755867a46a3d3f2b347bbc43ad25c3",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_5f04d",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="ledger_entry",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="entry",
                    trigger=pgtrigger.compiler.Trigger(
                        name="has_postings",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            constraint="CONSTRAINT",
                            func="\n                    IF NOT EXISTS (SELECT FROM ledger_posting WHERE entry_id = NEW.id)\n                    THEN RAISE integrity_constraint_violation USING MESSAGE = 'a ledger entry needs postings'; END IF;\n                    RETURN NULL;",
                            hash="fa324240e27771a7f85d905caa221107cf4a2d7b",
                            operation="INSERT",
                            pgid="pgtrigger_has_postings_27bfe",
                            table="ledger_entry",
                            timing="DEFERRABLE INITIALLY DEFERRED",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddField(
                    model_name="posting",
                    name="account",
                    field=models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.account",
                    ),
                ),
                migrations.AddField(
                    model_name="posting",
                    name="entry",
                    field=models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="postings",
                        to="ledger.entry",
                    ),
                ),
                migrations.AddField(
                    model_name="posting",
                    name="member",
                    field=models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.member",
                    ),
                ),
                migrations.AddIndex(
                    model_name="posting",
                    index=models.Index(
                        condition=models.Q(("book__in", ["called", "margin"])),
                        fields=["account"],
                        name="posting_by_account",
                    ),
                ),
                migrations.AddIndex(
                    model_name="posting",
                    index=models.Index(
                        condition=models.Q(("book", "close_out")), fields=["member"], name="posting_of_defaulters"
                    ),
                ),
                migrations.AddIndex(
                    model_name="posting",
                    index=models.Index(
                        condition=models.Q(("book__in", ["default_fund", "fund_called"])),
                        fields=["book"],
                        name="posting_of_funds",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="posting",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            (
                                "book__in",
                                [
                                    "settlement",
                                    "called",
                                    "margin",
                                    "default_fund",
                                    "fund_called",
                                    "individual_fund",
                                    "extraordinary",
                                    "close_out",
                                    "liquidity",
                                    "bank",
                                    "depository",
                                    "novation",
                                    "default_losses",
                                    "own_resources",
                                    "fees",
                                    "rounding",
                                ],
                            )
                        ),
                        name="posting_book_known",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="posting",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("amount", 0), _negated=True), name="posting_not_zero"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="posting",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(
                                (
                                    "book__in",
                                    [
                                        "bank",
                                        "depository",
                                        "novation",
                                        "fees",
                                        "rounding",
                                        "default_losses",
                                        "own_resources",
                                    ],
                                ),
                                ("account", None),
                                ("member", None),
                            ),
                            models.Q(
                                models.Q(
                                    (
                                        "book__in",
                                        [
                                            "bank",
                                            "depository",
                                            "novation",
                                            "fees",
                                            "rounding",
                                            "default_losses",
                                            "own_resources",
                                        ],
                                    ),
                                    _negated=True,
                                ),
                                ("member__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="only_member_books_have_a_member",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="posting",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("book__in", ["called", "margin"]), _negated=True),
                            ("account__isnull", False),
                            _connector="OR",
                        ),
                        name="margin_is_held_per_account",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="posting",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="9abcd688dbfa96cccf56706e68f5395375560d11",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_f2ff5",
                            table="ledger_posting",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="posting",
                    trigger=pgtrigger.compiler.Trigger(
                        name="references",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF EXISTS (\n            SELECT FROM (SELECT DISTINCT entry_id AS id FROM added) used\n            WHERE used.id IS NOT NULL AND NOT EXISTS (SELECT FROM ledger_entry WHERE id = used.id)\n        ) THEN RAISE integrity_constraint_violation USING MESSAGE = 'entry_id is not in ledger_entry'; END IF;\n        IF EXISTS (\n            SELECT FROM (SELECT DISTINCT member_id AS id FROM added) used\n            WHERE used.id IS NOT NULL AND NOT EXISTS (SELECT FROM members_member WHERE id = used.id)\n        ) THEN RAISE integrity_constraint_violation USING MESSAGE = 'member_id is not in members_member'; END IF;\n        IF EXISTS (\n            SELECT FROM (SELECT DISTINCT account_id AS id FROM added) used\n            WHERE used.id IS NOT NULL AND NOT EXISTS (SELECT FROM members_account WHERE id = used.id)\n        ) THEN RAISE integrity_constraint_violation USING MESSAGE = 'account_id is not in members_account'; END IF; RETURN NULL;",
                            hash="b7fb2d861382407bde37d669e6ce02db032082b5",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_references_61be9",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="ledger_posting",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="posting",
                    trigger=pgtrigger.compiler.Trigger(
                        name="balanced",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n                    IF EXISTS (SELECT FROM added GROUP BY entry_id, currency HAVING sum(amount) <> 0)\n                    THEN RAISE integrity_constraint_violation USING MESSAGE = 'a ledger entry must balance in each currency'; END IF;\n                    IF EXISTS (\n                        SELECT FROM added GROUP BY entry_id\n                        HAVING count(*) <> (SELECT count(*) FROM ledger_posting p WHERE p.entry_id = added.entry_id)\n                    ) THEN RAISE integrity_constraint_violation USING MESSAGE = 'a ledger entry takes all its postings at once'; END IF;\n                    IF EXISTS (SELECT FROM added JOIN ledger_entry e ON e.id = entry_id WHERE e.date <> added.date)\n                    THEN RAISE integrity_constraint_violation USING MESSAGE = 'a posting has the date of its entry'; END IF; RETURN NULL;",
                            hash="6a208f5edd4d75230afe5fcba82582d32db1b89d",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_balanced_945d5",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="ledger_posting",
                            when="AFTER",
                        ),
                    ),
                ),
            ]
        )
    ]
