#!/bin/bash
# Lets a test that runs in psql call a function of scripts/scratch.sh.
set -euo pipefail
# shellcheck source=scripts/scratch.sh
source "${0%/*}/../scripts/scratch.sh"
"$@"
