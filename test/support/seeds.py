"""The fuzzers' seeds that are no test's fixture."""

import gzip
import json
import struct
import tempfile
import zlib
from pathlib import Path

import manifests as m
from cml import LAYOUTS, WHOLE, WHOLE_VALUES
from images import bootfs_item, item, padded, patched, through, zbi


def message(connection, ordinal, *members, handles=0, txid=1, verify_first=False, wire=2):
    """It is led by: which connection, a byte of choices, and its size."""
    body = m.structure(*members)
    data = struct.pack("<I4BQ", txid, wire & 2, 0, 0, 1, ordinal) + m.pad(body.inline) + body.rest
    return struct.pack("<BBH", connection, handles | verify_first << 2, len(data)) + data


def in_every_way(seeds):
    """Under each policy, and with blobs on demand too."""
    return [patched(seed, 1, bytes([seed[1] | way << 3])) for seed in seeds for way in range(7)]


def word(value):
    return m.Encoded(struct.pack("<Q", value))


def loader_seeds():
    loads = b"".join(message(0, 0x48C5A151D6DF2853, m.string(name))
                     for name in ["a.so", "/sub/c.so", "bad.so", "gone.so", "../bin/x"])
    verified = message(0, 0x6A8A1A1464632841, m.string("asan"), verify_first=True) + loads
    return [*in_every_way([loads, verified]), message(0, 0x63BA6B76D3671001, txid=0),
            message(1, 0x57E643A9AB6E4C29, word(0xFFFFFFFF), handles=1),
            *(message(0, 0x6A8A1A1464632841, m.string(config)) + loads
              for config in ["asan", "asan!", "..", "x" * 300])]


def userboot_seed():
    """Each message is led by: which channel, how many handles, and its size."""
    start = struct.pack("<11I", 0x4150585D, 0x1000, 36, 44, 1, 46, 1, 0, 0, 0x1A, 0xF0)
    messages = [(0, 2, start + b"a\0bootpkg.verify=all\0"),
                (1, 1, struct.pack("<3Q", 0, 0x3BA75F7FDC77FFF3, 0xFFFFFFFF)),
                (1, 1, struct.pack("<3QqIi", 0, 0x296D4420DB7CC694, 1, -1, 4096, -1))]
    many_files = struct.pack("<3Qq", 0, 0x296D4420DB7CC694, 64, -1) + bytes(64 * 8)
    messages += [(1, 64, many_files)] * 4  # with the one above, one too many
    return b"".join(struct.pack("<BBH", *lead, len(data)) + data for *lead, data in messages)


def elf_seeds():
    """Small libraries: with each kind of hash table, and with and without a full symbol table."""
    source = b"""extern int weak __attribute__((weak)); int data, *pointers[] = {&data, &weak};
        static void *pick(void) { static void *self = &self; return self; }
        int picked(void) __attribute__((ifunc("pick")));
        int start(void) { return data && start(); }"""
    flags = "-shared -fPIC -nostdlib -Wl,-e,start,-z,noseparate-code,-z,norelro,--build-id=none"
    with tempfile.NamedTemporaryFile() as output:
        for choice in "--hash-style=gnu,-z,pack-relative-relocs", "--hash-style=sysv,-s":
            through("cc", *flags.split(), f"-Wl,{choice}", "-xc", "-", "-o", output.name,
                    data=source)
            library = Path(output.name).read_bytes()
            yield library
    # A function that starts above the entry point, and whose size wraps round to below it.
    entry = library[24:32]
    yield patched(library, library.index(entry, 32), struct.pack("<Qq", 1 << 20, -1))


def boot_items_seed():
    entries = struct.pack("<2Q2I", 1 << 20, 1 << 30, 1, 0) * 5
    return zbi(item(b"MEMC", entries, crc=False), item(b"E820", entries), item(b"NVLL", entries),
               item(b"EFIM", struct.pack("<Q", 40) + entries), item(b"KDRV", entries, 0x55304C50),
               item(b"UART", struct.pack("<Q2I", 0x3F8, 1, 4)), item(b"\xed\xfe\x0d\xd0", "tree"),
               item(b"SWFB", struct.pack("<Q4I", 1 << 31, 640, 480, 640, 0x40005)),
               item(b"CMDL", "bootpkg.console=io:0x3f8"))


