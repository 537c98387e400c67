//! A TCP proxy on loopback, which can be pointed at another server, or swallow what it carries.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicU16, AtomicUsize, Ordering::SeqCst};

pub struct Proxy {
    pub port: u16,
    state: Arc<State>,
}

#[derive(Default)]
struct State {
    target: AtomicU16,
    accepted: AtomicUsize,
    /// The connections before this one are silent.
    first_heard: AtomicUsize,
}

/// The port in a URL such as `postgres://user@host:5432/name`.
pub fn port_of(url: &str) -> u16 {
    url.rsplit(':').next().unwrap().split('/').next().unwrap().parse().unwrap()
}

impl Proxy {
    pub fn to(target: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let proxy = Self { port: listener.local_addr().unwrap().port(), state: Arc::default() };
        proxy.point_at(target);

        let state = proxy.state.clone();
        std::thread::spawn(move || {
            for client in listener.incoming().map_while(Result::ok) {
                let Ok(server) = TcpStream::connect(("127.0.0.1", state.target.load(SeqCst)))
                else {
                    continue;
                };
                let number = state.accepted.fetch_add(1, SeqCst);
                carry(
                    client.try_clone().unwrap(),
                    server.try_clone().unwrap(),
                    number,
                    state.clone(),
                );
                carry(server, client, number, state.clone());
            }
        });
        proxy
    }

    /// `url`, by way of the proxy.
    pub fn in_place_of(&self, url: &str) -> String {
        url.replace(&format!(":{}", port_of(url)), &format!(":{}", self.port))
    }

    /// Where new connections go.
    pub fn point_at(&self, target: u16) {
        self.state.target.store(target, SeqCst);
    }

    /// The connections that there are now stay open, and carry nothing more.
    pub fn swallow(&self) {
        self.state.first_heard.store(self.state.accepted.load(SeqCst), SeqCst);
    }
}

fn carry(mut from: TcpStream, mut to: TcpStream, number: usize, state: Arc<State>) {
    to.set_nodelay(true).unwrap();
    std::thread::spawn(move || {
        let mut buffer = [0; 16 << 10];
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            if number >= state.first_heard.load(SeqCst) && to.write_all(&buffer[..length]).is_err()
            {
                break;
            }
        }
        to.shutdown(Shutdown::Both).ok();
    });
}
