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
learn-case() { about="exact reads"; order 3000 | sequenced --depth 2 | bases | each "junk(30) + s"; }
cut-case() { about="exact reads"; order 3000 | sequenced --depth 2; }
quick-headers-case() { about="12 % errors at depth 20"; order 5000 $PRIMERS | sequenced --depth 20 $(errors 0.04); }
deep-headers-case() { about="24 % errors at depth 30"; order 3000 | sequenced --depth 30 $(errors 0.08); }
wide-headers-case() {
    about="one read a strand with 20 % errors, 100 guards, high effort" flags="--effort high"
    order 1000 --guards 100 --density 0.2 | sequenced --depth 1 $(errors 0.067)
}
slow-scan-case() {
    about="80 duplications in each read, with \`--t all\`"
    order 3000 --t all | sequenced --depth 1 --duplications 80
}
header-repeats-case() {
    about="6 duplications of 1 to 32 bases in each read"
    order 2000 | sequenced --depth 3 --duplications 6 -k 1-32
}
backwards-case() { about="reads written backwards"; order 3000 | sequenced --preset nanopore | bases | each "s[::-1]"; }
names-case() {
    about="a file whose name looks like an archive's id" flags="--archive 20240131"
    name=20240131 order 3000 | sequenced --depth 2
    mv 20240131 data
}

# Direct decoding
anywhere-case() { about="exact strands amid junk of any length"; order 50000 | sequenced --depth 2 | bases | each "junk(random.randrange(90)) + s + junk(60)"; }
edges-case() {
    about="k = 11, two duplications a read, primers, one read a strand and no parity"
    order 4000 -k 11 --t 2 --parity 0 $PRIMERS | sequenced --depth 1 --duplications 2 -k 11
}
undoing-case() { about="3 duplications of 1 to 32 bases in each read"; order 10000 | sequenced --depth 1 --duplications 3 -k 1-32; }
long-duplications-case() {
    about="k = 11, three duplications a read, 2 % substitutions"
    order 5000 -k 11 --t all | sequenced --depth 5 --duplications 3 -k 11 --sub 0.02
}
near-repeats-case() {
    about="k = 11, three duplications a read, 2 % substitutions, two reads a strand"
    order 5000 -k 11 --t all --profile robust | sequenced --depth 2 --duplications 3 -k 11 --sub 0.02
}
known-strands-case() { about="a pool of which most strands have an exact read"; order 200000 --parity 0.01 | sequenced --depth 6 $(errors 0.003); }
parity-case() {
    about="\`dense\` strands with 0.2 % substitutions, read on for a report" flags="--strands /dev/null"
    order 20000 --profile dense | sequenced --depth 5 --sub 0.002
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
    order 3000 | sequenced --depth 6 --paired-length 74 | bases | paste -d '' - -
}

# Clusters
clusters-case() { about="nanopore reads at depth 6"; order 20000 | sequenced --preset nanopore --depth 6; }
vote-case() { about="nanopore reads at depth 10"; order 100000 | sequenced --preset nanopore --depth 10; }
far-ends-case() { about="nanopore reads of 500 kB"; order 500000 | sequenced --preset nanopore --depth 10; }
all-passes-case() { about="9 % errors at depth 3"; order 50000 | sequenced --depth 3 $(errors 0.03); }
wider-clusters-case() { about="one read a strand with 3 % errors"; order 5000 --profile robust --density 1 | sequenced --depth 1 $(errors 0.008); }
lists-case() { about="one read a strand with 1 % errors, \`dense\`"; order 10000 --profile dense --density 1 | sequenced --depth 1 $(errors 0.003); }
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
    order 3000 --guards 90 --density 0.5 $PRIMERS | sequenced --depth 1 $(errors 0.045)
}
set-aside-case() {
    about="two archives that are both too noisy, and no \`--archive\`"
    { order 5000; name=other order 5001; } | sequenced --depth 1 $(errors 0.008)
}

# Contigs
contigs-case() { about="decay"; order 5000 | sequenced --preset aged; }
clips-case() { about="decay, near the most that restores"; order 20000 | sequenced --preset aged --breakage 0.033; }
short-overlaps-case() { about="decay, near the most that restores"; order 20000 | sequenced --preset aged --breakage 0.035; }
clipping-case() {
    about="20 bases of junk in each read"
    order 3000 | sequenced --preset nanopore --depth 8 | bases | each "s[:(at := random.randrange(130))] + junk(20) + s[at + 20:]"
}
passes-case() { about="rolling circles"; order 3000 | sequenced --depth 2 | bases | each "(s * 4)[random.randrange(150):]" | sequenced --depth 1 $(errors 0.02); }
forks-case() {
    about="strands ligated in threes, and then broken"
    order 3000 $PRIMERS | sequenced --depth 10 | bases | paste -d '' - - - | sequenced --depth 3 --breakage 0.015
}
seeds-with-n-case() {
    about="fragments with a base in eight masked"
    order 3000 | sequenced --depth 40 --breakage 0.02 | bases | each "''.join(random.choice(7 * base + 'N') for base in s)"
}
draft-repeats-case() {
    about="fragments that share a duplication of 12 bases"
    order 2000 | sequenced --depth 1 --duplications 1 -k 12 | bases | sequenced --depth 40 --breakage 0.03
}
wider-contigs-case() { about="fragments with 6 % errors"; order 5000 | sequenced --depth 16 --breakage 0.015 $(errors 0.02); }
dear-contigs-case() {
    about="fragments of one faulty molecule a strand, \`robust\`"
    order 3000 --profile robust --density 1 | sequenced --depth 1 $(errors 0.008) | bases | sequenced --depth 40 --breakage 0.02
}
