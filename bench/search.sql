-- The exact search against ValidEOD: on real tables, and on one built to be hard.
CREATE TABLE bench.question (place serial, relation text, lhs text, rhs text, partition_by text, op text DEFAULT '<=');
INSERT INTO bench.question (relation, lhs, rhs, partition_by) VALUES
	('adult', 'education_num', 'education', NULL), ('flights', 'dep_time', 'hour, minute', NULL),
	('rental', 'rental_id', 'rental_date', NULL), ('weather', 'year, month, day, hour', 'time_hour', 'origin'),
	('owid_covid', 'date', 'total_cases', 'location'), ('owid_co2', 'year', 'cumulative_co2', 'country'),
	('uniprot', 'sequence_mass', 'sequence_length', NULL);

-- The paper's reduction from set cover.  Each pair of rows is a merge that two of
-- 200 columns remove; each of 5,000 more rows is lost with one column.
SELECT setseed(0.5) \g /dev/null
SELECT format('CREATE TABLE set_cover AS SELECT i AS x, least((i + 1) / 2, 2000) + greatest(i - 4000, 0) AS y, %s
	FROM (SELECT i, ceil(random() * 200)::int AS missing FROM generate_series(1, 9000) i) s',
	string_agg(format('nullif(missing, %s) AS c%1$s', c), ', ')) FROM generate_series(1, 200) c \gexec
INSERT INTO bench.question (relation, lhs, rhs, op) VALUES ('set_cover', 'x', 'y', '<');

SELECT format('CALL bench.time(%L, %L, %L, %L)', 'search', relation, method,
	format('SELECT concat_ws(''|'', status, rows_kept, optimal) FROM eod_validate(%L, %L, %L, NULL, %L, %L, %L)',
		relation, lhs, rhs, partition_by, op, method))
FROM bench.question, generate_series(1, :rounds) round, unnest('{optimal,valideod}'::text[]) method
WHERE to_regclass(relation) IS NOT NULL ORDER BY place, round \gexec

SELECT relation AS "table", split_part(best, '|', 1) AS status,
	bench.figure(bench.ms('search', relation, 'optimal')) AS "optimal ms",
	bench.figure(bench.ms('search', relation, 'valideod')) AS "valideod ms",
	split_part(best, '|', 2) AS "optimal keeps", split_part(greedy, '|', 2) AS "valideod keeps",
	split_part(best, '|', 3) AS proven
FROM bench.question, LATERAL (SELECT min(answer) FILTER (WHERE contender = 'optimal') AS best,
	min(answer) FILTER (WHERE contender = 'valideod') AS greedy FROM bench.sample WHERE part = 'search' AND name = relation) s
WHERE best IS NOT NULL ORDER BY place;
