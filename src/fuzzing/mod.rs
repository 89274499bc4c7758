//! What the targets in `.fuzz/` run. Each function takes any bytes, and panics only on a bug.

mod archives;
mod inputs;

pub use archives::*;
pub use inputs::*;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seeded_inputs_pass_every_target() {
        type Target = fn(&[u8]);
        let targets: &[(Target, usize)] = &[
            (reads, 300),
            (sam, 300),
            (primers, 100),
            #[cfg(feature = "cli")]
            (options, 1000),
            (header, 40),
            (manifest, 500),
            (strand, 2000),
            (unpack, 6),
        ];
        let mut rng = fastrand::Rng::with_seed(1);
        for &(target, runs) in targets {
            for _ in 0..runs {
                let data: Vec<u8> =
                    (0..rng.usize(..60)).map(|_| rng.u8(..) * u8::from(rng.u8(..8) == 0)).collect();
                target(&data);
            }
        }
        for share in (0..=255).step_by(15) {
            watch(&[b"_pass_0a1b2c3d_0.fastq\n", &[share][..], &b"@a\nACGT\n+\nIIII\n".repeat(3)].concat());
        }
        for _ in 0..20 {
            let mut file = include_bytes!("../../fixtures/channel-1.json").to_vec();
            let digits: Vec<usize> = (0..file.len()).filter(|&at| file[at].is_ascii_digit()).collect();
            (0..3).for_each(|_| file[digits[rng.usize(..digits.len())]] = rng.u8(b'1'..=b'9'));
            channel(&file);
        }
    }
}
