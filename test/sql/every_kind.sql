-- Every kind of src/series/kind_table.h has an example, on which all functions agree.
\pset format unaligned
\pset tuples_only on
\set names `sed -n 's/^.KIND([A-Z_]*, "\([a-z ]*\)".*/\1/p' ../src/series/kind_table.h`
CREATE TEMP TABLE example (kind text, op text, ys int[]);
INSERT INTO example VALUES
	('stray', 'counter', '{100, 110, 120, 5, 140, 150}'),
	('reset', 'counter', '{9100, 9110, 9120, 2, 12, 22, 32}'),
	('shift', 'total', '{1000, 1010, 1020, 1030, 900, 910, 920, 930}'),
	('wrap', 'counter MODULO 65536', '{60000, 62000, 64000, 464, 2464, 4464}'),
	('jump', 'counter', '{100, 110, 120, 130, 9000000, 9000010, 9000020, 9000030}'),
	('backward', 'counter', '{9000, 8990, 8980, 8970, 8960, 8950}'),
	('unsure', 'total', '{42000, 42600, 41200}');
CREATE TEMP TABLE series AS SELECT kind AS example, x, y FROM example, unnest(ys) WITH ORDINALITY v (y, x);
CREATE TEMP VIEW judged AS SELECT e.kind AS example, j.* FROM example e,
	LATERAL (SELECT x, (eod_judge(y, op, x) OVER (ORDER BY x)).* FROM series WHERE example = e.kind) j;
\set question '''series'', ''x'', ''y'', format(''example = %L'', e.kind), op => e.op'

-- No kind lacks an example, and no example lacks its kind
SELECT kind, 'is in no example' FROM string_to_table(:'names', E'\n') kind WHERE kind NOT IN (SELECT kind FROM judged WHERE kind = example);
SELECT kind, 'is not in the table' FROM example WHERE kind <> ALL (string_to_array(:'names', E'\n'));

-- The row with the kind, and its increase
SELECT example, x, kind, increase FROM judged WHERE kind IS NOT NULL ORDER BY example, x;

-- eod_breaks() lists those that a rule forbids, and the runs add up to the same total
SELECT e.kind, this_row ->> 'x', violation FROM example e, eod_breaks(:question) ORDER BY 1;
SELECT e.kind, array_agg(starts_with), sum(bad_rows), sum(increase), sum(increase) = (SELECT sum(increase) FROM judged WHERE example = e.kind)
FROM example e, eod_runs(:question) GROUP BY 1 ORDER BY 1;

-- Without a rule there are four kinds, on which eod_kind() and eod_diagnose() agree
SELECT ARRAY(SELECT (group_values ->> 'example', this_row ->> 'x', kind)::text FROM eod_diagnose('series', 'x', 'y', partition_by => 'example'))
	= array_agg((example, x, kind)::text ORDER BY example, x), array_agg(DISTINCT kind)
FROM (SELECT *, eod_kind(y) OVER (PARTITION BY example ORDER BY x) AS kind FROM series) s WHERE kind IS NOT NULL;

-- The report's headline, the legend of its plot, and its total
SELECT e.kind, substring(line FROM '(?:y|It) has [^.]*|\S marks .*|gained .*')
FROM example e, eod_explain(:question) WITH ORDINALITY r (line, n) WHERE line ~ '(y|It) has | marks |gained' ORDER BY e.kind, n;
