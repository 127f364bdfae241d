-- Under the C library's collations, as a column's and as a database's default.
CREATE DATABASE english TEMPLATE template0 LOCALE 'en_US.UTF-8';
\connect english
\set ECHO none
\i ../sql/setup.sql
\set ECHO all
SELECT setseed(0.1);
CREATE COLLATION libc (provider = libc, locale = 'en_US.UTF-8');
SELECT name, 'a' < 'B' AS linguistic, brute.collates_alike(name, brute.strings(400)),
	brute.ranks_alike(name, brute.many_strings(mixed))
FROM (VALUES ('"default"', 0.01), ('"default"', 0.5), ('libc', 0.5)) q (name, mixed);
