//! Zircon's VMOs and channels over plain memory, and the `zx` crate's wrappers for them.
//!
//! Each thread has a handle table of its own. Rights are enforced; a bad handle is a panic.

use std::cell::{Cell, RefCell};
use std::collections::{hash_map::RandomState, HashMap, VecDeque};
use std::hash::{BuildHasher, Hasher};
use std::mem::ManuallyDrop;
use std::rc::{Rc, Weak};
use std::slice;

pub const DUPLICATE: u32 = 0x1;
pub const READ: u32 = 0x4;
pub const WRITE: u32 = 0x8;
pub const EXECUTE: u32 = 0x10;
pub const MAP: u32 = 0x20;
pub const BASIC: u32 = 0xc003;
pub const GET_PROPERTY: u32 = 0x40;
pub const SET_PROPERTY: u32 = 0x80;
pub const VMO_DEFAULT: u32 = 0xd0ef;
pub const ROOT_VMAR: u32 = u32::MAX;
const PAGE: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Status(pub i32);

impl Status {
    pub const INVALID_ARGS: Self = Self(-10);
    pub const SHOULD_WAIT: Self = Self(-22);
    pub const PEER_CLOSED: Self = Self(-24);
    pub const NOT_FOUND: Self = Self(-25);
    pub const ACCESS_DENIED: Self = Self(-30);
}

pub struct Signals(u32);

impl Signals {
    pub const CHANNEL_READABLE: Self = Self(1);
    pub const CHANNEL_PEER_CLOSED: Self = Self(4);
}

impl std::ops::BitOr for Signals {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

type Inbox = RefCell<VecDeque<MessageBuf>>;

#[derive(Clone)]
enum Object {
    Vmo(Rc<RefCell<&'static mut [u8]>>),
    Channel { inbox: Rc<Inbox>, peer: Weak<Inbox> },
}

thread_local! {
    static HANDLES: RefCell<HashMap<u32, (Object, u32)>> = RefCell::default();
    static EVENTS: Cell<u32> = Cell::default();
    static MAPPINGS: Cell<usize> = Cell::default();
}

/// A count that grows whenever a waiter may have something to do.
pub fn events() -> u32 {
    EVENTS.with(Cell::get)
}

pub fn note_event() -> u32 {
    EVENTS.with(|count| count.replace(count.get() + 1)) + 1
}

pub fn open_handles() -> usize {
    HANDLES.with(|table| table.borrow().len())
}

pub fn mappings() -> usize {
    MAPPINGS.with(Cell::get)
}

fn add(object: Object, rights: u32) -> NullableHandle {
    let raw = note_event();
    HANDLES.with(|table| table.borrow_mut().insert(raw, (object, rights)));
    NullableHandle(raw)
}

fn find(raw: u32) -> (Object, u32) {
    HANDLES.with(|table| table.borrow().get(&raw).expect("a handle that is not open").clone())
}

fn with_rights(raw: u32, rights: u32) -> Result<NullableHandle, Status> {
    let (object, held) = find(raw);
    (rights & !held == 0).then(|| add(object, rights)).ok_or(Status::INVALID_ARGS)
}

fn duplicate(raw: u32, rights: u32) -> Result<NullableHandle, Status> {
    if find(raw).1 & DUPLICATE == 0 {
        return Err(Status::ACCESS_DENIED);
    }
    with_rights(raw, rights)
}

fn memory(raw: u32, needed: u32) -> Result<Rc<RefCell<&'static mut [u8]>>, Status> {
    match find(raw) {
        (Object::Vmo(bytes), rights) if needed & !rights == 0 => Ok(bytes),
        _ => Err(Status::ACCESS_DENIED),
    }
}

#[derive(Debug, Default)]
pub struct NullableHandle(u32);

impl NullableHandle {
    pub unsafe fn from_raw(raw: u32) -> Self {
        Self(raw)
    }

    pub fn into_raw(mut self) -> u32 {
        std::mem::take(&mut self.0)
    }

    pub fn rights(&self) -> u32 {
        find(self.0).1
    }

    pub fn is_readable_or_closed(&self) -> bool {
        let (inbox, peer) = borrowed_channel(self.0).inboxes();
        let is_empty = inbox.borrow().is_empty();
        !is_empty || peer.is_none()
    }
}

impl Drop for NullableHandle {
    fn drop(&mut self) {
        if self.0 != 0 {
            note_event();
            // The handles in a channel's unread messages close too, once the table is free.
            let closed = HANDLES.try_with(|table| table.borrow_mut().remove(&self.0));
            assert!(!matches!(closed, Ok(None)), "a handle was closed twice");
        }
    }
}

#[derive(Debug)]
pub struct Vmo(pub NullableHandle);

impl Vmo {
    /// It has whole pages that are never freed, so a mapping needs no copy.
    pub fn holding(bytes: &[u8], rights: u32) -> Self {
        let room = vec![0; bytes.len() + 2 * PAGE].leak();
        let start = room.as_ptr().align_offset(PAGE);
        let contents = &mut room[start..][..bytes.len()];
        contents.copy_from_slice(bytes);
        Self(add(Object::Vmo(Rc::new(RefCell::new(contents))), rights))
    }

