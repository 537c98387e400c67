//! A small HTTP server on loopback, to stand for another service.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex, RwLock};

pub struct Stub {
    pub url: String,
    /// Each request, whole, as text.
    pub requests: Arc<Mutex<Vec<String>>>,
}

impl Stub {
    /// `answer` gives the status with any more header lines, and the body.
    pub fn start(answer: impl Fn(&str) -> (String, String) + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let stub = Self {
            url: format!("http://{}", listener.local_addr().unwrap()),
            requests: Arc::default(),
        };
        let requests = stub.requests.clone();
        let answer = Arc::new(answer);
        std::thread::spawn(move || {
            for mut stream in listener.incoming().map_while(Result::ok) {
                let requests = requests.clone();
                let answer = answer.clone();
                std::thread::spawn(move || {
                    let request = read(&stream);
                    requests.lock().unwrap().push(request.clone());
                    let (head, body) = answer(&request);
                    write!(
                        stream,
                        "HTTP/1.1 {head}\r\nconnection: close\r\ncontent-length: {}\r\n\r\n{body}",
                        body.len()
                    )
                    .ok();
                });
            }
        });
        stub
    }

    /// A stub that answers only once the test lets it, by dropping the guard of the lock that it gives.
    pub fn gated() -> (Self, Arc<RwLock<()>>) {
        let gate = Arc::new(RwLock::new(()));
        let shared = gate.clone();
        let answer = move |_: &str| {
            drop(shared.read());
            ("200 OK".into(), String::new())
        };
        (Self::start(answer), gate)
    }

    #[track_caller]
    pub fn await_requests(&self, count: usize) {
        super::eventually("requests at the stub", || (self.count() >= count).then_some(()));
    }

    pub fn count(&self) -> usize {
        self.requests.lock().unwrap().len()
    }
}

fn read(stream: &TcpStream) -> String {
    let mut reader = BufReader::new(stream);
    let mut request = String::new();
    while !request.ends_with("\r\n\r\n") && reader.read_line(&mut request).unwrap_or(0) > 0 {}
    let length = request
        .lines()
        .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok())
        .unwrap_or(0);
    reader.take(length).read_to_string(&mut request).ok();
    request
}
