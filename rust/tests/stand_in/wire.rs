//! FIDL messages, built and taken apart by hand.

use super::{fuchsia_async::Channel, zx};

pub const OPEN: u64 = 0x568ddcb9a9cbb6d9;
pub const READ_DIRENTS: u64 = 0x3582806bf27faa0a;
pub const READ: u64 = 0x057e419a298c8ede;
pub const GET_BACKING_MEMORY: u64 = 0x00a6a9e654cbf62b;
pub const EPITAPH: u64 = u64::MAX;

pub const PRESENT: u64 = u64::MAX;
pub const HANDLE: u64 = 0xffff_ffff;
pub const SUCCESS: u64 = 1;
pub const FAILURE: u64 = 2;
pub const INLINED: u64 = 1 << 48;

/// A header, words, and then the objects that they point to.
pub fn message(txid: u64, ordinal: u64, words: &[u64], objects: &[&[u8]]) -> Vec<u8> {
    let header = [0x0100_0002 << 32 | txid, ordinal];
    let mut bytes: Vec<u8> =
        header.iter().chain(words).flat_map(|word| word.to_le_bytes()).collect();
    for object in objects {
        bytes.extend(*object);
        bytes.resize(bytes.len() + bytes.len().wrapping_neg() % 8, 0);
    }
    bytes
}

/// A word of the body. The header's are -2 and -1.
pub fn word(message: &[u8], index: isize) -> u64 {
    u64::from_le_bytes(message[(16 + 8 * index) as usize..][..8].try_into().unwrap())
}

/// The bytes of a vector whose count is at one word, and whose data starts at another.
pub fn vector(message: &[u8], count: isize, data: usize) -> &[u8] {
    &message[16 + 8 * data..][..word(message, count) as usize]
}

/// Send a request and wait. If the channel closes, the error is its epitaph's.
pub async fn call(
    channel: &Channel,
    request: Vec<u8>,
    handles: &mut [zx::NullableHandle],
) -> Result<zx::MessageBuf, zx::Status> {
    let mut reply = zx::MessageBuf::new();
    let _ = channel.write(&request, handles);
    channel.recv_msg(&mut reply).await?;
    if word(&reply.bytes, -1) == EPITAPH {
        return Err(zx::Status(word(&reply.bytes, 0) as i32));
    }
    assert_eq!((&reply.bytes[..4], &reply.bytes[8..16]), (&request[..4], &request[8..16]));
    Ok(reply)
}

/// The error in a reply that is a result.
pub fn failure(reply: &zx::MessageBuf) -> Option<i32> {
    (word(&reply.bytes, 0) != SUCCESS).then(|| word(&reply.bytes, 1) as i32)
}
