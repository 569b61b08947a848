import hashlib
import json
import os
import random
import re
import struct
import subprocess

import pytest
from cml import TEXT, WHOLE, WHOLE_VALUES, compiled, compiled_values
from paths import files_below

BOTH = "compile c.cml -o c.cm --values v.json5 --values-output c.cvf".split()
RANGES = {f"{sign}int{bits}": (0, 2**bits - 1) if sign else (-2**(bits - 1), 2**(bits - 1) - 1)
          for sign in ("u", "") for bits in (8, 16, 32, 64)}


def save(bootpkg, name, source):
    is_text = isinstance(source, (str, bytes))
    bootpkg.write(name, source if is_text else json.dumps(source, indent=1))


def compile_both(bootpkg, cml, values):
    save(bootpkg, "c.cml", cml)
    save(bootpkg, "v.json5", values)
    result = bootpkg.run(*BOTH)
    assert not result.stdout and not result.stderr
    return bootpkg.read("c.cm"), bootpkg.read("c.cvf")


def compile_one(bootpkg, cml):
    save(bootpkg, "c.cml", cml)
    bootpkg("compile", "c.cml", "-o", "c.cm")
    return bootpkg.read("c.cm")


def refusal(bootpkg, cml, values=None):
    save(bootpkg, "c.cml", cml)
    save(bootpkg, "v.json5", values)
    message = bootpkg.refuses(*(BOTH[:4] if values is None else BOTH))
    assert set(os.listdir(bootpkg.folder)) == {"c.cml", "v.json5"}
    return message


def payload(cm, ordinal):
    """What one field of the table at the top of a manifest holds."""
    count, = struct.unpack_from("<Q", cm, 8)
    sizes = struct.unpack_from(f"<{count}Q", cm, 24)
    return cm[24 + 8 * count + sum(sizes[:ordinal - 1]):][:sizes[ordinal - 1]]


def test_the_bytes_are_those_of_a_shipped_product(bootpkg, samples):
    cm, cvf = compile_both(bootpkg, """{
        program: {runner: "elf", binary: "bin/activity"},
        use: [{protocol: "fuchsia.logger.LogSink", from: "parent/diagnostics"}],
        config: {enable_suspend: {type: "bool"}},
    }""", "{enable_suspend: true}")
    theirs = (samples / "manifests/activity.cm").read_bytes()
    assert b"bin/activity" in payload(cm, 1) and b"LogSink" in payload(cm, 2)
    assert [payload(cm, 1), payload(cm, 2)] == [payload(theirs, 1), payload(theirs, 2)]
    assert cvf == (samples / "manifests/aml-uart.cvf").read_bytes()


def test_everything_at_once_matches_the_witness_and_passes_check(bootpkg):
    cm, cvf = compile_both(bootpkg, WHOLE, WHOLE_VALUES)
    assert cm == compiled(WHOLE) and cvf == compiled_values(WHOLE["config"], WHOLE_VALUES)
    config_alone, _ = compile_both(bootpkg, {"config": WHOLE["config"]}, WHOLE_VALUES)
    package = bootpkg.package("p", {"meta/c.cm": cm, "meta/c.cvf": cvf})
    image = bootpkg.assemble("--package", package)
    component = bootpkg.json("resolve", image, "fuchsia-boot:///p#meta/c.cm")
    assert [child["name"] for child in component["children"]] == ["B", "_a.-", "z"]
    assert (component["args"], component["config_values"]) == (["b", "", "a\0é"], "meta/c.cvf")
    root = bootpkg.package("root", {"meta/root.cm": config_alone, "meta/c.cvf": cvf})
    assert bootpkg.json("check", bootpkg.assemble("--package", root))["ok"]


def test_empty_sections_are_kept_and_null_ones_are_not(bootpkg):
    for cml in {}, {"use": [], "children": []}, {"program": {"runner": "elf"}}:
        assert compile_one(bootpkg, cml) == compiled(cml)
    assert compile_one(bootpkg, dict.fromkeys(WHOLE)) == compiled({})


