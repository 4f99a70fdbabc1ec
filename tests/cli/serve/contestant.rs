//! Reading problems, submitting, and what is told of a result.

use super::rig::{Server, contest, set_keys, start_in};
use crate::support::zip;
use crate::support::{SUM_32_BIT, SUM_RIGHT};

const SUM: (&str, &str) = ("problem", "sum");

#[test]
fn files_a_zip_and_pasted_text_are_judged_as_the_folder_is() {
    let desk = contest(&start_in(-1).replace("Z'", "+00:00'"));
    let server = Server::start(&desk);
    let ada = server.user("ada");
    let main = SUM_RIGHT
        .replace("a + b", "add(a, b)")
        .replace("<stdio.h>", "<stdio.h>\n#include \"add.h\"");
    let program: [(&str, &[u8]); 3] = [
        ("main.c", main.as_bytes()),
        ("add.h", b"long long add(long long, long long);"),
        ("add.c", b"long long add(long long a, long long b) { return a + b; }"),
    ];
    let pasted = SUM_32_BIT.replace('\n', "\r\n");
    let ids = [
        ada.send_in(&[SUM, ("language", "c"), ("source", &pasted)], &[]),
        ada.send_in(&[SUM], &[("my sum (2).c", SUM_RIGHT.as_bytes())]),
        ada.send_in(&[SUM], &program),
        ada.send_in(&[SUM], &[("all.zip", &zip(&program))]),
        ada.send_in(&[SUM, ("language", "c")], &[("sum.txt", SUM_RIGHT.as_bytes())]),
    ];
    assert_eq!(ids.each_ref().map(|id| ada.verdict(id)), ["WA", "AC", "AC", "AC", "AC"]);
    let source = ada.get("/submissions/1/source");
    assert!(
        source.text == SUM_32_BIT && source.header("content-disposition").starts_with("attachment")
    );
    ada.get("/submissions/3").has("add.h").has("return a + b");
    ada.get("/").has("Your total: 100").has("5 submissions");
    server.user("bo").get("/submissions").has("There are none");
    ada.has_the_board_of_the_folder(&desk);

    let refused = |fields: &[(&str, &str)], files: &[(&str, &[u8])]| {
        ada.upload("/submissions", fields, files)
    };
    refused(&[SUM, ("source", "my <work>")], &[])
        .is(400)
        .has("Choose the language")
        .has("my &lt;work&gt;");
    refused(&[SUM], &[]).is(400).has("nothing to submit");
    refused(&[SUM], &[("sum.docx", b"PK")]).is(400).has("not a language of this contest");
    refused(&[SUM], &[("a.txt", b"1"), ("b.txt", b"2")]).is(400);
    assert_eq!(std::fs::read_dir(desk.path("live/submissions")).unwrap().count(), 5);
}

#[test]
fn outputs_are_sent_as_files_or_pasted_and_their_inputs_can_be_had() {
    let desk = contest("");
    desk.write(
        "subtasks.toml",
        desk.read("subtasks.toml").replace("samples = ['small/1']", "kind = 'output-only'"),
    );
    let server = Server::start(&desk);
    let ada = server.user("ada");
    ada.get("/problems/sum").has("inputs.zip").has("output:large/1.out");
    let inputs =
        zip::ZipArchive::new(std::io::Cursor::new(ada.get("/problems/sum/inputs.zip").bytes))
            .unwrap();
    assert_eq!(inputs.len(), 3);
    let small: [(&str, &[u8]); 2] = [("small/1.out", b"3"), ("small/2.out", b"12")];
    let all = zip(&[small[0], small[1], ("large/1.out", b"4000000000")]);
    let ids = [
        ada.send_in(&[SUM, ("language", "output:small/1.out"), ("source", "3")], &[]),
        ada.send_in(&[SUM], &small),
        ada.send_in(&[SUM], &[("outputs.zip", &all)]),
    ];
    assert_eq!(ids.each_ref().map(|id| ada.verdict(id)), ["WA", "WA", "AC"]);
    ada.get("/submissions/2").has("40 / 100");
    ada.upload("/submissions", &[SUM], &[("sum.c", SUM_RIGHT.as_bytes())]).is(400);
    ada.has_the_board_of_the_folder(&desk);
}

