-- Hypertables, on a server of their own.  This runs only where TimescaleDB is installed.
\! bash ./scratch.sh start_server timescaledb 5451 "shared_preload_libraries = 'timescaledb'" "timescaledb.telemetry_level = off" "timescaledb.max_background_workers = 0"
\connect postgres - - 5451
\set ECHO none
SET client_min_messages = error;
CREATE EXTENSION timescaledb;
CREATE EXTENSION eod;
\i same_answers.sql
\set ECHO all

CREATE PROCEDURE make(name text, compress_before int) LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE format('CREATE TABLE %I (LIKE readings) WITH (parallel_workers = 1)', name);
	PERFORM create_hypertable(name::regclass, by_range('n', 6000), create_default_indexes => false);
	EXECUTE format('ALTER TABLE %I SET (timescaledb.compress, timescaledb.compress_segmentby = meter)', name);
	EXECUTE format('INSERT INTO %I TABLE readings', name);
	PERFORM compress_chunk(c) FROM show_chunks(name::regclass, older_than => compress_before) c;
	EXECUTE format('CREATE VIEW %I AS SELECT * FROM %I WHERE n > 5', name || '_view', name);
END $$;
CALL make('loose', 0);
CALL make('partly', 6000);
CALL make('packed', 99000);

-- A compressed chunk that has gained a row since
CALL make('amended', 99000);
INSERT INTO amended VALUES (0, 0, 0, 1);

SELECT min(c::text) AS chunk FROM show_chunks('packed') c \gset
CREATE VIEW one_chunk AS TABLE :chunk;

CREATE FUNCTION present() RETURNS int LANGUAGE sql STABLE RETURN 12001;
SELECT set_integer_now_func('partly', 'present');
CREATE MATERIALIZED VIEW summary WITH (timescaledb.continuous) AS
SELECT meter, time_bucket(1, n) AS n, max(y) AS y, min(e) AS e FROM partly GROUP BY 1, 2;
CREATE VIEW summary_view AS SELECT * FROM summary WHERE n > 5;

-- A stable filter makes it choose among the chunks as the query starts
CREATE VIEW lately AS SELECT * FROM loose WHERE n > current_setting('server_version_num')::int / 100000;

-- Compressed chunks beside a foreign one
CALL make('tiered', 99000);
CREATE EXTENSION postgres_fdw;
\getenv sockets PGHOST
CREATE SERVER here FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host :'sockets', port '5451', dbname 'postgres');
CREATE USER MAPPING FOR CURRENT_USER SERVER here;
CREATE TABLE archive AS SELECT meter, n + 50000 AS n, n + 50000::bigint AS y, e FROM readings WHERE n <= 100;
CREATE FOREIGN TABLE archived (meter int, n int NOT NULL, y bigint, e int) SERVER here OPTIONS (table_name 'archive');
SELECT _timescaledb_functions.attach_osm_table_chunk('tiered', 'archived');

SELECT relation, c.*
FROM unnest('{loose,partly,packed,amended,tiered,summary,loose_view,partly_view,packed_view,amended_view,tiered_view,summary_view,one_chunk,lately}'::regclass[]) relation,
	compare(relation) c;
SELECT * FROM compare(:'chunk');

-- Only a hypertable with no compressed chunk has workers
SET client_min_messages = debug1;
SELECT rows_total, outliers FROM eod_measure('loose', 'n', 'y');
SELECT rows_total, outliers FROM eod_measure('partly', 'n', 'y');
SET client_min_messages = error;

-- Beside a session that compresses and decompresses.  It may win a deadlock.
CALL make('busy', 0);
CREATE SEQUENCE moves;
CREATE PROCEDURE keep_moving() LANGUAGE plpgsql AS $$
DECLARE
	chunk regclass;
BEGIN
	FOR i IN 0..20000 LOOP
		EXIT WHEN to_regclass('enough') IS NOT NULL;
		PERFORM set_config('timescaledb.compress_truncate_behaviour',
			CASE WHEN i % 8 < 4 THEN 'truncate_only' ELSE 'truncate_disabled' END, true);
		chunk := (SELECT c FROM show_chunks('busy') c ORDER BY c OFFSET i % 2 LIMIT 1);
		BEGIN
			PERFORM CASE WHEN i % 4 < 2 THEN compress_chunk(chunk, true) ELSE decompress_chunk(chunk, true) END, nextval('moves');
		EXCEPTION WHEN deadlock_detected THEN
		END;
		COMMIT;
	END LOOP;
