-- REPACK (CONCURRENTLY) runs again and again, beside a client that offers only violating rows and
-- one that keeps measuring.  No row may be accepted, and no measurement may miss a row.
CREATE TABLE repacked (x int PRIMARY KEY, y int) PARTITION BY RANGE (x);
CREATE TABLE repacked_low PARTITION OF repacked FOR VALUES FROM (0) TO (1000);
CREATE TABLE repacked_high PARTITION OF repacked FOR VALUES FROM (1000) TO (2000);
INSERT INTO repacked SELECT i, i FROM generate_series(1, 500) i;
SELECT eod_add_constraint('repacked', 'x', 'y', name => 'repacked_c');
CREATE SEQUENCE repack_rounds;
CREATE TABLE repack_outcomes (outcome text PRIMARY KEY);

-- A deadlock with the lock that REPACK takes at its end says nothing about eod.
CREATE PROCEDURE keep_trying(statements text[]) LANGUAGE plpgsql AS $$
DECLARE
	outcome text;
BEGIN
	FOR i IN 1..1000000 LOOP
		EXIT WHEN (SELECT last_value FROM repack_rounds) >= 30;
		PERFORM set_config('default_transaction_isolation', CASE WHEN i % 4 < 2 THEN 'read committed' ELSE 'repeatable read' END, false);
		COMMIT;
		BEGIN
			EXECUTE statements[1 + i % cardinality(statements)] INTO outcome;
		EXCEPTION
			WHEN check_violation THEN outcome := 'row refused';
			WHEN deadlock_detected THEN outcome := NULL;
			WHEN serialization_failure THEN outcome := CASE WHEN i % 4 < 2 THEN '40001 at READ COMMITTED' END;
		END;
		RESET default_transaction_isolation;
		COMMIT;
		INSERT INTO repack_outcomes SELECT outcome WHERE outcome IS NOT NULL ON CONFLICT DO NOTHING;
	END LOOP;
END $$;
CREATE PROCEDURE keep_offering() LANGUAGE plpgsql AS $$
BEGIN
	CALL keep_trying(ARRAY['INSERT INTO repacked VALUES (600, 1) RETURNING ''row accepted''',
		'INSERT INTO repacked VALUES (1500, 1) RETURNING ''row accepted''']);
END $$;
CREATE PROCEDURE keep_measuring() LANGUAGE plpgsql AS $$
BEGIN
	CALL keep_trying(ARRAY['SELECT rows_total || '' rows measured'' FROM eod_measure(''repacked'', ''x'', ''y'')']);
END $$;
\! for job in offering measuring; do psql -Xq -c "CALL keep_$job()" contrib_regression & done; yes "REPACK (CONCURRENTLY) repacked_low; SELECT nextval('repack_rounds');" | head -n 30 | psql -Xq contrib_regression >/dev/null; wait
SELECT * FROM repack_outcomes ORDER BY 1;
SELECT pg_relation_filenode('repacked_low') <> 'repacked_low'::regclass::oid AS was_repacked, count(*) FROM repacked;
DROP TABLE repacked, repack_outcomes;
