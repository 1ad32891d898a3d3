//! A parallel map whose results are consumed in order.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use rayon::ScopeFifo;

/// Items under way for each thread: enough to ride out a slow one, few enough to bound memory.
pub const ITEMS_PER_THREAD: usize = 4;

/// Calls `produce` on every item in parallel, and `consume` on the results in the items' order.
///
/// Whichever thread finishes the next result consumes it, so no thread waits and none is busy
/// beyond those of the pool. Each call of `produce` borrows a scratch value that earlier calls
/// have used. The first error of `consume` ends the run.
pub fn map_in_order<Item: Sync, Scratch: Send, Output: Send>(
    items: &[Item],
    new_scratch: impl Fn() -> Scratch + Sync,
    produce: impl Fn(&mut Scratch, &Item) -> Output + Sync,
    mut consume: impl FnMut(&Item, Output) -> Result<()> + Send,
) -> Result<()> {
    map_in_order_until(items, new_scratch, produce, |item, output| {
        consume(item, output).map(ControlFlow::Continue)
    })
}

/// As [`map_in_order`], until `consume` has had enough.
pub fn map_in_order_until<Item: Sync, Scratch: Send, Output: Send>(
    items: &[Item],
    new_scratch: impl Fn() -> Scratch + Sync,
    produce: impl Fn(&mut Scratch, &Item) -> Output + Sync,
    mut consume: impl FnMut(&Item, Output) -> Result<ControlFlow<()>> + Send,
) -> Result<()> {
    let state = State {
        next: 0,
        ready: BTreeMap::new(),
        scratches: Vec::new(),
        consume: Some(&mut consume),
        outcome: None,
    };
    let window = ITEMS_PER_THREAD * rayon::current_num_threads();
    let map = Map { items, window, new_scratch: &new_scratch, produce: &produce, state: Mutex::new(state) };
    rayon::scope_fifo(|scope| (0..window).for_each(|index| map.start(scope, index)));
    map.lock().outcome.take().unwrap_or(Ok(()))
}

type Consume<'a, Item, Output> = &'a mut (dyn FnMut(&Item, Output) -> Result<ControlFlow<()>> + Send);

struct Map<'a, Item, Scratch, Output> {
    items: &'a [Item],
    window: usize,
    new_scratch: &'a (dyn Fn() -> Scratch + Sync),
    produce: &'a (dyn Fn(&mut Scratch, &Item) -> Output + Sync),
    state: Mutex<State<'a, Item, Scratch, Output>>,
}

struct State<'a, Item, Scratch, Output> {
    next: usize,
    ready: BTreeMap<usize, Output>,
    scratches: Vec<Scratch>,
    /// Absent while a thread is consuming.
    consume: Option<Consume<'a, Item, Output>>,
    /// Set if the run ends early.
    outcome: Option<Result<()>>,
}

impl<'a, Item: Sync, Scratch: Send, Output: Send> Map<'a, Item, Scratch, Output> {
    fn lock(&self) -> MutexGuard<'_, State<'a, Item, Scratch, Output>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn start<'scope>(&'scope self, scope: &ScopeFifo<'scope>, index: usize) {
        if index < self.items.len() {
            scope.spawn_fifo(move |scope| self.work(scope, index));
        }
    }

    fn work<'scope>(&'scope self, scope: &ScopeFifo<'scope>, index: usize) {
        let mut state = self.lock();
        if state.outcome.is_some() {
            return;
        }
        let scratch = state.scratches.pop();
        drop(state);
        let mut scratch = scratch.unwrap_or_else(self.new_scratch);
        let output = (self.produce)(&mut scratch, &self.items[index]);

        state = self.lock();
        state.scratches.push(scratch);
        state.ready.insert(index, output);
        let Some(consume) = state.consume.take() else { return };
        loop {
            let next = state.next;
            let Some(output) = state.ready.remove(&next) else { break };
            drop(state);
            let flow = consume(&self.items[next], output);
            if !matches!(flow, Ok(ControlFlow::Continue(()))) {
                self.lock().outcome = Some(flow.map(drop));
                return;
            }
            self.start(scope, next + self.window);
            state = self.lock();
            state.next += 1;
        }
        state.consume = Some(consume);
    }
}

#[cfg(test)]
mod tests {
    use anyhow::ensure;

    use super::*;

    fn squares_until(threads: usize, failing: u64) -> (Vec<u64>, bool) {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let (items, mut seen): (Vec<u64>, _) = ((0..1000).collect(), Vec::new());
        let slow_square = |_: &mut (), &item: &u64| {
            (0..item % 5).for_each(|_| std::thread::yield_now());
            item * item
        };
        let consume = |&item: &u64, square: u64| {
            ensure!(item != failing, "full disk");
            seen.push(square);
            Ok(())
        };
        let is_ok = pool.install(|| map_in_order(&items, || (), slow_square, consume)).is_ok();
        (seen, is_ok)
    }

    #[test]
    fn results_come_in_order_until_the_first_error() {
        for threads in [1, 2, 7] {
            assert_eq!(squares_until(threads, 1000), ((0..1000).map(|item| item * item).collect(), true));
            assert_eq!(squares_until(threads, 300), ((0..300).map(|item| item * item).collect(), false));
        }
    }
}
