//! The example adapter, used as component manager and its clients use their boot resolver.
#![allow(unknown_lints, clippy::result_large_err)]

mod common;
mod stand_in;

#[deny(unsafe_op_in_unsafe_fn)] // as in the edition that Fuchsia uses
mod adapter {
    use crate::stand_in::*;
    include!("../examples/component_manager/fuchsia_boot_resolver.rs");
}

use adapter::{FuchsiaBootPackageResolver, FuchsiaBootResolver};
use bootpkg::zircon::{map_vmo, Connection};
use bootpkg::{merkle_root, Options};
use common::{fixture, hex};
use stand_in::fidl::endpoints::RequestStream;
use stand_in::fidl_fuchsia_component_resolution::ResolverError;
use stand_in::fuchsia_async::{run, run_until, Channel, Task};
use stand_in::fuchsia_fs::directory;
use stand_in::routing::resolving::{ComponentAddress, ResolvedComponent};
use stand_in::{anyhow, bootfs, fidl_fuchsia_io as fio, log, model, wire, zx};
use std::{future::Future, sync::Arc};

const APP: &str = "fuchsia-boot:///app#meta/app.cm";
const EXECUTABLE: fio::Flags = fio::PERM_READABLE.union(fio::PERM_EXECUTABLE);

/// What component manager registers: the trait, and the two protocols.
struct Manager {
    registered: Arc<dyn model::resolver::Resolver + Send + Sync>,
    components: FuchsiaBootResolver,
    packages: Option<Arc<FuchsiaBootPackageResolver>>,
}

impl Manager {
    fn over(boot: fio::DirectoryProxy) -> Result<Self, anyhow::Error> {
        fn sendable<T: Send>(future: T) -> T {
            future
        }
        assert_eq!(adapter::SCHEME, "fuchsia-boot");
        directory::bind_boot(boot);
        let (components, packages) = run(sendable(FuchsiaBootResolver::new("/boot")))?.unwrap();
        Ok(Self { registered: Arc::new(components.clone()), components, packages })
    }

    /// The root empties the bootfs VMO, and serves /boot on the executor that the resolver is on.
    fn root_with(
        image: &str,
        change: impl FnOnce(&mut bootfs::Files),
    ) -> Result<Self, anyhow::Error> {
        let vmo = zx::Vmo::holding(fixture(image), zx::VMO_DEFAULT);
        let mut files = bootfs::ingest(&vmo);
        let (_, offset, _) = bootfs::entries(fixture(image))[0];
        assert!(vmo.bytes()[offset..].iter().all(|&byte| byte == 0));
        change(&mut files);
        Self::over(bootfs::serve(files))
    }

    fn root(image: &str) -> Self {
        Self::root_with(image, |_| ()).unwrap()
    }

    /// A nested one has only a channel, which a parent serves: here, one that links the library.
    fn nested(image: &str) -> Self {
        let vmo = zx::Vmo::holding(fixture(image), zx::VMO_DEFAULT).replace_as_executable();
        let vmo = vmo.0.into_raw();
        let bytes = unsafe { map_vmo(zx::ROOT_VMAR, vmo) }.unwrap();
        let parent = common::open(bytes, unsafe { Options::new().bootfs_vmo(vmo) }).unwrap();
        let (client, server) = zx::Channel::create();
        serve_as_a_parent(server, Connection::directory(parent.boot().unwrap()));
        Self::over(proxy(client)).unwrap()
    }

    fn resolve(&self, address: &ComponentAddress) -> Result<ResolvedComponent, ResolverError> {
        run(self.registered.resolve(address)).map_err(|error| error.0)
    }

    fn package_of(&self, url: &str) -> fio::DirectoryProxy {
        proxy(self.resolve(&absolute(url)).unwrap().package.unwrap().directory.0)
    }
}

fn serve_as_a_parent(channel: zx::Channel, mut connection: Connection<'static>) {
    let (channel, mut request) = (Channel::from_channel(channel), zx::MessageBuf::new());
    let own = |&handle: &u32| unsafe { zx::NullableHandle::from_raw(handle) };
    let serving = async move {
        while channel.recv_msg(&mut request).await.is_ok() {
            let handles: Vec<_> = request.handles.drain(..).map(|it| it.into_raw()).collect();
            let reply = unsafe { connection.serve(&request.bytes, &handles) };
            if let Some((bytes, handles)) = reply.message() {
                channel.write(bytes, &mut handles.iter().map(own).collect::<Vec<_>>()).unwrap();
            }
            if let Some((handle, greeting, connection)) = reply.new_channel() {
                let opened = zx::Channel(own(&handle));
                match connection {
                    Some(connection) => serve_as_a_parent(opened, connection),
                    None => opened.write(greeting, &mut []).unwrap(),
                }
            }
        }
    };
    Task::spawn(serving).detach();
}

