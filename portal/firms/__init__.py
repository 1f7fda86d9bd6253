"""A firm's own affairs, on pages that it shares with the house: admission, capital, accounts and collateral."""
