"""The files and cores that the benchmark's parts share."""

import os

from paths import BUILD

WORK = BUILD / "bench"
BOOTPKG = BUILD / "bootpkg"
REFERENCE = BUILD / "reference-1"
CONFIG = ["--config", REFERENCE / "config.json"]
RAW, PLAIN, COMPRESSED = WORK / "reference.bootfs", WORK / "plain.zbi", BUILD / "reference-1.zbi"
ALL_CORES = sorted(os.sched_getaffinity(0))
