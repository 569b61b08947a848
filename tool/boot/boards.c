#include "tool/boot/boards.h"
#include "tool/support/input.h"
#include "tool/support/report.h"
#include <stdlib.h>
#include <unistd.h>

const char *harness_file(const char *name)
{
    static const char *const folders[] = {".", "../lib/bootpkg", ".."};
    const char *self = realpath("/proc/self/exe", NULL);
    for (size_t i = 0; self && i < COUNT_OF(folders); i++) {
        const char *path = beside(self, text_from("%s/%s", folders[i], name));
        if (access(path, F_OK) == 0)
            return realpath(path, NULL);
    }
    die("the harness's file %s is neither built nor installed; run make, or make install", name);
}

static const char *trimmed(struct bootpkg_span text)
{
    while (span_skip(&text, TEXT(" ")))
        continue;
    while (text.size && text.data[text.size - 1] <= ' ')
        text.size--;
    return text_of(text);
}

static const char **setting(struct board *board, const char *key)
{
    const struct {
        const char *key, **place;
    } settings[] = {
        {"qemu", &board->qemu},   {"memory", &board->memory}, {"loader", &board->loader},
        {"port", &board->port},   {"tree", &board->tree},     {"zircon", &board->zircon},
        {"uarts", &board->uarts},
    };
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        if (same_text(key, settings[i].key))
            return settings[i].place;
    return NULL;
}

board_list read_boards(void)
{
    const char *path = harness_file("boards.ini");
    struct board defaults = {
        .qemu = "", .memory = "", .loader = "", .port = "", .zircon = "", .tree = "", .uarts = ""};
    struct board *board = &defaults;
    board_list boards = {0};
    for (struct bootpkg_span rest = bootpkg_text(read_text(path, NULL)); rest.size;) {
        const char *line = trimmed(span_split(&rest, '\n'));
        struct bootpkg_span value = bootpkg_text(line);
        if (!line[0] || line[0] == '#' || same_text(line, "[DEFAULT]"))
            continue;
        if (span_skip(&value, TEXT("["))) {
            APPEND(boards, defaults);
            board = &boards.items[boards.count - 1];
            board->arch = trimmed(span_split(&value, ' '));
            board->name = trimmed(span_split(&value, ']'));
            continue;
        }
        const char **place = setting(board, trimmed(span_split(&value, '=')));
        if (!place)
            die("%s: '%s' is not a board, nor a setting of one", path, line);
        *place = trimmed(value);
    }
    return boards;
}

struct board find_board(const char *arch, const char *name)
{
    board_list boards = read_boards();
    text_list names = {0};
    FOR_EACH (board, boards) {
        if (!same_text(board->arch, arch))
            continue;
        if (!name || same_text(board->name, name))
            return *board;
        APPEND(names, board->name);
    }
    die_of_usage("%s has no board '%s'; it has %s", arch, name ? name : "", join(names, ", "));
}
