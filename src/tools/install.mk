# Installing and packing.  Included by the Makefile.
BINDIR     ?= $(PREFIX)/bin
LIBDIR     ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR    ?= $(PREFIX)/share
PROBLEMS   := $(notdir $(wildcard data/problems/*))
.PHONY: install uninstall dist

install: all ## install under PREFIX (/usr/local), within DESTDIR
	install -d $(foreach d,BINDIR INCLUDEDIR,'$(DESTDIR)$($d)') '$(DESTDIR)$(LIBDIR)/pkgconfig' \
	  '$(DESTDIR)$(DATADIR)/man/man1' '$(DESTDIR)$(DATADIR)/expmid'
	install -m 755 $(B)/expmid '$(DESTDIR)$(BINDIR)'
	install -m 644 src/expmid.h '$(DESTDIR)$(INCLUDEDIR)'
	install -m 644 $(B)/libexpmid.a '$(DESTDIR)$(LIBDIR)'
	install -m 644 $(B)/libexpmid.so '$(DESTDIR)$(LIBDIR)/libexpmid.so.$(VERSION)'
	ln -sf libexpmid.so.$(VERSION) '$(DESTDIR)$(LIBDIR)/libexpmid.so.0'
	ln -sf libexpmid.so.0 '$(DESTDIR)$(LIBDIR)/libexpmid.so'
	install -m 644 src/cli/expmid.1 '$(DESTDIR)$(DATADIR)/man/man1'
	install -m 644 $(PROBLEMS:%=data/problems/%) '$(DESTDIR)$(DATADIR)/expmid'
	printf '%s\n' 'libdir=$(LIBDIR)' 'includedir=$(INCLUDEDIR)' '' 'Name: expmid' \
	  'Description: Exponential collocation with bounds on the time error' 'Version: $(VERSION)' \
	  'Requires: gsl' 'Cflags: -I$${includedir}' 'Libs: -L$${libdir} -lexpmid' \
	  'Libs.private: -lcholmod -lfftw3 -fopenmp' > '$(DESTDIR)$(LIBDIR)/pkgconfig/expmid.pc'
	@if [ -z '$(DESTDIR)' ] && [ '$(PREFIX)' = /usr/local ] && [ "$$(id -u)" = 0 ]; then ldconfig; fi

uninstall: ## remove what install put there
	rm -f '$(DESTDIR)$(BINDIR)/expmid' '$(DESTDIR)$(INCLUDEDIR)/expmid.h' '$(DESTDIR)$(DATADIR)/man/man1/expmid.1' \
	  $(foreach f,libexpmid.a libexpmid.so libexpmid.so.0 libexpmid.so.$(VERSION) pkgconfig/expmid.pc,'$(DESTDIR)$(LIBDIR)/$f') \
	  $(PROBLEMS:%='$(DESTDIR)$(DATADIR)/expmid/%')
	rmdir '$(DESTDIR)$(DATADIR)/expmid' 2>/dev/null || true

dist: paper ## pack the sources, the tangled C and the PDF
	@$(MAKE) --no-print-directory expmid-$(VERSION).tar.gz WITH=paper.pdf

# Every file gets one date, so that the tangled C counts as up to date.
expmid-$(VERSION).tar.gz $(B)/source.tar.gz: $(TANGLED) FORCE
	tar -czf $@ --transform='s,^,expmid-$(VERSION)/,' --sort=name --owner=0 --group=0 --numeric-owner \
	  --mtime=@1700000000 Makefile README.md LICENSE paper.nw src figures tables tests data \
	  .clang-format .clang-tidy .perlcriticrc $(TANGLED) build/c/.stamp $(WITH)
.PHONY: FORCE
