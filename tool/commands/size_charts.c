#include "tool/commands/size_charts.h"
#include "tool/formats/treemap.h"
#include "tool/support/report.h"
#include "tool/support/wording.h"
#include <langinfo.h>
#include <locale.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define OTHER_FILES "(files in no package)"

enum {
    LARGEST_FILES = 10,
    AMOUNT_COLUMNS = 12, /* with the gap after it */
    LEGEND_COLUMNS = 14, /* "# own = shared" */
    NARROWEST = 40,
    USUAL_WIDTH = 80,
    WIDEST = 160
};

struct bar {
    const char *name;
    size_t own, shared;
};
typedef LIST(struct bar) bar_list;

struct terminal {
    size_t columns;
    const char *own_mark, *shared_mark;
};

static struct terminal examine_terminal(void)
{
    struct winsize window = {0};
    ioctl(STDOUT_FILENO, TIOCGWINSZ, &window);
    size_t columns = window.ws_col ? min_size(window.ws_col, WIDEST) : USUAL_WIDTH;
    bool is_utf8 = setlocale(LC_CTYPE, "") && same_text(nl_langinfo(CODESET), "UTF-8");
    setlocale(LC_CTYPE, "C");
    return (struct terminal){columns < NARROWEST ? NARROWEST : columns, is_utf8 ? "█" : "#",
                             is_utf8 ? "░" : "="};
}

static size_t bar_bytes(const struct bar *bar)
{
    return bar->own + bar->shared;
}

static int compare_bars(const void *a, const void *b)
{
    if (bar_bytes(a) != bar_bytes(b))
        return bar_bytes(a) > bar_bytes(b) ? -1 : 1;
    return strcmp(((const struct bar *)a)->name, ((const struct bar *)b)->name);
}

/* Padded to `columns`, which stand for `most` bytes. Anything at all gets one mark. */
static const char *bar_text(const struct terminal *terminal, const struct bar *bar, size_t most,
                            size_t columns)
{
    size_t bytes = bar_bytes(bar);
    size_t length = most ? (bytes * columns + most - 1) / most : 0;
    size_t own = length ? (2 * bar->own * length + bytes) / (2 * bytes) : 0; /* to the nearest */
    text_list marks = {0};
    while (marks.count < own)
        APPEND(marks, terminal->own_mark);
    while (marks.count < length)
        APPEND(marks, terminal->shared_mark);
    while (marks.count < columns)
        APPEND(marks, " ");
    return join(marks, "");
}

/* The largest `limit` of them. Names come last, and whole, so that they can be copied. */
static void print_bars(const struct terminal *terminal, bar_list bars, size_t limit,
                       const char *heading)
{
    size_t columns = (terminal->columns - 2 * (size_t)AMOUNT_COLUMNS) * 2 / 5;
    SORT(bars, compare_bars);
    bars.count = min_size(bars.count, limit);
    if (!bars.count)
        return;
    print_line("%10s  %10s  %s own %s shared%*s  %s", "SIZE", "SHARED", terminal->own_mark,
               terminal->shared_mark, (int)(columns - min_size(columns, LEGEND_COLUMNS)), "",
               heading);
    FOR_EACH (bar, bars)
        print_line("%10s  %10s  %s  %s", amount_text(bar_bytes(bar)),
                   bar->shared ? amount_text(bar->shared) : "-",
                   bar_text(terminal, bar, bar_bytes(bars.items), columns), bar->name);
    print_line("%s", "");
}

static struct bar blob_bar(const struct blob_use *blob)
{
    if (blob->packages == 1)
        return (struct bar){blob->first_use, blob->size, 0};
    return (struct bar){text_from("%s (+%zu more)", blob->first_use, blob->packages - 1), 0,
                        blob->size};
}

