"""A small encoder for compiled manifests (.cm) and config values (.cvf).

It serves the tests, which must not rely on `bootpkg compile`. It is no CML compiler.
"""

import hashlib
import struct
from collections.abc import Mapping, Sequence
from typing import NamedTuple

PRESENT = b"\xff" * 8
FILE_HEADER = bytes([0, 1, 2, 0, 0, 0, 0, 0])

ConfigValue = bool | int | str
BOOL, UINT32, STRING = 1, 4, 10
MAX_CONFIG_STRING = 64


class Encoded(NamedTuple):
    """A FIDL value: its inline bytes, and the objects that follow it."""

    inline: bytes
    rest: bytes = b""


class Child(NamedTuple):
    name: str
    url: str
    startup: str = "eager"


def pad(data: bytes) -> bytes:
    return data + bytes(-len(data) % 8)


def u32(value: int) -> Encoded:
    return Encoded(struct.pack("<I", value))


def string(text: str) -> Encoded:
    data = text.encode()
    return Encoded(struct.pack("<Q", len(data)) + PRESENT, pad(data))


def structure(*members: Encoded) -> Encoded:
    return Encoded(b"".join(m.inline for m in members), b"".join(m.rest for m in members))


def vector(elements: Sequence[Encoded]) -> Encoded:
    body = structure(*elements)
    return Encoded(struct.pack("<Q", len(elements)) + PRESENT, pad(body.inline) + body.rest)


def envelope(value: Encoded | None) -> Encoded:
    if value is None:
        return Encoded(bytes(8))
    if len(value.inline) <= 4:
        return Encoded(value.inline.ljust(4, b"\0") + struct.pack("<HH", 0, 1))
    payload = pad(value.inline) + value.rest
    return Encoded(struct.pack("<Q", len(payload)), payload)


def table(fields: Mapping[int, Encoded | None]) -> Encoded:
    count = max((ordinal for ordinal, value in fields.items() if value), default=0)
    return vector([envelope(fields.get(ordinal + 1)) for ordinal in range(count)])


def union(ordinal: int, value: Encoded) -> Encoded:
    return structure(Encoded(struct.pack("<Q", ordinal)), envelope(value))


def persist(value: Encoded) -> bytes:
    return FILE_HEADER + value.inline + value.rest


def layout(value: ConfigValue) -> int:
    return BOOL if isinstance(value, bool) else UINT32 if isinstance(value, int) else STRING


def config_checksum(config: Mapping[str, ConfigValue]) -> Encoded:
    digest = hashlib.sha256()
    for key, value in sorted(config.items()):
        bound = struct.pack("<I", MAX_CONFIG_STRING) if isinstance(value, str) else b""
        digest.update(key.encode() + bound + bytes([layout(value) - 1]))
    return union(1, Encoded(digest.digest()))


def config_schema(config: Mapping[str, ConfigValue], path: str) -> Encoded:
    fields = []
    for key, value in sorted(config.items()):
        bounds = [union(1, u32(MAX_CONFIG_STRING))] if isinstance(value, str) else []
        kind = structure(Encoded(struct.pack("<Q", layout(value))), vector([]), vector(bounds))
        fields.append(table({1: string(key), 2: kind}))
    return table({1: vector(fields), 2: config_checksum(config), 3: union(1, string(path))})


def config_values(config: Mapping[str, ConfigValue]) -> bytes:
    specs = []
    for _, value in sorted(config.items()):
        single = union(layout(value), string(value) if isinstance(value, str) else u32(value))
        specs.append(table({1: union(1, single)}))
    return persist(table({1: vector(specs), 2: config_checksum(config)}))


def program(runner: str | None, info: Mapping[str, str | Sequence[str]]) -> Encoded:
    entries = []
    for key, value in sorted(info.items()):
        if isinstance(value, str):
            entries.append(structure(string(key), union(1, string(value))))
        elif value:
            entries.append(structure(string(key), union(2, vector([string(v) for v in value]))))
    return table({1: string(runner) if runner else None, 2: table({1: vector(entries)})})


def manifest(
    binary: str | None = None,
    *,
    runner: str = "elf",
    args: Sequence[str] = (),
    environ: Sequence[str] = (),
    children: Sequence[Child] = (),
    uses: Sequence[str] = (),
    schema: Encoded | None = None,
) -> bytes:
    """`uses` names protocols, and `schema` comes from config_schema()."""
    fields = {10: schema}
    if binary is not None:
        fields[1] = program(runner, {"binary": binary, "args": args, "environ": environ})
    if uses:
        parent = union(1, Encoded(b"\0"))
        tables = [table({1: parent, 2: string(name), 3: string(f"/svc/{name}")}) for name in uses]
        fields[2] = vector([union(2, use) for use in tables])
    if children:
        fields[6] = vector([
            table({1: string(name), 2: string(url), 3: u32(startup == "eager")})
            for name, url, startup in children
        ])
    return persist(table(fields))
