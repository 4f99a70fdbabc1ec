//! What is too large, too many or too slow.

use std::io::{Read, Write};
use std::net::TcpStream;

use super::client::API;
use super::rig::{Server, contest};
use crate::support::SUM_RIGHT;
use crate::support::zip;

/// Sends the beginning of a request, and keeps the connection.
fn begin(server: &Server, text: &str) -> TcpStream {
    let mut stream = TcpStream::connect(server.url.strip_prefix("http://").unwrap()).unwrap();
    stream.write_all(text.as_bytes()).unwrap();
    stream
}

fn status(mut stream: TcpStream) -> String {
    let mut line = [0; 12];
    stream.read_exact(&mut line).unwrap();
    String::from_utf8_lossy(&line[9..]).into()
}

#[test]
fn what_is_too_large_or_oddly_named_is_refused_and_leaves_nothing() {
    let desk = contest("");
    let server = Server::start(&desk);
    let ada = server.user("ada");
    let head =
        format!("POST {API}/submissions HTTP/1.1\r\nHost: x\r\nContent-Length: 9999999999\r\n");
    let basic = ada.basic.as_ref().unwrap();
    assert_eq!(status(begin(&server, &format!("{head}Authorization: {basic}\r\n\r\n"))), "413");
    assert_eq!(status(begin(&server, &format!("{head}\r\n"))), "401");
    assert_eq!(
        status(begin(&server, &format!("GET / HTTP/1.1\r\nX: {}\r\n\r\n", "x".repeat(17_000)))),
        "431"
    );

    let send = |files: &[(&str, &[u8])]| ada.upload("/submissions", &[("problem", "sum")], files);
    send(&[("bomb.zip", &zip(&[("sum.c", &vec![b' '; 8 << 20])]))])
        .is(400)
        .has("the limit of 2 MiB");
    send(&[("sum.c", &vec![b' '; 3 << 19])]).is(400).has("1 MiB");
    send(&[(&format!("{}.c", "x".repeat(300)), b"x")]).is(400).has("at most 200 bytes");
    for name in ["../sum.c", "/etc/sum.c", "-o.c", "a/../../b.c"] {
        send(&[("all.zip", &zip(&[(name, b"x"), ("b.c", b"x")]))]).is(400).has("cannot be called");
    }
    let inner = zip(&[("lib.c", b"x")]);
    send(&[("sum.c", b"x"), ("lib.zip", &inner)]).is(400).has("Unpack `lib.zip`");
    let names: Vec<_> = (0..600).map(|number| format!("{number}.c")).collect();
    send(&names.iter().map(|name| (&**name, &b"x"[..])).collect::<Vec<_>>()).is(413);
    assert!(!desk.path("live/submissions").exists());
}

#[test]
fn clients_that_never_finish_hold_nobody_up() {
    let desk = contest("");
    let server = Server::start(&desk);
    let (ada, bo) = (server.user("ada"), server.user("bo"));
    let basic = bo.basic.as_ref().unwrap();
    let upload = format!(
        "POST {API}/submissions HTTP/1.1\r\nHost: x\r\nAuthorization: {basic}\r\nContent-Length: 999\r\n\r\n"
    );
    let stalled: Vec<_> =
        (0..50).flat_map(|_| [begin(&server, &upload), begin(&server, "GET / HT")]).collect();
    assert_eq!(ada.verdict(&ada.submit(SUM_RIGHT)), "AC");
    // The server has not got on by giving up on them.
    stalled[0].set_nonblocking(true).unwrap();
    assert_eq!(stalled[0].peek(&mut [0]).unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
}

#[test]
fn the_contests_own_bounds_hold_for_each_contestant_and_across_a_restart() {
    for (key, status, words) in
        [("max_submissions = 1", 403, "used your 1"), ("min_interval = 3600", 429, "again in")]
    {
        let desk = contest(key);
        let server = Server::start(&desk);
        let statuses = std::thread::scope(|scope| {
            let send = || server.user("ada").try_submit("no program").unwrap().status;
            [(); 4].map(|()| scope.spawn(send)).map(|sending| sending.join().unwrap())
        });
        assert_eq!(statuses.iter().filter(|&&it| it == 201).count(), 1, "{statuses:?}");
        drop(server);
        let server = Server::start(&desk);
        server.user("ada").try_submit(SUM_RIGHT).unwrap().is(status).has(words);
        server.user("bo").submit("no program");
    }
}

#[test]
fn a_contestant_who_posts_without_pause_is_told_to_wait() {
    let desk = contest("");
    let server = Server::start(&desk);
    let ada = server.user("ada");
    let post = || ada.post_json("clarifications", serde_json::json!({}));
    let refusal = (0..2000).map(|_| post()).find(|reply| reply.status != 400).unwrap();
    assert_eq!(refusal.is(429).header("retry-after"), "1");
    server.user("bo").submit("no program");
}
