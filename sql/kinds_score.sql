-- The judgement must stay good at each kind of trouble, on seeded series whose faults are known.
-- A floor is the least percentage of series in which every row's kind is right, or whose total is within 1%.
-- After a change to a price in src/series/costs.c, "make bench PARTS=score" prints the whole score.
\getenv source PG_ABS_SRCDIR
\set scoring :source /test/scoring.sql
\set ECHO none
\i :scoring
\set ECHO all
CREATE TABLE scoring.generated AS SELECT * FROM scoring.generate(100);

SELECT trouble, series, least_kinds, least_totals,
	CASE WHEN kinds >= least_kinds AND totals >= least_totals THEN 'ok' ELSE format('%s and %s', kinds, totals) END AS score
FROM scoring.score('scoring.generated') FULL JOIN (VALUES
	('none', 100, 100), ('reset', 99, 99), ('shift', 98, 98), ('periodic resets', 90, 95), ('daily restart', 92, 97),
	('typo', 99, 99), ('typo at the end', 99, 99), ('dropout', 99, 99), ('fading dropout', 98, 98), ('stuck high', 98, 98),
	('several', 97, 98), ('all', 98, 99)) floors (trouble, least_kinds, least_totals) USING (trouble)
ORDER BY trouble = 'all', trouble;

SET client_min_messages = warning;
DROP SCHEMA scoring CASCADE;
