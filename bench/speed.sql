-- The cases of speed.sh.  The targets are the most scans, and the least
-- gain over the window query.
CREATE TABLE bench.shape (place serial, name text, keys text, status text DEFAULT 'valid',
	lhs text DEFAULT 'x', rhs text DEFAULT 'y', partition_by text, rows bigint,
	memory text DEFAULT '1GB', max_scans float8, min_gain float8);

INSERT INTO bench.shape (name, keys, memory, max_scans, min_gain) VALUES
	('shuffled', bench.valid_keys(), '1GB', 2, 6),
	('shuffled, 64MB', bench.valid_keys(), '64MB', NULL, 4),
	('in order', 'i::bigint AS x, ' || bench.stamp('i') || ' AS y', '1GB', 1.5, NULL);
INSERT INTO bench.shape (name, keys, lhs, rhs, partition_by, min_gain) VALUES
	('10,000 partitions', '(r % 10000)::int AS p, r AS x, ' || bench.stamp('r - r % 10000 * 1000000') || ' AS y',
		'x', 'y', 'p', 4),
	('two-column lists', '(r / 1000000000)::int AS x, r % 1000000000 AS x2, '
		'date ''2000-01-01'' + (r / 100000000)::int AS y, r % 100000000 AS y2', 'x, x2', 'y, y2', NULL, 4);
INSERT INTO bench.shape (name, keys, min_gain) VALUES
	('numeric', 'r * 0.01 AS x, ' || bench.stamp('r') || ' AS y', 4),
	('uuid', '(lpad(to_hex(r), 10, ''0'') || left(md5(r::text), 22))::uuid AS x, ' || bench.stamp('r') || ' AS y', 4),
	('1,000 texts, ICU', '(''district '' || lpad((r % 1000)::text, 4, ''0'')) COLLATE "en-x-icu" AS x, r % 1000 AS y', 8),
	('distinct texts, C', '(lpad(to_hex(r), 10, ''0'') || left(md5(r::text), 14)) COLLATE "C" AS x, r AS y', 2),
	('distinct texts, ICU', '(lpad(to_hex(r), 10, ''0'') || left(md5(r::text), 14)) COLLATE "en-x-icu" AS x, r AS y', 1),
	('1,000 texts, libc', '(''district '' || lpad((r % 1000)::text, 4, ''0'')) COLLATE bench.libc AS x, r % 1000 AS y', 8),
	('distinct texts, libc', '(''PO-2023-'' || lpad(r::text, 12, ''0'')) COLLATE bench.libc AS x, r AS y', 1);
INSERT INTO bench.shape (name, keys, status, rows, max_scans, min_gain) VALUES
	('1% at fault', bench.faulty_keys(),
		'valid with', NULL, 3.5, NULL),
	('unrelated', 'r AS x, ' || bench.stamp('random() * 1e12') || ' AS y', 'not valid', NULL, 0.02, NULL),
	('100 rows', bench.valid_keys(), 'valid', 100, NULL, 0.5);

CREATE FUNCTION bench.duckdb_table() RETURNS text LANGUAGE sql AS $$
SELECT format('CREATE OR REPLACE TABLE t (%s)', string_agg(attname || ' ' || CASE
		WHEN atttypid = 'numeric'::regtype THEN 'decimal(18, 2)'
		WHEN attcollation::regcollation::text ~ 'icu|libc' THEN 'text COLLATE en'
		ELSE format_type(atttypid, NULL) END, ', ' ORDER BY attnum))
FROM pg_attribute WHERE attrelid = 't'::text::regclass AND attnum > 0 AND attname !~ '^c[1-8]$' $$;

-- The statements of one round.  Tiny queries are repeated, and averaged.
CREATE FUNCTION bench.round(place int, round int) RETURNS SETOF text LANGUAGE sql AS $$
SELECT unnest(ARRAY[
	format('SET maintenance_work_mem = %1$L; SET work_mem = %1$L; SET max_parallel_workers_per_gather = 0', memory),
	format(call, 'scan', 'SELECT ' || regexp_replace(concat_ws(', ', partition_by, lhs, rhs), '\w+', 'count(\&)', 'g') || ' FROM t'),
	'RESET max_parallel_workers_per_gather',
	format(call, 'eod', format('SELECT status FROM eod_validate(%L, %L, %L, NULL, %L)', 't', lhs, rhs, partition_by)),
	format(call, 'window', bench.window_query('t', lhs, rhs, partition_by))])
FROM bench.shape, format('CALL bench.time(%L, %L, %%L, %%L, %s)', CASE round WHEN 0 THEN 'warm-up' ELSE 'speed' END,
	replace(name, '%', '%%'), CASE WHEN rows IS NULL THEN 1 ELSE 2000 END) call
WHERE place = $1 $$;

CREATE PROCEDURE bench.check_answers() LANGUAGE plpgsql AS $$
DECLARE
	wrong text := (SELECT string_agg(DISTINCT contender || ' on ' || name, ', ')
		FROM bench.sample JOIN bench.shape USING (name)
		WHERE part = 'speed' AND contender <> 'scan'
			AND answer IS DISTINCT FROM CASE contender WHEN 'eod' THEN status ELSE (status = 'valid')::text END);
BEGIN
	CALL bench.require(wrong IS NULL, 'wrong answers: ' || wrong);
END $$;

CREATE VIEW bench.speed AS
SELECT name AS "case", bench.figure(eod) AS "eod ms", bench.figure(scan) AS "scan ms",
	bench.figure(win) AS "window ms", bench.figure(duckdb) AS "DuckDB ms",
	bench.figure(eod / scan) AS scans, bench.figure(win / eod) AS gain,
	concat_ws(', ', 'scans <= ' || max_scans, 'gain >= ' || min_gain, CASE place WHEN 1 THEN 'beat DuckDB' END) AS target,
	(eod / scan > max_scans OR win / eod < min_gain OR place = 1 AND eod > duckdb) IS NOT TRUE AS met
FROM bench.shape, bench.ms('speed', name, 'eod') eod, bench.ms('speed', name, 'scan') scan,
	bench.ms('speed', name, 'window') win, bench.ms('speed', name, 'duckdb') duckdb
ORDER BY place;
