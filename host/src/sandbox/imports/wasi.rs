//! WASI: clocks, randomness, and stdout and stderr into the log. No files, environment or sockets.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};

use bytes::Bytes;
use rand::RngExt;
use tokio::io::AsyncWrite;
use wasmtime_wasi::cli::{IsTerminal, StdoutStream};
use wasmtime_wasi::p2::{OutputStream, Pollable, StreamResult};
use wasmtime_wasi::{ResourceTable, WasiCtx, WasiCtxBuilder, WasiCtxView, WasiView};

use crate::sandbox::output::{Output, Stream};
use crate::sandbox::state::State;

/// Handles live in the host's memory, outside the guest's allowance.
const MAX_HANDLES: usize = 1024;
/// No epoch can interrupt the host while it makes random bytes.
const MAX_RANDOM_BYTES: u64 = 4 << 20;
/// How much a guest is told that it may write at once.
const WRITE_BYTES: usize = 64 << 10;

pub struct Wasi {
    context: WasiCtx,
    table: ResourceTable,
}

/// A context with nothing but clocks, randomness, stdout and stderr.
pub fn printing_to(output: &Output) -> WasiCtxBuilder {
    let mut builder = WasiCtx::builder();
    builder
        .stdout(Pipe { output: output.clone(), stream: Stream::Stdout })
        .stderr(Pipe { output: output.clone(), stream: Stream::Stderr });
    builder
        .allow_tcp(false)
        .allow_udp(false)
        .allow_ip_name_lookup(false)
        .max_random_size(MAX_RANDOM_BYTES);
    builder
}

impl State {
    /// What AssemblyScript seeds its generator with.
    pub fn seed(&self) -> f64 {
        match self.tape.clone() {
            Some(mut tape) => tape.random(),
            None => rand::random(),
        }
    }

    pub fn wasi_builder(&self) -> WasiCtxBuilder {
        let mut builder = printing_to(&self.output);
        if let Some(tape) = &self.tape {
            builder
                .secure_random(tape.clone())
                .insecure_random(tape.clone())
                .insecure_random_seed(tape.clone().random());
            builder.wall_clock(tape.clone()).monotonic_clock(tape.clone());
        }
        builder
    }
}

impl WasiView for State {
    fn ctx(&mut self) -> WasiCtxView<'_> {
        let wasi = self.wasi.take().unwrap_or_else(|| {
            let mut table = ResourceTable::new();
            table.set_max_capacity(MAX_HANDLES);
            Box::new(Wasi { context: self.wasi_builder().build(), table })
        });
        let wasi = self.wasi.insert(wasi);
        WasiCtxView { ctx: &mut wasi.context, table: &mut wasi.table }
    }
}

/// A stream that is always ready, and never fails.
#[derive(Clone)]
struct Pipe {
    output: Output,
    stream: Stream,
}

impl IsTerminal for Pipe {
    fn is_terminal(&self) -> bool {
        false
    }
}

impl StdoutStream for Pipe {
    fn p2_stream(&self) -> Box<dyn OutputStream> {
        Box::new(self.clone())
    }

    fn async_stream(&self) -> Box<dyn AsyncWrite + Send + Sync> {
        Box::new(self.clone())
    }
}

#[wasmtime_wasi::async_trait]
impl Pollable for Pipe {
    async fn ready(&mut self) {}
}

impl OutputStream for Pipe {
    fn write(&mut self, bytes: Bytes) -> StreamResult<()> {
        self.output.print(self.stream, &bytes);
        Ok(())
    }

    fn flush(&mut self) -> StreamResult<()> {
        Ok(())
    }

    fn check_write(&mut self) -> StreamResult<usize> {
        Ok(WRITE_BYTES)
    }
}

impl AsyncWrite for Pipe {
    fn poll_write(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.output.print(self.stream, bytes);
        Poll::Ready(Ok(bytes.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
