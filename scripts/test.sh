#!/bin/bash
# make test: run every test against scratch servers.  COPT adds compiler flags.
set -euo pipefail
# shellcheck source=scripts/suite.sh
source scripts/suite.sh

prepare_suite
run_suite COPT="${COPT-}"
summarize
