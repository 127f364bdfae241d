-- The paper's two tables.
\pset format unaligned
\x on
CREATE TABLE employee (id text PRIMARY KEY, rank int, years int, age int, salary int);
INSERT INTO employee VALUES ('t1', 1, 1, 20, 15000), ('t2', 2, 1, 21, NULL),
	('t3', 3, 2, 22, 25000), ('t4', 4, 3, 25, 30000);
SELECT * FROM eod_validate('employee', 'rank', 'salary');

CREATE TABLE sample (id text PRIMARY KEY, a int, b int, c int, d int, f int, g int, h int);
INSERT INTO sample VALUES ('t1', 4, 1, 1, 8, 20, 10, 1), ('t2', 6, 2, 3, NULL, 30, NULL, 2),
	('t3', 5, 3, 5, 10, NULL, 50, 3), ('t4', 7, 4, 5, 12, 40, 100, NULL);
SELECT * FROM eod_validate('sample', 'a', 'b');
SELECT * FROM eod_validate('sample', 'a', 'b', candidates => 'c, h');
\x off

SELECT method, status, embedding, rows_kept, optimal
FROM unnest('{optimal,valideod,naive}'::text[]) method,
	eod_validate('sample', 'a', 'b', method => method);
SELECT eod_holds('sample', 'a', 'b') AS as_given, eod_holds('sample', 'a', 'b', 'd') AS with_d;
SELECT * FROM eod_embeddings('sample', 'a', 'b');
SELECT * FROM eod_violations('sample', 'a', 'b');

-- ValidEOD takes swaps first: the split's own choice, c1, would be wasted.
CREATE TABLE swaps_first (x int, y int, c1 int, c2 int);
INSERT INTO swaps_first VALUES (1, 1, NULL, 0), (1, 5, 0, NULL), (2, 3, 0, 0), (3, 6, 0, 0);
SELECT added FROM eod_validate('swaps_first', 'x', 'y', method => 'valideod');

-- Three methods, three answers: the first column, the fewest columns, the most rows.
CREATE TABLE choices (x int, y int, first int, fewest int, one int, other int);
INSERT INTO choices VALUES (1, 9, NULL, NULL, NULL, 0), (2, 2, 0, 0, 0, 0),
	(3, 8, 0, NULL, 0, NULL), (4, 4, 0, 0, 0, 0), (5, 5, NULL, NULL, 0, 0), (6, 6, 0, 0, 0, 0);
SELECT method, added, rows_kept
FROM unnest('{valideod,naive,optimal}'::text[]) method,
	eod_validate('choices', 'x', 'y', method => method);
