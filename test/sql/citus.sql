-- A coordinator and two workers, on Unix sockets.  This runs only where Citus is installed.
\! for port in 5461 5462 5463; do bash ./scratch.sh start_server citus$port $port "shared_preload_libraries = 'citus'" "citus.enable_statistics_collection = off" "citus.node_conninfo = 'sslmode=disable'" "citus.local_hostname = '$PGHOST'" "max_prepared_transactions = 50"; psql -Xq -p $port -c 'CREATE EXTENSION citus' postgres; done
\connect postgres - - 5461
\set ECHO none
SET client_min_messages = error;
\getenv sockets PGHOST
SELECT citus_set_coordinator_host(:'sockets', 5461), citus_add_node(:'sockets', 5462), citus_add_node(:'sockets', 5463) \gset
CREATE EXTENSION eod;
\i same_answers.sql
\set ECHO all
SET citus.shard_count = 4;

-- Each is loaded first, so the coordinator keeps a stale copy of the rows
CREATE PROCEDURE make(name text) LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE format('CREATE TABLE %I WITH (parallel_workers = 1) AS SELECT meter, n, n::bigint AS y, e FROM readings', name);
	EXECUTE format('CREATE VIEW %I AS SELECT * FROM %I WHERE n > 5', name || '_view', name);
END $$;
CALL make('distributed');
CALL make('reference');
CALL make('local');
SELECT create_distributed_table('distributed', 'meter');
SELECT create_reference_table('reference');
SELECT citus_add_local_table_to_metadata('local');
SELECT format('UPDATE %s SET y = %s WHERE n = %s', name, y, n)
FROM unnest('{distributed,reference,local}'::text[]) name, readings WHERE e IS NULL \gexec

CREATE EXTENSION IF NOT EXISTS citus_columnar;
CREATE TABLE striped USING columnar AS TABLE readings;
CREATE VIEW striped_view AS SELECT * FROM striped WHERE n > 5;
CREATE TABLE ordinary WITH (parallel_workers = 1) AS TABLE readings;

CREATE VIEW kept AS SELECT name || suffix AS relation FROM unnest('{distributed,reference,local,striped}'::text[]) name, unnest('{"",_view}'::text[]) suffix;
SELECT relation, c.* FROM (TABLE kept UNION ALL VALUES ('ordinary')) s, compare(relation::regclass) c;

