# The library in each of its builds, and the host command.

WARNINGS := -Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion -Wmissing-prototypes \
	-Wstrict-prototypes -Wvla -Wformat=2 -Wno-format-nonliteral $(if $(WERROR),-Werror)
COMMON_FLAGS := -std=c11 $(WARNINGS) -I. -Iinclude -ffunction-sections -fdata-sections
HOSTED_FLAGS := $(COMMON_FLAGS) -D_GNU_SOURCE -isystem $(BEARSSL)/inc
FREESTANDING_FLAGS := $(COMMON_FLAGS) -ffreestanding -fPIC -fvisibility=hidden \
	-Ibase/freestanding -isystem $(BEARSSL)/inc
BARE_FLAGS := $(FREESTANDING_FLAGS) -fno-stack-protector

# Only the fast paths may touch vector registers. Fuchsia reserves x18.
SCALAR_FLAGS := -mgeneral-regs-only
arm64_FLAGS = -ffixed-x18 -mno-outline-atomics
scalar_flags = $(if $(filter portable,$(1)),,$(SCALAR_FLAGS))

# $(call arch_of,COMPILER): the folder of arch/ for the CPU that it builds for.
arch_of = $(shell $(1) -dumpmachine 2> /dev/null | sed -E 's/^(x86_64|amd64)-.*/x64/; t; s/^(aarch64|arm64)-.*/arm64/; t; s/.*/portable/')

CORE_SOURCES := $(sort $(wildcard base/*.c url/*.c merkle/*.c far/*.c boot/*.c resolver/*.c resolver/*/*.c))
SERVER_SOURCES := $(sort $(wildcard server/*.c))
arch_sources = $(sort $(wildcard arch/$(1)/*.c))
library_sources = $(CORE_SOURCES) $(SERVER_SOURCES) $(call arch_sources,$(1))
BEARSSL_SOURCES := hash/sha2small.c mac/hmac.c codec/dec32be.c codec/enc32be.c
BEARSSL_FLAGS := -w -isystem $(BEARSSL)/src -include merkle/bearssl_names.h

# What the manager shares with the command and the kernel. Each takes its part from an archive.
SHARED_SOURCES := $(sort $(wildcard interface/*.c linker/*.c))

# $(call names_in,FOLDER): its C files, without folder or suffix.
names_in = $(sort $(basename $(notdir $(wildcard $(1)/*.c))))

# $(call objects,BUILD,SOURCES)
objects = $(patsubst %,build/obj/$(1)/%.o,$(basename $(2)))

# $(call build_rules,BUILD,COMMAND): objects under build/obj/BUILD, made again if COMMAND changes.
define build_rules
build/obj/$(1)/command: FORCE
	@mkdir -p $$(@D) && echo '$(2)' | cmp -s - $$@ || echo '$(2)' > $$@
build/obj/$(1)/%.o: %.c build/obj/$(1)/command | $(BEARSSL)
	@mkdir -p $$(@D) && echo 'CC $(1) $$<'
	@$(2) $$(EXTRA_FLAGS) -MMD -MP -c $$< -o $$@
build/obj/$(1)/%.o: %.S build/obj/$(1)/command
	@mkdir -p $$(@D) && echo 'AS $(1) $$<'
	@$(filter-out $(SCALAR_FLAGS),$(2)) $$(EXTRA_FLAGS) -c $$< -o $$@
build/obj/$(1)/shared.a: $(call objects,$(1),$(SHARED_SOURCES))
	@rm -f $$@ && $(AR) qcsD $$@ $$^
endef

# $(call library_rules,BUILD,ARCH,COMMAND,ARCHIVE)
define library_rules
$(call build_rules,$(1),$(3) $($(2)_FLAGS))
$(1)_OBJECTS := $(call objects,$(1),$(call library_sources,$(2)) $(BEARSSL_SOURCES:%=bearssl/%))
$(call objects,$(1),$(CORE_SOURCES) $(SERVER_SOURCES) arch/$(2)/cpu.c): private EXTRA_FLAGS := $(call scalar_flags,$(2))
build/obj/$(1)/bearssl/%.o: build/obj/$(1)/command merkle/bearssl_names.h | $(BEARSSL)
	@mkdir -p $$(@D) && echo 'CC $(1) bearssl/$$*.c'
	@$(3) $($(2)_FLAGS) $(call scalar_flags,$(2)) $(BEARSSL_FLAGS) -c $(BEARSSL)/src/$$*.c -o $$@
$(4): $$($(1)_OBJECTS)
	@mkdir -p $$(@D) && echo 'AR $$@' && rm -f $$@ && $(AR) qcsD $$@ $$^
endef

LINK = @mkdir -p $(@D) && echo 'LD $@' &&

$(eval $(call library_rules,host,$(or $(call arch_of,$(CC) $(CFLAGS)),$(HOST_ARCH)),$(CC) $(BARE_FLAGS) $(CFLAGS),build/libbootpkg.a))

# The command asks the kernel's own code which console a device tree has.
UART_SOURCES := $(sort $(wildcard qemu/kernel/console/uart/*.c))
CONSOLE_SOURCES := $(UART_SOURCES) $(addprefix qemu/kernel/,console/arm64/find_console.c arm64/tree.c console/registers.c)
TOOL_SOURCES := $(sort $(wildcard tool/*.c tool/*/*.c)) $(CONSOLE_SOURCES)
TOOL_LIBRARIES := -lzstd -llz4 -ldeflate -lfdt -pthread
$(eval $(call build_rules,tool,$(CC) $(HOSTED_FLAGS) $(CPPFLAGS) $(CFLAGS)))

build/bootpkg: $(call objects,tool,$(TOOL_SOURCES)) build/obj/tool/shared.a build/libbootpkg.a
	$(LINK) $(CC) $(CFLAGS) $(LDFLAGS) $^ $(TOOL_LIBRARIES) -o $@

.PHONY: fuchsia
fuchsia: build/fuchsia/x64/libbootpkg.a build/fuchsia/arm64/libbootpkg.a ## build the library for Fuchsia

# $(call fuchsia_cc,CPU,ARCH). The SDK's sysroot has a C library, and so its own <string.h>.
fuchsia_cc = $(CLANG) --target=$(1)-unknown-fuchsia $(TARGET_CFLAGS) $(if $(FUCHSIA_SDK), \
	--sysroot=$(FUCHSIA_SDK)/arch/$(2)/sysroot $(filter-out -Ibase/freestanding,$(FREESTANDING_FLAGS)), \
	$(FREESTANDING_FLAGS))
$(eval $(call library_rules,fuchsia-x64,x64,$(call fuchsia_cc,x86_64,x64),build/fuchsia/x64/libbootpkg.a))
$(eval $(call library_rules,fuchsia-arm64,arm64,$(call fuchsia_cc,aarch64,arm64),build/fuchsia/arm64/libbootpkg.a))
