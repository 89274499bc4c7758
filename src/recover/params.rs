//! Every tuned number of the reader, with what it trades.
//!
//! Those with a derivation say so. The others were set on the rows of the recovery and speed benchmarks and on
//! the deliveries in `tests/pipeline`; run those after a change. Sizes that only shape tasks and buffers stand
//! beside their code.

pub mod quality {
    /// Phred values from which a base is in the best bin, and in the second. What a bin is worth is learned, so
    /// they need only part Illumina's good bases from its bad ones, and cut a nanopore's in three.
    pub const GOOD_PHRED: u8 = 18;
    pub const FAIR_PHRED: u8 = 9;
}

pub mod source {
    /// Records that one task takes from a file: about a millisecond of work. Even, so that mates stay together.
    pub const CHUNK_READS: usize = 1024;
    /// A wave is this part of the records so far, within these bounds. Larger waves leave threads idle less often;
    /// smaller ones read less beyond what is needed.
    pub const WAVE_SHARE: u64 = 8;
    /// The first waves double in size, as the header may be in any of them.
    pub const FIRST_WAVE: u64 = 2048;
    pub const SMALL_WAVE: u64 = 8192;
    pub const LARGEST_WAVE: u64 = 49_152;
    pub const MOST_CHUNKS: usize = 64;
    /// Two waves are held at once, with qualities and what is kept of them.
    pub const LARGEST_WAVE_BASES: u64 = 8 << 20;
    pub const MEMORY_PER_WAVE_BASE: u64 = 8;
    /// Later files that are opened to look for a file's mates by content, and paths looked at to do so by name.
    pub const LOOKAHEAD: usize = 8;
    pub const FARTHEST_SIBLING: usize = 2048;
    /// If the whole input is no more than this many times what has been read, an attempt waits for its end.
    pub const NEAR_END: f64 = 1.3;
}

pub mod driver {
    use std::ops::RangeInclusive;

    /// Records after which exact header strands are first solved, and after which noisy ones are searched.
    pub const FIRST_READS: u64 = 2048;
    pub const EXACT_ONLY_READS: u64 = 16_384;
    /// Reading does not stop before this many records, so that a second archive in a small pool is noticed.
    pub const LEAST_READS: u64 = 40_000;
    /// By so many records, an archive that most of them are of has shown its header strands.
    pub const STRAY_READS: u64 = 8192;
    /// Factors by which the reads grow between attempts. All attempts together cost g / (g - 1) times the last.
    pub const GROWTH: f64 = 1.35;
    pub const WAITING_GROWTH: f64 = 1.25;
    pub const HEADER_GROWTH: f64 = 2.0;
    pub const FRUITLESS_GROWTH: f64 = 4.0;
    /// The share of the parity that the next search may plan to spend; blocks differ, and some strands are wrong.
    pub const PLANNED_PARITY: f64 = 0.8;
    /// Waiting reads for each lacking strand at which a search is tried in passing. Nanopore reads need about five,
    /// and from ten on the narrowest search will do, which costs less than the further reads.
    pub const SEARCH_DEPTH: f64 = 10.0;
    /// The same for fragments, in bases. Overlaps of a seed's length need a cover of about six.
    pub const ASSEMBLY_COVER: f64 = 6.0;
    /// Direct decoding is left to finish by itself while it gains this share of what it could between attempts.
    pub const GAINED_SHARE: f64 = 0.15;
    /// This many unexplained reads for each lacking strand suggest that they only seem to be whole.
    pub const IDLE_READS_A_STRAND: u64 = 6;
    /// Beyond this error rate, too few seeds are exact for assembly.
    pub const ASSEMBLED_ERROR_RATE: f64 = 0.12;
    /// Below this one, exact header strands show all that a search for noisy ones would.
    pub const EXACT_ERROR_RATE: f64 = 0.01;
    /// Each round of learning decodes the backlog again. Two or three do for any mix of runs.
    pub const MOST_LEARNING_ROUNDS: usize = 5;
    /// A round takes new flanks for one archive in so many. The rest wait for the last resorts.
    pub const ARCHIVES_PER_CHANGE: usize = 5;
    /// Decoding is put off for no more reads than this, as they all wait in the backlog meanwhile.
    pub const MOST_POSTPONED_READS: u64 = 1 << 20;
    /// Other archives are carry-over if together they have this share of the main one's reads, unless their
    /// relative depth is that of an even pool. One alone is if its relative depth is below the last figure.
    pub const CARRY_OVER_READS: f64 = 0.25;
    pub const EVEN_DEPTHS: RangeInclusive<f64> = 0.6..=1.6;
    pub const CARRY_OVER_DEPTH: f64 = 0.1;
}

