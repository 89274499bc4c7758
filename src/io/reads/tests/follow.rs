use tempfile::TempDir;

use super::*;
use crate::io::reads::follow::FILES_A_SCAN;
use crate::io::reads::left_out::NAMED_FILES;
use crate::io::reads::{Follower, Runs};

/// A followed folder, and all that it has given.
struct Run {
    folder: TempDir,
    follower: Follower,
    given: Outcome,
}

impl Run {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let follower = Follower::new(&[folder.path().to_owned()]).unwrap();
        Self { folder, follower, given: Outcome::default() }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        write(self.folder.path(), name, content);
    }

    fn append(&self, name: &str, content: impl AsRef<[u8]>) {
        let file = fs::OpenOptions::new().create(true).append(true).open(self.path(name));
        file.unwrap().write_all(content.as_ref()).unwrap();
    }

    fn rename(&self, from: &str, to: &str) {
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    /// Polls until there is nothing new, and returns the number of reads so far.
    fn catch_up(&mut self) -> usize {
        while self.follower.poll(&mut self.given.reads, 7).unwrap().is_some() {}
        self.given.warnings.extend(self.follower.take_warnings());
        self.given.reads.len()
    }

    fn finish(&mut self) -> &Outcome {
        self.follower.finish();
        self.catch_up();
        &self.given
    }
}

