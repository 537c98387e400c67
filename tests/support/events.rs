//! A client of server-sent events, which reads only when it is asked to.

use std::io::{BufRead, BufReader, Lines};

use ureq::http::{HeaderMap, Request};

use super::{Call, Value};

/// An open stream, closed when dropped.
pub struct Events {
    pub headers: HeaderMap,
    /// What a browser would send as `Last-Event-ID`.
    pub last_id: String,
    lines: Lines<BufReader<ureq::BodyReader<'static>>>,
}

/// The lines up to a blank one. A heartbeat has a comment, and no name.
#[derive(Debug, Default, PartialEq)]
pub struct Event {
    pub id: String,
    pub name: String,
    pub body: Value,
    pub comment: Option<String>,
}

impl Call {
    /// Opens a stream, and reads its opening comment.
    #[track_caller]
    pub fn events(self) -> Events {
        self.try_events().unwrap()
    }

    pub fn try_events(self) -> Result<Events, String> {
        let mut request = Request::get(format!("{}{}", self.client.url, self.path));
        for (name, value) in &self.client.headers {
            request = request.header(name, value);
        }

        let response = self.client.agent.run(request.body(()).unwrap());
        let (parts, mut body) = response.map_err(|error| error.to_string())?.into_parts();
        if parts.status != 200 {
            return Err(format!("{} {}", parts.status, body.read_to_string().unwrap_or_default()));
        }

        let lines = BufReader::new(body.into_reader()).lines();
        let mut events = Events { headers: parts.headers, last_id: String::new(), lines };
        let opening = events.block().ok_or("the stream ended as it opened")?;
        assert!(opening.comment.is_some(), "the stream opened with {opening:?}");
        Ok(events)
    }

    /// Opens a stream that goes on after the event `id`.
    #[track_caller]
    pub fn resume(self, id: &str) -> Events {
        self.header("last-event-id", id).events()
    }
}

impl Events {
    /// The next event or heartbeat. As in a browser, one that is cut short does not count.
    pub fn block(&mut self) -> Option<Event> {
        let mut lines = Vec::new();
        loop {
            match self.lines.next()? {
                Ok(line) if line.is_empty() => break,
                Ok(line) => lines.push(line),
                Err(error) if error.to_string().contains("timeout") => panic!("nothing came"),
                Err(_) => return None,
            }
        }

        let mut event = Event::default();
        for line in lines {
            match line.split_once(": ") {
                Some(("", comment)) => event.comment = Some(comment.into()),
                Some(("id", id)) => event.id = id.into(),
                Some(("event", name)) => event.name = name.into(),
                Some(("data", data)) => event.body = data.parse().unwrap(),
                _ => panic!("not a line of an event: {line}"),
            }
        }
        if !event.id.is_empty() {
            self.last_id.clone_from(&event.id);
        }
        Some(event)
    }

    /// The next event, which must come.
    #[track_caller]
    pub fn event(&mut self) -> Event {
        self.next().expect("the stream ended")
    }

    /// The `data` of the next event, which must have this name.
    #[track_caller]
    pub fn data(&mut self, name: &str) -> Value {
        let mut event = self.event();
        assert_eq!(event.name, name, "{event:?}");
        event.body["data"].take()
    }

    /// The events before that of the row whose `title` is `end`. A test writes that row last, and so
    /// need not wait to know that nothing else came.
    #[track_caller]
    pub fn until_end(&mut self) -> Vec<Event> {
        let mut events = Vec::new();
        loop {
            match self.event() {
                event if event.body["data"]["title"] == "end" => return events,
                event => events.push(event),
            }
        }
    }

    /// The same, each as its name and its row's `title` or, failing that, `id`.
    #[track_caller]
    pub fn story(&mut self) -> Vec<String> {
        let tell = |Event { name, body, .. }| match body["data"]["title"].as_str() {
            Some(title) => format!("{name} {title}"),
            None => format!("{name} {}", body["data"]["id"]),
        };
        self.until_end().into_iter().map(tell).collect()
    }
}

impl Iterator for Events {
    type Item = Event;

    /// Passes over heartbeats, and gives `None` once the stream has ended.
    fn next(&mut self) -> Option<Event> {
        std::iter::from_fn(|| self.block()).find(|event| !event.name.is_empty())
    }
}
