//! What must hold for every built-in problem.

use super::*;

fn written(write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Vec<u8> {
    let mut text = Vec::new();
    write(&mut text).unwrap();
    text
}

fn each_input(size: u64, seeds: u64, check: impl Fn(&dyn Builtin, Vec<u8>)) {
    for (_, problem) in PROBLEMS {
        for seed in 0..seeds {
            check(*problem, written(|text| problem.generate_sized(size, seed, text)));
        }
    }
}

#[test]
fn generated_inputs_are_valid_and_both_solvers_agree_on_them() {
    for size in [1, 2, 12] {
        each_input(size, 300, |problem, input| {
            let shown = String::from_utf8_lossy(&input);
            assert_eq!(problem.validate(&input, ""), Ok(()), "{shown}");
            let fast = written(|answer| problem.solve(&mut &input[..], answer));
            let naive = written(|answer| problem.solve_naive(&mut &input[..], answer));
            assert_eq!(fast, naive, "{shown}");
        });
    }
}

#[test]
fn a_size_beyond_the_bounds_gives_a_valid_input() {
    each_input(3000, 3, |problem, input| assert_eq!(problem.validate(&input, ""), Ok(())));
}

#[test]
fn every_simpler_input_is_valid_and_different() {
    each_input(6, 40, |problem, input| {
        for simpler in problem.simpler(&input).unwrap() {
            let simpler = simpler().unwrap();
            assert_eq!(problem.validate(&simpler, ""), Ok(()));
            assert_ne!(simpler, input);
        }
    });
}

#[test]
fn the_largest_edits_lead_to_the_smallest_input() {
    each_input(20, 10, |problem, mut input| {
        while let Some(largest) = problem.simpler(&input).unwrap().first() {
            input = largest().unwrap();
        }
        let smallest: [&[u8]; 2] = [b"1 1 1 2 1\n0\n1\n0 1\n0\n", b"1 1 1 1\n1\n1\n"];
        assert!(smallest.contains(&&input[..]), "{}", String::from_utf8_lossy(&input));
    });
}

#[test]
fn any_small_input_is_explained_with_its_answers_and_a_well_formed_picture() {
    each_input(8, 100, |problem, input| {
        let Explanation { blocks, picture } = problem.explain(&mut &input[..]).unwrap();
        let answers = blocks.iter().filter_map(|block| match block {
            Block::Heading(text) => text.rsplit(' ').next().map(|answer| format!("{answer}\n")),
            _ => None,
        });
        let solved = written(|answer| problem.solve(&mut &input[..], answer));
        assert_eq!(answers.collect::<String>().into_bytes(), solved);
        roxmltree::Document::parse(&picture).unwrap();
        assert!(!picture.contains("NaN") && !picture.contains("inf"), "{picture}");
    });
}

#[test]
fn a_generator_refuses_what_it_does_not_understand() {
    let cases = [
        ("spiral", "`shape` cannot be `spiral`"),
        ("random n=0", "`n` cannot be `0`"),
        ("random n=1e30", "`n` cannot be `1e30`"),
        ("random n=2 n=3", "no use for `n`"),
        ("random colour=red", "no use for `colour`"),
    ];
    for (_, problem) in PROBLEMS {
        for (args, cause) in cases {
            let args: Vec<_> = args.split(' ').map(String::from).collect();
            let error = problem.generate(&args, 0, &mut Vec::new()).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
