from django.db import migrations

LEG = """
    CREATE VIEW trades_leg AS
    SELECT id AS trade_id, 'buy' AS side, date, time, buyer_id AS account_id, contract_id, quantity, price
    FROM trades_trade
    UNION ALL
    SELECT id, 'sell', date, time, seller_id, contract_id, quantity, price
    FROM trades_trade
"""


class Migration(migrations.Migration):
    dependencies = [("trades", "0001_initial")]
    operations = [migrations.RunSQL(LEG, "DROP VIEW trades_leg")]
