# Benchmarks, and the bounds on stack, code size and coverage.

BENCH_PROGRAMS := $(addprefix build/bench/,crc hashing operations sharing)
$(BENCH_PROGRAMS): build/bench/%: $(call objects,tool,test/bench/%.c $(SUPPORT_SOURCES)) build/libbootpkg.a
	$(LINK) $(CC) $^ -Wl,--as-needed,-z,now -lcrypto -lIPSec_MB -ldeflate -pthread -o $@

# It needs linker flags of its own, so it is no target of the crate.
RUSTC = PATH=/usr/bin:$$PATH rustc --edition=2021 -C opt-level=3
build/bench/boot: test/bench/boot.rs build/libbootpkg.a $(wildcard rust/*/*.rs rust/*/*/*.rs)
	$(LINK) $(RUSTC) --crate-type=rlib --crate-name=bootpkg --cfg 'feature="std"' rust/src/lib.rs \
		-L build -l static=bootpkg --out-dir $(@D)
	@$(RUSTC) $< --extern bootpkg=$(@D)/libbootpkg.rlib -o $@ \
		-C link-arg=-Wl,--wrap=bootpkg_scheduler_add,--wrap=bootpkg_cpu_backends

build/bench/arm64-count: test/bench/arm64_count.c build/arm64/libbootpkg.a
	$(LINK) $(PICOLIBC_CC) $^ -o $@

# The reference image, and with "10" for "1", one ten times its size.
build/reference-%.zbi: test/bench/reference.py | build/bootpkg
	@rm -rf build/reference-$* && $(RUN_PYTHON) $< build/bootpkg build/reference-$* $*
	build/bootpkg assemble -o $@ --config build/reference-$*/config.json
	@[ $* = 1 ] || rm -rf build/reference-$*

.PHONY: bench bounds
bench: host build/reference-1.zbi $(BENCH_PROGRAMS) build/bench/boot build/bench/arm64-count ## compare with the peers, and write performance.md and hashing.svg in build/bench
	@$(RUN_PYTHON) test/bench/bench.py

define bounds_rules
$(call library_rules,stack-$(1),$(1),$($(1)_CC) $(BARE_FLAGS) -O2 -fcallgraph-info=su,build/bounds/stack-$(1).a)
$(call library_rules,stack-clang-$(1),$(1),$(CLANG) --target=$(2)-linux-gnu $(BARE_FLAGS) -O2 -fstack-usage,build/bounds/stack-clang-$(1).a)
$(call library_rules,small-$(1),$(1),$($(1)_CC) $(BARE_FLAGS) -Os -fno-asynchronous-unwind-tables -fno-unwind-tables,build/bounds/small-$(1).a)
endef
$(eval $(call bounds_rules,x64,x86_64))
$(eval $(call bounds_rules,arm64,aarch64))

bounds: $(foreach arch,x64 arm64,$(foreach kind,stack stack-clang small,build/bounds/$(kind)-$(arch).a)) \
		build/coverage/unit build/fixtures/app.hash ## measure worst-case stack, code size and coverage
	@$(RUN_PYTHON) test/bounds/bounds.py
