//! Theorem 4's bounds, beside the sizes of the codes that this crate builds.

use std::fmt;

use serde::Serialize;

use super::codebook::Code;
use super::counting::{log2, log2_binomial, log2_factorial};
use super::limits::{check_positive, check_q, check_t, check_table};
use super::literal::Literal;
use super::sidon::{SidonSet, bose_chowla};
use super::space::Space;
use super::typical::typical_weight;
use crate::{Error, Result};

/// Bounds on the size of the largest code of length n that corrects t duplications of length k, and the
/// sizes of our codes. All sizes are base-2 logarithms. `Display` gives a table.
///
/// ```
/// let bounds = strandpack::code::Bounds::new(4, 150, 2, 1)?;
/// assert_eq!(format!("{:.2} {:.2}", bounds.lower_log2, bounds.upper_log2), "286.37 287.37");
/// assert!(bounds.code_log2.is_some_and(|bits| bits > 285.0));
/// # Ok::<(), strandpack::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bounds {
    /// The size of the alphabet.
    pub q: usize,
    /// The length of a codeword.
    pub n: usize,
    /// The number of duplications.
    pub t: usize,
    /// The length of a duplication.
    pub k: usize,
    /// ⌊(t + 1) / (q^k + 1)⌋, the choice that makes the upper bound least.
    pub s: usize,
    /// Always true: the bounds hold as n grows with q, t and k fixed. At a given n a code can pass them.
    pub asymptotic: bool,
    /// Theorem 4's lower bound, q^n / n^t · (q / (q − 1))^t.
    pub lower_log2: f64,
    /// Theorem 4's upper bound, the lower bound times q^(ks) s! (t − s)!.
    pub upper_log2: f64,
    /// Levenshtein's upper bound, for q = 2 and k = 1 only.
    pub levenshtein_log2: Option<f64>,
    /// The largest of `codes`; `None` if none of them has two words.
    pub code_log2: Option<f64>,
    /// Each of our constructions.
    pub codes: Vec<CodeSize>,
}

/// The size of one construction, or why it cannot be built.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CodeSize {
    /// The constructor of [`Code`] that builds it; `literal` takes [`SidonSet::bose_chowla`] at `weight`.
    pub name: &'static str,
    /// The weight of a code that has only one.
    pub weight: Option<usize>,
    /// The logarithm of the exact size.
    pub log2: Option<f64>,
    /// Why `log2` is `None`.
    pub unavailable: Option<String>,
}

impl Bounds {
    /// Any positive n, t and k will do: codes past their limits are listed as unavailable.
    ///
    /// # Errors
    /// [`Error::Parameter`] if q is not 2 to 256, or n, t or k is zero.
    pub fn new(q: usize, n: usize, t: usize, k: usize) -> Result<Self> {
        check_q(q)?;
        check_positive("n", n)?;
        check_positive("t", t)?;
        check_positive("k", k)?;
        let blocks = u32::try_from(k).ok().and_then(|k| (q as u128).checked_pow(k));
        let s = blocks.map_or(0, |blocks| (t as u128 + 1) / (blocks + 1)) as usize;
        let symbol_bits = (q as f64).log2();
        let lower_log2 = n as f64 * symbol_bits - t as f64 * (n as f64 * typical_weight(q)?).log2();
        let upper_at = |s: usize| {
            lower_log2 + k as f64 * s as f64 * symbol_bits + log2_factorial(s) + log2_factorial(t - s)
        };
        let levenshtein_s = if t.is_multiple_of(2) { t / 2 } else { 0 };

        let codes = code_sizes(q, n, t, k);
        let code_log2 = codes.iter().filter_map(|code| code.log2).filter(|&bits| bits > 0.0).reduce(f64::max);
        Ok(Self {
            q,
            n,
            t,
            k,
            s,
            asymptotic: true,
            lower_log2,
            upper_log2: upper_at(s),
            levenshtein_log2: (q == 2 && k == 1).then(|| upper_at(levenshtein_s)),
            code_log2,
            codes,
        })
    }
}

