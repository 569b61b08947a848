// Component manager's boot resolver, on bootpkg. It takes the place of
// src/sys/component_manager/src/builtin/fuchsia_boot_resolver.rs, and has the names that
// builtin_environment.rs uses.
//
// It has never been built in a Fuchsia tree. tests/component_manager.rs compiles and runs it with
// stand-ins for each crate below but bootpkg.

use crate::model::resolver::Resolver;
use anyhow::{Context as _, Error};
use bootpkg::zircon::{Connection, Handle, VmoBlob};
use fidl::endpoints::RequestStream;
use fidl_fuchsia_component_resolution as fresolution;
use fidl_fuchsia_io as fio;
use fidl_fuchsia_mem as fmem;
use fidl_fuchsia_pkg as fpkg;
use fuchsia_async as fasync;
use fuchsia_fs::{directory, node::OpenError};
use fuchsia_inspect::Inspector;
use futures::future::{join_all, BoxFuture};
use routing::resolving::{self, ComponentAddress, ResolvedComponent, ResolverError};
use std::sync::Arc;

pub const SCHEME: &str = "fuchsia-boot";

const EXECUTABLE: fio::Flags = fio::PERM_READABLE.union(fio::PERM_EXECUTABLE);

/// Requests in flight to /boot. Zircon kills a process that lets a channel's queue grow too long.
const BATCH: usize = 64;

#[derive(Clone, Debug)]
pub struct FuchsiaBootResolver(bootpkg::Resolver<'static>);

#[derive(Debug)]
pub struct FuchsiaBootPackageResolver(bootpkg::Resolver<'static>);

impl FuchsiaBootResolver {
    /// None if the namespace lacks `path`. There is no package resolver if that has no `blob/`.
    ///
    /// The blobs come over fuchsia.io. By now a root component manager has moved every file out of
    /// the bootfs VMO, and a nested one never had it. Only the handles in /boot can execute.
    pub async fn new(
        path: &'static str,
    ) -> Result<Option<(Self, Option<Arc<FuchsiaBootPackageResolver>>)>, Error> {
        let boot = match directory::open_in_namespace(path, EXECUTABLE) {
            Err(OpenError::Namespace(zx::Status::NOT_FOUND)) => return Ok(None),
            result => result.context(path)?,
        };
        if !directory::dir_contains(&boot, "blob").await.context(path)? {
            return Ok(Some((Self(open(&[], Vec::new())?), None)));
        }
        let resolver = open(&take_blobs(&boot).await?, read_index(&boot).await?)?;
        Ok(Some((Self(resolver), Some(Arc::new(FuchsiaBootPackageResolver(resolver))))))
    }

    /// The hook for `fuchsia.component.resolution.Resolver`.
    pub async fn serve(self, stream: fresolution::ResolverRequestStream) -> Result<(), Error> {
        serve(channel_of(stream)?, Connection::component_resolver(self.0)).await;
        Ok(())
    }

    fn resolve_now(&self, address: &ComponentAddress) -> Result<ResolvedComponent, ResolverError> {
        // The address's own `url` has "relative:///" before a subpackage's name.
        let (url, context) = address.to_url_and_context();
        let found = match context {
            Some(context) => self.0.resolve_with_context(url, &context.bytes),
            None => self.0.resolve(url),
        };
        let component = found.map_err(|error| {
            log::warn!("cannot resolve {url}: {error}");
            fresolution::ResolverError::from_primitive(error.resolver_error())
                .unwrap_or(fresolution::ResolverError::Internal)
        })?;

        let mut dependencies = directed_graph::DirectedGraph::new();
        let decl =
            resolving::read_and_validate_manifest_bytes(component.manifest(), &mut dependencies)?;
        let values = component.config_values().map(|bytes| fmem::Data::Bytes(bytes.to_vec()));
        let config_values =
            values.as_ref().map(resolving::read_and_validate_config_values).transpose()?;

        let package = component.package();
        let (directory, server) = fidl::endpoints::create_endpoints::<fio::DirectoryMarker>();
        spawn(server.into_channel(), Connection::directory(package.root()));
        Ok(ResolvedComponent {
            context_to_resolve_children: (package.context())
                .map(|bytes| resolving::ComponentResolutionContext::new(bytes.to_vec())),
            decl,
            package: Some(resolving::ResolvedPackage { url: package.url().into(), directory }),
            config_values,
            abi_revision: component.abi_revision().map(Into::into),
            dependencies,
        })
    }
}

impl Resolver for FuchsiaBootResolver {
    // What #[async_trait] makes of `async fn resolve`, written out so that tests need no such crate.
    fn resolve<'this, 'address, 'future>(
        &'this self,
        address: &'address ComponentAddress,
    ) -> BoxFuture<'future, Result<ResolvedComponent, ResolverError>>
    where
        'this: 'future,
        'address: 'future,
        Self: 'future,
    {
        Box::pin(async move { self.resolve_now(address) })
    }
}

impl FuchsiaBootPackageResolver {
    /// The hook for `fuchsia.pkg.PackageResolver-boot`.
    pub async fn serve(&self, stream: fpkg::PackageResolverRequestStream) -> Result<(), Error> {
        serve(channel_of(stream)?, Connection::package_resolver(self.0)).await;
        Ok(())
    }

    /// Publishes the index. There is no "open-packages" node, as the library keeps no such list.
    pub fn record_lazy_inspect(
        self: &Arc<Self>,
    ) -> impl Fn() -> BoxFuture<'static, Result<Inspector, Error>> + Send + Sync + 'static {
        let resolver = self.0;
        move || {
            let inspector = Inspector::default();
            inspector.root().record_child("index", |node| {
                for package in resolver.packages() {
                    let hash = package.hash().map(|byte| format!("{byte:02x}")).concat();
                    node.record_string(format!("{}/0", package.name()), hash);
                }
            });
            Box::pin(async { Ok(inspector) })
        }
    }
}

/// The resolver, its memory and its handles last as long as the process.
fn open(blobs: &[VmoBlob], index: Vec<u8>) -> Result<bootpkg::Resolver<'static>, Error> {
    let mut key = [0; 64];
    zx::cprng_draw(&mut key);
    let options = bootpkg::Options::new().context_key(key);
    let workspace = vec![0; bootpkg::Resolver::vmos_workspace_words(blobs, &index)].leak();
    let vmar = fuchsia_runtime::vmar_root_self().raw_handle();
    // SAFETY: the handles are never closed, and whoever serves /boot never changes its files.
    unsafe { bootpkg::Resolver::open_vmos(vmar, blobs, index.leak(), workspace, &options) }
        .context("cannot open the boot packages")
}

