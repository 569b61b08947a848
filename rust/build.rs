//! Compiles the C library for cargo's target, unless BOOTPKG_LIB_DIR holds one already.
//!
//! It needs a C compiler and `ar`, writes only below OUT_DIR, and fetches nothing. The folders in
//! c/ are links into the project, which `cargo vendor` and `cargo package` turn into copies.

use std::path::{Path, PathBuf};
use std::{env, fs, process, process::Command, sync::Mutex, thread};

const FOLDERS: [&str; 7] = ["base", "url", "merkle", "far", "boot", "resolver", "server"];
const BEARSSL_SOURCES: [&str; 4] =
    ["hash/sha2small.c", "mac/hmac.c", "codec/dec32be.c", "codec/enc32be.c"];

const NO_BEARSSL: &str = "cannot find BearSSL for this target. Do one of these:
  - install the system's library (on Debian: apt-get install libbearssl-dev)
  - set BEARSSL to the full path of a BearSSL source tree (on Debian: apt-get source bearssl)
  - set BOOTPKG_LIB_DIR to a folder that holds a libbootpkg.a for this target";

type Result<T> = std::result::Result<T, String>;

fn from_cargo(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

fn from_user(name: &str) -> Option<String> {
    println!("cargo:rerun-if-env-changed={name}");
    env::var(name).ok().filter(|value| !value.trim().is_empty())
}

/// The words of CC, CFLAGS or AR, under the names that the `cc` crate has made usual.
fn tool_setting(name: &str) -> Option<Vec<String>> {
    let target = from_cargo("TARGET");
    let kind = if target == from_cargo("HOST") { "HOST" } else { "TARGET" };
    let value = from_user(&format!("{name}_{target}"))
        .or_else(|| from_user(&format!("{name}_{}", target.replace('-', "_"))))
        .or_else(|| from_user(&format!("{kind}_{name}")))
        .or_else(|| from_user(name))?;
    Some(value.split_whitespace().map(String::from).collect())
}

fn command(words: &[String]) -> Command {
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]);
    command
}

