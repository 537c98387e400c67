//! Password hashes. Each takes tens of milliseconds and megabytes on purpose, so only a few are made at
//! once, on threads that give way to those that serve requests.

use std::sync::LazyLock;

use argon2::{Argon2, Params, PasswordHash, PasswordHasher, PasswordVerifier};
use tokio::sync::{Semaphore, oneshot};

use crate::error::{Error, Result};

/// Each that waits holds an instance. This leaves a third of a module's usual share to its other hooks.
const MAX_WAITING: usize = 64;

/// A stored hash says what it costs to check, and one that was imported may say anything.
const MAX_MEMORY_KIB: u32 = 256 << 10;
const MAX_PASSES: u32 = 10;
const MAX_BCRYPT_COST: u32 = 14;

static WAITING: Semaphore = Semaphore::const_new(MAX_WAITING);
static HIGH: Semaphore = Semaphore::const_new(1);
static LOW: LazyLock<Semaphore> = LazyLock::new(|| {
    let processors = std::thread::available_parallelism().map_or(1, usize::from);
    Semaphore::new((processors / 2).max(1))
});

#[derive(Clone, Copy, PartialEq)]
pub enum Priority {
    Low,
    /// For a request that holds the write lock, and so must not wait behind a flood of log-ins.
    High,
}

/// Runs `work` on a thread of its own, once there is room.
pub async fn in_turn<T: Send + 'static>(
    priority: Priority,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    let busy = || Error::unavailable(format!("{MAX_WAITING} passwords are waiting to be hashed"));
    let (_place, lane) = match priority {
        Priority::Low => (Some(WAITING.try_acquire().map_err(|_| busy())?), &*LOW),
        Priority::High => (None, &HIGH),
    };
    let turn = lane.acquire().await.map_err(Error::internal)?;

    let (sender, receiver) = oneshot::channel();
    let thread = std::thread::Builder::new().name("passwords".into()).spawn(move || {
        // On Linux this is about the calling thread alone.
        #[cfg(target_os = "linux")]
        if priority == Priority::Low {
            rustix::process::setpriority_process(None, 10).ok();
        }
        sender.send(work()).ok();
        drop(turn);
    });
    thread.map_err(Error::unavailable)?;
    receiver.await.map_err(|_| Error::internal("hashing a password failed"))
}

/// The library's defaults are OWASP's: Argon2id, with 19 MiB and two passes.
pub fn hash(password: &str) -> Result<String> {
    Ok(Argon2::default().hash_password(password.as_bytes()).map_err(Error::internal)?.to_string())
}

pub fn verify(password: &str, stored: Option<&str>) -> Result<bool> {
    let stored = stored.unwrap_or_default();
    let too_costly = || Error::internal("the stored hash would cost too much to check");

    if let Ok(parts) = stored.parse::<bcrypt::HashParts>() {
        if parts.get_cost() > MAX_BCRYPT_COST {
            return Err(too_costly());
        }
        return Ok(bcrypt::verify(password, stored).unwrap_or(false));
    }

    let parsed = PasswordHash::new(stored).ok().filter(|_| stored.starts_with("$argon2"));
    let Some(parsed) = parsed else {
        // An unknown user then takes as long as a wrong password.
        return hash(password).map(|_| false);
    };
    let params = Params::try_from(&parsed).map_err(|_| too_costly())?;
    if params.m_cost() > MAX_MEMORY_KIB || params.t_cost() > MAX_PASSES {
        return Err(too_costly());
    }
    Ok(Argon2::default().verify_password(password.as_bytes(), &parsed).is_ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hash_has_owasps_settings_and_fits_only_its_password() {
        let stored = hash("correct horse").unwrap();

        assert!(stored.starts_with("$argon2id$v=19$m=19456,t=2,p=1$"), "{stored}");
        assert!(verify("correct horse", Some(&stored)).unwrap());
        assert!(!verify("correct  horse", Some(&stored)).unwrap());
    }

    #[test]
    fn bcrypt_is_taken_and_what_is_no_hash_is_false() {
        let stored = bcrypt::hash("imported", 4).unwrap();

        assert!(verify("imported", Some(&stored)).unwrap());
        assert!(!verify("exported", Some(&stored)).unwrap());
        for stored in [None, Some(""), Some("!"), Some("$argon2id$"), Some("$2b$é")] {
            assert!(!verify("", stored).unwrap());
        }
    }

    #[test]
    fn an_absurd_cost_is_refused() {
        let argon = hash("x").unwrap();
        let bcrypt = bcrypt::hash("x", 4).unwrap();

        for stored in [
            argon.replace("m=19456", "m=4000000"),
            argon.replace("t=2", "t=4000000"),
            bcrypt.replace("$04$", "$31$"),
        ] {
            assert!(verify("x", Some(&stored)).is_err(), "{stored}");
        }
    }
}
