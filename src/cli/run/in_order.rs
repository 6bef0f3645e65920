//! Working ahead on a row of items, whose results are taken in order.

use std::{
    collections::VecDeque,
    ops::ControlFlow,
    sync::{Condvar, Mutex, MutexGuard, PoisonError, mpsc},
    thread,
};

/// The items that may be under way for each thread, so that a slow one does not idle the others.
pub const AHEAD: usize = 16;

/// Hands each item to `take` on this thread, with what one of the `workers` has made of it.
///
/// The first worker runs here too, whenever the next result is not ready. So no thread sleeps while
/// there is work: waking one costs more than a small file does.
pub fn in_order<Item: Send, Made: Send>(
    items: impl Iterator<Item = Item>,
    mut workers: impl ExactSizeIterator<Item = impl FnMut(&Item) -> Option<Made> + Send>,
    mut take: impl FnMut(Item, Option<Made>) -> ControlFlow<()>,
) {
    let most_under_way = AHEAD * workers.len();
    let mut items = items.fuse();
    let Some(mut own_worker) = workers.next() else {
        let _ = items.try_for_each(|item| take(item, None));
        return;
    };
    let board = &Board::default();
    thread::scope(|scope| {
        let (is_starting, started) = mpsc::channel::<()>();
        for worker in workers {
            let is_starting = is_starting.clone();
            let serve = move || {
                drop(is_starting);
                board.serve(worker);
            };
            // Without this thread, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, serve);
        }
        // If this thread did not sleep, Linux might leave the new ones queued behind it.
        drop(is_starting);
        let _ = started.recv();

        let mut under_way = 0;
        loop {
            // Adding many at a time wakes a worker seldom, if this thread is the slowest.
            if under_way <= most_under_way / 2 {
                under_way += board.add(items.by_ref().take(most_under_way - under_way).collect());
            }
            if under_way == 0 {
                break;
            }
            let (item, made) = board.next_result(&mut own_worker);
            under_way -= 1;
            if take(item, made).is_break() {
                break;
            }
        }
        board.lock().is_over = true;
        board.item_added.notify_all();
    });
}

/// What the threads share.
struct Board<Item, Made> {
    state: Mutex<State<Item, Made>>,
    item_added: Condvar,
    result_added: Condvar,
}

struct State<Item, Made> {
    /// The items that no worker has begun.
    waiting: VecDeque<Item>,
    /// A place for each item that has been begun, in order. `None` while it is being worked on.
    results: VecDeque<Option<(Item, Option<Made>)>>,
    /// How many results have been taken.
    taken: usize,
    /// Whether the taker sleeps. Notifying nobody would still be a system call.
    is_result_awaited: bool,
    is_over: bool,
}

impl<Item, Made> Default for Board<Item, Made> {
    fn default() -> Self {
        let state = State {
            waiting: VecDeque::new(),
            results: VecDeque::new(),
            taken: 0,
            is_result_awaited: false,
            is_over: false,
        };
        Self { state: Mutex::new(state), item_added: Condvar::new(), result_added: Condvar::new() }
    }
}

type Locked<'a, Item, Made> = MutexGuard<'a, State<Item, Made>>;

impl<Item, Made> Board<Item, Made> {
    fn lock(&self) -> Locked<'_, Item, Made> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns how many `items` there were.
    fn add(&self, items: Vec<Item>) -> usize {
        let count = items.len();
        if count > 0 {
            self.lock().waiting.extend(items);
            self.item_added.notify_all();
        }
        count
    }

    /// The life of a thread that only works.
    fn serve(&self, mut worker: impl FnMut(&Item) -> Option<Made>) {
        let mut state = self.lock();
        while !state.is_over {
            state = self.work_or_wait(state, &mut worker, &self.item_added);
        }
    }

    /// The oldest item, with its result. There must be one under way.
    fn next_result(&self, worker: &mut impl FnMut(&Item) -> Option<Made>) -> (Item, Option<Made>) {
        let mut state = self.lock();
        loop {
            if let Some(Some(result)) = state.results.pop_front_if(|result| result.is_some()) {
                state.taken += 1;
                state.is_result_awaited = false;
                return result;
            }
            state.is_result_awaited = state.waiting.is_empty();
            state = self.work_or_wait(state, worker, &self.result_added);
        }
    }

    /// Works on the next item. If none is waiting, it sleeps until the `event`.
    fn work_or_wait<'a>(
        &'a self,
        mut state: Locked<'a, Item, Made>,
        worker: &mut impl FnMut(&Item) -> Option<Made>,
        event: &Condvar,
    ) -> Locked<'a, Item, Made> {
        let Some(item) = state.waiting.pop_front() else {
            return event.wait(state).unwrap_or_else(PoisonError::into_inner);
        };
        let number = state.taken + state.results.len();
        state.results.push_back(None);
        drop(state);
        let made = worker(&item);

        let mut state = self.lock();
        let place = number - state.taken;
        state.results[place] = Some((item, made));
        if place == 0 && state.is_result_awaited {
            self.result_added.notify_one();
        }
        state
    }
}
