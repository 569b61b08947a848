//! The serving loop, for every protocol.

use super::kernel::{Channel, Message};
use super::{blobs::Need, Adapter, Platform};
use crate::zircon::{Connection, Handle};
use crate::{Error, Node};
use core::future::Future;
use std::{boxed::Box, format};

impl<P: Platform> Adapter<P> {
    /// Start a task that serves a directory over `fuchsia.io`.
    ///
    /// # Safety
    /// The caller gives the channel up.
    pub unsafe fn spawn_directory(&self, channel: Handle, directory: Node<'static>) {
        self.spawn(Channel(channel), Connection::directory(directory));
    }

    /// Serve `fuchsia.component.resolution.Resolver`, until either side closes.
    ///
    /// # Safety
    /// The caller gives the channel up.
    pub unsafe fn serve_component_resolver(&self, channel: Handle) -> impl Future<Output = ()> {
        let connection = Connection::component_resolver(self.resolver());
        self.clone().serve(Channel(channel), connection, Need::Package)
    }

    /// Serve `fuchsia.pkg.PackageResolver`, until either side closes.
    ///
    /// # Safety
    /// The caller gives the channel up.
    pub unsafe fn serve_package_resolver(&self, channel: Handle) -> impl Future<Output = ()> {
        let connection = Connection::package_resolver(self.resolver());
        self.clone().serve(Channel(channel), connection, Need::Package)
    }

    fn spawn(&self, channel: Channel, connection: Connection<'static>) {
        self.0.platform.spawn(Box::pin(self.clone().serve(channel, connection, Need::File)));
    }

    /// It waits before each request, so that one busy client cannot keep the executor.
    async fn serve(self, channel: Channel, mut connection: Connection<'static>, need: Need) {
        loop {
            // SAFETY: the channel outlives the wait.
            unsafe { self.0.platform.wait(channel.0) }.await;
            let mut request = match channel.read() {
                Some(request) => request,
                None => return,
            };
            let answer = || self.answer(&channel, &mut connection, &mut request);
            if !matches!(self.with_blobs(need, answer).await, Ok(true)) {
                return;
            }
        }
    }

    /// Returns whether to go on. It fails, having done nothing, only if it needs a blob.
    fn answer(
        &self,
        channel: &Channel,
        connection: &mut Connection<'static>,
        request: &mut Message,
    ) -> Result<bool, Error> {
        // SAFETY: the handles are the request's, and it forgets them below unless they stay so.
        let reply = unsafe {
            if P::SERVES_IO_2021 {
                connection.serve_with_io_2021(&request.bytes, &request.handles)
            } else {
                connection.serve(&request.bytes, &request.handles)
            }
        };
        match reply.error() {
            Some(error) if error.needed_blob().is_some() => return Err(error),
            // Loaders try many paths, so an absent file is not worth a line.
            Some(error) if error.status_name() != "NOT_FOUND" => {
                self.0.platform.warn(&format!("{error}"))
            }
            _ => {}
        }
        request.handles.clear();

        // SAFETY, here and below: a reply's handles are ours, and each is taken once.
        let is_sent = match reply.message() {
            Some((bytes, handles)) => unsafe { channel.write(bytes, handles) },
            None => true,
        };
        if let Some((handle, greeting, connection)) = reply.new_channel() {
            let opened = Channel(handle);
            let is_greeted = greeting.is_empty() || unsafe { opened.write(greeting, &[]) };
            if let (true, Some(connection)) = (is_greeted, connection) {
                self.spawn(opened, connection);
            }
        }
        Ok(is_sent && !reply.closes())
    }
}
