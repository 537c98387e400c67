//! The clock and randomness, which the standard library of `wasm32-unknown-unknown` lacks.

use std::time::Duration;

/// The time since 1970 began, in UTC.
pub fn unix_time() -> Duration {
    platform::unix_time()
}

/// A time since 1970 in RFC 3339, to the second.
pub fn timestamp(unix_time: Duration) -> String {
    let seconds = unix_time.as_secs();
    let (year, month, day) = date(seconds / 86_400);
    let [hour, minute, second] = [seconds / 3600 % 24, seconds / 60 % 60, seconds % 60];

    format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}Z")
}

/// The year, month and day that are `days` after 1970 began.
fn date(days: u64) -> (u64, u64, u64) {
    // The calendar repeats every 400 years.
    const CYCLE_DAYS: u64 = 146_097;
    let mut year = 1970 + days / CYCLE_DAYS * 400;
    let mut days = days % CYCLE_DAYS;

    loop {
        let is_leap = matches!((year % 4, year % 100, year % 400), (0, 1.., _) | (_, _, 0));
        let lengths = [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
        for (month, length) in (1..).zip(lengths) {
            if days < length {
                return (year, month, days + 1);
            }
            days -= length;
        }
        year += 1;
    }
}

/// In a guest, this comes from the host's cryptographic generator.
pub fn random_u64() -> u64 {
    platform::random_u64()
}

pub fn fill_random(bytes: &mut [u8]) {
    for chunk in bytes.chunks_mut(8) {
        chunk.copy_from_slice(&random_u64().to_le_bytes()[..chunk.len()]);
    }
}

#[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
mod platform {
    wit_bindgen::generate!({
        inline: "
            package tenter:system;
            package wasi:random@0.2.0 { interface random { get-random-u64: func() -> u64; } }
            package wasi:clocks@0.2.0 {
                interface wall-clock {
                    record datetime { seconds: u64, nanoseconds: u32 }
                    now: func() -> datetime;
                }
            }
            world system { import wasi:random/random@0.2.0; import wasi:clocks/wall-clock@0.2.0; }
        ",
        world: "tenter:system/system",
        generate_all,
    });

    pub use wasi::random::random::get_random_u64 as random_u64;

    pub fn unix_time() -> std::time::Duration {
        let now = wasi::clocks::wall_clock::now();
        std::time::Duration::new(now.seconds, now.nanoseconds)
    }
}

#[cfg(not(all(target_arch = "wasm32", target_os = "unknown")))]
mod platform {
    pub fn unix_time() -> std::time::Duration {
        std::time::UNIX_EPOCH.elapsed().unwrap_or_default()
    }

    #[cfg(target_os = "wasi")]
    pub fn random_u64() -> u64 {
        unsafe extern "C" {
            fn getentropy(buffer: *mut u8, length: usize) -> i32;
        }
        let mut bytes = [0; 8];
        // SAFETY: the pointer and the length are those of `bytes`.
        assert_eq!(
            unsafe { getentropy(bytes.as_mut_ptr(), bytes.len()) },
            0,
            "the host gave no randomness"
        );
        u64::from_le_bytes(bytes)
    }

    #[cfg(not(target_os = "wasi"))]
    pub fn random_u64() -> u64 {
        std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), 0)
    }
}