#[test]
fn a_file_that_grows_by_any_steps_gives_what_the_whole_file_gives() {
    let strands = strands(40);
    let text = fastq(&strands);
    let wrapped: String = text
        .lines()
        .map(|line| {
            if line.len() > 60 {
                format!("{}\r\n{}\r\n", &line[..60], &line[60..])
            } else {
                format!("{line}\r\n")
            }
        })
        .collect();
    let mut forms = vec![
        fasta(&strands).into_bytes(),
        strands.join("\n").into_bytes(),
        sam(&strands).into_bytes(),
        wrapped.into_bytes(),
        text.replacen("@s7\n", "", 1).replacen("+\n@", "+other\n", 3).into_bytes(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        bgzf_blocks(&raw_bam(&strands), 500).concat(),
        text.as_bytes().chunks(1500).flat_map(|part| compress(Compression::Gzip, part)).collect(),
        zip(&[("a.fq", text.as_bytes())], PLAIN_ZIP),
    ];
    forms.extend(COMPRESSIONS.map(|compression| compress(compression, text.as_bytes())));
    forms.push(text.into_bytes());
    let mut random = fastrand::Rng::with_seed(2);
    for (number, form) in forms.iter().enumerate() {
        for (longest_step, length) in [(9, form.len()), (400, form.len()), (100, form.len() * 9 / 10)] {
            let mut run = Run::new();
            let mut rest = &form[..length];
            while !rest.is_empty() {
                run.append(
                    "reads.fq",
                    rest.split_off(..random.usize(..longest_step).min(rest.len())).unwrap(),
                );
                run.catch_up();
            }
            let whole = read_path(run.folder.path()).unwrap();
            assert_eq!(run.finish(), &whole, "form {number}");
        }
    }
}

#[test]
fn whole_records_come_at_once_and_a_cut_one_only_at_the_finish() {
    let strands = strands(5);
    let text = fastq(&strands);
    let cut = &text.as_bytes()[..text.len() - 20];
    let mut flushed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    flushed.write_all(cut).and_then(|()| flushed.flush()).unwrap();
    let bam = raw_bam(&strands);
    for form in [cut, flushed.get_ref(), &bgzf_blocks(&bam[..bam.len() - 20], 5000)[0]] {
        let mut run = Run::new();
        run.write("new/folder/a", form);
        assert_eq!((run.catch_up(), run.given.warnings.len()), (4, 0));
        run.finish().assert_warns("cut short");
        assert_eq!(run.given.bases(), strands);
    }
}

#[test]
fn no_read_comes_twice_from_a_file_that_is_moved_copied_or_compressed() {
    let strands = strands(60);
    let text = fastq(&strands);
    let first = |reads: usize| &text[..fastq(&strands[..reads]).len()];
    let mut run = Run::new();
    run.write("tmp/a.tmp", &text[..first(11).len() + 50]);
    assert_eq!(run.catch_up(), 11);
    run.rename("tmp/a.tmp", "tmp/a.fastq");
    assert_eq!(run.catch_up(), 11);
    run.write("tmp/a.fastq", first(20));
    run.rename("tmp", "pass");
    assert_eq!(run.catch_up(), 20);
    for (name, reads, total) in
        [("copy", 5, 20), ("copy", 30, 30), ("pass/a.fastq", 25, 30), ("pass/a.fastq", 41, 41)]
    {
        run.write(name, first(reads));
        assert_eq!(run.catch_up(), total);
    }
    run.write("a.fastq.gz", compress(Compression::Gzip, text.as_bytes()));
    fs::remove_dir_all(run.path("pass")).unwrap();
    assert_eq!(run.finish(), &read(text.as_bytes()).unwrap());
    assert_eq!(run.follower.files(), [run.path("a.fastq.gz"), run.path("copy")]);
}

#[test]
fn a_file_that_moves_while_it_is_being_read_loses_nothing() {
    let strands = strands(3000);
    let mut run = Run::new();
    run.write("a", fastq(&strands[..2000]));
    run.write("b", fastq(&strands[2000..]));
    run.follower.finish();
    assert_eq!(run.follower.poll(&mut run.given.reads, 5).unwrap().unwrap().0, run.path("a"));
    run.rename("a", "c");
    run.rename("b", "d");
    run.catch_up();
    assert!(run.given.bases() == strands);
}

#[test]
fn other_reads_under_a_known_name_or_after_a_known_start_are_new() {
    let strands = strands(80);
    let mut run = Run::new();
    for part in [0..20, 20..25, 25..60] {
        run.write("a.fastq", fastq(&strands[part.clone()]));
        assert_eq!(run.catch_up(), part.end);
    }
    run.write("b.fastq", fastq(&[&strands[..4], &strands[60..]].concat()));
    assert_eq!(run.finish().bases(), strands);
}

#[test]
fn a_runs_other_files_are_passed_over_and_its_summary_is_noticed() {
    let strands = strands(2);
    let mut run = Run::new();
    #[cfg(unix)]
    std::os::unix::fs::symlink(".", run.path("loop")).unwrap();
    run.write("later.fastq", "");
    run.write("gone.fastq", "@half\nACGT");
    for number in 0..20 {
        run.write(&format!("pod5/{number}.tmp"), b"\x8BPOD\r\n\x1A\n");
        run.append("sequencing_summary.txt", "a.pod5\t0a1c\t17\n".repeat(500));
        assert_eq!(run.catch_up(), 0);
    }
    let last_change = run.follower.last_change();
    assert_eq!((run.catch_up(), run.follower.last_change()), (0, last_change));
    assert_eq!(run.follower.runs(|_| false), Runs::Going);
    fs::remove_file(run.path("gone.fastq")).unwrap();
    run.append("later.fastq", fastq(&strands));
    run.write("final_summary_FAX1_ab.txt", "instrument=MN1\n");
    assert_eq!(run.catch_up(), 2);
    assert!(run.follower.runs(|_| false) == Runs::Over && run.follower.last_change() > last_change);
    assert_eq!(run.finish().warnings.len() as u64, NAMED_FILES);
}

#[test]
fn an_old_file_among_many_is_seen_to_grow_within_a_few_polls() {
    let strands = strands(3 * FILES_A_SCAN + 1);
    let mut run = Run::new();
    for number in 1..strands.len() {
        run.write(&format!("{number:04}.fastq"), fastq(&strands[number..=number]));
    }
    assert_eq!(run.catch_up(), strands.len() - 1);
    run.append("0300.fastq", fastq(&strands[..1]));
    assert_eq!([(); 3].map(|()| run.catch_up())[2], strands.len());
}

#[test]
fn only_files_and_folders_can_be_followed() {
    let folder = tempfile::tempdir().unwrap();
    let refusal = |path: PathBuf| Follower::new(&[path]).err().unwrap().to_string();
    assert!(refusal("-".into()).contains("only files and folders"));
    assert!(refusal(folder.path().join("absent")).contains("absent"));
    let mut follower = Follower::new(&[write(folder.path(), "page", "<html>")]).unwrap();
    follower.finish();
    let error =
        std::thread::spawn(move || follower.poll(&mut Batch::default(), 1)).join().unwrap().unwrap_err();
    assert!(error.to_string().contains("page: this is not FASTA"), "{error}");
}