END $$;
CREATE TABLE copy AS TABLE busy;
CREATE VIEW copy_view AS SELECT * FROM copy WHERE n > 5;
CREATE TABLE expected AS SELECT call, 'busy' AS relation, answer(call, 'copy') FROM question WHERE call !~ 'explain|OVER|GROUP'
	UNION ALL SELECT call, 'busy_view', answer(call, 'copy_view') FROM question WHERE call !~ 'explain|OVER|GROUP';
CREATE PROCEDURE keep_asking(INOUT wrong int DEFAULT 0, INOUT most_answered boolean DEFAULT NULL) LANGUAGE plpgsql AS $$
DECLARE
	one expected;
	asked int := 0;
	answered int := 0;
BEGIN
	WHILE (SELECT last_value FROM moves) < 200 AND asked < 20000 LOOP
		FOR one IN SELECT * FROM expected LOOP
			asked := asked + 1;
			BEGIN
				wrong := wrong + (answer(one.call, one.relation::regclass) IS DISTINCT FROM one.answer)::int;
				answered := answered + 1;
			EXCEPTION WHEN deadlock_detected THEN
			END;
			COMMIT;
		END LOOP;
	END LOOP;
	most_answered := answered > asked / 2;
END $$;
ALTER DATABASE postgres SET deadlock_timeout = '20ms';
SET deadlock_timeout = '20ms';
\! psql -Xq -p 5451 -c 'SET client_min_messages = error' -c 'CALL keep_moving()' postgres &
CALL keep_asking();
CREATE TABLE enough ();
SELECT last_value >= 200 AS moved FROM moves;

-- A late row is merged into a compressed chunk after the snapshot.  No table is rewritten, but the plan
-- no longer reads the chunk's own storage, which is where the snapshot has that row.
CREATE TABLE late (n int NOT NULL, y int, meter int);
SELECT created FROM create_hypertable('late', by_range('n', 100));
ALTER TABLE late SET (timescaledb.compress, timescaledb.compress_segmentby = meter, timescaledb.compress_orderby = n);
INSERT INTO late VALUES (1, 1, 0), (3, 3, 0);
SELECT count(compress_chunk(c)) FROM show_chunks('late') c;
INSERT INTO late VALUES (2, 99, 0);
CREATE VIEW late_view AS SELECT DISTINCT n, y FROM late;
BEGIN ISOLATION LEVEL REPEATABLE READ;
SELECT 'snapshot taken' AS note;
\! psql -XAtq -p 5451 -c "SELECT count(compress_chunk(c)) FROM show_chunks('late') c" postgres
SELECT count(*) AS rows_that_select_finds FROM late;
SELECT relation, sqlstate_of(format($$SELECT eod_assert(%L, 'n', 'y')$$, relation))
FROM unnest('{late,late_view}'::text[]) relation;
COMMIT;
SELECT sqlstate_of($$SELECT eod_assert('late', 'n', 'y')$$);

-- Compressing a chunk also narrows its stored range of y, so the plan for a filter leaves the whole chunk out.
-- The view breaks the rule both before and after.
ALTER DATABASE postgres SET timescaledb.enable_chunk_skipping = on;
SET timescaledb.enable_chunk_skipping = on;
CREATE TABLE ranged (n int NOT NULL, y int);
SELECT created FROM create_hypertable('ranged', by_range('n', 100));
ALTER TABLE ranged SET (timescaledb.compress, timescaledb.compress_orderby = n);
SELECT enabled FROM enable_chunk_skipping('ranged', 'y');
INSERT INTO ranged VALUES (1, 1), (3, 3), (101, 200), (102, 201);
SELECT count(compress_chunk(c)) FROM show_chunks('ranged', older_than => 100) c;
INSERT INTO ranged VALUES (2, 999);
CREATE VIEW ranged_view AS SELECT * FROM ranged WHERE y > 50;
BEGIN ISOLATION LEVEL REPEATABLE READ;
SELECT 'snapshot taken' AS note;
\! psql -XAtq -p 5451 -c 'DELETE FROM ranged WHERE n = 2; INSERT INTO ranged VALUES (103, 60)' -c "SELECT count(compress_chunk(c)) FROM show_chunks('ranged', older_than => 100) c" postgres
SELECT count(*) AS rows_that_select_finds FROM ranged_view;
SELECT sqlstate_of($$SELECT eod_assert('ranged_view', 'n', 'y')$$);
COMMIT;
SELECT sqlstate_of($$SELECT eod_assert('ranged_view', 'n', 'y')$$);

