-- The dbt package's tests on distributed tables.  This runs only where both dbt and Citus are found.
\! for port in 5464 5465; do bash ./scratch.sh start_server citus$port $port "shared_preload_libraries = 'citus'" "citus.enable_statistics_collection = off" "citus.node_conninfo = 'sslmode=disable'" "citus.local_hostname = '$PGHOST'" "max_prepared_transactions = 50"; psql -Xq -p $port -c 'SET client_min_messages = error' -c 'CREATE DATABASE example' -c '\connect example' -c 'CREATE EXTENSION citus' postgres; done
\connect example - - 5464
\setenv PGPORT 5464
\getenv sockets PGHOST
SET client_min_messages = error;
SELECT citus_set_coordinator_host(:'sockets', 5464), citus_add_node(:'sockets', 5465) \gset
SET citus.shard_count = 4;
SET DateStyle = ISO;
\! bash dbt.sh deps
\! bash dbt.sh seed

-- Only the tests of good_bookings group by the distribution column.
SET search_path = example, example_dbt_test__audit;
ALTER TABLE bad_bookings ADD hotel int DEFAULT 1;
SELECT count(create_distributed_table(name::regclass, distribution_column))
FROM (VALUES ('good_readings', 'kWh'), ('bad_readings', 'kWh'), ('good_bookings', 'room'), ('bad_bookings', 'hotel'))
	v (name, distribution_column);

-- The outcomes and the stored rows are those of dbt.sql.
\! bash dbt.sh test
TABLE fails_rises ORDER BY 1, 2;
TABLE fails_rises_strictly_where ORDER BY 1, 2;
TABLE fails_no_overlaps ORDER BY 1, 2;
TABLE fails_new_rises ORDER BY group_values;

-- The rows of an ephemeral model have one more column.
TABLE fails_ephemeral;

-- Failures need not be stored, and a model need not exist for its tests to be compiled.
\! cd ../dbt/example && mv dbt_project.yml storing.yml && sed '/store_failures/s/true/false/' storing.yml >dbt_project.yml
\! bash dbt.sh test --select fails_no_strays passes_rises
\! cd ../dbt/example && mv storing.yml dbt_project.yml
DROP TABLE bad_bookings;
\! bash dbt.sh compile --select fails_no_overlaps
\! for port in 5464 5465; do bash ./scratch.sh server_control citus$port stop -m fast; done