def message_seeds():
    def opening(path, flags, connection=0):
        return message(connection, 0x568DDCB9A9CBB6D9, m.string(path), word(flags | 1 << 40),
                       m.table({1: word(0x3F)}), word(0xFFFFFFFF), handles=1, txid=0)

    file_calls = [(0x057E419A298C8EDE, 9), (0x1607A293A60D723E, 9, 1), (0x78079168162C5207, 2, 0),
                  (0x00A6A9E654CBF62B, 1), (0x68B5AC00C62906BC,), (0x3D4396A638EA053B, 0x3F),
                  (0x0176EB318F64EC23,), (0x2658EDEE9DECFC06,), (0x2B80825F0535743A, 0),
                  (0x5AC5D459AD7F657E,)]
    url = "fuchsia-boot:///app"

    def use_after_verifying(name, path):
        return (message(3, 0x6611263BE4052D4F, m.string(f"fuchsia-boot:///{name}"),
                        word(0xFFFFFFFF), handles=1) + opening(path, 0x12, connection=4)
                + b"".join(message(5, ordinal, *map(word, arguments), verify_first=is_late)
                           for is_late in (False, True) for ordinal, *arguments in file_calls[:4]))

    return [
        *in_every_way([use_after_verifying("holes", "bad"), use_after_verifying("app", "bin/app"),
                       use_after_verifying("damaged-meta", "meta/contents")]),
        *(opening("data/hello", 0x12) + message(4, ordinal, *map(word, arguments))
          for ordinal, *arguments in file_calls),
        opening("meta", 0x800D3) + message(4, 0x3582806BF27FAA0A, word(99))
        + message(4, 0x16B1202AF0F34C71),
        message(1, 0x20D8A7ABA2168A79, word(0xFFFFFFFF), handles=1, txid=0),
        message(2, 0x57F9CFE88BF1F2E5, m.string(url + "#meta/app.cm")),
        message(2, 0x4D64B0DE827070BD, m.string("helper#meta/helper.cm"), m.string("x" * 64)),
        message(3, 0x6611263BE4052D4F, m.string(url), word(0xFFFFFFFF), handles=1),
        message(3, 0x594E8B4DB51EFD87, m.string(url)),
    ]


def io_2021_seeds():
    def calls(listed, **options):
        return b"".join(message(3, ordinal, *map(word, arguments), wire=1, **options)
                        for ordinal, *arguments in listed)

    def opening(connection, path, flags):
        return message(connection, 0x2C5044561D685EC0, word(flags | 0x800000), m.string(path),
                       word(0xFFFFFFFF), handles=1, txid=0, wire=1)

    reads = [(0x29B2B7074C95208C, 9), (0x6527EE3FBC9C5749, 9, 1), (0x4B93B8486666D951, 5)]
    others = [(0x324968E9B8A0E394, 1, 2), (0x0FFCEC215078DEA0,), (0x78985E216314DAFD,),
              (0x5B88FFFB8EDA3AA1,), (0x713F375258671141, 0), (0x5EC8F337359A2DDB, 0),
              (0x189D88326C18B519,), (0x3582806BF27FAA0A, 99), (0x5309C5BD1C33DC44,)]
    clone = message(3, 0x5A61678F293CE16F, word(0xFFFFFFFF04800000), handles=1, txid=0, wire=1)
    files = [(0, "bin/app"), (1, "bad"), (2, "bin/bad-link")]
    return [*in_every_way([opening(*file, 9) + calls(reads) + calls(reads, verify_first=True)
                           + clone for file in files]),
            *(opening(0, path, flags) + calls(others)
              for path, flags in [("data/hello", 1), ("meta", 0x80001), ("bin", 0x400000)])]


