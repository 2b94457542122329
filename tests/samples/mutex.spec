# Any number of processes share one lock, and a reset sends all waiting ones home.
vars
  idle waiting busy lock
rules
  idle >= 1 -> idle' = idle - 1, waiting' = waiting + 1;
  waiting >= 1, lock >= 1 -> waiting' = waiting - 1, lock' = lock - 1, busy' = busy + 1;
  busy >= 1 -> busy' = busy - 1, idle' = idle + 1, lock' = lock + 1;
  busy = 0, lock in [1, 2] -> idle' = idle + waiting + 0, waiting' = 0;
init
  idle >= 1, waiting = 0, busy = 0, lock = 1
target
  busy >= 2
  busy >= 1, lock >= 1
invariants
  busy = 1, lock = 1