pub mod discovery {
    /// Quick searches for a header strand, some 0.3 ms each: a batch, and the most in one round.
    pub const QUICK_BATCH: usize = 32;
    pub const FEWEST_QUICK: usize = 256;
    pub const READS_PER_QUICK: usize = 40;
    /// With many archives a batch is larger, as flanks are learned between batches.
    pub const QUICK_PER_ARCHIVE: usize = 3;
    /// One of n archives that share their flanks is missed by 8 n searches less than once in a hundred times.
    pub const QUICK_PER_SHARING_ARCHIVE: usize = 8;
    /// Deep searches, some 15 ms each: a batch, the fewest, the most while none has found anything, and the most.
    /// The third bounds the time that foreign reads take to fail.
    pub const DEEP_BATCH: usize = 16;
    pub const FEWEST_DEEP: usize = 64;
    pub const READS_PER_DEEP: usize = 32;
    pub const MOST_BLIND_DEEP: usize = 128;
    pub const MOST_DEEP: usize = 800;
    /// For each of the wide searches, by effort: the candidates that get it.
    pub const WIDE_SEARCHES: [[usize; 3]; 2] = [[128, 512, 2048], [48, 256, 1024]];
    /// By effort, for each of them: the prefixes of one tag that must have shown before. Chance gives two to most
    /// runs of foreign reads, and three to one in 50.
    pub const SIGNS: [[usize; 2]; 3] = [[3, 4], [0, 3], [0, 0]];
    /// Batches spent on more anchors, at error rates at which quick searches find few.
    pub const DEEP_BATCHES_FOR_FLANKS: usize = 3;
    pub const DEEP_FROM_ERROR_RATE: f64 = 0.08;
    /// Reads that get the slow scan. They hold 500 header strands even of the largest archive.
    pub const SLOWLY_SCANNED_READS: u32 = 1 << 18;
}

pub mod pairing {
    /// Longer reads come from sequencers that make no pairs.
    pub const LONGEST_MATE: usize = 700;
    /// Chance gives such an overlap to one unrelated pair in 20,000. Mates with a shorter one are joined once the
    /// strand's length is known.
    pub const SURE_OVERLAP: usize = 14;
    pub const BASES_PER_MISMATCH: usize = 10;
    /// An overlap this long at the last pair's shift is taken without a look at the other shifts.
    pub const UNRIVALLED_OVERLAP: usize = 40;
    /// Pairs of a chunk that are looked at, and how many of them must overlap.
    pub const SAMPLED_PAIRS: usize = 24;
    pub const CONFIRMING_PAIRS: usize = 3;
    /// Unlike pairs that must have the same bases in an overlap for it to be their primers'.
    pub const SHARING_PAIRS: usize = 3;
    /// A name that more reads have is no molecule's.
    pub const MOST_NAMESAKES: usize = 6;
}

pub mod library {
    /// Reads of a batch that its signature is taken from. Shares are then good to about 0.06.
    pub const SIGNATURE_READS: usize = 64;
    /// How far batches of one library differ at most: in the logarithm of their length, and in shares.
    pub const LENGTH_TOLERANCE: f64 = 0.35;
    pub const SHARE_TOLERANCE: f64 = 0.35;
    /// So many files get libraries of their own; later ones join one that looks alike. Each costs a model.
    pub const OWN_LIBRARY_FILES: usize = 12;
    pub const MOST_LIBRARIES: usize = 48;
    /// What header strands, and libraries that look alike, count for in a model at most, in bases. Header strands
    /// have no homopolymers, so their errors are not quite those of data strands.
    pub const HEADER_BASES: f64 = 3000.0;
    pub const BORROWED_BASES: f64 = 1500.0;
}

