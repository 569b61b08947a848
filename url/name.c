#include "url/name.h"
#include "base/text.h"

/*@ requires readable(segment); assigns \nothing; */
static bool is_dots(struct bootpkg_span segment)
{
    return (segment.size == 1 && load8(segment, 0) == '.') ||
           (segment.size == 2 && load16(segment, 0) == '.' * 0x101);
}

const char *bootpkg_check_name(struct bootpkg_span name)
{
    if (name.size == 0 || name.size > MAX_NAME_SIZE)
        return "a package name must have 1 to 255 bytes";
    /*@ loop assigns at; loop variant name.size - at; */
    for (size_t at = 0; at < name.size; at++) {
        uint8_t c = name.data[at];
        if (!(c >= 'a' && c <= 'z') && !(c >= '0' && c <= '9') && c != '-' && c != '_' && c != '.')
            return "a package name may hold only lower-case a-z, 0-9, '-', '_' and '.'";
    }
    return is_dots(name) ? "a package name cannot be '.' or '..'" : NULL;
}

/* One pass clears most paths of every rule: short, printable ASCII, and no segment led by a dot. */
/*@ requires readable(path); assigns \nothing; */
static bool is_plain_path(struct bootpkg_span path)
{
    if (path.size == 0 || path.size > MAX_NAME_SIZE)
        return false;
    if ((int8_t)path.data[0] <= '/')
        return false;
    /*@ loop invariant 0 < at; loop assigns at; loop variant path.size - at; */
    for (size_t at = 1; at < path.size; at++) {
        int8_t byte = (int8_t)path.data[at];
        if (byte <= '/' && (byte < ' ' || path.data[at - 1] == '/'))
            return false;
    }
    return path.data[path.size - 1] != '/';
}

const char *bootpkg_check_segments(struct bootpkg_span path)
{
    if (is_plain_path(path))
        return NULL;
    if (path.size == 0)
        return "a path cannot be empty";
    if (path.data[0] == '/' || path.data[path.size - 1] == '/')
        return "a path cannot start or end with '/'";
    if (bootpkg_span_find(path, 0) < path.size)
        return "a path cannot hold a NUL";
    /*@ loop invariant readable(path); loop assigns path; loop variant path.size; */
    while (path.size) {
        struct bootpkg_span segment = span_split(&path, '/');
        if (segment.size == 0 || is_dots(segment))
            return "a path cannot have an empty, '.' or '..' segment";
    }
    return NULL;
}

const char *bootpkg_check_path_size(struct bootpkg_span path)
{
    if (path.size > MAX_PATH_SIZE)
        return "a path cannot be over 4095 bytes";
    /*@ loop invariant readable(path); loop assigns path; loop variant path.size; */
    while (path.size > MAX_NAME_SIZE)
        if (span_split(&path, '/').size > MAX_NAME_SIZE)
            return "a path segment cannot be over 255 bytes";
    return NULL;
}

const char *bootpkg_check_resource(struct bootpkg_span path)
{
    if (is_plain_path(path))
        return NULL;
    const char *broken = bootpkg_check_path_size(path);
    if (broken)
        return broken;
    if (!bootpkg_utf8_valid(path))
        return "a path must be UTF-8";
    if (bootpkg_span_find(path, '\n') < path.size)
        return "a path cannot hold a line feed";
    return bootpkg_check_segments(path);
}
