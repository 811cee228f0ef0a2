# The benchmark.  Included by the Makefile.
.PHONY: bench
bench: $(B)/expmid $(B)/cvode build/bench/plate-K.mtx ## time CVODE beside us (an hour); rewrites data/bench*.csv
	@$(NEED) /usr/bin/time perf
	perl tests/bench/race.pl $(B) > build/bench/race.csv
	perl tests/bench/costs.pl $(B) > build/bench/costs.csv
	perl tests/bench/profile.pl $(B) > build/bench/profile.csv
	mv build/bench/profile.csv data/bench-profile.csv
	mv build/bench/race.csv data/bench.csv
	mv build/bench/costs.csv data/bench-costs.csv

build/bench/plate-K.mtx: src/tools/plate.pl
	@mkdir -p $(@D)
	perl $< 184 $(@D)/plate lumped

PEER := $(call objects,$(wildcard tests/bench/*.c))
$(B)/cvode: $(PEER) $(B)/obj/src/cli/state.o $(LIB)
	$(LINK) $^ -lsundials_cvode -lsundials_nvecserial -lsundials_sunlinsolklu $(LIBS) -o $@
$(PEER): | $(B)/.sundials
$(B)/.sundials: | $(CONFIGURED)
	@$(NEED) sundials && touch $@
$(PEER): STANDARD += -isystem /usr/include/suitesparse
$(call passed,$(wildcard tests/bench/*.c)): STANDARD += -isystem /usr/include/suitesparse