void print_size_bars(const struct sizes *sizes)
{
    struct terminal terminal = examine_terminal();
    bar_list packages = {0}, files = {0}, in_blobfs = {0};
    FOR_EACH (row, sizes->rows)
        APPEND(packages, (struct bar){row_name(row), row->own, row->shared});
    if (sizes->other)
        APPEND(packages, (struct bar){OTHER_FILES, sizes->other, 0});
    FOR_EACH (blob, sizes->blobs) {
        APPEND(files, blob_bar(*blob));
        if ((*blob)->is_in_blobfs)
            APPEND(in_blobfs, blob_bar(*blob));
    }
    FOR_EACH (file, sizes->other_files)
        APPEND(files, (struct bar){text_from("/boot/%.*s", SPAN(file->path)), file->size, 0});
    print_bars(&terminal, packages, SIZE_MAX, "PACKAGE");
    print_bars(&terminal, files, LARGEST_FILES, "LARGEST FILES");
    print_bars(&terminal, in_blobfs, SIZE_MAX, "ALSO IN BLOBFS");

    print_line("%10s  in packages, each blob counted once", amount_text(sizes->stored));
    print_line("%10s  saved by sharing blobs", amount_text(sizes->saved));
    print_line("%10s  in other files", amount_text(sizes->other));
    print_line("%10s  of BOOTFS, with padding; %s as stored", amount_text(sizes->bootfs),
               amount_text(sizes->compressed));
    if (sizes->has_blobfs_list)
        print_line("%10s  in blobs that blobfs also holds", amount_text(sizes->in_blobfs));
}

/* A shared blob is split evenly among its packages, so that the areas add up to the whole. */
static struct tile blob_tile(const struct size_row *row, const struct package_blob *file)
{
    const struct blob_use *blob = file->blob;
    bool is_shared = blob->packages > 1;
    const char *path = text_of(file->path), *amount = amount_text(blob->size);
    return (struct tile){
        .name = path,
        .amount = is_shared ? text_from("%s / %zu", amount, blob->packages) : amount,
        .tooltip = text_from("%s: %s\n%s%s%s\n%s", row->package->name, path, amount,
                             is_shared ? text_from(", shared by %zu packages", blob->packages) : "",
                             blob->is_in_blobfs ? ", also in blobfs" : "", blob->root),
        .weight = (double)blob->size / (double)blob->packages,
        .kind = is_shared ? TILE_SHARED : TILE_OWN};
}

static struct tile package_tile(const struct size_row *row)
{
    struct tile tile = {.name = row->package->name,
                        .tooltip = text_from("%s\n%s of its own, %s shared", row_name(row),
                                             amount_text(row->own), amount_text(row->shared))};
    FOR_EACH (file, row->blobs) {
        struct tile child = blob_tile(row, file);
        APPEND(tile.children, child);
        tile.weight += child.weight;
    }
    tile.amount = amount_text((size_t)tile.weight);
    if (row->package->parent)
        tile.amount = text_from("(in %s) %s", row->package->parent->name, tile.amount);
    return tile;
}

static struct tile other_files_tile(const struct sizes *sizes)
{
    struct tile tile = {OTHER_FILES, amount_text(sizes->other),
                        text_from(OTHER_FILES "\n%s", amount_text(sizes->other)),
                        .weight = (double)sizes->other};
    FOR_EACH (file, sizes->other_files) {
        const char *path = text_of(file->path), *amount = amount_text(file->size);
        APPEND(tile.children, (struct tile){path, amount, text_from("/boot/%s\n%s", path, amount),
                                            (double)file->size, .kind = TILE_OTHER});
    }
    return tile;
}

struct bootpkg_span format_size_map(const struct sizes *sizes, const char *title)
{
    struct treemap map = {
        .title = title,
        .subtitle = text_from("%s in %zu package%s, with %s saved by sharing; %s in other files. "
                              "The BOOTFS is %s as stored.",
                              amount_text(sizes->stored), sizes->rows.count,
                              plural(sizes->rows.count), amount_text(sizes->saved),
                              amount_text(sizes->other), amount_text(sizes->compressed)),
        .legend = {[TILE_OWN] = "blob of one package",
                   [TILE_SHARED] = "shared blob: each of its N packages shows SIZE / N",
                   [TILE_OTHER] = "file in no package"}};
    FOR_EACH (row, sizes->rows)
        APPEND(map.groups, package_tile(row));
    APPEND(map.groups, other_files_tile(sizes));
    return format_treemap(&map);
}
