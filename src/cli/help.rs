//! The text that follows each command's options, in its help and in the manual page.

pub(super) const OVERVIEW: &str = "\
A strand holds some 30 bytes; with its primers it is an oligo, and all oligos of an order are
a pool. Depth is how often each strand is read, on average.

Examples:
  strandpack plan photos/ --price 0.01
  strandpack pack photos/ -o order.csv --primers truseq
  strandpack simulate order.csv -o reads.fastq.gz --preset nanopore --depth 20
  strandpack unpack reads.fastq.gz -o restored --report report.html

Exit status:
  0  done and verified
  1  these reads do not restore the data
  2  wrong usage, or unreadable input or output";

pub(super) const PACK: &str = "\
Names, empty folders and the executable bit are stored; times, owners and other permissions are not.
A link named as an input is followed. A link inside a folder is left out, with a warning.

Examples:
  strandpack pack thesis.pdf -o strands.fasta
  strandpack pack photos/ notes.txt -o order.csv --format idt --length 200 --primers truseq
  strandpack pack photos/ -o order.xlsx --oligos 12472 --longest-oligo 170 --primers truseq
  strandpack pack a.pdf b.pdf photos/ -o order.csv --split --primers auto
  strandpack pack c.pdf -o second.csv --primers auto --beside order.csv
  tar c project | strandpack pack - -o - --profile robust --parity 0.5 > strands.fasta";

pub(super) const UNPACK: &str = "\
No option describes the archive: the reads do. Output gets its name only once it is verified.

Examples:
  strandpack unpack reads.fastq.gz
  strandpack unpack run_R1.fastq.gz run_R2.fastq.gz -o restored --report report.html
  strandpack unpack fastq_pass/ -o restored --salvage
  strandpack unpack illumina.zip nanopore/ --effort high -v
  strandpack unpack run/ --watch -o restored
  strandpack unpack pool.fastq.gz --all -o everything
  strandpack unpack calls.bam -o - | tar x";

pub(super) const INSPECT: &str = "\
It reads to the end, so margins are the true ones. The exit status is that of unpack.

Examples:
  strandpack inspect fastq_pass/
  strandpack inspect reads.fastq.gz --report report.html
  strandpack inspect fresh_pool.fastq.gz --all --strands strands.csv
  strandpack inspect reads.fastq.gz --json > report.json";

pub(super) const REPAIR: &str = "\
The strands record neither their primers nor the limits on GC, runs and motifs. With those of the
first order, the strands are the original ones. If an archive is not back, nothing is written.

Examples:
  strandpack repair checkup.fastq.gz -o again.csv --primers truseq
  strandpack repair checkup/ -o again.xlsx --format idt --primers order.primers.csv
  strandpack repair checkup/ -o whole_pool.csv --primers none --all-strands --avoid GAATTC";

pub(super) const MEASURE: &str = "\
The channel file holds the run's coverage, errors and fragments, and none of its designs.

Examples:
  strandpack measure earlier_run/ --designs earlier_order.csv -o lab.json --report lab.html
  strandpack measure reads_of_an_archive.fastq.gz -o lab.json
  strandpack plan photos/ --for lab.json --depth 10";

pub(super) const PLAN: &str = "\
Advice is simulated, and allows for the unread strands of a good real pool. For your own route,
give --for the file that `strandpack measure` makes of an earlier run.

Examples:
  strandpack plan photos/ --price 0.01
  strandpack plan photos/ --for lab.json --depth 10
  strandpack plan photos/ --for nanopore --depth 6 --longest-oligo 200 --primers truseq
  strandpack plan a.pdf b.pdf photos/ --split --primers auto
  strandpack plan --size 2MB --length 200 --primers truseq --profile dense";

pub(super) const SIMULATE: &str = "\
With no preset, reads are exact. Options override the preset. Rates are per base, from 0 to 1.

Examples:
  strandpack simulate strands.fasta -o reads.fastq.gz --preset nanopore --depth 15
  strandpack simulate strands.fasta -o reads.fastq --channel lab.json --depth 8
  strandpack simulate strands.fasta -o reads.fastq --loss 0.1 --substitution 0.02 --seed 7
  strandpack simulate strands.fasta -o reads.fastq --preset aged --breakage 0.01
  strandpack simulate strands.fasta -o - --depth 1 --duplications 2 | strandpack inspect -";

pub(super) const BOUNDS: &str = "\
Examples:
  strandpack bounds -q 4 -n 150 -t 2 -k 1
  strandpack bounds -q 2 -n 40 -t 3 --json";

pub(super) const COMPLETIONS: &str = "\
Examples:
  strandpack completions bash > ~/.local/share/bash-completion/completions/strandpack
  strandpack completions fish > ~/.config/fish/completions/strandpack.fish";

pub(super) const MAN: &str = "\
Examples:
  strandpack man | man -l -
  strandpack man > ~/.local/share/man/man1/strandpack.1";
