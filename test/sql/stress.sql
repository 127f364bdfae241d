-- Eight clients write at random, each at a random isolation level.
CREATE TABLE stress (id serial PRIMARY KEY, g int, x int, y int, e int);
CREATE SEQUENCE accepted;
CREATE SEQUENCE refused;
CREATE SEQUENCE broken;
SELECT eod_add_constraint('stress', 'x', 'y', 'e', 'g', name => 'c');

CREATE FUNCTION write(kind int, g int, x int, y int) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
	-- A violation that was committed might be deleted before the end.
	IF NOT eod_holds('stress', 'x', 'y', 'e', 'g') THEN
		PERFORM nextval('broken');
	END IF;
	CASE kind
		WHEN 1, 2, 3 THEN INSERT INTO stress (g, x, y, e) VALUES (g, x, y, nullif(kind, 3));
		WHEN 4 THEN UPDATE stress s SET y = write.y, e = 1 WHERE (s.g, s.x) = (write.g, write.x);
		ELSE DELETE FROM stress s WHERE s.g = write.g AND abs(s.x - write.x) < 5;
	END CASE;
	PERFORM nextval('accepted'), pg_sleep(0.001);
EXCEPTION WHEN check_violation THEN
	PERFORM nextval('refused');
END $$;

\! PGOPTIONS='-c client_min_messages=error -c deadlock_timeout=20ms' pgbench -n -c 8 -t 300 --random-seed 1 -f stress.pgbench contrib_regression >stress.log 2>&1 || cat stress.log
SELECT eod_holds('stress', 'x', 'y', 'e', 'g'), nextval('broken') - 1 AS seen_broken,
	nextval('accepted') > 200 AS many_accepted, nextval('refused') > 200 AS many_refused;
