-- A failed guard ends a script with status 3, and undoes it.
CREATE TABLE meter AS SELECT * FROM (VALUES (1, 2), (2, 1)) v (day, kwh);
\! printf '%s\n' 'BEGIN;' 'CREATE TABLE before ();' "SELECT eod_assert('meter', 'day', 'kwh');" 'COMMIT;' 'CREATE TABLE after ();' | psql -Xq -v ON_ERROR_STOP=1 contrib_regression 2>&1; echo "status $?"
SELECT to_regclass('before') AS before, to_regclass('after') AS after;
