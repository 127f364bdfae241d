-- Every question on an ordinary table, with default settings.
CALL bench.generate_orders(:rows);
VACUUM (FREEZE, ANALYZE) orders;

INSERT INTO bench.contest (part, name, query, answer, yardstick, max_ratio, min_gain) SELECT 'orders', * FROM (VALUES
	('scan', 'SELECT count(id) + count(paid_at) FROM orders', NULL, NULL, NULL::float8, NULL::float8),
	('valid', $$SELECT status FROM eod_validate('orders', 'id', 'created_at')$$, 'valid', 'scan', 1, NULL),
	('scan of the view', 'SELECT count(id) + count(paid_at) FROM charged', NULL, 'scan', NULL, NULL),
	('valid, through the view', $$SELECT status FROM eod_validate('charged', 'id', 'created_at')$$, 'valid', 'scan', 1.5, NULL),
	('valid, for each account', $$SELECT status FROM eod_validate('orders', 'id', 'created_at', NULL, 'account')$$, 'valid', 'scan', 2.5, NULL),
	('eod_measure', $$SELECT outliers FROM eod_measure('orders', 'id', 'paid_at')$$, '50', 'scan', 3, NULL),
	('eod_outliers', $$SELECT count(*) FROM eod_outliers('orders', 'id', 'paid_at')$$, '50', 'scan', 3, NULL),
	('eod_explain', $$SELECT count(*) FROM eod_explain('orders', 'id', 'paid_at')$$, NULL, 'scan', 6, NULL),
	('eod_discover', $$SELECT count(*) FROM eod_discover('orders')$$, '6', 'scan', 20, NULL),
	('lag() query for the breaks', $$SELECT count(*) FROM (SELECT id, paid_at, lag(paid_at) OVER (ORDER BY id) AS before FROM orders) s
		WHERE paid_at < before$$, '50', 'scan', NULL, NULL),
	('eod_breaks', $$SELECT count(*) FROM eod_breaks('orders', 'id', 'paid_at')$$, '50', 'scan', 2, NULL),
	('eod_breaks, again', $$SELECT count(*) FROM eod_breaks('orders', 'id', 'paid_at')$$, '50', 'lag() query for the breaks', NULL, 4),
	('eod_groups by customer', $$SELECT sum(rows_checked) FROM eod_groups('orders', 'id', 'paid_at', NULL, 'customer')$$, :'rows', 'scan', 4, NULL),
	('window query on reference', replace(bench.window_query('orders', 'reference', 'created_at', NULL), 'p_x', 'p_reference'),
		'true', 'scan', NULL, NULL),
	('valid, from reference', $$SELECT status FROM eod_validate('orders', 'reference', 'created_at')$$, 'valid',
		'window query on reference', NULL, 2.5)) v;

-- Conditions in the embedding, each against the same WHERE in a view.  "recent" can use the primary key.
CREATE VIEW small AS SELECT * FROM orders WHERE amount < 500 AND (coupon = 'SAVE7') IS NOT TRUE;
CREATE VIEW recent AS SELECT * FROM orders WHERE id > :rows / 10 * 9;
INSERT INTO bench.contest (part, name, query, yardstick, max_ratio)
SELECT 'orders', name || way, format(query, question), yardstick, max_ratio
FROM (VALUES
	('eod_holds', $$SELECT eod_holds(%s)$$, 'small', 'created_at'),
	('eod_validate', $$SELECT rows_checked FROM eod_validate(%s)$$, 'small', 'created_at'),
	('eod_measure', $$SELECT outliers FROM eod_measure(%s)$$, 'small', 'paid_at'),
	('eod_breaks', $$SELECT count(*) FROM eod_breaks(%s)$$, 'small', 'paid_at'),
	('eod_explain', $$SELECT count(*) FROM eod_explain(%s)$$, 'small', 'paid_at'),
	('eod_breaks by an index', $$SELECT count(*) FROM eod_breaks(%s)$$, 'recent', 'paid_at')) q (name, query, view, rhs),
	LATERAL (VALUES
		(', through a view', format('%L, %L, %L', view, 'id', rhs), NULL, NULL),
		(', with conditions', format('%L, %L, %L, %L', 'orders', 'id', rhs,
			CASE view WHEN 'small' THEN $$amount < 500, EXCEPT coupon = 'SAVE7'$$ ELSE 'id > ' || :rows / 10 * 9 END),
			name || ', through a view', 1.2)) w (way, question, yardstick, max_ratio);

SELECT bench.rounds('orders', :rounds) \gexec
CALL bench.check_contest('orders');
SELECT * FROM bench.results('orders');
DROP TABLE orders CASCADE;
