# Benchmarks, and the bounds on stack, code size and coverage.

build/bench/hashing build/bench/operations: build/bench/%: \
		$(call objects,tool,test/bench/%.c $(SUPPORT_SOURCES)) build/libbootpkg.a
	$(LINK) $(CC) $^ -Wl,--as-needed,-z,now -lcrypto -lIPSec_MB -o $@

build/bench/arm64-count: test/bench/arm64_count.c build/arm64/libbootpkg.a
	$(LINK) $(PICOLIBC_CC) $^ -o $@

# The reference image, and with "10" for "1", one ten times its size.
build/reference-%.zbi: test/bench/reference.py | build/bootpkg
	@rm -rf build/reference-$* && $(RUN_PYTHON) $< build/bootpkg build/reference-$* $*
	build/bootpkg assemble -o $@ --config build/reference-$*/config.json

.PHONY: bench bounds coverage
bench: host build/reference-1.zbi $(addprefix build/bench/,hashing operations arm64-count) ## compare with the peers, and draw build/bench/hashing.svg
	@$(RUN_PYTHON) test/bench/bench.py
