-- Small cases that other tools get wrong.
CREATE TABLE c (g text DEFAULT '', x int, y int, z int DEFAULT 0);
CREATE VIEW measured AS SELECT swaps, splits, merges, outliers FROM eod_measure('c', 'x', 'y');

-- Order for each entity
INSERT INTO c VALUES ('a', 1, 50), ('a', 2, 60), ('b', 1, 5), ('b', 2, 6);
SELECT eod_holds('c', 'x', 'y', partition_by => 'g') AS by_group, eod_holds('c', 'x', 'y') AS overall;
TABLE measured;

-- Only the bad group is blamed
TRUNCATE c;
INSERT INTO c VALUES ('a', 1, 3), ('a', 2, 4), ('b', 1, 8), ('b', 2, 7);
SELECT * FROM eod_violations('c', 'x', 'y', partition_by => 'g');
SELECT witness FROM eod_validate('c', 'x', 'y', partition_by => 'g');

-- A NULL must not hide a fall
TRUNCATE c;
INSERT INTO c (x, y) VALUES (1, 40), (2, NULL), (3, 15);
SELECT status, violation, witness FROM eod_validate('c', 'x', 'y');

-- A pass on nothing must show
TRUNCATE c;
INSERT INTO c (x, y) VALUES (1, NULL), (2, NULL);
SELECT status, rows_total, rows_checked FROM eod_validate('c', 'x', 'y');
SELECT eod_holds('c', 'x', 'y'), eod_assert('c', 'x', 'y');
SELECT rows_checked, error FROM eod_measure('c', 'x', 'y');

-- Blame the typo, not its neighbour
TRUNCATE c;
INSERT INTO c (x, y) VALUES (1, 11), (2, 12), (3, 900), (4, 13), (5, 14), (6, 15);
TABLE measured;
SELECT * FROM eod_outliers('c', 'x', 'y');
SELECT * FROM eod_violations('c', 'x', 'y', max_pairs => 2);
SELECT count(*) FROM eod_violations('c', 'x', 'y', max_pairs => 3);

-- A batch shares a timestamp
CREATE TABLE batch (x int, y time);
INSERT INTO batch VALUES (1, '09:00'), (2, '09:00'), (3, '09:01');
SELECT eod_holds('batch', 'x', 'y') AS rises, eod_holds('batch', 'x', 'y', op => '<') AS strictly;
SELECT * FROM eod_violations('batch', 'y', 'x');

-- Several trips on one day
TRUNCATE c;
INSERT INTO c (x, y) VALUES (1, 300), (1, 340), (2, 390);
SELECT op, status, violation FROM unnest('{~,<=}'::text[]) op, eod_validate('c', 'x', 'y', op => op);
INSERT INTO c (x, y) VALUES (2, 320);
SELECT * FROM eod_violations('c', 'x', 'y', op => '~');

-- Hidden violation: without the 9, the 5 meets the 3
TRUNCATE c;
INSERT INTO c (x, y, z) VALUES (1, 5, 0), (2, 9, NULL), (3, 3, 0);
SELECT method, status, witness
FROM unnest('{optimal,valideod,naive}'::text[]) method, eod_validate('c', 'x', 'y', method => method);

-- Counts above 2^32, and the first few of that many pairs
TRUNCATE c;
INSERT INTO c (x, y) SELECT i, -i FROM generate_series(1, 100000) i;
INSERT INTO c (x, y) SELECT 0, i - 1000000 FROM generate_series(1, 100000) i;
INSERT INTO c (x, y) SELECT 100000 + i, 0 FROM generate_series(1, 100000) i;
SELECT *, 100000::bigint * 99999 / 2 AS pairs_of_100000 FROM measured;
SELECT count(*) FROM eod_violations('c', 'x', 'y');
DROP TABLE c, batch CASCADE;
