//! Any bytes give an error or a valid network. `FUZZ_NAME` is the file's name, whose extension picks the reader.

#![no_main]

use std::sync::LazyLock;

static NAME: LazyLock<String> = LazyLock::new(|| std::env::var("FUZZ_NAME").unwrap_or("network.txt".into()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(opened) = backhaul::formats::open_bytes(&NAME, bytes) {
        assert_eq!(opened.network.validate(), Ok(()));
        for tally in [opened.report.towers, opened.report.links] {
            assert_eq!(tally.read, tally.kept + tally.merged + tally.skipped);
        }
    }
});
