//! The members of an HDF5 group, with the soft and external links that `hdf5_pure` passes over.
//!
//! This reads the groups that h5py writes by default: a version 1 object header that holds a symbol
//! table or link messages, with addresses of eight bytes. Offsets are those of the HDF5 File Format
//! Specification.

/// What a name in a group stands for.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Target {
    /// The address of an object's header.
    Object(usize),
    /// Another path in this file.
    Soft(String),
    External {
        file: String,
        path: String,
    },
}

const LINK_MESSAGE: usize = 0x06;
const CONTINUATION_MESSAGE: usize = 0x10;
const SYMBOL_TABLE_MESSAGE: usize = 0x11;
const SYMBOL_BYTES: usize = 40;
/// No link, node or message is shorter. That bounds a walk through a file whose addresses loop.
const LEAST_BYTES: usize = 8;

/// The members of the group whose header is at `address`. `None` for any other form of group.
pub(super) fn members(file: &[u8], address: usize) -> Option<Vec<(String, Target)>> {
    let header = file.get(address..).filter(|header| header.first() == Some(&1))?;
    let mut blocks = vec![header.get(16..)?.get(..number(header, 8, 4)?)?];
    let (mut members, mut messages_left) = (Vec::new(), number(header, 2, 2)?);
    while let Some(mut block) = blocks.pop() {
        while block.len() >= LEAST_BYTES {
            messages_left = messages_left.checked_sub(1)?;
            let (message, rest) = block[8..].split_at_checked(number(block, 2, 2)?)?;
            let addresses = || number(message, 0, 8).zip(number(message, 8, 8));
            match number(block, 0, 2)? {
                LINK_MESSAGE => members.push(link(message)?),
                CONTINUATION_MESSAGE => {
                    let (start, len) = addresses()?;
                    blocks.push(file.get(start..)?.get(..len)?);
                }
                SYMBOL_TABLE_MESSAGE => {
                    let (tree, heap) = addresses()?;
                    return symbols(file, tree, heap);
                }
                _ => {}
            }
            block = rest;
        }
    }
    Some(members)
}

/// The entries at the leaves of a B-tree, whose names are in a local heap.
fn symbols(file: &[u8], tree: usize, heap: usize) -> Option<Vec<(String, Target)>> {
    let names = file.get(number(file.get(heap..)?, 24, 8)?..)?;
    let (mut members, mut nodes) = (Vec::new(), vec![tree]);
    let mut room = file.len() / LEAST_BYTES;
    while let Some(address) = nodes.pop() {
        let node = file.get(address..)?;
        let entries = number(node, 6, 2)?;
        room = room.checked_sub(entries)?;
        for k in 0..entries {
            if node.starts_with(b"TREE") {
                nodes.push(number(node, 32 + 16 * k, 8)?);
                continue;
            }
            let symbol = node.strip_prefix(b"SNOD")?.get(4 + SYMBOL_BYTES * k..)?;
            let target = match number(symbol, 16, 4)? {
                2 => Target::Soft(text(names.get(number(symbol, 24, 4)?..)?)?),
                _ => Target::Object(number(symbol, 8, 8)?),
            };
            members.push((text(names.get(number(symbol, 0, 8)?..)?)?, target));
        }
    }
    Some(members)
}

fn link(message: &[u8]) -> Option<(String, Target)> {
    let flags = number(message, 1, 1)?;
    let field = |flag: usize, bytes: usize| if flags & flag == 0 { 0 } else { bytes };
    let kind = number(message, 2, field(0x08, 1))?;
    // The kind, the creation order and the character set are each there if their flag is.
    let rest = message.get(2 + field(0x08, 1) + field(0x04, 8) + field(0x10, 1)..)?;
    let width = 1 << (flags & 0x03);
    let (name, value) = rest.get(width..)?.split_at_checked(number(rest, 0, width)?)?;
    let path = || value.get(2..)?.get(..number(value, 0, 2)?);
    let target = match kind {
        0 => Target::Object(number(value, 0, 8)?),
        1 => Target::Soft(text(path()?)?),
        _ => {
            let mut parts = path()?.get(1..)?.split(|&byte| byte == 0);
            Target::External { file: text(parts.next()?)?, path: text(parts.next()?)? }
        }
    };
    Some((text(name)?, target))
}

/// The little-endian number in `len` bytes from `at`.
fn number(bytes: &[u8], at: usize, len: usize) -> Option<usize> {
    let digits = bytes.get(at..)?.get(..len)?.iter().rev();
    digits.fold(0, |sum, &byte| sum << 8 | u64::from(byte)).try_into().ok()
}

/// The text up to the first zero byte.
fn text(bytes: &[u8]) -> Option<String> {
    /// As long as a path on Linux.
    const MAX_LEN: usize = 4096;
    let bytes = bytes[..bytes.len().min(MAX_LEN)].split(|&byte| byte == 0).next()?;
    str::from_utf8(bytes).ok().map(String::from)
}
