-- The tables and the script of docs/nightly.md, as they are printed there.
CREATE DATABASE nightly;
\connect nightly
CREATE EXTENSION eod;
\! bash nightly.sh create_tables
\set last_run 'SELECT name, status, rows_checked, jsonb_path_query_array(listed, ''$[*].this_row'') AS broken FROM check_history WHERE at = (SELECT max(at) FROM check_history) ORDER BY name'

-- The old fall is reported once.  A night without rows, and one with good rows, are silent.
\! bash nightly.sh run
\! bash nightly.sh run
INSERT INTO reading VALUES ('A', 4, 130), ('B', 3, 520);
\! bash nightly.sh run
SELECT status, rows_checked, breaks FROM check_history WHERE name = 'kwh never falls' ORDER BY at;

-- This session writes a fall, and stays open.  Another writes a later row and commits, and then a third runs the checks.
ALTER TABLE reading ADD id serial, ADD created_at timestamptz DEFAULT now();
BEGIN;
INSERT INTO reading VALUES ('A', 5, 0);
\! psql -Xq nightly -c "INSERT INTO reading VALUES ('B', 4, 530)"
\! bash nightly.sh run
\! psql -Xq nightly -c "CREATE TABLE greatest AS SELECT max(id) AS id, max(created_at) AS at, max(written) AS written FROM reading"
COMMIT;
:last_run;

-- The fall has slipped under the greatest value of each column.
SELECT new_rows, (eod_check('reading', 'day', 'kwh', partition_by => 'meter', new_rows => condition)).status
FROM greatest, LATERAL (VALUES ('id', 'id > ' || id), ('created_at', format('created_at > %L', at)), ('written', 'written > ' || written))
	v (new_rows, condition);

-- The page's watermark finds it, and checks the later row a second time.  After that, both are old.
\! bash nightly.sh run
:last_run;
\! bash nightly.sh run

-- A transaction that began before a run, but writes only after it, is found too.
BEGIN ISOLATION LEVEL REPEATABLE READ;
SELECT count(*) FROM reading;
\! bash nightly.sh run
INSERT INTO reading VALUES ('C', 2, 7);
COMMIT;
\! bash nightly.sh run

-- A rule that cannot be run stops no other, and keeps its watermark.  So once it runs again, it finds the fall.
INSERT INTO reading VALUES ('B', 5, 0);
ALTER TABLE reading RENAME kwh TO energy;
INSERT INTO check_rule VALUES ('of a dropped table', 'dropped', 'x', 'y', NULL, NULL, '<=');
\! bash nightly.sh run
:last_run;
ALTER TABLE reading RENAME energy TO kwh;
DELETE FROM check_rule WHERE relation = 'dropped';
\! bash nightly.sh run
:last_run;

-- An update is quiet unless it sets the stamp.  A delete is found only among all rows.
UPDATE reading SET kwh = 1 WHERE (meter, day) = ('B', 2);
DELETE FROM reading WHERE (meter, day) = ('A', 3);
\! bash nightly.sh run
UPDATE reading SET written = DEFAULT WHERE (meter, day) = ('B', 2);
UPDATE check_rule SET watermark = NULL WHERE name = 'no day is missing';
\! bash nightly.sh run
:last_run;

-- If the statement itself fails, so does the script.
DROP TABLE check_rule;
\! bash nightly.sh run | tail -n 1

\connect contrib_regression
DROP DATABASE nightly;
