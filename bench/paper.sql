-- The paper's experiment: ten random questions for each size of either side, by each method.

-- A synthetic stand-in for NCVoter.  Its columns are independent, with the numbers
-- of distinct values and the shares of NULLs of a public sample of 1,000 rows.
SELECT setseed(0.5) \g /dev/null
SELECT format('CREATE TABLE synthetic_ncvoter AS SELECT %s FROM generate_series(1, 256000)',
	string_agg(format('CASE WHEN random() >= %s THEN %s END AS %I', nulls,
		format(CASE type WHEN 'text' THEN 'left(md5(%s::text), 10)' WHEN 'date' THEN 'date ''1950-01-01'' + %s::int'
			ELSE '%s::' || type END, format('floor(random() * %s)', distinct_values)), name), ', '))
FROM (VALUES ('voter_id', 'int', 1e9, 0), ('voter_reg_num', 'bigint', 1e12, 0), ('name_prefix', 'text', 1, 0.973),
	('first_name', 'text', 462, 0), ('middle_name', 'text', 415, 0.149), ('last_name', 'text', 648, 0),
	('name_suffix', 'text', 2, 0.955), ('age', 'int', 80, 0), ('gender', 'text', 3, 0), ('race', 'text', 5, 0),
	('ethnic', 'text', 3, 0), ('street_address', 'text', 1e9, 0), ('city', 'text', 212, 0), ('state', 'text', 1, 0),
	('zip_code', 'text', 239, 0), ('full_phone_num', 'text', 332, 0.612), ('birth_place', 'text', 25, 0.174),
	('register_date', 'date', 288, 0), ('download_month', 'text', 7, 0)) c (name, type, distinct_values, nulls) \gexec
VACUUM ANALYZE synthetic_ncvoter;

CREATE TABLE bench.random_question AS
SELECT concat_ws(' ', relation, side, size, n) AS name, relation, side, size,
	CASE side WHEN 'lhs' THEN columns[1:size] ELSE columns[6:6] END AS lhs,
	CASE side WHEN 'rhs' THEN columns[1:size] ELSE columns[6:6] END AS rhs
FROM unnest('{synthetic_ncvoter,adult}'::text[]) relation, unnest('{lhs,rhs}'::text[]) side,
	generate_series(1, 5) size, generate_series(1, 10) n,
	LATERAL (SELECT array_agg(attname::text ORDER BY hashtext(concat(attname, side, size, n))) AS columns
		FROM pg_attribute WHERE attrelid = to_regclass(relation) AND attnum > 0) c
WHERE columns IS NOT NULL;

-- The naive method can take minutes, so it is stopped, and the means are then lower bounds.
SET statement_timeout = '3s';
SELECT format('CALL bench.time(%L, %L, %L, %L)', 'paper', name, method,
	format('SELECT concat(status, ''|'', rows_kept) FROM eod_validate(%L, %L, %L, method => %L)', relation, lhs, rhs, method))
FROM bench.random_question, unnest('{naive,valideod,optimal}'::text[]) method ORDER BY name \gexec
RESET statement_timeout;

SELECT max(statuses) = 1 AS agree FROM (SELECT count(DISTINCT split_part(answer, '|', 1)) AS statuses
	FROM bench.sample WHERE part = 'paper' GROUP BY name) s \gset
CALL bench.require(:'agree', 'the methods disagree');

CREATE TABLE bench.pair_count AS SELECT name, swaps, merges FROM bench.random_question, eod_measure(relation, lhs, rhs);
SELECT relation AS "table", side, size,
	bench.figure(avg(ms) FILTER (WHERE contender = 'naive')) AS "naive ms",
	count(*) FILTER (WHERE answer IS NULL) AS stopped,
	bench.figure(avg(ms) FILTER (WHERE contender = 'valideod')) AS "valideod ms",
	bench.figure(avg(ms) FILTER (WHERE contender = 'optimal')) AS "optimal ms",
	count(*) FILTER (WHERE contender = 'optimal' AND kept IS NULL) AS "not valid",
	nullif(concat_ws(' / ', round(avg(kept) FILTER (WHERE contender = 'naive')),
		round(avg(kept) FILTER (WHERE contender = 'valideod')),
		round(avg(kept) FILTER (WHERE contender = 'optimal'))), '') AS "rows kept",
	to_char(avg(swaps), '9.9EEEE') AS swaps, to_char(avg(merges), '9.9EEEE') AS merges
FROM bench.random_question JOIN bench.sample USING (name) JOIN bench.pair_count USING (name),
	LATERAL (SELECT nullif(split_part(answer, '|', 2), '')::bigint AS kept) k
GROUP BY relation, side, size ORDER BY relation, side, size;
