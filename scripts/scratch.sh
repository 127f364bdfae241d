# shellcheck shell=bash
# Scratch servers with eod installed, all in one temporary directory.
#
# A server finds its extensions relative to its own executable.  So a copy of
# that executable, beside links to the rest of the installation, can have eod
# installed for it without the real installation being touched.  Any eod that
# the installation has is left out.  Servers listen only on Unix sockets in a
# private directory.

# shellcheck source=scripts/packages.sh
source "${BASH_SOURCE[0]%/*}/packages.sh"

# PostgreSQL refuses to run as root.
as_server() {
	if [[ $EUID -eq 0 ]]; then
		(cd / && setpriv --reuid nobody --regid "$(id -g nobody)" --clear-groups "$@")
	else
		"$@"
	fi
}

# server_control NAME ARGUMENT...: run pg_ctl.
server_control() {
	local data=$EOD_SCRATCH/servers/$1 environment
	shift
	read -ra environment <<<"${EOD_SERVER_ENV-}"
	as_server env "${environment[@]}" "$EOD_BIN/pg_ctl" -s -w -t 600 -D "$data" -l "$data.log" "$@"
}

remove_scratch() {
	local pid_file
	for pid_file in "$EOD_SCRATCH"/servers/*/postmaster.pid; do
		[[ -f $pid_file ]] || continue
		server_control "$(basename "${pid_file%/*}")" stop -m immediate || true
	done
	rm -rf "$EOD_SCRATCH"
}

# Keep clear of the user's own servers and psql settings.
make_scratch() {
	local variable
	for variable in $(compgen -e PG); do
		[[ $variable == PG_CONFIG ]] || unset "$variable"
	done
	unset MAKEFLAGS MAKELEVEL MFLAGS

	[[ -d $(pg_setting bindir) ]] || die "no PostgreSQL has been chosen"
	EOD_SCRATCH=$(realpath "$(mktemp -d /tmp/eod.XXXXXX)")
	EOD_BIN=$EOD_SCRATCH/root$(pg_setting bindir)
	export EOD_SCRATCH EOD_BIN
	trap remove_scratch EXIT
	trap 'exit 130' INT
	trap 'exit 143' HUP TERM

	umask 022
	chmod 755 "$EOD_SCRATCH"
	mkdir -m 700 "$EOD_SCRATCH/servers"
	[[ $EUID -ne 0 ]] || chown nobody "$EOD_SCRATCH/servers"

	PATH=$(pg_setting bindir):$PATH
	# An installation that was moved after it was built cannot find its own libpq.
	is_debian_postgres || LD_LIBRARY_PATH=$(pg_setting libdir)${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
	export LD_LIBRARY_PATH
	export PGHOST=$EOD_SCRATCH/servers PGPORT=5432 PGUSER=postgres PGDATABASE=postgres
}

# Give the scratch servers libc's en_US.UTF-8, if the system has it or its source.
provide_locale() {
	locale -a 2>/dev/null | grep -ixE 'en_US\.utf-?8' >/dev/null && return
	[[ -f /usr/share/i18n/locales/en_US ]] || try_to_install locales
	export LOCPATH=$EOD_SCRATCH/locales
	mkdir "$LOCPATH"
	localedef -i en_US -f UTF-8 "$LOCPATH/en_US.UTF-8" 2>/dev/null
}

# repoint_server OLD NEW: change a directory that is compiled into the scratch
# server.  Conda writes its prefix over a long placeholder in each executable.
# That keeps a server from looking beside itself, but leaves room for a longer path.
repoint_server() {
	OLD=$1 NEW=$2 perl -0777 -pi -e '
		my $room = length($ENV{NEW}) - length($ENV{OLD});
		s/\0\Q$ENV{OLD}\E\0{$room}(?=\0)/\0$ENV{NEW}/g or exit 1' "$EOD_BIN/postgres" ||
		die "this installation's server cannot be told to look elsewhere than in $1"
}

mirror_installation() {
	local root=$EOD_SCRATCH/root setting directory
	mkdir -p "$EOD_BIN"
	cp "$(pg_setting bindir)"/{postgres,initdb,pg_ctl,pg_config} "$EOD_BIN"
	for setting in sharedir pkglibdir; do
		directory=$(pg_setting "$setting")
		mkdir -p "$root$directory"
		cp -Rsn "$directory/." "$root$directory"
		[[ $("$EOD_BIN/pg_config" "--$setting") == "$root$directory" ]] || repoint_server "$directory" "$root$directory"
	done
	find "$root" -type l \( -name 'eod.*' -o -name 'eod--*' \) -delete
}

# in_build MAKE-ARGUMENT...: run make in the scratch copy of the source.
in_build() {
	make -s -C "$EOD_SCRATCH/build" PG_CONFIG="$PG_CONFIG" with_llvm=no "$@"
}

# build_eod [MAKE-ARGUMENT...]
build_eod() {
	say "building for $(pg_setting version)"
	mirror_installation
	mkdir "$EOD_SCRATCH/build"
	cp -R Makefile eod.control eod--*.sql src sql expected scripts test dbt docs "$EOD_SCRATCH/build"
	# What a build in the checkout left may be out of date, but its copies look new.
	find "$EOD_SCRATCH/build" \( -name '*.o' -o -name eod--1.1--1.3.sql \) -delete
	in_build -j"$(getconf _NPROCESSORS_ONLN)" "$@" install DESTDIR="$EOD_SCRATCH/root"
}

# start_server NAME PORT [SETTING...]: the port only names the socket.
start_server() {
	local name=$1 port=$2 data=$EOD_SCRATCH/servers/$1
	shift 2
	[[ -d $data ]] || as_server "$EOD_BIN/initdb" -D "$data" -U postgres -A trust \
		-E UTF8 --no-locale --no-sync >/dev/null
	printf '%s\n' "listen_addresses = ''" "unix_socket_directories = '$PGHOST'" \
		"port = $port" 'fsync = off' "$@" >>"$data/postgresql.conf"
	server_control "$name" start || die "the server did not start:"$'\n'"$(cat "$data.log")"
	[[ $(psql -XAt -p "$port" -d postgres -c "SELECT count(*) FROM pg_config
		WHERE name IN ('SHAREDIR', 'PKGLIBDIR') AND starts_with(setting, '$EOD_SCRATCH/root/')") == 2 ]] ||
		die "the scratch server does not look for extensions where eod was just installed"
}
