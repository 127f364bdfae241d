#!/bin/bash
# Run the SQL examples of one page of the manual in a new database.
#
# Each "sql" block is run, in order.  If a "text" block comes straight after it,
# that must be its output; otherwise it must raise no error or warning.  A long
# DETAIL may be wrapped there, and goes on under its first word.  A block that
# needs pgTAP is left out, unless the second argument is "pgtap".
set -euo pipefail
page=$1
pgtap=${2-}

# Whether a call is long enough for a notice of its progress depends on the machine.
export PGOPTIONS="${PGOPTIONS-} -c eod.progress_interval=0"

# extract script|output
extract() {
	awk -v want="$1" -v pgtap="$pgtap" '
		function finish(shown) {
			left_out = sql ~ /EXTENSION pgtap/ && pgtap == ""
			if (want == "script" && sql != "" && !left_out)
				printf "%s\n%s", shown ? "\\o\nRESET client_min_messages;" : "\\o /dev/null\nSET client_min_messages = warning;", sql
			sql = ""
		}
		block == "" && /^```text$/ && sql != "" { finish(1); block = "output"; next }
		block == "" && NF > 0 { finish(0) }
		block == "" && /^```/ { block = $0; next }
		/^```$/ { block = ""; next }
		block == "```sql" { sql = sql $0 "\n" }
		block == "output" && want == "output" && !left_out { print }
		END { finish(0) }
	' "$page"
}

tidy() { sed -E 's/ +$//; /^$/d' | sed -E '/^DETAIL:/ { N; s/\n {9}([^ ])/ \1/; }'; }

dropdb --if-exists examples 2>/dev/null
createdb examples
grep -q '^CREATE EXTENSION eod;' "$page" || psql -Xq examples -c 'CREATE EXTENSION eod'
diff -u <(extract output | tidy) <(extract script | PGTZ=UTC psql -Xq examples 2>&1 | tidy)
