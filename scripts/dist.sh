#!/bin/bash
# make dist: the PGXN archive of the last commit.
set -euo pipefail

name=eod-$(sed -nE 's/^  "version": "(.*)",$/\1/p' META.json)
git archive --format zip --prefix "$name/" --output "$name.zip" HEAD
echo "$name.zip"
