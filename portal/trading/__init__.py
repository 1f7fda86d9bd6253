"""The life of trades and contracts: managing trades, exercising, expiries, corporate actions and the public prices."""
