# shellcheck shell=bash
# Messages, and the count of checks.

say() { printf 'eod: %s\n' "$*" >&2; }

die() {
	say "$@"
	exit 1
}

passed=0
failed=0
skipped=0

# skip NAME: count a test that this installation cannot run.
skip() {
	printf 'test %-28s ... skipped\n' "$1"
	skipped=$((skipped + 1))
}

# check NAME COMMAND...: count the command, and show its output if it fails.
check() {
	local name=$1 output
	shift
	if output=$("$@" 2>&1); then
		printf 'test %-28s ... ok\n' "$name"
		passed=$((passed + 1))
	else
		printf 'test %-28s ... FAILED\n%s\n' "$name" "$output"
		failed=$((failed + 1))
	fi
}

summarize() {
	echo "$passed passed, $failed failed, $skipped skipped"
	((failed == 0))
}
