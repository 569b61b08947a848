# Installing, and the source archive and Debian package.

.PHONY: install dist deb

build/bootpkg.1: build/bootpkg packaging/manual.py
	@$(PYTHON) packaging/manual.py $< > $@

INSTALLED = $(DESTDIR)$(PREFIX)
install: host build/bootpkg.1 ## install the command and the library; honours PREFIX and DESTDIR
	install -D -t '$(INSTALLED)/bin' build/bootpkg
	install -D -m 644 -t '$(INSTALLED)/lib' build/libbootpkg.a
	install -D -m 644 -t '$(INSTALLED)/include/bootpkg' include/bootpkg/*.h
	install -D -m 644 -t '$(INSTALLED)/share/man/man1' build/bootpkg.1
	install -D -m 644 -t '$(INSTALLED)/share/doc/bootpkg' examples/resolve.c
	install -D -m 644 packaging/completion.bash '$(INSTALLED)/share/bash-completion/completions/bootpkg'
	sed 's|@PREFIX@|$(PREFIX)|; s|@VERSION@|$(VERSION)|' packaging/bootpkg.pc.in | \
		install -D -m 644 /dev/stdin '$(INSTALLED)/lib/pkgconfig/bootpkg.pc'
	{ cat LICENSE; printf '\nThe library and the command include parts of BearSSL:\n\n'; cat $(BEARSSL)/LICENSE.txt; } | \
		install -D -m 644 /dev/stdin '$(INSTALLED)/share/doc/bootpkg/copyright'

BEARSSL_NEEDED := LICENSE.txt inc src/config.h src/inner.h $(BEARSSL_SOURCES:%=src/%)
dist: | $(BEARSSL) ## make build/bootpkg-VERSION.tar.gz, which builds offline, from a git checkout
	@rm -rf build/dist && mkdir -p build/dist/third_party/bearssl && git ls-files -z > build/dist/files
	@cd $(BEARSSL) && cp -RL --parents $(BEARSSL_NEEDED) '$(CURDIR)/build/dist/third_party/bearssl'
	tar -czf build/bootpkg-$(VERSION).tar.gz --owner=0 --group=0 --mode=u+w,go=rX --sort=name \
		--transform 's|^|bootpkg-$(VERSION)/|S' --null -T build/dist/files -C build/dist third_party

deb: host build/bootpkg.1 ## make a Debian package in build/
	rm -rf build/deb && mkdir -p build/deb/debian && touch build/deb/debian/control
	umask 022 && mkdir -p build/deb/root/DEBIAN && $(MAKE) -s install PREFIX=/usr DESTDIR=build/deb/root
	strip build/deb/root/usr/bin/bootpkg && gzip -9n build/deb/root/usr/share/man/man1/bootpkg.1
	depends=$$(cd build/deb && dpkg-shlibdeps -O root/usr/bin/bootpkg) && \
		sed "s|@VERSION@|$(VERSION)|; s|@ARCHITECTURE@|$$(dpkg --print-architecture)|; s|@DEPENDS@|$${depends#*=}|" \
		packaging/control.in > build/deb/root/DEBIAN/control
	dpkg-deb --root-owner-group --build build/deb/root build
