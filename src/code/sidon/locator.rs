//! From the power sums of an error pattern to the runs it touched.
//!
//! If run i changed by e_i blocks, the syndromes are S_j = Σ e_i i^j, and
//! exp(−Σ S_j z^j / j) = Π (1 − i z)^e_i = Λ⁺(z) / Λ⁻(z). Euclid's algorithm finds that fraction.

use super::field::PrimeField;

/// The runs that gained and lost a block, each listed once per block. `N` exceeds t.
pub(super) struct Pattern<const N: usize> {
    runs: [u32; N],
    gained: usize,
    total: usize,
}

impl<const N: usize> Pattern<N> {
    pub fn gained(&self) -> &[u32] {
        &self.runs[..self.gained]
    }

    pub fn lost(&self) -> &[u32] {
        &self.runs[self.gained..self.total]
    }
}

/// Coefficients, lowest first; those from `len` on are zero. `N` exceeds t + 1.
#[derive(Clone, Copy)]
struct Polynomial<const N: usize> {
    terms: [u32; N],
    len: usize,
}

impl<const N: usize> Polynomial<N> {
    const ZERO: Self = Self { terms: [0; N], len: 0 };

    fn monomial(degree: usize) -> Self {
        let mut terms = [0; N];
        terms[degree] = 1;
        Self { terms, len: degree + 1 }
    }

    fn trim(&mut self) {
        while self.len > 0 && self.terms[self.len - 1] == 0 {
            self.len -= 1;
        }
    }

    /// Adds `factor · z^shift · other`.
    fn add_multiple(&mut self, field: &PrimeField, other: &Self, factor: u32, shift: usize) {
        for (term, &addend) in self.terms[shift..].iter_mut().zip(&other.terms[..other.len]) {
            *term = field.mul_add(addend, factor, *term);
        }
        self.len = self.len.max(other.len + shift);
        self.trim();
    }

    /// Writes the i of every factor (1 − i z) to `runs`; `None` unless all are among 1..=w.
    fn factor(mut self, field: &PrimeField, w: u32, runs: &mut [u32]) -> Option<()> {
        // Read backwards, the coefficients are those of Π (x − i).
        let scale = field.inverse(self.terms[0]);
        self.terms[..self.len].iter_mut().for_each(|term| *term = field.mul(*term, scale));
        let (terms, mut degree, mut run) = (&mut self.terms, self.len - 1, 1);
        while degree > 2 {
            let value = |x| terms[1..=degree].iter().fold(1, |value, &term| field.mul_add(value, x, term));
            run = (run..=w).find(|&x| value(x) == 0)?;
            for index in 1..degree {
                terms[index] = field.mul_add(terms[index - 1], run, terms[index]);
            }
            degree -= 1;
            runs[degree] = run;
        }
        if degree == 2 {
            let (sum, half) = (field.sub(0, terms[1]), field.inverse(2));
            let gap = field.square_root(field.sub(field.mul(sum, sum), field.mul(4, terms[2])))?;
            runs[0] = field.mul(sum + gap, half);
            runs[1] = field.sub(sum, runs[0]);
        } else if degree == 1 {
            runs[0] = field.sub(0, terms[1]);
        }
        runs.iter().all(|run| (1..=w).contains(run)).then_some(())
    }
}

/// The one pattern of at most t = `syndromes.len()` errors in runs 0..=w that has these syndromes and
/// `excess` more insertions than deletions. Needs |excess| ≤ t < p and t + 2 ≤ N.
pub(super) fn locate<const N: usize>(
    field: &PrimeField,
    w: u32,
    syndromes: &[u32],
    excess: isize,
) -> Option<Pattern<N>> {
    let t = syndromes.len();
    let mut series = Polynomial::<N>::monomial(0);
    for m in 1..=t {
        // Newton's identities.
        let sum = (1..=m).fold(0, |sum, j| field.mul_add(syndromes[j - 1], series.terms[m - j], sum));
        series.terms[m] = field.sub(0, field.mul(sum, field.inverse(m as u32)));
    }
    series.len = t + 1;
    series.trim();

    // Each pair (r, v) keeps r = v · series mod z^(t+1).
    let most_gained = t.checked_add_signed(excess)? / 2;
    let mut older = (Polynomial::monomial(t + 1), Polynomial::<N>::ZERO);
    let mut newer = (series, Polynomial::monomial(0));
    while newer.0.len > most_gained + 1 {
        let scale = field.sub(0, field.inverse(newer.0.terms[newer.0.len - 1]));
        while older.0.len >= newer.0.len {
            let factor = field.mul(older.0.terms[older.0.len - 1], scale);
            let shift = older.0.len - newer.0.len;
            older.0.add_multiple(field, &newer.0, factor, shift);
            older.1.add_multiple(field, &newer.1, factor, shift);
        }
        std::mem::swap(&mut older, &mut newer);
    }
    let (gains, losses) = newer;
    if losses.terms[0] == 0 {
        return None;
    }

    // Run 0 has no part in the syndromes: it takes what is left of the excess.
    let (gain_count, loss_count) = (gains.len - 1, losses.len - 1);
    let first_run = excess - gain_count as isize + loss_count as isize;
    let total = gain_count + loss_count + first_run.unsigned_abs();
    if total > t {
        return None;
    }
    let gained = gain_count + first_run.max(0).unsigned_abs();
    let mut runs = [0; N];
    gains.factor(field, w, &mut runs[..gain_count])?;
    losses.factor(field, w, &mut runs[gained..gained + loss_count])?;
    Some(Pattern { runs, gained, total })
}
