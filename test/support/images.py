"""Encoders written from the format descriptions alone, so that tests have answers of their own.

Hashing is Python's, which is OpenSSL's.
"""

import hashlib
import json
import struct
import subprocess
import zlib

ABI_33 = 0x1D71229A01E513EF
INDEX = "data/bootfs_packages"
X64, ARM64 = 62, 183
NO_CRC = 0x4A87E8D6


def as_bytes(value):
    return value.encode() if isinstance(value, str) else value


def padded(data, unit):
    return data + bytes(-len(data) % unit)


def merkle(data):
    data, level = as_bytes(data), 0
    if not data:
        return hashlib.sha256(bytes(12)).hexdigest()
    while level == 0 or len(data) > 32:
        blocks = [(at, data[at:at + 8192]) for at in range(0, len(data), 8192)]
        data = b"".join(
            hashlib.sha256(struct.pack("<QI", at | level, 8192 if level else len(block))
                           + block.ljust(8192, b"\0")).digest()
            for at, block in blocks)
        level += 1
    return data.hex()


def far(files):
    files = sorted((as_bytes(name), as_bytes(data)) for name, data in files.items())
    names = padded(b"".join(name for name, _ in files), 8)
    names_at = 64 + 32 * len(files)
    head = [bytes.fromhex("c8bf0b48adabc511"), struct.pack(
        "<Q8sQQ8sQQ", 48, b"DIR-----", 64, 32 * len(files), b"DIRNAMES", names_at, len(names))]
    name_at, data_at = 0, -(-(names_at + len(names)) // 4096) * 4096
    for name, data in files:
        head.append(struct.pack("<IHHQQQ", name_at, len(name), 0, data_at, len(data), 0))
        name_at += len(name)
        data_at += len(padded(data, 4096))
    return padded(b"".join(head) + names, 4096) + b"".join(padded(d, 4096) for _, d in files)


def upstream_order(files):
    return sorted(files.items(), key=lambda entry: as_bytes(entry[0]).split(b"/"))


def bootfs(files, order=upstream_order):
    """`files` is a dict, or a list of pairs to be written as they are. Equal bodies are shared."""
    entries = order(files) if isinstance(files, dict) else files
    entries = [(as_bytes(name) + b"\0", as_bytes(data)) for name, data in entries]
    size = sum(len(padded(bytes(12) + name, 4)) for name, _ in entries)
    position = -(-(16 + size) // 4096) * 4096
    head, bodies, offsets = [struct.pack("<4I", 0xA56D3FF9, size, 0, 0)], [], {}
    for name, data in entries:
        if not data or data not in offsets:
            offsets[data] = position
            bodies.append(padded(data, 4096))
            position += len(bodies[-1])
        head.append(padded(struct.pack("<3I", len(name), len(data), offsets[data]) + name, 4))
    return padded(b"".join(head), 4096) + b"".join(bodies)


def item(kind, payload, extra=0, flags=0, crc=True):
    payload = as_bytes(payload)
    header = struct.pack("<4s6I", kind, len(payload), extra, flags | (0x30000 if crc else 0x10000),
                         0, 0, 0xB5781729)
    checksum = zlib.crc32(header + bytes(4) + payload) if crc else NO_CRC
    return padded(header + struct.pack("<I", checksum) + payload, 8)


def zbi(*items):
    body = b"".join(items)
    return struct.pack("<4s7I", b"BOOT", len(body), 0x868CF7E6, 0x10000, 0, 0, 0xB5781729,
                       NO_CRC) + body


def through(*command, data):
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


def bootfs_item(data, codec=None):
    if codec:
        return item(b"BFSB", through(codec, "-c", data=data), len(data), 1)
    return item(b"BFSB", data, len(data))


def read_items(data):
    """(type, extra, flags, payload, whole item) for each item. CRCs must be right."""
    items, at = [], 32
    assert struct.unpack_from("<4sI", data) == (b"BOOT", len(data) - 32)
    while at < len(data):
        kind, size, extra, flags, _, _, _, crc = struct.unpack_from("<4s7I", data, at)
        payload, end = data[at + 32:at + 32 + size], at + 32 + -(-size // 8) * 8
        assert not flags & 0x20000 or crc == zlib.crc32(data[at:at + 28] + bytes(4) + payload)
        items.append((kind, extra, flags, payload, data[at:end]))
        at = end
    return items


def unpack_bootfs(image):
    _, extra, flags, payload, _ = next(i for i in read_items(image) if i[0] == b"BFSB")
    if flags & 1:
        payload = through("zstd" if payload[0] == 0x28 else "lz4", "-dc", data=payload)
    assert len(payload) == extra
    return payload


def read_bootfs(data):
    """From name to (offset, contents), in the directory's order."""
    files, at = {}, 16
    while at < 16 + struct.unpack_from("<I", data, 4)[0]:
        name_size, size, offset = struct.unpack_from("<3I", data, at)
        files[data[at + 12:at + 11 + name_size].decode()] = offset, data[offset:offset + size]
        at += (12 + name_size + 3) // 4 * 4
    return files


def files_in(image):
    return {name: data for name, (_, data) in read_bootfs(unpack_bootfs(image)).items()}


class Package:
    """`files` may override what is generated, or with None, leave it out."""

    def __init__(self, name, files=None, subpackages=(), abi=ABI_33, order=sorted):
        self.name = name
        self.subpackages = (subpackages if isinstance(subpackages, dict)
                            else {package.name: package for package in subpackages})
        files = files or {}
        self.contents = {p: as_bytes(d) for p, d in files.items() if not p.startswith("meta/")}
        paths = order(path.encode() for path in self.contents)
        meta = {
            "meta/contents": "".join(f"{p.decode()}={merkle(self.contents[p.decode()])}\n"
                                     for p in paths),
            "meta/package": f'{{"name":"{name}","version":"0"}}',
        }
        if abi is not None:
            meta["meta/fuchsia.abi/abi-revision"] = struct.pack("<Q", abi)
        if self.subpackages:
            listed = {key: self.subpackages[key].hash for key in sorted(self.subpackages)}
            meta["meta/fuchsia.pkg/subpackages"] = json.dumps(
                {"version": "1", "subpackages": listed}, separators=(",", ":"))
        meta.update({path: data for path, data in files.items() if path.startswith("meta/")})
        self.meta = {path: as_bytes(data) for path, data in meta.items() if data is not None}
        self.with_meta_far(far(self.meta))

    def with_meta_far(self, data):
        self.meta_far, self.hash = data, merkle(data)
        return self

    def blobs(self):
        blobs, waiting = {}, [self]
        while waiting:
            package = waiting.pop()
            if package.hash not in blobs:
                blobs[package.hash] = package.meta_far
                blobs.update({merkle(data): data for data in package.contents.values()})
                waiting += package.subpackages.values()
        return blobs

    def archive(self):
        return far({"meta.far" if root == self.hash else root: data
                    for root, data in self.blobs().items()})


def boot_files(packages, files=None):
    """The entries of a BOOTFS. `files` adds to them, or with None, removes."""
    entries = {f"blob/{root}": data for p in packages for root, data in p.blobs().items()}
    if packages:
        entries[INDEX] = "".join(f"{key}={root}\n" for key, root in
                                 sorted((f"{p.name}/0", p.hash) for p in packages))
    entries.update(files or {})
    return {name: as_bytes(data) for name, data in entries.items() if data is not None}


def image(packages, files=None, codec=None):
    return zbi(bootfs_item(bootfs(boot_files(packages, files)), codec))


def flipped(data, at=0):
    return patched(data, at, bytes([as_bytes(data)[at] ^ 1]))


def patched(data, at, new):
    data = bytearray(as_bytes(data))
    data[at:at + len(new) or None] = new
    return bytes(data)


def damage(data):
    """For boot_files(): the blob of `data`, with one bit changed."""
    return {f"blob/{merkle(data)}": flipped(data, len(data) // 2)}


def elf(needed=(), interpreter=None, machine=X64, tag=""):
    """Headers and a dynamic section, which pass for code. `tag` makes files differ."""
    strings, dynamic = b"\0", b""
    for name in needed:
        dynamic += struct.pack("<QQ", 1, len(strings))
        strings += name.encode() + b"\0"
    dynamic_at = 64 + 3 * 56
    strings_at = dynamic_at + len(dynamic) + 48
    dynamic += struct.pack("<6Q", 5, 0x10000 + strings_at, 10, len(strings), 0, 0)
    path = (interpreter or "").encode() + b"\0"
    body = dynamic + strings + path + tag.encode()
    segments = [(1, 0, dynamic_at + len(body)), (2, dynamic_at, len(dynamic)),
                (3 if interpreter else 0, strings_at + len(strings), len(path))]
    return (struct.pack("<16sHHIQQQIHHHHHH", b"\x7fELF\2\1\1", 3, machine, 1, 0x10000, 64, 0, 0,
                        64, 56, 3, 0, 0, 0)
            + b"".join(struct.pack("<II6Q", kind, 5, at, 0x10000 + at, 0, size, size, 8)
                       for kind, at, size in segments) + body)


def diamond(levels, files_for):
    """Each package has the next as two subpackages, so there are 2^levels paths to the last."""
    package = Package("last", files_for(None))
    for level in reversed(range(levels)):
        package = Package(f"level{level}" if level else "root", files_for(level),
                          {"a": package, "b": package})
    return package
