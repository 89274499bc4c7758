//! BLAKE3 of bytes that are read by position, on all threads.

use blake3::hazmat::{self, ChainingValue, HasherExt, Mode};

use crate::Result;

/// What one task reads and hashes: small enough to stay in cache between the two.
const LEAF_BYTES: u64 = 1 << 16;

pub(super) type ReadAt<'a> = &'a (dyn Fn(u64, &mut [u8]) -> Result<()> + Sync);

/// The hash of the first `len` bytes.
pub(super) fn hash(len: u64, read_at: ReadAt<'_>) -> Result<[u8; 32]> {
    if len <= LEAF_BYTES {
        return Ok(leaf(0, len, read_at)?.finalize().into());
    }
    let (left, right) = children(0, len, read_at)?;
    Ok(hazmat::merge_subtrees_root(&left, &right, Mode::Hash).into())
}

fn subtree(start: u64, len: u64, read_at: ReadAt<'_>) -> Result<ChainingValue> {
    if len <= LEAF_BYTES {
        return Ok(leaf(start, len, read_at)?.finalize_non_root());
    }
    let (left, right) = children(start, len, read_at)?;
    Ok(hazmat::merge_subtrees_non_root(&left, &right, Mode::Hash))
}

fn children(start: u64, len: u64, read_at: ReadAt<'_>) -> Result<(ChainingValue, ChainingValue)> {
    let split = hazmat::left_subtree_len(len);
    let (left, right) =
        rayon::join(|| subtree(start, split, read_at), || subtree(start + split, len - split, read_at));
    Ok((left?, right?))
}

fn leaf(start: u64, len: u64, read_at: ReadAt<'_>) -> Result<blake3::Hasher> {
    let mut bytes = vec![0; len as usize];
    read_at(start, &mut bytes)?;
    let mut hasher = blake3::Hasher::new();
    hasher.set_input_offset(start).update(&bytes);
    Ok(hasher)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equals_the_plain_hash() {
        let mut bytes = vec![0; 400_000];
        fastrand::Rng::with_seed(1).fill(&mut bytes);
        let read_at = |at: u64, out: &mut [u8]| {
            out.copy_from_slice(&bytes[at as usize..][..out.len()]);
            Ok(())
        };
        for len in [0, 1, 1024, 65_536, 65_537, 131_072, 131_073, 400_000] {
            assert_eq!(blake3::hash(&bytes[..len]), hash(len as u64, &read_at).unwrap(), "{len}");
        }
    }
}
