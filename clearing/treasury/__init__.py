"""Moving collateral and cash: members' instructions, orders to the bank, and the bank's answers."""
