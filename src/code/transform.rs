//! φ_k, which turns a duplication of length k into an inserted block of k zeros.

use super::limits::{check_positive, check_q};
use crate::{Error, Result};

/// φ_k: symbol i of the result is `word[i] − word[i − k]` mod q, with zeros before the start.
///
/// ```
/// use strandpack::code::{phi, phi_inverse};
///
/// let word = [0, 1, 1, 2, 0, 2, 1, 0, 0, 2];
/// let image = phi(&word, 3, 3)?;
/// assert_eq!(image, [0, 1, 1, 2, 2, 1, 2, 0, 1, 1]);
/// assert_eq!(phi_inverse(&image, 3, 3)?, word);
/// # Ok::<(), strandpack::Error>(())
/// ```
///
/// # Errors
/// [`Error::Parameter`] unless q is 2 to 256, k is positive and every symbol is below q.
pub fn phi(word: &[u8], q: usize, k: usize) -> Result<Vec<u8>> {
    check_word(q, k, word)?;
    let mut image = word.to_vec();
    for (symbol, &earlier) in image.iter_mut().skip(k).zip(word) {
        *symbol = ((usize::from(*symbol) + q - usize::from(earlier)) % q) as u8;
    }
    Ok(image)
}

/// The inverse of [`phi`], with the same errors.
pub fn phi_inverse(image: &[u8], q: usize, k: usize) -> Result<Vec<u8>> {
    check_word(q, k, image)?;
    let mut word = image.to_vec();
    for at in k..word.len() {
        word[at] = ((usize::from(word[at]) + usize::from(word[at - k])) % q) as u8;
    }
    Ok(word)
}

fn check_word(q: usize, k: usize, word: &[u8]) -> Result<()> {
    check_q(q)?;
    check_positive("k", k)?;
    match word.iter().position(|&symbol| usize::from(symbol) >= q) {
        Some(at) => Err(Error::parameter(
            "word",
            format!("position {at} holds {}; use the symbols 0 to {}", word[at], q - 1),
        )),
        None => Ok(()),
    }
}
