-- Every kind of src/series/kind_table.h has an example, on which all functions agree.
\pset format unaligned
\pset tuples_only on
\set names `sed -n 's/^.KIND([A-Z_]*, "\([a-z ]*\)".*/\1/p' ../src/series/kind_table.h`
CREATE TEMP TABLE example (kind text, ys int[]);
INSERT INTO example VALUES
	('stray', '{100, 110, 120, 5, 140, 150}'),
	('reset', '{9100, 9110, 9120, 2, 12, 22, 32}'),
	('shift', '{1000, 1010, 1020, 1030, 900, 910, 920, 930}'),
	('unsure', '{42000, 42600, 41200}');
CREATE TEMP TABLE series AS SELECT kind AS example, x, y FROM example, unnest(ys) WITH ORDINALITY v (y, x);
CREATE TEMP VIEW judged AS SELECT *, eod_kind(y) OVER w AS kind, eod_increase(y) OVER w AS increase
FROM series WINDOW w AS (PARTITION BY example ORDER BY x);

-- No kind lacks an example, and no example lacks its kind
SELECT kind, 'is in no example' FROM string_to_table(:'names', E'\n') kind WHERE kind NOT IN (SELECT kind FROM judged WHERE kind = example);
SELECT kind, 'is not in the table' FROM example WHERE kind <> ALL (string_to_array(:'names', E'\n'));

-- The row with the kind, and its increase
SELECT example, x, kind, increase FROM judged WHERE kind IS NOT NULL ORDER BY example, x;

-- eod_diagnose() lists the same rows, and the runs add up to the same total
SELECT ARRAY(SELECT (group_values ->> 'example', this_row ->> 'x', kind)::text FROM eod_diagnose('series', 'x', 'y', partition_by => 'example'))
	= ARRAY(SELECT (example, x, kind)::text FROM judged WHERE kind IS NOT NULL ORDER BY example, x);
SELECT group_values ->> 'example', array_agg(starts_with), sum(bad_rows), sum(increase),
	sum(increase) = (SELECT sum(increase) FROM judged WHERE example = min(group_values ->> 'example'))
FROM eod_runs('series', 'x', 'y', partition_by => 'example') GROUP BY 1 ORDER BY 1;

-- The report's headline, and the legend of its plot
CREATE FUNCTION pg_temp.reported(wanted text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
	CREATE TEMP TABLE one AS SELECT x, y FROM series WHERE example = wanted;
	RETURN QUERY SELECT substring(line FROM 'y has [^.]*|\S marks .*') FROM eod_explain('one'::text, 'x', 'y') line WHERE line ~ 'y has | marks ';
	DROP TABLE one;
END $$;
SELECT kind, pg_temp.reported(kind) FROM example ORDER BY kind;
