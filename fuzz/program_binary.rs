//! Loads program binaries, and compiles and links what they hold.
//!
//! No mutation would keep its checksum right, so each input is also read under a new header.

#![no_main]

use libfuzzer_sys::fuzz_target;
use vertigl_binary::{ProgramSource, seal};
use vertigl_caps::{Api, Caps, Version};

fuzz_target!(|input: &[u8]| {
    let header_bytes = seal(&[]).len();
    let resealed = seal(input.get(header_bytes..).unwrap_or_default());
    let loaded = ProgramSource::from_binary(&resealed);
    assert_eq!(ProgramSource::from_binary(input).is_ok(), loaded.is_ok() && input == resealed);
    let Ok(source) = loaded else { return };

    let stored = source.to_binary();
    assert_eq!(ProgramSource::from_binary(&stored).unwrap().to_binary(), stored);
    for caps in [Caps::new(Api::Compat, Version(4, 6)), Caps::new(Api::Es, Version(3, 0))] {
        if let Err(log) = source.build(&caps) {
            assert!(log.starts_with("error: "), "{log}");
        }
    }
});
