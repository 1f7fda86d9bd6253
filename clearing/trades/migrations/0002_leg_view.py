from django.db import migrations

LEG = """
    CREATE VIEW trades_leg AS
    SELECT id AS trade_id, 'buy' AS side, 0::bigint AS entry, 'market' AS origin, date, time,
           buyer_id AS account_id, contract_id, quantity, price
    FROM trades_trade
    UNION ALL
    SELECT id, 'sell', 0, 'market', date, time, seller_id, contract_id, quantity, price
    FROM trades_trade
    UNION ALL
    SELECT trade_id, CASE WHEN bought <> 0 THEN 'buy' ELSE 'sell' END, id, kind, date, NULL,
           account_id, contract_id, bought + sold, price
    FROM trades_amendment WHERE trade_id IS NOT NULL
    UNION ALL
    SELECT 'DELIVERY-' || id, CASE WHEN shares > 0 THEN 'buy' ELSE 'sell' END, id, 'delivery', date, NULL,
           equity_account_id, share_id, abs(shares)::bigint, price
    FROM trades_delivery WHERE status = 'traded' AND equity_account_id IS NOT NULL AND share_id IS NOT NULL
"""


class Migration(migrations.Migration):
    dependencies = [("trades", "0001_initial")]
    operations = [migrations.RunSQL(LEG, "DROP VIEW trades_leg")]
