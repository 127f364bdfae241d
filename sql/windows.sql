-- What the window functions need from the executor: their window's ORDER BY,
-- one computation of each argument, and an end to their files and memory.
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
CREATE TABLE reading AS SELECT i AS x, i::numeric AS y FROM generate_series(1, 4) i;

-- A window without ORDER BY is refused wherever it runs, even by the query that loads the library
\connect -
SELECT eod_is_break(y) OVER () FROM reading;
SELECT eod_is_break(y) OVER (ORDER BY x), eod_kind(y) OVER () FROM reading;
SELECT (SELECT eod_kind(y) OVER () FROM reading WHERE x = r.x) FROM reading r;
WITH unread AS (INSERT INTO reading SELECT x, eod_increase(y) OVER () FROM reading) SELECT 1;
CREATE FUNCTION pg_temp.kinds() RETURNS SETOF text LANGUAGE sql AS 'SELECT eod_kind(y) OVER () FROM reading';
SELECT pg_temp.kinds();
BEGIN;
DECLARE kinds CURSOR FOR SELECT eod_kind(y) OVER () FROM reading;
FETCH kinds;
ROLLBACK;

-- Other queries may have run, and failed, since this one began
SELECT eod_kind(y) OVER () FROM reading WHERE sqlstate_of('SELECT 1 / (x - x) FROM reading') <> 'ok';

-- Y and X are computed once for each row
CREATE SEQUENCE ys;
CREATE SEQUENCE xs;
SELECT eod_is_break(y * y + 0 * nextval('ys'), 'step <= 5 PER 1', x + 0 * nextval('xs')) OVER (ORDER BY x) FROM reading;
SELECT currval('ys'), currval('xs');

-- An error leaves no file and no memory, whether it is raised within a partition or between two of its rows
INSERT INTO reading SELECT i, i FROM generate_series(5, 40000) i;
SET maintenance_work_mem = '1MB';
CREATE TEMP VIEW leftovers AS
SELECT EXISTS (SELECT FROM pg_ls_tmpdir() WHERE name LIKE 'pgsql_tmp' || pg_backend_pid() || '.%') AS files,
	EXISTS (SELECT FROM pg_backend_memory_contexts WHERE name = 'eod') AS jobs;
CREATE TEMP VIEW increases AS SELECT x, eod_increase(y) OVER (ORDER BY x) AS increase FROM reading;
CREATE FUNCTION pg_temp.increases() RETURNS SETOF numeric STABLE LANGUAGE sql AS 'SELECT increase FROM increases';
SELECT eod_increase(1 / (x - 39999)) OVER (ORDER BY x) FROM reading;
SELECT increase / (x - 2) FROM increases;
TABLE leftovers;
BEGIN;
SELECT sqlstate_of('SELECT eod_increase(1 / (x - 39999)) OVER (ORDER BY x) FROM reading'),
	sqlstate_of('SELECT increase / (x - 2) FROM increases'), sqlstate_of('SELECT 1 / (pg_temp.increases() - 1)');
TABLE leftovers;

-- A cursor keeps its files when a savepoint is rolled back, and gives them up with its transaction
DECLARE steps CURSOR FOR TABLE increases;
SAVEPOINT before;
FETCH steps;
ROLLBACK TO before;
TABLE leftovers;
MOVE 39998 IN steps;
FETCH steps;
ROLLBACK;
TABLE leftovers;

RESET maintenance_work_mem;
DROP VIEW increases;
DROP TABLE reading;
DROP SEQUENCE ys, xs;
