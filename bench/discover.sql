-- eod_discover against a loop over eod_validate, and on ten times the rows.
CALL bench.generate('tenth', :rows / 50, bench.faulty_keys());
CALL bench.generate('tenfold', :rows / 5, bench.faulty_keys());
VACUUM (FREEZE, ANALYZE) tenth, tenfold;

CREATE TABLE bench.discovery (place serial, name text, relation text, arguments text, memory text);
INSERT INTO bench.discovery (name, relation, arguments, memory) VALUES
	('generated', 'tenth', '', '1GB'), ('generated, 10 times the rows', 'tenfold', '', '1GB'),
	('owid_covid', 'owid_covid', '', '64MB'), ('owid_covid by location', 'owid_covid', ', partition_by => ''location''', '64MB'),
	('adult, max_lhs 2', 'adult', ', max_lhs => 2', '64MB'), ('flights, max_lhs 2', 'flights', ', max_lhs => 2', '64MB');
SELECT format('SET maintenance_work_mem = %L', memory), format('CALL bench.time(%L, %L, %L, %L)', 'discover', name, 'eod',
	format('SELECT count(*) FROM eod_discover(%L%s)', relation, arguments))
FROM bench.discovery, generate_series(1, :rounds) round WHERE to_regclass(relation) IS NOT NULL ORDER BY round, place \gexec
RESET maintenance_work_mem;

-- The loop takes minutes, so it runs once.  The check for constant sides is not timed.
CREATE TABLE bench.looped (partition_by text, lhs text, rhs text, added text[], embedding text[], rows_kept bigint);
CREATE FUNCTION bench.loop(p text) RETURNS void LANGUAGE sql AS $$
WITH c AS (SELECT attname::text COLLATE "default" AS name FROM pg_attribute
	WHERE attrelid = 'owid_covid'::text::regclass AND attnum > 0 AND attname IS DISTINCT FROM p)
INSERT INTO bench.looped SELECT p, l.name, r.name || direction, added, embedding, rows_kept
FROM c l JOIN c r ON l.name <> r.name, unnest('{""," DESC"}'::text[]) direction,
	eod_validate('owid_covid'::text, l.name, r.name || direction, NULL, p)
WHERE rows_kept * 2 >= rows_total $$;
CREATE FUNCTION bench.varies(item text, embedding text[], p text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	varies boolean;
BEGIN
	EXECUTE format('SELECT EXISTS (SELECT FROM owid_covid WHERE num_nulls(%s) = 0 GROUP BY %s HAVING min(%3$s) < max(%3$s))',
		array_to_string(embedding, ','), coalesce(p, '()'), split_part(item, ' ', 1)) INTO varies;
	RETURN varies;
END $$;

SELECT to_regclass('owid_covid') IS NOT NULL AS has_data \gset
\if :has_data
	CALL bench.time('discover', 'owid_covid', 'loop', 'SELECT bench.loop(NULL)');
	CALL bench.time('discover', 'owid_covid by location', 'loop', 'SELECT bench.loop(''location'')');
	SELECT bool_and(ARRAY(SELECT (lhs, rhs, added, rows_kept)::text FROM eod_discover('owid_covid', NULL, p) ORDER BY 1)
		= ARRAY(SELECT (lhs, rhs, added, rows_kept)::text FROM bench.looped WHERE CASE WHEN partition_by IS NOT DISTINCT FROM p
			THEN bench.varies(rhs, embedding, p) AND bench.varies(lhs, embedding, p) END ORDER BY 1)) AS agree
	FROM unnest('{NULL,location}'::text[]) p \gset
	CALL bench.require(:'agree', 'eod_discover and the loop disagree');
\endif

\if :has_data
	CREATE TABLE bench.measured (lhs text, rhs text, rows_checked bigint, up bigint, down bigint);
	CREATE FUNCTION bench.loop_over_measure() RETURNS void LANGUAGE sql AS $$
	WITH c AS (SELECT attname::text COLLATE "default" AS name FROM pg_attribute
		WHERE attrelid = 'owid_covid'::text::regclass AND attnum > 0 AND attname <> 'location')
	INSERT INTO bench.measured SELECT l.name, r.name, up.rows_checked, up.outliers, down.outliers
	FROM c l JOIN c r ON l.name <> r.name, eod_measure('owid_covid'::text, l.name, r.name, NULL, 'location') up,
		eod_measure('owid_covid'::text, l.name, r.name || ' DESC', NULL, 'location') down $$;
	INSERT INTO bench.discovery (name) VALUES ('eod_profile: owid_covid by location');
	SELECT $$CALL bench.time('discover', 'eod_profile: owid_covid by location', 'eod',
		'SELECT count(*) FROM eod_profile(''owid_covid'', partition_by => ''location'')')$$ FROM generate_series(1, :rounds) \gexec
	CALL bench.time('discover', 'eod_profile: owid_covid by location', 'loop', 'SELECT bench.loop_over_measure()');
	SELECT ARRAY(SELECT (lhs, rhs, rows_checked, outliers, evidence)::text FROM eod_profile('owid_covid', partition_by => 'location') ORDER BY 1)
		= ARRAY(SELECT (lhs, rhs || CASE WHEN down < up THEN ' DESC' ELSE '' END, rows_checked, least(up, down), abs(up - down))::text
			FROM bench.measured WHERE abs(up - down)::float8 / greatest(up, down, 1) >= 0.9 ORDER BY 1) AS agree \gset
	CALL bench.require(:'agree', 'eod_profile and the loop disagree');
\endif

SELECT name AS "table", (SELECT min(answer) FROM bench.sample s WHERE (part, s.name, contender) = ('discover', d.name, 'eod')) AS found,
	bench.figure(eod) AS ms, bench.figure(loop) AS "loop ms", bench.figure(loop / eod) AS gain
FROM bench.discovery d, bench.ms('discover', name, 'eod') eod, bench.ms('discover', name, 'loop') loop
WHERE eod IS NOT NULL ORDER BY place;
DROP TABLE tenth, tenfold;
