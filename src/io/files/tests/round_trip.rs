use std::io::Read;
use std::sync::Mutex;

use super::*;
use crate::Error;

#[test]
fn a_pipe_comes_back_from_any_number_of_blocks() {
    let mixed = [text(1_100_000, 1), random_bytes(2_200_000, 2), vec![0; 900_000]].concat();
    let small = [vec![], vec![7], text(19, 3), text(5000, 4), random_bytes(1 << 20, 5), mixed];
    for (bytes, compression) in small.iter().flat_map(|b| [(b, Compression::Off), (b, Compression::Level(4))])
    {
        for (blocks, payload) in [(1, 510), (2, 256), (150, 2)] {
            let packed = Packed::new(draft_bytes(bytes, compression), blocks, payload);
            let (contents, mut out) = (packed.open(), Vec::new());
            contents.write_to(&mut out, &Resources::default()).unwrap();
            assert!(out == *bytes, "{} bytes in {blocks} blocks", bytes.len());
            assert!(contents.is_verified() && contents.is_single_file());
            assert_eq!(default_name(&contents), None);
        }
    }
}

#[test]
fn a_tree_comes_back_in_any_order_of_inputs() {
    let (source, out) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let root = source.path();
    write_file(&root.join("lab/a/deep/notes.txt"), &text(1_200_000, 1));
    write_file(&root.join("lab/a.b"), &random_bytes(1_500_000, 2));
    write_file(&root.join("lab/empty"), b"");
    write_file(&root.join("lab/grün 日本.txt"), b"x");
    fs::create_dir_all(root.join("lab/hollow/inside")).unwrap();
    let mut inputs = [write_file(&root.join("top"), b"top"), root.join("lab/a/..")];

    let draft = draft_paths(&inputs, Compression::Level(2)).unwrap();
    assert_eq!((draft.file_count(), draft.content_bytes()), (5, 2_700_004));
    let packed = Packed::new(draft, 7, 30);
    inputs.reverse();
    assert!(packed == Packed::new(draft_paths(&inputs, Compression::Level(2)).unwrap(), 7, 30));

    let contents = packed.open();
    assert_eq!(default_name(&contents), Some(".".into()));
    assert!(matches!(contents.write_to(Vec::new(), &Resources::default()), Err(Error::Parameter { .. })));
    extract(&contents, &out.path().join("new/folder"), false, &[]).unwrap();
    assert!(read_tree(&out.path().join("new/folder")) == read_tree(root));
}

#[test]
fn one_random_file_costs_what_the_estimate_says() {
    let folder = tempfile::tempdir().unwrap();
    for size in [0, 1, 19_456, 1 << 20, 3_200_000] {
        let path = write_file(&folder.path().join("twelve.bytes"), &random_bytes(size, 1));
        let draft = draft_paths(&[path], Compression::Auto).unwrap();
        let nameless = draft_bytes(&random_bytes(size, 1), Compression::Auto).stream_len(true);
        assert_eq!(nameless, Draft::stream_len_for_size(size as u64), "{size}");
        // The name may also lengthen the head of its frame.
        assert!((12..=13).contains(&(draft.stream_len(true) - nameless)), "{size}");
        assert_eq!(default_name(&Packed::new(draft, 1, 510).open()), Some("twelve.bytes".into()));
    }
    assert_eq!(Draft::stream_len_for_size(19_456), 19_456 + 29);
    assert_eq!(Draft::stream_len_for_size(u64::MAX), u64::MAX);
}

#[test]
fn the_level_follows_the_size_but_not_threads_memory_or_short_reads() {
    struct Trickle<'a>(&'a [u8]);
    impl Read for Trickle<'_> {
        fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
            self.0.by_ref().take(4099).read(out)
        }
    }
    let hash = |draft: Draft| draft.finish(false).unwrap().hash();
    let mut bytes = text(60_000, 1);
    assert_eq!(
        hash(draft_bytes(&bytes, Compression::Auto)),
        hash(draft_bytes(&bytes, Compression::Level(19)))
    );
    bytes.resize(12 << 20, 0);
    let expected = hash(draft_bytes(&bytes, Compression::Level(9)));
    for (threads, memory) in [(1, 0), (7, 1 << 30)] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let inputs = InputReader::new(Inputs::Reader(Box::new(Trickle(&bytes)))).unwrap();
        let build = || Draft::build(inputs, Compression::Auto, &Budget::new(memory), &|_, _| Ok(()));
        assert_eq!(pool.install(|| hash(build().unwrap())), expected);
    }
}

