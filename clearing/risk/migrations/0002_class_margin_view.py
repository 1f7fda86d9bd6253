from django.db import migrations

CLASS_MARGIN = """
    CREATE VIEW risk_classmargin AS
    SELECT date, account_id, portfolio, currency, unnest(underlying_id) AS underlying_id, unnest(price_move) AS price_move,
           unnest(volatility_up) AS volatility_up, unnest(widening) AS widening, unnest(cost) AS cost,
           unnest(spread_charge) AS spread_charge, unnest(offset_credit) AS offset_credit
    FROM risk_portfolioclasses
"""


class Migration(migrations.Migration):
    dependencies = [("risk", "0001_initial")]
    operations = [migrations.RunSQL(CLASS_MARGIN, "DROP VIEW risk_classmargin")]
