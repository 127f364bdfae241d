# The tests that need a scratch server; see scripts/test.sh.
MODULES = cancel_at
REGRESS = cancel encodings dump migration stress shards standby trusted
REGRESS_OPTS = --load-extension=eod --encoding=UTF8 --no-locale

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)
