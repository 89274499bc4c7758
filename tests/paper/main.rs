//! Every result of the paper, checked through the public API. `docs/paper.md` is the index.

mod bounds;
mod brute_force;
mod embedded;
mod examples;
mod lemma_1;
mod lemma_3;
mod literal;
mod parameters;
mod sidon;
mod theorem_2;
