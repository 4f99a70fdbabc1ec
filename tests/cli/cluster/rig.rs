//! A NATS server on a loopback port of its own, and its workers.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::{Ipv4Addr, SocketAddrV4, TcpStream};
use std::os::fd::OwnedFd;
use std::process::Command;

use rustix::net::{self, AddressFamily, SocketType};

use crate::process::PATIENCE;
pub use crate::process::{Running, until};
use crate::support::{Desk, SUM_RIGHT, have};

pub struct Nats {
    process: Option<Running>,
    /// Its configuration and its store.
    pub desk: Desk,
    pub port: u16,
    pub url: String,
    /// Bound but not listening: the server can share the port, and while it is down nobody else gets it.
    _reservation: OwnedFd,
}

impl Nats {
    /// A server that is not started yet. There is none if `nats-server` is not installed.
    pub fn reserve() -> Option<Self> {
        let socket = net::socket_with(
            AddressFamily::INET,
            SocketType::STREAM,
            net::SocketFlags::CLOEXEC,
            None,
        )
        .unwrap();
        net::sockopt::set_socket_reuseaddr(&socket, true).unwrap();
        net::bind(&socket, &SocketAddrV4::new(Ipv4Addr::LOCALHOST, 0)).unwrap();
        let port = SocketAddrV4::try_from(net::getsockname(&socket).unwrap()).unwrap().port();
        let url = format!("nats://127.0.0.1:{port}");
        have("nats-server").then(|| Self {
            process: None,
            desk: Desk::new(),
            port,
            url,
            _reservation: socket,
        })
    }

    pub fn new() -> Option<Self> {
        Self::with("")
    }

    /// A running server with JetStream, and these further lines of configuration.
    pub fn with(lines: &str) -> Option<Self> {
        let mut nats = Self::reserve()?;
        nats.start(&format!("{JETSTREAM}\n{lines}"));
        Some(nats)
    }

    pub fn start(&mut self, configuration: &str) {
        self.desk.write("nats.conf", format!("listen: 127.0.0.1:{}\n{configuration}\n", self.port));
        let mut command = self.desk.program("nats-server");
        command.args(["-c", "nats.conf"]);
        self.process.insert(Running::start(command)).says("Server is ready");
    }

    pub fn kill(&mut self) {
        self.process = None;
    }

    /// The files of all its streams.
    pub fn holdings(&self) -> Vec<String> {
        let entries = walkdir::WalkDir::new(self.desk.path("store")).into_iter().flatten();
        let paths = entries.map(|entry| entry.path().display().to_string());
        paths.filter(|path| path.contains("/streams/")).collect()
    }

    /// A worker with one core, which has only its own empty folder and cache.
    pub fn worker(&self, name: &str) -> Running {
        self.worker_with(name, |_, _| ())
    }

    pub fn worker_with(&self, name: &str, adjust: impl FnOnce(&Desk, &mut Command)) -> Running {
        let desk = Desk::new();
        let mut command = desk.command(&format!("worker -v -j1 --name {name} --nats {}", self.url));
        adjust(&desk, &mut command);
        Running::start_at(desk, command)
    }

    /// `gavel contest` on the folder `sent` of `desk`.
    pub fn contest(&self, desk: &Desk, flags: &str) -> Running {
        Running::start(desk.command(&format!("contest sent --json --nats {} {flags}", self.url)))
    }

    /// The lines that the server sends to a subscriber of `subject`, for a limited time.
    pub fn overhear(&self, subject: &str) -> impl Iterator<Item = String> + use<> {
        let mut socket = TcpStream::connect((Ipv4Addr::LOCALHOST, self.port)).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        write!(socket, "CONNECT {{}}\r\nSUB {subject} 1\r\n").unwrap();
        BufReader::new(socket).lines().map_while(Result::ok)
    }

    /// Publishes a message, and returns once the server has it.
    pub fn publish(&self, subject: &str, message: &[u8]) {
        let mut socket = TcpStream::connect((Ipv4Addr::LOCALHOST, self.port)).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        let start = format!("CONNECT {{}}\r\nPUB {subject} {}\r\n", message.len());
        socket.write_all(&[start.as_bytes(), message, b"\r\nPING\r\n"].concat()).unwrap();
        assert!(BufReader::new(socket).lines().any(|line| line.unwrap() == "PONG"));
    }
}

pub const JETSTREAM: &str = "jetstream { store_dir: store }";

/// What a worker with `-v` says as it begins a job, and once it has graded one in full.
pub const BEGUN: &str = "grading a submission";
pub const ACCEPTED: &str = "graded a submission to sum: AC";

/// A contest on A + B whose submissions are right, but do not end until they are [`release`]d.
pub fn held_contest(contestants: &[&str]) -> Desk {
    let desk = Desk::with_sum("time_limit = 300");
    for name in contestants {
        let gate = desk.path(&format!("{name}.go"));
        let wait = format!("{{ while (access({gate:?}, F_OK)) usleep(20000);");
        let source = format!("#include <unistd.h>\n{}", SUM_RIGHT.replacen('{', &wait, 1));
        desk.write(&format!("sent/{name}/sum.c"), source);
    }
    desk
}

pub fn release(desk: &Desk, contestant: &str) {
    fs::write(desk.path(&format!("{contestant}.go")), "").unwrap();
}

/// Each stored result, as "contestant verdict worker".
pub fn stored(desk: &Desk) -> Vec<String> {
    let store = rusqlite::Connection::open(desk.path("results.db")).unwrap();
    let query = "SELECT contestant || ' ' || verdict || ' ' || coalesce(worker, '-')
                 FROM submissions JOIN results USING (fingerprint) ORDER BY 1";
    let mut query = store.prepare(query).unwrap();
    query.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}
