// The boot resolver of February 2021's component manager, on bootpkg. It takes the place of
// src/sys/component_manager/src/fuchsia_boot_resolver.rs, and builds only in such a tree.
//
// Packages hold today's manifests. Of those, it passes on the program, the used protocols and the
// children. That component manager has no subpackages and no config values.

use crate::model::resolver::{ResolvedComponent, Resolver, ResolverError};
use anyhow::{Context as _, Error};
use async_trait::async_trait;
use bootpkg::adapter::{Adapter, Platform, Task};
use bootpkg::manifest::{self, ProgramValue};
use bootpkg::{zircon::Handle, Component};
use fidl_fuchsia_data as fdata;
use fidl_fuchsia_io as fio;
use fidl_fuchsia_sys2 as fsys;
use fuchsia_async as fasync;
use fuchsia_zircon::{self as zx, AsHandleRef, HandleBased};
use std::{fs, mem::ManuallyDrop, path::Path};

pub const SCHEME: &str = "fuchsia-boot";

const EXECUTABLE: u32 = fio::OPEN_RIGHT_READABLE | fio::OPEN_RIGHT_EXECUTABLE;

pub struct FuchsiaBootResolver(Adapter<Boot>);

impl FuchsiaBootResolver {
    /// None if there is no /boot. Another process serves it, so this may block.
    pub fn new() -> Result<Option<Self>, Error> {
        if !Path::new("/boot").exists() {
            return Ok(None);
        }
        let index = fs::read("/boot/data/bootfs_packages")
            .or_else(|_| fs::read("/boot/pkg_map"))
            .context("cannot read the package index, /boot/data/bootfs_packages")?;
        let boot = Boot(io_util::open_directory_in_namespace("/boot", EXECUTABLE)?);
        let vmar = fuchsia_runtime::vmar_root_self().raw_handle();
        // SAFETY: the root VMAR is never closed.
        Ok(Some(Self(unsafe { Adapter::new(boot, vmar, index, bootpkg::Options::new()) }?)))
    }
}

#[async_trait]
impl Resolver for FuchsiaBootResolver {
    async fn resolve(&self, url: &str) -> Result<ResolvedComponent, ResolverError> {
        let component = (self.0.resolve(url, None).await)
            .map_err(|error| ResolverError::component_not_available(url, error))?;
        let decl =
            decl_of(&component).map_err(|error| ResolverError::manifest_invalid(url, error))?;
        let (directory, server) = fidl::endpoints::create_endpoints()
            .map_err(|error| ResolverError::component_not_available(url, error))?;
        // SAFETY: the channel is new, and ours.
        unsafe { self.0.spawn_directory(server.into_raw(), component.package().root()) };
        let package = fsys::Package {
            package_url: Some(component.package().url().into()),
            package_dir: Some(directory),
            ..fsys::Package::EMPTY
        };
        Ok(ResolvedComponent { resolved_url: url.into(), decl, package: Some(package) })
    }
}

fn decl_of(component: &Component<'_>) -> Result<fsys::ComponentDecl, Error> {
    let entries = manifest::program(component.manifest())?.map(program_entry).collect();
    let program = component.runner().map(|runner| fsys::ProgramDecl {
        runner: Some(runner.into()),
        info: Some(fdata::Dictionary { entries: Some(entries), ..fdata::Dictionary::EMPTY }),
        ..fsys::ProgramDecl::EMPTY
    });
    let decl = fsys::ComponentDecl {
        program,
        uses: Some(manifest::protocols(component.manifest())?.map(use_from_parent).collect()),
        children: Some(component.children().map(|child| child_decl(component, child)).collect()),
        ..fsys::ComponentDecl::EMPTY
    };
    cm_fidl_validator::validate(&decl)?;
    Ok(decl)
}

fn program_entry((key, value): (&str, ProgramValue<'_>)) -> fdata::DictionaryEntry {
    let value = match value {
        ProgramValue::String(string) => Some(fdata::DictionaryValue::Str(string.into())),
        ProgramValue::Strings(list) => {
            Some(fdata::DictionaryValue::StrVec(list.map(Into::into).collect()))
        }
        _ => None,
    };
    fdata::DictionaryEntry { key: key.into(), value: value.map(Box::new) }
}

fn use_from_parent(protocol: manifest::Protocol<'_>) -> fsys::UseDecl {
    fsys::UseDecl::Protocol(fsys::UseProtocolDecl {
        source: Some(fsys::Ref::Parent(fsys::ParentRef)),
        source_name: Some(protocol.name.into()),
        target_path: protocol.path.map(Into::into),
        ..fsys::UseProtocolDecl::EMPTY
    })
}

/// It takes no relative URL, so one that is only a resource gets its package.
fn child_decl(parent: &Component<'_>, child: bootpkg::Child<'_>) -> fsys::ChildDecl {
    let url = match child.url.starts_with('#') {
        true => [parent.package().url(), child.url].concat(),
        false => child.url.into(),
    };
    let startup = if child.is_eager { fsys::StartupMode::Eager } else { fsys::StartupMode::Lazy };
    fsys::ChildDecl {
        name: Some(child.name.into()),
        url: Some(url),
        startup: Some(startup),
        ..fsys::ChildDecl::EMPTY
    }
}

struct Boot(fio::DirectoryProxy);

// SAFETY: each VMO's handle is given up, and bootsvc never changes its files.
unsafe impl Platform for Boot {
    const SERVES_IO_2021: bool = true;

    fn fetch<'a>(
        &'a self,
        path: &'a str,
        executable: bool,
    ) -> Task<'a, Result<(Handle, Option<u64>), String>> {
        let (rights, vmo_rights) = match executable {
            true => (EXECUTABLE, fio::VMO_FLAG_READ | fio::VMO_FLAG_EXEC),
            false => (fio::OPEN_RIGHT_READABLE, fio::VMO_FLAG_READ),
        };
        Box::pin(async move {
            let file = (io_util::directory::open_file(&self.0, path, rights).await)
                .map_err(|error| error.to_string())?;
            match file.get_buffer(vmo_rights).await {
                Ok((_, Some(buffer))) => Ok((buffer.vmo.into_raw(), Some(buffer.size))),
                Ok((status, None)) => Err(format!("GetBuffer gave status {status}")),
                Err(error) => Err(error.to_string()),
            }
        })
    }

    unsafe fn wait(&self, channel: Handle) -> Task<'_, ()> {
        // SAFETY: the handle outlives the task, and is not closed here.
        let channel = ManuallyDrop::new(zx::Handle::from_raw(channel));
        let signals = zx::Signals::CHANNEL_READABLE | zx::Signals::CHANNEL_PEER_CLOSED;
        Box::pin(async move {
            let _ = fasync::OnSignals::new(&*channel, signals).await;
        })
    }

    fn spawn(&self, task: Task<'static, ()>) {
        fasync::Task::spawn(task).detach();
    }

    fn warn(&self, line: &str) {
        log::warn!("{}", line);
    }
}
