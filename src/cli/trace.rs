//! The reader's decisions on standard error, for `-v`.

use log::{LevelFilter, Log, Metadata, Record};

use super::console;

struct TraceLogger;

impl Log for TraceLogger {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target().starts_with(env!("CARGO_CRATE_NAME"))
    }

    fn log(&self, record: &Record) {
        if self.enabled(record.metadata()) {
            console::labelled("trace", &record.args().to_string());
        }
    }

    fn flush(&self) {}
}

/// `verbosity` is how often `-v` was given.
pub(super) fn show(verbosity: u8) {
    if verbosity > 0 && log::set_logger(&TraceLogger).is_ok() {
        log::set_max_level(if verbosity == 1 { LevelFilter::Info } else { LevelFilter::Debug });
    }
}
