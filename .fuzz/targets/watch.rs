#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| strandpack::fuzzing::watch(data));
