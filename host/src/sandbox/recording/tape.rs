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

/// A guest that polls the clock reads it without end. Past these, a replay's clock runs by itself.
const MAX_READINGS: usize = 2000;

#[derive(Clone, Serialize, Deserialize)]
pub struct Import {
    pub call: String,
    #[serde(default)]
    pub arguments: Value,
    /// `{"Ok": value}`, `{"Err": error}`, or null if it ended the call.
    pub answer: Value,
}

/// In nanoseconds.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Readings {
    wall: Vec<u64>,
    monotonic: Vec<u64>,
}

#[derive(Clone, Default)]
pub struct Tape(Arc<Mutex<Reel>>);

#[derive(Default)]
struct Reel {
    /// Every random byte comes from one seed, so a rebuilt guest may ask for more, or in other pieces.
    random: Option<blake3::OutputReader>,
    imports: Vec<Import>,
    readings: Readings,
    /// The recording that is being played, less the answers that have been given.
    source: Option<(Vec<Import>, Readings)>,
    /// Each clock's last reading, and when that was.
    last: [Option<(u64, Instant)>; 2],
}

impl Tape {
    pub fn start(&self, seed: &str) {
        self.0.lock().random = Some(blake3::Hasher::new().update(seed.as_bytes()).finalize_xof());
    }

    pub fn play(&self, seed: &str, imports: Vec<Import>, readings: Readings) {
        self.start(seed);
        self.0.lock().source = Some((imports, readings));
    }

    pub fn is_playing(&self) -> bool {
        self.0.lock().source.is_some()
    }

    /// What has passed since the call began.
    pub fn take(&self) -> (Vec<Import>, Readings) {
        let mut reel = self.0.lock();
        (std::mem::take(&mut reel.imports), std::mem::take(&mut reel.readings))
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
        let mut reel = self.0.lock();
        let unused = &mut reel.source.get_or_insert_default().0;
        let exact =
            unused.iter().position(|import| import.call == call && import.arguments == arguments);
        let near = exact.or_else(|| {
            unused
                .iter()
                .position(|import| import.call == call && import.arguments[0] == arguments[0])
        });
        let answer =
            near.map_or_else(|| assume(call, &arguments), |index| unused.remove(index).answer);
        let given = serde_json::from_value(answer.clone())
            .map_err(|_| format_err!("there is no recorded answer to {call} of {}", arguments[0]));
        reel.imports.push(Import { call: call.into(), arguments, answer });
        given
    }

    fn read_clock(&self, wall: bool) -> u64 {
        let Reel { readings, source, last, .. } = &mut *self.0.lock();
        let (taken, last) = (
            if wall { &mut readings.wall } else { &mut readings.monotonic },
            &mut last[usize::from(wall)],
        );
        let recorded = source.as_ref().and_then(|(_, all)| {
            if wall { &all.wall } else { &all.monotonic }.get(taken.len()).copied()
        });
        let now = match (recorded, *last) {
            (Some(reading), _) if taken.len() < MAX_READINGS => reading,
            (_, Some((reading, at))) if source.is_some() || !wall => {
                reading.saturating_add(at.elapsed().as_nanos() as u64)
            }
            _ if wall => UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() as u64,
            // Go takes a monotonic time of zero for a fault.
            _ => 1_000_000,
        };
        if recorded.is_some() && taken.len() < MAX_READINGS || last.is_none() {
            *last = Some((now, Instant::now()));
        }
        taken.extend((taken.len() < MAX_READINGS).then_some(now));
        now
    }
}

fn assume(call: &str, arguments: &Value) -> Value {
    let nobody = uuid::Uuid::nil().to_string();
    let row = |id: Value, body: &Value| {
        let fields = body
            .as_str()
            .and_then(|text| serde_json::from_str::<crate::schema::Row>(text).ok())
            .unwrap_or_default();
        [("id".to_owned(), id)].into_iter().chain(fields).collect::<Value>().to_string()
    };
    match call {
        "records.create" => json!({"Ok": row(nobody.into(), &arguments[1])}),
        "records.update" => json!({"Ok": row(arguments[1].clone(), &arguments[2])}),
        "records.delete" => json!({"Ok": null}),
        "jobs.enqueue" => json!({"Ok": nobody}),
        _ => Value::Null,
    }
}

impl HostWallClock for Tape {
    fn resolution(&self) -> Duration {
        Duration::from_nanos(1)
    }

    fn now(&self) -> Duration {
        Duration::from_nanos(self.read_clock(true))
    }
}

impl HostMonotonicClock for Tape {
    fn resolution(&self) -> u64 {
        1
    }

    fn now(&self) -> u64 {
        self.read_clock(false)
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
