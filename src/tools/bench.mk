# The benchmark.  Included by the Makefile.  SMALL=1 tries it on coarse grids,
# and leaves the results in build/bench.
BENCHED := $(B)/expmid $(B)/distance build/bench/$(if $(SMALL),small,plate)-K.mtx
SIZE    := $(if $(SMALL),small)

.PHONY: bench bench-ours
bench: $(BENCHED) $(B)/cvode ## time CVODE beside us (under ten minutes); rewrites data/bench*.csv
	@$(NEED) /usr/bin/time
	perl tests/bench/race.pl $(B) $(SIZE) > build/bench/bench.csv
	perl tests/bench/costs.pl $(B) $(SIZE) > build/bench/bench-costs.csv
	cat build/bench/bench.csv build/bench/bench-costs.csv
	$(if $(SMALL),,cp build/bench/bench.csv build/bench/bench-costs.csv data)

bench-ours: $(BENCHED) ## time our side alone; ONLY=plate picks a problem
	perl tests/bench/race.pl $(B) $(SIZE) ours $(ONLY)

build/bench/plate-K.mtx build/bench/small-K.mtx: build/bench/%-K.mtx: src/tools/plate.pl
	@mkdir -p $(@D)
	perl $< $(if $(filter small,$*),23,184) $(@D)/$* lumped

BENCH_C := $(wildcard tests/bench/*.c)
peer     = $(call objects,$(patsubst %,tests/bench/%.c,peer diffusion $1))
$(B)/distance: $(call peer,distance) $(LIB) | $(CONFIGURED)
	$(LINK) $^ $(LIBS) -o $@

$(B)/cvode: $(call peer,cvode inverse loops) $(LIB) | $(CONFIGURED)
	$(LINK) $^ $(call found,peer-link) $(LIBS) -o $@

WITH_PEER := $(call objects,$(BENCH_C)) $(call passed,$(BENCH_C))
$(WITH_PEER): STANDARD += $(call found,peer-compile)
$(WITH_PEER): | $(B)/flags/peer-link
$(B)/flags/peer-link: src/tools/configure.sh | $(CONFIGURED)
	$(CONFIGURE) peer