def test_uses_are_merged_and_then_sorted_by_their_first_name(bootpkg):
    cm = compile_one(bootpkg, {"use": [
        {"protocol": "z"}, {"protocol": "b", "from": "parent"}, {"protocol": ["y", "a"]},
        {"protocol": "a", "path": "/svc/2"}, {"protocol": "a", "path": "/svc/1"}]})
    assert re.findall(rb"/svc/(.)", cm) == [b"2", b"1", b"a", b"y", b"z", b"b"]


def test_random_uses_match_the_witness(bootpkg):
    choices = {"from": ["parent", "framework", "parent/d"], "dependency": ["strong"],
               "availability": ["required", "optional"]}
    generator = random.Random(1)
    entries = [{key: generator.choice(words) for key, words in choices.items()
                if generator.random() < 0.3} for _ in range(200)]
    for number, entry in zip(generator.sample(range(1000), 200), entries):
        entry.update(generator.choice([
            {"protocol": f"p{number}"}, {"protocol": [f"q{number}", f"o{number}"]},
            {"protocol": f"o{number % 20}", "path": f"/own/{number}"}]))
    assert compile_one(bootpkg, {"use": entries}) == compiled({"use": entries})


def test_every_config_type_at_its_bounds(bootpkg):
    config, values = {}, {}
    for name, (least, most) in {**RANGES, "bool": (False, True)}.items():
        config |= {f"least_{name}": {"type": name}, f"most_{name}": {"type": name},
                   f"many_{name}": {"type": "vector", "max_count": 3, "element": {"type": name}}}
        values |= {f"least_{name}": least, f"most_{name}": most, f"many_{name}": [most, least]}
    assert compile_both(bootpkg, {"config": config}, values) == (
        compiled({"config": config}), compiled_values(config, values))


@pytest.mark.parametrize("size", [54, 55, 62, 63, 64])
def test_the_checksum_around_the_end_of_a_hash_block(bootpkg, size):
    cm = compile_one(bootpkg, {"config": {"k" * size: {"type": "bool"}}})
    assert hashlib.sha256(b"k" * size + b"\0").digest() in cm


def test_json5_in_full(bootpkg):
    values = "{n: [0x7FFFffffFFFFffff, -0X8000000000000000, +1, -0, 9007199254740993,]}"
    cm, cvf = compile_both(bootpkg, r"""// first
        /* a * / b */ { program /**/ : { 'runner': "elf", \u0061rgs: [
            'it\'s "x"', "\x41\u00e9\ud83d\ude00\0\b\f\n\r\t\v\/\\\q", "/* // */", "one \
two", ], $é_1: 'x',},""" + "\u00a0\ufeff\v\u2003// c\u2028" + """
        config: {n: {type: 'vector', max_count: +0x10, element: {type: "int64"}}}, } // last""",
                           values)
    config = {"n": {"type": "vector", "max_count": 16, "element": {"type": "int64"}}}
    assert cm == compiled({"config": config, "program": {"runner": "elf", "$é_1": "x", "args": [
        'it\'s "x"', "Aé😀\0\b\f\n\r\t\v/\\q", "/* // */", "one two"]}})
    assert cvf == compiled_values(config, {"n": [2**63 - 1, -2**63, 1, 0, 2**53 + 1]})


