use proptest::prelude::*;

use super::*;
use crate::contest::rules::{LatePeriod, Terms};
use crate::contest::{Action, Contestant, Counting, Day, Decision, Medals, Outline, Overrides};
use crate::problem::Verdict;
use crate::testing::seeded;

fn ioi() -> Rules {
    Rules::of(&contest(&[]), &Overrides::default()).unwrap()
}

fn icpc() -> Rules {
    Rules { rule: Rule::Icpc, ..ioi() }
}

/// The rules with the same change for every problem.
fn with(mut rules: Rules, change: impl Fn(&mut Terms)) -> Rules {
    rules.terms.iter_mut().for_each(change);
    rules
}

/// What a submission may get on a problem whose subtasks are worth 0.1, 0.2 and 0.3.
const RESULTS: [(&str, Option<Verdict>, &[f64]); 8] = [
    ("AC", Some(Verdict::Accepted), &[0.1, 0.2, 0.3]),
    ("a", Some(Verdict::WrongAnswer), &[0.1, 0.0, 0.0]),
    ("b", Some(Verdict::TimeLimit), &[0.0, 0.2, 0.0]),
    ("ab", Some(Verdict::WrongAnswer), &[0.1, 0.2, 0.0]),
    ("c", Some(Verdict::RuntimeError), &[0.0, 0.0, 0.3]),
    ("WA", Some(Verdict::WrongAnswer), &[0.0, 0.0, 0.0]),
    ("CE", Some(Verdict::CompileError), &[]),
    ("JE", None, &[]),
];

