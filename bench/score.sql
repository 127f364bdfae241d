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
DROP SCHEMA scoring CASCADE;