-- Grouped by the distribution column, the shards do the work
CREATE FUNCTION on_shards(query text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	plan json;
BEGIN
	EXECUTE 'EXPLAIN (VERBOSE, FORMAT JSON) ' || query INTO plan;
	RETURN jsonb_path_query_first(plan::jsonb, '$.**.Tasks[0].Query')::text ~ 'WITHIN GROUP|OVER';
END $$;
SELECT on_shards('SELECT meter, eod_holds_agg() WITHIN GROUP (ORDER BY n, y) FROM distributed GROUP BY meter') AS aggregate,
	on_shards('SELECT eod_is_outlier(y) OVER (PARTITION BY meter ORDER BY n) FROM distributed') AS window,
	on_shards('SELECT eod_holds_agg() WITHIN GROUP (ORDER BY n, y) FROM distributed') AS ungrouped;

-- Otherwise the coordinator does it.  As a period, only (700, 0) ends before it starts.
SELECT n FROM (SELECT n, eod_is_outlier(y) OVER (ORDER BY n) AS bad FROM distributed) r WHERE bad ORDER BY n;
SELECT n FROM (SELECT n, eod_is_break(ROW(n::bigint, y), 'gap >= 0') OVER (ORDER BY n) AS bad FROM distributed WHERE n < 1000) r WHERE bad;

-- No constraint can be kept on any of them
SET citus.enable_unsafe_triggers = on;
SELECT relation, sqlstate_of(format($$SELECT eod_add_constraint(%L, 'n', 'y', 'e')$$, relation)) FROM kept;

CREATE TABLE converted (meter int, n int, y int);
SELECT eod_add_constraint('converted', 'n', 'y', name => 'rises');
SELECT create_distributed_table('converted', 'meter');
SELECT name, enabled FROM eod_constraint_details WHERE relation = 'converted'::regclass;
SELECT sqlstate_of('INSERT INTO converted VALUES (1, 1, 100)');
SELECT eod_drop_constraint('converted', 'rises');
INSERT INTO converted VALUES (1, 1, 100), (2, 2, 5);

-- So it is with a partitioned table, where a shard and its partitions have different numbers
CREATE TABLE monthly (meter int, n int, y int) PARTITION BY RANGE (n);
CREATE TABLE january PARTITION OF monthly DEFAULT;
SELECT eod_add_constraint('monthly', 'n', 'y', name => 'rises');
SELECT create_distributed_table('monthly', 'meter');
SELECT sqlstate_of('INSERT INTO monthly VALUES (1, 1, 100), (2, 2, 5)');
SELECT eod_drop_constraint('monthly', 'rises');
INSERT INTO monthly VALUES (1, 1, 100), (2, 2, 5);

-- A table that becomes a local one is itself renamed to be the shard, and so are its constraints and triggers
RESET citus.enable_unsafe_triggers;
CREATE PROCEDURE constrain(name text, options text DEFAULT '') LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE format('CREATE TABLE %I (meter int, n int, y int) %s', name, options);
	PERFORM eod_add_constraint(name::regclass, 'n', 'y', name => 'rises');
END $$;
CALL constrain('added');
SELECT citus_add_local_table_to_metadata('added');

CALL constrain('parted', 'PARTITION BY RANGE (n)');
CREATE TABLE part PARTITION OF parted DEFAULT;
SELECT citus_add_local_table_to_metadata('parted');

-- A foreign key to a reference table makes a local table too
CREATE TABLE meter (id int PRIMARY KEY);
SELECT create_reference_table('meter');
CALL constrain('referring');
ALTER TABLE referring ADD FOREIGN KEY (meter) REFERENCES meter;

CALL constrain('renamed');
SELECT citus_add_local_table_to_metadata('renamed');
ALTER TRIGGER rises ON renamed RENAME TO grows;

CREATE TABLE meter_readings_from_the_southern_district_by_quarter_hour (meter int, n int, y int);
\set south meter_readings_from_the_southern_district_by_quarter_hour
SELECT eod_add_constraint(:'south', 'n', 'y') AS south_rises \gset
SELECT citus_add_local_table_to_metadata(:'south');

-- Each refuses writes until its constraint is dropped
CREATE TABLE locals (relation, name) AS
VALUES ('added', 'rises'), ('parted', 'rises'), ('referring', 'rises'), ('renamed', 'grows'), (:'south', :'south_rises');
SELECT relation, sqlstate_of(format('INSERT INTO %s VALUES (NULL, 1, 100)', relation)) FROM locals;
SELECT count(eod_drop_constraint(relation::regclass, name)) FROM locals;
SELECT format('INSERT INTO %s VALUES (NULL, 1, 100), (NULL, 2, 5)', relation) FROM locals \gexec

-- A local table that becomes a plain one again has its constraint back
CALL constrain('returned');
SELECT citus_add_local_table_to_metadata('returned');
SELECT undistribute_table('returned');
SELECT sqlstate_of('INSERT INTO returned VALUES (1, 1, 100), (2, 2, 5)');

-- Version 1.2 gave the shard's trigger its number twice, and the manual says how to mend that
CALL constrain('stuck');
SET citus.next_shard_id = 7000;
SELECT citus_add_local_table_to_metadata('stuck');
RESET citus.next_shard_id;
ALTER TRIGGER rises_7000 ON stuck_7000 RENAME TO rises_7000_7000;
SELECT eod_drop_constraint('stuck', 'rises');
ALTER TRIGGER rises_7000_7000 ON stuck_7000 RENAME TO rises_7000;
SELECT eod_drop_constraint('stuck', 'rises');

-- The names of the shards and of their triggers are cut short
SET citus.enable_unsafe_triggers = on;
CREATE TABLE meter_readings_from_the_northern_district_by_quarter_hour (meter int, n int, y int);
\set long meter_readings_from_the_northern_district_by_quarter_hour
SELECT eod_add_constraint(:'long', 'n', 'y');
SELECT create_distributed_table(:'long', 'meter');
\set SHOW_CONTEXT never
INSERT INTO :long VALUES (1, 1, 100);
\! for port in 5461 5462 5463; do bash ./scratch.sh server_control citus$port stop -m fast; done
