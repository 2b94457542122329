//! Ends the process when a phase that does not look at the budget, such as reading or printing, overruns it.

use std::time::{Duration, Instant};

use shared_automata::Budget;

use crate::output;
use crate::resident::Resident;

/// How long the library has to stop by itself, which gives the better message.
const GRACE: Duration = Duration::from_millis(500);
const SHORTEST_SLEEP: Duration = Duration::from_micros(200);
const LONGEST_SLEEP: Duration = Duration::from_millis(50);
/// More fresh memory than a process can touch in a microsecond.
const FASTEST_GROWTH: usize = 8 << 10;

/// If the system refuses a thread, only the budget holds.
pub fn start(budget: Budget) {
    let _ = std::thread::Builder::new().stack_size(1 << 17).spawn(move || watch(&budget));
}

fn watch(budget: &Budget) {
    let ceiling = budget.memory().map_or(usize::MAX, |memory| memory.saturating_add(memory / 8));
    let (resident, mut overdue) = (Resident::open(), None);
    loop {
        let used = resident.bytes();
        if let Err(reason) = budget.check(if used > ceiling { used } else { 0 })
            && (used > ceiling || overdue.get_or_insert_with(Instant::now).elapsed() > GRACE)
        {
            output::stop_at_limit(reason.message());
        }
        let safe = Duration::from_micros((ceiling.saturating_sub(used) / FASTEST_GROWTH) as u64);
        std::thread::sleep(safe.clamp(SHORTEST_SLEEP, LONGEST_SLEEP));
    }
}
