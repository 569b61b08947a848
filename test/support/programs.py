"""Programs from the host's own compiler and linker, and manifests with nested keys."""

from manifests import persist, string, structure, table, union, vector
from paths import output_of


class Compiler:
    """Each file stays in `folder` under its name, so that later ones can be linked with it."""

    def __init__(self, folder):
        self.folder = folder

    def build(self, name, source, *flags):
        output_of("gcc", "-w", "-fPIC", "-nostdlib", "-Wl,--no-as-needed,-z,noexecstack", *flags,
                  "-xc", "-", "-o", name, input=source.encode(), cwd=self.folder)
        return (self.folder / name).read_bytes()

    def library(self, name, source, *flags):
        return self.build(name, source, "-shared", f"-Wl,-soname={name}", *flags)

    def program(self, source, interpreter, *flags):
        if interpreter:
            source += f'const char interp[] __attribute__((section(".interp"))) = "{interpreter}";'
        return self.build("program", source + "void _start(void) {}", "-shared", "-Wl,-e,_start",
                          *flags)


def dictionary(keys):
    """Values are strings, lists of strings, or lists of dictionaries."""
    def value(each):
        if isinstance(each, str):
            return union(1, string(each))
        if isinstance(each[0], str):
            return union(2, vector([string(text) for text in each]))
        return union(3, vector([dictionary(inner) for inner in each]))
    return table({1: vector([structure(string(key), value(keys[key])) for key in sorted(keys)])})


def driver_manifest(**keys):
    return persist(table({1: table({1: string("driver"), 2: dictionary(keys)})}))
