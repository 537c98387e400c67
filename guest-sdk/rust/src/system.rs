//! The clock and randomness, which the standard library of `wasm32-unknown-unknown` lacks.

use std::time::Duration;

/// The time since 1970 began, in UTC.
pub fn unix_time() -> Duration {
    platform::unix_time()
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
