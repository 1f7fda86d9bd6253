from django.db import migrations

# It is not immutable. Saying so has a trigger's condition call it once for each statement, and not for each row.
# Use it nowhere else: a stored plan would keep its first answer.
LAST_STARTED_DAY = """
    CREATE FUNCTION last_started_day() RETURNS date IMMUTABLE LANGUAGE plpgsql
    AS 'BEGIN RETURN (SELECT max(date) FROM core_clearingday); END'
"""


class Migration(migrations.Migration):
    dependencies = [("core", "0001_initial")]
    run_before = [("members", "0001_initial")]
    operations = [migrations.RunSQL(LAST_STARTED_DAY, "DROP FUNCTION last_started_day")]
