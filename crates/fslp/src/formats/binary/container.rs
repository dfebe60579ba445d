//! The frame of a `.fslpb` file: the magic, a version byte, the coded symbols, and a CRC-32 of all that.

use tree_core::InputError;

/// The first byte is not ASCII, so that no text file begins like this.
const MAGIC: &[u8] = b"\x89FSLP";
const VERSION: u8 = 1;
/// The polynomial of CRC-32 as zlib and PNG have it, with its bits reversed.
const CRC_POLYNOMIAL: u32 = 0xEDB8_8320;

/// The error for bytes that no encoder wrote.
pub(super) fn damaged() -> InputError {
    InputError::new("the file is cut short or damaged")
}

/// The file with these coded symbols.
pub(super) fn wrap(coded: &[u8]) -> Vec<u8> {
    let mut file = [MAGIC, &[VERSION], coded].concat();
    file.extend(checksum(&file));
    file
}

/// The coded symbols of a file whose frame is sound.
pub(super) fn unwrap(file: &[u8]) -> Result<&[u8], InputError> {
    let Some(rest) = file.strip_prefix(MAGIC) else {
        if MAGIC.starts_with(file) {
            return Err(damaged());
        }
        return Err(InputError::new("this is no .fslpb file"));
    };
    let Some(([version, coded @ ..], sum)) = rest.split_last_chunk() else {
        return Err(damaged());
    };
    // A later version may have another checksum, so this comes first.
    if *version > VERSION {
        let message = format!("the file has format version {version}, and only {VERSION} is known");
        return Err(InputError::new(message).with_help("it is from a later release, or damaged"));
    }
    let summed = &file[..file.len() - sum.len()];
    if *version != VERSION || *sum != checksum(summed) {
        return Err(damaged());
    }
    Ok(coded)
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    let mut crc = u32::MAX;
    for &byte in bytes {
        crc ^= u32::from(byte);
        for _ in 0..8 {
            crc = (crc >> 1) ^ (CRC_POLYNOMIAL * (crc & 1));
        }
    }
    (!crc).to_le_bytes()
}
