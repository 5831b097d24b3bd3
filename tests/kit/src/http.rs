//! A plain HTTP client that sends exactly what a test says, and only to loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use serde_json::Value;

pub const TOKEN: &str = "open-sésame-42";

pub const PORT: u16 = 8080;

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub head: String,
    pub body: Vec<u8>,
}

impl Answer {
    pub fn read(stream: &mut TcpStream) -> Self {
        let (mut reader, mut head) = (BufReader::new(stream), String::new());
        while !head.ends_with("\r\n\r\n") {
            assert!(reader.read_line(&mut head).unwrap() > 0, "cut short: {head:?}");
        }
        let mut answer = Self { status: head[9..12].parse().unwrap(), head, body: Vec::new() };
        answer.body = vec![0; answer.header("content-length").map_or(0, |n| n.parse().unwrap())];
        reader.read_exact(&mut answer.body).unwrap();
        answer
    }

    pub fn header(&self, wanted: &str) -> Option<&str> {
        let mut headers = self.head.lines().filter_map(|line| line.split_once(':'));
        headers.find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(|(_, value)| value.trim())
    }

    pub fn text(&self) -> String {
        String::from_utf8(self.body.clone()).unwrap()
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }

    #[track_caller]
    pub fn expect(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.text());
        self
    }

    #[track_caller]
    pub fn saying(self, words: &str) -> Self {
        assert!(self.text().contains(words), "no {words:?} in {}", self.text());
        self
    }
}

pub fn connect(port: u16) -> TcpStream {
    crate::net::isolate();
    let stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
    stream.set_read_timeout(Some(4 * crate::PATIENCE)).unwrap();
    stream
}

pub fn is_open(port: u16) -> bool {
    crate::net::isolate();
    TcpStream::connect(("127.0.0.1", port)).is_ok()
}

/// `request` is a method and a path.
pub fn head(request: &str, headers: &[&str], body_len: usize) -> String {
    let has_host = headers.iter().any(|header| header.starts_with("Host:"));
    let host = if has_host { "" } else { "Host: 127.0.0.1\r\n" };
    let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
    format!("{request} HTTP/1.1\r\n{host}{headers}Content-Length: {body_len}\r\n\r\n")
}

pub fn send_to(port: u16, request: &str, headers: &[&str], body: impl AsRef<[u8]>) -> Answer {
    let (mut stream, body) = (connect(port), body.as_ref());
    stream.write_all(&[head(request, headers, body.len()).as_bytes(), body].concat()).unwrap();
    Answer::read(&mut stream)
}

pub fn send(request: &str, headers: &[&str], body: impl AsRef<[u8]>) -> Answer {
    send_to(PORT, request, headers, body)
}

pub fn bearer(token: &str) -> String {
    format!("Authorization: Bearer {token}")
}

pub fn as_owner(request: &str, body: impl AsRef<[u8]>) -> Answer {
    send(request, &[&bearer(TOKEN)], body)
}

pub fn put(config: impl AsRef<[u8]>) -> Answer {
    as_owner("PUT /api/config", config)
}

#[track_caller]
pub fn get(path: &str) -> Answer {
    send(&format!("GET {path}"), &[], "").expect(200)
}

/// Waits until the status passes `check`, and returns it.
#[track_caller]
pub fn status_when(check: impl Fn(&Value) -> bool) -> Value {
    let status = || get("/api/status").json();
    crate::try_for(crate::PATIENCE, || Some(status()).filter(&check))
        .unwrap_or_else(|| panic!("the status stayed at {:#}", status()))
}
