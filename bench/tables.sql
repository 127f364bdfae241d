-- Orders and Sparse, the two tables that stand for ordinary ones.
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

-- y is unrelated to x, and each of 40 more columns is NULL in a share of its own.
CREATE PROCEDURE bench.generate_sparse(name text, rows bigint) LANGUAGE plpgsql AS $$
BEGIN
	PERFORM setseed(0.5);
	EXECUTE (SELECT format('CREATE UNLOGGED TABLE %I AS SELECT i AS x, (random() * 1e9)::int AS y, %s FROM generate_series(1, %s) i',
		name, string_agg(format('CASE WHEN random() >= %s THEN 1 END AS c%s',
			('{0.01,0.02,0.05,0.1,0.2,0.4,0.6,0.9}'::float8[])[1 + floor(random() * 8)], c), ', '), rows)
		FROM generate_series(1, 40) c);
END $$;
