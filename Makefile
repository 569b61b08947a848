# bootpkg. `make help` lists the targets.
#
#   CC, CFLAGS, LDFLAGS   for the host: the command and build/libbootpkg.a
#   X64_CC, ARM64_CC      for the harness, and TARGET_CFLAGS for both
#   ARCH                  x64 or arm64, for `make run`
#   BEARSSL               a BearSSL source tree; by default the source archive's own, or Debian's
#   ARM64_ROOT            holds arm64's libzstd and libfdt under usr/; by default Debian's
#   FETCH                 yes or no: may a build fetch those two? By default only in a git checkout
#   FONTS                 holds Spleen's console fonts, for the harness's screen
#   FUCHSIA_SDK           an SDK, for `make fuchsia` and for `make test`'s real programs
#   ZIRCON                for `make test`: a folder with a real kernel.zbi and its boot shim
#   COMPONENT_MANAGER     for `make test`: a folder with a real one's BOOTFS files, in x64/ or arm64/
#   PREFIX, DESTDIR       for `make install`
CFLAGS ?= -O2 -g
TARGET_CFLAGS ?= -O2 -g
X64_CC ?= x86_64-linux-gnu-gcc
ARM64_CC ?= aarch64-linux-gnu-gcc
CLANG ?= clang
ARCH ?= x64
BEARSSL ?= $(firstword $(wildcard third_party/bearssl) build/deps/bearssl)
ARM64_ROOT ?= build/deps/arm64
FETCH ?= $(if $(wildcard .git),yes,no)
PICOLIBC ?= /usr/lib/picolibc/aarch64-linux-gnu
FONTS ?= /usr/share/consolefonts
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
PREFIX ?= /usr/local

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.SECONDARY:
export PYTHONDONTWRITEBYTECODE := 1

ifeq ($(and $(filter setup clean,$(MAKECMDGOALS)),$(word 2,$(MAKECMDGOALS))),)
ifeq ($(MAKELEVEL)$(filter -j%,$(MAKEFLAGS)),0)
MAKEFLAGS += -j$(shell nproc)
endif

VERSION := $(shell sed -n 's/^\#define BOOTPKG_VERSION "\(.*\)"/\1/p' include/bootpkg/base.h)
HOST_ARCH := $(if $(filter aarch64 arm64,$(shell uname -m)),arm64,x64)

.PHONY: all host setup run clean help FORCE

all: host ## build the command, the libraries, both kernels and the demo images
ifneq ($(filter yes,$(FETCH))$(wildcard $(ARM64_ROOT)),)
all: harness
else
	@echo "Built the command and the library. For the harness too, run 'make setup' or set ARM64_ROOT."
endif

host: build/bootpkg build/libbootpkg.a ## build only the command and the host's library

setup: ## install what is missing, from Debian
	@scripts/setup $(if $(filter prove,$(ALL_GOALS)),scripts/proof-packages.txt)
	@$(MAKE) -s FETCH=yes $(BEARSSL) $(ARM64_ROOT)

help: ## list the targets
	@sed -n 's/^\([a-z0-9-]*\):.*## \(.*\)/\1\t\2/p' $(MAKEFILE_LIST) | expand -t 12

clean: ## remove what was built, but not what was fetched
	rm -rf $(filter-out build/deps,$(wildcard build/*)) rust/target

build/deps/bearssl: VARIABLE := BEARSSL
build/deps/arm64: VARIABLE := ARM64_ROOT
build/deps/bearssl build/deps/arm64:
	@[ '$(FETCH)' = yes ] || { echo "There is no $@. Run 'make setup', or set $(VARIABLE)." >&2; exit 1; }
	@scripts/fetch $(@F) $@

include make/library.mk make/harness.mk
include make/install.mk make/test.mk make/measure.mk make/lint.mk
-include $(shell find build -name '*.d' -not -path 'build/deps/*' -not -path 'build/rust/*' -not -path 'build/first-release/*' 2> /dev/null)

else
# `setup` and `clean` change what the other goals find, so each goal gets a make of its own.
export ALL_GOALS := $(MAKECMDGOALS)
.PHONY: $(MAKECMDGOALS)
$(firstword $(MAKECMDGOALS)):
	@$(foreach goal,$(MAKECMDGOALS),$(MAKE) $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc)) $(goal) &&) true
$(wordlist 2,99,$(MAKECMDGOALS)):
	@:
endif
