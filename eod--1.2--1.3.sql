\echo Use "ALTER EXTENSION eod UPDATE" to load this file. \quit

-- An upgrade only adds.  Users' views and functions depend on the objects of
-- earlier releases, so none of those may gain or lose an argument, a column or
-- an overload.