pub mod flanks {
    /// Bases of a flank that are matched: enough to be unique, and about a primer's length.
    pub const MATCHED_BASES: usize = 24;
    pub const CONTEXT_BASES: usize = MATCHED_BASES + 8;
    pub const SHORTEST_FLANK: usize = 5;
    pub const LONGEST_TAIL: usize = 10;
    /// Bases by which flanks are compared, and the share of them that may differ. Unrelated ones differ in half.
    pub const COMPARED_BASES: usize = 16;
    pub const FIT_ERRORS: f64 = 0.2;
    /// The most strand bases that the search could supply at one end.
    pub const MOST_MISSING: usize = 12;
    /// The share of reads that agree on a true flank's base if they are exact, and on aligned junk.
    pub const EXACT_AGREEMENT: f64 = 0.8;
    pub const JUNK_AGREEMENT: f64 = 0.62;
    /// Contexts among which the first draft of a flank is chosen, below and above this error rate.
    pub const NOISY_RATE: f64 = 0.1;
    pub const FEW_DRAFTS: usize = 8;
    pub const MANY_DRAFTS: usize = 32;
    /// Reads of one number of cycles end within a few bases of each other; fragments differ by 20 or more.
    pub const RAGGED_DEVIATION: f64 = 10.0;
    pub const FEWEST_ANCHORS: usize = 3;
    pub const FEWEST_STRANDS: usize = 3;
    /// Reads that seem to end a base off their strand, over the error rate: about 1, and anchors are the better reads.
    pub const SHIFTED_ENDS_PER_ERROR: f64 = 1.5;
    /// Cutting every read a base off costs most strands of a noisy run, so such a reach needs this much proof.
    pub const CHANCE_OF_A_FALSE_REACH: f64 = 0.001;
    /// Flanks must fit one anchor for so many that are only fragments.
    pub const FRAGMENTS_PER_CHANCE_ANCHOR: u64 = 3;
    /// Junk marks where a strand starts only if the middle half of the reads differ by no more in its length.
    pub const STEADY_JUNK: isize = 8;
    pub const KEPT_ANCHORS: usize = 256;
    /// Reads of searched strands that are kept to correct rough flanks: enough to settle the noisiest.
    pub const SEARCHED_ANCHORS: usize = 64;
    /// Below each error rate, the anchors after which more change nothing.
    pub const SETTLING_ANCHORS: [(f64, usize); 3] = [(0.01, 6), (0.1, 12), (1.0, 40)];
    /// Preparations that are told apart in one archive's anchors at once.
    pub const MOST_GROUPS: usize = 6;
    /// In an alignment with a header strand: the share of errors that unrelated bases get, and the most that a read
    /// has; the fewest columns; and the excess of errors at its end that shows junk.
    pub const UNRELATED_ERRORS: f64 = 0.48;
    pub const NOISIEST_MATCH: f64 = 0.39;
    pub const SHORTEST_MATCH: usize = 25;
    pub const JUNK_ERRORS: f64 = 2.5;
    pub const JUNK_ERRORS_PER_RATE: f64 = 25.0;
}

pub mod locate {
    /// Scores are in hundredths of an edit.
    pub const EDIT: i32 = 100;
    /// What a matched base is worth: a little less than unrelated bases lose.
    pub const MATCHED: i32 = 42;
    pub const PER_BASE_OF_LENGTH: i32 = 12;
    /// More than chance gives anywhere in a read.
    pub const CONVINCING: i32 = 6 * EDIT;
    /// For a read with no flanks that has a strand's length: more than chance gives flanks, less than true ones get.
    pub const FITTING: i32 = 5 * EDIT;
    /// The share of its score that a flank loses for each error a base, with room for bad luck.
    pub const SCORE_LOST_PER_ERROR: f64 = 3.5;
    /// Bases next to the strand that must be exact for the quick case.
    pub const TYPICAL_BASES: usize = 10;
    /// Bases that the strand may have gained or lost in that case. Accurate reads seldom slip by more.
    pub const TYPICAL_SLIP: usize = 2;
    pub const MOST_JOINED: usize = 8;
    /// Far more than chance puts within a strand. It bounds the work on a read that repeats a primer.
    pub const MOST_ENDS: usize = 256;
    /// From this many sets of flanks on, an index of their words is quicker than trying each; it proposes a few.
    pub const INDEXED_FROM: usize = 5;
    pub const TRIED_SETS: usize = 3;
}

