use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::testing::seeded;

fn run(script: &str, input: &str) -> Result<Option<String>> {
    interpreter::objection(&parse(script.as_bytes())?, input.as_bytes(), None)
}

#[track_caller]
fn assert_sorts(script: &str, valid: &[&str], invalid: &[&str]) {
    for input in valid {
        assert_eq!(run(script, input), Ok(None), "{script} on {input:?}");
    }
    for input in invalid {
        assert!(matches!(run(script, input), Ok(Some(_))), "{script} on {input:?}");
    }
}

#[test]
fn integers_have_one_spelling_and_any_size() {
    let odd = ["", "-", "+1", "01", "-0", "1.0", " 1", "1 ", "11", "-11"];
    assert_sorts("INT(-10, 10)", &["0", "-10", "10"], &odd);
    assert_sorts(
        "INT(-2^63, 10^20)",
        &["-9223372036854775808", "100000000000000000000"],
        &["-9223372036854775809", "100000000000000000001"],
    );
}

#[test]
fn floats_are_compared_exactly_and_held_to_their_notation() {
    assert_sorts(
        "FLOAT(-0.1, 1e3)",
        &["-0.1", "-0", "1000", "1E+3", "0.5e-400", "999.99999999999999999999999"],
        &["-0.1000000000000000000000001", "1.", ".5", "00.5", "1e", "1e03", "1e99999999999"],
    );
    assert_sorts("FLOAT(0, 100, x, FIXED)", &["10", "1.5"], &["1e1"]);
    assert_sorts("FLOAT(0, 100, x, SCIENTIFIC)", &["1e1"], &["10"]);
    assert_sorts("FLOATP(0, 100, 1, 2)", &["1.0", "1.25e1"], &["1", "1.000", "12.5e0", "0.5e1"]);
}

#[test]
fn arithmetic_and_logic_bind_as_the_grammar_says() {
    let truths = [
        "1 + 2 * 3 == 7 && 10 - 2 - 3 == 5 && (1 + 2) * 3 == 9",
        "-2^2 == -4 && 2^3^2 == 64 && 1--1 == 2",
        "-7 / 2 == -3 && -7 % 2 == -1 && 7 / 2. == 3.5",
        "0.1 + 0.2 == 0.3 && 1.5^2 == 2.25 && 1 / 3.0 < 0.334",
        "9223372036854775807 + 1 - 1 == 9223372036854775807 && -2^63 / -1 == 2^63",
        "1.0001^100000 > 22015 && 1.0001^100000 < 22016 && (-1)^(10^18) == 1",
        "!(1 == 1 || 1 == 2 && 1 == 2)",
        "!1 == 1 || ((1 == 1))",
        "1 == 1 || 1 / 0 == 1",
        r#""abc" < "b" && STRLEN("a\n\101\"\q") == 6"#,
    ];
    for truth in truths {
        assert_sorts(&format!("ASSERT({truth})"), &[""], &[]);
    }
}

#[test]
fn loops_put_separators_between_rounds_and_leave_the_count() {
    assert_sorts(
        "INT(0, 9, n) NEWLINE REPI(i, n, SPACE) INT(i, i) END ASSERT(i == n)",
        &["0\n", "3\n0 1 2"],
        &["3\n0 1 2 ", "3\n0 1", "2\n0 0"],
    );
    assert_sorts(
        r#"WHILEI(i, !ISEOF, STRING(",")) IF(MATCH("xy")) REGEX(".") ELSE INT(0, 9) END END
           ASSERT(i < 3) # at most two"#,
        &["", "x,1"],
        &["x,", "z", "1,2,3"],
    );
}