-- The first of those again and again, at two isolation levels: an update takes a batch out, and it is merged back
CREATE PROCEDURE keep_merging() LANGUAGE plpgsql AS $$
BEGIN
	FOR i IN 1..300 LOOP
		UPDATE late SET y = y WHERE n = 2;
		COMMIT;
		PERFORM compress_chunk(c) FROM show_chunks('late') c;
		COMMIT;
	END LOOP;
	CREATE TABLE merged ();
END $$;
CREATE PROCEDURE keep_measuring(INOUT wrong int DEFAULT 0, INOUT some_answered boolean DEFAULT false) LANGUAGE plpgsql AS $$
BEGIN
	FOR i IN 1..100000 LOOP
		EXIT WHEN to_regclass('merged') IS NOT NULL;
		PERFORM set_config('default_transaction_isolation', CASE i % 2 WHEN 0 THEN 'repeatable read' ELSE 'read committed' END, false);
		COMMIT;
		BEGIN
			wrong := wrong + ((eod_measure('late', 'n', 'y')).rows_total <> 3)::int;
			some_answered := true;
		EXCEPTION WHEN serialization_failure THEN
			wrong := wrong + i % 2;
		END;
	END LOOP;
END $$;
\! psql -Xq -p 5451 -c 'SET client_min_messages = error' -c 'CALL keep_merging()' postgres &
CALL keep_measuring();
RESET default_transaction_isolation;

-- Beside a refresh, which moves rows from one half of a real-time aggregate to the other
SELECT set_integer_now_func('loose', 'present');
CREATE MATERIALIZED VIEW live WITH (timescaledb.continuous, timescaledb.materialized_only = false) AS
SELECT time_bucket(20, n) AS n, min(y) AS y FROM loose GROUP BY 1 WITH NO DATA;
CREATE PROCEDURE keep_counting(INOUT wrong int DEFAULT 0) LANGUAGE plpgsql AS $$
BEGIN
	FOR i IN 1..300 LOOP
		wrong := wrong + ((eod_measure('live', 'n', 'y')).rows_total <> 601)::int;
		COMMIT;
	END LOOP;
END $$;
\! seq -f "CALL refresh_continuous_aggregate('live', 0, %g);" 20 20 12000 | psql -Xq -p 5451 postgres >/dev/null 2>&1 &
CALL keep_counting();

-- No constraint can be kept on a hypertable, even an empty one
CREATE TABLE empty (day date NOT NULL, total int);
SELECT created FROM create_hypertable('empty', by_range('day'));
SELECT relation, sqlstate_of(format($$SELECT eod_add_constraint(%L, %L, %2$L)$$, relation, x))
FROM (VALUES ('empty', 'day'), ('loose', 'n'), ('packed_view', 'n'), ('one_chunk', 'n')) v (relation, x);

CREATE TABLE converted (day date NOT NULL, total int);
SELECT eod_add_constraint('converted', 'day', 'total', name => 'rises');
SELECT created FROM create_hypertable('converted', by_range('day'));
SELECT name, enabled FROM eod_constraint_details;
SELECT sqlstate_of($$INSERT INTO converted VALUES ('2025-01-01', 100), ('2025-02-01', 5)$$);
SELECT eod_drop_constraint('converted', 'rises');
INSERT INTO converted VALUES ('2025-01-01', 100), ('2025-02-01', 5);
\! bash ./scratch.sh server_control timescaledb stop -m fast
