//! O(NM log N + Q log NM), in flat arrays.
//!
//! Only buses slower than the spare can delay it, and it cannot delay them. Every time here is a
//! *lag*: the second less X · position. The spare bus keeps its lag until it is caught, and the
//! lag of a slower bus grows on every leg.
//!
//! Forget which bus is which, and call the k-th lag to reach each station *place* k. A spare bus
//! just behind place k stays there until that place's lag reaches its own. From then on it is as
//! if it had been in that place, so one pass over the places settles where each of them leads.

use super::input::{Bus, Input};

/// Searches that advance in step, so that none waits for the load before it.
const BATCH: usize = 32;
/// Steps that fit a cache together. Small tests must have several chunks too.
const CHUNK: usize = if cfg!(test) { 4 } else { 4096 };

pub(super) fn solve(input: Input) -> Vec<u64> {
    let steps = Steps::new(&Timetable::new(&input));
    let drive = input.spare_pace * input.length();
    let mut queries = input.queries;
    steps.answer(&mut queries);
    for lag in &mut queries {
        *lag += drive;
    }
    queries
}

/// The lag of each place at each station.
pub(super) struct Timetable {
    lags: Vec<u64>,
    stations: usize,
}

impl Timetable {
    pub(super) fn new(input: &Input) -> Self {
        let mut slow: Vec<Bus> = input.buses.clone();
        slow.retain(|bus| bus.pace > input.spare_pace);
        slow.sort_unstable();
        let stations = input.stations.len();
        let mut lags = vec![0; slow.len() * stations];
        let (mut now, mut losses): (Vec<u64>, Vec<u32>) =
            slow.iter().map(|bus| (bus.departure, (bus.pace - input.spare_pace) as u32)).unzip();
        for (station, leg) in std::iter::once(0).chain(input.legs()).enumerate() {
            let mut latest = 0;
            for (place, (lag, &loss)) in now.iter_mut().zip(&losses).enumerate() {
                latest = latest.max(*lag + u64::from(loss) * leg);
                *lag = latest;
                lags[place * stations + station] = latest;
            }
            // Buses that arrive together leave fastest first, so that none holds up another.
            let mut first = 0;
            for convoy in now.chunk_by(u64::eq) {
                losses[first..first + convoy.len()].sort_unstable();
                first += convoy.len();
            }
        }
        Self { lags, stations }
    }

    /// Each place's lags, which rise from station to station.
    pub(super) fn places(&self) -> std::slice::Chunks<'_, u64> {
        self.lags.chunks(self.stations)
    }
}

/// The answer as a staircase: who leaves at `starts[i]` or later ends with a lag of at least
/// `final_lags[i]`. Both rise.
struct Steps {
    starts: Vec<u64>,
    final_lags: Vec<u64>,
}

impl Steps {
    fn new(timetable: &Timetable) -> Self {
        let mut steps = Self { starts: vec![0], final_lags: vec![0] };
        // The final lag of a spare bus that is level with a place at each station.
        let (mut ends, mut ends_ahead) = (Vec::new(), Vec::new());
        let mut ahead: &[u64] = &[];
        let mut places = timetable.places().peekable();
        while let Some(place) = places.next() {
            ends.clear();
            let mut caught = 0;
            for (station, &lag) in place.iter().enumerate() {
                caught = caught.max(station);
                while ahead.get(caught).is_some_and(|&other| other < lag) {
                    caught += 1;
                }
                ends.push(ends_ahead.get(caught).copied().unwrap_or(lag));
            }
            let next_departure = places.peek().map_or(u64::MAX, |behind| behind[0]);
            let legs = place.iter().zip(&ends[1..]);
            for (&lag, &end) in legs.take_while(|&(&lag, _)| lag < next_departure) {
                if steps.final_lags.last() != Some(&end) {
                    steps.starts.push(lag + 1);
                    steps.final_lags.push(end);
                }
            }
            ahead = place;
            std::mem::swap(&mut ends, &mut ends_ahead);
        }
        steps
    }

    /// Turns each departure into its final lag. The steps are far larger than the processor's
    /// caches, so the queries are sorted into a bucket for each chunk of steps, answered bucket by
    /// bucket, and put back in their order.
    fn answer(&self, queries: &mut [u64]) {
        let chunk_starts: Vec<_> = self.starts.iter().step_by(CHUNK).copied().collect();
        let mut buckets = vec![Vec::new(); chunk_starts.len()];
        search(&chunk_starts, queries, |query, chunk| {
            buckets[chunk].push(std::mem::replace(query, chunk as u64));
        });
        let chunks = self.starts.chunks(CHUNK).zip(self.final_lags.chunks(CHUNK));
        for (bucket, (starts, final_lags)) in buckets.iter_mut().zip(chunks) {
            search(starts, bucket, |query, step| *query = final_lags[step].max(*query));
        }
        let mut buckets: Vec<_> = buckets.iter().map(|bucket| bucket.iter()).collect();
        for query in queries {
            *query = *buckets[*query as usize].next().expect("each query is in one bucket");
        }
    }
}

/// Tells `found` each value and the position of the last key that is no greater. There must be one.
fn search(keys: &[u64], values: &mut [u64], mut found: impl FnMut(&mut u64, usize)) {
    for batch in values.chunks_mut(BATCH) {
        let mut positions = [0; BATCH];
        let mut width = keys.len();
        while width > 1 {
            let half = width / 2;
            for (position, &value) in positions.iter_mut().zip(&*batch) {
                let later = *position + half;
                *position = std::hint::select_unpredictable(keys[later] <= value, later, *position);
            }
            width -= half;
        }
        for (value, position) in batch.iter_mut().zip(positions) {
            found(value, position);
        }
    }
}
