-- Known troubles are planted in seeded tables.  eod_causes must find those that have a cause, and name none for the others.
SET client_min_messages = error;

-- The columns are like those of real tables: some sparse, some skewed, some in long stretches, and one that follows x.
CREATE TABLE planted (x int, y int, rare_null int, common_null text, batch_null int, kind text, city int, batch int, price numeric, stamp int,
	covered boolean, wrong boolean);
CREATE FUNCTION pg_temp.plant(trouble text, cause text, seed int) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	n int := (ARRAY[500, 1000, 3000])[1 + seed % 3];
	share float8;
	start int;
BEGIN
	PERFORM setseed(seed / 1000.0);
	share := CASE WHEN trouble = 'a part of a value' THEN 0.25 ELSE 0.5 + random() / 2 END;
	start := random() * (n - 40);
	TRUNCATE planted;
	INSERT INTO planted SELECT x, 10 * x, nullif(random() < 0.05, true)::int, CASE WHEN random() > 0.7 THEN 'a' END, nullif(x / 25 % 7, 3),
		chr(97 + floor(random() ^ 2 * 8)::int), floor(random() * 60), x / 100, round((exp(random() * 5))::numeric, 2), x + floor(random() * 50)
	FROM generate_series(1, n) x;
	EXECUTE format('UPDATE planted SET covered = (%s) IS TRUE', cause);
	UPDATE planted SET wrong = covered AND random() < share;

	-- The wrong values are scattered, or all too low.  Every other table gets a few unrelated typos as well.
	UPDATE planted SET y = CASE WHEN seed % 4 = 0 AND wrong THEN -x ELSE floor(random() * n) * 10 + 5 END WHERE wrong OR trouble = 'noise';
	UPDATE planted SET y = y - 1000000 WHERE trouble = 'a burst' AND x BETWEEN start + 5 AND start + 34;
	UPDATE planted SET y = y + 15 WHERE trouble = 'jitter' AND random() < 0.05;
	UPDATE planted SET y = floor(random() * n) * 10 + 5
	WHERE x = ANY (ARRAY(SELECT ceil(random() * n) FROM generate_series(1, CASE WHEN trouble = 'typos' THEN 1 + seed % 20 ELSE seed % 2 * 3 END)));
END $$;

-- The causes are right if they have 85% of the wrong rows, in at most a quarter more rows than the planted one.
-- Where none was planted there must be none, but it is fair to name a batch that is little more than a burst.
CREATE FUNCTION pg_temp.is_right(trouble text, cause text, seed int) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	named text;
	n record;
BEGIN
	PERFORM pg_temp.plant(trouble, cause, seed);
	named := string_agg(c.cause, ' OR ')
	FROM eod_causes('planted', 'x', 'y', candidates => 'x, y, rare_null, common_null, batch_null, kind, city, batch, price, stamp') c;
	EXECUTE format('SELECT count(*) FILTER (WHERE %1$s) AS named, count(*) FILTER (WHERE (%1$s) AND wrong) AS caught,
		count(*) FILTER (WHERE wrong) AS wrong, count(*) FILTER (WHERE covered) AS covered FROM planted', coalesce(named, 'false')) INTO n;
	RETURN n.caught >= 0.85 * n.wrong AND n.named <= CASE WHEN trouble = 'a burst' THEN 75 ELSE 1.25 * n.covered END;
END $$;

SELECT trouble, count(*) AS tried, count(*) FILTER (WHERE NOT pg_temp.is_right(trouble, cause, seed)) AS wrong
FROM (VALUES ('a NULL', 'rare_null IS NULL'), ('a common NULL', 'common_null IS NULL'), ('NULLs in stretches', 'batch_null IS NULL'),
	('a value where most have none', 'common_null IS NOT NULL'), ('a value', $$kind = 'e'$$), ('a batch', 'batch = 2'),
	('a part of a value', $$kind = 'c'$$), ('high values', 'price > 90'), ('low values', 'price < 1.6'),
	('two causes', $$rare_null IS NULL OR kind = 'g'$$),
	('typos', 'false'), ('a burst', 'false'), ('jitter', 'false'), ('noise', 'false')) t (trouble, cause), generate_series(1, 12) seed
GROUP BY trouble ORDER BY trouble;

DROP TABLE planted;
