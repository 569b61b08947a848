# The kernels, the manager and the demo, for both architectures.

x64_CC = $(X64_CC)
x64_KERNEL := bootpkg.bin
x64_KERNEL_FLAGS := -mno-red-zone -idirafter /usr/include
x64_LOAD_ADDRESS := 0x200000
x64_KERNEL_LINK := -lzstd
x64_LIBC = $(call objects,x64-user,$(wildcard manager/*/*_x64.c))

arm64_CC = $(ARM64_CC)
arm64_KERNEL := Image
arm64_KERNEL_FLAGS := -mstrict-align -isystem $(ARM64_ROOT)/usr/include -isystem $(PICOLIBC)/include
arm64_LOAD_ADDRESS := 0
arm64_KERNEL_LINK := -L$(ARM64_ROOT)/usr/lib/aarch64-linux-gnu -lzstd -lfdt
arm64_DEVICE_TREES := $(patsubst qemu/boards/%.dts,build/arm64/%.dtb,$(wildcard qemu/boards/*.dts))
arm64_LIBC := $(PICOLIBC)/lib/release/libc.a

FRAME_FLAGS := -fno-omit-frame-pointer -mno-omit-leaf-frame-pointer
BARE_LINK := -nostdlib -Wl,--gc-sections,--build-id=none,-z,max-page-size=4096,-z,noexecstack
NO_HEAP := -Wl,--defsym=malloc=no_heap,--defsym=calloc=no_heap,--defsym=free=no_heap
STATIC_PIE_LINK := $(BARE_LINK) -pie -Wl,--no-dynamic-linker,-z,separate-code,-z,now,-z,norelro
PROGRAM_LINK := $(STATIC_PIE_LINK) -s -Wl,-e,program_entry
SHARED_LINK := $(BARE_LINK) -s -shared -Wl,--exclude-libs,libbootpkg.a,-z,separate-code
RUNTIME_LINK := $(filter-out -s,$(SHARED_LINK)) -Wl,-S,-Bsymbolic -u memcpy -u memmove -u memset -u memcmp

# A kernel is all of its folder but the other architecture's parts, and the item that wraps it.
kernel_sources = $(sort $(shell find qemu/kernel -name '*.[cS]' \
	-not -path '*/$(filter-out $(1),x64 arm64)/*' -not -path '*/item/*'))
MANAGER_PARTS := $(filter-out %_x64.c,$(sort $(wildcard manager/*/*.c))) $(SHARED_SOURCES)
RUNTIME_SOURCES := $(filter-out %/entry.c,$(sort $(wildcard qemu/runtime/*.c)))
ZIRCON_ONLY_CALLS := zx_object_get_child zx_object_get_property zx_object_set_property
FONT_FILES := spleen-8x16.psfu spleen-5x8.psfu
DEMO_PROGRAMS := $(filter-out first bus_v%,$(call names_in,qemu/demo))
objcopy = $(shell $($(1)_CC) -print-prog-name=objcopy)
kernel_symbol = 0x$$($$($($(1)_CC) -print-prog-name=nm) build/$(1)/kernel.elf | sed -n 's/ . $(2)$$//p')

# The kernel takes <string.h> from a real C library, as libfdt's and libzstd's headers need one.
kernel_flags = $(filter-out -Ibase/freestanding -fPIC,$(BARE_FLAGS)) -fPIE $(SCALAR_FLAGS) $($(1)_FLAGS) $($(1)_KERNEL_FLAGS)
user_flags = $(filter-out -fvisibility=hidden,$(BARE_FLAGS)) $(SCALAR_FLAGS) $($(1)_FLAGS)

# $(call fingerprint,COMPILER,FLAGS) is the same for two names of one compiler, such as cc and gcc.
fingerprint = $(shell { $(1) -v; echo $(wordlist 2,99,$(1)) $(2); } 2>&1 | grep -v ^COLLECT_GCC= | cksum | tr ' ' -)
HOST_FINGERPRINT := $(call fingerprint,$(CC),$(CFLAGS))
builds_as_host = $(filter $(HOST_FINGERPRINT),$(call fingerprint,$($(1)_CC),$(TARGET_CFLAGS)))

define harness_rules
$(call library_rules,$(1),$(1),$($(1)_CC) $(BARE_FLAGS) $(TARGET_CFLAGS),build/obj/$(1)/libbootpkg.a)
$(call build_rules,$(1)-kernel,$($(1)_CC) $(call kernel_flags,$(1)) $(TARGET_CFLAGS))
$(call build_rules,$(1)-user,$($(1)_CC) $(call user_flags,$(1)) -DBOOTPKG_ON_ZIRCON $(TARGET_CFLAGS))
$(call build_rules,$(1)-runtime,$($(1)_CC) $(filter-out $(SCALAR_FLAGS),$(call user_flags,$(1))) $(FRAME_FLAGS) $(TARGET_CFLAGS))

# By default the host's library serves for its own architecture, which saves a build.
build/$(1)/libbootpkg.a: $(if $(call builds_as_host,$(1)),build,build/obj/$(1))/libbootpkg.a FORCE
	@mkdir -p $$(@D) && cmp -s $$< $$@ || cp $$< $$@

build/$(1)/libzircon.so: build/obj/$(1)-user/qemu/vdso/vdso.o linker/vdso.ld
	$$(LINK) $($(1)_CC) $$(SHARED_LINK) -Xlinker -soname=$$(@F) $$< -Xlinker --no-undefined -T linker/vdso.ld -o $$@

# Only to link against. A weak call that no library defines then would be null for good.
build/$(1)/all_calls.so: build/obj/$(1)-user/qemu/vdso/vdso.o
	$$(LINK) $($(1)_CC) $$(SHARED_LINK) -Xlinker -soname=libzircon.so $$< \
		$(ZIRCON_ONLY_CALLS:%=-Xlinker --defsym=%=zx_handle_close) -o $$@

# A first process has its own arch/$(1)/cpu.c, which asks the kernel as it would on Fuchsia.
build/$(1)/libmanager.a: $(call objects,$(1)-user,$(MANAGER_PARTS) arch/$(1)/cpu.c)
	@mkdir -p $$(@D) && echo 'AR $$@' && rm -f $$@ && $(AR) qcsD $$@ $$^
$(1)_FIRST_PROCESS_PARTS := $(addprefix build/$(1)/,libmanager.a libbootpkg.a all_calls.so) $($(1)_LIBC)
build/$(1)/manager.elf: build/obj/$(1)-user/manager/main.o $$($(1)_FIRST_PROCESS_PARTS)
	$$(LINK) $($(1)_CC) $$(STATIC_PIE_LINK) $$^ -o $$@
build/$(1)/manager.bin: build/$(1)/manager.elf
	@$$(call objcopy,$(1)) --strip-all $$< $$@

build/obj/$(1)-kernel/qemu/kernel/zircon/programs.o: build/$(1)/manager.bin build/$(1)/libzircon.so
build/obj/$(1)-kernel/qemu/kernel/zircon/programs.o: private EXTRA_FLAGS := -Ibuild/$(1)
build/obj/$(1)-kernel/qemu/kernel/console/screen/fonts.o: $(FONT_FILES:%=build/fonts/%)
build/obj/$(1)-kernel/qemu/kernel/console/screen/fonts.o: private EXTRA_FLAGS := -Ibuild/fonts
build/obj/$(1)-kernel/qemu/kernel/$(1)/start.o: private EXTRA_FLAGS := -DLOAD_ADDRESS=$($(1)_LOAD_ADDRESS)
build/$(1)/kernel.elf: $(call objects,$(1)-kernel,$(call kernel_sources,$(1))) \
		build/obj/$(1)-kernel/shared.a build/$(1)/libbootpkg.a $($(1)_LIBC) linker/kernel.ld
	$$(LINK) $($(1)_CC) $(BARE_LINK) $$(NO_HEAP) -static-pie -Xlinker --defsym=LOAD_ADDRESS=$($(1)_LOAD_ADDRESS) \
		$$(filter %.o %shared.a %bootpkg.a,$$^) $$($(1)_KERNEL_LINK) $(filter %.a,$($(1)_LIBC)) -T linker/kernel.ld -o $$@
build/$(1)/$($(1)_KERNEL): build/$(1)/kernel.elf
	@$$(call objcopy,$(1)) -O binary $$< $$@
build/obj/$(1)-kernel/qemu/kernel/boot/item/item.o: build/$(1)/$($(1)_KERNEL)
build/obj/$(1)-kernel/qemu/kernel/boot/item/item.o: private EXTRA_FLAGS = -DFLAT_IMAGE='"build/$(1)/$($(1)_KERNEL)"' \
	-DBSS_SIZE=$$(call kernel_symbol,$(1),image_bss_size)
build/$(1)/kernel.zbi: build/obj/$(1)-kernel/qemu/kernel/boot/item/item.o
	@$$(call objcopy,$(1)) -O binary -j .text $$< $$@

$(1)_PROGRAM_PARTS := build/$(1)/libentry.a build/$(1)/demo/libruntime.so \
	build/$(1)/libbootpkg.a build/$(1)/libzircon.so $($(1)_LIBC)
build/$(1)/demo/libruntime.so: build/$(1)/libruntime.so
	@mkdir -p $$(@D) && cp $$< $$@
build/$(1)/libentry.a: build/obj/$(1)-runtime/qemu/runtime/entry.o
	@mkdir -p $$(@D) && rm -f $$@ && $(AR) qcsD $$@ $$^
build/$(1)/libruntime.so: $(call objects,$(1)-runtime,$(RUNTIME_SOURCES)) \
		build/$(1)/libbootpkg.a build/$(1)/libzircon.so $($(1)_LIBC)
	$$(LINK) $($(1)_CC) $$(RUNTIME_LINK) -Xlinker -soname=$$(@F) $$^ -o $$@
build/$(1)/demo/v%/libbus.so: build/obj/$(1)-user/qemu/demo/bus_v%.o
	$$(LINK) $($(1)_CC) $$(SHARED_LINK) -Xlinker -soname=$$(@F) $$^ -o $$@
build/$(1)/demo/driver: build/$(1)/demo/v1/libbus.so
$(DEMO_PROGRAMS:%=build/$(1)/demo/%): build/$(1)/demo/%: build/obj/$(1)-user/qemu/demo/%.o $$($(1)_PROGRAM_PARTS)
	$$(LINK) $($(1)_CC) $$(PROGRAM_LINK) $$^ -o $$@
build/$(1)/demo/first: build/obj/$(1)-user/qemu/demo/first.o $$($(1)_FIRST_PROCESS_PARTS)
	$$(LINK) $($(1)_CC) $$(STATIC_PIE_LINK) -s $$^ -o $$@
build/$(1)/demo.zbi: $(addprefix build/$(1)/demo/,$(DEMO_PROGRAMS) first v2/libbus.so) build/bootpkg \
		$(shell find qemu/demo/build-image qemu/demo/packages qemu/demo/unpackaged)
	@echo 'ZBI $$@' && qemu/demo/build-image build/bootpkg build/$(1)/demo $$@

$(1)_HARNESS_FILES = $(addprefix build/$(1)/,$($(1)_KERNEL) kernel.zbi manager.bin demo.zbi libruntime.so libentry.a) \
	$($(1)_DEVICE_TREES)
harness-$(1): $$($(1)_HARNESS_FILES) build/boards.ini build/uefi-disk build/pkgconfig/bootpkg-harness-$(1).pc
endef
$(eval $(call harness_rules,x64))
$(eval $(call harness_rules,arm64))
$(call objects,arm64-kernel,$(call kernel_sources,arm64) $(SHARED_SOURCES)): | $(ARM64_ROOT)

.PHONY: harness harness-x64 harness-arm64 uefi
harness: harness-x64 harness-arm64

# $(call harness_module,ARCH,INCLUDEDIR,LIBDIR) prints a pkg-config module. The folders are relative to it.
harness_module = sed "s|@ARCH@|$(1)|; s|@INCLUDEDIR@|$(2)|; s|@LIBDIR@|$(3)|; s|@VERSION@|$(VERSION)|; \
	s|@FLAGS@|$(strip $(FRAME_FLAGS) $($(1)_FLAGS))|" packaging/harness.pc.in
build/pkgconfig/bootpkg-harness-%.pc: packaging/harness.pc.in include/bootpkg/base.h make/harness.mk
	@mkdir -p $(@D) && $(call harness_module,$*,../../include,..) > $@

# `bootpkg boot` finds its files beside itself.
build/boards.ini build/uefi-disk: build/%: qemu/boards/%
	@mkdir -p $(@D) && cp $< $@

build/fonts/%: $(wildcard $(FONT_FILES:%=$(FONTS)/%.gz))
	@[ -f '$(FONTS)/$*.gz' ] || { echo "There is no $(FONTS)/$*.gz. Run 'make setup', or set FONTS." >&2; exit 1; }
	@mkdir -p $(@D) && gzip -dc '$(FONTS)/$*.gz' > $@

build/arm64/%.dtb: qemu/boards/%.dts $(wildcard qemu/boards/*.dts)
	@mkdir -p $(@D) && dtc -q -O dtb -o $@ $<

run: harness-$(ARCH) ## boot the demo under QEMU; ARCH=arm64 for the other architecture
	@qemu/run --arch $(ARCH)

uefi: harness-x64 ## make build/x64/uefi.img, a bootable disk; it takes ZBI=FILE and CMDLINE=TEXT
	qemu/boards/uefi-disk build/x64/uefi.img build/x64/bootpkg.bin '$(or $(ZBI),build/x64/demo.zbi)' '$(CMDLINE)'
