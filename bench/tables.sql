-- Orders, Imports, Sparse and Meters, the tables that stand for ordinary ones.
CREATE COLLATION bench.libc (provider = libc, locale = 'en_US.UTF-8');

-- An ordinary table, in the order of its key.  paid_at rises but for 50 rows.
CREATE PROCEDURE bench.generate_orders(rows bigint) LANGUAGE plpgsql AS $$
BEGIN
	PERFORM setseed(0.5);
	DROP TABLE IF EXISTS orders CASCADE;
	CREATE UNLOGGED TABLE orders (id bigint, customer int, account text COLLATE bench.libc,
		reference text COLLATE bench.libc, amount numeric(10, 2), coupon text, note text,
		created_at timestamptz, paid_at timestamptz);
	INSERT INTO orders
	SELECT i, customer, 'acct-' || left(md5(customer::text), 10), 'PO-2023-' || lpad(i::text, 9, '0'), random() * 1000,
		CASE WHEN random() < 0.2 THEN 'SAVE' || (random() * 50)::int END,
		CASE WHEN random() < 0.7 THEN 'leave at door ' || (random() * 999)::int END,
		at, at + CASE WHEN i % (rows / 50) = rows / 100 THEN (random() - 0.5) * interval '200 days' ELSE '1 hour' END
	FROM (SELECT i, floor(random() * 65536)::int AS customer, timestamptz '2023-01-01' + (i + random()) * interval '6 s' AS at
		FROM (SELECT generate_series(1, rows) AS i) i) s;
	ALTER TABLE orders ADD PRIMARY KEY (id);
	CREATE VIEW charged AS SELECT * FROM orders WHERE amount > 10;
END $$;

-- The first rows of Orders, with a source.  The 0.5% from 'import' have any created_at, and 50 others have a typo in it.
CREATE PROCEDURE bench.generate_imports(name text, rows bigint) LANGUAGE plpgsql AS $$
BEGIN
	PERFORM setseed(0.75);
	EXECUTE format($q$
		CREATE UNLOGGED TABLE %I AS
		SELECT id, customer, account, reference, amount, coupon, note,
			CASE WHEN source = 'import' OR id %% (%2$s / 50) = %2$s / 200
				THEN timestamptz '2023-01-01' + random() * %2$s * interval '6 s' ELSE created_at END AS created_at, paid_at, source
		FROM (SELECT *, CASE WHEN random() < 0.005 THEN 'import' ELSE (ARRAY['web', 'app', 'phone'])[1 + customer %% 3] END AS source
			FROM orders WHERE id <= %2$s ORDER BY id) s $q$, name, rows);
	EXECUTE format('ALTER TABLE %I ADD PRIMARY KEY (id)', name);
END $$;

-- y is unrelated to x, and each of 40 more columns is NULL in a share of its own.
CREATE PROCEDURE bench.generate_sparse(name text, rows bigint) LANGUAGE plpgsql AS $$
BEGIN
	PERFORM setseed(0.5);
	EXECUTE (SELECT format('CREATE UNLOGGED TABLE %I AS SELECT i AS x, (random() * 1e9)::int AS y, %s FROM generate_series(1, %s) i',
		name, string_agg(format('CASE WHEN random() >= %s THEN 1 END AS c%s',
			('{0.01,0.02,0.05,0.1,0.2,0.4,0.6,0.9}'::float8[])[1 + floor(random() * 8)], c), ', '), rows)
		FROM generate_series(1, 40) c);
END $$;

-- Hourly readings of 10,000 meters, stored as they arrived.  pulses always rises.  In kwh,
-- one meter in a hundred has a reset, one a typo, and one a dropout of 11 rows.
-- A share of the rows arrives "late", by up to two days.
CREATE PROCEDURE bench.generate_meters(name text, rows bigint, late float8 DEFAULT 0) LANGUAGE plpgsql AS $$
BEGIN
	PERFORM setseed(0.25);
	EXECUTE format($q$
		CREATE UNLOGGED TABLE %I AS
		SELECT 'M-' || lpad(m::text, 6, '0') AS meter, timestamptz '2025-01-01 00:00+00' + hour * interval '1 hour' AS at,
			(CASE WHEN m %% 100 = 1 AND hour >= fault THEN watts - 1000 * (1000 + m + 2 * fault) + 500
				WHEN m %% 100 = 2 AND hour = fault THEN watts * 10
				WHEN m %% 100 = 3 AND hour BETWEEN fault AND fault + 10 THEN 0
				ELSE watts END / 1000.0)::numeric(12, 3) AS kwh,
			watts AS pulses, CASE WHEN random() < 0.1 THEN 'estimated' END AS note
		FROM (SELECT hour, m, 1000 * (1000 + m + 2 * hour::bigint) + floor(random() * 1900)::int AS watts,
				%2$s / 4 + m * 7 %% (%2$s / 2) AS fault
			FROM (SELECT generate_series(0, %2$s - 1) AS hour) h, LATERAL (SELECT hour * 0 + generate_series(0, 9999) AS m) m) s
		%3$s $q$, name, rows / 10000,
		CASE WHEN late > 0 THEN format('ORDER BY hour + CASE WHEN random() < %s THEN 1 + floor(random() * 48) ELSE 0 END, m', late) END);
	EXECUTE format('ALTER TABLE %I ADD PRIMARY KEY (meter, at)', name);
END $$;
