# expmid.  `make help` lists the targets.
VERSION := $(shell sed -n 's/^\#define EXPMID_VERSION "\(.*\)"/\1/p' src/expmid.h)
PREFIX  ?= /usr/local
CFLAGS  ?= -O3
B       := build

# No flag here changes a computed value; the last two let loops be vectorised.
STANDARD := -std=c11 -D_DEFAULT_SOURCE -fopenmp -Isrc -Ibuild/c \
            -isystem /usr/include/suitesparse
WARNINGS := -Wall -Wextra -Wconversion
COMPILE   = $(CC) $(STANDARD) $(WARNINGS) -fPIC -fvisibility=hidden -ffp-contract=off \
            -fno-math-errno -fno-trapping-math $(CPPFLAGS) $(CFLAGS)
LINK      = $(CC) $(CFLAGS) $(LDFLAGS) -fopenmp
LIB_LIBS := -lcholmod -lfftw3 -lgsl -lgslcblas -lm
IO_LIBS  := -lmuparser -linih $(LIB_LIBS)
NEED     := sh src/tools/packages.sh need
# `check` and `paper` use every processor, unless -j says otherwise.
PARALLEL  = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

# The report, in reading order, and the C files that it holds.
WEB := paper.nw $(wildcard $(patsubst %,src/%.nw,study/findings cli/manual \
         step/collocation bound/certified formula/enclosure bound/rate solver/control \
         study/evidence study/speed operator/eigenbasis operator/spectral \
         operator/krylov study/closing))
ROOTS   := $(shell sed -n 's/^<<\([a-z/-]*\.[ch]\)>>=$$/\1/p' $(WEB))
TANGLED := $(ROOTS:%=build/c/%)

# The objects of some folders, whether their C is plain or tangled.
objects   = $(patsubst %.c,$(B)/obj/%.o,$1)
of        = $(call objects,$(foreach d,$1,$(wildcard src/$d/*.c) $(filter build/c/$d/%.c,$(TANGLED))))
LIB      := $(call of,vector operator step bound solver formula equations io)
CLI      := $(call of,cli)
STUDY    := $(filter-out %/main.o,$(call of,study))
TESTS    := $(patsubst tests/%.c,$(B)/tests/%.t,$(wildcard tests/*.c))

.DELETE_ON_ERROR:
.SUFFIXES:
.PHONY: all setup tangle check sanitize sweep bench lint format clean help

all: $(B)/expmid $(B)/libexpmid.a $(B)/libexpmid.so ## the command and the library; needs no TeX

# Whatever follows `setup` on the command line must wait for it.
ifneq ($(filter setup,$(MAKECMDGOALS)),)
AFTER_SETUP := setup
endif
setup: ## install the missing Debian packages
	@sh src/tools/packages.sh install $(if $(filter bench lint,$(MAKECMDGOALS)),bench)

tangle: $(TANGLED) ## extract the C files from the report, into build/c
$(TANGLED): build/c/.stamp ;
build/c/.stamp: $(WEB) | $(AFTER_SETUP)
	@$(NEED) notangle
	sh src/tools/tangle.sh -L build/c $(WEB)
	@touch $@

$(B)/.ready: | $(AFTER_SETUP)
	@CC='$(CC) $(CPPFLAGS)' $(NEED) $(firstword $(CC)) libraries
	@mkdir -p $(B) && touch $@

$(B)/obj/%.o: %.c | $(TANGLED) $(B)/.ready
	@mkdir -p $(@D)
	$(COMPILE) -MMD -MP -c $< -o $@

# The archive holds one object, in which every name but expmid_* is local.
$(B)/libexpmid.a: $(LIB)
	$(LD) -r -d $^ -o $(B)/obj/expmid.o
	objcopy --wildcard --keep-global-symbol='expmid_*' $(B)/obj/expmid.o
	rm -f $@ && $(AR) rcsD $@ $(B)/obj/expmid.o

$(B)/libexpmid.so: $(LIB) src/expmid.map
	$(LINK) -shared -Wl,-soname,libexpmid.so.0,--version-script=src/expmid.map $(LIB) $(IO_LIBS) -o $@

$(B)/expmid: $(CLI) $(LIB)
	$(LINK) $^ $(IO_LIBS) -o $@

$(B)/study: $(B)/obj/src/study/main.o $(STUDY) $(LIB)
	$(LINK) $^ $(IO_LIBS) -o $@

$(TESTS): $(B)/tests/%.t: $(B)/obj/tests/%.o $(STUDY) $(LIB)
	@mkdir -p $(@D)
	$(LINK) $^ $(IO_LIBS) -o $@

clean: ## remove everything that is built
	@# Without noweb, what the tarball ships could not be made again.
	if command -v notangle >/dev/null; then rm -rf build paper.pdf expmid-*.tar.gz; \
	else rm -rf $(filter-out build/c,$(wildcard build/*)) build/.ready; fi

help: ## list the targets
	@sed -n 's/^\([a-z][a-z0-9 ]*\):.* ## /\1:/p' Makefile src/tools/*.mk | \
	  awk -F: '{ printf "  %-12s %s\n", $$1, $$2 }'

include src/tools/paper.mk src/tools/check.mk src/tools/install.mk
-include $(wildcard $(B)/obj/*/*.d $(B)/obj/*/*/*.d $(B)/obj/*/*/*/*.d)