#[test]
fn arrays_take_any_indices_and_know_their_values() {
    for index in ["i", "i + 1", "5 - i", "-i", "10^30 * i", "i % 2, i / 2"] {
        let pair = format!("INT(0, 9, a[{index}]) SPACE INT(0, 1, b[{index}])");
        let script = format!("REPI(i, 3, SPACE) {pair} END ASSERT(UNIQUE(b, a))");
        assert_sorts(&script, &["1 0 1 1 2 0"], &["1 0 2 1 1 0"]);
    }
    assert_sorts("SET(a[1] = 1, b[2] = 2) ASSERT(!UNIQUE(a, b))", &[""], &[]);
    assert_sorts("SET(a[1] = 1, a[2] = 1.0) ASSERT(!UNIQUE(a))", &[""], &[]);
    assert_sorts("SET(a[1] = 1, a[2] = 1) UNSET(a) ASSERT(UNIQUE(a))", &[""], &[]);
    assert_sorts(
        "SET(a[0] = 1) ASSERT(INARRAY(1, a)) SET(a[0] = 2) INT(0, 9, x) ASSERT(INARRAY(x, a))",
        &["2"],
        &["1"],
    );
    assert_sorts(
        "SET(a[0] = 20, a[1] = 10^20) FLOAT(0, 1e30, x) ASSERT(INARRAY(x, a))",
        &["20.0", "2e1", "20.00000000000000000000000", "1e20"],
        &["2", "1e21"],
    );
}

