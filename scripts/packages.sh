# shellcheck shell=bash
# Find PostgreSQL and other tools, installing Debian's packages for any missing.

# shellcheck source=scripts/common.sh
source "${BASH_SOURCE[0]%/*}/common.sh"

as_root() {
	if [[ $EUID -eq 0 ]]; then "$@"; else sudo "$@"; fi
}

may_install() {
	command -v apt-get >/dev/null || return 1
	[[ $EUID -eq 0 ]] && return 0
	command -v sudo >/dev/null || return 1
	sudo -n true 2>/dev/null || { [[ -t 0 ]] && sudo -v; }
}

apt_install() {
	local log
	log=$(as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -q \
		-o DPkg::Lock::Timeout=600 --no-install-recommends --no-upgrade "$@" 2>&1) ||
		die "could not install $*:"$'\n'"$log"
}

update_package_lists() {
	[[ -n ${lists_updated-} ]] || as_root apt-get update -qq || true
	lists_updated=yes
}

install_packages() {
	(($# > 0)) || return 0
	may_install || die "this needs the Debian packages (or their like): $*"$'\n'"     sudo apt-get install $*"
	say "installing $*"
	update_package_lists
	apt_install "$@"
}

# need_commands command:package ...
need_commands() {
	local pair missing=()
	for pair; do
		command -v "${pair%%:*}" >/dev/null || missing+=("${pair#*:}")
	done
	install_packages "${missing[@]}"
}

# Debian's package would also create and start a cluster that nobody asked for.
install_server() {
	local setting=/etc/postgresql-common/createcluster.d/eod-no-cluster.conf status=0
	install_packages postgresql-common
	as_root mkdir -p "${setting%/*}"
	echo 'create_main_cluster = false' | as_root tee "$setting" >/dev/null
	(install_packages "$@") || status=$?
	as_root rm -f "$setting"
	return "$status"
}

pg_setting() { "$PG_CONFIG" "--$1" 2>/dev/null; }

# The major version of PG_CONFIG, or else the one that Debian would install.
postgres_version() {
	if [[ -d $(pg_setting bindir) ]]; then
		pg_setting version | sed -E 's/^PostgreSQL ([0-9]+).*/\1/'
	else
		apt-cache depends postgresql 2>/dev/null | sed -nE 's/.*Depends: postgresql-([0-9]+)$/\1/p'
	fi
}

# Is PG_CONFIG Debian's own, or none yet?  Packages can add nothing to another.
is_debian_postgres() {
	[[ ! -d $(pg_setting bindir) || $(pg_setting bindir) == /usr/lib/postgresql/* ]]
}

# Leaves PG_CONFIG naming an installation with a server, its headers and PGXS.
need_postgres() {
	local version missing=()
	PG_CONFIG=${PG_CONFIG:-pg_config}
	[[ $PG_CONFIG == pg_config ]] || command -v "$PG_CONFIG" >/dev/null ||
		die "PG_CONFIG=$PG_CONFIG does not exist"

	is_debian_postgres || [[ -x $(pg_setting bindir)/postgres && -f $(pg_setting includedir-server)/postgres.h ]] ||
		die "the installation of $PG_CONFIG lacks the server or its headers"

	version=$(postgres_version || true)
	if [[ -z $version ]] && may_install; then
		update_package_lists
		version=$(postgres_version || true)
	fi
	command -v gcc >/dev/null || command -v cc >/dev/null || missing+=(gcc libc6-dev)
	[[ -f $(pg_setting includedir-server)/postgres.h ]] ||
		missing+=("postgresql-server-dev-${version:-all}")
	if [[ $(pg_setting configure) == *--with-icu* || ! -d $(pg_setting bindir) ]] &&
		command -v dpkg >/dev/null && [[ ! -f /usr/include/unicode/ucol.h ]]; then
		missing+=(libicu-dev)
	fi

	if [[ -x $(pg_setting bindir)/postgres ]]; then
		install_packages "${missing[@]}"
	elif may_install; then
		install_server "postgresql${version:+-$version}" "${missing[@]}"
	else
		install_packages "postgresql${version:+-$version}" "${missing[@]}"
	fi
	PG_CONFIG=$(command -v "$PG_CONFIG")
	[[ $PG_CONFIG == /* ]] || PG_CONFIG=$PWD/$PG_CONFIG
}

# try_to_install PACKAGE...: for what only some tests need.
try_to_install() {
	! may_install || (install_packages "$@") || true
}
