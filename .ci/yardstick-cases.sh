# A case for each mechanism of the reader. It says what it is `about`, prints its reads, and may set `flags` for unpack.

# The order of so many random bytes, which are kept as the file `data`, with further options of pack.
order() {
    python3 -c "import random, sys; sys.stdout.buffer.write(random.Random($seed + $1).randbytes($1))" >"${name:-data}"
    "$STRANDPACK" pack "${name:-data}" -o - -q --format txt "${@:2}"
}
# Reads of the sequences on standard input, with options of simulate.
sequenced() { "$STRANDPACK" simulate - -o - -q --seed "$seed" "$@"; }
# Options for this rate of each of the three kinds of error.
errors() { echo --sub "$1" --ins "$1" --del "$1"; }
bases() { awk 'NR % 4 == 2'; }
# Changes each line by a Python expression of its bases `s`.
each() {
    python3 -c "
import random, sys
random.seed($seed)
flip = lambda s: s[::-1].translate(str.maketrans('ACGT', 'TGCA'))
junk = lambda count: ''.join(random.choices('ACGT', k=count))
for s in sys.stdin.read().split(): print($1)"
}
PRIMERS="--primers TCAGGCTAGCATCGTTGACC,GGATCCATTGCAGTCACGTA"

# Headers
learn-case() {
    about="exact reads of 1 MB at depth 6"
    order 1000000 | sequenced --depth 6
}
cut-case() {
    about="exact reads"
    order 3000 | sequenced --depth 2
}
quick-headers-case() {
    about="12 % errors at depth 20"
    order 5000 $PRIMERS | sequenced --depth 20 $(errors 0.04)
}
deep-headers-case() {
    about="24 % errors at depth 30"
    order 3000 | sequenced --depth 30 $(errors 0.08)
}
wide-headers-case() {
    about="twelve header strands, and one read a strand with 17 % errors"
    order 600 --guards 100 --parity 1 | awk '/AA|CC|GG|TT/ || ++headers <= 12' | sequenced --depth 1 $(errors 0.056)
}
slow-scan-case() {
    about="80 duplications in each read, with \`-t all\`"
    order 3000 -t all | sequenced --depth 1 --duplications 80
}
header-repeats-case() {
    about="five duplications of 8 to 32 bases in each read"
    order 2000 | sequenced --depth 1 --duplications 5 -k 8-32
}
backwards-case() {
    about="reads written backwards"
    order 3000 | sequenced --preset nanopore | bases | each "s[::-1]"
}
names-case() {
    about="a file whose name looks like an archive's id" flags="--archive 20240131"
    name=20240131 order 3000 | sequenced --depth 2
    mv 20240131 data
}

# Direct decoding
anywhere-case() {
    about="exact strands amid junk of any length"
    order 50000 | sequenced --depth 2 | bases | each "junk(random.randrange(90)) + s + junk(60)"
}
edges-case() {
    about="six removals a read, \`dense\`, primers, one read a strand and no parity"
    order 4000 -t 6 --parity 0 --primers truseq --profile dense | sequenced --depth 1 --removals 6
}
undoing-case() {
    about="3 duplications of 1 to 32 bases in each read"
    order 10000 | sequenced --depth 1 --duplications 3 -k 1-32
}
long-duplications-case() {
    about="k = 4, eight duplications a read, 1 % substitutions, depth 2"
    order 5000 -k 4 -t all --profile robust | sequenced --depth 2 --duplications 8 -k 4 --sub 0.01
}
near-repeats-case() {
    about="k = 11, three duplications a read, 2 % substitutions, two reads a strand"
    order 5000 -k 11 -t all --profile robust | sequenced --depth 2 --duplications 3 -k 11 --sub 0.02
}
known-strands-case() {
    about="a pool of which most strands have an exact read"
    order 200000 --parity 0.01 | sequenced --depth 6 $(errors 0.003)
}
parity-case() {
    about="\`--strands\` on exact reads, among long foreign ones" flags="--strands strands.tsv --force"
    order 20000 | sequenced --depth 8 | bases | each "s + ('\\n' + junk(2000)) * (random.random() < 0.2)"
}