#[test]
fn a_pattern_takes_the_longest_match_by_the_rules_of_posix() {
    assert_sorts(r#"REGEX("a|ab")"#, &["a", "ab"], &["b", "abb"]);
    assert_sorts(r#"REGEX("[a-c]{2,3}", s) STRING(s)"#, &["abcabc"], &["a", "abab", "abcab"]);
    assert_sorts(r#"REGEX("[][\.-]+")"#, &["][\\.-"], &["", "a"]);
    assert_sorts(r#"REGEX("\(.[^[:digit:]]\)(xy)?$")"#, &["(\na)", "(1a)xy"], &["(a1)"]);
    assert_sorts(
        r#"REPI(i, 2) IF(i == 0) SET(p = "a") END REGEX(p) SET(p = "b") END"#,
        &["ab"],
        &["aa"],
    );
}

#[test]
fn an_objection_has_its_place_in_the_input_and_in_the_script() {
    let script = "INT(1, 5, n) NEWLINE\nREP(n, SPACE)\n  INT(1, n)\nEND\nNEWLINE";
    let said = |input| run(script, input).unwrap().unwrap();
    assert_eq!(
        said("2\n1 3\n"),
        "line 2, column 3: INT(1, n): 3 is not from 1 to 2 (line 3 of the script)"
    );
    assert_eq!(
        said("1\r\n"),
        r#"line 1, column 2: expected NEWLINE, found "\r\n" (line 1 of the script)"#
    );
    assert_eq!(said("1\n1\n\n"), r#"line 3, column 1: expected the end of the input, found "\n""#);
}

#[test]
fn a_broken_script_is_an_error_with_its_line() {
    let broken = [
        ("INT(1, 2", "expected `)`"),
        ("REP(1) SPACE", "the `END` of line 2"),
        ("END", "expected a command"),
        ("REP(1) ELSE END", "found `ELSE`"),
        ("REP(2, REP(2)) END END", "separator"),
        ("LONG(1, 2)", "no `LONG`"),
        ("STRING(\"a)", "never closed"),
        ("STRING(\"\\400\")", "no byte"),
        ("SET(a = b[1, 2])", "`b[1,2]` has no value"),
        ("ASSERT(UNIQUE(a))", "ever assigned to `a`"),
        ("SET(a = 1 % 0)", "division by zero"),
        ("SET(a = 1 / 0.0)", "division by zero"),
        ("SET(a = 2^-1)", "exponent"),
        ("SET(a = 9^(9^9))", "millions of digits"),
        ("SET(a = 0.1^(9^9))", "millions of digits"),
        ("REP(-1) END", "cannot be a count"),
        ("REP(1.0) END", "a float where an integer"),
        ("ASSERT(1 < \"a\")", "cannot be compared"),
        ("REGEX(\"(a\")", "has no `)`"),
        ("REGEX(\"a{3,2}\")", "count"),
    ];
    for (script, cause) in broken {
        let error = run(&format!("# a comment\n{script}"), "").unwrap_err().to_string();
        assert!(error.starts_with("line 2: ") && error.contains(cause), "{script}: {error}");
    }
}

#[test]
fn nesting_is_limited_and_length_is_not() {
    let deep = |open: &str, inside: &str, close: &str| {
        format!("{}{inside}{}", open.repeat(10_000), close.repeat(10_000))
    };
    let scripts = [
        deep("REP(1)", "", "END"),
        format!("SET(a = {})", deep("(", "1", ")")),
        format!("SET(a = {})", deep("-", "1", "")),
        format!("SET(a = {})", deep("a[", "1", "]")),
        format!("SET(a[{}] = 1)", deep("1,", "1", "")),
        format!("ASSERT({})", deep("!", "ISEOF", "")),
        format!("REGEX(\"{}\")", deep("(", "a", ")")),
        deep("REP(1,", "SPACE", ")"),
    ];
    for script in scripts {
        assert!(run(&script, "").unwrap_err().to_string().contains("100 deep"), "{script:.30}");
    }
    let long = format!("ASSERT({} == 10001 {})", deep("1+", "1", ""), deep("&& ISEOF", "", ""));
    assert_eq!(run(&long, ""), Ok(None));
}

/// Uses every command. It has no `WHILE` that a small change could make endless.
const SAMPLE: &str = r#"INT ( 1 , 3 , n ) NEWLINE REPI ( i , n , SPACE ) FLOATP ( - 1.5 , 2 ^ 3 , 0 , 2 ,
    a [ i , 0 ] , FIXED ) END IF ( ! ISEOF && ( MATCH ( "\n" ) || n % 2 < 1 ) ) REGEX ( "\n[a-z]+|x" , s )
    ELSE STRING ( "x" ) END SET ( k = STRLEN ( s ) / 2 ) ASSERT ( UNIQUE ( a ) && INARRAY ( k , a ) )
    UNSET ( a ) EOF"#;

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_damaged_script_runs_or_is_refused_with_a_line(
        changes in prop::collection::vec((any::<prop::sample::Index>(), any::<prop::sample::Index>(), 0..3), 0..4),
    ) {
        let mut words: Vec<_> = SAMPLE.split_whitespace().collect();
        for (at, from, change) in changes.iter().copied() {
            let (at, word) = (at.index(words.len()), *from.get(&words));
            match change {
                0 => words[at] = word,
                1 => words.insert(at, word),
                _ => drop(words.remove(at)),
            }
        }
        match run(&words.join(" "), "2\n1 -0.25\nab") {
            Ok(objection) => prop_assert!(!changes.is_empty() || objection.is_none()),
            Err(error) => prop_assert!(!changes.is_empty() && error.to_string().starts_with("line 1: ")),
        }
    }

    #[test]
    fn any_text_parses_or_is_refused_with_a_line(
        pieces in prop::collection::vec(select(&["STRING(", "SET(a=", "\"", "\\", "7", ".", "e", "-", ")", "#", "\n", "é", "\0"][..]), 0..12),
    ) {
        if let Err(error) = parse(pieces.concat().as_bytes()) {
            prop_assert!(error.to_string().starts_with("line "));
        }
    }

    #[test]
    fn a_pattern_matches_what_another_engine_takes_for_the_longest_beginning(
        pieces in prop::collection::vec(select(&["a", "b", "[ab]", "[^a]", ".", "(", ")", "|", "a*", ")+", "[ab]{1,2}", "b?"][..]), 0..6),
        input in prop::collection::vec(select(&b"abc"[..]), 0..5),
    ) {
        let text = pieces.concat();
        let pattern = pattern::Pattern::new(text.as_bytes().into());
        prop_assert_eq!(pattern.is_ok(), regex_lite::Regex::new(&text).is_ok());
        if let Ok(mut pattern) = pattern {
            let whole = regex_lite::Regex::new(&format!("^(?:{text})$")).unwrap();
            let matches = |&length: &usize| whole.is_match(str::from_utf8(&input[..length]).unwrap());
            prop_assert_eq!(pattern.longest_match(&input), (0..=input.len()).rfind(matches));
        }
    }
}