pub mod header {
    /// Enough for the longest strand and its adapters, and for any joined molecule that matters here.
    pub const SCANNED_BASES: usize = 4096;
    /// Hundredths of a nat for a base that differs and for one that repeats, if 10 % of a noisy header's do.
    pub const DIFFERS: i32 = 18;
    pub const REPEATS: i32 = -92;
    pub const SHORTEST_STRETCH: usize = 48;
    /// For k = 1, which nearly all archives have, and for any other: the least score of a candidate, and the bases
    /// of candidates that are kept.
    pub const FIRST_BARS: [i32; 2] = [250, 650];
    pub const CANDIDATE_BASES: [usize; 2] = [2_000_000, 100_000];
    pub const USUAL_K_BONUS: i32 = 350;
    pub const PLACED_PENALTY: i32 = 1200;
    /// Nats of evidence that chance does not give.
    pub const SURE_NATS: f64 = 16.0;
    /// Nats from which a search's digits join the solving.
    pub const FAINT_NATS: f64 = 5.0;
    /// The last bases before the evidence's peak are the least certain.
    pub const UNSURE_BASES: usize = 3;
    /// Only so much of a long strand is needed: it holds the whole record.
    pub const USEFUL_BASES: usize = 320;
    /// Starts to try, from the edge of a stretch; each covers 16 places. A quick search tries the first two.
    pub const START_OFFSETS: [i32; 6] = [6, -6, 18, -18, 30, -30];
    /// With few archives, and with many: then thousands of reads are searched, and each archive has more to try.
    pub const QUICK_WIDTHS: [usize; 2] = [20, 8];
    pub const MANY_ARCHIVES: usize = 5;
    pub const DEEP_WIDTH: usize = 96;
    /// The wide searches: each one's width, and how many of the best starts so far it tries.
    pub const WIDE_WIDTHS: [(usize, usize); 2] = [(1024, 3), (16_384, 1)];
    /// The errors that a search expects of each kind: where a stretch has fewer repeats than the last figure, and
    /// where it has more. About half of all errors make a repeat.
    pub const EXPECTED_ERRORS: [f64; 2] = [0.01, 0.05];
    pub const NOISY_REPEATS: f64 = 0.03;
    /// Like candidates that a wide search reads together.
    pub const MOST_JOINED: usize = 6;
    /// The edit distance, in percent, within which candidates join a consensus; unrelated ones are near 47.
    pub const NEIGHBOUR_PERCENT: usize = 43;
    pub const MOST_MEMBERS: usize = 40;
    /// Equations that a few prefixes must have between them: a tenth more than a record takes makes them all but
    /// surely independent.
    pub const SOLVING_EQUATIONS: usize = 132;
    /// Tries at a record, some 50 µs each: from a few prefixes, and from the surest digits of all.
    pub const SOLVING_TRIES: usize = 100;
    pub const FAINT_TRIES: usize = 2000;
    /// Those tries lower each prefix's certainty by up to so many nats, or leave it out with this chance.
    pub const DOUBT_NATS: usize = 6;
    pub const LEFT_OUT_ONE_IN: usize = 6;
    /// Hits that wait for others of their archive: of one strand, and of one tag.
    pub const HITS_A_STRAND: usize = 4;
    pub const MOST_UNSOLVED: usize = 512;
    /// Where strands are found this often, one with a third of their depth is still found nine times in ten.
    pub const DEEP_SIGHTINGS: usize = 8;
    pub const MOST_ARCHIVES: usize = 4096;
    /// Reads of one library kept as anchors between attempts, and the strand bases aligned for one archive.
    pub const FRESH_READS: usize = 96;
    pub const ANCHOR_BASES: usize = 20_000;
    pub const PLACED_ANCHORS: usize = 16;
}

pub mod direct {
    /// A read that passes this much checking is beyond doubt; below it, its cluster is searched all the same.
    pub const SURE_NATS: f32 = 16.0;
    /// With this much, a read that decodes need not be tried the other way round.
    pub const ONE_WAY_NATS: f32 = 20.0;
    /// The least checking for a strand that is sought at every place, and for a repair that is.
    pub const LEAST_ANYWHERE_NATS: f32 = 12.0;
    pub const LEAST_REPAIR_NATS: f32 = 8.0;
    /// The places, in both directions, at which a random sequence has a strand's weight.
    pub const WINDOWS_TRIED_PER_BASE: f32 = 0.15;
    pub const ANCHORS_A_TASK: usize = 8;
    /// Decoded reads wait for clustering too while one read in so many does not decode.
    pub const READS_PER_UNDECODED: u64 = 50;
    /// Nameless mates are sought among new reads while one in so many waits. Fewer are left to the backlog.
    pub const READS_PER_MATE: u64 = 4;
    /// The tries at a strand's edges go on while they save one read in four. They save nearly all where
    /// duplications are the only errors, and hardly any elsewhere.
    pub const FIRST_CREDIT: u32 = 64;
    pub const LATER_CREDIT: u32 = 2;
    pub const CREDIT_PER_HIT: u32 = 4;
    /// Tries at undoing duplications of any length, about 2 µs each: the most for one read; those that a task may
    /// spend in vain, at first and later; and what a hit earns.
    pub const MOST_UNDOINGS: u32 = 400;
    pub const FIRST_UNDOINGS: u32 = 8000;
    pub const LATER_UNDOINGS: u32 = 100;
    pub const UNDOINGS_PER_HIT: u32 = 400;
    /// Ordinary noise seldom makes a read longer by this much. Reads with less are left to the search.
    pub const TELLING_EXCESS: usize = 8;
    /// Longer repeats across a primer's edge are too rare to look for.
    pub const LONGEST_EDGE_REPEAT: usize = 5;
    /// Shorter repeats with one difference arise by chance in over 1 % of strands.
    pub const SHORTEST_RARE_REPEAT: usize = 10;
    pub const MOST_NEAR_REPEATS: usize = 4;
    /// Scanning at every k costs as much as the rest of direct decoding, so after an input's first records only
    /// one chunk in so many gets it.
    pub const WIDE_SCAN_READS: u64 = 20_000;
    pub const WIDE_SCAN_EVERY: u64 = 32;
    pub const SAMPLED_REPAIRS: f64 = 200.0;
}