fn blob_path(bytes: &[u8]) -> String {
    format!("blob/{}", hex(&merkle_root(bytes)))
}

/// Let the adapter's tasks and threads run until this has been logged.
fn wait_for_log(text: &str) {
    let mut logged = String::new();
    run_until(|| {
        logged += &log::take();
        logged.contains(text)
    });
}

fn absolute(url: &str) -> ComponentAddress {
    ComponentAddress::Absolute { url: url.into() }
}

fn proxy(channel: zx::Channel) -> fio::DirectoryProxy {
    fio::DirectoryProxy(Channel::from_channel(channel))
}

fn read(package: &fio::DirectoryProxy, path: &str) -> Vec<u8> {
    run(directory::read_file(package, path)).unwrap()
}

/// As the ELF runner and the library loader get a file.
fn load(package: &fio::DirectoryProxy, path: &str) -> Result<zx::Vmo, i32> {
    let (folder, name) = path.split_once('/').unwrap();
    let folder = directory::open_directory_async(package, folder, EXECUTABLE).unwrap();
    let file = directory::open_file_async(&folder, name, EXECUTABLE).unwrap();
    let flags = fio::VmoFlags::READ | fio::VmoFlags::EXECUTE | fio::VmoFlags::PRIVATE_CLONE;
    run(file.get_backing_memory(flags)).map_err(|error| error.0 .0)?
}

/// Connect to a built-in protocol, whose hook gets a typed stream.
fn connect<S: RequestStream, F>(hook: impl FnOnce(S) -> F) -> Channel
where
    F: Future<Output = Result<(), anyhow::Error>> + Send + 'static,
{
    let (client, server) = zx::Channel::create();
    let serving = hook(S::from_channel(Channel::from_channel(server)));
    Task::spawn(async { serving.await.unwrap() }).detach();
    Channel::from_channel(client)
}

/// A request of either resolver protocol.
fn ask(
    channel: &Channel,
    ordinal: u64,
    url: &str,
    context: Option<&[u8]>,
    handles: &mut [zx::NullableHandle],
) -> zx::MessageBuf {
    let objects: Vec<_> = [url.as_bytes()].into_iter().chain(context).collect();
    let counts = objects.iter().flat_map(|object| [object.len() as u64, wire::PRESENT]);
    let words: Vec<_> = counts.chain(handles.iter().map(|_| wire::HANDLE)).collect();
    run(wire::call(channel, wire::message(7, ordinal, &words, &objects), handles)).unwrap()
}

fn starts_a_program(manager: &Manager) {
    let app = manager.resolve(&absolute(APP)).unwrap();
    let package = app.package.unwrap();
    assert_eq!(package.url, "fuchsia-boot:///app");
    assert_eq!(app.abi_revision, Some(0x1d71229a01e513ef.into()));

    let package = proxy(package.directory.0);
    assert_eq!(read(&package, "meta"), fixture("app.hash"));
    assert_eq!(app.decl, read(&package, "meta/app.cm"));
    assert_eq!(app.config_values, Some(read(&package, "meta/app.cvf")));
    assert_eq!(read(&package, "data/empty"), b"");
    let program = load(&package, "bin/app").unwrap();
    assert_eq!(program.bytes(), b"program ".repeat(3000));
    assert_eq!(program.0.rights() & (zx::EXECUTE | zx::WRITE), zx::EXECUTE);

    let flags = fio::PERM_READABLE.union(fio::Flags::FLAG_SEND_REPRESENTATION);
    let (file, mut greeting) = (package.open("data/hello", flags), zx::MessageBuf::new());
    run(file.recv_msg(&mut greeting)).unwrap();
    assert_eq!(wire::word(&greeting.bytes, -1), 0x5cb40567d80a510c);
    assert_eq!(load(&package, "bin/absent").unwrap_err(), -25);
}

fn resolves_subpackages(manager: &Manager) {
    let mut address = absolute(APP);
    let mut component = manager.resolve(&address).unwrap();
    for (child, package) in [
        ("#meta/near.cm", "fuchsia-boot:///app"),
        ("helper#meta/helper.cm", "helper"),
        ("leaf#meta/leaf.cm", "leaf"),
        ("#meta/leaf.cm", "leaf"),
    ] {
        address = address.of_child(&component, child);
        component = manager.resolve(&address).unwrap();
        assert_eq!(component.package.as_ref().unwrap().url, package);
    }
    let leaf = proxy(component.package.take().unwrap().directory.0);
    assert_eq!(load(&leaf, "bin/leaf").unwrap().bytes(), b"leaf");

    component.context_to_resolve_children.as_mut().unwrap().bytes[0] ^= 1;
    let forged = address.of_child(&component, "helper#meta/helper.cm");
    assert_eq!(manager.resolve(&forged).unwrap_err(), ResolverError::InvalidArgs);
}