#[test]
fn a_repeat_of_incompressible_bytes_is_stored_once() {
    let twice = random_bytes(300_000, 1).repeat(2);
    assert!(draft_bytes(&twice, Compression::Auto).stream_len(false) < 301_000);
}

#[test]
fn progress_runs_from_nothing_to_the_total() {
    let folder = tempfile::tempdir().unwrap();
    let paths = [write_file(&folder.path().join("a"), &[0; 1000])];
    let calls = Mutex::new(Vec::new());
    let progress = |done, total| {
        calls.lock().unwrap().push((done, total));
        Ok(())
    };
    Draft::build(InputReader::new(Inputs::Paths(&paths)).unwrap(), Compression::Off, &budget(), &progress)
        .unwrap();
    assert_eq!(calls.into_inner().unwrap(), [(0, Some(1000)), (1000, Some(1000))]);
}

#[test]
fn a_file_that_changes_is_refused_also_if_it_keeps_its_size() {
    let folder = tempfile::tempdir().unwrap();
    for new_size in [99, 100, 101] {
        let paths = [write_file(&folder.path().join("log"), &[0; 100])];
        let an_hour_ago = std::time::SystemTime::now() - std::time::Duration::from_secs(3600);
        fs::File::options().write(true).open(&paths[0]).unwrap().set_modified(an_hour_ago).unwrap();
        let change = |_, _| {
            write_file(&paths[0], &vec![0; new_size]);
            Ok(())
        };
        let error = Draft::build(
            InputReader::new(Inputs::Paths(&paths)).unwrap(),
            Compression::Off,
            &budget(),
            &change,
        )
        .err()
        .unwrap();
        assert!(error.to_string().contains("log: it changed"), "{error}");
    }
}

#[test]
fn unusable_inputs_are_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let twins = ["a/same", "b/same"].map(|path| write_file(&folder.path().join(path), b"1"));
    let message = |paths: &[PathBuf], compression| draft_paths(paths, compression).err().unwrap().to_string();
    assert!(message(&twins, Compression::Off).contains("same name"));
    assert!(message(&["-".into(), "-".into()], Compression::Off).contains("same name"));
    assert!(message(&[folder.path().join("absent")], Compression::Off).contains("absent"));
    assert!(message(&[], Compression::Off).contains("nothing to pack"));
    assert!(message(&twins[..1], Compression::Level(23)).contains("1 to 22"));
}

#[test]
fn a_block_is_valid_only_as_itself() {
    let Packed { geometry, mut blocks } = Packed::new(draft_bytes(&[0; 100], Compression::Off), 3, 8);
    assert!(!block_is_valid(&geometry, ARCHIVE_ID, 2, &blocks[1]));
    assert!(!block_is_valid(&geometry, ARCHIVE_ID + 1, 1, &blocks[1]));
    assert!(!block_is_valid(&geometry, ARCHIVE_ID, 1, &[]));
    blocks[1][0] ^= 1;
    assert!(!block_is_valid(&geometry, ARCHIVE_ID, 1, &blocks[1]));
}

/// The worked example of `format-spec/blocks.md`.
#[test]
fn a_folder_in_three_blocks() {
    let folder = tempfile::tempdir().unwrap();
    write_file(&folder.path().join("d/a"), b"hi\n");
    write_file(&folder.path().join("d/e/b"), b"!");
    let packed = Packed::new(draft_paths(&[folder.path().join("d")], Compression::Off).unwrap(), 3, 10);
    let expected = [
        "00 00 00 7c 00 04 02 01 64 04 01 61 03 06 01 65 08 01 62 01 22 00 68 69 0a 21 40 04 fc 2a",
        "00 00 00 7c 00 04 02 01 64 04 01 61 03 06 01 65 08 01 62 01 01 0e 61 e7 61 e8 c9 9f 86 da",
        "ff ff ff e1 9b 85 00 93 6b bb 3b 20 4b 68 00 00 00 00 00 00 00 00 00 00 00 00 d3 22 6e 98",
    ];
    assert_eq!(packed.blocks, expected.map(hex));
}
