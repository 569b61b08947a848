"""Builds the demo image with the host command: build_image.py BOOTPKG PROGRAMS OUT.zbi"""

import shutil
import subprocess
import sys
from pathlib import Path

from manifests import Child, ConfigValue, config_schema, config_values, manifest

Files = dict[str, bytes | Path]


class Builder:
    def __init__(self, bootpkg: Path, programs: Path) -> None:
        self.bootpkg = bootpkg
        self.programs = programs
        self.work = programs / "packages"
        shutil.rmtree(self.work, ignore_errors=True)

    def run(self, *arguments: str | Path) -> None:
        subprocess.run([self.bootpkg, *arguments], check=True, stdout=subprocess.DEVNULL)

    def folder(self, name: str, files: Files) -> Path:
        for path, source in files.items():
            target = self.work / name / path
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(source if isinstance(source, bytes) else source.read_bytes())
        return self.work / name

    def program(self, name: str) -> Files:
        runtime = self.programs / "libruntime.so"
        return {f"bin/{name}": self.programs / name, "lib/libruntime.so": runtime}

    def package(self, name: str, component: bytes | None, files: Files,
                *options: str | Path) -> Path:
        source = self.folder(name, {f"meta/{name}.cm": component, **files} if component else files)
        out = self.work / f"{name}.out"
        self.run("package", source, "--name", name, "--api-level", "33", "-o", out, *options)
        return out / "package_manifest.json"

    def message(self, name: str, text: str) -> Path:
        """A package that prints one of its files."""
        files: Files = {**self.program("cat"), "data/message": f"{text}\n".encode()}
        return self.package(name, manifest("bin/cat", args=["/pkg/data/message"]), files)

    def driver(self, name: str, version: int) -> Path:
        component = manifest("bin/driver", args=[name], environ=[f"BUS_VERSION={version}"])
        library = self.programs / f"v{version}/libbus.so"
        files: Files = {**self.program("driver"), "lib/libbus.so": library}
        return self.package(name, component, files)


def packaged(name: str, startup: str = "eager") -> Child:
    return Child(name, f"fuchsia-boot:///{name}#meta/{name}.cm", startup)


def build(builder: Builder, output: Path) -> None:
    config: dict[str, ConfigValue] = {"hertz": 32768, "source": "crystal"}
    clock = manifest("bin/clock", schema=config_schema(config, "meta/clock.cvf"))
    elsewhere = ["/boot/data/bootfs_packages", "/pkg/../uart/bin/driver", "/pkg/lib/libbus.so"]
    launcher = manifest("bin/launcher", args=["on-demand"],
                        children=[packaged("on-demand", "lazy")])
    root = manifest(children=[
        packaged("uart"),
        packaged("disk"),
        packaged("snoop"),
        Child("helper", "helper#meta/helper.cm"),
        packaged("clock"),
        Child("legacy", "fuchsia-boot:///#meta/legacy.cm"),
        packaged("launcher"),
        packaged("never-used", "lazy"),
        packaged("cat"),
    ])
    helper = builder.message("helper", "I am a subpackage of root, and so not in the index")
    packages = [
        builder.package("root", root, {}, "--subpackage", helper),
        builder.driver("uart", 1),
        builder.driver("disk", 2),
        builder.package("snoop", manifest("bin/snoop", args=elsewhere), builder.program("snoop")),
        builder.package("clock", clock,
                        {**builder.program("clock"), "meta/clock.cvf": config_values(config)}),
        builder.package("launcher", launcher, builder.program("launcher")),
        builder.message("on-demand", "my package was not touched until now"),
        builder.message("never-used", "nothing asks for me, so my meta.far is never decoded"),
        builder.package("first", None, {"bin/first": builder.programs / "first"}),
        builder.message("cat", "repack my bin/cat to look around an image of your own"),
    ]
    unpackaged = builder.folder("boot", {
        **builder.program("cat"),
        "meta/legacy.cm": manifest("bin/cat", args=["/boot/data/legacy.txt", "/boot/"]),
        "data/legacy.txt": b"I am not packaged yet, so I see all of /boot:\n",
    })
    options = [f"--package={package}" for package in packages]
    builder.run("assemble", "-o", output, "--files", unpackaged, *options)


if __name__ == "__main__":
    build(Builder(Path(sys.argv[1]), Path(sys.argv[2])), Path(sys.argv[3]))