@pytest.mark.parametrize("encoding, ending", [("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_files_as_editors_save_them(bootpkg, encoding, ending):
    def saved(value):
        text = "// é\n" + json.dumps(value, indent=1, ensure_ascii=False)
        return text.replace("\n", ending).encode(encoding)
    assert "line 4: 'offer'" in refusal(bootpkg, saved({"use": [], "offer": []}))
    assert compile_both(bootpkg, saved(WHOLE), saved(WHOLE_VALUES)) == (
        compiled(WHOLE), compiled_values(WHOLE["config"], WHOLE_VALUES))


@pytest.mark.parametrize("text, cause", [
    ("", "not the end of the file"), ("{a: 1 b: 2}", "expected ',' or '}'"), ("{a 1}", "':'"),
    ("{a: [1,,]}", "expected a value"), ("{,}", "expected a key"), ("{} x", "end of the file"),
    ("{a: elf}", "a string in quotes"), ("{“a”: 1}", "not '“'"), ("{a: 'x", "never closed"),
    ("{} /* x\n", "never closed"), ("{a: 0x}", "hex digit"), (r"{a: '\u12'}", "hex digit"),
    ("{a: 1e}", "exponent"), ("{a: .}", "a value"), (r"{a: '\1'}", "octal"),
    ("{a: 'x,\nb: 'y'}", "end on its line"), ("{a: True}", "as 'true'"), ("{a: 010}", "needless 0"),
    ("{1a: 1}", "needs quotes"), (r"{a: '\ud800'}", "surrogate"), (r"{'\0': 1}", "NUL"),
    (r"{use: [], 'us\x65': []}", '"use" is given twice'), ("[" * 100000, "32 deep"),
    ("[]", "must be an object"), ("null", "must be an object"),
], ids=lambda value: value[:20])
def test_what_is_not_json5_is_refused_with_its_line(bootpkg, text, cause):
    message = refusal(bootpkg, "/*\n*/\n" + text)
    assert message.startswith("bootpkg: c.cml: line 3: ") and cause in message


def test_other_commands_read_through_slips_that_leave_no_doubt(bootpkg):
    bootpkg.write("f", "x")
    files = "bootfs_files: [{source: 'f', destination: 'f'}]"
    assert bootpkg.assemble("--config", f"{{{files}}}".encode()) == bootpkg.assemble(
        "--config", f"{{1a: [True, NULL, 007, '\\ud800\n', NaN, -.5e+3, 5.], {files}}}".encode())


def with_child(**keys):
    return {"children": [{"name": "a", "url": "#a.cm"} | keys]}


def with_use(*others, **keys):
    return {"use": [*others, {"protocol": "p"} | keys]}


def with_program(**keys):
    return {"program": {"runner": "elf"} | keys}


def with_field(**keys):
    return {"config": {"k": keys}}


def nested(levels):
    return {"a": [nested(levels - 1)]} if levels else {"a": "b"}


@pytest.mark.parametrize("cml, place", [
    *(({"use": [], key: []}, key) for key in
      "include offer expose capabilities collections environments facets progam".split()),
    *(({"use": [{"path": "/a", "rights": [], key: "a"}]}, f"use[0].{key}") for key in
      "service directory storage event_stream runner config dictionary".split()),
    (with_use(rights=None), "use[0].rights"), (with_use(**{"from": "self"}), "use[0].from"),
    (with_child(environment="#e"), "children[0].environment"), (with_child(x=1), "children[0].x"),
    (with_field(type="bool", max_size=1), "config.k.max_size"),
    (with_field(type="vector", max_count=1, element=TEXT, max_size=2), "config.k.max_size"),
    (with_field(type="vector", max_count=1, element={"type": "bool", "mutability": []}),
     "config.k.element.mutability"),
])
def test_the_rest_of_cml_is_refused_by_name_and_line(bootpkg, cml, place):
    text = json.dumps(cml, indent=1)
    line = text[:text.rindex(f'"{place.split(".")[-1]}":')].count("\n") + 1
    message = refusal(bootpkg, text)
    assert f"c.cml: line {line}: '{place}' " in message and "cmc" in message


@pytest.mark.parametrize("cml, cause", [
    ({"program": {"binary": "b"}}, "'program.runner' is missing"), ({"program": []}, "an object"),
    (with_program(runner="a b"), "letters"), (with_program(runner="r" * 101), "1 to 100"),
    (with_program(critical=True), "put it in quotes"), (with_program(args=[1]), "a string"),
    (with_program(args=["a", {}]), "a string"), (with_program(args=[{}, "a"]), "an object"),
    (with_program(args=[""] * 1025), "over 1024"), (with_program(a="x" * 32769), "over 32768"),
    (with_program(a={"k" * 1023: ""}), "over 1024"), (with_program(**nested(5)), "deeper"),
    (with_program(**{f"k{i}": "" for i in range(1025)}), "1024 keys"),
    (with_program(**{"a.b": "", "a": {"b": ""}}), "given twice"),
    ({"children": {}}, "an array"), ({"children": [None]}, "an object"),
    ({"children": [{"name": "a"}]}, "url' is missing"), ({"chidren": []}, "mean 'children'"),
    ({"children": with_child()["children"] * 2}, "'children[1].name' repeats"),
    *((with_child(name=name), "1 to 255") for name in ["", "-a", ".a", "a/b", "é", "a" * 256]),
    (with_child(startup="Eager"), "one of"), (with_child(startup=None), "one of"),
    (with_child(on_terminate="stop"), "one of"), (with_child(url="#" * 4097), "over 4096"),
    *((with_child(url=url), "not a component URL") for url in [
        "", "meta/a.cm", "fuchsia-pkg://", "a:/?q", "fuchsia-boot:///a#meta/a.cml", "a://b:65536/c",
        "a://b:c/d", "a://b@#c", "a://:1/c", "a://b c/d", "a://[x]/d"]),
    ({"use": [{}]}, "protocol' is missing"), (with_use(protocol=[]), "one or more"),
    (with_use(protocol="/svc/p"), "letters"), (with_use(protocol="p" * 101), "1 to 100"),
    (with_use(protocol=["p", "p"]), "has taken /svc/p"),
    (with_use({"protocol": "q", "path": "/svc/p"}), "has taken /svc/p"),
    (with_use({"protocol": "q"}, path="/svc"), "has taken /svc"),
    (with_use({"protocol": "q"}, path="/svc/q/r"), "has taken /svc/q"),
    (with_use(protocol=["p", "q"], path="/a"), "only one"), (with_use(path="a"), "start with '/'"),
    *((with_use(path=path), "segment") for path in ["/", "/a/", "/a//b", "/a/..", "/a b"]),
    (with_use(path="/pkg"), "in /pkg"), (with_use(path="/pkg/a"), "in /pkg"),
    (with_use(path="/a" * 513), "1024"), (with_use(availability="same_as_target"), "one of"),
    (with_use(dependency="weak"), "from a child"), (with_use(**{"from": "#a"}), "not in 'child"),
    (with_use(**{"from": "framework/a"}), "must be"), (with_use(**{"from": "parent/"}), "segment"),
    (with_use(**{"from": "parent" + "/a" * 513}), "1024"), (with_use(numbered_handle=256), "255"),
    (with_use(numbered_handle=1, path="/a"), "cannot go with"),
    (with_use(protocol=["p", "q"], numbered_handle=1), "two protocols"),
    ({"config": {}}, "at least one"), (with_field(), "type' is missing"),
    *(({"config": {key: TEXT}}, "bad key") for key in ["", "A", "1a", "_a", "a_", "a-b", "a" * 65]),
    (with_field(type="float"), "one of"), (with_field(type="string"), "max_size' is missing"),
    *((with_field(type="string", max_size=size), "1 to 4294967295") for size in [0, -1, 2**32]),
    (with_field(type="vector", max_count=1), "element' is missing"),
    (with_field(type="vector", element=TEXT), "max_count' is missing"),
    (with_field(type="vector", max_count=1, element={"type": "vector"}), "cannot itself"),
    (with_field(type="bool", mutability=["child"]), "must be 'parent'"),
])
def test_what_cmc_refuses(bootpkg, cml, cause):
    message = refusal(bootpkg, cml)
    assert re.match(r"bootpkg: c.cml: line \d+: ", message) and cause in message


def test_the_largest_that_cmc_takes(bootpkg):
    keys = {f"k{i}": "" for i in range(1021)} | {"k" * 1024: "x" * 32768, "args": [""] * 1024}
    cml = (with_program(runner="r" * 100, **keys, **nested(4))
           | with_child(name="n" * 255, url="a://[::1]:65535/".ljust(4096, "x"))
           | with_use({"protocol": "q", "path": "/pkgs"}, {"protocol": "r", "path": "/pkgs2/r"},
                      protocol="p" * 100, path="/a" * 512))
    assert compile_one(bootpkg, cml) == compiled(cml)


@pytest.mark.parametrize("url, cause", [("fuchsia-boot://a#meta/a.cm", "three slashes"),
                                        ("fuchsia-boot:///a", "no resource"), ("#a.cml", ".cml")])
def test_a_url_that_cmc_takes_but_that_cannot_boot_gets_a_warning(bootpkg, url, cause):
    save(bootpkg, "c.cml", with_child(url=url))
    warning = bootpkg.run(*BOTH[:4]).stderr.decode()
    assert "warning: c.cml: line 5: 'children[0].url'" in warning and cause in warning
    assert bootpkg.read("c.cm") == compiled(with_child(url=url))


@pytest.mark.parametrize("field, value, cause", [
    *(({"type": name}, value, f"from {least} to {most}") for name, (least, most) in RANGES.items()
      for value in (least - 1, most + 1)),
    *(({"type": "uint64"}, value, "a whole number") for value in
      ["1.0", "1e2", "'1'", "true", "null", "Infinity", "0x10000000000000001"]),
    ({"type": "bool"}, 1, "true or false"), (TEXT, "'éé'", "has 4 bytes"), (TEXT, 1, "a string"),
    *(({"type": "vector", "max_count": 2, "element": TEXT}, value, cause) for value, cause in [
        ("['', '', '']", "has 3 elements"), ("['abcd']", "'k[0]' has 4"), ("null", "an array")]),
    (TEXT, "'', kk: 1", "'kk' is not in the config of c.cml; did you mean 'k'"),
    (TEXT, "'', k: ''", "twice"),
])
def test_values_that_do_not_fit(bootpkg, field, value, cause):
    message = refusal(bootpkg, with_field(**field), f"{{\nk: {value}}}")
    assert message.startswith("bootpkg: v.json5: line 2: ") and cause in message


def test_values_and_a_config_need_each_other(bootpkg):
    assert "v.json5: line 1: 'k' is missing" in refusal(bootpkg, with_field(**TEXT), {})
    assert "c.cml has no 'config'" in refusal(bootpkg, {}, {})
    assert "go together" in bootpkg.refuses(*BOTH[:6], status=2)
    assert "go together" in bootpkg.refuses(*BOTH[:4], *BOTH[6:], status=2)


@pytest.mark.parametrize("source, recorded", [
    ("a/c.cml", ["a/c.cml"]), ("./a/c.cml", ["a/c.cml"] * 2), ("a/./c.cml", ["a/./c.cml"]),
    ("a/../a/c.cml", ["a/../a/c.cml", "a/c.cml"]), ("../{}/a/c.cml", ["{}/a/c.cml"])])
def test_the_source_is_recorded_as_cmc_records_it(bootpkg, source, recorded):
    bootpkg.write("a/c.cml", "{}")
    bootpkg("compile", source.format(bootpkg.folder.name), "-o", "c.cm")
    sources = [path.format(bootpkg.folder.name) for path in recorded]
    assert bootpkg.read("c.cm") == compiled({}, sources)


@pytest.mark.parametrize("cm, cvf, name", [("p/meta/a.cm", "p/meta/b.cvf", "b"),
                                           ("a.cm", "values", "a"), ("out", "values", "c")])
def test_where_the_manifest_looks_for_its_values(bootpkg, cm, cvf, name):
    save(bootpkg, "c.cml", WHOLE)
    save(bootpkg, "v.json5", WHOLE_VALUES)
    bootpkg("compile", "c.cml", "-o", cm, "--values", "v.json5", "--values-output", cvf)
    assert bootpkg.read(cm) == compiled(WHOLE, values_path=f"meta/{name}.cvf")


def test_a_failure_leaves_both_outputs_as_they_were(bootpkg):
    compile_both(bootpkg, WHOLE, WHOLE_VALUES)
    bootpkg.tree(".", {"c.cm": "old", "c.cvf": "old", "folder/file": ""})
    before = files_below(bootpkg.folder)
    for cm, cvf, status in [("c.cm", "/dev/full", 1), ("/dev/full", "c.cvf", 1),
                            ("c.cm", "folder", 1), ("folder", "c.cvf", 1),
                            ("new/c.cm", "folder/file/c.cvf", 1), ("-", "folder", 1),
                            ("c.cml", "c.cvf", 2), ("c.cm", "v.json5", 2), ("x", "./x", 2)]:
        bootpkg.refuses("compile", "c.cml", "-o", cm, "--values", "v.json5", "--values-output", cvf,
                        status=status)
        assert files_below(bootpkg.folder) == before and not (bootpkg.folder / "new").exists()


def test_standard_streams(bootpkg):
    cm, cvf = compile_both(bootpkg, WHOLE, WHOLE_VALUES)
    assert bootpkg.run("compile", "c.cml", "-o", "-").stdout == cm
    assert bootpkg.run(*BOTH[:5], "-", BOTH[6], "-", input=bootpkg.read("v.json5")).stdout == cvf
    bootpkg("compile", "-", "-o", "c.cm", input=bootpkg.read("c.cml"))
    assert bootpkg.read("c.cm") == compiled(WHOLE, sources=[])
    piped = "compile", "-", "-o", "-"
    assert "standard input: line 1: 'offer'" in bootpkg.refuses(*piped, input=b"{offer: []}")
    assert "NAME.cvf" in bootpkg.refuses(*piped, input=bootpkg.read("c.cml"), status=2)
    for values, output in ("-", "c.cvf"), ("v.json5", "-"):
        assert "named twice" in bootpkg.refuses(*piped, "--values", values, "--values-output",
                                                output, input=b"", status=2)


def damaged(text, generator):
    pieces = re.findall(r'"[^"]*"|\w+|\S', text)
    at = generator.randrange(len(pieces))
    pieces[at] = generator.choice([
        "", generator.choice(pieces), pieces[at][:-1], pieces[at][:-2] + pieces[at][-1:],
        pieces[at][:-1] + generator.choice("\\/#.é-0") + pieces[at][-1:], "[]", "{}", '""', "/*"])
    return " ".join(pieces)


@pytest.mark.long
def test_damage_is_refused_or_else_compiles_as_the_witness_says(bootpkg):
    generator, agreed, refused = random.Random(1), 0, 0
    for turn in range(300):
        texts = [json.dumps(WHOLE), json.dumps(WHOLE_VALUES)]
        texts[turn % 6 == 0] = damaged(texts[turn % 6 == 0], generator)
        bootpkg.tree(".", {"c.cml": texts[0], "v.json5": texts[1]})
        result = subprocess.run([bootpkg.program, *BOTH], cwd=bootpkg.folder, timeout=20,
                                capture_output=True)
        if result.returncode:
            assert result.returncode == 1, texts
            assert re.fullmatch(rb"bootpkg: (c.cml|v.json5): line 1: .*\n", result.stderr), texts
            refused += 1
            continue
        try:
            cml, values = map(json.loads, texts)
        except json.JSONDecodeError:  # it has become JSON5
            continue
        assert bootpkg.read("c.cm") == compiled(cml), texts
        assert bootpkg.read("c.cvf") == compiled_values(cml["config"], values), texts
        agreed += 1
    assert agreed > 20 and refused > 100
