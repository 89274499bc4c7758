//! Deliveries that are large in some way: many reads, giant reads, many files.

use std::io::Write;

use crate::lab::{Lab, random_bytes};

fn random_letters(count: usize, seed: u64) -> String {
    random_bytes(count, seed).into_iter().map(|byte| char::from(b"ACGT"[usize::from(byte & 3)])).collect()
}

/// The reads are so many that they are compared by their far ends.
#[test]
fn neither_memory_nor_threads_change_a_step_of_a_large_run() {
    let lab = Lab::new();
    lab.write("data", random_bytes(500_000, 1));
    lab.run("pack data -o strands --no-verify").succeeds();
    lab.run("simulate strands -o reads --preset nanopore --depth 6.5").succeeds();
    let traced =
        |resources: &str| lab.run(&format!("unpack reads -o out -f -vv {resources}")).succeeds().stderr;
    assert_eq!(traced("--memory 1G --threads 2"), traced("--memory 1M --threads 3"));
    assert!(lab.read("out") == lab.read("data"));
}

#[test]
fn a_genome_beside_the_reads_is_searched_within_little_memory() {
    let lab = Lab::new();
    lab.write("data", random_bytes(3000, 1));
    lab.run("pack data -o strands.txt --primers truseq").succeeds();
    // Half the strands are in the genome, so that the data needs them.
    let strands = lab.lines("strands.txt");
    let (inside, beside) = strands.split_at(strands.len() / 2);
    let spacer = |seed: u64| random_letters(9_000_000 / inside.len(), seed);
    let genome: String = inside.iter().zip(0..).map(|(strand, seed)| spacer(seed) + strand).collect();
    lab.write("run/genome.fa", format!(">chromosome\n{genome}\n"));
    lab.write("run/pool.fastq", crate::input::fastq(beside));
    let run = lab.shell("ulimit -d 200000; \"$SP\" unpack run -o out --threads 2 --memory 16M").succeeds();
    run.says(&format!("From {} reads", beside.len() + 1));
    assert!(lab.read("out") == lab.read("data"));
}

#[test]
fn a_file_past_a_limit_is_refused_by_name_and_passed_over_in_a_folder() {
    let lab = Lab::with_strands();
    lab.write("run/pool.txt", lab.read("strands.txt"));
    lab.write("run/huge.fastq.zst", b"\x28\xB5\x2F\xFD\0\xA0\0\0\0");
    let mut giant = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    giant.write_all(&[b">a\n".to_vec(), vec![b'A'; 64_000_100]].concat()).unwrap();
    lab.write("run/giant.fa.gz", giant.finish().unwrap());
    lab.shell("tar czf run.tgz run").succeeds();
    for delivery in ["run", "run.tgz"] {
        let run = lab.run(&format!("unpack {delivery} -o out -f")).succeeds();
        run.says("huge.fastq.zst: ")
            .says("giant.fa.gz: line 2")
            .says("the rest of this file was passed over");
    }
    lab.run("unpack run/giant.fa.gz run/pool.txt -o other").exits(2).says("over the limit of 64000000");
}

#[test]
fn a_full_scratch_disk_is_an_error_that_names_tmpdir_and_the_room_needed() {
    let lab = Lab::with_strands();
    lab.run("simulate strands.txt -o reads --preset nanopore --depth 40").succeeds();
    let limited = "trap '' XFSZ; ulimit -f 200; \"$SP\" unpack";
    lab.shell(&format!("{limited} reads -o out --memory 1M"))
        .exits(2)
        .says("needs up to about")
        .says("MB in TMPDIR");
    lab.shell(&format!("cat reads | ({limited} - -o out --memory 1M)")).exits(2).says("a byte for each base");
    assert_eq!(lab.list("."), ["data", "reads", "strands.txt"]);
}