#[test]
fn no_level_of_feedback_tells_secret_data() {
    // It is right on the first secret test, and repeats the second on both of its streams.
    let tells = r#"#include <stdio.h>
        int main(void) { long long a, b; scanf("%lld %lld", &a, &b);
          if (a < 100) return printf("%lld\n", a + b) < 0;
          fprintf(stderr, "%lld\n", a); printf("%lld\n", a); return 3; }"#;
    let desk = contest("");
    for (level, tests, has_usage) in [
        ("full", 5, true),
        ("restricted", 5, false),
        ("oi_restricted", 1, false),
        ("verdict", 0, false),
    ] {
        set_keys(&desk, &format!("feedback = '{level}'"));
        let server = Server::start(&desk);
        let ada = server.user("ada");
        let id = ada.submit(tells);
        assert_eq!(ada.verdict(&id), "RTE");
        let page = ada.get(&format!("/submissions/{id}"));
        page.has("runtime error").lacks("2000000000").lacks("large/1").lacks("small/2");
        assert_eq!(page.text.matches("<li><span class=\"what\">").count(), tests, "{level}");
        assert_eq!(page.text.contains("test 2 <small>"), has_usage, "{level}");
        server.user("jo").get(&format!("/submissions/{id}")).has("2000000000").has("large/1");
    }
    set_keys(&desk, "");
    let server = Server::start(&desk);
    let ada = server.user("ada");
    let id = ada.submit("int main(void) { }");
    ada.verdict(&id);
    ada.get(&format!("/submissions/{id}"))
        .has("expected &quot;3&quot;")
        .lacks("&quot;12&quot;")
        .lacks("test 2");
    let id = ada.submit("<b>no program</b>");
    ada.verdict(&id);
    ada.get(&format!("/submissions/{id}")).has("error").has("&lt;b&gt;no program").lacks("<b>no");
}

#[test]
fn a_problem_hands_out_its_own_files_and_no_others() {
    let desk = contest("");
    let statements = "statement = ['sum.md', 'sum.html', 'sum.pdf']\nattachments = ['tool.py']";
    desk.write(
        "subtasks.toml",
        desk.read("subtasks.toml").replace("statement = 'sum.md'", statements),
    );
    desk.write("sum.md", "Print the **sum**. ![](plus.png)").write("plus.png", "picture");
    desk.write("sum.html", "<script>1</script>").write("sum.pdf", "%PDF").write("tool.py", "pass");
    let server = Server::start(&desk);
    let ada = server.user("ada");
    let page = ada.get("/problems/sum");
    page.has("<strong>sum</strong>")
        .has("/problems/sum/statement/1/plus.png")
        .has("1 2</pre>")
        .lacks("5 7");
    let file = |path: &str| ada.get(&format!("/problems/sum/{path}"));
    assert_eq!(file("statement/1/plus.png").is(200).header("content-type"), "image/png");
    assert!(
        file("statement/2/sum.html")
            .header("content-security-policy")
            .ends_with("sandbox allow-same-origin")
    );
    assert_eq!(file("statement/3/sum.pdf").header("content-type"), "application/pdf");
    assert_eq!([file("attachment/tool.py").text, file("sample/1.ans").text], ["pass", "3\n"]);
    for path in
        ["sample/2.in", "inputs.zip", "attachment/..%2fsubtasks.toml", "statement/1/subtasks.toml"]
    {
        file(path).is(404);
    }
}

#[test]
fn a_question_is_private_and_stays_text_everywhere() {
    let desk = contest("");
    let server = Server::start(&desk);
    let (ada, bo, jury) = (server.user("ada"), server.user("bo"), server.user("jo"));
    ada.post("/questions", &[SUM, ("text", "=1+1, \"<i>\"\r\nor 2?")]).is(303);
    jury.get("/questions").has("Question from Ada").has("&lt;i&gt;");
    jury.post("/questions", &[("reply_to", "1"), ("to", "ada"), ("text", "for Ada")]).is(303);
    jury.post("/questions", &[("reply_to", "1"), ("text", "for all")]).is(303);
    bo.post("/questions", &[("reply_to", "1"), ("text", "me too")]).is(400);
    ada.post("/questions", &[("text", &"x".repeat(2001))]).is(413);
    assert!(desk.read("live/clarifications.csv").contains("\" =1+1"));

    drop(server);
    let server = Server::start(&desk);
    let ada = server.user("ada");
    ada.get("/questions").has("for Ada").has("for all");
    assert_eq!(ada.api("clarifications/1")["text"], "=1+1, \"<i>\"\nor 2?");
    server.user("bo").get("/questions").has("for all").lacks("for Ada").lacks("1+1");
    server.nobody().get("/").has("for all").lacks("for Ada");
}

#[test]
fn the_example_contest_can_be_played() {
    let desk = crate::support::Desk::new();
    let example = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/contest");
    desk.write("live/contestants.csv", std::fs::read(example.join("contestants.csv")).unwrap());
    let server = Server::start(&desk);
    let team = server.nobody();
    team.log_in("team-a", "demo").is(303);
    team.get("/problems/overtaking").has("class=\"statement\"").has("overtaking.h").has("Sample 1");
    team.get("/problems/busride").has("class=\"statement\"").has("Sample 3");
    let id = team.send_in(
        &[("problem", "busride"), ("language", "c"), ("source", "int main(void) {}")],
        &[],
    );
    team.sees(&format!("/submissions/{id}"), "wrong answer");
    assert_eq!(server.nobody().log_in("jury", "demo").header("location"), "/jury");
}