/// Contestant, problem, second, and a name from [`RESULTS`].
type Sent = (usize, usize, u32, &'static str);

/// Four contestants and two problems.
fn contest(sent: &[Sent]) -> Contest {
    let attempt = |&(contestant, problem, second, name): &Sent| {
        let (_, verdict, points) = RESULTS.into_iter().find(|result| result.0 == name).unwrap();
        let time = Some(Elapsed(second));
        let subtasks = points.to_vec();
        Attempt { contestant, problem, time, verdict, subtasks, ..Attempt::default() }
    };
    let mut attempts: Vec<_> = sent.iter().map(attempt).collect();
    attempts.sort_by_key(|attempt| attempt.time);
    let subtasks = [0.1, 0.2, 0.3].map(|points| (String::new(), points)).to_vec();
    Contest {
        days: vec![Day::default()],
        problems: vec![Outline { subtasks, ..Outline::default() }; 2],
        contestants: ["0", "1", "2", "3"].map(Contestant::unlisted).to_vec(),
        attempts,
        ..Contest::default()
    }
}

/// Something of each row, in the order of the contestants.
fn each<T>(sent: &[Sent], rules: &Rules, of: impl Fn(&Row) -> T) -> Vec<T> {
    let contest = contest(sent);
    let mut rows = rank(&contest, rules.clone()).rows;
    rows.sort_by_key(|row| &row.contestant.id);
    rows.iter().map(of).collect()
}

fn summary(row: &Row) -> (Option<usize>, Score, usize, u64) {
    (row.rank, row.total, row.solved, row.penalty)
}

#[test]
fn each_way_of_counting_picks_its_own_submissions() {
    let sent = [(0, 0, 1, "b"), (0, 0, 2, "c"), (0, 0, 3, "a"), (0, 0, 4, "JE")];
    for (counting, total) in
        [(Counting::Subtask, "0.6"), (Counting::Best, "0.3"), (Counting::Last, "0.1")]
    {
        assert_eq!(
            each(&sent, &Rules { counting, ..ioi() }, |row| row.total.to_string())[0],
            total
        );
    }
}

#[test]
fn floating_point_breaks_no_tie() {
    let sent = [(0, 0, 1, "AC"), (1, 0, 1, "a"), (1, 1, 1, "b"), (2, 0, 1, "c")];
    assert_eq!(each(&sent, &ioi(), |row| row.rank.unwrap()), [1, 2, 2, 4]);
}

#[test]
fn only_rejections_before_the_first_solve_cost_time() {
    let tries = ["WA", "CE", "JE", "ab", "AC", "WA", "JE"];
    let mut sent: Vec<_> = (1..).zip(tries).map(|(n, name)| (0, 0, n * 60 + 59, name)).collect();
    sent.push((0, 1, 9, "WA"));
    let got = each(&sent, &icpc(), |row| (row.penalty, row.cells[0].tries, row.pending()));
    assert_eq!(got[0], (5 + 2 * 20, 4, 1));
}

#[test]
fn the_minute_of_the_last_solve_breaks_a_tie() {
    let solves = [(0, [600, 3000]), (1, [1200, 2400]), (2, [2459, 1259]), (3, [1200, 2460])];
    let sent = solves.map(|(who, [one, two])| [(who, 0, one, "AC"), (who, 1, two, "AC")]);
    assert_eq!(each(sent.as_flattened(), &icpc(), |row| row.rank.unwrap()), [3, 1, 1, 4]);
}

#[test]
fn first_to_solve_waits_for_an_earlier_pending_submission() {
    let first = |row: &Row| row.cells[0].solve.is_some_and(|solve| solve.first);
    let mut sent = vec![(0, 0, 62, "AC"), (1, 0, 61, "AC"), (2, 0, 5, "WA")];
    assert_eq!(each(&sent, &icpc(), first), [false, true, false, false]);
    sent.push((3, 0, 60, "JE"));
    assert_eq!(each(&sent, &icpc(), first), [false; 4]);
}

#[test]
fn a_judge_error_is_no_score_at_all() {
    let known = each(&[(0, 0, 1, "JE"), (1, 0, 1, "CE")], &ioi(), |row| row.cells[0].known_score());
    assert_eq!(known[..2], [None, Some(Score::ZERO)]);
}

/// The initials of the medals of a field with these totals, best first.
fn medals(medals: &str, totals: &[u32]) -> String {
    let mut contest = contest(&[]);
    contest.days[0].settings.medals = Some(medals.parse().unwrap());
    contest.contestants = vec![Contestant::default(); totals.len()];
    for (contestant, &total) in totals.iter().enumerate() {
        let action = Action::Score(total.into());
        let reason = String::new();
        contest.decisions.push(Decision { contestant, problem: None, day: 0, action, reason });
    }
    let rows = rank(&contest, Rules::of(&contest, &Overrides::default()).unwrap()).rows;
    rows.iter().map(|row| row.medal.map_or("-", |medal| &medal.name()[..1])).collect()
}

#[test]
fn ioi_medals_go_to_at_least_a_twelfth_and_a_quarter_and_at_most_half() {
    assert_eq!(medals("ioi", &[12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1]), "gssbbb------");
    assert_eq!(medals("ioi", &[13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1]), "ggssbb-------");
    assert_eq!(medals("ioi", &[12, 12, 10, 10, 8, 7, 7, 5, 4, 3, 2, 1]), "ggssb-------");
    assert_eq!(medals("ioi", &[5, 5, 5, 0]), "ggg-");
    assert_eq!(medals("ioi", &[]), "");
}

#[test]
fn counted_medals_keep_equals_together_and_need_a_point() {
    assert_eq!(medals("1,1,1", &[9, 9, 8, 8, 7]), "ggbb-");
    assert_eq!(medals("icpc", &[9, 0, 0]), "g--");
}

#[test]
fn a_mark_of_lateness_takes_the_first_factor_unless_there_is_an_extension() {
    let mut contest = contest(&[(0, 0, 0, "AC"), (1, 0, 0, "AC")]);
    for attempt in &mut contest.attempts {
        attempt.time = None;
        attempt.marked_late = true;
    }
    let action = Action::Extend(Elapsed(60));
    let reason = String::new();
    contest.decisions.push(Decision { contestant: 1, problem: None, day: 0, action, reason });
    let totals = |change: &dyn Fn(&mut Terms)| {
        let rows = rank(&contest, with(ioi(), change)).rows;
        [0, 1].map(|who| rows.iter().find(|row| row.index == who).unwrap().total.points())
    };
    let half = LatePeriod { within: Elapsed(60), factor: 0.5 };
    assert_eq!(totals(&|_| {}), [0.6, 0.6]);
    assert_eq!(totals(&|terms| terms.late = vec![half]), [0.3, 0.6]);
    assert_eq!(totals(&|terms| terms.end = Some(Elapsed(9))), [0.0, 0.6]);
}

fn sent() -> impl Strategy<Value = Vec<Sent>> {
    let name = prop::sample::select(RESULTS.map(|result| result.0).to_vec());
    prop::collection::vec((0..4usize, 0..2usize, 0..300u32, name), 0..24)
}

fn rules() -> impl Strategy<Value = Rules> {
    let counting = prop::sample::select(vec![Counting::Subtask, Counting::Best, Counting::Last]);
    (prop::sample::select(vec![ioi(), icpc()]), counting)
        .prop_map(|(rules, counting)| Rules { counting, ..rules })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_rank_is_one_more_than_the_number_who_did_better(sent in sent(), rules in rules()) {
        let contest = contest(&sent);
        let rows = rank(&contest, rules.clone()).rows;
        let minutes = |row: &Row| (row.penalty, row.last_solve().map(Elapsed::minute));
        let beats = |a: &Row, b: &Row| match rules.rule {
            Rule::Ioi => a.total > b.total,
            Rule::Icpc => a.solved > b.solved || a.solved == b.solved && minutes(a) < minutes(b),
        };
        prop_assert!(rows.is_sorted_by_key(|row| row.rank));
        for row in &rows {
            prop_assert_eq!(row.rank.unwrap(), 1 + rows.iter().filter(|other| beats(other, row)).count());
        }
    }

    #[test]
    fn names_have_no_say(sent in sent(), rules in rules()) {
        let mirrored: Vec<_> = sent.iter().map(|&(who, p, at, got)| (3 - who, p, at, got)).collect();
        let mut expected = each(&sent, &rules, summary);
        expected.reverse();
        prop_assert_eq!(each(&mirrored, &rules, summary), expected);
    }

    #[test]
    fn best_subtasks_beat_the_best_submission_which_beats_the_last(sent in sent()) {
        let [subtask, best, last] = [Counting::Subtask, Counting::Best, Counting::Last]
            .map(|counting| each(&sent, &Rules { counting, ..ioi() }, |row| row.total));
        prop_assert!((0..4).all(|who| subtask[who] >= best[who] && best[who] >= last[who]));
    }

    #[test]
    fn the_board_at_a_time_is_that_of_the_submissions_until_then(
        sent in sent(), rules in rules(), at in 0..300u32,
    ) {
        let until: Vec<_> = sent.iter().copied().filter(|sent| sent.2 <= at).collect();
        let then = with(rules.clone(), |terms| terms.at = Some(Elapsed(at)));
        prop_assert_eq!(each(&sent, &then, summary), each(&until, &rules, summary));
    }

    #[test]
    fn a_frozen_board_tells_nothing_of_later_verdicts(
        sent in sent(), rules in rules(), freeze in 0..300u32,
    ) {
        let hide = |&(who, p, at, got): &Sent| (who, p, at, if at < freeze { got } else { "JE" });
        let hidden: Vec<_> = sent.iter().map(hide).collect();
        let all = |row: &Row| {
            let cell = |cell: &Cell| (cell.tries, cell.pending, cell.solve, cell.history.clone());
            (summary(row), row.cells.iter().map(cell).collect::<Vec<_>>())
        };
        let frozen = with(rules.clone(), |terms| terms.freeze = Some(Elapsed(freeze)));
        prop_assert_eq!(each(&sent, &frozen, all), each(&hidden, &rules, all));
    }

    #[test]
    fn late_work_gives_the_better_of_the_score_at_the_end_and_the_later_one_times_its_factor(
        sent in sent(), rules in rules(), end in 0..300u32,
    ) {
        let rules = Rules { rule: Rule::Ioi, ..rules };
        let score = |rules: &Rules| each(&sent, rules, |row| row.cells[0].score);
        let until = |time| score(&with(rules.clone(), |terms| terms.at = Some(Elapsed(time))));
        let late = with(rules.clone(), |terms| {
            terms.end = Some(Elapsed(end));
            terms.late = vec![LatePeriod { within: Elapsed(100), factor: 0.5 }];
        });
        let both = until(end).into_iter().zip(until(end + 100));
        let better: Vec<_> = both.map(|(in_time, later)| in_time.max(later.times(0.5))).collect();
        prop_assert_eq!(score(&late), better);
    }

    #[test]
    fn a_guest_changes_nobody_elses_row(sent in sent(), rules in rules()) {
        let rules = Rules { medals: Medals::Ioi, ..rules };
        let rows = |contest: &Contest| {
            let mut rows = rank(contest, rules.clone()).rows;
            rows.retain(Row::is_official);
            let all = |row: &Row| (row.index, summary(row), row.medal, row.cells[0].solve);
            rows.iter().map(all).collect::<Vec<_>>()
        };
        let mut with_guest = contest(&sent);
        let mut without = with_guest.clone();
        without.contestants.pop();
        without.attempts.retain(|attempt| attempt.contestant != 3);
        let (action, reason) = (Action::Unofficial, String::new());
        with_guest.decisions.push(Decision { contestant: 3, problem: None, day: 0, action, reason });
        prop_assert_eq!(rows(&with_guest), rows(&without));
    }

    #[test]
    fn compile_errors_are_free_under_icpc(sent in sent()) {
        let compiled: Vec<_> = sent.iter().copied().filter(|sent| sent.3 != "CE").collect();
        prop_assert_eq!(each(&sent, &icpc(), summary), each(&compiled, &icpc(), summary));
    }
}
