"""Margin during the day, risk limits and extraordinary calls. The close reads none of it."""
