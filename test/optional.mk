# Tests that not every installation can run say so in their names: icu_* need a
# server built with ICU, and pg17_*, pg18_* and pg19_* need that major version
# or later.  PGXS sets the variables that are read here, before any of these is
# expanded.
unavailable = $(if $(filter yes,$(with_icu)),,icu_%) \
	$(if $(filter 15 16,$(MAJORVERSION)),pg17_%) \
	$(if $(filter 15 16 17,$(MAJORVERSION)),pg18_%) \
	$(if $(filter 15 16 17 18,$(MAJORVERSION)),pg19_%)
runnable = $(filter-out $(unavailable),$(1))
names_in = $(sort $(basename $(notdir $(wildcard $(1)))))

REGRESS = $(call runnable,$(TESTS))
skipped = $(filter $(unavailable),$(TESTS) $(SPECS))

.PHONY: list-skipped
installcheck: list-skipped
list-skipped:
	@$(if $(skipped),printf 'test %-28s ... skipped\n' $(skipped),:)
