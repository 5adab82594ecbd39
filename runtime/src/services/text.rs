//! Searching, checking and hashing bytes.

use alloc::format;
use alloc::string::String;

use super::declare::services;

unsafe extern "C" {
    fn memmem(
        bytes: *const u8,
        length: usize,
        wanted: *const u8,
        wanted_length: usize,
    ) -> *const u8;
}

services! {
    /// Where `wanted` first starts in `bytes`, or -1. It takes linear time.
    fn coil_bytes_find(bytes: &[u8], wanted: &[u8]) -> i64 {
        // SAFETY: each pointer comes with the length of its slice.
        let found = unsafe { memmem(bytes.as_ptr(), bytes.len(), wanted.as_ptr(), wanted.len()) };
        if found.is_null() { -1 } else { (found.addr() - bytes.as_ptr().addr()) as i64 }
    }

    /// Where `wanted` last starts in `bytes`, or -1.
    fn coil_bytes_find_last(bytes: &[u8], wanted: &[u8]) -> i64 {
        let Some(first) = wanted.first() else { return bytes.len() as i64 };
        let found = bytes.windows(wanted.len()).rposition(|window| window[0] == *first && window == wanted);
        found.map_or(-1, |at| at as i64)
    }

    /// How many bytes from the start are valid UTF-8.
    fn coil_utf8_valid_length(bytes: &[u8]) -> u64 {
        str::from_utf8(bytes).map_or_else(|error| error.valid_up_to(), str::len) as u64
    }

    /// The text between double quotes, with its characters of no width as `\u(...)`.
    fn coil_quote(text: &[u8]) -> String {
        let mut quoted = String::from('"');
        for character in String::from_utf8_lossy(text).chars() {
            match character {
                '\u{200B}'..='\u{200D}' | '\u{FEFF}' => quoted += &format!("\\u({:x})", u32::from(character)),
                _ => quoted.push(character),
            }
        }
        quoted + "\""
    }

    /// A quick hash for tables. It is no defence against keys chosen to collide.
    fn coil_hash_bytes(seed: u64, bytes: &[u8]) -> u64 {
        let (words, _) = bytes.as_chunks::<8>();
        let start = seed.wrapping_add((bytes.len() as u64).wrapping_mul(0xD1B5_4A32_D192_ED03));
        let state = words.iter().fold(start, |state, word| mix(state ^ u64::from_le_bytes(*word)));
        mix(state ^ last_word(bytes))
    }
}

/// The two halves of a 128-bit product, folded together.
fn mix(word: u64) -> u64 {
    let product = u128::from(word) * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}

/// A word that depends on each of the last eight bytes, read without a loop.
fn last_word(bytes: &[u8]) -> u64 {
    let half = |half: &[u8; 4]| u64::from(u32::from_le_bytes(*half));
    match (bytes.last_chunk(), bytes.first_chunk(), bytes.last_chunk(), bytes) {
        (Some(word), ..) => u64::from_le_bytes(*word),
        (_, Some(low), Some(high), _) => half(low) | half(high) << 32,
        (.., [first, ..]) => half(&[*first, bytes[bytes.len() / 2], bytes[bytes.len() - 1], 0]),
        (.., []) => 0,
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::vec;

    use super::*;

    #[test]
    fn every_bit_and_the_length_reach_the_hash() {
        let mut seen = HashSet::new();
        for length in 0..40 {
            let zeros = vec![0; length];
            assert!(seen.insert(coil_hash_bytes(1, &zeros)));
            for bit in 0..8 * length {
                let mut bytes = zeros.clone();
                bytes[bit / 8] = 1 << (bit % 8);
                assert!(seen.insert(coil_hash_bytes(1, &bytes)), "bit {bit} of {length} bytes");
            }
        }
    }
}