    pub fn bytes(&self) -> Vec<u8> {
        memory(self.0 .0, READ).unwrap().borrow().to_vec()
    }

    pub fn duplicate(&self, rights: u32) -> Result<Self, Status> {
        duplicate(self.0 .0, rights).map(Self)
    }

    pub fn replace_as_executable(self) -> Self {
        let (object, rights) = find(self.0 .0);
        Self(add(object, rights | EXECUTE))
    }

    /// As `zx_vmo_transfer_data` to a new VMO: the source is left with zeros.
    pub fn move_out(&self, offset: usize, size: usize) -> Self {
        let source = memory(self.0 .0, READ | WRITE).unwrap();
        let moved = Self::holding(&source.borrow()[offset..][..size], VMO_DEFAULT);
        source.borrow_mut()[offset..][..size].fill(0);
        moved
    }
}

impl From<Vmo> for NullableHandle {
    fn from(vmo: Vmo) -> Self {
        vmo.0
    }
}

#[derive(Debug, Default)]
pub struct MessageBuf {
    pub bytes: Vec<u8>,
    pub handles: Vec<NullableHandle>,
}

impl MessageBuf {
    pub fn new() -> Self {
        Self::default()
    }
}

#[derive(Debug)]
pub struct Channel(pub NullableHandle);

impl Channel {
    pub fn create() -> (Self, Self) {
        let (a, b) = (Rc::default(), Rc::default());
        let end = |inbox: &Rc<Inbox>, peer| {
            Self(add(Object::Channel { inbox: inbox.clone(), peer: Rc::downgrade(peer) }, BASIC))
        };
        (end(&a, &b), end(&b, &a))
    }

    fn inboxes(&self) -> (Rc<Inbox>, Option<Rc<Inbox>>) {
        match find(self.0 .0).0 {
            Object::Channel { inbox, peer } => (inbox, peer.upgrade()),
            Object::Vmo(_) => panic!("not a channel"),
        }
    }

    pub fn write(&self, bytes: &[u8], handles: &mut [NullableHandle]) -> Result<(), Status> {
        let handles = handles.iter_mut().map(std::mem::take).collect();
        let peer = self.inboxes().1.ok_or(Status::PEER_CLOSED)?;
        peer.borrow_mut().push_back(MessageBuf { bytes: bytes.into(), handles });
        note_event();
        Ok(())
    }

