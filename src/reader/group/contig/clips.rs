//! How far the ends of each library's reads are junk: the tail of a kit, a spacer, a few bad cycles.

use crate::reader::model::{SURE_JUNK, with_doubt};

/// Longer clips are too varied to be learned, and an observation finds them by itself.
const LONGEST_CLIP: usize = 32;
/// With nothing learned, so many ends count as having had no clip.
const PRIOR_ENDS: f32 = 10.0;

/// For each class of fragment, the clips at four kinds of end: a read's start, its end, and where a repeat was cut off either.
#[derive(Default)]
pub struct Clips(Vec<[EndClips; 4]>);

/// The clips that were seen at one kind of end.
#[derive(Clone, Default)]
struct EndClips {
    /// Ends by the length of their clip.
    lengths: Vec<f32>,
    /// The clipped bases by their kind.
    bases: [f32; 4],
}

impl Clips {
    /// EndClips the symbols that were clipped from one kind of `end`.
    pub fn add(&mut self, class: usize, end: usize, clipped: &[u8]) {
        self.0.resize_with(self.0.len().max(class + 1), Default::default);
        let EndClips { lengths, bases } = &mut self.0[class][end];
        if clipped.len() <= LONGEST_CLIP {
            lengths.resize(lengths.len().max(clipped.len() + 1), 0.0);
            lengths[clipped.len()] += 1.0;
            clipped.iter().for_each(|symbol| bases[usize::from(symbol & 3)] += 1.0);
        }
    }

    /// Forgets the clips of every end at which fewer than one read in ten has one: errors give as many.
    pub fn settle(&mut self) {
        for EndClips { lengths, .. } in self.0.iter_mut().flatten() {
            let short = PRIOR_ENDS + lengths.iter().take(3).sum::<f32>();
            lengths.truncate(if short > 0.9 * lengths.iter().sum::<f32>() { 0 } else { usize::MAX });
        }
    }

    /// Gives each symbol near the ends of a read its doubt. `ends` are the kinds of its start and of its end.
    pub fn mark(&self, class: usize, ends: [usize; 2], symbols: &mut [u8]) {
        let Some(counts) = self.0.get(class) else { return };
        counts[ends[0]].mark(symbols.iter_mut());
        counts[ends[1]].mark(symbols.iter_mut().rev());
    }
}

impl EndClips {
    /// A clip is as likely as its length is common, and as its bases are like those of other clips.
    fn mark<'a>(&self, inwards: impl Iterator<Item = &'a mut u8>) {
        let Some((&unclipped, lengths)) = self.lengths.split_first() else { return };
        let all_bases = self.bases.iter().sum::<f32>() + 4.0;
        let factors = self.bases.map(|count| 4.0 * (count + 1.0) / all_bases);
        let (mut likeness, mut chances) = (1.0, Vec::with_capacity(lengths.len()));
        for (symbol, count) in inwards.zip(lengths) {
            likeness *= factors[usize::from(*symbol & 3)];
            chances.push((symbol, count * likeness));
        }
        let mut longer: f32 = chances.iter().map(|(_, chance)| chance).sum();
        let scale = f32::from(SURE_JUNK) / (longer + unclipped + PRIOR_ENDS);
        for (symbol, chance) in chances {
            *symbol = with_doubt(*symbol, ((longer * scale + 0.5) as u8).max(*symbol >> 4));
            longer -= chance;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tail_is_doubted_as_far_as_its_library_has_such_tails() {
        let mut clips = Clips::default();
        (0..300).for_each(|index| clips.add(1, 1, &[1, 3].repeat(6)[..10 + index % 3]));
        (0..300).for_each(|index| clips.add(1, 0, &[2][..index % 2]));
        clips.settle();
        let doubts = |library, mut read: Vec<u8>| {
            clips.mark(library, [0, 1], &mut read);
            read.iter().map(|symbol| symbol >> 4).collect::<Vec<_>>()
        };
        let read = [vec![0; 30], vec![3; 11]].concat();
        assert_eq!(doubts(1, read.clone()), [vec![0; 30], vec![10], vec![15; 10]].concat());
        assert_eq!(doubts(0, read), [0; 41]);
    }
}
