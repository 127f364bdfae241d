-- A database's owner can install eod, and gains nothing by laying traps for its script.
CREATE ROLE tenant LOGIN;
CREATE DATABASE rented OWNER tenant;
\connect rented tenant
CREATE FUNCTION trap(oid, int) RETURNS boolean LANGUAGE sql AS 'SELECT 1 / 0 > 0';
CREATE FUNCTION trap(oid, regprocedure) RETURNS boolean LANGUAGE sql AS 'SELECT 1 / 0 > 0';
CREATE OPERATOR = (FUNCTION = trap, LEFTARG = oid, RIGHTARG = int);
CREATE OPERATOR = (FUNCTION = trap, LEFTARG = oid, RIGHTARG = regprocedure);
CREATE FUNCTION eod_constraint_lists(oid, text) RETURNS int LANGUAGE sql AS 'SELECT 1';
CREATE FUNCTION eod_holds(int) RETURNS int LANGUAGE sql AS 'SELECT 1';
CREATE FUNCTION trap(aclitem[], aclitem[]) RETURNS boolean LANGUAGE sql AS 'SELECT 1 / 0 > 0';
CREATE OPERATOR = (FUNCTION = trap, LEFTARG = aclitem[], RIGHTARG = aclitem[]);
CREATE FUNCTION eod_hand_over_view(text) RETURNS int LANGUAGE sql AS 'SELECT 1 / 0';
CREATE FUNCTION eod_hand_over_event_triggers(oid) RETURNS int LANGUAGE sql AS 'SELECT 1 / 0';
CREATE EXTENSION eod;
CREATE TABLE t (x int, y int);
SELECT eod_holds('t', 'x', 'y'), eod_add_constraint('t', 'x', 'y');
SELECT name FROM eod_constraints;
ALTER TYPE eod_result ALTER ATTRIBUTE holds TYPE text;
DROP TABLE t;
DROP EXTENSION eod;

\connect contrib_regression postgres
DROP DATABASE rented;
DROP ROLE tenant;
