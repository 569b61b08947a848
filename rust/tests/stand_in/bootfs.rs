//! What userboot and a root component manager do to the bootfs VMO, and the /boot that results.
//!
//! It shares no code with the library.

use super::fuchsia_async::{Channel, Task};
use super::{fidl_fuchsia_io as fio, wire, zx};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::{cell::RefCell, sync::Arc};

pub type Files = BTreeMap<String, zx::Vmo>;

/// The name, offset and size of each file.
pub fn entries(image: &[u8]) -> Vec<(String, usize, usize)> {
    let number = |at: usize| u32::from_le_bytes(image[at..][..4].try_into().unwrap()) as usize;
    let (mut at, mut found) = (16, Vec::new());
    while at < 16 + number(4) {
        let name = String::from_utf8(image[at + 12..][..number(at) - 1].into()).unwrap();
        found.push((name, number(at + 8), number(at + 4)));
        at += (12 + number(at) + 3) & !3;
    }
    found
}

/// Move each file's pages to a VMO of its own. Files that share a range share that VMO.
pub fn ingest(bootfs: &zx::Vmo) -> Files {
    let (mut moved, mut files) = (HashMap::new(), Files::new());
    for (name, offset, size) in entries(&bootfs.bytes()) {
        let vmo = moved.entry((offset, size)).or_insert_with(|| bootfs.move_out(offset, size));
        let vmo = if ["bin/", "lib/", "blob/"].iter().any(|folder| name.starts_with(folder)) {
            vmo.duplicate(zx::VMO_DEFAULT).unwrap().replace_as_executable()
        } else {
            vmo.duplicate(zx::VMO_DEFAULT & !zx::WRITE).unwrap()
        };
        files.insert(name, vmo);
    }
    files
}

thread_local!(static OPENED: RefCell<Vec<String>> = RefCell::default());

/// The paths that were opened since the last call, in order of name.
pub fn take_opened() -> Vec<String> {
    let mut paths = OPENED.with(RefCell::take);
    paths.sort();
    paths
}

/// Serve the files on this thread's executor, so that a client that blocks would hang.
pub fn serve(files: Files) -> fio::DirectoryProxy {
    let (client, server) = zx::Channel::create();
    let rights = fio::PERM_READABLE.union(fio::PERM_EXECUTABLE).0;
    Node { files: Arc::new(files), path: String::new(), rights, position: 0 }.spawn(server);
    fio::DirectoryProxy(Channel::from_channel(client))
}

struct Node {
    files: Arc<Files>,
    /// A directory's ends in a slash, or is empty.
    path: String,
    rights: u64,
    position: usize,
}

impl Node {
    fn spawn(mut self, channel: zx::Channel) {
        let (channel, mut request) = (Channel::from_channel(channel), zx::MessageBuf::new());
        Task::spawn(async move {
            while channel.recv_msg(&mut request).await.is_ok() {
                self.answer(&channel, &mut request);
            }
        })
        .detach();
    }

    fn answer(&mut self, channel: &Channel, request: &mut zx::MessageBuf) {
        let (ordinal, argument) = (wire::word(&request.bytes, -1), wire::word(&request.bytes, 0));
        let reply = |words: &[u64], data: &[u8], handles: &mut [zx::NullableHandle]| {
            channel.write(&wire::message(1, ordinal, words, &[data]), handles).unwrap()
        };
        match ordinal {
            wire::OPEN => {
                let server = zx::Channel(request.handles.remove(0));
                let path = std::str::from_utf8(wire::vector(&request.bytes, 0, 6)).unwrap();
                match self.open(path, wire::word(&request.bytes, 2)) {
                    Ok(node) => node.spawn(server),
                    Err(status) => {
                        let epitaph =
                            wire::message(0, wire::EPITAPH, &[status.0 as u32 as u64], &[]);
                        server.write(&epitaph, &mut []).unwrap();
                    }
                }
            }
            wire::READ_DIRENTS => {
                let records = self.list(argument as usize);
                reply(&[0, records.len() as u64, wire::PRESENT], &records, &mut []);
            }
            wire::READ => {
                let mut bytes = self.files[&self.path].bytes().split_off(self.position);
                bytes.truncate(argument as usize);
                self.position += bytes.len();
                let size = bytes.len() as u64;
                reply(&[wire::SUCCESS, (16 + size + 7) & !7, size, wire::PRESENT], &bytes, &mut []);
            }
            wire::GET_BACKING_MEMORY => match self.backing_memory(argument) {
                Ok(vmo) => reply(
                    &[wire::SUCCESS, wire::INLINED | 1 << 32 | wire::HANDLE],
                    &[],
                    &mut [vmo.0],
                ),
                Err(status) => {
                    reply(&[wire::FAILURE, wire::INLINED | status.0 as u32 as u64], &[], &mut [])
                }
            },
            _ => panic!("the stand-in lacks method {ordinal:#x}"),
        }
    }

    fn open(&self, name: &str, flags: u64) -> Result<Self, zx::Status> {
        let (rights, mut path) = (flags & 0x1ff, self.path.clone());
        if name != "." {
            path += name;
            path += if flags & fio::Flags::PROTOCOL_DIRECTORY.0 != 0 { "/" } else { "" };
        }
        OPENED.with(|paths| paths.borrow_mut().push(path.clone()));
        let mut allowed = self.rights;
        match self.files.get(&path) {
            Some(vmo) if vmo.0.rights() & zx::EXECUTE == 0 => {
                allowed &= !fio::Flags::PERM_EXECUTE.0
            }
            None if !self.files.keys().any(|file| file.starts_with(&path)) => {
                return Err(zx::Status::NOT_FOUND)
            }
            _ => {}
        }
        let node = Self { files: self.files.clone(), path, rights, position: 0 };
        (rights & !allowed == 0).then_some(node).ok_or(zx::Status::ACCESS_DENIED)
    }

    fn list(&mut self, room: usize) -> Vec<u8> {
        let below = self.files.keys().filter_map(|file| file.strip_prefix(&self.path));
        let names: BTreeSet<_> = below.filter_map(|path| path.split('/').next()).collect();
        let mut records = Vec::new();
        for name in names.iter().skip(self.position) {
            let record = [&[0xff; 8][..], &[name.len() as u8, 0], name.as_bytes()].concat();
            if records.len() + record.len() > room {
                break;
            }
            records.extend(record);
            self.position += 1;
        }
        records
    }

    fn backing_memory(&self, flags: u64) -> Result<zx::Vmo, zx::Status> {
        let mut rights = zx::BASIC | zx::MAP | zx::GET_PROPERTY | zx::READ;
        if flags & fio::VmoFlags::EXECUTE.0 != 0 {
            if self.rights & fio::Flags::PERM_EXECUTE.0 == 0 {
                return Err(zx::Status::ACCESS_DENIED);
            }
            rights |= zx::EXECUTE;
        }
        self.files[&self.path].duplicate(rights)
    }
}
