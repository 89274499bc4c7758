//! Switching one mechanism off, to measure what it buys. Only a build with the feature `yardstick` has the switch.

/// False for the mechanisms that `STRANDPACK_WITHOUT` lists. `.ci/yardstick --list` names them all.
#[cfg(feature = "yardstick")]
pub fn is_on(mechanism: &str) -> bool {
    static OFF: std::sync::LazyLock<String> =
        std::sync::LazyLock::new(|| std::env::var("STRANDPACK_WITHOUT").unwrap_or_default());
    OFF.is_empty() || OFF.split(',').all(|off| off != mechanism)
}

#[cfg(not(feature = "yardstick"))]
#[inline(always)]
pub fn is_on(_mechanism: &str) -> bool {
    true
}
