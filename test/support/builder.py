"""Building a test program as a user does, with the pkg-config module."""

import os
import re

from images import Package, image
from manifests import manifest
from paths import BUILD, PREFIXES, output_of


class Builder:
    def __init__(self, machine, compiler=None):
        self.machine, self.files = machine, {}
        self.compiler = compiler or [PREFIXES[machine.arch] + "gcc"]

    def module(self, *options):
        return output_of("pkg-config", *options, f"bootpkg-harness-{self.machine.arch}",
                         env=os.environ | {"PKG_CONFIG_PATH": str(BUILD / "pkgconfig")}).split()

    def run(self, tool, *arguments):
        return output_of(PREFIXES[self.machine.arch] + tool, *arguments, cwd=self.machine.folder)

    def compile(self, path, source, *flags):
        name = path.split("/")[1]
        (self.machine.folder / "source.c").write_text(source)
        output_of(*self.compiler, "source.c", *flags, "-o", name, cwd=self.machine.folder)
        self.files[path] = (self.machine.folder / name).read_bytes()

    def library(self, name, source, *flags):
        self.compile(f"lib/{name}", source, "-shared", "-fPIC", *flags)

    def image(self, source, *flags, files=(), **options):
        self.compile("bin/app", "#include <bootpkg/harness.h>\n" + source,
                     *self.module("--cflags", "--libs"), *flags)
        with open(self.module("--variable=runtime")[0], "rb") as runtime:
            self.files["lib/libruntime.so"] = runtime.read()
        return image([Package("root", {"meta/root.cm": manifest("bin/app", **options),
                                       **self.files, **dict(files)})])


def printed(console):
    return re.findall(r"(?m)^\[root\] ?(.*)", console)
