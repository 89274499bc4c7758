use std::path::{Path, PathBuf};

use serde_json::Value;
use strandpack::{Recovery, UnpackOptions};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/v1")
}

fn expected() -> Value {
    serde_json::from_slice(&std::fs::read(folder().join("expected.json")).unwrap()).unwrap()
}

fn recover(file: &str) -> Recovery {
    Recovery::from_files(&[folder().join(file)], &UnpackOptions::default()).unwrap()
}

fn assert_holds(recovery: &Recovery, entries: &Value) {
    let scratch = tempfile::tempdir().unwrap();
    let out = scratch.path().join("out");
    recovery.extract(&out, false).unwrap();
    let entries = entries.as_array().unwrap();
    assert_eq!(recovery.report().files.len(), entries.len());
    for entry in entries {
        let name = entry["path"].as_str().filter(|name| !name.is_empty()).unwrap_or("-");
        let file = recovery.report().files.iter().find(|file| file.path == name).unwrap();
        let path = if recovery.is_single_file() { out.clone() } else { out.join(name) };
        if entry["folder"] == true {
            assert!(path.is_dir());
        } else {
            assert_eq!(entry["blake3"], blake3::hash(&std::fs::read(path).unwrap()).to_string());
            assert_eq!(entry["executable"], file.executable);
        }
    }
}

#[test]
fn golden_archives_unpack_whole() {
    for (file, entries) in expected()["archives"].as_object().unwrap() {
        let recovery = recover(file);
        assert_holds(&recovery, entries);
        assert_eq!(recovery.report().strands.exact, recovery.report().strands.total, "{file}");
    }
}

#[test]
fn corrupted_reads_give_their_expected_result() {
    let expected = expected();
    for (file, case) in expected["reads"].as_object().unwrap() {
        let recovery = recover(file);
        assert_eq!(serde_json::to_value(recovery.report().status).unwrap(), case["status"], "{file}");
        assert_eq!(recovery.report().warnings.is_empty(), !file.contains("cut-file"), "{file}");
        if case["status"] == "restored" {
            assert_holds(&recovery, &expected["archives"][case["archive"].as_str().unwrap()]);
        }
    }
}
