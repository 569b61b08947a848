# Installing, and the source archive and Debian package.

.PHONY: install dist deb

build/bootpkg.1: build/bootpkg packaging/manual.py
	@$(PYTHON) packaging/manual.py $< > $@

, := ,
INSTALLED = $(DESTDIR)$(PREFIX)

# `make host install` leaves the harness out. Otherwise it comes for each architecture that can be built.
have = $(shell command -v $(firstword $(1)))
BUILDABLE := $(if $(call have,$(X64_CC)),x64) $(and $(call have,$(ARM64_CC)),$(wildcard $(PICOLIBC)),$\
	$(filter yes,$(FETCH))$(wildcard $(ARM64_ROOT)),arm64)
INSTALLED_ARCHES := $(if $(filter host,$(MAKECMDGOALS)),,$(if $(wildcard $(FONTS)/spleen-*),$(BUILDABLE)))
LEFT_OUT := $(filter-out $(INSTALLED_ARCHES),x64 arm64)
HARNESS_LICENCES := $(wildcard $(patsubst %,/usr/share/doc/%/copyright,libzstd1 libfdt1 picolibc-aarch64-linux-gnu fonts-spleen))

install-harness-%: harness-%
	install -D -m 644 -t '$(INSTALLED)/lib/bootpkg/$*' $($*_HARNESS_FILES)
	$(call harness_module,$*,../../include,../bootpkg) | \
		install -D -m 644 /dev/stdin '$(INSTALLED)/lib/pkgconfig/bootpkg-harness-$*.pc'

install: host build/bootpkg.1 $(INSTALLED_ARCHES:%=install-harness-%) ## install the command, the library and the harness; honours PREFIX and DESTDIR
	install -D -t '$(INSTALLED)/bin' build/bootpkg
	install -D -m 644 -t '$(INSTALLED)/lib' build/libbootpkg.a
	install -D -m 644 -t '$(INSTALLED)/include/bootpkg' include/bootpkg/*.h
	install -D -m 644 -t '$(INSTALLED)/share/man/man1' build/bootpkg.1
	install -D -m 644 -t '$(INSTALLED)/share/doc/bootpkg' examples/resolve.c docs/*
	install -D -m 644 -t '$(INSTALLED)/lib/bootpkg' qemu/boards/boards.ini
	install -D -t '$(INSTALLED)/lib/bootpkg' qemu/boards/uefi-disk
	install -D -m 644 packaging/completion.bash '$(INSTALLED)/share/bash-completion/completions/bootpkg'
	sed 's|@VERSION@|$(VERSION)|' packaging/bootpkg.pc.in | \
		install -D -m 644 /dev/stdin '$(INSTALLED)/lib/pkgconfig/bootpkg.pc'
	{ cat LICENSE; printf '\nThe library and the command include parts of BearSSL:\n\n'; cat $(BEARSSL)/LICENSE.txt; \
		$(if $(strip $(INSTALLED_ARCHES)),printf '\nThe harness also includes parts of libzstd$(,) libfdt$(,) picolibc and the font Spleen:\n\n'; \
		cat /dev/null $(HARNESS_LICENCES);) } | install -D -m 644 /dev/stdin '$(INSTALLED)/share/doc/bootpkg/copyright'
	$(if $(LEFT_OUT),@echo "Installed without the harness for: $(LEFT_OUT). 'make setup install' brings it.")

BEARSSL_NEEDED := LICENSE.txt inc src/config.h src/inner.h $(BEARSSL_SOURCES:%=src/%)
dist: | $(BEARSSL) ## make build/bootpkg-VERSION.tar.gz, which builds offline, from a git checkout
	@rm -rf build/dist && mkdir -p build/dist/third_party/bearssl && git ls-files -z > build/dist/files
	@cd $(BEARSSL) && cp -RL --parents $(BEARSSL_NEEDED) '$(CURDIR)/build/dist/third_party/bearssl'
	tar -czf build/bootpkg-$(VERSION).tar.gz --owner=0 --group=0 --mode=u+w,go=rX --sort=name \
		--transform 's|^|bootpkg-$(VERSION)/|S' --null -T build/dist/files -C build/dist third_party

DEB_FOLDER ?= build
deb: host build/bootpkg.1 $(INSTALLED_ARCHES:%=harness-%) ## make a Debian package in build/
	rm -rf build/deb && mkdir -p build/deb/debian && touch build/deb/debian/control
	umask 022 && mkdir -p build/deb/root/DEBIAN && $(MAKE) -s $(filter host,$(MAKECMDGOALS)) install PREFIX=/usr DESTDIR=build/deb/root
	strip build/deb/root/usr/bin/bootpkg && gzip -9n build/deb/root/usr/share/man/man1/bootpkg.1
	depends=$$(cd build/deb && dpkg-shlibdeps -O root/usr/bin/bootpkg) && \
		sed "s|@VERSION@|$(VERSION)|; s|@ARCHITECTURE@|$$(dpkg --print-architecture)|; s|@DEPENDS@|$${depends#*=}|" \
		packaging/control.in > build/deb/root/DEBIAN/control
	dpkg-deb --root-owner-group --build build/deb/root '$(DEB_FOLDER)'