pub mod repeats {
    /// A duplication with another inside it has copies this far apart.
    pub const LONGEST_PERIOD: usize = 64;
    /// Chance gives a repeat of this period to one strand in 300, and two like stretches of so many bases within
    /// reach of each other to one in 2,000. The latter mark a duplication even where its copies differ elsewhere.
    pub const SURE_PERIOD: usize = 8;
    pub const SURE_STRETCH: usize = 12;
    /// A duplication's place and length take about as much to tell as this many bases, so undoing a shorter one
    /// makes a read no likelier. Reaching the strand's length is worth as much again.
    pub const BASES_A_DUPLICATION: isize = 5;
}

pub mod cluster {
    pub const LONGEST_SEED: usize = 16;
    pub const SHORTEST_SEED: usize = 7;
    /// How far apart two inserts may have a seed.
    pub const DRIFT: usize = 8;
    /// Bounds the work on a seed that very many inserts share.
    pub const MOST_NEIGHBOURS: usize = 200;
    /// A larger cluster lists the seeds of only so many members, but of no less than one in so many, as chance may
    /// have joined it from several strands. At 13 % errors, most reads of its strand still meet one of them.
    pub const SAMPLED_MEMBERS: u32 = 10;
    pub const THINNEST_SAMPLE: u32 = 6;
    /// Drawing them looks up every insert's cluster, so one sample serves several passes.
    pub const PASSES_A_SAMPLE: u64 = 8;
    /// The passes that link most inserts at ordinary error rates, which are those below the second figure.
    pub const FIRST_PASSES: usize = 8;
    pub const ORDINARY_ERROR_RATE: f32 = 0.1;
    /// Shorter seeds are used until this share of the inserts is in ample clusters.
    pub const LINKED_SHARE: f64 = 0.75;
    /// Comparisons of unrelated inserts allowed for one seed length, and factors on that by effort.
    pub const BASE_COMPARISONS: f64 = 3e8;
    pub const COMPARISONS_PER_INSERT: f64 = 100.0;
    pub const COMPARISON_FACTORS: [f64; 3] = [1.0, 8.0, 64.0];
    /// The edit distance per base of unrelated inserts lies within these bounds, and at 133 bases its standard
    /// deviation is as stated; both measured on strands.
    pub const UNRELATED_DISTANCE: [f32; 2] = [0.48, 0.58];
    pub const UNRELATED_DEVIATION: f32 = 2.8;
    /// Deviations below that distance: for a link between any two inserts, for each half of it, and within a cluster.
    pub const LINK_DEVIATIONS: f32 = 6.5;
    pub const HALF_DEVIATIONS: f32 = 2.0;
    pub const MEMBER_DEVIATIONS: f32 = 3.5;
    /// Accurate inserts still link at this distance per base, since one may be cropped or cut badly.
    pub const LEAST_LINK_DISTANCE: f32 = 0.3;
}

pub mod majority {
    /// Bases that an outvoted read finds its place by, and what each counts: the further ones may be shifted too.
    pub const LOOK_AHEAD: usize = 8;
    pub const NEARNESS: [i32; LOOK_AHEAD] = [5, 5, 4, 4, 3, 3, 2, 2];
    /// How far such a read may move on, and at what cost: after a deletion, a substitution, and insertions.
    pub const MOVES: [(usize, i32); 4] = [(0, 0), (1, 0), (2, 0), (3, 4)];
    pub const FURTHER_ERROR: i32 = 5;
    /// A vote's weight by the bases that its read has had right since, and by its quality bin.
    pub const STREAK_WEIGHTS: [u32; 8] = [6, 9, 12, 14, 16, 17, 18, 19];
    pub const QUALITY_WEIGHTS: [u8; 4] = [8, 6, 3, 1];
    /// Two passes are joined at a word of so many bases, which is unique in a strand.
    pub const JOINING_BASES: usize = 8;
}