# Mates
mates-case() {
    about="mates that do not overlap, and lie far apart in one file"
    order 3000 $PRIMERS | sequenced --depth 4 --paired-length 95 | paste - - - - | shuf --random-source=<(yes "$seed") | tr '\t' '\n'
}
pasted-mates-case() {
    about="overlapping mates, pasted into one record"
    order 3000 | sequenced --depth 4 --paired-length 82 | bases | paste -d '' - -
}
joined-halves-case() {
    about="mates that do not overlap, pasted into one record"
    order 3000 $PRIMERS | sequenced --depth 6 --paired-length 95 | bases | paste -d '' - - | awk '{ print ">read" NR; print }'
}

# Clusters
clusters-case() {
    about="nanopore reads at depth 6"
    order 20000 | sequenced --preset nanopore --depth 6
}
vote-case() {
    about="nanopore reads at depth 10"
    order 100000 | sequenced --preset nanopore --depth 10
}
far-ends-case() {
    about="nanopore reads of 500 kB"
    order 500000 | sequenced --preset nanopore --depth 10
}
all-passes-case() {
    about="8.5 % substitutions at depth 3, 10 % parity"
    order 30000 --parity 0.1 | sequenced --depth 3 --sub 0.085
}
wider-clusters-case() {
    about="one read a strand with 3 % errors"
    order 5000 --profile robust --density 1 | sequenced --depth 1 $(errors 0.008)
}
tempering-case() {
    about="nanopore reads of one faulty molecule a strand"
    order 5000 | sequenced --depth 1 $(errors 0.003) | bases | sequenced --preset nanopore --depth 10
}
shared-duplications-case() {
    about="nanopore reads that share two duplications of 2 to 7 bases"
    order 3000 | sequenced --depth 1 --duplications 2 -k 2-7 | bases | sequenced --preset nanopore --depth 15
}
searched-anchors-case() {
    about="one read a strand with 13.5 % errors, primers, 90 guards"
    order 5000 --guards 90 --density 0.5 $PRIMERS | sequenced --depth 1 $(errors 0.045)
}
set-aside-case() {
    about="two archives that are both too noisy, and no \`--archive\`"
    { order 5000; name=other order 5001; } | sequenced --depth 1 $(errors 0.008)
}

# Contigs
contigs-case() {
    about="decay"
    order 5000 | sequenced --preset aged
}
clips-case() {
    about="decay, near the most that restores"
    order 20000 | sequenced --preset aged --breakage 0.033
}
short-overlaps-case() {
    about="short fragments at depth 5"
    order 5000 | sequenced --depth 5 --breakage 0.038
}
clipping-case() {
    about="fragments with 25 bases of junk in each"
    order 3000 | sequenced --depth 4 --breakage 0.005 $(errors 0.01) | bases | each "s[:(at := random.randrange(130))] + junk(25) + s[at + 25:]"
}
passes-case() {
    about="rolling circles"
    order 3000 | sequenced --depth 2 | bases | each "(s * 4)[random.randrange(150):]" | sequenced --depth 1 $(errors 0.02)
}
forks-case() {
    about="noisy fragments, ligated in eights"
    order 3000 | sequenced --depth 12 --breakage 0.008 --size-selection 35 | bases | each "random.choice((s, flip(s))) + junk(1)" |
        paste -d '' - - - - - - - - | sequenced --depth 1 $(errors 0.017)
}
seeds-with-n-case() {
    about="fragments with a quarter of their bases masked"
    order 3000 | sequenced --depth 20 --breakage 0.02 | bases | each "''.join(random.choice(3 * base + 'N') for base in s)"
}
draft-repeats-case() {
    about="fragments that share a duplication of 12 bases"
    order 2000 | sequenced --depth 1 --duplications 1 -k 12 | bases | sequenced --depth 40 --breakage 0.03
}
wider-contigs-case() {
    about="fragments of one faulty molecule a strand, \`robust\`"
    order 3000 --profile robust --density 1 | sequenced --depth 1 $(errors 0.008) | bases | sequenced --depth 40 --breakage 0.02
}
