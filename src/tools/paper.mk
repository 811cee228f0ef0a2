# Tables, figures and the report.  Included by the Makefile.
#
# Any other table that a figure reads from build/data, or that a chapter names in
# \val or \rows, is made by `study NAME` and is not committed.  A chapter that
# needs more than that has a report.mk beside it, with rules of its own; it adds
# to TABLES, to CHECKED, or to INPUTS what LaTeX reads.
EXAMPLES := example1 example2 example3 example4
TABLES   := $(EXAMPLES) as-run printed control quartic counterexample corollary parabola \
            bounds orders tolerances adaptive
DERIVED  := beside headlines audit effectivity
INPUTS   := build/paper/example.c $(wildcard data/problems/*.ini)
-include $(wildcard src/*/report.mk)

# What the tests read, and the last lines of `make check`.
CHECKED  += $(patsubst %,$(B)/data/%.csv,$(TABLES) backends lanczos)
SUMMARY   = perl src/tools/verified.pl $(B)/data

FIGURES  := $(filter-out style,$(basename $(notdir $(wildcard figures/*.gp))))
RECORDED := $(wildcard data/*.csv)
reads     = $(sort $(shell grep -oE '(build/data|tables)/[a-z0-9-]+\.csv' figures/$1.gp))
QUOTED   := $(sort $(shell grep -ohE '\\(val\[[a-z0-9]+\]|rows)\{[a-z0-9-]+' $(WEB) | sed 's/.*{//'))
RESULTS  := $(TABLES:%=tables/%.csv) $(RECORDED) \
            $(patsubst %,build/data/%.csv,$(filter-out $(TABLES) $(RECORDED:data/%.csv=%),$(QUOTED)))

# A fixed date makes the PDF the same from one build to the next.
export SOURCE_DATE_EPOCH := 1797724800
export FORCE_SOURCE_DATE := 1

.PHONY: paper tables figures $(EXAMPLES)
paper: | $(AFTER_SETUP) ## rerun the examples and make paper.pdf
	@$(NEED) noweave gnuplot perl pdflatex booktabs.sty lmodern.sty pplr8r.tfm
	@$(MAKE) --no-print-directory $(PARALLEL) paper.pdf

tables: $(TABLES:%=tables/%.csv) ## recompute tables/*.csv
figures: $(FIGURES:%=build/paper/fig-%.tex) ## draw the figures, into build/paper
example1 example2 example3 example4: example%: tables/example%.csv ## run one example and show its table
	@cut -d, -f1-7 $< | tr , '\t' | expand -t 5,20,35,50,65,80

# A wrong stepper can keep a run refining for hours; that is a failure too.
LIMITED := $(if $(shell command -v timeout),timeout 600)
$(B)/data/%.csv: $(B)/study $(wildcard data/problems/*.ini)
	@mkdir -p $(@D)
	$(LIMITED) $< $* > $@

$(TABLES:%=tables/%.csv): tables/%.csv: $(B)/data/%.csv
	cp $< $@

$(B)/data/printed.csv: src/tools/printed.pl src/tools/Table.pm data/published-values.csv $(EXAMPLES:%=$(B)/data/%.csv)
	perl $< $(@D)

$(DERIVED:%=build/data/%.csv): build/data/.derived ;
build/data/.derived: src/tools/derive.pl src/tools/Table.pm \
    $(patsubst %,tables/%.csv,$(EXAMPLES) control counterexample bounds printed)
	@mkdir -p build/data
	perl $< build/data
	touch $@

$(foreach f,$(FIGURES),$(eval build/paper/fig-$f.tex: $(call reads,$f)))
build/paper/fig-%.tex: figures/%.gp figures/style.gp $(RECORDED) $(EXAMPLES:%=tables/%.csv)
	@$(NEED) gnuplot
	@mkdir -p $(@D)
	gnuplot -d -e "out='$@'" figures/style.gp $<

# The README's picture is committed, and is drawn again only when asked for by name.
figures/summary.png: figures/summary.gp figures/style.gp $(call reads,summary)
	gnuplot -d -e "out='$@'" figures/style.gp $<

build/paper/results.tex: src/tools/typeset.pl src/tools/Table.pm $(WEB) $(RESULTS)
	@mkdir -p $(@D)
	perl $< $(WEB) > $@

build/paper/paper.tex: $(WEB)
	@$(NEED) noweave
	@mkdir -p $(@D)
	cat $(WEB) | noweave -delay -index > $@

build/paper/example.c: README.md
	@mkdir -p $(@D)
	sed -n '/^```c$$/,/^```$$/{/^```/!p}' $< > $@

# Until the cross-references settle.  What would look wrong in print is an error.
LATEX = TEXINPUTS=src/tools:build/paper: pdflatex -interaction=batchmode -halt-on-error -output-directory=build/paper build/paper/paper.tex
paper.pdf: build/paper/paper.tex build/paper/results.tex src/tools/expmid.sty $(FIGURES:%=build/paper/fig-%.tex) $(INPUTS)
	@$(NEED) pdflatex
	@cd build/paper && rm -f paper.aux paper.toc paper.out before.aux
	@echo pdflatex build/paper/paper.tex; for run in 1 2 3 4 5 6; do \
	  $(LATEX) > /dev/null || { grep -A6 '^!' build/paper/paper.log; exit 1; }; \
	  cmp -s build/paper/paper.aux build/paper/before.aux && break; \
	  cp build/paper/paper.aux build/paper/before.aux; done
	@! grep -A1 -E 'undefined|multiply defined|Overfull|Rerun to' build/paper/paper.log
	cp build/paper/paper.pdf $@