pub mod search {
    /// Evidence at which no other direction, site or archive need be tried.
    pub const CONCLUSIVE_NATS: f64 = 7.0;
    /// Evidence at which a cluster is searched no more, and the least that earns a vote.
    pub const SETTLED_NATS: f64 = 3.0;
    pub const LEAST_NATS: f64 = -0.5;
    /// A word that has passed many guards earns a vote with less, down to a limit. Parity weeds out the wrong ones:
    /// about one such vote in ten, on single reads with 15 % errors and 98 guards.
    pub const NATS_A_GUARD: f64 = 0.1;
    pub const MOST_LENIENCE: f64 = 4.5;
    /// Where the checks let several words pass, the dear rungs vote for a list: those with this evidence, within
    /// this span of the best, and no more than these. A wrong one costs parity about a tenth of what a right one gains.
    pub const LISTED_NATS: f64 = -2.5;
    pub const LIST_SPAN: f64 = 3.5;
    pub const MOST_LISTED: usize = 4;
    /// An open end counts as read if it seems to lack no more than deletions could explain: one base in so many.
    pub const BASES_PER_MISSING: usize = 40;
    /// A base of a strand has about 3.3 likely values.
    pub const NATS_A_GUESS: f64 = 1.2;
    /// Over the square of the width: the share of its peak at which the evidence ends a search.
    pub const LOWEST_SHARE: f64 = 1e-3;
    /// From this share of guards on, a wrong guess ends within a few bases, and waiting for an unlikely one seldom
    /// pays. Over the width: the least share of a hypothesis that is kept; and the share that ends a search. On single
    /// reads with 12 % errors they save a third of the time, and cost one strand in 200.
    pub const DENSE_GUARDS: f64 = 0.35;
    pub const DENSE_LEAST_SHARE: f64 = 0.003;
    pub const DENSE_LOWEST_SHARE: f64 = 1e-5;
    /// How many times wider a beam may get over unread bases: enough for six at any width.
    pub const GAP_WIDENING: usize = 4096;
    /// Bounds on one search's memory: 256 bytes a forward vector, and 4 a step.
    pub const MOST_FORWARD_VECTORS: usize = 1 << 20;
    pub const MOST_STEPS: usize = 1 << 25;
    /// The chance that a doubtful end of a fragment is strand after all.
    pub const DOUBTFUL_TRUST: f32 = 0.4;
    /// What a copy's base counts for in each quality bin.
    pub const COPY_VOTES: [f32; 4] = [1.0, 0.6, 0.2, 0.0];
    /// Reads that a plain vote takes. Two cannot outvote each other, and more than twelve add only time.
    pub const FEWEST_VOTERS: usize = 3;
    pub const MOST_VOTERS: usize = 12;
    /// The checking that vouches for such a vote, or for its repair: its six tries then pass one wrong vote in 6,000,
    /// which parity hardly feels. At 110 nt and 10 MB, where the index takes two guards' place, a repair has 13.
    pub const VOUCHING_NATS: f32 = 10.5;
    /// Reads that are looked at to find a cluster's distinct molecules.
    pub const MOST_READS: usize = 128;
    /// Molecules that a first search uses: a few, and more for each error a base. Wider ones use some times as many.
    pub const FEWEST_MOLECULES: f32 = 3.0;
    pub const MOLECULES_PER_ERROR_RATE: f32 = 60.0;
    pub const WIDER_MOLECULES: f32 = 5.0;
    pub const MOST_MOLECULES: f32 = 36.0;
    /// Libraries whose error rates differ by less are taken as equally good.
    pub const ALIKE_ERROR_RATE: f32 = 0.03;
    /// A cluster that chance has joined from more strands than this keeps the rest to itself.
    pub const MOST_STRANDS: usize = 256;
    /// Of one cluster: molecules that the models learn from, and reads that the report measures.
    pub const LEARNED_MOLECULES: usize = 6;
    pub const MEASURED_READS: usize = 16;
    /// A cluster that more archives could own is searched under those few whose guards its consensus fits best.
    pub const FEW_ARCHIVES: usize = 2;
    pub const SHORTLISTED: usize = 2;
    pub const CONSENSUS_WIDTH: usize = 4;
    pub const FEW_GUARDS: usize = 8;
}

