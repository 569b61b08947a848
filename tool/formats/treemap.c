#include "tool/formats/treemap.h"
#include "tool/formats/xml.h"
#include "tool/support/report.h"
#include "tool/support/wording.h"

/* In pixels. The font is monospaced, so that a label's width is known. */
enum {
    WIDTH = 1280,
    HEIGHT = 860,
    MARGIN = 16,
    MAP_TOP = 88,
    LINE_HEIGHT = 14,
    INSET = 4,
    SHORTEST_NAME = 4, /* in columns, for one that is cut */
    SHORTEST_PATH = 10
};
static const double glyph_width = 6.7, group_gap = 1.5;

static const char *const kind_names[TILE_KINDS] = {"own", "shared", "other"};

static const char preamble[] =
    "<style>\n"
    "text { font-size: 11px;\n"
    "  font-family: 'DejaVu Sans Mono', Menlo, Consolas, monospace; fill: #14202b }\n"
    ".title { font-size: 16px; font-weight: bold }\n"
    ".name { fill: #fff; font-weight: bold }\n"
    ".amount { fill: #44525f }\n"
    ".group { fill: #2b3f52 }\n"
    ".own, .shared, .other { stroke: #fff; stroke-width: 0.6 }\n"
    ".own { fill: #a9cbe8 } .shared { fill: url(#stripes) } .other { fill: #d3d6d9 }\n"
    "</style>\n"
    "<defs><pattern id=\"stripes\" width=\"8\" height=\"8\" patternUnits=\"userSpaceOnUse\"\n"
    "  patternTransform=\"rotate(45)\"><rect width=\"8\" height=\"8\" fill=\"#fbd9a0\"/>\n"
    "  <rect width=\"3\" height=\"8\" fill=\"#f4bd66\"/></pattern></defs>\n"
    "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n";

struct box {
    double x, y, width, height;
};

static double lesser(double a, double b)
{
    return a < b ? a : b;
}

static int compare_tiles(const void *a, const void *b)
{
    const struct tile *first = a, *second = b;
    if (first->weight != second->weight)
        return first->weight > second->weight ? -1 : 1;
    return strcmp(first->tooltip, second->tooltip);
}

/* How near to a square the worst tile of a row is, from 0 to 1. All three are areas. */
static double squareness(double largest, double smallest, double row, double side)
{
    double square = (row / side) * (row / side);
    return lesser(square / largest, smallest / square);
}

/* Cut a strip of this area from the end of `box` that keeps the rest nearer to a square. */
static struct box cut_strip(struct box *box, double area)
{
    struct box strip = *box;
    if (box->width >= box->height) {
        strip.width = lesser(area / box->height, box->width);
        box->x += strip.width;
        box->width -= strip.width;
    } else {
        strip.height = lesser(area / box->width, box->height);
        box->y += strip.height;
        box->height -= strip.height;
    }
    return strip;
}

/* The squarified layout: largest first, a row takes tiles while that improves its worst. */
static struct box *lay_out(tile_list tiles, struct box box)
{
    struct box *boxes = allocate(tiles.count, sizeof *boxes);
    double total = 0;
    SORT(tiles, compare_tiles);
    FOR_EACH (tile, tiles)
        total += tile->weight;
    while (tiles.count && tiles.items[tiles.count - 1].weight <= 0)
        tiles.count--;
    double scale = tiles.count ? box.width * box.height / total : 0;
    for (size_t first = 0, end = 0; first < tiles.count && lesser(box.width, box.height) > 0;) {
        double side = lesser(box.width, box.height), row = 0, best = 0;
        for (; end < tiles.count; end++) {
            double area = tiles.items[end].weight * scale,
                   next = squareness(tiles.items[first].weight * scale, area, row + area, side);
            if (next < best)
                break;
            best = next;
            row += area;
        }
        bool is_column = box.width >= box.height;
        struct box place = cut_strip(&box, row);
        for (; first < end; first++) {
            double length = side * tiles.items[first].weight * scale / row;
            boxes[first] = place;
            if (is_column) {
                boxes[first].height = length;
                place.y += length;
            } else {
                boxes[first].width = length;
                place.x += length;
            }
        }
    }
    return boxes;
}

static void add_markup(struct buffer *svg, const char *markup)
{
    buffer_add(svg, bootpkg_text(markup));
}

static void add_box(struct buffer *svg, const char *class, struct box box)
{
    add_markup(
        svg, text_from("<rect class=\"%s\" x=\"%.2f\" y=\"%.2f\" width=\"%.2f\" height=\"%.2f\"/>",
                       class, box.x, box.y, box.width, box.height));
}

/* `y` is the top of the line. */
static void add_text(struct buffer *svg, const char *class, double x, double y, const char *text)
{
    add_markup(svg, text_from("<text class=\"%s\" x=\"%.2f\" y=\"%.2f\">%s</text>", class, x,
                              y + LINE_HEIGHT - 3, xml_text(text)));
}

