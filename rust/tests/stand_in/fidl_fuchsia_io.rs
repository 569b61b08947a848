//! The client's side of fuchsia.io, in its wire format.

use super::{fidl, fuchsia_async::Channel, wire, zx};

#[derive(Clone, Copy)]
pub struct Flags(pub u64);

pub const PERM_READABLE: Flags = Flags(0xd3);
pub const PERM_EXECUTABLE: Flags = Flags(0xc9);

impl Flags {
    pub const PERM_EXECUTE: Self = Self(0x8);
    pub const PROTOCOL_DIRECTORY: Self = Self(0x80000);
    pub const PROTOCOL_FILE: Self = Self(1 << 33);
    pub const FLAG_SEND_REPRESENTATION: Self = Self(1 << 40);

    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, Copy)]
pub struct VmoFlags(pub u64);

impl VmoFlags {
    pub const READ: Self = Self(0x1);
    pub const EXECUTE: Self = Self(0x4);
    pub const PRIVATE_CLONE: Self = Self(0x10000);
}

impl std::ops::BitOr for VmoFlags {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Debug)]
pub struct DirectoryMarker;
pub struct DirectoryProxy(pub Channel);
pub struct FileProxy(pub Channel);

impl DirectoryProxy {
    pub fn open(&self, path: &str, flags: Flags) -> Channel {
        let (client, server) = zx::Channel::create();
        let words = [path.len() as u64, wire::PRESENT, flags.0, 0, wire::PRESENT, wire::HANDLE];
        let request = wire::message(0, wire::OPEN, &words, &[path.as_bytes()]);
        let _ = self.0.write(&request, &mut [server.0]);
        Channel::from_channel(client)
    }
}

impl FileProxy {
    pub async fn get_backing_memory(
        &self,
        flags: VmoFlags,
    ) -> Result<Result<zx::Vmo, i32>, fidl::Error> {
        let request = wire::message(1, wire::GET_BACKING_MEMORY, &[flags.0], &[]);
        let mut reply = wire::call(&self.0, request, &mut []).await.map_err(fidl::Error)?;
        Ok(wire::failure(&reply).map_or_else(|| Ok(zx::Vmo(reply.handles.remove(0))), Err))
    }
}
