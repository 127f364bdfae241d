EXTENSION = eod
MODULE_big = eod
DATA = eod--1.0.sql eod--1.0--1.1.sql eod--1.1--1.2.sql eod--1.2--1.3.sql
DATA_built = eod--1.1--1.3.sql

here := $(dir $(firstword $(MAKEFILE_LIST)))
sources := $(sort $(wildcard $(here)src/*.c $(here)src/*/*.c))
headers := $(sort $(wildcard $(here)src/*.h $(here)src/*/*.h))
OBJS = $(sources:$(here)%.c=%.o)

# A parallel worker checks that it runs the same build as its leader.
checksum := $(firstword $(shell cat $(sources) $(headers) | cksum))
PG_CPPFLAGS = -I$(here)src -DEOD_BUILD='"$(checksum)"'
SHLIB_LINK = $(ICU_LIBS)

TESTS = setup $(filter-out setup,$(call names_in,$(here)sql/*.sql))
REGRESS_OPTS = --encoding=UTF8 --no-locale

# "moves" needs a module that only make test installs.
SPECS = $(filter-out moves,$(call names_in,$(here)test/specs/*.spec))
ISOLATION = $(call runnable,$(SPECS))
ISOLATION_OPTS = --inputdir=$(here)test --load-extension=eod $(REGRESS_OPTS)

PG_CONFIG ?= pg_config

# These goals install what they need, which may include PGXS itself, and work
# in a scratch directory with a scratch server.
SCRIPTED = demo test sanitize fuzz lint bench dist

ifeq ($(filter $(SCRIPTED),$(MAKECMDGOALS)),)

.DEFAULT_GOAL := all
include $(here)test/optional.mk

PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

# Whether a call is long enough for a notice of its progress depends on the machine.
installcheck: export PGOPTIONS += -c eod.progress_interval=0

$(OBJS) $(OBJS:.o=.bc): $(headers)
src/scan/parallel.o src/scan/parallel.bc: $(sources)

# The released script of 1.2 ends in DO blocks, which fail without PL/pgSQL, or
# if the bootstrap superuser is no longer a superuser.  The script of 1.3 does
# their work too, so this one leaves them out.  PostgreSQL takes the shortest
# chain of scripts, and so uses it for every new installation.
eod--1.1--1.3.sql: eod--1.1--1.2.sql eod--1.2--1.3.sql Makefile
	{ sed '/^-- Only a superuser may own an event trigger/,$$d' $< && sed 1,2d $(word 2,$^); } >$@

else

.PHONY: $(SCRIPTED)
$(SCRIPTED):
	@PG_CONFIG='$(PG_CONFIG)' bash scripts/$@.sh

endif
