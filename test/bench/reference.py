"""Generates the reference image's sources from a seed: reference.py BOOTPKG FOLDER [SCALE]

It has 80 packages and 600 blobs, about 64 MiB, times SCALE. FOLDER gets config.json, which lists
the packages, and flat.manifest, which lists the same files unpackaged.
"""

import json
import random
import subprocess
import sys
from pathlib import Path

from manifests import Child, manifest

PACKAGES = 80
SIZE_CLASSES = [(240, 1, 8192), (200, 8192, 65536), (130, 65536, 400_000), (30, 400_000, 1_800_000)]


class Contents:
    """Common phrases between fresh bytes, which compress about 3 to 1, as machine code does."""

    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        phrases = [rng.randbytes(rng.randint(4, 24)) for _ in range(4096)]
        weights = [1 / (rank + 20) for rank in range(len(phrases))]
        self.text = b"".join(phrase + rng.randbytes(rng.choice([0, 0, 1, 2]))
                             for phrase in rng.choices(phrases, weights, k=250_000))

    def blob(self, size: int) -> bytes:
        """Each blob has its own alphabet, so that no two share long matches."""
        start = self.rng.randrange(len(self.text) - size)
        return self.text[start:start + size].translate(bytes(self.rng.sample(range(256), 256)))


def generate(bootpkg: Path, folder: Path, scale: int) -> None:
    rng = random.Random(167)
    contents = Contents(rng)
    sizes = [rng.randrange(low, high) for count, low, high in SIZE_CLASSES
             for _ in range(count * scale)]
    rng.shuffle(sizes)
    names = ["root", *(f"package-{i:03}" for i in range(1, PACKAGES * scale))]
    children = [Child(name, f"fuchsia-boot:///{name}#meta/{name}.cm", "lazy") for name in names[1:]]
    flat = []
    for i, name in enumerate(names):
        files = {f"lib/{name}-{j}.so": contents.blob(size)
                 for j, size in enumerate(sizes[i::len(names)])}
        component = manifest(f"lib/{name}-0.so") if i else manifest(children=children)
        files[f"meta/{name}.cm"] = component
        for path, data in files.items():
            (folder / name / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / name / path).write_bytes(data)
            flat.append(f"{path}={folder.resolve() / name / path}\n")
        subprocess.run([bootpkg, "package", folder / name, "--name", name, "--api-level", "33",
                        "-o", folder / f"{name}.out"], check=True, stdout=subprocess.DEVNULL)
    (folder / "flat.manifest").write_text("".join(flat))
    (folder / "config.json").write_text(json.dumps({"bootfs_packages": [
        str(folder.resolve() / f"{name}.out/package_manifest.json") for name in names]}))


if __name__ == "__main__":
    generate(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]) if sys.argv[3:] else 1)
