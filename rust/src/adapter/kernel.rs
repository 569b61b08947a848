//! The few Zircon calls that the adapter makes. They are inline, so that only its users need them.

use crate::zircon::Handle;
use std::{mem, vec::Vec};

const OK: i32 = 0;
const BUFFER_TOO_SMALL: i32 = -15;
const PEER_CLOSED: i32 = -24;

// Rust 1.63 does not take `unsafe extern`.
#[allow(missing_unsafe_on_extern)]
extern "C" {
    fn zx_cprng_draw(buffer: *mut u8, size: usize);
    fn zx_handle_close(handle: Handle) -> i32;
    fn zx_channel_read(
        channel: Handle,
        options: u32,
        bytes: *mut u8,
        handles: *mut Handle,
        byte_room: u32,
        handle_room: u32,
        size: &mut u32,
        handle_count: &mut u32,
    ) -> i32;
    fn zx_channel_write(
        channel: Handle,
        options: u32,
        bytes: *const u8,
        size: u32,
        handles: *const Handle,
        handle_count: u32,
    ) -> i32;
}

#[inline]
pub fn random_bytes() -> [u8; 64] {
    let mut bytes = [0; 64];
    // SAFETY: it writes that many bytes.
    unsafe { zx_cprng_draw(bytes.as_mut_ptr(), bytes.len()) };
    bytes
}

/// A message that was read. It closes the handles that it still has.
#[derive(Default)]
pub struct Message {
    pub bytes: Vec<u8>,
    pub handles: Vec<Handle>,
}

impl Drop for Message {
    #[inline]
    fn drop(&mut self) {
        mem::take(&mut self.handles).into_iter().map(Channel).for_each(drop);
    }
}

/// It owns its handle.
pub struct Channel(pub Handle);

impl Channel {
    /// The next message, if there is one. A first read with no room learns its size.
    #[inline]
    pub fn read(&self) -> Option<Message> {
        let mut message = Message::default();
        let (mut size, mut count) = (0, 0);
        loop {
            let (bytes, handles) = (message.bytes.as_mut_ptr(), message.handles.as_mut_ptr());
            // SAFETY: the vectors have that much room.
            match unsafe {
                zx_channel_read(self.0, 0, bytes, handles, size, count, &mut size, &mut count)
            } {
                OK => return Some(message),
                BUFFER_TOO_SMALL => {
                    message.bytes.resize(size as usize, 0);
                    message.handles.resize(count as usize, 0);
                }
                _ => return None,
            }
        }
    }

    /// False if it failed. That the peer has gone is no failure: its requests are still served.
    ///
    /// # Safety
    /// The caller gives the handles up.
    #[inline]
    pub unsafe fn write(&self, bytes: &[u8], handles: &[Handle]) -> bool {
        let (size, count) = (bytes.len() as u32, handles.len() as u32);
        // SAFETY: by the caller's promise.
        let status =
            unsafe { zx_channel_write(self.0, 0, bytes.as_ptr(), size, handles.as_ptr(), count) };
        status == OK || status == PEER_CLOSED
    }
}

impl Drop for Channel {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the handle is ours.
        unsafe { zx_handle_close(self.0) };
    }
}
