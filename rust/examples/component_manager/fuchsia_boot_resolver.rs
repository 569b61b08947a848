// Component manager's boot resolver, on bootpkg. It takes the place of
// src/sys/component_manager/src/builtin/fuchsia_boot_resolver.rs, and has the names that
// builtin_environment.rs uses.
//
// It has never been built in a Fuchsia tree. tests/component_manager.rs compiles and runs it with
// stand-ins for each crate below but bootpkg.

use crate::model::resolver::Resolver;
use anyhow::{Context as _, Error};
use bootpkg::adapter::{Adapter, Platform, Task};
use bootpkg::zircon::Handle;
use fidl::endpoints::RequestStream;
use fidl_fuchsia_component_resolution as fresolution;
use fidl_fuchsia_io as fio;
use fidl_fuchsia_mem as fmem;
use fidl_fuchsia_pkg as fpkg;
use fuchsia_async as fasync;
use fuchsia_fs::{directory, node::OpenError};
use fuchsia_inspect::Inspector;
use futures::future::BoxFuture;
use routing::resolving::{self, ComponentAddress, ResolvedComponent, ResolverError};
use std::{mem::ManuallyDrop, sync::Arc};

pub const SCHEME: &str = "fuchsia-boot";

const EXECUTABLE: fio::Flags = fio::PERM_READABLE.union(fio::PERM_EXECUTABLE);

#[derive(Clone, Debug)]
pub struct FuchsiaBootResolver(Adapter<Boot>);

#[derive(Debug)]
pub struct FuchsiaBootPackageResolver(Adapter<Boot>);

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
        let has_blobs = directory::dir_contains(&boot, "blob").await.context(path)?;
        let index = if has_blobs { read_index(&boot).await? } else { Vec::new() };
        let vmar = fuchsia_runtime::vmar_root_self().raw_handle();
        // SAFETY: the root VMAR is never closed.
        let adapter = unsafe { Adapter::new(Boot(boot), vmar, index, bootpkg::Options::new()) }
            .context("cannot open the boot packages")?;
        let packages = has_blobs.then(|| Arc::new(FuchsiaBootPackageResolver(adapter.clone())));
        Ok(Some((Self(adapter), packages)))
    }

    /// The hook for `fuchsia.component.resolution.Resolver`.
    pub async fn serve(self, stream: fresolution::ResolverRequestStream) -> Result<(), Error> {
        // SAFETY: the channel was the stream's, which is gone.
        unsafe { self.0.serve_component_resolver(channel_of(stream)?) }.await;
        Ok(())
    }

    async fn resolve_address(
        &self,
        address: &ComponentAddress,
    ) -> Result<ResolvedComponent, ResolverError> {
        // The address's own `url` has "relative:///" before a subpackage's name.
        let (url, context) = address.to_url_and_context();
        let context = context.map(|context| context.bytes.as_slice());
        let component = self.0.resolve(url, context).await.map_err(|error| {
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
        // SAFETY: the channel is new, and ours.
        unsafe { self.0.spawn_directory(raw(server.into_channel()), package.root()) };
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
        Box::pin(self.resolve_address(address))
    }
}

impl FuchsiaBootPackageResolver {
    /// The hook for `fuchsia.pkg.PackageResolver-boot`.
    pub async fn serve(&self, stream: fpkg::PackageResolverRequestStream) -> Result<(), Error> {
        // SAFETY: the channel was the stream's, which is gone.
        unsafe { self.0.serve_package_resolver(channel_of(stream)?) }.await;
        Ok(())
    }

    /// Publishes the index. There is no "open-packages" node, as the library keeps no such list.
    pub fn record_lazy_inspect(
        self: &Arc<Self>,
    ) -> impl Fn() -> BoxFuture<'static, Result<Inspector, Error>> + Send + Sync + 'static {
        let resolver = self.0.resolver();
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

async fn read_index(boot: &fio::DirectoryProxy) -> Result<Vec<u8>, Error> {
    match directory::read_file(boot, "data/bootfs_packages").await {
        Err(error) if error.is_not_found_error() => directory::read_file(boot, "pkg_map").await,
        result => result,
    }
    .context("cannot read the package index, data/bootfs_packages")
}

/// The library speaks the wire format itself. A hook's stream is new, so no request is lost.
fn channel_of(stream: impl RequestStream) -> Result<Handle, Error> {
    let inner = Arc::try_unwrap(stream.into_inner().0);
    let inner = inner.map_err(|_| Error::msg("the request stream has another owner"))?;
    Ok(raw(inner.into_channel().into_zx_channel()))
}

fn raw(handle: impl Into<zx::NullableHandle>) -> Handle {
    handle.into().into_raw()
}

struct Boot(fio::DirectoryProxy);

// SAFETY: each VMO's handle is given up, and whoever serves /boot never changes its files.
unsafe impl Platform for Boot {
    fn fetch<'a>(
        &'a self,
        path: &'a str,
        executable: bool,
    ) -> Task<'a, Result<(Handle, Option<u64>), String>> {
        let (rights, vmo_rights) = match executable {
            true => (EXECUTABLE, fio::VmoFlags::READ | fio::VmoFlags::EXECUTE),
            false => (fio::PERM_READABLE, fio::VmoFlags::READ),
        };
        Box::pin(async move {
            let file = directory::open_file_async(&self.0, path, rights)
                .map_err(|error| error.to_string())?;
            match file.get_backing_memory(vmo_rights).await {
                Ok(Ok(vmo)) => Ok((raw(vmo), None)),
                Ok(Err(status)) => Err(format!("GetBackingMemory gave status {status}")),
                Err(error) => Err(error.to_string()),
            }
        })
    }

    unsafe fn wait(&self, channel: Handle) -> Task<'_, ()> {
        // SAFETY: the handle outlives the task, and is not closed here.
        let channel = ManuallyDrop::new(unsafe { zx::NullableHandle::from_raw(channel) });
        let signals = zx::Signals::CHANNEL_READABLE | zx::Signals::CHANNEL_PEER_CLOSED;
        Box::pin(async move {
            let _ = fasync::OnSignals::new(&*channel, signals).await;
        })
    }

    fn spawn(&self, task: Task<'static, ()>) {
        fasync::Task::spawn(task).detach();
    }

    fn warn(&self, line: &str) {
        log::warn!("{line}");
    }
}
