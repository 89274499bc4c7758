//! Memory up to a budget, scratch files beyond it.