    pub fn read(&self) -> Result<MessageBuf, Status> {
        let (inbox, peer) = self.inboxes();
        let message = inbox.borrow_mut().pop_front();
        message.ok_or(if peer.is_some() { Status::SHOULD_WAIT } else { Status::PEER_CLOSED })
    }
}

impl From<NullableHandle> for Channel {
    fn from(handle: NullableHandle) -> Self {
        Self(handle)
    }
}

impl From<Channel> for NullableHandle {
    fn from(channel: Channel) -> Self {
        channel.0
    }
}

fn borrowed_channel(raw: u32) -> ManuallyDrop<Channel> {
    ManuallyDrop::new(Channel(NullableHandle(raw)))
}

// The calls that the C library and the crate make.

fn status(call: impl FnOnce() -> Result<(), Status>) -> i32 {
    call().map_or_else(|status| status.0, |()| 0)
}

#[no_mangle]
extern "C" fn zx_handle_close(handle: u32) -> i32 {
    drop(NullableHandle(handle));
    0
}

#[no_mangle]
extern "C" fn zx_handle_replace(handle: u32, rights: u32, out: &mut u32) -> i32 {
    let old = NullableHandle(handle);
    status(|| with_rights(old.0, rights).map(|new| *out = new.into_raw()))
}

#[no_mangle]
extern "C" fn zx_handle_duplicate(handle: u32, rights: u32, out: &mut u32) -> i32 {
    status(|| duplicate(handle, rights).map(|new| *out = new.into_raw()))
}

#[no_mangle]
extern "C" fn zx_object_get_info(
    handle: u32,
    topic: u32,
    info: &mut [u32; 8],
    _: usize,
    _: usize,
    _: usize,
) -> i32 {
    const HANDLE_BASIC: u32 = 2;
    assert_eq!(topic, HANDLE_BASIC);
    *info = [0, 0, find(handle).1, 0, 0, 0, 0, 0];
    0
}

#[no_mangle]
extern "C" fn zx_channel_create(_: u32, first: &mut u32, second: &mut u32) -> i32 {
    let (a, b) = Channel::create();
    (*first, *second) = (a.0.into_raw(), b.0.into_raw());
    0
}

#[no_mangle]
unsafe extern "C" fn zx_channel_read(
    channel: u32,
    _: u32,
    bytes: *mut u8,
    handles: *mut u32,
    byte_room: u32,
    handle_room: u32,
    size: &mut u32,
    handle_count: &mut u32,
) -> i32 {
    const BUFFER_TOO_SMALL: Status = Status(-15);
    let channel = borrowed_channel(channel);
    status(|| {
        let message = channel.read()?;
        (*size, *handle_count) = (message.bytes.len() as u32, message.handles.len() as u32);
        if *size > byte_room || *handle_count > handle_room {
            channel.inboxes().0.borrow_mut().push_front(message);
            return Err(BUFFER_TOO_SMALL);
        }
        bytes.copy_from(message.bytes.as_ptr(), message.bytes.len());
        for (i, handle) in message.handles.into_iter().enumerate() {
            *handles.add(i) = handle.into_raw();
        }
        Ok(())
    })
}

#[no_mangle]
unsafe extern "C" fn zx_channel_write(
    channel: u32,
    _: u32,
    bytes: *const u8,
    size: u32,
    handles: *const u32,
    count: u32,
) -> i32 {
    let mut handles: Vec<_> =
        (0..count as usize).map(|i| NullableHandle(*handles.add(i))).collect();
    let bytes = slice::from_raw_parts(bytes, size as usize);
    status(|| borrowed_channel(channel).write(bytes, &mut handles))
}

#[no_mangle]
unsafe extern "C" fn zx_cprng_draw(buffer: *mut u8, size: usize) {
    slice::from_raw_parts_mut(buffer, size)
        .fill_with(|| RandomState::new().build_hasher().finish() as u8);
}

#[no_mangle]
extern "C" fn zx_vmo_create(size: usize, _: u32, out: &mut u32) -> i32 {
    *out = Vmo::holding(&vec![0; size], VMO_DEFAULT).0.into_raw();
    0
}

#[no_mangle]
unsafe extern "C" fn zx_vmo_write(vmo: u32, from: *const u8, offset: usize, size: usize) -> i32 {
    status(|| {
        from.copy_to(memory(vmo, WRITE)?.borrow_mut()[offset..][..size].as_mut_ptr(), size);
        Ok(())
    })
}

#[no_mangle]
extern "C" fn zx_vmo_get_size(vmo: u32, size: &mut usize) -> i32 {
    status(|| memory(vmo, 0).map(|bytes| *size = (bytes.borrow().len() + PAGE - 1) & !(PAGE - 1)))
}

#[no_mangle]
extern "C" fn zx_vmo_get_stream_size(vmo: u32, size: &mut usize) -> i32 {
    status(|| memory(vmo, 0).map(|bytes| *size = bytes.borrow().len()))
}

#[no_mangle]
extern "C" fn zx_vmo_create_child(
    vmo: u32,
    options: u32,
    offset: usize,
    size: usize,
    out: &mut u32,
) -> i32 {
    const SNAPSHOT_WITH_NO_WRITE: u32 = 0x30;
    assert_eq!((options, offset & (PAGE - 1)), (SNAPSHOT_WITH_NO_WRITE, 0));
    status(|| {
        let (parent, rights) = (memory(vmo, READ | DUPLICATE)?, find(vmo).1);
        let rights = (rights | GET_PROPERTY | SET_PROPERTY) & !WRITE;
        *out = Vmo::holding(&parent.borrow()[offset..][..size], rights).0.into_raw();
        Ok(())
    })
}

#[no_mangle]
extern "C" fn zx_vmar_map(
    vmar: u32,
    _: u32,
    _: usize,
    vmo: u32,
    offset: usize,
    size: usize,
    address: &mut usize,
) -> i32 {
    assert_eq!((vmar, offset), (ROOT_VMAR, 0));
    status(|| {
        let bytes = memory(vmo, READ | MAP)?;
        assert!(size < bytes.borrow().len() + PAGE);
        *address = bytes.borrow().as_ptr() as usize;
        MAPPINGS.with(|count| count.set(count.get() + 1));
        Ok(())
    })
}

#[no_mangle]
extern "C" fn zx_vmar_unmap(_: u32, _: usize, _: usize) -> i32 {
    MAPPINGS.with(|count| count.set(count.get() - 1));
    0
}
