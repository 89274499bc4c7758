//! Arrays that the compiler can make vectors of.

/// As [`std::array::from_fn`], which is not always inlined, and then is many times slower in a kernel.
#[inline(always)]
pub(crate) fn by_lane<T: Copy, const N: usize>(mut value: impl FnMut(usize) -> T) -> [T; N] {
    let (mut lanes, mut lane) = ([value(0); N], 1);
    while lane < N {
        lanes[lane] = value(lane);
        lane += 1;
    }
    lanes
}
