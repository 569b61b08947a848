#include "tool/edit/assembly_config.h"
#include "boot/zbi.h"
#include "tool/formats/json_reader.h"
#include "tool/support/report.h"
#include <unistd.h>

#define SYSTEM_IMAGE_ARGUMENT "zircon.system.pkgfs.cmd="
#define BACKSTOP_ARGUMENT "clock.backstop="

enum {
    BOARD_NAME_SIZE = 32
};

struct config {
    struct draft *draft;
    struct bootpkg_options options;
    struct json_value top;
    struct map taken; /* the places of the values that were acted on */
};

static struct json_value take(struct config *config, struct json_value object, const char *key)
{
    struct json_value value = json_member(object, key);
    set_add(&config->taken, bootpkg_text(json_place(value)));
    return value;
}

static text_list texts_in(struct json_value array)
{
    json_list elements = json_elements(array);
    text_list texts = {0};
    FOR_EACH (element, elements)
        APPEND(texts, json_as_text(*element));
    return texts;
}

/* Upstream takes a path from the working folder. If nothing is there, try beside the config. */
static const char *path_in(struct json_value value)
{
    const char *path = json_as_text(value), *neighbour = beside(value.file, path);
    return access(path, F_OK) != 0 && access(neighbour, F_OK) == 0 ? neighbour : path;
}

static struct image *draft_zbi(struct config *config, struct json_value value)
{
    const char *path = path_in(value);
    struct image *image = parse_image(path, read_input(path, value.file).bytes, config->options);
    draft_image(config->draft, image);
    return image;
}

static void draft_kernel(struct config *config, struct json_value path)
{
    const struct image *image = draft_zbi(config, path);
    if (!kernel_item(image))
        warn("%s is %s, which holds no kernel", json_where(path), image->path);
}

/* As upstream does, take the command lines out, to open the one that is written. */
static void draft_extra_items(struct config *config, struct json_value path)
{
    struct image *image = draft_zbi(config, path);
    size_t kept = 0;
    FOR_EACH (item, image->items) {
        struct bootpkg_span text = item->payload;
        while (text.size && strchr(" \t\r\n", text.data[text.size - 1])) /* or a NUL */
            text.size--;
        if (item->type != BOOTPKG_ZBI_CMDLINE || bootpkg_span_find(text, 0) < text.size)
            image->items.items[kept++] = *item;
        else if (text.size)
            APPEND(config->draft->cmdline, text_of(text));
    }
    image->items.count = kept;
}

static void add_item(struct config *config, uint32_t type, struct bootpkg_span payload,
                     struct json_value origin)
{
    FOR_EACH (image, config->draft->images) {
        FOR_EACH (item, (*image)->items) {
            if (item->type == type)
                warn("%s adds a %s item after the one in %s", json_where(origin),
                     item_type_name(type), (*image)->path);
        }
    }
    APPEND(config->draft->items, (struct draft_item){type, payload});
}

static void add_word(struct buffer *payload, struct json_value value)
{
    buffer_add32(payload, json_as_integer(value, 0, UINT32_MAX));
}

static void draft_platform_id(struct config *config, struct json_value id)
{
    struct buffer payload = {0};
    add_word(&payload, take(config, id, "vendor_id"));
    add_word(&payload, take(config, id, "product_id"));
    struct json_value name = take(config, id, "name");
    struct bootpkg_span text = bootpkg_text(json_as_text(name));
    if (text.size > BOARD_NAME_SIZE)
        json_refuse(name, "has %zu bytes, and the item holds %d", text.size, BOARD_NAME_SIZE);
    uint8_t padded_name[BOARD_NAME_SIZE] = {0};
    memcpy(padded_name, text.data, text.size);
    buffer_add(&payload, KEY(padded_name));
    add_item(config, ZBI_TYPE_PLATFORM_ID, buffer_span(payload), id);
}

static void draft_board_info(struct config *config, struct json_value info)
{
    struct buffer payload = {0};
    add_word(&payload, take(config, info, "revision"));
    add_item(config, ZBI_TYPE_DRV_BOARD_INFO, buffer_span(payload), info);
}

static void draft_devicetree(struct config *config, struct json_value value)
{
    const char *path = path_in(value);
    struct bootpkg_span bytes = read_input(path, value.file).bytes;
    if (!span_starts_with(bytes, TEXT(DEVICE_TREE_MAGIC)))
        warn("%s is %s, which is not a compiled device tree", json_where(value), path);
    add_item(config, ZBI_TYPE_DEVICETREE, bytes, value);
}

/* Newer configs split board_driver_arguments into two keys. */
static struct json_value board_key(struct config *config, const char *key)
{
    struct json_value newer = take(config, config->top, key),
                      older = take(config, config->top, "board_driver_arguments");
    if (newer.node && older.node)
        warn("%s and '%s' make the same item; the first is taken", json_where(newer),
             json_place(older));
    return newer.node ? newer : older;
}

static void draft_items(struct config *config)
{
    struct json_value kernel = take(config, config->top, "kernel"),
                      kernel_path = take(config, kernel, "path"),
                      extra_items = take(config, config->top, "zbi_extra_items"),
                      platform_id = board_key(config, "platform_id"),
                      board_info = board_key(config, "driver_board_info"),
                      devicetree = take(config, config->top, "devicetree");
    if (kernel_path.node)
        draft_kernel(config, kernel_path);
    if (extra_items.node)
        draft_extra_items(config, extra_items);
    if (platform_id.node)
        draft_platform_id(config, platform_id);
    if (board_info.node)
        draft_board_info(config, board_info);
    if (devicetree.node)
        draft_devicetree(config, devicetree);
    text_list words = texts_in(take(config, kernel, "args"));
    FOR_EACH (word, words)
        APPEND(config->draft->cmdline, *word);
}

