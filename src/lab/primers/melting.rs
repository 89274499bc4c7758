//! A primer's melting temperature, by the unified nearest-neighbour model (SantaLucia 1998).

use crate::dna::bases::{from_letter, reverse_complement_letters};

/// K+ in Primer3's default reaction, in mM.
const MONOVALENT_MM: f64 = 50.0;
/// Mg2+ in Primer3's default reaction, less what its dNTPs bind, in mM.
const FREE_MAGNESIUM_MM: f64 = 1.5 - 0.6;
/// The primer's concentration in Primer3's default reaction.
const PRIMER_MOLAR: f64 = 50e-9;
/// The gas constant, in cal/(K·mol).
const GAS_CONSTANT: f64 = 1.987;

/// The enthalpy of each base stacked on the next, both in the order A, C, G, T, in kcal/mol.
const ENTHALPY: [[f64; 4]; 4] =
    [[-7.9, -8.4, -7.8, -7.2], [-8.5, -8.0, -10.6, -7.8], [-8.2, -9.8, -8.0, -8.4], [-7.2, -8.2, -8.5, -7.9]];
/// The entropy of each base stacked on the next, in cal/(K·mol).
const ENTROPY: [[f64; 4]; 4] = [
    [-22.2, -22.4, -21.0, -20.4],
    [-22.7, -19.9, -27.2, -21.0],
    [-22.2, -24.4, -19.9, -22.4],
    [-21.3, -22.2, -22.7, -22.2],
];
/// The enthalpy of starting a duplex, by the base at either end.
const END_ENTHALPY: [f64; 4] = [2.3, 0.1, 0.1, 2.3];
/// The entropy of starting a duplex, by the base at either end.
const END_ENTROPY: [f64; 4] = [4.1, -2.8, -2.8, 4.1];
/// The further entropy of a primer that is its own reverse complement.
const SYMMETRY_ENTROPY: f64 = -1.4;

/// The melting temperature in °C. `None` for fewer than two bases.
pub(crate) fn melting_temperature(primer: &[u8]) -> Option<f64> {
    let &[first, .., last] = primer else { return None };
    let index = |letter| usize::from(from_letter(letter));
    let mut enthalpy = END_ENTHALPY[index(first)] + END_ENTHALPY[index(last)];
    let mut entropy = END_ENTROPY[index(first)] + END_ENTROPY[index(last)];
    for step in primer.windows(2) {
        enthalpy += ENTHALPY[index(step[0])][index(step[1])];
        entropy += ENTROPY[index(step[0])][index(step[1])];
    }
    let sodium_molar = (MONOVALENT_MM + 120.0 * FREE_MAGNESIUM_MM.sqrt()) / 1000.0;
    entropy += 0.368 * (primer.len() - 1) as f64 * sodium_molar.ln();
    entropy += match primer == reverse_complement_letters(primer) {
        true => SYMMETRY_ENTROPY + GAS_CONSTANT * PRIMER_MOLAR.ln(),
        false => GAS_CONSTANT * (PRIMER_MOLAR / 4.0).ln(),
    };
    Some(1000.0 * enthalpy / entropy - 273.15)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn temperatures_are_those_of_primer3() {
        for (primer, expected) in [
            ("ACACGACGCTCTTCCGATCT", 61.307),
            ("GTAAAACGACGGCCAGT", 54.695),
            ("TATGAGACCATTATCATAGTTGGC", 56.130),
            ("ACGTTGCAGCTGCAACGT", 62.250),
        ] {
            assert!((melting_temperature(primer.as_bytes()).unwrap() - expected).abs() < 0.01, "{primer}");
        }
        assert_eq!(melting_temperature(b"A"), None);
    }
}
