"""A firm's life with the house: application, admission, its accounts and details, and resignation."""
