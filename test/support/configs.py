"""Config schemas and values of every type, encoded from the format's description."""

import struct

import manifests as m

FORMATS = dict(enumerate("BBHIQbhiq", 1))
STRING, VECTOR = 10, 11
ABSENT = m.Encoded(bytes(16))


def kind(layout, bound=None, element=None):
    return m.structure(m.Encoded(struct.pack("<Q", layout)),
                       m.vector([m.union(1, element)]) if element else ABSENT,
                       m.vector([] if bound is None else [m.union(1, m.u32(bound))]))


def scalar(layout, value):
    return m.string(value) if layout == STRING else m.Encoded(struct.pack(FORMATS[layout], value))


def single(layout, value):
    return m.union(1, m.union(layout, scalar(layout, value)))


def several(layout, values):
    return m.union(2, m.union(layout, m.vector([scalar(layout, value) for value in values])))


def config(fields):
    """From {key: (type, value)}: a manifest, eight bars, and its values."""
    checksum = m.union(1, m.Encoded(b"c" * 32))
    schema = m.table({
        1: m.vector([m.table({1: m.string(key), 2: of}) for key, (of, _) in fields.items()]),
        2: checksum, 3: m.union(1, m.string("meta/c.cvf"))})
    values = m.vector([m.table({1: value}) for _, value in fields.values() if value])
    return m.manifest(schema=schema) + b"|" * 8 + m.persist(m.table({1: values, 2: checksum}))


def every_type():
    extremes = [1, 2**8 - 1, 2**16 - 1, 2**32 - 1, 2**64 - 1, -2**7, -2**15, -2**31, -2**63]
    fields = {}
    for layout, value in enumerate(extremes, 1):
        fields[f"one{layout}"] = kind(layout), single(layout, value)
        fields[f"many{layout}"] = kind(VECTOR, 4, kind(layout)), several(layout, [0, value, 1])
    return config({**fields, "name": (kind(STRING, 3), single(STRING, "abc")),
                   "names": (kind(VECTOR, 2, kind(STRING, 5)), several(STRING, ["", "hello"]))})


def bad_configs():
    """From the end of the message to the config that must give it."""
    bytes_of = kind(VECTOR, 2, kind(2))
    over, wrong = "over its bound", "not of the schema's type"
    cases = [
        (wrong, kind(4), single(8, 1)),
        (wrong, kind(2), several(2, [1])),
        (wrong, bytes_of, single(2, 1)),
        (over, kind(STRING, 2), single(STRING, "abc")),
        (over, bytes_of, several(2, [1, 2, 3])),
        (over, kind(VECTOR, 2, kind(STRING, 2)), several(STRING, ["abc"])),
        (over, kind(VECTOR, 0, kind(STRING, 2)), several(STRING, [""])),
        ("out of range", kind(1), single(1, 2)),
        ("out of range", kind(2), m.union(1, m.union(2, m.u32(256)))),
        ("out of range", kind(4), m.union(1, m.union(4, scalar(5, 1)))),
        ("out of range", kind(VECTOR, 2, kind(1)), several(1, [1, 2])),
        ("what holds it", kind(5), m.union(1, m.union(5, m.u32(1)))),
        ("is unknown", kind(12), single(1, 1)),
        ("is unknown", kind(0), single(1, 1)),
        ("has no bound", kind(STRING), single(STRING, "")),
        ("have no type", kind(VECTOR, 1), several(1, [])),
        ("vector of vectors", kind(VECTOR, 1, bytes_of), several(2, [])),
        ("a key or a type", None, single(1, 1)),
        ("0 values for 1 fields", kind(1), None),
    ]
    return [(message, config({"k": (of, value)})) for message, of, value in cases]
