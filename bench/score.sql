-- How often the kinds and the totals are right: on generated series, and on real ones if DATA has a
-- table "faulty" with the columns of scoring.reading.
\ir ../test/scoring.sql
CREATE TABLE scoring.generated AS SELECT * FROM scoring.generate(100);
\echo Generated series
SELECT * FROM scoring.score('scoring.generated');

SELECT to_regclass('faulty') IS NOT NULL AS has_real_series \gset
\if :has_real_series
\echo The series of "faulty"
SELECT * FROM scoring.score('faulty');
\endif

-- The table "turnstile" has real registers: (turnstile, at, entries, troubled, true_total).
SELECT to_regclass('turnstile') IS NOT NULL AS has_turnstiles \gset
\if :has_turnstiles
\echo The totals of "turnstile"
SELECT coalesce(op, 'no rule') AS rule, troubled, count(*) AS turnstiles,
	round(100.0 * count(*) FILTER (WHERE abs(total - true_total) * 100 <= true_total) / count(*), 1) AS "% within 1%",
	round(sum(total) / sum(true_total), 3) AS "sum over true sum"
FROM (SELECT op, group_values ->> 'turnstile' AS turnstile, sum(increase) AS total
	FROM unnest(ARRAY[NULL, 'counter']) op, eod_runs('turnstile', 'at', 'entries', NULL, 'turnstile', op) GROUP BY 1, 2) judged
	JOIN (SELECT turnstile, bool_or(troubled) AS troubled, max(true_total) AS true_total FROM turnstile GROUP BY 1) labelled USING (turnstile)
GROUP BY op, troubled ORDER BY op, troubled;
\endif
DROP SCHEMA scoring CASCADE;