static size_t columns_in(struct box box)
{
    return box.width > 2 * INSET ? (size_t)((box.width - 2 * INSET) / glyph_width) : 0;
}

/* Where a path is too long, its last segment says the most. Null if too little of it would show. */
static const char *label_for(const char *name, size_t columns, size_t shortest)
{
    const char *text = printable(bootpkg_text(name)), *slash = strrchr(text, '/');
    if (slash && text_columns(text) > columns)
        text = slash + 1;
    return columns >= shortest || text_columns(text) <= columns ? shortened(text, columns) : NULL;
}

static void label_leaf(struct buffer *svg, const struct tile *tile, struct box box)
{
    size_t columns = columns_in(box);
    const char *label = label_for(tile->name, columns, SHORTEST_PATH);
    if (!label || box.height < LINE_HEIGHT + 2)
        return;
    add_text(svg, "path", box.x + INSET, box.y + 1, label);
    if (box.height >= 2 * LINE_HEIGHT + 2 && strlen(tile->amount) <= columns)
        add_text(svg, "amount", box.x + INSET, box.y + 1 + LINE_HEIGHT, tile->amount);
}

/* A name that does not fit across a tall tile runs up it. */
static void draw_leaf(struct buffer *svg, const struct tile *tile, struct box box)
{
    add_markup(svg, text_from("<g><title>%s</title>", xml_text(tile->tooltip)));
    add_box(svg, kind_names[tile->kind], box);
    if (box.height > 1.2 * box.width && !label_for(tile->name, columns_in(box), SIZE_MAX)) {
        add_markup(svg, text_from("<g transform=\"translate(%.2f %.2f) rotate(-90)\">", box.x,
                                  box.y + box.height));
        label_leaf(svg, tile, (struct box){0, 0, box.height, box.width});
        add_markup(svg, "</g>");
    } else {
        label_leaf(svg, tile, box);
    }
    add_markup(svg, "</g>\n");
}

static struct box shrunk(struct box box, double by)
{
    by = lesser(by, lesser(box.width, box.height) / 8);
    return (struct box){box.x + by, box.y + by, box.width - 2 * by, box.height - 2 * by};
}

static void draw_group(struct buffer *svg, const struct tile *group, struct box box)
{
    box = shrunk(box, group_gap);
    struct box inside = shrunk(box, group_gap);
    size_t columns = columns_in(box);
    add_markup(svg, text_from("<g><title>%s</title>", xml_text(group->tooltip)));
    add_box(svg, "group", box);
    const char *name = label_for(group->name, columns, SHORTEST_NAME),
               *both = text_from("%s · %s", printable(bootpkg_text(group->name)), group->amount);
    if (name && inside.height >= LINE_HEIGHT + INSET) {
        add_text(svg, "name", box.x + INSET, box.y + 1,
                 text_columns(both) <= columns ? both : name);
        inside.y += LINE_HEIGHT;
        inside.height -= LINE_HEIGHT;
    }
    add_markup(svg, "\n");
    const struct box *boxes = lay_out(group->children, inside);
    for (size_t i = 0; i < group->children.count && boxes[i].width > 0; i++)
        draw_leaf(svg, &group->children.items[i], boxes[i]);
    add_markup(svg, "</g>\n");
}

static void draw_heading(struct buffer *svg, const struct treemap *treemap)
{
    const size_t title_columns = 120;
    double x = MARGIN, legend_top = MAP_TOP - LINE_HEIGHT - 10;
    add_text(svg, "title", x, MARGIN,
             shortened(printable(bootpkg_text(treemap->title)), title_columns));
    add_text(svg, "amount", x, MARGIN + 24, treemap->subtitle);
    for (size_t kind = 0; kind < TILE_KINDS; kind++) {
        add_box(svg, kind_names[kind], (struct box){x, legend_top, 24, LINE_HEIGHT});
        add_text(svg, "legend", x + 30, legend_top, treemap->legend[kind]);
        x += 54 + glyph_width * (double)strlen(treemap->legend[kind]);
    }
    add_markup(svg, "\n");
}

struct bootpkg_span format_treemap(const struct treemap *treemap)
{
    struct buffer svg = {0};
    add_markup(&svg, text_from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                               "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" "
                               "height=\"%d\" viewBox=\"0 0 %d %d\">\n%s",
                               WIDTH, HEIGHT, WIDTH, HEIGHT, preamble));
    draw_heading(&svg, treemap);
    const struct box *boxes =
        lay_out(treemap->groups,
                (struct box){MARGIN, MAP_TOP, WIDTH - 2 * MARGIN, HEIGHT - MAP_TOP - MARGIN});
    for (size_t i = 0; i < treemap->groups.count && boxes[i].width > 0; i++)
        draw_group(&svg, &treemap->groups.items[i], boxes[i]);
    add_markup(&svg, "</svg>\n");
    return buffer_span(svg);
}
