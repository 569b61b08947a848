"""Where the compiler finds the BearSSL tree, which a BUILD file cannot ask for itself."""

BEARSSL = Label("@bootpkg_bearssl//:sources").workspace_root
