#include "boot/zbi.h"

static const struct {
    uint32_t type;
    const char *name;
} types[] = {
    {0x544f4f42, "CONTAINER"},
    {0x4c4e524b, "KERNEL_X64"},
    {0x384e524b, "KERNEL_ARM64"},
    {0x564e524b, "KERNEL_RISCV64"},
    {0x50494b53, "DISCARD"},
    {0x4b534452, "RAMDISK"},
    {0x42534642, "BOOTFS"},
    {0x46534642, "BOOTFS_FACTORY"},
    {0x5254534b, "KERNEL"},
    {0x4c444d43, "CMDLINE"},
    {0x4d4f4f42, "CRASHLOG"},
    {0x4c4c564e, "NVRAM"},
    {0x44494c50, "PLATFORM_ID"},
    {0x43505533, "CPU_TOPOLOGY"},
    {0x43555043, "DEPRECATED_CPU_TOPOLOGY_V1"},
    {0x544f504f, "DEPRECATED_CPU_TOPOLOGY_V2"},
    {0x434d454d, "MEM_CONFIG"},
    {0x5652444b, "KERNEL_DRIVER"},
    {0x50445352, "ACPI_RSDP"},
    {0x49424d53, "SMBIOS"},
    {0x30323845, "E820_TABLE"},
    {0x4d494645, "EFI_MEMORY_MAP"},
    {0x54524155, "DEBUG_UART"},
    {0x53494645, "EFI_SYSTEM_TABLE"},
    {0x54414d45, "EFI_MEMORY_ATTRIBUTES_TABLE"},
    {0x42465753, "FRAMEBUFFER"},
    {0x43414d6d, "DRV_MAC_ADDRESS"},
    {0x5452506d, "DRV_PARTITION_MAP"},
    {0x524f426d, "DRV_BOARD_PRIVATE"},
    {0x4953426d, "DRV_BOARD_INFO"},
    {0x47524149, "IMAGE_ARGS"},
    {0x53525642, "BOOT_VERSION"},
    {0x42525748, "HW_REBOOT_REASON"},
    {0x4e4c5253, "SERIAL_NUMBER"},
    {0x4c465442, "BOOTLOADER_FILE"},
    {0xd00dfeed, "DEVICETREE"},
    {0x444e4152, "ENTROPY"},
    {0x44474244, "DEBUGDATA"},
    {0x41534956, "RISCV64_ISA_STRTAB"},
    {0x47464342, "LINUX_BOOTCONFIG"},
};

const char *bootpkg_zbi_type_name(uint32_t type)
{
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (types[i].type == type)
            return types[i].name;
    return NULL;
}
