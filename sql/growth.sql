-- Ten thousand calls, in one query and in one transaction, do not grow the backend.
SET client_min_messages = error;
SET jit = off;
CREATE TABLE small (id int PRIMARY KEY, x text, y interval, e int);
INSERT INTO small VALUES (1, 'a', '1s', 0), (2, 'b', '9s', NULL), (3, 'c', '3s', 0);
CREATE FUNCTION pg_temp.memory() RETURNS bigint LANGUAGE sql VOLATILE
AS 'SELECT sum(total_bytes) FROM pg_backend_memory_contexts';

-- Even 8 bytes a call would show.
CREATE FUNCTION pg_temp.grows_in_query(call text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	grows boolean;
BEGIN
	EXECUTE format('SELECT max(bytes) - min(bytes) > 65536, count(result) FROM (
		SELECT (SELECT count(*) FROM %s) AS result, CASE WHEN i %% 500 = 0 THEN pg_temp.memory() END AS bytes
		FROM (SELECT generate_series(1, 10000) AS i) s, LATERAL (SELECT CASE WHEN i > 0 THEN %L::regclass END AS t) t) s',
		call, 'small') INTO grows;
	RETURN grows;
END $$;
SELECT call, pg_temp.grows_in_query(call) FROM unnest(ARRAY[$$eod_validate(t, 'x', 'y')$$, $$eod_holds(t, 'x', 'y')$$,
	$$eod_assert(t, 'x', 'y', 'e')$$, $$eod_violations(t, 'x', 'y')$$, $$eod_measure(t, 'x', 'y')$$,
	$$eod_outliers(t, 'x', 'y')$$, $$eod_embeddings(t, 'x', 'y')$$, $$eod_explain(t, 'x', 'y')$$, 'eod_discover(t)',
	$$eod_breaks(t, 'x', 'y', max_step => 1)$$, $$eod_groups(t, 'x', 'y')$$, 'eod_profile(t)']) call;

CREATE TABLE guarded (x text, y interval);
SELECT eod_add_constraint('guarded', 'x', 'y');
DO $$
DECLARE
	bytes bigint[];
BEGIN
	FOR i IN 1..10000 LOOP
		PERFORM eod_validate('small', 'x', 'y');
		INSERT INTO guarded VALUES (lpad(i::text, 5, '0'), i * interval '1s');
		IF i % 500 = 0 THEN
			bytes := bytes || pg_temp.memory();
		END IF;
	END LOOP;
	RAISE INFO 'grows in a transaction: %', bytes[20] - bytes[2] > 65536;
END $$;
DROP TABLE small, guarded;
