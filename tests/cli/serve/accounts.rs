//! The roster's passwords, and sessions.

use std::os::unix::fs::PermissionsExt;

use argon2::password_hash::PasswordHasher;

use super::client::API;
use super::rig::{ROSTER, Server, contest};
use crate::support::{Ran, SUM_RIGHT, have};

#[test]
fn accounts_fills_in_the_missing_passwords_and_keeps_the_rest() {
    let desk = contest("");
    let roster =
        "\u{feff}Class list\r\nID;Name;Shoe;Role\r\nada;\"Stone; Ada\";38;\r\njö;Jo;;jury\r\n";
    desk.write("live/contestants.csv", roster);
    desk.gavel("accounts live").exits(0).prints("2 new passwords");
    let filled = desk.read("live/contestants.csv");
    let password = |line: usize| filled.lines().nth(line).unwrap().rsplit(';').next().unwrap();
    let (ada, jo) = (password(2), password(3));
    let expected = format!(
        "\u{feff}Class list\r\nID;Name;Shoe;Role;password\r\nada;\"Stone; Ada\";38;;{ada}\r\njö;Jo;;jury;{jo}\r\n"
    );
    assert!(filled == expected && ada != jo && ada.len() == 14, "{filled}");
    assert_eq!(
        desk.path("live/contestants.csv").metadata().unwrap().permissions().mode() & 0o777,
        0o600
    );
    desk.gavel("accounts live").exits(0).prints("0 new passwords");
    assert_eq!(desk.read("live/contestants.csv"), filled);

    let server = Server::start(&desk);
    assert_eq!(server.nobody().log_in("jö", jo).is(303).header("location"), "/jury");
    assert_eq!(server.nobody().log_in("Ada", ada).is(303).header("location"), "/");
    desk.gavel("accounts testdata").exits(2).complains("nobody is listed");
}

#[test]
fn a_password_may_be_a_hash_and_a_wrong_name_looks_like_a_wrong_password() {
    let desk = contest("");
    let hash = argon2::Argon2::default().hash_password_with_salt(b"pass-cy", b"some salt").unwrap();
    desk.write("live/contestants.csv", format!("{ROSTER}cy,Cy,,\"{hash}\",\ndi,Di,,,\n"));
    let server = Server::start(&desk);
    server.process.says("1 of the roster cannot log in");
    server.user("cy").api("access");
    let client = server.nobody();
    let refusal = |name: &str, password: &str| {
        client.log_in(name, password).is(401).text.replace(name, "NAME")
    };
    let without_clock = |page: String| page[page.find("<main").unwrap()..].to_owned();
    let unknown = without_clock(refusal("zed", "pass-ada"));
    assert_eq!(without_clock(refusal("ada", "pass-bo")), unknown);
    for (name, password) in [("cy", &*hash.to_string()), ("cy", ""), ("di", ""), ("ada", "pass-cy")]
    {
        client.log_in(name, password).is(401);
        server.nobody().with_basic(name, password).get(API).is(401);
    }
}

#[test]
fn a_session_is_new_at_the_login_and_ends_at_the_logout() {
    let desk = contest("");
    let server = Server::start(&desk);
    let client = server.nobody();
    client.token();
    let before = client.cookie.borrow().clone();
    let reply = client
        .post("/login", &[("name", "ada"), ("password", "pass-ada"), ("next", "//127.0.0.2/")]);
    assert_eq!(reply.header("location"), "/");
    assert!(
        reply.header("set-cookie").ends_with("; Path=/; Max-Age=28800; HttpOnly; SameSite=Lax")
    );
    assert_eq!(client.get("/questions").is(200).header("cache-control"), "no-store");
    let session = client.cookie.replace(before);
    client.get("/questions").is(303);
    client.cookie.replace(session.clone());
    client.post("/logout", &[]).is(303);
    client.cookie.replace(session);
    client.get("/questions").is(303);
}

