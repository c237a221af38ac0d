//! A clock that stands still while the node has nothing to agree on.
//!
//! Simplex gives up on a leader that stays silent, and each such view leaves votes in its journal
//! until the next block is final. On an idle network that would never end. So the voter's timers
//! run on this clock, and the view simply stays open until an entry arrives. Safety in simplex
//! does not depend on time, and liveness needs the timers only while an entry waits. A leader's
//! silence is measured on it too, or after an idle spell the slowest voter would be taken for dead.

use std::time::{Duration, SystemTime};

use futures::future::BoxFuture;
use tokio::sync::watch;

use crate::runtime::{Time, TimeSource};

/// Measures the time during which the node has had work.
#[derive(Clone)]
pub(super) struct Stopwatch {
    dial: watch::Sender<Dial>,
    time: Time,
}

#[derive(Clone, Copy)]
struct Dial {
    reading: SystemTime,
    running_since: Option<SystemTime>,
}

impl Dial {
    fn now(&self, time: &Time) -> SystemTime {
        self.reading + self.running_since.map_or(Duration::ZERO, |since| time.since(since))
    }
}

impl Stopwatch {
    pub(super) fn stopped(time: Time) -> Self {
        Self { dial: watch::Sender::new(Dial { reading: time.now(), running_since: None }), time }
    }

    pub(super) fn set_running(&self, running: bool) {
        self.dial.send_modify(|dial| {
            let running_since = running.then(|| self.time.now());
            *dial = Dial { reading: dial.now(&self.time), running_since };
        });
    }
}

impl TimeSource for Stopwatch {
    fn now(&self) -> SystemTime {
        self.dial.borrow().now(&self.time)
    }

    fn reach(&self, deadline: SystemTime) -> BoxFuture<'static, ()> {
        let Self { dial, time } = self.clone();
        Box::pin(async move {
            let mut changes = dial.subscribe();
            loop {
                let dial = *changes.borrow_and_update();
                let left = deadline.duration_since(dial.now(&time)).unwrap_or_default();
                if left.is_zero() {
                    return;
                }
                tokio::select! {
                    biased;
                    _ = changes.changed() => {}
                    () = time.sleep(left), if dial.running_since.is_some() => {}
                }
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_timer_fires_only_while_the_stopwatch_runs() {
        let time = Time::steady();
        let stopwatch = Stopwatch::stopped(time.clone());
        let start = stopwatch.now();
        stopwatch.reach(start).await;

        let deadline = start + Duration::from_millis(5);
        let mut timer = stopwatch.reach(deadline);
        assert!(time.within(Duration::from_millis(50), &mut timer).await.is_none());
        assert_eq!(stopwatch.now(), start);

        stopwatch.set_running(true);
        timer.await;
        stopwatch.set_running(false);
        assert!(stopwatch.now() >= deadline);
    }
}
