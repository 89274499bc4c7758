//! Random sequences for unit tests.

pub fn random_bases(rng: &mut fastrand::Rng, length: usize) -> Vec<u8> {
    (0..length).map(|_| rng.u8(..4)).collect()
}

/// With equal shares of substitutions, insertions and deletions.
pub fn noisy(rng: &mut fastrand::Rng, bases: &[u8], rate: f64) -> Vec<u8> {
    let mut read = Vec::new();
    for &base in bases {
        match (3.0 * rng.f64() / rate) as usize {
            0 => read.push((base + rng.u8(1..4)) % 4),
            1 => read.extend([base, rng.u8(..4)]),
            2 => {}
            _ => read.push(base),
        }
    }
    read
}