async fn read_index(boot: &fio::DirectoryProxy) -> Result<Vec<u8>, Error> {
    match directory::read_file(boot, "data/bootfs_packages").await {
        Err(error) if error.is_not_found_error() => directory::read_file(boot, "pkg_map").await,
        result => result,
    }
    .context("cannot read the package index, data/bootfs_packages")
}

/// Nothing is mapped or hashed yet. A blob that cannot be had spoils only its own packages.
async fn take_blobs(boot: &fio::DirectoryProxy) -> Result<Vec<VmoBlob>, Error> {
    let folder = directory::open_directory_async(boot, "blob", EXECUTABLE)?;
    let entries = directory::readdir(&folder).await.context("cannot list the blobs")?;
    let mut blobs = Vec::new();
    for batch in entries.chunks(BATCH) {
        let requests: Vec<_> = batch.iter().map(|entry| take_blob(&folder, &entry.name)).collect();
        for (entry, blob) in batch.iter().zip(join_all(requests).await) {
            match blob {
                Ok(blob) => blobs.push(blob),
                Err(error) => log::warn!("skipping blob/{}: {error:#}", entry.name),
            }
        }
    }
    Ok(blobs)
}

async fn take_blob(folder: &fio::DirectoryProxy, name: &str) -> Result<VmoBlob, Error> {
    let root = bootpkg::parse_merkle_root(name)
        .filter(|_| name == name.to_ascii_lowercase())
        .ok_or_else(|| Error::msg("its name is no Merkle root"))?;
    let read = fio::VmoFlags::READ;
    let vmo = match get_vmo(folder, name, EXECUTABLE, read | fio::VmoFlags::EXECUTE).await {
        // Manifests and data still work from a /boot that cannot execute.
        Err(_) => get_vmo(folder, name, fio::PERM_READABLE, read).await?,
        Ok(vmo) => vmo,
    };
    Ok(VmoBlob::new(root, zx::NullableHandle::from(vmo).into_raw()))
}

async fn get_vmo(
    folder: &fio::DirectoryProxy,
    name: &str,
    rights: fio::Flags,
    vmo_rights: fio::VmoFlags,
) -> Result<zx::Vmo, Error> {
    let file = directory::open_file_async(folder, name, rights)?;
    let answer = file.get_backing_memory(vmo_rights).await?;
    answer.map_err(|status| Error::msg(format!("GetBackingMemory gave status {status}")))
}

/// The library speaks the wire format itself. A hook's stream is new, so no request is lost.
fn channel_of(stream: impl RequestStream) -> Result<fasync::Channel, Error> {
    let inner = Arc::try_unwrap(stream.into_inner().0);
    Ok(inner.map_err(|_| Error::msg("the request stream has another owner"))?.into_channel())
}

fn spawn(channel: zx::Channel, connection: Connection<'static>) {
    fasync::Task::spawn(serve(fasync::Channel::from_channel(channel), connection)).detach();
}

/// The serving loop, for every protocol. It ends when either side closes.
async fn serve(channel: fasync::Channel, mut connection: Connection<'static>) {
    let mut request = zx::MessageBuf::new();
    while channel.recv_msg(&mut request).await.is_ok() {
        if !answer(&channel, &mut connection, &mut request) {
            break;
        }
    }
}

/// Returns whether to go on.
fn answer(
    channel: &fasync::Channel,
    connection: &mut Connection<'static>,
    request: &mut zx::MessageBuf,
) -> bool {
    let (bytes, handles) = request.split_mut();
    let handles: Vec<Handle> = handles.drain(..).map(zx::NullableHandle::into_raw).collect();
    // SAFETY: we owned the handles, and have given them up.
    let reply = unsafe { connection.serve(bytes, &handles) };
    // SAFETY: a reply's handles are ours, and each is taken once.
    let own = |handle: Handle| unsafe { zx::NullableHandle::from_raw(handle) };

    // Loaders try many paths, so an absent file is not worth a line.
    if let Some(error) = reply.error().filter(|error| error.status_name() != "NOT_FOUND") {
        log::warn!("{error}");
    }
    let sent = reply.message().map_or(Ok(()), |(bytes, handles)| {
        channel.write(bytes, &mut handles.iter().copied().map(own).collect::<Vec<_>>())
    });
    if let Some((handle, greeting, connection)) = reply.new_channel() {
        let channel = zx::Channel::from(own(handle));
        if !greeting.is_empty() {
            // The client may have sent its requests and gone; they are still served.
            let _ = channel.write(greeting, &mut []);
        }
        if let Some(connection) = connection {
            spawn(channel, connection);
        }
    }
    matches!(sent, Ok(()) | Err(zx::Status::PEER_CLOSED)) && !reply.closes()
}
