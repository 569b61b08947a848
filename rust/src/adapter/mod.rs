//! A boot resolver for component manager: all of it that needs none of Fuchsia's crates.
//!
//! It asks /boot for a blob only when that is needed, or its package has been resolved. It never
//! blocks, so one thread may run it and also serve /boot. Large blobs and whole packages are
//! hashed on two threads of its own. It lasts as long as the process, and needs Zircon's calls.

mod blobs;
mod kernel;
mod serving;
mod worker;

use crate::zircon::Handle;
use crate::{Component, Error, Options, Resolver};
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};
use std::{boxed::Box, fmt, format, future::Future, pin::Pin, string::String, vec, vec::Vec};
use worker::{Promise, Worker};

/// A future that the executor may move between threads.
pub type Task<'a, T> = Pin<Box<dyn Future<Output = T> + Send + 'a>>;

/// What the adapter needs from the program that it is in.
///
/// # Safety
/// `fetch` gives up the handles that it returns, and nobody ever changes their VMOs.
pub unsafe trait Platform: Send + Sync + 'static {
    /// Whether clients may speak the `fuchsia.io` of 2021. If not, that code is not linked.
    const SERVES_IO_2021: bool = false;

    /// Get a file of /boot as a VMO, with its size if the VMO does not hold that; or the cause.
    fn fetch<'a>(
        &'a self,
        path: &'a str,
        executable: bool,
    ) -> Task<'a, Result<(Handle, Option<u64>), String>>;

    /// Wait until a channel has a message, or its peer has closed.
    ///
    /// # Safety
    /// The handle is borrowed, and stays open until the task is dropped.
    unsafe fn wait(&self, channel: Handle) -> Task<'_, ()>;

    /// Run a task to its end.
    fn spawn(&self, task: Task<'static, ()>);

    /// Write a warning to the log.
    fn warn(&self, line: &str);
}

/// Many times the blobs of any product. Room that is not used is never touched.
const MOST_BLOBS: usize = 1 << 16;

/// The most that the executor hashes at once: about as long as handing it to a thread would take.
const MOST_HASHED: u64 = 64 << 10;

type Root = [u8; 32];

/// An open resolver that fetches its own blobs. Clones share it.
pub struct Adapter<P>(Arc<Shared<P>>);

struct Shared<P> {
    platform: P,
    resolver: Resolver<'static>,
    /// Each tells whether the resolver took an answer for that blob.
    fetches: Mutex<HashMap<Root, Promise<bool>>>,
    /// The packages whose verifying has begun.
    packages: Mutex<HashSet<Root>>,
    /// For blobs that a caller is waiting for, which must not queue behind whole packages.
    urgent: Worker,
    background: Worker,
}

impl<P: Platform> Adapter<P> {
    /// Open from the text of the package index. The key for contexts is drawn here.
    ///
    /// # Safety
    /// The VMAR's handle is never closed.
    pub unsafe fn new(
        platform: P,
        vmar: Handle,
        index: Vec<u8>,
        options: Options,
    ) -> Result<Self, Error> {
        let options = options.context_key(kernel::random_bytes());
        let workspace = vec![0; Resolver::on_demand_workspace_words(MOST_BLOBS, &index)].leak();
        // SAFETY: by the caller's promise.
        let resolver = unsafe {
            Resolver::open_on_demand(
                vmar,
                MOST_BLOBS,
                MOST_HASHED,
                index.leak(),
                workspace,
                &options,
            )
        }?;
        Ok(Self(Arc::new(Shared {
            platform,
            resolver,
            fetches: Mutex::default(),
            packages: Mutex::default(),
            urgent: Worker::start(),
            background: Worker::start(),
        })))
    }

    /// The resolver itself, for what needs no blob, such as listing the index.
    pub fn resolver(&self) -> Resolver<'static> {
        self.0.resolver
    }

    /// Resolve a component; a subpackage's, if there is a context. A failure is logged.
    pub async fn resolve(
        &self,
        url: &str,
        context: Option<&[u8]>,
    ) -> Result<Component<'static>, Error> {
        let resolver = self.resolver();
        let result = self.with_blobs(blobs::Need::Package, || match context {
            Some(context) => resolver.resolve_with_context(url, context),
            None => resolver.resolve(url),
        });
        result.await.map_err(|error| {
            self.0.platform.warn(&format!("cannot resolve {url}: {error}"));
            error
        })
    }
}

impl<P> Clone for Adapter<P> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<P> fmt::Debug for Adapter<P> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Adapter").finish_non_exhaustive()
    }
}
