//! The words of one contig's fragments as a graph, and the best attested way through it.
//!
//! A node is a short word near one place, so that a word which occurs twice is two nodes. An error is a bubble
//! and a tail a dead end; both lose to the way that most molecules take, or that goes on.

use foldhash::HashMap;

use crate::recover::params::assembly::{DISCOUNT, PLACE_TOLERANCE, REPEAT_WEIGHT, WORD};

pub(super) const NONE: u32 = u32::MAX;
const WORD_MASK: u32 = (1 << (2 * WORD)) - 1;

#[derive(Clone, Copy)]
pub(super) struct Node {
    word: u32,
    /// Of its first base.
    pub(super) place: i32,
    /// The molecules that have it, and those of them in which it is part of a repeat.
    pub(super) molecules: f32,
    in_repeat: f32,
    /// The next node for each base, and the one before.
    neighbours: [[u32; 4]; 2],
    /// Another node with this word.
    namesake: u32,
    /// The last fragment that had it.
    thread: u32,
}

#[derive(Default)]
pub(super) struct Graph {
    pub(super) nodes: Vec<Node>,
    by_word: HashMap<u32, u32>,
    threads: u32,
    scores: Vec<Score>,
    stack: Vec<u32>,
}

/// The best way on from a node.
#[derive(Clone, Copy)]
enum Score {
    Unseen,
    /// The search is within its ways on; to come back to it would be a circle.
    Open,
    Done {
        value: f32,
        next: u32,
    },
}

impl Node {
    pub(super) fn is_repeat(&self) -> bool {
        self.in_repeat * 2.0 > self.molecules
    }

    /// It grows more slowly than the molecules, or a tail read many times would beat a strand read once.
    fn weight(&self) -> f32 {
        let root = self.molecules.sqrt();
        root * root.sqrt() * if self.is_repeat() { REPEAT_WEIGHT } else { 1.0 }
    }
}

/// Each word of a sequence.
fn words(symbols: &[u8]) -> impl Iterator<Item = u32> {
    let all = symbols.iter().scan(0, |word, symbol| {
        *word = (*word << 2 | u32::from(symbol & 3)) & WORD_MASK;
        Some(*word)
    });
    all.skip(WORD - 1)
}

impl Graph {
    pub(super) fn clear(&mut self) {
        self.nodes.clear();
        self.by_word.clear();
    }

    fn find(&self, mut node: u32, place: i32, thread: u32) -> Option<u32> {
        while let Some(candidate) = self.nodes.get(node as usize) {
            if candidate.place.abs_diff(place) <= PLACE_TOLERANCE && candidate.thread != thread {
                return Some(node);
            }
            node = candidate.namesake;
        }
        None
    }

    /// For each word of a sequence that starts near `place`, whether the graph has it.
    pub(super) fn knows(&self, symbols: &[u8], place: i32) -> impl Iterator<Item = bool> {
        let first_of = |word: u32| self.by_word.get(&word).copied().unwrap_or(NONE);
        words(symbols).zip(place..).map(move |(word, place)| self.find(first_of(word), place, NONE).is_some())
    }

    /// Threads a fragment that starts near `place` through the graph, and appends the node of each of its words.
    /// `is_repeat` tells by a word's number whether it lies in a repeat.
    pub(super) fn add(
        &mut self,
        symbols: &[u8],
        mut place: i32,
        weight: f32,
        is_repeat: impl Fn(usize) -> bool,
        out: &mut Vec<u32>,
    ) {
        self.threads += 1;
        let mut last = NONE;
        for (index, word) in words(symbols).enumerate() {
            let expected =
                self.nodes.get(last as usize).map_or(NONE, |last| last.neighbours[0][word as usize & 3]);
            let number = if self.nodes.get(expected as usize).is_some_and(|node| node.thread != self.threads)
            {
                expected
            } else {
                let namesake = self.by_word.get(&word).copied().unwrap_or(NONE);
                self.find(namesake, place, self.threads).unwrap_or_else(|| {
                    let neighbours = [[NONE; 4]; 2];
                    self.nodes.push(Node {
                        word,
                        place,
                        molecules: 0.0,
                        in_repeat: 0.0,
                        neighbours,
                        namesake,
                        thread: 0,
                    });
                    self.by_word.insert(word, self.nodes.len() as u32 - 1);
                    self.nodes.len() as u32 - 1
                })
            };
            if last != NONE {
                self.nodes[last as usize].neighbours[0][word as usize & 3] = number;
                self.nodes[number as usize].neighbours[1][usize::from(symbols[index - 1] & 3)] = last;
            }
            let node = &mut self.nodes[number as usize];
            node.molecules += weight;
            node.in_repeat += if is_repeat(index) { weight } else { 0.0 };
            (node.thread, place, last) = (self.threads, node.place + 1, number);
            out.push(number);
        }
    }

