"""A second witness for `compile`: valid CML, as Python values, through the tests' own encoder."""

import hashlib
import struct

import configs
from manifests import Encoded, persist, string, structure, table, u32, union, vector

LAYOUTS = {name: number for number, name in enumerate(
    "bool uint8 uint16 uint32 uint64 int8 int16 int32 int64 string vector".split(), 1)}

# All that `compile` takes, at once.
TEXT = {"type": "string", "max_size": 3}
WHOLE = {
    "program": {"runner": "elf", "binary": "bin/c", "args": ["b", "", "a\0é"], "environ": [],
                "lifecycle": {"stop_event": "notify", "x": {"runner": "y"}, "empty": {}},
                "lifecycle-": "sorts before the dot", "Z": None,
                "colocate": [{"b": {"c": "d"}, "a": [{}]}, {}]},
    "children": [{"name": "z", "url": "fuchsia-pkg://fuchsia.com/z/0?hash=00#meta/z.cm"},
                 {"name": "_a.-", "url": "#meta/a.cm", "startup": "eager", "on_terminate": "none"},
                 {"name": "B", "url": "b#meta/b.cm", "startup": "lazy", "on_terminate": "reboot"}],
    "use": [{"protocol": ["z.Z", "a.A"]}, {"protocol": "m.M", "from": "framework"},
            {"protocol": "b.B", "from": "#z", "dependency": "weak", "availability": "optional"},
            {"protocol": ["a.A"], "path": "/other/a", "availability": "transitional"},
            {"protocol": "d.D", "from": "debug"}, {"protocol": "e.E", "from": "#B/x/y"},
            {"protocol": "h.H", "numbered_handle": 240}, {"protocol": "n.N"}],
    "config": {"name": TEXT | {"mutability": ["parent"]}, "on": {"type": "bool", "mutability": []},
               "list": {"type": "vector", "max_count": 2**32 - 1, "element": TEXT}},
}
WHOLE_VALUES = {"on": True, "name": "é1", "list": ["", "abc"]}


def flattened(members, prefix=""):
    for key, value in members.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def dictionary(members):
    def encoded(value):
        if value is None:
            return configs.ABSENT
        if isinstance(value, str):
            return union(1, string(value))
        if all(isinstance(element, str) for element in value):
            return union(2, vector([string(element) for element in value]))
        return union(3, vector([dictionary(element) for element in value]))
    return table({1: vector([structure(string(key), encoded(value))
                             for key, value in sorted(flattened(members))])})


def program(runner, **info):
    return table({1: string(runner), 2: dictionary(info)})


def child(name, url, startup="lazy", on_terminate=None):
    return table({1: string(name), 2: string(url), 3: u32(startup == "eager"),
                  5: on_terminate and u32(on_terminate == "reboot")})


def use(name, entry):
    source, _, within = entry.get("from", "parent").partition("/")
    handle = entry.get("numbered_handle")
    return union(2, table({
        1: union(3, structure(string(source[1:]), configs.ABSENT)) if source[0] == "#" else
        union({"parent": 1, "framework": 5, "debug": 7}[source], Encoded(b"\0")),
        2: string(name),
        3: string(entry.get("path", f"/svc/{name}")) if handle is None else None,
        4: u32(2 if entry.get("dependency") == "weak" else 1),
        5: u32({"optional": 2, "transitional": 4}.get(entry.get("availability"), 1)),
        6: string(within) if within else None,
        7: None if handle is None else Encoded(bytes([handle]))}))


def uses(entries):
    alone, merged = [], {}
    for entry in entries:
        rest = {key: value for key, value in entry.items() if key != "protocol"}
        names = [entry["protocol"]] if isinstance(entry["protocol"], str) else entry["protocol"]
        if "path" in entry:
            alone.append((names, rest))
        else:
            merged.setdefault(frozenset(rest.items()), ([], rest))[0].extend(names)
    groups = sorted([*alone, *merged.values()], key=lambda group: min(group[0]))
    return vector([use(name, rest) for names, rest in groups for name in sorted(names)])


def bound(field):
    return field.get("max_size") or field.get("max_count")


def config_type(field):
    nested = [union(1, config_type(field["element"]))] if "element" in field else []
    return structure(Encoded(struct.pack("<Q", LAYOUTS[field["type"]])), vector(nested),
                     vector([union(1, u32(bound(field)))] if bound(field) else []))


def checksum(config):
    def code(field):
        return (struct.pack("<I", bound(field)) if bound(field) else b"") + (
            code(field["element"]) if "element" in field else b"") + bytes(
            [LAYOUTS[field["type"]] - 1])
    hashed = b"".join(key.encode() + code(config[key]) for key in sorted(config))
    return union(1, Encoded(hashlib.sha256(hashed).digest()))


def schema(config, values_path):
    fields = [table({1: string(key), 2: config_type(field), 3: u32(bool(field.get("mutability")))})
              for key, field in sorted(config.items())]
    return table({1: vector(fields), 2: checksum(config), 3: union(1, string(values_path))})


def compiled(cml, sources=("c.cml",), values_path="meta/c.cvf"):
    encoders = {
        "program": (1, lambda members: program(**members)),
        "use": (2, uses),
        "children": (6, lambda children: vector(
            [child(**one) for one in sorted(children, key=lambda one: one["name"])])),
        "config": (10, lambda config: schema(config, values_path))}
    fields = {encoders[key][0]: encoders[key][1](section) for key, section in cml.items()}
    if sources:
        fields[11] = table({1: vector([string(source) for source in sources])})
    return persist(table(fields))


def compiled_values(config, values):
    specs = [configs.several(LAYOUTS[field["element"]["type"]], values[key]) if "element" in field
             else configs.single(LAYOUTS[field["type"]], values[key])
             for key, field in sorted(config.items())]
    return persist(table({1: vector([table({1: spec}) for spec in specs]), 2: checksum(config)}))
