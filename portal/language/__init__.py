"""Spanish. English is the language of record, and is translated as it is shown."""