    /// Writes the nodes of the best way through `anchor` to `path`, and returns the anchor's place in it.
    pub(super) fn best_path(&mut self, anchor: u32, path: &mut Vec<u32>) -> usize {
        path.clear();
        self.walk(anchor, 1, path);
        path.reverse();
        path.pop();
        let at = path.len();
        self.walk(anchor, 0, path);
        at
    }

    /// Appends the best way from `start` on, forwards for side 0 and backwards for side 1.
    fn walk(&mut self, start: u32, side: usize, path: &mut Vec<u32>) {
        self.scores.clear();
        self.scores.resize(self.nodes.len(), Score::Unseen);
        self.stack.push(start);
        while let Some(&number) = self.stack.last() {
            let node = &self.nodes[number as usize];
            let neighbours = node.neighbours[side].into_iter().filter(|&next| next != NONE);
            match self.scores[number as usize] {
                Score::Unseen => {
                    self.scores[number as usize] = Score::Open;
                    self.stack.extend(
                        neighbours.filter(|&next| matches!(self.scores[next as usize], Score::Unseen)),
                    );
                    continue;
                }
                Score::Open => {
                    let mut best = (0.0, NONE);
                    for next in neighbours {
                        if let Score::Done { value, .. } = self.scores[next as usize]
                            && value > best.0
                        {
                            best = (value, next);
                        }
                    }
                    self.scores[number as usize] =
                        Score::Done { value: node.weight() + DISCOUNT * best.0, next: best.1 };
                }
                Score::Done { .. } => {}
            }
            self.stack.pop();
        }
        let mut number = start;
        while let Some(&Score::Done { next, .. }) = self.scores.get(number as usize) {
            path.push(number);
            number = next;
        }
    }

    /// The bases that a path spells.
    pub(super) fn spell(&self, path: &[u32]) -> Vec<u8> {
        let first = path.first().map(|&first| self.nodes[first as usize].word);
        let lead = first
            .into_iter()
            .flat_map(|word| (1..WORD).rev().map(move |shift| (word >> (2 * shift) & 3) as u8));
        lead.chain(path.iter().map(|&node| (self.nodes[node as usize].word & 3) as u8)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recover::testing::random_bases;

    #[test]
    fn the_best_path_passes_errors_and_tails_and_keeps_a_duplication() {
        let mut rng = fastrand::Rng::with_seed(1);
        let strand = random_bases(&mut rng, 120);
        let strand = [&strand[..70], &strand[58..]].concat();
        let mut wrong = strand[20..100].to_vec();
        wrong[40] ^= 1;
        let tailed = [&strand[..45], &[1, 3, 3, 1, 1, 3, 1]].concat();
        let (mut graph, mut nodes, mut path) = (Graph::default(), Vec::new(), Vec::new());
        for (read, place, weight) in
            [(&tailed[..], 0, 2.0), (&wrong, 20, 1.0), (&strand[30..], 30, 1.0), (&strand[45..95], 45, 1.0)]
        {
            graph.add(read, place, weight, |_| false, &mut nodes);
        }
        assert_eq!(graph.best_path(nodes[5], &mut path), 5);
        assert_eq!(graph.spell(&path), strand);
    }
}
