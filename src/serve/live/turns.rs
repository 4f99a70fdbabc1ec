//! Whose submission is judged next.
//!
//! Each contestant has at most one in the queue, so a flood delays the others by one submission.
//! Old ones, from a rejudge or a restart, follow their sender's new ones and enter the queue a few at
//! a time, so that they do not stand in the way of the contest either.

use std::collections::{BTreeMap, HashSet, VecDeque};

pub(super) struct Turns<T> {
    /// The contestants with a submission in the queue.
    busy: HashSet<String>,
    new: Lines<T>,
    old: Lines<T>,
}

/// A line for each contestant, and the order in which the lines are served.
struct Lines<T> {
    waiting: BTreeMap<String, VecDeque<T>>,
    order: VecDeque<String>,
}

impl<T> Default for Turns<T> {
    fn default() -> Self {
        Self { busy: HashSet::new(), new: Lines::new(), old: Lines::new() }
    }
}

impl<T> Turns<T> {
    pub(super) fn add_new(&mut self, contestant: &str, submission: T) {
        self.new.add(contestant, submission);
    }

    pub(super) fn add_old(&mut self, contestant: &str, submission: T) {
        self.old.add(contestant, submission);
    }

    /// The next to enter the queue. An old one does only while fewer than `slots` are there.
    pub(super) fn next(&mut self, slots: usize) -> Option<(String, T)> {
        let has_room = self.busy.len() < slots;
        let next = self.new.take(&self.busy);
        let next = next.or_else(|| has_room.then(|| self.old.take(&self.busy)).flatten())?;
        self.busy.insert(next.0.clone());
        Some(next)
    }

    /// Says that the submission of `contestant` has left the queue.
    pub(super) fn finish(&mut self, contestant: &str) {
        self.busy.remove(contestant);
    }

    /// Forgets those that wait, but not those in the queue.
    pub(super) fn clear(&mut self) {
        self.new = Lines::new();
        self.old = Lines::new();
    }
}

impl<T> Lines<T> {
    fn new() -> Self {
        Self { waiting: BTreeMap::new(), order: VecDeque::new() }
    }

    fn add(&mut self, contestant: &str, submission: T) {
        let line = self.waiting.entry(contestant.to_owned()).or_default();
        if line.is_empty() {
            self.order.push_back(contestant.to_owned());
        }
        line.push_back(submission);
    }

    fn take(&mut self, busy: &HashSet<String>) -> Option<(String, T)> {
        let place = self.order.iter().position(|contestant| !busy.contains(contestant))?;
        let contestant = self.order.remove(place)?;
        let line = self.waiting.get_mut(&contestant)?;
        let submission = line.pop_front()?;
        if !line.is_empty() {
            self.order.push_back(contestant.clone());
        }
        Some((contestant, submission))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entering(turns: &mut Turns<u32>, slots: usize) -> Vec<u32> {
        std::iter::from_fn(|| turns.next(slots)).map(|(_, number)| number).collect()
    }

    #[test]
    fn a_flood_has_one_submission_ahead_of_anybody_else() {
        let mut turns = Turns::default();
        for number in 1..=50 {
            turns.add_new("ada", number);
        }
        assert_eq!(entering(&mut turns, 8), [1]);
        turns.add_new("bo", 51);
        assert_eq!(entering(&mut turns, 8), [51]);
        turns.finish("ada");
        assert_eq!(entering(&mut turns, 8), [2]);
    }

    #[test]
    fn a_rejudge_goes_round_and_gives_way_to_new_submissions() {
        let mut turns = Turns::default();
        for (contestant, number) in [("ada", 1), ("ada", 2), ("bo", 3), ("cy", 4), ("di", 5)] {
            turns.add_old(contestant, number);
        }
        assert_eq!(entering(&mut turns, 2), [1, 3]);
        turns.add_new("ada", 6);
        turns.add_new("di", 7);
        assert_eq!(entering(&mut turns, 2), [7]);
        turns.finish("ada");
        assert_eq!(entering(&mut turns, 2), [6]);
        turns.finish("ada");
        turns.finish("bo");
        assert_eq!(entering(&mut turns, 3), [4, 2]);
    }
}
