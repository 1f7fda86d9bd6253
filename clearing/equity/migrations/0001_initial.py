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
        ("members", "0001_initial"),
        ("trades", "0001_initial"),
    ]

    operations = [
        NewTables(
            [
                migrations.CreateModel(
                    name="Answer",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("identity", models.CharField(max_length=64, unique=True)),
                        ("date", models.DateField()),
                        ("at", models.DateTimeField()),
                        ("reference", clearing.core.fields.Code(db_collation="C", max_length=64)),
                        (
                            "news",
                            models.CharField(
                                choices=[
                                    ("settled", "Settled"),
                                    ("failed", "Failed"),
                                    ("rejected", "Rejected"),
                                    ("cancelled", "Cancelled"),
                                    ("noted", "Noted"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("effective", models.DateField(null=True)),
                        ("shares", models.BigIntegerField(null=True)),
                        ("cash", models.DecimalField(decimal_places=2, max_digits=26, null=True)),
                        ("currency", models.CharField(blank=True, max_length=3)),
                        ("isin", models.CharField(blank=True, max_length=12)),
                        (
                            "cause",
                            models.CharField(
                                blank=True,
                                choices=[
                                    ("shares", "Lack of shares"),
                                    ("cash", "Lack of cash"),
                                    ("held", "Held"),
                                    ("counterparty", "Waits for the house"),
                                    ("other", "Other"),
                                    ("unanswered", "No answer yet"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("reason", models.CharField(blank=True, max_length=200)),
                        (
                            "status",
                            models.CharField(
                                choices=[("applied", "Applied"), ("waiting", "Waiting"), ("set_aside", "Set aside")],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("remark", models.TextField(blank=True)),
                    ],
                ),
                migrations.CreateModel(
                    name="Charge",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField(db_index=True)),
                        (
                            "kind",
                            models.CharField(
                                choices=[
                                    ("daily", "A day of failing"),
                                    ("refund", "Refund, as it had settled"),
                                    ("close_out", "Buy-in, sell-out or cash settlement"),
                                    ("penalty", "The depository's penalty"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("amount", models.DecimalField(decimal_places=2, max_digits=26)),
                    ],
                ),
                migrations.CreateModel(
                    name="Hold",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("reference", models.CharField(blank=True, db_index=True, max_length=200)),
                        ("trade_id", clearing.core.fields.Code(db_collation="C", db_index=True, max_length=64)),
                        ("quantity", models.BigIntegerField()),
                    ],
                ),
                migrations.CreateModel(
                    name="HouseEntry",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField(db_index=True)),
                        ("by_close", models.BooleanField()),
                        (
                            "counterpart",
                            models.CharField(
                                choices=[("issuer", "Issuer"), ("rounding", "Rounding")],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("shares", models.BigIntegerField()),
                        ("cash", models.DecimalField(decimal_places=2, max_digits=26)),
                    ],
                ),
                migrations.CreateModel(
                    name="LimitUse",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField(db_index=True)),
                        ("position", models.BigIntegerField()),
                        ("limit", models.BigIntegerField()),
                    ],
                ),
                migrations.CreateModel(
                    name="Novation",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("novated", models.BooleanField()),
                    ],
                ),
                migrations.CreateModel(
                    name="Obligation",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("trade_id", clearing.core.fields.Code(db_collation="C", max_length=64)),
                        (
                            "side",
                            models.CharField(
                                choices=[("buy", "Buy"), ("sell", "Sell")], db_collation="C", max_length=32
                            ),
                        ),
                        (
                            "half",
                            models.CharField(
                                choices=[("net", "Net"), ("purchases", "Purchases"), ("sales", "Sales")],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("trade_date", models.DateField()),
                        ("settlement_date", models.DateField()),
                        ("shares", models.BigIntegerField()),
                        ("price", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("cash", models.DecimalField(decimal_places=10, max_digits=36)),
                    ],
                ),
                migrations.CreateModel(
                    name="Penalty",
                    fields=[
                        (
                            "id",
                            clearing.core.fields.Code(
                                db_collation="C", max_length=64, primary_key=True, serialize=False
                            ),
                        ),
                        ("date", models.DateField(db_index=True)),
                        ("failed_on", models.DateField()),
                        ("amount", models.DecimalField(decimal_places=2, max_digits=26)),
                    ],
                ),
                migrations.CreateModel(
                    name="PositionLimit",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("shares", models.PositiveBigIntegerField()),
                    ],
                ),
                migrations.CreateModel(
                    name="SettlementAccount",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("participant", models.CharField(max_length=11)),
                        ("safekeeping", models.CharField(max_length=35)),
                    ],
                ),
                migrations.CreateModel(
                    name="SettlementInstruction",
                    fields=[
                        ("date", models.DateField(db_index=True)),
                        ("by_close", models.BooleanField()),
                        (
                            "reference",
                            clearing.core.fields.Code(
                                db_collation="C", max_length=64, primary_key=True, serialize=False
                            ),
                        ),
                        (
                            "purpose",
                            models.CharField(
                                choices=[
                                    ("trades", "Trades"),
                                    ("held_sale", "Held sale"),
                                    ("remainder", "Remainder"),
                                    ("claim", "Claim"),
                                    ("reverse_claim", "Reverse claim"),
                                    ("transformation", "Transformation"),
                                    ("buy_in", "Buy-in"),
                                    ("sell_out", "Sell-out"),
                                    ("difference", "Price difference"),
                                    ("cash_settlement", "Cash settlement"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        (
                            "half",
                            models.CharField(
                                choices=[("net", "Net"), ("purchases", "Purchases"), ("sales", "Sales")],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("trade_date", models.DateField()),
                        ("settlement_date", models.DateField(db_index=True)),
                        ("since", models.DateField()),
                        ("shares", models.BigIntegerField()),
                        ("cash", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("held", models.BigIntegerField(default=0)),
                        ("trade_id", clearing.core.fields.Code(blank=True, db_collation="C", max_length=64)),
                        ("root", clearing.core.fields.Code(db_collation="C", db_index=True, max_length=64)),
                        ("basis", models.BigIntegerField(default=0)),
                        (
                            "cause",
                            models.CharField(
                                blank=True,
                                choices=[
                                    ("shares", "Lack of shares"),
                                    ("cash", "Lack of cash"),
                                    ("held", "Held"),
                                    ("counterparty", "Waits for the house"),
                                    ("other", "Other"),
                                    ("unanswered", "No answer yet"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("working", models.TextField(blank=True)),
                        ("outside", models.BooleanField(default=False)),
                        ("participant", models.CharField(blank=True, max_length=11)),
                        ("safekeeping", models.CharField(max_length=35)),
                    ],
                ),
                migrations.CreateModel(
                    name="Standing",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        (
                            "status",
                            models.CharField(
                                choices=[
                                    ("pending", "Pending"),
                                    ("held", "Held"),
                                    ("failing", "Failing"),
                                    ("withdrawn", "To be bought in"),
                                    ("settled", "Settled"),
                                    ("replaced", "Replaced"),
                                    ("bought_in", "Bought in"),
                                    ("sold_out", "Sold out"),
                                    ("cash_settled", "Settled in cash"),
                                    ("set_off", "Set off in a default"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("shares", models.BigIntegerField()),
                        ("cash", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("age", models.PositiveIntegerField(null=True)),
                        (
                            "cause",
                            models.CharField(
                                blank=True,
                                choices=[
                                    ("shares", "Lack of shares"),
                                    ("cash", "Lack of cash"),
                                    ("held", "Held"),
                                    ("counterparty", "Waits for the house"),
                                    ("other", "Other"),
                                    ("unanswered", "No answer yet"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("at_fault", models.BooleanField(default=False)),
                        ("buy_in_date", models.DateField(null=True)),
                    ],
                ),
                migrations.CreateModel(
                    name="Discharge",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField(db_index=True)),
                        ("by_close", models.BooleanField()),
                        (
                            "way",
                            models.CharField(
                                choices=[
                                    ("pending", "Pending"),
                                    ("held", "Held"),
                                    ("failing", "Failing"),
                                    ("withdrawn", "To be bought in"),
                                    ("settled", "Settled"),
                                    ("replaced", "Replaced"),
                                    ("bought_in", "Bought in"),
                                    ("sold_out", "Sold out"),
                                    ("cash_settled", "Settled in cash"),
                                    ("set_off", "Set off in a default"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("shares", models.BigIntegerField()),
                        ("cash", models.DecimalField(decimal_places=2, max_digits=26)),
                        ("price", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        (
                            "answer",
                            models.OneToOneField(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="equity.answer",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="EventOption",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("event", clearing.core.fields.Code(db_collation="C", max_length=64)),
                        ("option", clearing.core.fields.Code(db_collation="C", max_length=64)),
                        (
                            "kind",
                            models.CharField(
                                choices=[
                                    ("distribution", "Distribution"),
                                    ("reorganisation", "Reorganisation"),
                                    ("insolvency", "Insolvency"),
                                ],
                                db_collation="C",
                                max_length=32,
                            ),
                        ),
                        ("ex_date", models.DateField()),
                        ("payment_date", models.DateField(null=True)),
                        ("is_default", models.BooleanField()),
                        ("cash", models.DecimalField(decimal_places=10, max_digits=24)),
                        ("before", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        ("after", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        ("fraction_price", models.DecimalField(decimal_places=10, max_digits=24, null=True)),
                        (
                            "contract",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.contract"
                            ),
                        ),
                        (
                            "security",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="contracts.contract",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="Election",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("root", clearing.core.fields.Code(db_collation="C", max_length=64)),
                        ("quantity", models.PositiveBigIntegerField()),
                        (
                            "option",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="equity.eventoption"
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="FailStatistics",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("currency", models.CharField(db_collation="C", max_length=3)),
                        ("due", models.PositiveIntegerField(default=0)),
                        ("due_value", models.DecimalField(decimal_places=2, default=0, max_digits=26)),
                        ("failed", models.PositiveIntegerField(default=0)),
                        ("failed_value", models.DecimalField(decimal_places=2, default=0, max_digits=26)),
                        ("open_fails", models.PositiveIntegerField(default=0)),
                        ("open_value", models.DecimalField(decimal_places=2, default=0, max_digits=26)),
                        ("bought_in", models.PositiveIntegerField(default=0)),
                        ("cash_settled", models.PositiveIntegerField(default=0)),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("date", "currency"), name="fail_statistics_once")
                        ],
                    },
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="failstatistics",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="b8417aa4b46344a27c2f0fcd2d6acb8780ad69e1",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_957f8",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="equity_failstatistics",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="failstatistics",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="471c66ebff155dd3465468174905d1a2052f22df",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_5feb5",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="equity_failstatistics",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="failstatistics",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="e35ab071fd04d037a7b1117b6d6772e7d5592da4",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_54980",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="equity_failstatistics",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="failstatistics",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="01a9daee32711a14e22c1a74302fdba851d81e06",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_38b8b",
                            table="equity_failstatistics",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddField(
                    model_name="hold",
                    name="account",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.account"
                    ),
                ),
                migrations.AddField(
                    model_name="houseentry",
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
                    model_name="limituse",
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
                    model_name="limituse",
                    name="member",
                    field=models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.member",
                    ),
                ),
                migrations.AddField(
                    model_name="novation",
                    name="trade",
                    field=models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="trades.trade"
                    ),
                ),
                migrations.AddField(
                    model_name="obligation",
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
                    model_name="obligation",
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
                    model_name="positionlimit",
                    name="contract",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.contract"
                    ),
                ),
                migrations.AddField(
                    model_name="settlementaccount",
                    name="account",
                    field=models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.account"
                    ),
                ),
                migrations.AddField(
                    model_name="settlementinstruction",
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
                    model_name="settlementinstruction",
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
                    model_name="settlementinstruction",
                    name="origin",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="offspring",
                        to="equity.settlementinstruction",
                    ),
                ),
                migrations.AddField(
                    model_name="penalty",
                    name="instruction",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="equity.settlementinstruction"
                    ),
                ),
                migrations.AddField(
                    model_name="hold",
                    name="instruction",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="holds",
                        to="equity.settlementinstruction",
                    ),
                ),
                migrations.AddField(
                    model_name="discharge",
                    name="instruction",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="discharges",
                        to="equity.settlementinstruction",
                    ),
                ),
                migrations.AddField(
                    model_name="charge",
                    name="instruction",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="equity.settlementinstruction",
                    ),
                ),
                migrations.AddField(
                    model_name="answer",
                    name="instruction",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="answers",
                        to="equity.settlementinstruction",
                    ),
                ),
                migrations.AddField(
                    model_name="standing",
                    name="instruction",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="standings",
                        to="equity.settlementinstruction",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="eventoption",
                    constraint=models.UniqueConstraint(fields=("event", "option"), name="event_option_once"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="eventoption",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="85a90c934219819cea0ade824c546010b5fcae4e",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_48d79",
                            table="equity_eventoption",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="election",
                    constraint=models.UniqueConstraint(fields=("root", "option"), name="election_once"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="houseentry",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="f536f788d45b66231fe4a0d93389b09e5e0b8def",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_49121",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="equity_houseentry",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="houseentry",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="e03d0bb167ef6303a29280f93191c45ea8855cce",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_bc263",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="equity_houseentry",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="houseentry",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="04820b585d3b4edd2c30bf6b29473ad9de1f7233",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_cc52b",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="equity_houseentry",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="houseentry",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="87b2b397ba260e5bc6ad5e416723fb3981233692",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_2e576",
                            table="equity_houseentry",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="limituse",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="31d7b151b7297fffc2ff6b7ad411554f89b70d2d",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_d903e",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="equity_limituse",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="limituse",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="dfb723fe8941bdae4215fbe19ec2c03eb7011e7a",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_5dff7",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="equity_limituse",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="limituse",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="a6dfabae43232039ab7d21f6a482010697ddae5f",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_2a4f4",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="equity_limituse",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="limituse",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="44af123f6ce38417a3b5e52f194fa632b25e223f",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_1c178",
                            table="equity_limituse",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="novation",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="8958d15860fa098c3dcc6a9bf629720a1bc1aeff",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_71e3b",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="equity_novation",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="novation",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="a39a44462efb6d267ce1c746ba04939faff9b269",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_e0f0a",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="equity_novation",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="novation",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="37fc744e011334396ea0c3414a517b3de2c43261",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_0a3d7",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="equity_novation",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="novation",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="27330ffcbe18582daaedd79a9362cfcd042467f8",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_4fb0a",
                            table="equity_novation",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddIndex(
                    model_name="obligation",
                    index=models.Index(fields=["date"], name="obligation_by_day"),
                ),
                migrations.AddIndex(
                    model_name="obligation",
                    index=models.Index(fields=["settlement_date", "account"], name="obligation_by_account"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="obligation",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="b75701150f2f3d624293e4a368c190f08a1c5580",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_e3ff2",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="equity_obligation",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="obligation",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="7b86b1324b471cf2a086e43d8400c2928b784460",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_b779f",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="equity_obligation",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="obligation",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="87d86de478871623268e50ac105ecfdc6535d12b",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_b69ce",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="equity_obligation",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="obligation",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="534e1342dd3b61341c8c9f37699bca66cddfdf49",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_0e99a",
                            table="equity_obligation",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="positionlimit",
                    constraint=models.UniqueConstraint(fields=("contract", "date"), name="position_limit_once"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="positionlimit",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="bad138872d1be147a06114e1bce9a4876b4110da",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_6a777",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="equity_positionlimit",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="positionlimit",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="92233c64ea520fadd26641bbac83cffad236533b",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_f2432",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="equity_positionlimit",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="positionlimit",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="4333601d6a1fecebe12c23f24c7a0aae89178298",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_f2e6e",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="equity_positionlimit",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="positionlimit",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="e059f0108a13f79d72b12cc12a26b875cc7b85ab",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_86198",
                            table="equity_positionlimit",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="settlementinstruction",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("cash", 0), ("shares", 0), _negated=True),
                        name="instruction_moves_something",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="settlementinstruction",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="f77b76145f0751714ea9e79eeae36f4f10aaf568",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_06324",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="equity_settlementinstruction",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="settlementinstruction",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="b28183ecfecccca1581b266f2135f4de3488dc6e",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_47086",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="equity_settlementinstruction",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="settlementinstruction",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="d67826ff8dda55adce2f9fbab532a98d687cc6cc",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_56718",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="equity_settlementinstruction",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="settlementinstruction",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="db6bb6aa417c4c6ae3378afa88f295028ce8665a",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_fd49a",
                            table="equity_settlementinstruction",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="penalty",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="5d857a42b76b8203a491ad3e74df445cbd09417b",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_2b64f",
                            table="equity_penalty",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="penalty",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="3225778ed4bfb6a6e8b535c7852df2a03a490093",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_27536",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="equity_penalty",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="hold",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="2f20204125f27d3dd15f60a5048e92cbfe83735d",
                            level="STATEMENT",
                            operation="UPDATE OR DELETE OR TRUNCATE",
                            pgid="pgtrigger_append_only_b9eac",
                            table="equity_hold",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="hold",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday )\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="b093ced306cf00cccee613c333764f63f731d8d3",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_ead40",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="equity_hold",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="discharge",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="3999ef731e04f93baecb10cbc14291da4909048c",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_72add",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="equity_discharge",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="discharge",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="42b477aae59d6366057fc258efa34e1d52ac9a25",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_74b6b",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="equity_discharge",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="discharge",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="c8589b65f5db7cf339a42fa7d109cd50d747ce34",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_66051",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="equity_discharge",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="discharge",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="63b1d559b96433695697efdb12971692596292c6",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_8b225",
                            table="equity_discharge",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="charge",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="4cf9f01ec01548f66b8aa4d04c89c568dc4bb320",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_031de",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="equity_charge",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="charge",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="e5c3a0ba020b840d3c4df2472af5e019ed433040",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_0165e",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="equity_charge",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="charge",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="367211be872797554cc9fd0251032d15e2cc159c",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_312fb",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="equity_charge",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="charge",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="db8f30e7edaae5b22abbf8eac4ef96cdab80fb4a",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_b97f4",
                            table="equity_charge",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddIndex(
                    model_name="answer",
                    index=models.Index(condition=models.Q(("status", "waiting")), fields=["id"], name="answer_waiting"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="answer",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="32ca00a5a0ba16bc9b5c1eed6215eeecc6c532ff",
                            level="STATEMENT",
                            operation="DELETE OR TRUNCATE",
                            pgid="pgtrigger_never_deleted_de3a1",
                            table="equity_answer",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="standing",
                    constraint=models.UniqueConstraint(fields=("date", "instruction"), name="standing_once"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="standing",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_insert",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="3139410de43fb6e3369d565ae56bc10167a4c51d",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_closed_insert_125cb",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="equity_standing",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="standing",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_update",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM added) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF;\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="4a12051c819df7e9db39204e0cf15aa058b2a19a",
                            level="STATEMENT",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_update_e06fb",
                            referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                            table="equity_standing",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="standing",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_delete",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n        IF (SELECT min(date) FROM removed) <= (SELECT max(date) FROM core_clearingday WHERE closed_at IS NOT NULL)\n        THEN RAISE integrity_constraint_violation USING MESSAGE = 'a closed day never changes: ' || TG_TABLE_NAME; END IF; RETURN NULL;",
                            hash="4af2a4b7bbda8cf3e328b6aae2411233e87f5464",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_closed_delete_076f7",
                            referencing="REFERENCING OLD TABLE AS removed ",
                            table="equity_standing",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="standing",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_truncate",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE integrity_constraint_violation USING MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                            hash="af039b641e690a6905e0b7e715372f86855ef16e",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_no_truncate_dd22b",
                            table="equity_standing",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        )
    ]
