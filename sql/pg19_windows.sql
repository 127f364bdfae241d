-- From PostgreSQL 19 on, a window function can be told what to do with NULLs.  Ours pass over
-- them in any case, and take no such clause.
CREATE TABLE gappy (x, y) AS VALUES (1, 10), (2, NULL), (3, 5), (4, 40);
SELECT call, treatment, sqlstate_of(format('SELECT %s %s OVER (ORDER BY x) FROM gappy', call, treatment))
FROM unnest('{eod_is_outlier(y),eod_is_break(y),"eod_is_break(y, ''step >= 0 PER 1'', x)",eod_kind(y),eod_increase(y)}'::text[]) call,
	unnest('{"",IGNORE NULLS,RESPECT NULLS}'::text[]) treatment;

-- Another function of the same window may ignore them, and a frame still changes nothing
SELECT y, lag(y) IGNORE NULLS OVER w, eod_is_break(y) OVER w
FROM gappy WINDOW w AS (ORDER BY x ROWS BETWEEN CURRENT ROW AND 1 FOLLOWING EXCLUDE CURRENT ROW);
DROP TABLE gappy;