fn serves_the_component_protocol(manager: &Manager) {
    const RESOLVE: u64 = 0x57f9cfe88bf1f2e5;
    const RESOLVE_WITH_CONTEXT: u64 = 0x4d64b0de827070bd;
    let resolver = connect(|stream| manager.components.clone().serve(stream));
    let mut reply = ask(&resolver, RESOLVE, APP, None, &mut []);
    let package = proxy(reply.handles.remove(0).into());
    assert_eq!(load(&package, "bin/app").unwrap().bytes().len(), 24000);

    // A context from the trait is good in the protocol.
    let context = manager.resolve(&absolute(APP)).unwrap().context_to_resolve_children.unwrap();
    let url = "helper#meta/helper.cm";
    let mut reply = ask(&resolver, RESOLVE_WITH_CONTEXT, url, Some(&context.bytes), &mut []);
    let name = read(&proxy(reply.handles.remove(0).into()), "meta/package");
    assert!(String::from_utf8(name).unwrap().contains("helper"));

    let reply = ask(&resolver, RESOLVE, "fuchsia-boot:///absent#a.cm", None, &mut []);
    assert_eq!(wire::failure(&reply), Some(ResolverError::PackageNotFound as i32));
    let junk = run(wire::call(&resolver, b"junk".to_vec(), &mut [zx::Channel::create().0 .0]));
    assert!(junk.is_err());
}

fn serves_the_package_protocol(manager: &Manager) {
    const RESOLVE: u64 = 0x6611263be4052d4f;
    const RESOLVE_WITH_CONTEXT: u64 = 0x4c255ae7260298d4;
    let packages = manager.packages.clone().unwrap();
    let resolver = connect(|stream| async move { packages.serve(stream).await });
    let (client, server) = zx::Channel::create();
    let reply = ask(&resolver, RESOLVE, "fuchsia-boot:///app", None, &mut [server.0]);
    assert_eq!(load(&proxy(client), "bin/app").unwrap().bytes().len(), 24000);

    let (context, (client, server)) = (wire::vector(&reply.bytes, 2, 4), zx::Channel::create());
    let reply = ask(&resolver, RESOLVE_WITH_CONTEXT, "helper", Some(context), &mut [server.0]);
    assert_eq!(wire::failure(&reply), None);
    assert!(!read(&proxy(client), "meta/helper.cm").is_empty());
}

/// The first time leaves a VMO for each blob, and the second leaves nothing.
fn does_all_that_a_boot_needs(manager: &Manager) {
    let handles_left = [(), ()].map(|()| {
        log::take();
        starts_a_program(manager);
        assert_eq!(log::take(), "");
        resolves_subpackages(manager);
        serves_the_component_protocol(manager);
        serves_the_package_protocol(manager);
        run(async {});
        zx::open_handles()
    });
    assert_eq!(handles_left[0], handles_left[1]);
}

#[test]
fn it_asks_for_each_blob_of_a_resolved_package_once_and_for_no_other() {
    let manager = Manager::root("small.bootfs");
    assert_eq!(bootfs::take_opened(), ["", "data/bootfs_packages"]);
    let package = manager.package_of("fuchsia-boot:///other#meta/c.cm");
    let mut expected = [
        format!("blob/{}", String::from_utf8(read(&package, "meta")).unwrap()),
        blob_path(b"other"),
    ];
    expected.sort();
    assert_eq!(bootfs::take_opened(), expected);
    assert_eq!(read(&package, "data/x"), b"other");
    assert!(bootfs::take_opened().is_empty());
}

#[test]
fn a_resolved_package_is_verified_though_nobody_reads_it() {
    const RESOLVE: u64 = 0x6611263be4052d4f;
    let damaged = format!("blob {} is damaged", hex(&merkle_root(b"bad")));
    let manager = Manager::root("zoo.bootfs");
    manager.resolve(&absolute("fuchsia-boot:///holes#meta/c.cm")).unwrap();
    wait_for_log(&damaged);

    let packages = Manager::root("zoo.bootfs").packages.unwrap();
    let resolver = connect(|stream| async move { packages.serve(stream).await });
    ask(&resolver, RESOLVE, "fuchsia-boot:///holes", None, &mut [zx::Channel::create().0 .0]);
    wait_for_log(&damaged);
}

