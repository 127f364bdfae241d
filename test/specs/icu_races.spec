# Equal values are one group, whatever their bytes.  make test runs this at each
# isolation level, and the outcome must be the same.

setup
{
	SET client_min_messages = warning;
	CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
	CREATE TABLE names (x name COLLATE caseless, y int);
	DO $$ BEGIN PERFORM eod_add_constraint('names', 'x', 'y', op => '='); END $$;
}

teardown { DROP TABLE names; DROP COLLATION caseless; }

session a
setup { BEGIN; }
step a_name { INSERT INTO names VALUES ('a', 1); }
step a_commit { COMMIT; }

session b
setup { BEGIN; }
step b_name { INSERT INTO names VALUES ('A', 2); }
step b_commit { COMMIT; }

permutation a_name b_name a_commit b_commit
