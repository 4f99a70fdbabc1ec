use proptest::prelude::*;

use super::cursor::LEAST_BUFFER;
use super::*;
use crate::problem::Tolerance;
use crate::testing::seeded;

const TOKENS: Comparison = Comparison {
    mode: CompareMode::Tokens,
    ignore_case: false,
    tolerance: None,
    dialect: Dialect::Gavel,
};
const LINES: Comparison = Comparison { mode: CompareMode::Lines, ..TOKENS };
const EXACT: Comparison = Comparison { mode: CompareMode::Exact, ..TOKENS };

fn within(absolute: f64, relative: f64) -> Comparison {
    Comparison { tolerance: Some(Tolerance { absolute, relative }), ..TOKENS }
}

fn run(
    mut answer: &[u8],
    mut output: &[u8],
    rules: Comparison,
    verbatim: bool,
    skimming: bool,
) -> Option<Mismatch> {
    let (mut first, mut second) = (vec![0; LEAST_BUFFER + 300], vec![0; LEAST_BUFFER + 77]);
    let (answer, output) =
        (Cursor::new(&mut answer, &mut first), Cursor::new(&mut output, &mut second).counting());
    Comparer { answer, output, passed: &mut io::empty(), rules, verbatim }.run(skimming).unwrap()
}

/// The same, with the answer in a file, as a large one is.
fn run_on_file(
    answer: &[u8],
    mut output: &[u8],
    rules: Comparison,
    verbatim: bool,
) -> Option<Mismatch> {
    let mut file = tempfile::tempfile().unwrap();
    io::Write::write_all(&mut file, answer).unwrap();
    let mut buffers = [300, 77].map(|more| vec![0; LEAST_BUFFER + more]);
    compare(Answer::Large(file), &mut output, rules, verbatim, &mut buffers).unwrap()
}

/// The message, which is empty for a right output.
fn fault(answer: impl AsRef<[u8]>, output: impl AsRef<[u8]>, rules: Comparison) -> String {
    run(answer.as_ref(), output.as_ref(), rules, false, true)
        .map(|mismatch| mismatch.message)
        .unwrap_or_default()
}