/// Every size is read from a code that was built, so it is one that can be encoded into.
fn code_sizes(q: usize, n: usize, t: usize, k: usize) -> Vec<CodeSize> {
    let embedded = Code::embedded_union(q, n, t, k);
    let literal = Code::literal_union(q, n, t, k);
    vec![
        CodeSize::best_weight("embedded", &embedded),
        CodeSize::whole("embedded_union", &embedded),
        match literal {
            Ok(_) => CodeSize::best_weight("literal", &literal),
            Err(_) => CodeSize::best_weight("literal", &literal_of_best_mean(q, n, t, k)),
        },
        CodeSize::whole("literal_union", &literal),
        CodeSize::whole("irreducible", &Code::irreducible(q, n, k)),
    ]
}

/// The literal code at the weight whose mean class is largest, for when not all weights can be tried.
fn literal_of_best_mean(q: usize, n: usize, t: usize, k: usize) -> Result<Code> {
    let space = Space::new(q, n, k)?;
    check_t(t)?;
    let mean_log2 = |w: usize| {
        log2_binomial(n, w) + w as f64 * ((q - 1) as f64).log2() - log2(&bose_chowla::modulus(w, t))
    };
    let w = (0..=n).map(|w| (mean_log2(w), w)).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, w)| w);
    check_table(Literal::bose_chowla_bytes(&space, w, t))?;
    Code::literal(q, n, k, &SidonSet::bose_chowla(w, t)?)
}

impl CodeSize {
    fn whole(name: &'static str, code: &Result<Code>) -> Self {
        let unavailable = code.as_ref().err().map(|error| match error {
            Error::TableTooLarge { bytes, limit } => {
                let at_least = if *bytes == u128::MAX { "over " } else { "" };
                format!(
                    "needs {at_least}{:.1e} bytes of tables; the limit is {} GiB",
                    *bytes as f64,
                    limit >> 30
                )
            }
            Error::Parameter { name, reason, .. } => format!("{name}: {reason}"),
            other => other.to_string(),
        });
        Self { name, weight: None, log2: code.as_ref().ok().map(Code::size_log2), unavailable }
    }

    fn best_weight(name: &'static str, code: &Result<Code>) -> Self {
        let best = code.iter().flat_map(Code::weights).max_by_key(|&(_, size)| size);
        Self {
            weight: best.map(|(w, _)| w),
            log2: best.map(|(_, size)| log2(size)),
            ..Self::whole(name, code)
        }
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { q, n, t, k, s, .. } = *self;
        let word_bits = n as f64 * (q as f64).log2();
        let row = |f: &mut fmt::Formatter<'_>, label: &str, bits: f64| {
            write!(f, "\n  {label:<30}{bits:>13.2} {:>13.2}", word_bits - bits)
        };
        writeln!(
            f,
            "Codes of length n = {n} over q = {q} symbols for t = {t} duplication(s) of length k = {k}"
        )?;
        write!(f, "\n{:<32}{:>13} {:>13}", "Asymptotic bounds, in bits", "log2 size", "redundancy")?;
        row(f, "Theorem 4, lower", self.lower_log2)?;
        row(f, &format!("Theorem 4, upper (s = {s})"), self.upper_log2)?;
        if let Some(bits) = self.levenshtein_log2 {
            row(f, "Levenshtein, upper", bits)?;
        }
        write!(f, "\n\nOur codes, exact")?;
        for code in &self.codes {
            let name = code.name.replace('_', " ");
            let label = code.weight.map_or(name.clone(), |w| format!("{name}, weight {w}"));
            match code.log2 {
                Some(bits) => row(f, &label, bits)?,
                None => {
                    write!(f, "\n  {label:<30}none ({})", code.unavailable.as_deref().unwrap_or_default())?
                }
            }
        }
        match self.code_log2 {
            Some(bits) => row(f, "largest", bits)?,
            None => write!(f, "\n  {:<30}none that carries a message", "largest")?,
        }
        write!(f, "\n\nThe bounds hold as n grows with q, t and k fixed; at a given n a code can pass them.")
    }
}