pub mod ladder {
    /// Each rung's width; whether it is tempered; the share of what is left that it and all higher rungs could
    /// solve; and what the higher rungs could add, as a multiple of what it solves. The last two are generous
    /// bounds on what the benchmark's rows show at their thresholds.
    pub const RUNGS: [(usize, bool, f64, f64); 11] = [
        (4, false, 1.0, 7.0),
        (32, false, 1.0, 7.0),
        (32, true, 1.0, 7.0),
        (256, false, 1.0, 3.0),
        (256, true, 1.0, 3.0),
        (2048, false, 0.7, 1.5),
        (2048, true, 0.7, 1.5),
        (16_384, false, 0.35, 0.0),
        (16_384, true, 0.25, 0.5),
        (65_536, false, 0.2, 0.0),
        (196_608, false, 0.1, 0.0),
    ];
    pub const CHEAP_RUNGS: usize = 3;
    /// By effort, those that a cluster gets which a caller brings by itself.
    pub const LONE_RUNGS: [usize; 3] = [7, 9, 11];
    /// A probe of `plan --for` spends these on everything.
    pub const PROBED_RUNGS: usize = 6;
    /// By effort: the rungs used, a factor on the hope put in them, and one on the work allowed.
    pub const TOP_RUNGS: [usize; 3] = [8, 10, 11];
    pub const OPTIMISM: [f64; 3] = [1.0, 3.0, 12.0];
    pub const WORK_FACTORS: [u64; 3] = [1, 10, 100];
    /// Work allowed, in the beam's units of 5 to 25 ns: a base, and more for each base of each read.
    pub const BASE_WORK: u64 = 4_000_000_000;
    pub const WORK_PER_BASE: u64 = 200;
    /// So few lacking strands are always worth every rung.
    pub const LUCKY_STRANDS: u64 = 3;
}

pub mod schedule {
    /// The share of all strands that may lack for an attempt to go on past its first round while somebody waits.
    pub const CLOSE_WHILE_WAITING: f64 = 0.03;
    /// While more reads may come, a round ends where fewer clusters than this give a strand.
    pub const PASSING_YIELD: f64 = 0.1;
    /// Strand bases to learn the models from in each round, and to measure the reported error rates on.
    pub const LEARNED_BASES: f64 = 60_000.0;
    pub const MEASURED_BASES: f64 = 600_000.0;
    /// Clusters a batch times the width, and the fewest: some 50 ms of work between two serial steps.
    pub const BATCH_WIDTH: usize = 16_384;
    pub const SMALLEST_BATCH: usize = 16;
    pub const TASKS_A_BATCH: usize = 128;
}