fn run(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_owned();
    let output = command.output().map_err(|error| format!("cannot run {program:?}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr)));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

/// CC, or else `cc` for the host and clang for any other target.
fn compiler() -> Result<Vec<String>> {
    let target = from_cargo("TARGET");
    let is_cross = target != from_cargo("HOST");
    let default = if is_cross { "clang" } else { "cc" };
    let mut words = tool_setting("CC").unwrap_or_else(|| vec![default.into()]);
    let ask = |words: &[String], question| {
        run(command(words).arg(question))
            .map_err(|error| format!("{error}\nInstall a C compiler for {target}, or set CC."))
    };
    let cpu = from_cargo("CARGO_CFG_TARGET_ARCH");
    if is_cross && ask(&words, "--version")?.contains("clang") {
        // Rust spells some CPUs with their extensions, as in riscv64gc.
        let system = target.split_once('-').unwrap_or_default().1;
        words.push(format!("--target={cpu}-{system}"));
        if target.starts_with("riscv64gc-") {
            words.extend(["-march=rv64gc", "-mabi=lp64d"].map(String::from));
        }
    }
    let machine = ask(&words, "-dumpmachine")?;
    // Apple's and the BSDs' compilers have names of their own for these two.
    if !machine.replace("arm64", "aarch64").replace("amd64", "x86_64").starts_with(&cpu) {
        return Err(format!("{} compiles for {}: set CC for {target}", words[0], machine.trim()));
    }
    Ok(words)
}

/// The tree that BEARSSL names, or else the one in the source archive or in a checkout's build.
fn bearssl_tree(project: &Path) -> Result<Option<PathBuf>> {
    let is_tree = |tree: &PathBuf| tree.join("src").join(BEARSSL_SOURCES[0]).exists();
    match from_user("BEARSSL").map(|path| project.join(path)) {
        Some(tree) if is_tree(&tree) => Ok(Some(tree)),
        Some(tree) => {
            Err(format!("BEARSSL is {}, which is no BearSSL source tree", tree.display()))
        }
        None => {
            let places = ["third_party/bearssl", "build/deps/bearssl"];
            Ok(places.iter().map(|place| project.join(place)).find(is_tree))
        }
    }
}

/// Flags for the system's BearSSL, if a program for the target can link with it.
fn system_bearssl(compiler: &[String], out: &Path) -> Result<Vec<String>> {
    // The include guard keeps out the header that gives BearSSL's symbols our prefix.
    let flags = ["-DBOOTPKG_MERKLE_BEARSSL_NAMES_H", "-idirafter", "/usr/include/bearssl"];
    let probe = out.join("probe.c");
    let text = "#include <bearssl_hash.h>\nint main(void) { return !br_sha256_vtable.desc; }\n";
    fs::write(&probe, text).map_err(|error| format!("{}: {error}", probe.display()))?;
    run(command(compiler).args(flags).arg(&probe).args(["-lbearssl", "-o"]).arg(out.join("probe")))
        .map_err(|_| NO_BEARSSL)?;
    Ok(flags.map(String::from).into())
}

fn find_sources(folder: &Path, sources: &mut Vec<PathBuf>) -> Result<()> {
    let blame = |error| format!("{}: {error}", folder.display());
    for entry in fs::read_dir(folder).map_err(blame)? {
        let path = entry.map_err(blame)?.path();
        if path.is_dir() {
            find_sources(&path, sources)?;
        } else if path.extension() == Some("c".as_ref()) {
            sources.push(path);
        }
    }
    Ok(())
}

fn run_in_parallel(commands: Vec<Command>) -> Result<()> {
    let queue = Mutex::new(commands);
    let next = || queue.lock().unwrap().pop();
    let work = || std::iter::from_fn(next).try_for_each(|mut command| run(&mut command).map(drop));
    thread::scope(|scope| {
        let count = from_cargo("NUM_JOBS").parse().unwrap_or(1);
        #[allow(clippy::needless_collect)] // all must start before any is joined
        let workers: Vec<_> = (0..count).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().unwrap())
    })
}

/// The folder of fast paths, and the flags that make/library.mk explains.
fn architecture() -> Result<(&'static str, &'static str)> {
    if from_cargo("CARGO_CFG_TARGET_POINTER_WIDTH") != "64"
        || from_cargo("CARGO_CFG_TARGET_ENDIAN") != "little"
    {
        return Err(format!("{} is not 64-bit and little-endian", from_cargo("TARGET")));
    }
    Ok(match from_cargo("CARGO_CFG_TARGET_ARCH").as_str() {
        "x86_64" => ("x64", ""),
        "aarch64" => ("arm64", "-ffixed-x18 -mno-outline-atomics"),
        _ => ("portable", ""),
    })
}

/// Makes `out`/libbootpkg.a. Returns whether it needs the system's BearSSL.
fn build_library(out: &Path) -> Result<bool> {
    let (arch, arch_flags) = architecture()?;
    let user_flags = tool_setting("CFLAGS").unwrap_or_default();
    let compiler = compiler()?;
    let bearssl = bearssl_tree(&Path::new(&from_cargo("CARGO_MANIFEST_DIR")).join(".."))?;

    let mut sources = Vec::new();
    for folder in FOLDERS.into_iter().chain([format!("arch/{arch}").as_str()]) {
        find_sources(&Path::new("c").join(folder), &mut sources)?;
    }
    sources.sort();
    println!("cargo:rerun-if-changed=c");

    // Optimised in every profile, since hashing is otherwise many times slower.
    let mut flags: Vec<String> = format!(
        "-std=c11 -O2 -ffreestanding -fPIC -fvisibility=hidden -ffunction-sections -fdata-sections \
         -Ic -Ic/include -Ic/base/freestanding {arch_flags}"
    )
    .split_whitespace()
    .map(String::from)
    .collect();
    if from_cargo("CARGO_CFG_TARGET_OS") != "fuchsia" {
        flags.push("-fno-stack-protector".into());
    }
    match &bearssl {
        Some(tree) => {
            flags.extend(["inc", "src"].map(|name| format!("-I{}", tree.join(name).display())));
            flags.extend(["-include", "merkle/bearssl_names.h"].map(String::from));
            sources.extend(BEARSSL_SOURCES.map(|name| tree.join("src").join(name)));
        }
        None => flags.extend(system_bearssl(&[&compiler[..], &user_flags].concat(), out)?),
    }

    let objects: Vec<_> = (sources.iter().enumerate())
        .map(|(i, source)| {
            out.join(format!("{i}-{}.o", source.file_stem().unwrap().to_string_lossy()))
        })
        .collect();
    let compile = |(source, object): (&PathBuf, &PathBuf)| {
        let is_fast_path = source.starts_with("c/arch") && !source.ends_with("cpu.c");
        let scalar = (arch != "portable" && !is_fast_path).then_some("-mgeneral-regs-only");
        let mut command = command(&compiler);
        command
            .args(&flags)
            .args(scalar)
            .args(&user_flags)
            .arg("-c")
            .arg(source)
            .arg("-o")
            .arg(object);
        command
    };
    run_in_parallel(sources.iter().zip(&objects).map(compile).collect())?;

    let archive = out.join("libbootpkg.a");
    let archiver = tool_setting("AR").unwrap_or_else(|| vec!["ar".into()]);
    fs::remove_file(&archive).ok();
    run(command(&archiver).arg("qcs").arg(archive).args(objects))?;
    Ok(bearssl.is_none())
}

fn link() -> Result<()> {
    let (folder, needs_bearssl) = match from_user("BOOTPKG_LIB_DIR") {
        Some(folder) => {
            println!("cargo:rerun-if-changed={folder}/libbootpkg.a");
            (folder, false)
        }
        None => (from_cargo("OUT_DIR"), build_library(from_cargo("OUT_DIR").as_ref())?),
    };
    println!("cargo:rustc-link-search=native={folder}");
    println!("cargo:rustc-link-lib=static=bootpkg");
    if needs_bearssl {
        println!("cargo:rustc-link-lib=bearssl");
    }
    Ok(())
}

fn main() {
    if let Err(message) = link() {
        eprintln!("bootpkg: {message}");
        process::exit(1);
    }
}
