# Tests, fuzzers and the proof.

SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
MSAN := -O1 -gline-tables-only -fsanitize=memory -fsanitize-memory-param-retval
SUPPORT_SOURCES := $(sort $(wildcard test/support/*.c))
UNIT_SOURCES := $(sort $(wildcard test/unit/*.c)) $(SUPPORT_SOURCES) $(UART_SOURCES)
FUZZERS := $(call names_in,test/fuzz)
# These test the command, the manager and the kernel. The others need only the library.
OTHER_FUZZERS := boot_items cml elf userboot wrapper
MSAN_FUZZERS := $(addprefix build/msan/fuzz/,$(filter-out $(OTHER_FUZZERS),$(FUZZERS)))
TEST_PROGRAMS := $(call names_in,test/programs)
STATIC_PROGRAMS := $(call names_in,test/programs/static)
FUZZ_SECONDS ?= 300

# The sanitizers' runtimes in clang 14 fail at random under a newer kernel's address randomisation.
NO_ASLR := $(shell setarch -R true 2> /dev/null && echo setarch -R)
TEST_ENV := ASAN_OPTIONS=detect_leaks=0:exitcode=99 UBSAN_OPTIONS=print_stacktrace=1:exitcode=99 $(NO_ASLR)

# Tests on the host take the parts of the harness that they call from an archive, harness.a.
# It is linked after -lc, so that the runtime's own strlen and printf are never taken.
HARNESS_SOURCES := $(sort $(wildcard qemu/kernel/boot/*.c) $(RUNTIME_SOURCES))

# $(call instrumented_rules,BUILD,FLAGS): the library, the command and the unit tests.
define instrumented_rules
$(call library_rules,$(1),$(HOST_ARCH),$(CLANG) $(BARE_FLAGS) $(2),build/$(1)/libbootpkg.a)
$(call build_rules,$(1)-hosted,$(CLANG) $(HOSTED_FLAGS) $(2))
$(1)_FLAGS := $(2)
# Criterion's macros take longer to optimise than the tests take to run.
build/obj/$(1)-hosted/test/unit/%.o: private EXTRA_FLAGS := -O0
build/$(1)/bootpkg: $(call objects,$(1)-hosted,$(TOOL_SOURCES)) build/obj/$(1)-hosted/shared.a build/$(1)/libbootpkg.a
	$$(LINK) $(CLANG) $$($(1)_FLAGS) $$^ $(TOOL_LIBRARIES) -o $$@
build/obj/$(1)/harness.a: $(call objects,$(1),$(HARNESS_SOURCES))
	@rm -f $$@ && $(AR) qcsD $$@ $$^
$(1)_ARCHIVES := build/obj/$(1)/harness.a build/obj/$(1)-hosted/shared.a build/$(1)/libbootpkg.a
build/$(1)/unit: $(call objects,$(1)-hosted,$(UNIT_SOURCES)) $$($(1)_ARCHIVES)
	$$(LINK) $(CLANG) $$($(1)_FLAGS) $$(filter %.o,$$^) -lc $$($(1)_ARCHIVES) -lcriterion -lcrypto -ldeflate -o $$@
endef
$(eval $(call instrumented_rules,sanitized,$$(SANITIZE) -fsanitize=fuzzer-no-link))
$(eval $(call instrumented_rules,msan,$$(MSAN) -fsanitize=fuzzer-no-link))
$(eval $(call instrumented_rules,tsan,-O1 -g -fsanitize=thread))
$(eval $(call instrumented_rules,coverage,-O1 -fprofile-instr-generate -fcoverage-mapping))

build/tsan/threads: $(call objects,tsan-hosted,test/standalone/threads.c $(SUPPORT_SOURCES)) build/tsan/libbootpkg.a
	$(LINK) $(CLANG) $(tsan_FLAGS) $^ -o $@

build/test/backends build/test/crc: build/test/%: build/obj/tool/test/standalone/%.o build/libbootpkg.a
	$(LINK) $(CC) $^ -o $@

build/test/find_consoles: $(call objects,tool,$(CONSOLE_SOURCES))
build/test/find_consoles build/test/drive_uart: build/test/%: $(call objects,tool,test/standalone/%.c $(UART_SOURCES)) build/libbootpkg.a
	$(LINK) $(CC) $(sort $(filter %.o,$^)) build/libbootpkg.a -lfdt -o $@

# arm64's fast paths, as each compiler builds them: under Linux emulation, and bare-metal.
PICOLIBC_CC := $(ARM64_CC) -O2 -I. -Iinclude --specs=picolibc.specs --oslib=semihost --crt0=semihost -static \
	-Wl,--defsym=__flash=0x40000000,--defsym=__flash_size=0x200000,--defsym=__ram=0x40200000 \
	-Wl,--defsym=__ram_size=0x4000000,--defsym=__stack_size=0x10000,--no-warn-rwx-segments,--build-id=none
FAST_PATH_TEST := test/standalone/%.c test/support/merkle_vectors.h
build/test/%-arm64-linux: build/bounds/stack-clang-arm64.a $(FAST_PATH_TEST)
	$(LINK) $(ARM64_CC) -O2 -I. -Iinclude -static $(filter %.c,$^) $< -o $@
build/test/%-arm64-bare: build/arm64/libbootpkg.a $(FAST_PATH_TEST)
	$(LINK) $(PICOLIBC_CC) $(filter %.c,$^) $< -o $@

build/test/example-arm64-bare: examples/resolve.c build/arm64/libbootpkg.a | $(ARM64_ROOT)
	$(LINK) $(PICOLIBC_CC) -isystem $(ARM64_ROOT)/usr/include $^ \
		$(ARM64_ROOT)/usr/lib/aarch64-linux-gnu/libzstd.a -o $@

define test_program_rules
$(TEST_PROGRAMS:%=build/test/$(1)/%): build/test/$(1)/%: build/obj/$(1)-user/test/programs/%.o $$($(1)_PROGRAM_PARTS)
	$$(LINK) $($(1)_CC) $$(PROGRAM_LINK) $$^ -o $$@
$(STATIC_PROGRAMS:%=build/test/$(1)/%): build/test/$(1)/%: build/obj/$(1)-user/test/programs/static/%.o $$($(1)_FIRST_PROCESS_PARTS)
	$$(LINK) $($(1)_CC) $$(STATIC_PIE_LINK) -s $$^ -o $$@
endef
$(eval $(call test_program_rules,x64))
$(eval $(call test_program_rules,arm64))

RUN_PYTHON := PYTHONPATH=qemu/demo:test/support $(PYTHON)
build/fixtures/app.hash: $(wildcard test/support/*.py) qemu/demo/manifests.py build/x64/demo.zbi
	@rm -rf $(@D) && $(RUN_PYTHON) test/support/fixtures.py $(@D)

$(FUZZERS:%=build/fuzz/%): build/fuzz/%: $(call objects,sanitized-hosted,test/fuzz/%.c $(SUPPORT_SOURCES)) $(sanitized_ARCHIVES)
	$(LINK) $(CLANG) $(SANITIZE) -fsanitize=fuzzer $(filter %.o,$^) -lc $(sanitized_ARCHIVES) $(TOOL_LIBRARIES) -lcrypto -o $@
build/fuzz/cml build/fuzz/wrapper: $(call objects,sanitized-hosted,$(filter-out tool/main.c,$(TOOL_SOURCES)))

$(MSAN_FUZZERS): build/msan/fuzz/%: $(call objects,msan-hosted,test/fuzz/%.c $(SUPPORT_SOURCES)) build/msan/libbootpkg.a
	$(LINK) $(CLANG) $(MSAN) -fsanitize=fuzzer $^ -lzstd -lcrypto -o $@

# What users built with the first release must still boot. A source archive has no history.
FIRST_RELEASE := c45d988426e842b188186d8c8b257e00022dc4c9
build/first-release/made: | $(BEARSSL)
	@rm -rf $(@D) && mkdir -p $(@D)
	@! git cat-file -e $(FIRST_RELEASE) 2> /dev/null || { echo 'MAKE the first release' && \
		git archive $(FIRST_RELEASE) | tar -x -C $(@D) && ln -s '$(abspath $(BEARSSL))' $(@D)/bearssl && \
		$(MAKE) -s -C $(@D) BEARSSL=bearssl CFLAGS=-O0 WERROR= $(foreach arch,x64 arm64,build/$(arch)/demo.zbi \
			$(addprefix build/test/$(arch)/,misbehave repeat resolvers zircon)) > /dev/null; }
	@touch $@

.PHONY: test test-programs long-programs boot-programs unit fuzz prove
boot-programs: all build/test/find_consoles build/test/drive_uart \
	$(foreach arch,x64 arm64,$(addprefix build/test/$(arch)/,$(TEST_PROGRAMS) $(STATIC_PROGRAMS)))

# These need three builds of the library: the host's, the other architecture's and the sanitized one.
test-programs: boot-programs build/fixtures/app.hash build/sanitized/unit build/sanitized/bootpkg \
	$(addprefix build/test/,backends crc backends-arm64-bare crc-arm64-bare example-arm64-bare)

# A test that needs one of these is marked `long`.
long-programs: fuchsia build/first-release/made build/tsan/threads $(FUZZERS:%=build/fuzz/%) $(MSAN_FUZZERS) \
	build/test/backends-arm64-linux build/test/crc-arm64-linux build/reference-1.zbi build/reference-10.zbi

unit: build/sanitized/unit build/fixtures/app.hash ## run only the library's unit tests
	$(TEST_ENV) build/sanitized/unit --timeout 120

# Debian's Rust, even if another is installed. Tools that run make get none of this one's settings.
DEBIAN_RUST := cd rust && PATH=/usr/bin:$$PATH
AFRESH := MAKEFLAGS= MAKELEVEL=

# Otherwise the crate compiles a library of its own, as it does for its users.
WITH_OUR_LIBRARY := BOOTPKG_LIB_DIR='$(CURDIR)/build'

test: test-programs unit $(if $(LONG),long-programs bounds) ## run the quick tests, or with LONG=1 all; TESTS="-k WORD" picks among those in Python
	$(DEBIAN_RUST) $(AFRESH) $(if $(LONG),,$(WITH_OUR_LIBRARY)) cargo test --offline --quiet
	$(AFRESH) LONG='$(LONG)' ZIRCON='$(ZIRCON)' COMPONENT_MANAGER='$(COMPONENT_MANAGER)' TREES='$(TREES)' FUCHSIA_SDK='$(FUCHSIA_SDK)' $(TEST_ENV) $(PYTHON) -m pytest -q -n auto $(TESTS)

fuzz: $(FUZZERS:%=fuzz-%) ## run each fuzzer for FUZZ_SECONDS, 300 by default
fuzz-%: build/fuzz/% build/fixtures/app.hash
	@mkdir -p build/fuzz/$*.corpus
	@$(TEST_ENV) $< -max_total_time=$(FUZZ_SECONDS) -timeout=10 -rss_limit_mb=1024 -detect_leaks=0 -close_fd_mask=2 \
		-artifact_prefix=build/fuzz/$*. build/fuzz/$*.corpus build/fixtures/seeds/$* 2> build/fuzz/$*.log || \
		{ tail -n 60 build/fuzz/$*.log; exit 1; }
	@echo "$*: $$(tail -n 1 build/fuzz/$*.log)"

prove: ## prove the library's core with Frama-C, which `make setup prove` installs; ONLY=FILE picks one
	@$(PYTHON) test/proof/prove.py $(ONLY)
	$(if $(ONLY),,$(PYTHON) -m pytest -q -n auto test/proof)