def cml_seeds():
    """A manifest, eight bars, and its values."""
    scalars = {name: {"type": name} for name in LAYOUTS if "int" in name}
    vectors = {f"{name}s": {"type": "vector", "max_count": 2, "element": of}
               for name, of in scalars.items()}
    urls = ["a://u@[::1]:80/b?c#d", " //h:1/\t#c.cml", "x:y", "fuchsia-boot:///A#b"]
    pairs = [
        *(({key: section}, WHOLE_VALUES) for key, section in WHOLE.items() if key != "use"),
        (WHOLE, WHOLE_VALUES),
        ({"use": [entry for entry in WHOLE["use"] if "#" not in entry.get("from", "")]}, {}),
        ({"config": scalars}, {name: 255 if name[0] == "u" else -128 for name in scalars}),
        ({"config": vectors}, {name: [0, 127] for name in vectors}),
        *(({"use": [{"protocol": "p", "path": "/pkgs", "from": "parent/."} | more]}, {})
          for more in [{"numbered_handle": 1}, {"dependency": "weak"}, {"protocol": ["p", "q"]}]),
        ({"program": {"runner": "r", "a.b": "", "a": {"c": [{"d": [{"e": [{"f": [{}]}]}]}]}}}, {}),
        *(({"children": [{"name": "a", "url": url}]}, {}) for url in urls)]
    json5 = r"""/* a */ {program: {'runner': "elf", \u0061rgs: ['\x41\ud83d\ude00\0\n\
        ',], $é: null}, // b
        config: {n: {type: 'int64'}}}"""
    return [*(("|" * 8).join(map(json.dumps, pair)).encode() for pair in pairs),
            json5.encode() + b"||||||||{n: -0x7fffffffffffffff}",
            b"[+1.5e-3, .5, Infinity, NaN, True, 007, 18446744073709551616]",
            *("{use: []}".encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be"))]


def paged(magic, fields, *parts, page=2048):
    """An Android image, whose header has `fields` by their offsets."""
    header = bytearray(magic.ljust(max(fields) + 4, b"\0"))
    for offset, value in fields.items():
        struct.pack_into("<I", header, offset, value)
    return b"".join(padded(bytes(part), page) for part in (header, *parts[:-1])) + parts[-1]


def uboot(kind, data):
    header = struct.pack(">7I4B32x", 0x27051956, 0, 0, len(data), 0, 0, zlib.crc32(data), 5, 22,
                         kind, 0)
    return header[:4] + struct.pack(">I", zlib.crc32(header)) + header[8:] + data


def fit(properties):
    source = f"/dts-v1/; / {{ images {{ a {{ {properties} signature {{ value; }}; }}; }}; }};"
    return padded(through("dtc", "-q", "-Odtb", data=source.encode()), 4)


def wrapper_seeds():
    plain, other = zbi(item(b"CMDL", "a"), bootfs_item(b"b")), zbi(item(b"KRN8", "k"))
    shim = bytes(56) + b"ARM\x64" + zbi()
    streams = [gzip.compress(plain, mtime=0),
               *(through(codec, "-c", data=shim + plain) for codec in ("lz4", "zstd"))]
    size = len(plain)
    return [
        *(paged(b"ANDROID!", {8: len(other), 16: size, 36: 2048, 40: version}, other, plain)
          for version in (0, 2)),
        paged(b"ANDROID!", {12: size, 40: 4}, plain, page=4096),
        paged(b"VNDRBOOT", {8: 4, 12: 2048, 24: size, 2124: 0}, plain),
        b"ANDROID!" + plain,
        *(uboot(2, stream + other) for stream in [*streams, b"BZh"]),
        uboot(4, struct.pack(">3I", len(other), size, 0) + other + plain),
        b"\xd0\x0d\xfe\xed" + plain + b"AVBf" + bytes(60),
        fit(f'type = "ramdisk"; compression = "gzip"; data = [{streams[0].hex()}];'),
        fit(f"data-offset = <0>; data-size = <{size}>;") + plain,
        plain + b"AVB0" + struct.pack(">4sIIQQQ28x", b"AVBf", 1, 0, size, size, 4),
        shim + plain + b"stray" + other]
