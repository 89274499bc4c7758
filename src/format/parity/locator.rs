//! Finding the wrong strands among those received.
//!
//! A wrong strand is wrong in many columns at once, so the syndromes of all columns obey one
//! recurrence, whose roots are the points of the wrong strands.

use reed_solomon_simd::engine::{DefaultEngine, Engine, GF_MODULUS, GF_ORDER, ShardsRefMut};

use super::field::{self, Field, LANES, Lanes};
use super::recurrence::{self, Sequences};
use crate::format::Geometry;
use crate::support::random::Rng;

pub(super) struct Locator {
    geometry: Geometry,
    engine: DefaultEngine,
    /// One row for each point of the smallest subspace that holds the code.
    rows: Vec<Lanes>,
}

impl Locator {
    pub(super) fn new(geometry: &Geometry) -> Self {
        Self { geometry: *geometry, engine: DefaultEngine::new(), rows: Vec::new() }
    }

    /// The slots among `used` that are wrong, if their surplus over the data strands can tell.
    /// The work grows with `max_columns` times the square of that surplus.
    pub(super) fn locate(&mut self, payloads: &[u8], used: &[u32], max_columns: usize) -> Option<Vec<u32>> {
        let syndromes = self.syndromes(payloads, used, max_columns);
        let polynomial = recurrence::shortest(&syndromes, &self.engine);
        let roots = self.roots(&polynomial, used);
        (roots.len() == polynomial.len() - 1).then_some(roots)
    }

    fn first_data_point(&self) -> usize {
        self.geometry.parity.next_power_of_two() as usize
    }

    fn points(&self) -> usize {
        self.first_data_point() + self.geometry.data as usize
    }

    fn point(&self, slot: u32) -> usize {
        match slot.checked_sub(self.geometry.data) {
            Some(parity) => parity as usize,
            None => self.first_data_point() + slot as usize,
        }
    }

    /// For each column, the sums of c(x) E(x) x^e, where E vanishes on the points not used. They are
    /// the leading coefficients of the polynomial that takes the values c(x) E(x) on the subspace.
    fn syndromes(&mut self, payloads: &[u8], used: &[u32], max_columns: usize) -> Sequences {
        let (points, payload) = (self.points(), self.geometry.payload);
        let (size, width) = (points.next_power_of_two(), payload.div_ceil(2 * LANES));
        let mut logs = [0; GF_ORDER];
        logs[..points].fill(1);
        used.iter().for_each(|&slot| logs[self.point(slot)] = 0);
        DefaultEngine::eval_poly(&mut logs, points);

        self.rows.clear();
        self.rows.resize(size * width, [0; 64]);
        for &slot in used {
            let point = self.point(slot);
            let row = &mut self.rows[point * width..][..width];
            field::load_payload(&payloads[slot as usize * payload..][..payload], row);
            self.engine.mul(row, logs[point]);
        }
        self.engine.ifft(&mut ShardsRefMut::new(size, width, &mut self.rows), 0, size, points, 0);
        field::to_powers(&mut self.rows, width);

        let (field, columns) = (Field::new(), payload / 2);
        let (kept, surplus) = (columns.min(max_columns), used.len() - self.geometry.data as usize);
        // Columns beyond those kept are mixed into them, or a strand wrong only there would be missed.
        let mut rng = Rng::with_seed(0);
        let mixture: Vec<u16> =
            (0..(columns - kept) * kept).map(|_| rng.below(GF_MODULUS.into()) as u16).collect();
        let mut syndromes = Sequences::zeroed(kept, surplus);
        for (position, row) in self.rows.chunks_exact(width).rev().take(surplus).enumerate() {
            (0..kept).for_each(|column| syndromes.add(column, position, field::element(row, column)));
            for (column, factors) in (kept..).zip(mixture.chunks_exact(kept)) {
                let value = field::element(row, column);
                for (into, &factor) in factors.iter().enumerate() {
                    syndromes.add(into, position, field.scale(value, factor));
                }
            }
        }
        syndromes
    }

    fn roots(&mut self, polynomial: &[u16], used: &[u32]) -> Vec<u32> {
        let (points, size) = (self.points(), self.points().next_power_of_two());
        self.rows.clear();
        self.rows.resize(size, [0; 64]);
        for (row, coefficient) in self.rows.chunks_exact_mut(1).zip(polynomial) {
            field::load_payload(&coefficient.to_le_bytes(), row);
        }
        field::from_powers(&mut self.rows[..polynomial.len().next_power_of_two()], 1);
        self.engine.fft(&mut ShardsRefMut::new(size, 1, &mut self.rows), 0, size, points, 0);
        used.iter().copied().filter(|&slot| field::element(&self.rows[self.point(slot)..], 0) == 0).collect()
    }
}
