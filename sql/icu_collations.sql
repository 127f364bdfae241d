-- Constraints and discovery go by ICU's order and equality, not by the bytes.
CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE TABLE ledger (owner text, code text, y int);
SELECT eod_add_constraint('ledger', 'code COLLATE "und-x-icu"', 'y DESC', NULL, 'owner COLLATE caseless', name => 'c');
SELECT lhs, rhs, partition_by FROM eod_constraints WHERE name = 'c';
INSERT INTO ledger VALUES ('ann', 'a', 2), ('ann', 'B', 1), ('bob', 'c', 0);
INSERT INTO ledger VALUES ('ANN', 'c', 9);
SELECT * FROM eod_discover('ledger', 'code COLLATE "und-x-icu", y');

-- Groups that differ only in case are one group
INSERT INTO ledger VALUES ('BOB', 'd', -1);
SELECT eod_holds('ledger', 'code', 'y', partition_by => 'owner COLLATE caseless', op => '<') AS one_group,
	eod_holds('ledger', 'code COLLATE "C"', 'y', partition_by => 'owner', op => '<') AS by_bytes;
DROP TABLE ledger;
DROP COLLATION caseless;
