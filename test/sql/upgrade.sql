-- The scripts of released versions are frozen: these are their checksums in the releases.
\! cksum <../eod--1.0.sql
\! cksum <../eod--1.0--1.1.sql
\! cksum <../eod--1.1--1.2.sql

-- For each release: a database that stays at it, two that are updated, and a dump
\set ECHO none
\set release 1.0
\i updates.sql
\set release 1.1
\i updates.sql
\set release 1.2
\i updates.sql
