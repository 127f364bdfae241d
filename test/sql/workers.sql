-- Workers that load another build than their leader has leave the work to it.
CREATE TABLE big WITH (parallel_workers = 1) AS SELECT x, x % 50000 AS y FROM generate_series(1, 100000) x;
SELECT rows_total, outliers FROM eod_measure('big', 'x', 'y');
SELECT setting || '/eod.so' AS library FROM pg_config WHERE name = 'PKGLIBDIR' \gset
\setenv LIBRARY :library
\! mv "$LIBRARY" "$LIBRARY.kept" && perl -0777 -pe 's/eod build \d/eod build x/' "$LIBRARY.kept" >"$LIBRARY"
SELECT rows_total, outliers FROM eod_measure('big', 'x', 'y');
\! mv "$LIBRARY.kept" "$LIBRARY"

-- The catalog keeps changing, which once made a plan forget its range of blocks
CREATE PROCEDURE churn() LANGUAGE plpgsql AS $$
BEGIN
	FOR i IN 1..100000 LOOP
		EXIT WHEN to_regclass('enough') IS NOT NULL;
		CREATE SCHEMA fleeting;
		COMMIT;
		DROP SCHEMA fleeting;
		COMMIT;
	END LOOP;
END $$;
\! psql -Xq -c 'CALL churn()' contrib_regression &
SET search_path = fleeting, public;
SELECT count(*) AS calls, count(*) FILTER (WHERE rows_total <> 100000) AS wrong
FROM generate_series(1, 60) i, eod_measure(CASE WHEN i > 0 THEN 'big' END, 'x', 'y');
CREATE TABLE public.enough ();
DROP TABLE big;