#[test]
fn blobs_that_are_left_to_another_thread_are_served() {
    const RESOLVE: u64 = 0x6611263be4052d4f;
    let packages = Manager::root("large.bootfs").packages.unwrap();
    let resolver = connect(|stream| async move { packages.serve(stream).await });
    let (client, server) = zx::Channel::create();
    // Its meta.far is large too.
    ask(&resolver, RESOLVE, "fuchsia-boot:///many", None, &mut [server.0]);
    let file = directory::open_file_async(&proxy(client), "4999", fio::PERM_READABLE).unwrap();
    let vmo = run(file.get_backing_memory(fio::VmoFlags::READ)).unwrap().unwrap();
    assert_eq!(vmo.bytes().len(), 5 << 20);
}

#[test]
fn a_root_component_manager() {
    let manager = Manager::root("small.bootfs");
    assert_eq!(zx::mappings(), 0);
    does_all_that_a_boot_needs(&manager);
}

#[test]
fn a_nested_component_manager() {
    does_all_that_a_boot_needs(&Manager::nested("small.bootfs"));
}

#[test]
fn an_image_with_the_rfcs_index() {
    does_all_that_a_boot_needs(&Manager::root("pkg_map.bootfs"));
}

#[test]
fn inspect_shows_the_index() {
    let record = Manager::root("pkg_map.bootfs").packages.unwrap().record_lazy_inspect();
    let line = format!("app/0={}", String::from_utf8_lossy(fixture("app.hash")));
    assert_eq!(
        run(record()).unwrap().0.take(),
        ["index:", &line, &format!("other/0={}", "ab".repeat(32))]
    );
}

#[test]
fn bad_packages_get_upstreams_errors_and_spoil_no_other() {
    let manager = Manager::root("zoo.bootfs");
    for (url, error, cause) in [
        ("absent#a.cm", ResolverError::PackageNotFound, "no package 'absent'"),
        ("app#a.cm", ResolverError::ManifestNotFound, "a.cm"),
        ("#meta/legacy.cm", ResolverError::InvalidArgs, "#meta/legacy.cm"),
        ("damaged-meta#meta/c.cm", ResolverError::Internal, "Merkle root"),
        ("missing-meta#meta/c.cm", ResolverError::Internal, "cannot get blob/"),
        ("holes#bad.cm", ResolverError::Io, &hex(&merkle_root(b"bad"))),
    ] {
        let address = absolute(&format!("fuchsia-boot:///{url}"));
        assert_eq!(manager.resolve(&address).unwrap_err(), error);
        let logged = log::take();
        assert!(logged.contains(cause), "{logged}");
    }
    starts_a_program(&manager);
}

#[test]
fn a_changed_program_is_not_handed_out() {
    let mut program = b"program ".repeat(3000);
    let name = hex(&merkle_root(&program));
    program[23999] ^= 1;
    let changed = zx::Vmo::holding(&program, zx::VMO_DEFAULT).replace_as_executable();
    let manager = Manager::root_with("small.bootfs", |files| {
        drop(files.insert(format!("blob/{name}"), changed))
    });
    assert_eq!(load(&manager.unwrap().package_of(APP), "bin/app").unwrap_err(), -42);
    assert!(log::take().contains(&name));
}

#[test]
fn a_blob_that_cannot_execute_is_named_when_it_is_fetched() {
    let program = blob_path(&b"program ".repeat(3000));
    let manager = Manager::root_with("small.bootfs", |files| {
        let vmo = files.get_mut(&program).unwrap();
        *vmo = vmo.duplicate(vmo.0.rights() & !zx::EXECUTE).unwrap();
    });
    let package = manager.unwrap().package_of(APP);
    assert!(log::take().starts_with(&format!("{program} cannot be had as executable")));
    assert_eq!(read(&package, "bin/app").len(), 24000);
    assert_eq!(load(&package, "bin/app").unwrap_err(), zx::Status::ACCESS_DENIED.0);
}

#[test]
fn no_boot_directory_no_blobs_or_no_index() {
    assert!(run(FuchsiaBootResolver::new("/boot")).unwrap().is_none());
    let without = |prefix| {
        Manager::root_with("small.bootfs", |files| {
            files.retain(|name, _| !name.starts_with(prefix))
        })
    };
    let manager = without("blob/").unwrap();
    assert!(manager.packages.is_none());
    assert_eq!(manager.resolve(&absolute(APP)).unwrap_err(), ResolverError::PackageNotFound);
    assert!(without("data/").err().unwrap().to_string().contains("data/bootfs_packages"));
}