#[test]
fn guessing_shuts_nobody_out() {
    let desk = contest("");
    let server = Server::start(&desk);
    let (ada, rival) = (server.user("ada"), server.nobody());
    for _ in 0..5 {
        rival.log_in("ada", "guess").is(401);
    }
    ada.get("/questions").is(200);
    let began = std::time::Instant::now();
    server.user("ada");
    // Only a lower bound, which no load can break.
    assert!(began.elapsed().as_secs() >= 1);
}

#[test]
fn the_roster_can_be_edited_while_it_runs() {
    let desk = contest("");
    let server = Server::start(&desk);
    let (ada, jury) = (server.user("ada"), server.user("jo"));
    desk.write("live/contestants.csv", ROSTER.replace("pass-ada", "new") + "cy,Cy,,pass-cy,\n");
    ada.get("/questions").is(303);
    ada.get(API).is(401);
    let cy = server.user("cy");
    assert_eq!(cy.verdict(&cy.submit(SUM_RIGHT)), "AC");
    assert_eq!(cy.scores(), ["cy 100", "ada 0", "bo 0"]);

    desk.write("live/contestants.csv", format!("{ROSTER}bo,Twice,,x,\n"));
    jury.sees("/jury", "listed twice");
    assert_eq!(cy.verdict(&cy.submit("no program")), "CE");
}

#[test]
fn a_password_reaches_no_store_log_or_program() {
    let desk = contest("feedback = 'full'");
    let server = Server::with(&desk, "--allow-read . -v");
    let ada = server.user("ada");
    let roster = desk.path("live/contestants.csv");
    let prints = format!(
        "#include <stdio.h>\nint main(void) {{ FILE *f = fopen({roster:?}, \"r\"); int c;\n\
         if (!f) return puts(\"shut\") < 0; while ((c = getc(f)) > 0) putchar(c == '\\n' ? ',' : c); }}"
    );
    for (source, verdict, text) in
        [(format!("#include {roster:?}"), "CE", "denied"), (prints, "WA", "shut")]
    {
        let id = ada.submit(&source);
        assert_eq!(ada.verdict(&id), verdict);
        let page = ada.get(&format!("/submissions/{id}"));
        let told = page.lacks("pass-").text.split("<h2>Source").next().unwrap().to_owned();
        assert!(told.contains(text), "{told}");
    }
    let store = std::fs::read(desk.path("results.db")).unwrap();
    assert!(!String::from_utf8_lossy(&store).contains("pass-"));
    assert_eq!(server.process.said("pass-"), 0);
}

#[test]
fn over_tls_or_a_proxy_that_has_it_the_cookie_is_secure() {
    let desk = contest("");
    let proxied = Server::with(&desk, "--behind-proxy");
    let reply = proxied.nobody().send("GET", "/login", &[("x-forwarded-proto", "https")], b"");
    assert!(
        reply.header("set-cookie").starts_with("__Host-")
            && reply.header("set-cookie").ends_with("Secure")
    );
    drop(proxied);
    desk.gavel("serve live --listen 127.0.0.1:0 --tls-cert sum.md --tls-key sum.md")
        .exits(2)
        .complains("sum.md: there is no certificate");
    if !have("openssl") {
        return;
    }
    let openssl = |args: &str, input: &str| {
        let mut command = desk.program("openssl");
        command.args(args.split(' '));
        Ran::of(command, input)
    };
    let key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem";
    openssl(&format!("req -x509 {key} -out cert.pem -subj /CN=localhost"), "").exits(0);
    let server = Server::with(&desk, "--tls-cert cert.pem --tls-key key.pem");
    let address = server.url.strip_prefix("https://").unwrap();
    let request = "GET /login HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n";
    openssl(
        &format!("s_client -quiet -verify_return_error -CAfile cert.pem -connect {address}"),
        request,
    )
    .prints("200 OK")
    .prints("set-cookie: __Host-gavel=");
}
