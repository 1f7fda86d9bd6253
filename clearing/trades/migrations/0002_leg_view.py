from django.db import migrations

OTHER_LEGS = """
    SELECT trade_id, CASE WHEN bought <> 0 THEN 'buy' ELSE 'sell' END, id, kind, date, NULL,
           account_id, contract_id, bought + sold, price
    FROM trades_amendment WHERE trade_id IS NOT NULL
    UNION ALL
    SELECT 'DELIVERY-' || id, CASE WHEN shares > 0 THEN 'buy' ELSE 'sell' END, id, 'delivery', date, NULL,
           equity_account_id, share_id, abs(shares)::bigint, price
    FROM trades_delivery WHERE status = 'traded' AND equity_account_id IS NOT NULL AND share_id IS NOT NULL
"""
LEG = f"""
    CREATE VIEW trades_leg AS
    SELECT id AS trade_id, 'buy' AS side, 0::bigint AS entry, 'market' AS origin, date, time,
           buyer_id AS account_id, contract_id, quantity, price
    FROM trades_trade
    UNION ALL
    SELECT id, 'sell', 0, 'market', date, time, seller_id, contract_id, quantity, price FROM trades_trade
    UNION ALL {OTHER_LEGS}
"""
# OFFSET keeps the planner from joining to all trades, when it is here to look a few up.
LISTED_LEG = f"""
    CREATE VIEW trades_listedleg AS
    SELECT t.id AS trade_id, side, 0::bigint AS entry, 'market' AS origin, list.date, time,
           account_id, contract_id, quantity, price
    FROM trades_tradelist list, LATERAL (VALUES ('buy', purchases), ('sell', sales)) sides (side, ids),
         unnest(string_to_array(ids, E'\\n')) listed,
         LATERAL (SELECT * FROM trades_trade WHERE id = listed COLLATE "C" OFFSET 0) t
    UNION ALL {OTHER_LEGS}
"""
# Compressing these would take longer than writing them.
UNCOMPRESSED = {
    "trades_tradelist": ("purchases", "sales"),
    "trades_dealing": ("contracts", "bought", "sold", "bought_value", "sold_value"),
}


class Migration(migrations.Migration):
    dependencies = [("trades", "0001_initial")]
    operations = [
        migrations.RunSQL([LEG, LISTED_LEG], "DROP VIEW trades_leg, trades_listedleg"),
        migrations.RunSQL(
            [
                f"ALTER TABLE {table} ALTER {name} SET STORAGE EXTERNAL"
                for table, names in UNCOMPRESSED.items()
                for name in names
            ],
            migrations.RunSQL.noop,
        ),
    ]
