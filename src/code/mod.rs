//! Codes that correct duplications of a fixed length k, over any alphabet, and bounds on their size.
//!
//! This is the mathematics of Kovačević and Tan, *Asymptotically Optimal Codes Correcting Fixed-Length
//! Duplication Errors in DNA Storage Systems*; theorem numbers are theirs. It knows nothing of DNA or files.
//!
//! ```
//! use strandpack::code::{BigUint, Channel, Code};
//!
//! // q = 4 symbols, length n = 60, t = 2 errors of length k = 3.
//! let code = Code::embedded(4, 60, 2, 3)?;
//! let message = BigUint::from_bytes_be(b"hello, world");
//! let codeword = code.encode(&message)?;
//!
//! let (duplications, removals, seed) = (2, 0, 7);
//! let received = Channel::duplication(3)?.transmit(&codeword, duplications, removals, seed)?;
//! assert_eq!(received.len(), 66);
//! assert_eq!(code.decode(&received)?, message);
//! # Ok::<(), strandpack::Error>(())
//! ```
//!
//! | In the paper | Here |
//! |---|---|
//! | φ_k and the two channels | [`phi`], [`phi_inverse`], [`Channel`] |
//! | Lemma 1 | [`Channel::corrects`] |
//! | Theorem 2 | [`SidonSet`], [`class_sizes`], [`Code::literal`], [`Code::embedded`] |
//! | Lemma 3 | [`typical_weight`], [`typical_long_runs`], [`words_by_long_runs`] |
//! | Theorem 4 and its remarks | [`Bounds`], [`Code::literal_union`], [`Code::embedded_union`] |

mod bounds;
mod channel;
mod codebook;
mod compositions;
mod counting;
mod embedded;
mod limits;
mod literal;
mod part;
mod runs;
mod sidon;
mod space;
mod transform;
mod typical;

pub use bounds::{Bounds, CodeSize};
pub use channel::{Channel, Errors};
pub use codebook::Code;
pub(crate) use compositions::*;
pub use limits::{MAX_ERRORS, MAX_LENGTH, MAX_TABLE_BYTES};
pub use literal::class_sizes;
pub use num_bigint::BigUint;
pub use sidon::SidonSet;
pub(crate) use sidon::{PowerSums, Repair};
pub use transform::{phi, phi_inverse};
pub use typical::{typical_long_runs, typical_weight, words_by_long_runs};