#[test]
fn a_wrong_answer_says_where_and_what() {
    let cases = [
        ("1 2\n3 4\n", "1 2\n3 5\n", TOKENS, r#"line 2, token 2: expected "4", got "5""#),
        ("12\n", "123\n", TOKENS, r#"line 1, token 1: expected "12", got "123""#),
        ("1\n2\n", "1\n", TOKENS, r#"line 2, token 1: expected "2", but the output ends"#),
        ("1\n", "", TOKENS, r#"line 1, token 1: expected "1", but there is no output"#),
        (
            "1\n",
            "1 \x1b[H",
            TOKENS,
            r#"line 1, token 2: expected the end of the output, got "\x1b[H""#,
        ),
        ("1 2\n", "1\n2\n", LINES, r#"line 1, token 1: expected "2", got the end of the line"#),
        ("1\n", "\n1\n", LINES, r#"line 1, token 1: expected "1", got the end of the line"#),
        ("1\n", "1 \n", EXACT, r#"line 1, token 1: expected the end of the line, got " ""#),
        (
            "1\n",
            "1",
            EXACT,
            "line 1, token 1: expected the end of the line, got the end of the output",
        ),
    ];
    for (answer, output, rules, message) in cases {
        assert_eq!(fault(answer, output, rules), message);
    }
}

#[test]
fn the_place_and_the_window_are_right_far_into_a_stream() {
    let start = format!("{}{}", "1 2\n".repeat(5000), "77 ".repeat(9000));
    let mismatch = run(
        format!("{start}8 9\nz").as_bytes(),
        format!("{start}0 9\nz").as_bytes(),
        TOKENS,
        false,
        true,
    )
    .unwrap();
    assert_eq!(mismatch.message, r#"line 5001, token 9001: expected "8", got "0""#);
    assert_eq!(mismatch.difference.got_from, 5001);
    assert_eq!(mismatch.difference.got, ["… 77 77 77 77 77 77 77 77 77 77 0 9", "z"]);
}

#[test]
fn a_long_token_is_shown_where_it_differs() {
    let start = "a".repeat(100_000);
    let message = fault(format!("{start}bc"), format!("{start}xc"), TOKENS);
    assert_eq!(
        message,
        format!(r#"line 1, token 1: expected "…{0}bc", got "…{0}xc""#, &start[..20])
    );
}

#[test]
fn an_answer_counts_as_if_it_had_been_saved_clean() {
    assert_eq!(fault("a\r\nb", "a\nb\n", EXACT), "");
    assert_eq!(fault("a\r\nb", "a\r\nb", EXACT), "");
    assert_eq!(fault(b"caf\xe9\n", "café\n", TOKENS), "");
    assert_ne!(fault("a\n", "a\r\n", EXACT), "");
    assert!(run(b"a\r\n", b"a\n", EXACT, true, true).is_some());
}

#[test]
fn exactly_at_the_bound_passes_and_a_hair_past_it_does_not() {
    let cases = [
        ("1", "1.000001", "1.0000010000000000000000001", within(1e-6, 0.0)),
        ("0.3", "0.2", "0.19999999999999999999", within(0.1, 0.0)),
        ("-2000", "-2000.002", "-2000.00200000000000001", within(0.0, 1e-6)),
        ("9007199254740993", "9007199254740993.5", "9007199254740992", within(0.5, 0.0)),
        ("1e400", "1.1e400", "1.11e400", within(0.0, 0.1)),
        (".5", "+5.e-1", "0.50000000000000000001", within(0.0, 0.0)),
    ];
    for (answer, at, past, rules) in cases {
        assert_eq!(fault(answer, at, rules), "", "{at}");
        assert_ne!(fault(answer, past, rules), "", "{past}");
    }
}

#[test]
fn nan_and_infinity_match_only_themselves() {
    let tokens = [
        "nan",
        "-nan",
        "inf",
        "-inf",
        "infinity",
        "1e999",
        "2e999999999999999999999",
        "0",
        "0x1",
        "1_0",
    ];
    for (answer, output) in tokens.iter().flat_map(|answer| tokens.map(|output| (*answer, output)))
    {
        assert_eq!(
            fault(answer, output, within(1e-3, 1e-3)).is_empty(),
            answer == output,
            "{answer} {output}"
        );
    }
}

#[test]
fn very_long_numbers_keep_their_value() {
    let (zeros, rules) = ("0".repeat(50_000), within(1e-6, 1e-6));
    for right in [
        format!("0.5{zeros}1"),
        format!("{zeros}.5"),
        format!("5{zeros}e-50001"),
        format!("0.{zeros}5e50000"),
    ] {
        assert_eq!(fault("0.5 x", format!("{right} x"), rules), "");
        assert_ne!(fault("0.6 x", format!("{right} x"), rules), "");
    }
    assert_ne!(fault("0.5", format!("0.5{zeros}x"), rules), "");
    assert_ne!(fault("1", format!("1{zeros}"), rules), "");
    assert_eq!(fault("0", "1e-999999999999", rules), "");
    assert_eq!(fault(format!("1{zeros}1"), format!("1{zeros}7"), rules), "");
    assert_ne!(fault(format!("1{zeros}1"), format!("1{zeros}7"), within(1.0, 0.0)), "");
}

/// Each ruling is that of the real program, built from testlib's or problemtools' source.
#[test]
fn the_dialects_rule_as_testlib_and_kattis_do() {
    let [wcmp, lcmp, fcmp, rcmp6, rncmp] =
        [TOKENS, LINES, EXACT, within(1e-6, 1e-6), within(1.5e-5, 0.0)]
            .map(|rules| Comparison { dialect: Dialect::Testlib, ..rules });
    let [kattis, spaces, floats] = [TOKENS, EXACT, within(1e-6, 1e-6)].map(|rules| Comparison {
        dialect: Dialect::Kattis,
        ignore_case: true,
        ..rules
    });
    let cases = [
        (wcmp, "3\n", "\u{feff}3\n", true),
        (wcmp, "3\n", " \u{feff}3", false),
        (wcmp, "3\n", "\u{feff}\u{feff}3", false),
        (wcmp, "", "\u{feff}", true),
        (wcmp, "\u{feff}3", "\u{feff}3", false),
        (wcmp, "1 2", "1\x0b2", false),
        (wcmp, "1", "1\x0c", false),
        (wcmp, "1 2", "1\r2\t", true),
        (wcmp, "a", "a\0", false),
        (fcmp, "a\r\nb\r\n", "a\nb", true),
        (fcmp, "a\nb", "a\r\nb\r\n", true),
        (fcmp, "a\n", "a\n \n\t", true),
        (fcmp, "a\n", "a \n", false),
        (fcmp, "a", "a ", false),
        (fcmp, "a\n\n\n", "a", true),
        (fcmp, "a\n\n", "a\n ", true),
        (fcmp, "a\n\n\n", "a\n \n", false),
        (fcmp, "a\n", "a\n\nb", false),
        (fcmp, "a\nb\n", "a\n\nb\n", false),
        (fcmp, "", "\n ", true),
        (fcmp, "a\n", "\u{feff}a", true),
        (lcmp, "a b\n", "\u{feff}a  b \r\n\n", true),
        (lcmp, "a b\n", "a\nb\n", false),
        (rcmp6, "1", "1.000001", true),
        (rcmp6, "1", "1.0000010000000005", true),
        (rcmp6, "1", "1.000001000000002", false),
        (rcmp6, "2000", "2000.002", true),
        (rcmp6, "2000", "2000.002000000001", true),
        (rcmp6, "2000", "2000.00200000001", false),
        (rcmp6, "1", "1e", true),
        (rcmp6, "1", "0x1", false),
        (rcmp6, "1", "nan", false),
        (rcmp6, "1e301", "1e302", true),
        (rncmp, "1", "1.000015", true),
        (rncmp, "1000000", "1000000.000015", true),
        (rncmp, "2000", "2000.000015", false),
        (rncmp, "1e9", "1000000000.000015", false),
        (kattis, "3\n", "\u{feff}3\n", false),
        (kattis, "yes", "YES\0", true),
        (kattis, "yes", "yes\n\0", false),
        (kattis, "1 2", "1\x0b2\x0c", true),
        (spaces, "a\r\n", "a\n", false),
        (spaces, "a", "a\n", false),
        (spaces, "a\n", "a", false),
        (spaces, "a \n", "A \n", true),
        (floats, "1", "1.000001", true),
        (floats, "1", "0.999999", false),
        (floats, "2000", "2000.002", true),
        (floats, "2000", "1999.998", true),
        (floats, "0.5", "0x1p-1", true),
        (floats, "0x10", "16", true),
        (floats, "1", "1e+", true),
        (floats, "1e400", "10e399", false),
        (floats, "inf", "INF", true),
        (floats, "1", "1f", false),
    ];
    for (rules, answer, output, is_right) in cases {
        let mismatch = run_on_file(answer.as_bytes(), output.as_bytes(), rules, true);
        assert_eq!(mismatch.is_none(), is_right, "{answer:?} {output:?} {rules:?}");
    }
}

/// The rules as the manual gives them, on whole files.
fn by_definition(answer: &[u8], output: &[u8], rules: Comparison) -> bool {
    let tokens = |text: &[u8]| -> Vec<Vec<u8>> {
        text.split(|&byte| is_space(byte))
            .filter(|token| !token.is_empty())
            .map(Vec::from)
            .collect()
    };
    let shape = |text: &[u8]| -> Vec<usize> {
        match rules.mode {
            CompareMode::Tokens => vec![tokens(text).len()],
            CompareMode::Lines => {
                let end = text.iter().rposition(|&byte| !is_space(byte)).map_or(0, |last| last + 1);
                text[..end].split(|&byte| byte == b'\n').map(|line| tokens(line).len()).collect()
            }
            CompareMode::Exact => {
                let runs = text.chunk_by(|&a, &b| !is_space(a) && !is_space(b));
                runs.map(|run| if is_space(run[0]) { run[0].into() } else { 0 }).collect()
            }
            _ => unreachable!("the other modes are not streamed"),
        }
    };
    shape(answer) == shape(output)
        && tokens(answer).iter().zip(tokens(output)).all(|(a, b)| same_token(a, &b, &rules))
}

/// Two texts that mostly agree, made of pieces that differ in every way that matters to some rule.
fn nearly_equal() -> impl Strategy<Value = (String, String)> {
    let long = |piece: &str| piece.repeat(1500);
    let mut pairs: Vec<(String, String)> = ["1", " ", " ", "\n", "\n", "word", "\x01", "0.25 "]
        .map(|same| (same.into(), same.into()))
        .into();
    pairs.extend(["1 2\n", "xy", "  "].map(|same| (long(same), long(same))));
    pairs.push(("12345 6\n".repeat(40), "12345 6 \r\n".repeat(40)));
    let different = [
        ("\n", " \r\n"),
        (" ", "\t\x0b"),
        (" ", "\n"),
        ("\n", "\n\n"),
        ("", " "),
        ("a", "A"),
        (" 0.5 ", " 0.501 "),
        ("1", "2"),
        ("", "0"),
    ];
    let different =
        prop::sample::select(different.to_vec()).prop_map(|(a, b)| (a.to_owned(), b.to_owned()));
    let piece = prop_oneof![9 => prop::sample::select(pairs), 1 => different];
    (prop::collection::vec(piece, 0..14), any::<bool>()).prop_map(|(pieces, swapped)| {
        let (a, b): (String, String) = pieces.into_iter().unzip();
        if swapped { (b, a) } else { (a, b) }
    })
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn the_shortcut_for_decimals_agrees_with_parsing_them(
        start in "-?[0-9]{0,10}\\.?[09]{0,9}",
        ends in ["[0-9]{0,9}(e1|x|\\.|\u{fa})?", "[0-9]{0,9}(e1|x|\\.|\u{fa})?"],
        absolute in prop::sample::select(vec![0.0, 1e-6, 5e-4, 0.1, 2.0]),
    ) {
        let [answer, output] = ends.map(|end| format!("{start}{end} and then some more").into_bytes());
        let rules = within(absolute, 0.0);
        prop_assert_eq!(run(&answer, &output, rules, true, true).is_none(), by_definition(&answer, &output, rules));
    }

    #[test]
    fn the_fast_path_agrees_with_the_plain_comparer_and_both_with_the_definition(
        (answer, output) in nearly_equal(),
        mode in prop::sample::select(vec![CompareMode::Tokens, CompareMode::Lines, CompareMode::Exact]),
        ignore_case: bool,
        tolerant: bool,
    ) {
        let rules = Comparison { mode, ignore_case, tolerance: within(0.01, 0.0).tolerance.filter(|_| tolerant), ..TOKENS };
        let (answer, output) = (answer.as_bytes(), output.as_bytes());
        let plain = run(answer, output, rules, true, false);
        prop_assert_eq!(plain.is_none(), by_definition(answer, output, rules));
        prop_assert_eq!(run(answer, output, rules, true, true), plain);
    }

    #[test]
    fn the_fast_path_changes_nothing_in_another_judges_dialect(
        (answer, output) in nearly_equal(),
        rules in prop::sample::select(vec![TOKENS, LINES, EXACT, within(0.01, 0.01)]),
        dialect in prop::sample::select(vec![Dialect::Testlib, Dialect::Kattis]),
    ) {
        let rules = Comparison { dialect, ..rules };
        let [fast, plain] = [true, false].map(|skimming| run(answer.as_bytes(), output.as_bytes(), rules, true, skimming));
        prop_assert_eq!(fast, plain);
    }

    #[test]
    fn passing_an_identical_start_changes_neither_the_ruling_nor_the_message(
        start in prop::collection::vec((prop::sample::select(vec!["1 2\n", "77 ", "x", "\r\n", " "]), 0..3000usize), 0..4),
        (answer, output) in nearly_equal(),
        rules in prop::sample::select(vec![TOKENS, LINES, EXACT, within(0.01, 0.0)]),
        verbatim: bool,
    ) {
        let start: String = start.into_iter().map(|(piece, times)| piece.repeat(times)).collect();
        let [answer, output] = [answer, output].map(|end| format!("{start}{end}").into_bytes());
        prop_assert_eq!(run_on_file(&answer, &output, rules, verbatim), run(&answer, &output, rules, verbatim, false));
    }
}
