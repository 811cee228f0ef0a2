# Tests and lint.  Included by the Makefile.
JOBS    := $(shell nproc 2>/dev/null || echo 2)
# The slowest go first.
SLOW    := tests/install.t tests/large.t
SCRIPTS := $(SLOW) $(filter-out $(SLOW),$(wildcard tests/*.t))
CHECKED := $(patsubst %,$(B)/data/%.csv,$(TABLES) backends short-sweep lanczos)
PROVE    = BUILD=$(B) OMP_WAIT_POLICY=passive prove -j$(JOBS) --exec ''

.PHONY: checked
checked: $(CHECKED) all $(TESTS)

check: | $(AFTER_SETUP) ## verify the orders, indices, bounds and error paths
	@$(MAKE) --no-print-directory $(PARALLEL) checked
	@$(NEED) prove gnuplot pkg-config /usr/bin/time
	$(PROVE) $(SCRIPTS) $(TESTS)

# The sanitizers change neither what is installed nor how much memory is due.
sanitize: tangle ## the same tests under AddressSanitizer and UBSan
	UBSAN_OPTIONS=print_stacktrace=1:exitcode=99 ASAN_OPTIONS=exitcode=99 $(MAKE) check B=build/sanitize \
	  SCRIPTS='$(filter-out $(SLOW),$(SCRIPTS))' \
	  CFLAGS='-O1 -g -DSANITIZED -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all'

sweep: $(B)/study ## 10,000 random problems; rewrites data/sweep.csv
	$(B)/study long-sweep > $(B)/sweep.csv
	mv $(B)/sweep.csv data/sweep.csv

SOURCES  := $(wildcard src/*/*.c)
HEADERS  := $(wildcard src/*.h src/*/*.h tests/*.h tests/bench/*.h)
TESTED   := $(wildcard tests/*.c tests/bench/*.c)
READABLE := $(ROOTS:%=build/lint/%)
PERL     := $(wildcard src/tools/*.pl tests/*.t tests/*.pm tests/bench/*.p[lm])
LINTED   := $(SOURCES) $(TESTED) $(filter %.c,$(READABLE))

lint: | $(AFTER_SETUP) ## clang-format, clang-tidy, -Werror, shellcheck, perlcritic
	@$(NEED) notangle clang-format clang-tidy shellcheck perlcritic groff sundials
	sh src/tools/tangle.sh build/lint $(WEB)
	clang-format --dry-run -Werror $(SOURCES) $(HEADERS) $(TESTED) $(READABLE)
	$(CC) -Ibuild/lint $(STANDARD) $(WARNINGS) -Werror -fsyntax-only $(SOURCES) $(filter %.c,$(READABLE))
	shellcheck .ci/run src/tools/*.sh
	perlcritic --quiet $(PERL)
	! groff -man -ww -z src/cli/expmid.1 2>&1 | grep .
	echo $(LINTED) | xargs -n 1 -P $(JOBS) sh -c 'clang-tidy --quiet "$$@" -- -Ibuild/lint $(STANDARD)' -

format: ## apply clang-format, to the code in the report too
	@$(NEED) clang-format perl
	clang-format -i $(SOURCES) $(HEADERS) $(TESTED)
	perl src/tools/format.pl $(WEB)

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
	$(LINK) $^ -lsundials_cvode -lsundials_nvecserial -lsundials_sunlinsolklu $(IO_LIBS) -o $@
$(PEER): | $(B)/.sundials
$(B)/.sundials: | $(B)/.ready
	@$(NEED) sundials && touch $@
