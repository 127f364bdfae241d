# shellcheck shell=bash
# DuckDB and Polars for the benchmark, through bench/peers.py.

has_peers() { [[ $with_peers == yes ]]; }

# Leaves with_peers set to yes or no.
start_peers() {
	local python=python3
	[[ -z ${with_peers-} ]] || return 0
	with_peers=no
	if ! "$python" -c 'import duckdb, polars' 2>/dev/null; then
		python=$EOD_SCRATCH/peers/bin/python
		if ! command -v micromamba >/dev/null ||
			! micromamba create -q -y -p "$EOD_SCRATCH/peers" -c conda-forge python-duckdb polars >/dev/null; then
			say "python3 has no duckdb and polars, and micromamba did not get them, so they are left out"
			return 0
		fi
	fi
	say "$("$python" -c 'import duckdb, polars; print("DuckDB", duckdb.__version__, "and Polars", polars.__version__)')"
	coproc PEERS { "$python" bench/peers.py; }
	exec {to_peers}>&"${PEERS[1]}" {from_peers}<&"${PEERS[0]}"
	with_peers=yes
}

# ask_peer PEER REQUEST: sets peer_ms and peer_answer.
ask_peer() {
	printf '%s %s\n' "$1" "${2//$'\n'/ }" >&"$to_peers"
	read -r peer_ms peer_answer <&"$from_peers"
}

# take_turns ROUND-QUERY [PEER REQUEST PART NAME CONTENDER]...
#
# One backend runs the statements that the query gives for each :round, and the
# peers have their turn after it.  Round 0 warms all up.  A peer has been idle, and
# is timed on the second of two runs.
take_turns() {
	local query=$1 round i
	local peers=("${@:2}")
	has_peers || peers=()
	rm -f "$EOD_SCRATCH/turn"
	mkfifo "$EOD_SCRATCH/turn"
	for ((round = 0; round <= ROUNDS; round++)); do
		echo "${query//:round/$round} \\gexec"
		echo "\\! echo >$EOD_SCRATCH/turn"
		read -r <"$EOD_SCRATCH/turn"
		for ((i = 0; i < ${#peers[@]}; i += 5)); do
			ask_peer "${peers[i]}" "${peers[i + 1]}"
			ask_peer "${peers[i]}" "${peers[i + 1]}"
			((round == 0)) ||
				echo "INSERT INTO bench.sample VALUES ('${peers[i + 2]}', '${peers[i + 3]}', '${peers[i + 4]}', $peer_ms, '$peer_answer');"
		done
	done > >(sql || kill $$)
	wait $!
}
