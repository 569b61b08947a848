from paths import output_of


def symbols(archive):
    """(name, is defined, is public) for each global symbol of each object."""
    rows = (line.split() for line in output_of("llvm-readelf", "-sW", archive).splitlines())
    return [(row[7], row[6] != "UND", row[5] == "DEFAULT") for row in rows
            if len(row) == 8 and row[4] in ("GLOBAL", "WEAK")]


def exported(archive):
    return {name for name, is_defined, is_public in symbols(archive) if is_defined and is_public}


def undefined(archive):
    found = symbols(archive)
    return {name for name, _, _ in found} - {name for name, is_defined, _ in found if is_defined}
