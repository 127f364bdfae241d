#!/bin/bash
# nightly.sh FUNCTION: the steps of sql/nightly.sql.
#
# They run the code in docs/nightly.md against the database "nightly" of the
# scratch server.
set -euo pipefail
export PGDATABASE=nightly

# block LANGUAGE: print the page's first block in that language.
block() {
	awk -v start="\`\`\`$1" '/^```$/ { inside = 0 } inside; $0 == start { inside = !seen++ }' "$EOD_SCRATCH/build/docs/nightly.md"
}

create_tables() { block sql | psql -Xq -v ON_ERROR_STOP=1; }

# Run the page's script.  Print the name and the status in each line of its output, and how it exits.
run() {
	local status=0
	sh -c "$(block sh)" 2>&1 | cut -d: -f1,2 || status=$?
	echo "the script exits with $status"
}

"$@"