static void draft_bootfs(struct config *config)
{
    const char *path = config->top.file;
    json_list packages = json_elements(take(config, config->top, "bootfs_packages")),
              files = json_elements(take(config, config->top, "bootfs_files"));
    size_t done = 0;
    FOR_EACH (package, packages) {
        draft_package_file(config->draft, path_in(*package), path);
        show_progress("reading", ++done, packages.count);
    }
    file_list listed = {0};
    FOR_EACH (file, files)
        add_listed(&listed, (struct listed_file){json_as_text(json_member(*file, "destination")),
                                                 path_in(json_member(*file, "source")), path});
    draft_listed_files(config->draft, listed);

    text_list boot_args = texts_in(take(config, config->top, "boot_args"));
    if (boot_args.count)
        draft_file(config->draft, "config/additional_boot_args",
                   (struct input){.bytes = bootpkg_text(text_from("%s\n", join(boot_args, "\n")))},
                   text_from("boot_args in %s", path));
}

/* The first of that type in images_config, which is the one that upstream uses; or absent. */
static struct json_value image_of_type(const struct config *config, const char *type)
{
    json_list images =
        json_elements(json_member(json_member(config->top, "images_config"), "images"));
    FOR_EACH (image, images) {
        if (same_text(json_as_text(json_member(*image, "type")), type))
            return *image;
    }
    return (struct json_value){.file = config->top.file};
}

static const struct compression *take_zbi_settings(struct config *config)
{
    struct json_value zbi = image_of_type(config, "zbi"), how = json_member(zbi, "compression"),
                      script = json_member(zbi, "postprocessing_script");
    if (script.node)
        warn("%s is not run, so the ZBI lacks what it would do, such as signing; run it on the "
             "output",
             json_where(script));
    if (zbi.node)
        take(config, config->top, "images_config");
    if (!how.node)
        return NULL;
    struct compression *compression = allocate(1, sizeof *compression);
    if (find_compression(json_as_text(how), compression))
        return compression;
    warn("%s is not none, zstd, zstd.max or zstd.LEVEL, and is not acted on", json_where(how));
    return NULL;
}

static bool has_boot_argument(const struct config *config, const char *start)
{
    text_list arguments = texts_in(json_member(config->top, "boot_args"));
    FOR_EACH (argument, arguments) {
        if (span_starts_with(bootpkg_text(*argument), bootpkg_text(start)))
            return true;
    }
    return false;
}

static bool has_file_system(const struct config *config)
{
    return image_of_type(config, "fvm").node || image_of_type(config, "fxfs").node;
}

/* The first list of packages outside BOOTFS that has any; or absent. */
static struct json_value system_packages(const struct config *config)
{
    static const char *const keys[] = {"base", "cache", "system"};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        struct json_value packages = json_member(config->top, keys[i]);
        if (json_is_array(packages) && json_elements(packages).count)
            return packages;
    }
    return (struct json_value){0};
}

/* Upstream makes a system image of such packages, which leaves its marks on the ZBI. */
static void warn_of_system_image(const struct config *config)
{
    struct json_value packages = system_packages(config),
                      mode = json_member(config->top, "image_mode"),
                      backstop = json_member(json_member(config->top, "kernel"), "clock_backstop");
    if (!packages.node)
        return;
    if (!has_boot_argument(config, SYSTEM_IMAGE_ARGUMENT))
        warn("%s lists packages, but assemble builds no system image, so the ZBI names none; add "
             "\"%sbin/pkgsvr+HASH\" to 'boot_args', with the hash in upstream's base.merkle",
             json_where(packages), SYSTEM_IMAGE_ARGUMENT);
    if (backstop.node && !has_boot_argument(config, BACKSTOP_ARGUMENT))
        warn("%s is not written, so the ZBI lacks that boot argument; add \"%sSECONDS\" to "
             "'boot_args'",
             json_where(backstop), BACKSTOP_ARGUMENT);
    bool is_ramdisk = mode.node && same_text(json_as_text(mode), "ramdisk");
    if (is_ramdisk && has_file_system(config))
        warn("%s is 'ramdisk', but assemble builds no file system, so the ZBI lacks the packages "
             "in '%s' unless an input ZBI has that RAMDISK item",
             json_where(mode), json_place(packages));
}

static void list_untaken(const struct config *config, struct json_value object, text_list *places)
{
    text_list keys = json_keys(object);
    FOR_EACH (key, keys) {
        const char *place = json_place(json_member(object, *key));
        if (!map_get(&config->taken, bootpkg_text(place)))
            APPEND(*places, place);
    }
}

static void warn_of_untaken_keys(const struct config *config)
{
    static const char *const objects[] = {"kernel", "board_driver_arguments", "platform_id",
                                          "driver_board_info"};
    text_list places = {0};
    list_untaken(config, config->top, &places);
    for (size_t i = 0; i < COUNT_OF(objects); i++)
        list_untaken(config, json_member(config->top, objects[i]), &places);
    if (places.count)
        warn("%s: not acted on: %s", config->top.file, join(places, ", "));
}

void draft_config(struct draft *draft, const char *path, struct bootpkg_options options)
{
    struct config config = {draft, options, json_parse(read_input(path, NULL).bytes, path), {0}};
    const struct compression *configured = take_zbi_settings(&config);
    if (!draft->compression)
        draft->compression = configured;
    draft_items(&config);
    draft_bootfs(&config);
    warn_of_system_image(&config);
    warn_of_untaken_keys(&config);
}
