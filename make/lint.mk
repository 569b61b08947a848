# Formatters, linters, the static analyzer, and warnings as errors under gcc and clang.

find_c = $(sort $(shell find $(1) -name '*.c'))
C_FILES = $(sort $(shell find include base url merkle arch far boot resolver server interface linker manager qemu tool test examples -name '*.[ch]'))
PYTHON_SOURCES := $(wildcard qemu/demo/*.py packaging/*.py) test/proof/prove.py test/proof/scope.py
SHELL_SCRIPTS := .ci/run qemu/run scripts/setup scripts/fetch qemu/boards/uefi-disk qemu/demo/build-image \
	test/proof/solve

# Each C file is checked once, with the flags of a build that it is in. Warnings that only the
# optimiser finds are left to a build with WERROR=1.
LINT_ARM64 := $(call find_c,arch/arm64 qemu/kernel/arm64 $(wildcard qemu/kernel/*/arm64)) test/bench/arm64_count.c
LINT_HOSTED := $(filter-out $(LINT_ARM64) test/programs/%,$(call find_c,tool test examples))
LINT_BARE := $(filter-out $(LINT_ARM64) $(LINT_HOSTED),$(filter %.c,$(C_FILES)))
$(LINT_HOSTED:%=lint/%): LINT_FLAGS = $(HOSTED_FLAGS)
$(LINT_BARE:%=lint/%): LINT_FLAGS = $(BARE_FLAGS)
$(LINT_ARM64:%=lint/%): LINT_FLAGS = $(filter-out -Ibase/freestanding,$(BARE_FLAGS)) -isystem $(ARM64_ROOT)/usr/include -isystem $(PICOLIBC)/include
$(LINT_ARM64:%=lint/%): LINT_TARGET = aarch64-linux-gnu
LINT_TARGET = x86_64-linux-gnu

# How far the analyzer follows each function. Its own default, 225000, takes four times as long.
ANALYZER_NODES ?= 40000

.PHONY: lint lint-others format
lint: lint-others $(addprefix lint/,$(LINT_HOSTED) $(LINT_BARE) $(LINT_ARM64)) ## run every linter

# clang-tidy gives clang's own warnings too. Huge pages take a quarter off its time.
lint/%: % FORCE | $(BEARSSL) $(ARM64_ROOT)
	@$(LINT_TARGET)-gcc $(LINT_FLAGS) -Werror -fsyntax-only $<
	@log=$$(GLIBC_TUNABLES=glibc.malloc.hugetlb=1 \
		clang-tidy --quiet $< -- --target=$(LINT_TARGET) $(LINT_FLAGS) -Werror \
		-Xclang -analyzer-config -Xclang max-nodes=$(ANALYZER_NODES) 2>&1) || { echo "$$log"; exit 1; }

# Debian 12 has no ruff, and flake8 makes the same checks.
lint-others: build/libbootpkg.a
	@clang-format --dry-run -Werror $(C_FILES)
	shellcheck $(SHELL_SCRIPTS) && shellcheck -s bash packaging/completion.bash
	$(PYTHON) -m flake8 $(PYTHON_SOURCES) test
	$(PYTHON) -m mypy $(PYTHON_SOURCES)
	$(DEBIAN_RUST) cargo-fmt --check -- examples/*/*.rs
	$(DEBIAN_RUST) $(AFRESH) $(WITH_OUR_LIBRARY) cargo-clippy clippy --offline --quiet --all-targets -- -D warnings
	gn format --dry-run BUILD.gn

format: ## format the C and the Rust
	@clang-format -i $(C_FILES)
	$(DEBIAN_RUST) cargo-fmt -- examples/*/*.rs
