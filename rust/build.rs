//! Builds the C library with the project's Makefile, unless BOOTPKG_LIB_DIR holds one already.

use std::{env, path::PathBuf, process::Command};

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

fn build_library() -> PathBuf {
    let project = PathBuf::from(variable("CARGO_MANIFEST_DIR")).join("..");
    let folder = match variable("TARGET").as_str() {
        target if target == variable("HOST") => "build",
        target if target.ends_with("fuchsia") && target.starts_with("x86_64") => {
            "build/fuchsia/x64"
        }
        target if target.ends_with("fuchsia") && target.starts_with("aarch64") => {
            "build/fuchsia/arm64"
        }
        target => panic!("build libbootpkg.a for {target}, and set BOOTPKG_LIB_DIR"),
    };
    let status =
        Command::new("make").arg(format!("{folder}/libbootpkg.a")).current_dir(&project).status();
    assert!(status.expect("cannot run make").success(), "cannot build the C library");
    for source in "include base url merkle arch far boot resolver server".split(' ') {
        println!("cargo:rerun-if-changed={}", project.join(source).display());
    }
    project.join(folder)
}

fn main() {
    println!("cargo:rerun-if-env-changed=BOOTPKG_LIB_DIR");
    let folder = env::var_os("BOOTPKG_LIB_DIR").map_or_else(build_library, PathBuf::from);
    println!("cargo:rustc-link-search=native={}", folder.display());
    println!("cargo:rustc-link-lib=static=bootpkg");
}
