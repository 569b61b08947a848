#include "tool/formats/file_list.h"
#include "tool/support/input.h"
#include "tool/support/report.h"
#include <errno.h>
#include <fts.h>
#include <sys/stat.h>

static const char *normalised(const char *path)
{
    text_list segments = {0};
    for (struct bootpkg_span rest = bootpkg_text(path); rest.size;) {
        struct bootpkg_span segment = span_split(&rest, '/');
        if (segment.size && !span_equal(segment, TEXT(".")))
            APPEND(segments, text_of(segment));
    }
    return join(segments, "/");
}

static int compare_entries(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

/* Symbolic links are followed, as upstream does. */
static void add_directory(file_list *files, struct listed_file directory)
{
    char *roots[] = {(char *)directory.source, NULL};
    FTS *walk = fts_open(roots, FTS_LOGICAL | FTS_NOCHDIR, compare_entries);
    for (FTSENT *entry; walk && (errno = 0, entry = fts_read(walk));) {
        const char *path = text_from("%s", entry->fts_path);
        if (entry->fts_info == FTS_F)
            APPEND(*files,
                   (struct listed_file){normalised(text_from("%s/%s", directory.destination,
                                                             path + strlen(directory.source))),
                                        path, directory.named_in});
        else if (entry->fts_info == FTS_D)
            note_dependency(path);
        else if (entry->fts_info == FTS_DC)
            die("%s: a symbolic link leads back to a folder that holds it", path);
        else if (entry->fts_info == FTS_SLNONE)
            die("%s: a symbolic link to nothing", path);
        else if (entry->fts_info != FTS_DP)
            die("%s: %s", path,
                entry->fts_errno ? strerror(entry->fts_errno) : "not a regular file or a folder");
    }
    if (!walk || errno)
        die("%s: %s", directory.source, strerror(errno));
    fts_close(walk);
}

void add_listed(file_list *files, struct listed_file file)
{
    file.destination = normalised(file.destination);
    if (is_directory(file.source))
        add_directory(files, file);
    else
        APPEND(*files, file);
}

static const char *trimmed(struct bootpkg_span text)
{
    while (span_skip(&text, TEXT(" ")) || span_skip(&text, TEXT("\t")))
        continue;
    while (text.size && strchr(" \t", text.data[text.size - 1]))
        text.size--;
    return text_of(text);
}

static void add_line(file_list *files, struct bootpkg_span line, const char *place,
                     enum stray_lines stray_lines)
{
    const char *whole = trimmed(line);
    if (strchr(whole, '=')) {
        if (whole[0] == '#')
            warn("%s: a line with '=' is no comment, so this adds a name that starts with '#'",
                 place);
        const char *destination = trimmed(span_split(&line, '='));
        add_listed(files, (struct listed_file){destination, trimmed(line), place});
    } else if (whole[0] && whole[0] != '#') {
        if (stray_lines == REFUSE_STRAY_LINES)
            die("%s: expected DESTINATION=SOURCE, but found '%s'", place, whole);
        warn("%s: skipping '%s', which is not DESTINATION=SOURCE", place, whole);
    }
}

static file_list without(file_list files, text_list outputs)
{
    file_list kept = {0};
    FOR_EACH (file, files) {
        bool is_output = false;
        FOR_EACH (output, outputs)
            is_output |= is_same_file(file->source, *output);
        if (!is_output)
            APPEND(kept, *file);
    }
    return kept;
}

file_list read_file_list(const char *directory_or_manifest, enum stray_lines stray_lines,
                         text_list outputs)
{
    file_list files = {0};
    if (!is_standard_stream(directory_or_manifest) && is_directory(directory_or_manifest)) {
        add_listed(&files, (struct listed_file){"", directory_or_manifest, NULL});
        return without(files, outputs);
    }
    const char *text = read_text(directory_or_manifest, NULL);
    if (!strchr(text, '='))
        stray_lines = REFUSE_STRAY_LINES; /* it is some other kind of file */
    for (size_t number = 1; *text; number++) {
        size_t size = strcspn(text, "\r\n");
        add_line(&files, span_of(text, size),
                 text_from("%s: line %zu", directory_or_manifest, number), stray_lines);
        text += size;
        text += *text == '\r';
        text += *text == '\n';
    }
    return files;
}
