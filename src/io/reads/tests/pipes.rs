//! Named pipes that one writer feeds. A deadlock shows as a test that does not end.

use std::fs::File;
use std::process::Command;
use std::thread;

use super::*;

fn named_pipes(folder: &Path) -> [PathBuf; 2] {
    let paths = ["a", "b"].map(|name| folder.join(name));
    assert!(Command::new("mkfifo").args(&paths).status().unwrap().success());
    paths
}

#[test]
fn any_order_of_writing_meets_any_order_of_reading() {
    // Each pipe carries several times what its backlog keeps in memory at first.
    const PIECES: usize = 100;
    let strands = strands(1000);
    let pieces = [fastq(&strands[..500]), fastq(&strands[500..])];
    for (alternates, in_lockstep) in [(true, true), (true, false), (false, true), (false, false)] {
        let folder = tempfile::tempdir().unwrap();
        let paths = named_pipes(folder.path());
        thread::scope(|scope| {
            scope.spawn(|| {
                let mut pipes = [None, None];
                for turn in 0..2 * PIECES {
                    let index = 1 - if alternates { turn % 2 } else { turn / PIECES };
                    let pipe = pipes[index].get_or_insert_with(|| File::create(&paths[index]).unwrap());
                    pipe.write_all(pieces[index].as_bytes()).unwrap();
                }
            });
            let inputs = find_read_files(&paths).unwrap();
            let mut files = [0, 1].map(|index| ReadFile::open(&inputs[index]).unwrap().unwrap());
            for turn in 0..2 * PIECES {
                let index = if in_lockstep { turn % 2 } else { turn / PIECES };
                let mut outcome = Outcome::default();
                files[index].fill(&mut outcome.reads, 500).unwrap();
                assert!(outcome.bases() == strands[500 * index..][..500]);
            }
            for file in files {
                assert_eq!(drain(file).unwrap(), Outcome::default());
            }
        });
    }
}

#[test]
fn an_endless_writer_is_let_go_when_reading_stops() {
    let folder = tempfile::tempdir().unwrap();
    let paths = named_pipes(folder.path());
    let text = fastq(&strands(100));
    thread::scope(|scope| {
        let writer = scope.spawn(|| {
            let pipes = paths.each_ref().map(|path| File::create(path).unwrap());
            pipes.iter().cycle().find_map(|mut pipe| pipe.write_all(text.as_bytes()).err())
        });
        let mut batch = Batch::default();
        ReadFile::open(&find_read_files(&paths).unwrap()[1]).unwrap().unwrap().fill(&mut batch, 5).unwrap();
        assert_eq!(batch.len(), 5);
        assert_eq!(writer.join().unwrap().unwrap().kind(), io::ErrorKind::BrokenPipe);
    });
}
