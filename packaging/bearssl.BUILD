# What BUILD.bazel takes from a BearSSL source tree. Name the tree in MODULE.bazel or WORKSPACE:
#
#   new_local_repository(
#       name = "bootpkg_bearssl",
#       build_file = "//PATH/TO/BOOTPKG:packaging/bearssl.BUILD",
#       path = "PATH/TO/BEARSSL",
#   )

package(default_visibility = ["//visibility:public"])

filegroup(
    name = "headers",
    srcs = glob(["inc/*.h", "src/*.h"]),
)

filegroup(
    name = "sources",
    srcs = [
        "src/codec/dec32be.c",
        "src/codec/enc32be.c",
        "src/hash/sha2small.c",
        "src/mac/hmac.c",
    ],
)
