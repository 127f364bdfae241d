# The tests that need a scratch server; see scripts/test.sh.
MODULES = catch_hints cancel_at old_server redirect
TESTS = $(filter-out $(WITHOUT),$(call names_in,sql/*.sql))
REGRESS_OPTS = --load-extension=eod --encoding=UTF8 --no-locale

.DEFAULT_GOAL := all
include optional.mk

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

# Whether a call is long enough for a notice of its progress depends on the machine.
installcheck: export PGOPTIONS += -c eod.progress_interval=0
