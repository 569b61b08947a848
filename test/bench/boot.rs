//! Starts every component of an image through the adapter: boot BOOTFS open|none
//!
//! It prints the nanoseconds taken, the serving thread's share of them, the bytes that it hashed,
//! and those that all threads hashed.
//! make/measure.mk has the linker send two of the library's calls through the `__wrap_` functions.

#[path = "../../rust/tests/stand_in/mod.rs"]
mod stand_in;

#[allow(dead_code)]
#[deny(unsafe_op_in_unsafe_fn)] // as in the edition that Fuchsia uses
mod example {
    use crate::stand_in::*;
    include!("../../rust/examples/component_manager/fuchsia_boot_resolver.rs");

    /// As `FuchsiaBootResolver::new`, with a choice of policy.
    pub async fn open(boot: fio::DirectoryProxy, policy: bootpkg::Verify) -> FuchsiaBootResolver {
        let index = read_index(&boot).await.unwrap();
        let options = bootpkg::Options::new().verify(policy);
        let adapter = unsafe { Adapter::new(Boot(boot), zx::ROOT_VMAR, index, options) };
        FuchsiaBootResolver(adapter.unwrap())
    }
}

use bootpkg::{Options, Resolver, Verify};
use example::FuchsiaBootResolver;
use stand_in::fuchsia_async::{run, run_until, Channel, Task};
use stand_in::model::{self, resolver::Resolver as _};
use stand_in::routing::resolving::ComponentAddress;
use stand_in::{bootfs, fidl_fuchsia_io as fio, fuchsia_fs::directory, log, zx};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{cell::Cell, env, fs, time::Instant};

const ROOT: &str = "fuchsia-boot:///root#meta/root.cm";
const EXECUTABLE: fio::Flags = fio::PERM_READABLE.union(fio::PERM_EXECUTABLE);

static STARTED: AtomicUsize = AtomicUsize::new(0);
static HASHED_BY_ALL: AtomicUsize = AtomicUsize::new(0);
thread_local!(static HASHED: Cell<usize> = Cell::default());

#[repr(C)]
struct Span(*const u8, usize);

extern "C" {
    fn __real_bootpkg_scheduler_add(scheduler: usize, chunk: Span, index: usize, tag: usize);
    fn __real_bootpkg_cpu_backends() -> u32;
    fn clock_gettime(clock: i32, time: &mut [u64; 2]) -> i32;
}

/// Every whole chunk of a blob that is hashed comes through here, and the adapter splits none.
#[no_mangle]
unsafe extern "C" fn __wrap_bootpkg_scheduler_add(
    scheduler: usize,
    chunk: Span,
    index: usize,
    tag: usize,
) {
    HASHED.with(|bytes| bytes.set(bytes.get() + chunk.1));
    HASHED_BY_ALL.fetch_add(chunk.1, Relaxed);
    __real_bootpkg_scheduler_add(scheduler, chunk, index, tag)
}

/// Zircon leaves AVX-512 off.
#[no_mangle]
unsafe extern "C" fn __wrap_bootpkg_cpu_backends() -> u32 {
    const AVX512: u32 = 1 << 3;
    __real_bootpkg_cpu_backends() & !AVX512
}

fn thread_nanoseconds() -> u64 {
    const CLOCK_THREAD_CPUTIME_ID: i32 = 3;
    let mut time = [0; 2];
    unsafe { clock_gettime(CLOCK_THREAD_CPUTIME_ID, &mut time) };
    time[0] * 1_000_000_000 + time[1]
}

fn children_of_root(image: &[u8]) -> Vec<String> {
    let mut workspace = vec![0; Resolver::workspace_words(image)];
    let resolver = Resolver::open(image, &mut workspace, &Options::new()).unwrap();
    resolver.resolve(ROOT).unwrap().children().map(|child| child.url.into()).collect()
}

/// Resolve it, and get each file of its `lib/` as code, in turn, as a loader does.
async fn start(resolver: FuchsiaBootResolver, url: String) {
    let component = resolver.resolve(&ComponentAddress::Absolute { url }).await.unwrap();
    let package =
        fio::DirectoryProxy(Channel::from_channel(component.package.unwrap().directory.0));
    let libraries = directory::open_directory_async(&package, "lib", EXECUTABLE).unwrap();
    for entry in directory::readdir(&libraries).await.unwrap() {
        let file = directory::open_file_async(&libraries, &entry.name, EXECUTABLE).unwrap();
        let flags = fio::VmoFlags::READ | fio::VmoFlags::EXECUTE;
        file.get_backing_memory(flags).await.unwrap().unwrap();
    }
    STARTED.fetch_add(1, Relaxed);
}

fn main() {
    let words: Vec<_> = env::args().collect();
    let policy = if words[2] == "none" { Verify::None } else { Verify::Open };
    let image = fs::read(&words[1]).unwrap();
    let children = children_of_root(&image);
    let boot = bootfs::serve(bootfs::ingest(&zx::Vmo::holding(&image, zx::VMO_DEFAULT)));
    HASHED.with(Cell::take);
    HASHED_BY_ALL.store(0, Relaxed);

    let (began, busy_before) = (Instant::now(), thread_nanoseconds());
    let resolver = run(example::open(boot, policy));
    run(start(resolver.clone(), ROOT.into()));
    for url in &children {
        Task::spawn(start(resolver.clone(), url.clone())).detach();
    }
    run_until(|| STARTED.load(Relaxed) == 1 + children.len());
    let (elapsed, busy) = (began.elapsed().as_nanos(), thread_nanoseconds() - busy_before);
    assert_eq!(log::take(), "");
    println!("{elapsed} {busy} {} {}", HASHED.with(Cell::get), HASHED_BY_ALL.load(Relaxed));
}
