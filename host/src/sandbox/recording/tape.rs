//! All that reaches a guest from outside during a call, as it is recorded or played back.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant, UNIX_EPOCH};

use parking_lot::Mutex;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use wasmtime::format_err;
use wasmtime_wasi::{HostMonotonicClock, HostWallClock};

use crate::sandbox::imports::Answer;
use crate::schema::Row;

/// A guest that polls the clock reads it without end. Past these, a replay's clock runs by itself.
const MAX_READINGS: usize = 2000;
/// Go takes a monotonic time of zero for a fault.
const FIRST_MONOTONIC_READING: u64 = 1_000_000;

/// One call whose answer came from outside the guest.
#[derive(Clone, Serialize, Deserialize)]
pub struct Import {
    pub call: String,
    #[serde(default)]
    pub arguments: Value,
    /// `{"Ok": value}`, `{"Err": error}`, or null if it ended the call.
    pub answer: Value,
}

#[derive(Clone, Copy, PartialEq)]
enum Clock {
    Wall,
    Monotonic,
}

/// Something that is kept for each clock.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct PerClock<T> {
    wall: T,
    monotonic: T,
}

impl<T> PerClock<T> {
    fn of(&mut self, clock: Clock) -> &mut T {
        match clock {
            Clock::Wall => &mut self.wall,
            Clock::Monotonic => &mut self.monotonic,
        }
    }
}

/// In nanoseconds.
pub type Readings = PerClock<Vec<u64>>;

#[derive(Clone, Default)]
pub struct Tape(Arc<Mutex<TapeState>>);

#[derive(Default)]
struct Playback {
    /// Less those whose answers have been given.
    imports: Vec<Import>,
    readings: Readings,
}

#[derive(Default)]
struct TapeState {
    /// Every random byte comes from one seed, so a rebuilt guest may ask for more, or in other pieces.
    random: Option<blake3::OutputReader>,
    imports: Vec<Import>,
    readings: Readings,
    /// The recording that is being played.
    playback: Option<Playback>,
    /// Each clock's last reading, and when that was.
    last: PerClock<Option<(u64, Instant)>>,
}

impl Tape {
    pub fn start(&self, seed: &str) {
        self.0.lock().random = Some(blake3::Hasher::new().update(seed.as_bytes()).finalize_xof());
    }

    pub fn play(&self, seed: &str, imports: Vec<Import>, readings: Readings) {
        self.start(seed);
        self.0.lock().playback = Some(Playback { imports, readings });
    }

    pub fn is_playing(&self) -> bool {
        self.0.lock().playback.is_some()
    }

    /// What has passed since the call began.
    pub fn take(&self) -> (Vec<Import>, Readings) {
        let mut state = self.0.lock();
        (std::mem::take(&mut state.imports), std::mem::take(&mut state.readings))
    }

    pub fn note<T: Serialize>(&self, call: &str, arguments: Value, answer: &Answer<T>) {
        self.0.lock().imports.push(Import {
            call: call.into(),
            arguments,
            answer: json!(answer.as_ref().ok()),
        });
    }

    /// The answer to the same call, else to one on the same subject. A write that was never made, as
    /// when a mended hook gets further than the broken one did, is taken to succeed.
    pub fn answer<T: DeserializeOwned>(&self, call: &str, arguments: Value) -> Answer<T> {
        let mut state = self.0.lock();
        let unused = &mut state.playback.get_or_insert_default().imports;

        let same_call = |import: &Import| import.call == call && import.arguments == arguments;
        let same_subject =
            |import: &Import| import.call == call && import.arguments[0] == arguments[0];
        let found =
            unused.iter().position(same_call).or_else(|| unused.iter().position(same_subject));
        let answer = match found {
            Some(index) => unused.remove(index).answer,
            None => assumed_answer(call, &arguments),
        };

        let given = serde_json::from_value(answer.clone())
            .map_err(|_| format_err!("there is no recorded answer to {call} of {}", arguments[0]));
        state.imports.push(Import { call: call.into(), arguments, answer });
        given
    }

    fn read_clock(&self, clock: Clock) -> u64 {
        let TapeState { readings, playback, last, .. } = &mut *self.0.lock();
        let taken = readings.of(clock);
        let last = last.of(clock);
        let has_room = taken.len() < MAX_READINGS;

        let recorded = match playback {
            Some(playback) if has_room => playback.readings.of(clock).get(taken.len()).copied(),
            _ => None,
        };
        let now = match (recorded, *last) {
            (Some(reading), _) => reading,
            (None, Some((reading, at))) if playback.is_some() || clock == Clock::Monotonic => {
                reading.saturating_add(at.elapsed().as_nanos() as u64)
            }
            _ if clock == Clock::Wall => UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() as u64,
            _ => FIRST_MONOTONIC_READING,
        };

        if recorded.is_some() || last.is_none() {
            *last = Some((now, Instant::now()));
        }
        if has_room {
            taken.push(now);
        }
        now
    }
}

/// Success for a write that the recording lacks, and null for any other call.
fn assumed_answer(call: &str, arguments: &Value) -> Value {
    let nil_id = uuid::Uuid::nil().to_string();
    let row = |id: Value, body: &Value| {
        let fields: Row =
            body.as_str().and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default();
        [("id".to_owned(), id)].into_iter().chain(fields).collect::<Value>().to_string()
    };

    match call {
        "records.create" => json!({"Ok": row(nil_id.into(), &arguments[1])}),
        "records.update" => json!({"Ok": row(arguments[1].clone(), &arguments[2])}),
        "records.delete" => json!({"Ok": null}),
        "jobs.enqueue" | "jobs.enqueue-at" => json!({"Ok": nil_id}),
        "passwords.hash" | "tokens.sign" => json!({"Ok": "********"}),
        _ => Value::Null,
    }
}

impl HostWallClock for Tape {
    fn resolution(&self) -> Duration {
        Duration::from_nanos(1)
    }

    fn now(&self) -> Duration {
        Duration::from_nanos(self.read_clock(Clock::Wall))
    }
}

impl HostMonotonicClock for Tape {
    fn resolution(&self) -> u64 {
        1
    }

    fn now(&self) -> u64 {
        self.read_clock(Clock::Monotonic)
    }
}

impl rand::TryRng for Tape {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.try_next_u64().map(|word| word as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        let mut bytes = [0; 8];
        self.try_fill_bytes(&mut bytes).map(|()| u64::from_le_bytes(bytes))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        match &mut self.0.lock().random {
            Some(stream) => stream.fill(bytes),
            None => rand::fill(bytes),
        }
        Ok(())
    }
}
