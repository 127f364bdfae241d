#!/bin/bash
# alembic.sh FUNCTION [ARGUMENT...]: the steps of sql/alembic.sql.
#
# They build an Alembic project out of the code in docs/migrations.md, and run
# it against the database "alembic" of the scratch server.
set -euo pipefail
cd "$EOD_SCRATCH/build"
# shellcheck source=scripts/suite.sh
source scripts/suite.sh
page=$PWD/docs/migrations.md
python=$(python_with_alembic)
export PGDATABASE=alembic PYTHONDONTWRITEBYTECODE=1
mkdir -p "$EOD_SCRATCH/alembic"
cd "$EOD_SCRATCH/alembic"

# block LANGUAGE N: print the page's Nth block in that language.
block() {
	awk -v start="\`\`\`$1" -v n="$2" '/^```$/ { inside = 0 } inside; $0 == start { inside = ++seen == n }' "$page"
}

alembic() { "$python" -m alembic.config "$@"; }

# Print the schema, without Alembic's own table and the random key that pg_dump adds.
schema() { pg_dump -s -T alembic_version | grep -vE '^\\(un)?restrict '; }

# Make the page's table, a project with Alembic's default settings, and the page's revision.
create_project() {
	block sql 1 | psql -Xq -v ON_ERROR_STOP=1
	alembic init migrations >/dev/null
	sed -i 's|^sqlalchemy.url = .*|sqlalchemy.url = postgresql+psycopg2://|' alembic.ini
	sed -i 's/^target_metadata = None/from models import Base; target_metadata = Base.metadata/' migrations/env.py
	block python 2 >migrations/versions/in_order.py
	schema >first_schema
}

model_with_index() { block python 1 >models.py; }

model_without_index() { block python 1 | sed '/^sa.Index(/,/^)/d' >models.py; }

# run ARGUMENT...: run Alembic, and print the server's error, if any, and the status.
run() {
	local status=0
	alembic "$@" >output 2>&1 || status=$?
	sed -nE 's/^sqlalchemy\.exc\.\w+: \(psycopg2\.errors\.(\w+)\)/\1:/p' output
	echo "alembic $* exits with $status"
}

# Print the operations that autogenerate proposes, each with the name of its object.
proposals() {
	local revision=migrations/versions/proposed_.py
	alembic revision --autogenerate --rev-id proposed >output 2>&1 || die "$(cat output)"
	sed -n '/^def upgrade/,/^def downgrade/p' "$revision" | sed 's/op\.f(//' | grep -oE "op\.\w+\('\w+'|pass$" | tr '(' ' '
	rm "$revision"
}

# without_revision FUNCTION: autogenerate refuses to run while a revision has not been applied.
without_revision() {
	mv migrations/versions/in_order.py .
	"$@"
	mv in_order.py migrations/versions
}

compare_schema() { schema | diff first_schema - && echo 'the schema is as at first'; }

"$@"