pub mod assembly {
    /// Longer reads are cut into pieces that overlap by two seeds, so that indels cannot shift a piece far.
    pub const LONGEST_FRAGMENT: usize = 400;
    pub const PIECE_OVERLAP: usize = 40;
    /// A seed has this many bases more than it takes to number the pool's, which are guessed from a usual cover.
    /// One seed in 500 then meets a stranger. Longer ones would lose the shortest overlaps.
    pub const SEED_MARGIN: usize = 5;
    pub const USUAL_COVER: usize = 10;
    pub const SHORTEST_SEED: usize = 13;
    pub const LONGEST_SEED: usize = 24;
    /// From each of these numbers of bases on, half as many seeds are indexed, at 12 bytes each. Overlaps must then
    /// be a few bases longer.
    pub const SAMPLED_FROM: [usize; 2] = [10 << 20, 30 << 20];
    /// A seed that is 2^4 times as common as a contig's own is a repeat. Cover varies up to tenfold along a strand,
    /// and the smallest archive has 20 strands to share a primer.
    pub const REPEAT_DOUBLINGS: u8 = 4;
    /// Bases kept beyond a repeat's first seed, so that a contig has a whole primer.
    pub const FLANK_BASES: usize = 10;
    /// The longest tail that a library kit adds.
    pub const TAIL_BASES: usize = 8;
    /// A library has tails if this share of its reads has such a run at an end; chance gives it to one in 16.
    pub const SHORTEST_TAIL: usize = 5;
    pub const TAILED_SHARE: f64 = 0.3;
    pub const TAIL_SAMPLE: usize = 1000;
    /// With fewer words to compare than this, a seed alone recruits a fragment.
    pub const FEWEST_COMPARED: usize = 12;
    /// These bound the work on a deep contig.
    pub const RECRUITS_A_SEED: usize = 96;
    pub const DEEP_ENOUGH: u8 = 24;
    /// The bases of a node. Six in ten words survive 5 % errors, and within the tolerance few meet by chance.
    pub const WORD: usize = 10;
    pub const PLACE_TOLERANCE: u32 = 16;
    /// What a further copy of a molecule counts for, and a molecule within a repeat.
    pub const COPY_WEIGHT: f32 = 0.25;
    pub const REPEAT_WEIGHT: f32 = 0.15;
    /// A fork is decided by about the next 20 nodes: more than a tail or an error has.
    pub const DISCOUNT: f32 = 0.95;
    /// A contig in a genome reaches this many strand lengths to either side; the last one is grown again.
    pub const STRANDS_A_SIDE: usize = 4;
    /// Before the strand length is known: how much of a header strand is of use.
    pub const HEADER_REACH: usize = 320;
    /// Contigs looked at for a header. They hold 40 header strands even of the largest archive.
    pub const HEADER_CONTIGS: u64 = 20_000;
    pub const NOISY_HEADER_CONTIGS: usize = 256;
    /// While more reads may come, assembly ends after this many contigs without a strand.
    pub const SAMPLED_CONTIGS: u64 = 1024;
    pub const LARGEST_WAVE: usize = 2048;
    /// The least checking at which a strand in a draft explains its fragments.
    pub const CREDIBLE_NATS: f32 = 4.0;
    /// Strand bases that a contig may lack and still be searched.
    pub const MOST_UNREAD: usize = 8;
    /// Sites are this far apart, as the band finds a start within half that. More than a few are first scanned
    /// narrowly, and kept if chance gives their evidence less than once in e^5 times.
    pub const SITE_STEP: i32 = 10;
    pub const FEW_SITES: usize = 6;
    pub const SCAN_WIDTH: usize = 24;
    pub const PROMISING_NATS: f64 = 5.0;
    pub const MOST_SCANNED_ARCHIVES: usize = 8;
    /// Chance passes so many guards at one place in 729. That look costs a two-hundredth of the narrow scan.
    pub const TELLING_GUARDS: usize = 6;
    /// Bases of long contigs that get the narrow scan, and more for each strand that such contigs have given.
    pub const SCANNED_BASES: u64 = 15_000;
    pub const SCANNED_PER_STRAND: u64 = 5000;
    /// Drafts are joined by a word of at least so many bases, within this reach of their ends: a tail and a seed.
    pub const SHORTEST_JOIN: usize = 6;
    pub const JOINING_REACH: usize = 24;
    /// The chance joins that a draft may be tried in, and the bases of drafts that are kept for it.
    pub const JOINS_A_DRAFT: f64 = 8.0;
    pub const JOINED_BASES: usize = 16 << 20;
    /// A beam that does not know the start holds each hypothesis at several shifts.
    pub const OPEN_START_WIDTH: usize = 16;
    /// A site is searched only if no more of it is unsure than this, and one more for each doubling of the width.
    pub const MOST_UNSURE: usize = 8;
    /// Bases beyond a site that an observation keeps, and the molecules that a search uses at each position.
    pub const OVERHANG: i32 = 24;
    pub const SEARCHED_COVER: usize = 10;
    pub const BATCH_WIDTH: usize = 4096;
    /// A fragment with no more than this beyond its strand has nothing more to give.
    pub const SPENT_OVERHANG: usize = 48;
    /// Strands whose fragments the models learn from, and those that the report measures.
    pub const LEARNED_STRANDS: u64 = 60;
    pub const MEASURED_STRANDS: u64 = 2000;
    /// In measuring a fragment: an error's cost against a match, the fewest columns, and those at a broken end
    /// that are not counted.
    pub const ERROR_PENALTY: i32 = 3;
    pub const SHORTEST_MEASURED: usize = 16;
    pub const UNCOUNTED_EDGE: usize = 4;
}

pub mod store {
    /// A strand that many reads agree on can still be outvoted, since they may be copies of one faulty molecule.
    pub const MAX_WEIGHT: u16 = 60;
    /// Strands below this weight are tried, but not counted on.
    pub const TRUSTED_WEIGHT: u16 = 4;
    /// What the strands found so far can say about a candidate at most: for it if its slot is one of few that are free,
    /// and against it if that is taken. Neither outweighs a strand's own checks, as those strands may be wrong.
    pub const FREE_SLOT_NATS: f64 = 2.5;
    pub const TAKEN_SLOT_NATS: f64 = 6.0;
    /// Reads that decode both ways round and wait to be told apart, at some 150 bytes each.
    pub const MOST_AMBIGUOUS: usize = 50_000;
}
