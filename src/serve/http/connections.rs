//! Keeps the number of connections bounded without ever turning a newcomer away.

use std::collections::{BTreeMap, HashMap};
use std::net::IpAddr;

use tokio::task::AbortHandle;

pub(super) struct Connections {
    most: usize,
    count: usize,
    /// An address's connections go by their numbers, which count up.
    by_address: HashMap<IpAddr, BTreeMap<u64, AbortHandle>>,
}

impl Connections {
    pub(super) fn new(most: usize) -> Self {
        Self { most, count: 0, by_address: HashMap::new() }
    }

    /// Whoever opens connections and lets them lie loses their own first.
    pub(super) fn add(&mut self, address: IpAddr, number: u64, task: AbortHandle) {
        self.by_address.entry(address).or_default().insert(number, task);
        self.count += 1;
        if self.count <= self.most {
            return;
        }
        let oldest_of = |(&address, tasks): (&IpAddr, &BTreeMap<u64, AbortHandle>)| {
            let (&number, _) = tasks.first_key_value()?;
            Some((tasks.len(), std::cmp::Reverse(number), address))
        };
        if let Some((_, oldest, address)) = self.by_address.iter().filter_map(oldest_of).max()
            && let Some(task) = self.remove(address, oldest.0)
        {
            task.abort();
        }
    }

    pub(super) fn remove(&mut self, address: IpAddr, number: u64) -> Option<AbortHandle> {
        let tasks = self.by_address.get_mut(&address)?;
        let task = tasks.remove(&number)?;
        self.count -= 1;
        if tasks.is_empty() {
            self.by_address.remove(&address);
        }
        Some(task)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn the_address_with_most_loses_its_oldest() {
        let [modest, greedy] = [1, 2].map(|host| IpAddr::from([127, 0, 0, host]));
        let mut connections = Connections::new(3);
        let mut tasks = Vec::new();
        for (number, address) in (0..).zip([modest, greedy, greedy, greedy]) {
            tasks.push(tokio::spawn(std::future::pending::<()>()));
            connections.add(address, number, tasks.last().unwrap().abort_handle());
        }
        assert!(tasks.remove(1).await.unwrap_err().is_cancelled());
        assert!(tasks.iter().all(|task| !task.is_finished()));
    }
}
