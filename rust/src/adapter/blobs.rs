//! Fetching blobs, and having other threads hash them.

use super::{worker::Promise, Adapter, Platform, Root};
use crate::{zircon::Handle, Error, Node, Resolver, Verifier};
use std::{boxed::Box, format, string::String, vec};

/// What a call may need a blob for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// To resolve a package. A meta.far that is fetched for this has its whole package verified.
    Package,
    File,
}

impl<P: Platform> Adapter<P> {
    /// Make a call again and again, until it needs no more blobs.
    pub(super) async fn with_blobs<T>(
        &self,
        need: Need,
        mut call: impl FnMut() -> Result<T, Error>,
    ) -> Result<T, Error> {
        loop {
            let error = match call() {
                Ok(result) => return Ok(result),
                Err(error) => error,
            };
            match error.needed_blob() {
                Some(root) if self.provide(root).await => {
                    if need == Need::Package {
                        self.verify_if_it_is_a_package(root);
                    }
                }
                _ => return Err(error),
            }
        }
    }

    /// Fetch a blob, or if it is here and still needed, hash it. False if that cannot be done.
    async fn provide(&self, root: Root) -> bool {
        let resolver = self.resolver();
        let blob = match resolver.blob(root) {
            Ok(blob) => blob,
            Err(_) => return self.fetch_once(root).await,
        };
        // If it is damaged, the call that needed it will say so.
        let _ = self.0.urgent.run(move || verify(resolver, blob)).await;
        true
    }

    /// The fetch is a task of its own, since whoever asked first may give up.
    fn fetch_once(&self, root: Root) -> Promise<bool> {
        let mut fetches = self.0.fetches.lock().unwrap();
        if let Some(promise) = fetches.get(&root) {
            return promise.clone();
        }
        let promise = fetches.entry(root).or_default().clone();
        drop(fetches);
        let (adapter, kept) = (self.clone(), promise.clone());
        self.0.platform.spawn(Box::pin(async move { kept.keep(adapter.fetch(root).await) }));
        promise
    }

    async fn fetch(&self, root: Root) -> bool {
        let path = format!("blob/{}", hex(root));
        let (vmo, size) = self.fetch_vmo(&path).await.map_or((None, None), |(v, s)| (Some(v), s));
        // SAFETY: by the platform's promise.
        let supply = |vmo, size| unsafe { self.resolver().supply(root, vmo, size) };
        let error = match supply(vmo, size) {
            Ok(()) => return true,
            Err(error) => error,
        };
        self.0.platform.warn(&format!("cannot take {error}"));
        supply(None, None).is_ok()
    }

    /// Manifests and data still work from a /boot that cannot execute.
    async fn fetch_vmo(&self, path: &str) -> Option<(Handle, Option<u64>)> {
        let platform = &self.0.platform;
        let cause = match platform.fetch(path, true).await {
            Ok(vmo) => return Some(vmo),
            Err(cause) => cause,
        };
        let readable = platform.fetch(path, false).await;
        platform.warn(&match &readable {
            Ok(_) => format!("{path} cannot be had as executable, so it cannot be run: {cause}"),
            Err(cause) => format!("cannot get {path}: {cause}"),
        });
        readable.ok()
    }

    fn verify_if_it_is_a_package(&self, root: Root) {
        if self.0.packages.lock().unwrap().insert(root) {
            self.0.platform.spawn(Box::pin(self.clone().verify_package(root)));
        }
    }

    /// A blob that is no sound meta.far is passed over: the call that needed it reports that.
    async fn verify_package(self, root: Root) {
        let resolver = self.resolver();
        let files = match self.with_blobs(Need::File, || resolver.open_package(root)).await {
            Ok(package) => package.root(),
            Err(_) => return,
        };
        self.fetch_all(files).await;
        if let Err(error) = self.0.background.run(move || verify(resolver, files)).await {
            self.0.platform.warn(&format!("package {}: {error}", hex(root)));
        }
    }

    /// One at a time, so that a fetch that somebody waits for is never far back in /boot's queue.
    async fn fetch_all(&self, top: Node<'static>) {
        let mut directories = vec![top];
        while let Some(directory) = directories.pop() {
            for entry in directory.entries() {
                let found = self.with_blobs(Need::File, || directory.lookup(entry.name)).await;
                directories.extend(found.ok().filter(Node::is_directory));
            }
        }
    }
}

/// Blobs that are supplied meanwhile can each add a bit to the workspace that it needs.
fn verify(resolver: Resolver<'static>, scope: Node<'static>) -> Result<(), Error> {
    let words = Verifier::workspace_words(resolver, Some(scope)) + super::MOST_BLOBS / 64 + 1;
    Verifier::open(resolver, Some(scope), &mut vec![0; words])?.finish()
}

fn hex(root: Root) -> String {
    root.map(|byte| format!("{byte:02x}")).concat()
}
