//! Linear equations on a header's record, over GF(3).

pub(crate) const RECORD_DIGITS: usize = 120;

pub(crate) type Record = [u8; RECORD_DIGITS];

/// A bit for each coefficient that is 1, and for each that is 2. The value follows the coefficients.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Equation {
    ones: u128,
    twos: u128,
}

impl Equation {
    pub(super) fn new(coefficients: &Record, value: u8) -> Self {
        let digits = || coefficients.iter().chain([&value]).rev();
        let [ones, twos] =
            [0, 1].map(|bit| digits().fold(0, |plane, digit| plane << 1 | u128::from(digit >> bit & 1)));
        Self { ones, twos }
    }

    fn digit(self, column: usize) -> u8 {
        (self.ones >> column & 1 | (self.twos >> column & 1) << 1) as u8
    }

    /// Less the multiple of `pivot`, whose coefficient in `column` is 1, that clears the column.
    fn eliminate(self, pivot: Self, column: usize) -> Self {
        let other = match self.digit(column) {
            0 => return self,
            1 => pivot.negated(),
            _ => pivot,
        };
        let mixed = (self.ones | other.twos) ^ (self.twos | other.ones);
        Self { ones: mixed ^ (self.twos | other.twos), twos: mixed ^ (self.ones | other.ones) }
    }

    fn negated(self) -> Self {
        Self { ones: self.twos, twos: self.ones }
    }
}

/// The record that the first independent equations describe, if there are enough. The caller checks it.
pub(crate) fn solve(equations: impl Iterator<Item = Equation>) -> Option<Record> {
    let (mut pivots, mut missing) = ([None; RECORD_DIGITS], RECORD_DIGITS);
    for mut equation in equations {
        loop {
            let column = (equation.ones | equation.twos).trailing_zeros() as usize;
            match pivots.get_mut(column) {
                Some(Some(pivot)) => equation = equation.eliminate(*pivot, column),
                Some(free) => {
                    *free = Some(if equation.digit(column) == 1 { equation } else { equation.negated() });
                    missing -= 1;
                    break;
                }
                None => break,
            }
        }
        if missing == 0 {
            break;
        }
    }
    // The digits so far, as the coefficients of an equation.
    let (mut record, mut known) = ([0; RECORD_DIGITS], Equation::default());
    for column in (0..RECORD_DIGITS).rev() {
        let pivot: Equation = pivots[column].filter(|_| missing == 0)?;
        let ones = (pivot.ones & known.ones | pivot.twos & known.twos).count_ones();
        let twos = (pivot.ones & known.twos | pivot.twos & known.ones).count_ones();
        record[column] = ((u32::from(pivot.digit(RECORD_DIGITS)) + 2 * ones + twos) % 3) as u8;
        known.ones |= u128::from(record[column] & 1) << column;
        known.twos |= u128::from(record[column] >> 1) << column;
    }
    Some(record)
}
