"""The fuzzers' seeds that are no test's fixture."""

import struct

import manifests as m
from images import item, zbi


def message(connection, ordinal, *members, handles=0, txid=1):
    """It is led by: which connection, how many handles, and its size."""
    body = m.structure(*members)
    data = struct.pack("<I4BQ", txid, 2, 0, 0, 1, ordinal) + m.pad(body.inline) + body.rest
    return struct.pack("<BBH", connection, handles, len(data)) + data


def word(value):
    return m.Encoded(struct.pack("<Q", value))


def loader_seeds():
    loads = b"".join(message(0, 0x48C5A151D6DF2853, m.string(name))
                     for name in ["a.so", "/sub/c.so", "bad.so", "gone.so", "../bin/x"])
    return [loads, message(0, 0x63BA6B76D3671001, txid=0),
            message(1, 0x57E643A9AB6E4C29, word(0xFFFFFFFF), handles=1),
            *(message(0, 0x6A8A1A1464632841, m.string(config)) + loads
              for config in ["asan", "asan!", "..", "x" * 300])]


def userboot_seed():
    """Each message is led by: which channel, how many handles, and its size."""
    start = struct.pack("<11I", 0x4150585D, 0x1000, 36, 44, 1, 46, 1, 0, 0, 0x1A, 0xF0)
    messages = [(0, 2, start + b"a\0bootpkg.verify=all\0"),
                (1, 1, struct.pack("<3Q", 0, 0x3BA75F7FDC77FFF3, 0xFFFFFFFF)),
                (1, 1, struct.pack("<3QqIi", 0, 0x296D4420DB7CC694, 1, -1, 4096, -1))]
    return b"".join(struct.pack("<BBH", *lead, len(data)) + data for *lead, data in messages)


def boot_items_seed():
    entries = struct.pack("<2Q2I", 1 << 20, 1 << 30, 1, 0) * 5
    return zbi(item(b"MEMC", entries, crc=False), item(b"E820", entries), item(b"NVLL", entries),
               item(b"EFIM", struct.pack("<Q", 40) + entries), item(b"KDRV", entries, 0x55304C50),
               item(b"UART", struct.pack("<Q2I", 0x3F8, 1, 4)), item(b"\xed\xfe\x0d\xd0", "tree"),
               item(b"SWFB", struct.pack("<Q4I", 1 << 31, 640, 480, 640, 0x40005)),
               item(b"CMDL", "bootpkg.console=io:0x3f8"))


def message_seeds():
    def opening(path, flags):
        return message(0, 0x568DDCB9A9CBB6D9, m.string(path), word(flags | 1 << 40),
                       m.table({1: word(0x3F)}), word(0xFFFFFFFF), handles=1, txid=0)

    file_calls = [(0x057E419A298C8EDE, 9), (0x1607A293A60D723E, 9, 1), (0x78079168162C5207, 2, 0),
                  (0x00A6A9E654CBF62B, 1), (0x68B5AC00C62906BC,), (0x3D4396A638EA053B, 0x3F),
                  (0x0176EB318F64EC23,), (0x2658EDEE9DECFC06,), (0x2B80825F0535743A, 0),
                  (0x5AC5D459AD7F657E,)]
    url = "fuchsia-boot:///app"
    return [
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
