-- PostgreSQL 15.1 drops digits from a number with 4, 8, 12... decimal places.  There, a call that computes one is refused.
CREATE TABLE fine (x, y) AS VALUES (1, 1.0000), (2, 1.1234), (3, 3.5001);
CREATE TABLE coarse (x, y) AS VALUES (1, 1.00), (2, 1.12), (3, 3.50);
SET old_server.version = 150001;
LOAD 'old_server';
SELECT eod_increase(y) OVER (ORDER BY x) FROM fine;
\set VERBOSITY sqlstate
SELECT increase FROM eod_runs('fine', 'x', 'y');
SELECT step FROM eod_breaks('fine', 'x', 'y', op => 'step <= 1');

-- Other calls work, and so do constraints and the event triggers
SELECT eod_increase(y) OVER (ORDER BY x) FROM coarse;
SELECT eod_holds('fine', 'x', 'y'), eod_add_constraint('fine', 'x', 'y');
ALTER TABLE fine ADD note text;
INSERT INTO fine VALUES (4, 3.5000);
INSERT INTO fine VALUES (4, 3.5002);

-- 15.2 is the first release without the fault
\connect
SET old_server.version = 150002;
LOAD 'old_server';
SELECT eod_increase(y) OVER (ORDER BY x) FROM fine;
DROP TABLE fine, coarse;
