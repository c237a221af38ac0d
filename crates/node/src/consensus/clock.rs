//! A clock that stands still while the node has nothing to agree on.
//!
//! Simplex gives up on a leader that stays silent, and each such view leaves votes in its journal
//! until the next block is final. On an idle network that would never end. So the engine's timers
//! run on this clock, and the view simply stays open until an entry arrives. Safety in simplex
//! does not depend on time, and liveness needs the timers only while an entry waits.

use std::{
    convert::Infallible,
    fmt::Display,
    ops::RangeInclusive,
    time::{Duration, Instant, SystemTime},
};

use commonware_runtime::{
    BlobVersion, Clock, Error, Handle, Metrics, Name, Spawner, Storage, Supervisor,
    signal::Signal,
    telemetry::metrics::{Metric, Registered},
    tokio::Context,
};
use rand_core::{TryCryptoRng, TryRng};
use tokio::sync::watch;

/// The engine's name for the actor that owns the view timers.
const VOTER: &str = "voter";

/// Measures the time during which the node has had work.
#[derive(Clone)]
pub(crate) struct Stopwatch(watch::Sender<Dial>);

#[derive(Clone, Copy)]
struct Dial {
    reading: SystemTime,
    running_since: Option<Instant>,
}

impl Dial {
    fn now(&self) -> SystemTime {
        self.reading + self.running_since.map_or(Duration::ZERO, |since| since.elapsed())
    }
}

impl Stopwatch {
    pub(crate) fn stopped() -> Self {
        Self(watch::Sender::new(Dial { reading: SystemTime::now(), running_since: None }))
    }

    pub(crate) fn set_running(&self, running: bool) {
        self.0.send_modify(|dial| {
            *dial = Dial { reading: dial.now(), running_since: running.then(Instant::now) };
        });
    }

    fn now(&self) -> SystemTime {
        self.0.borrow().now()
    }

    async fn reach(self, deadline: SystemTime) {
        let mut changes = self.0.subscribe();
        loop {
            let dial = *changes.borrow_and_update();
            let left = deadline.duration_since(dial.now()).unwrap_or_default();
            if left.is_zero() {
                return;
            }
            tokio::select! {
                () = tokio::time::sleep(left), if dial.running_since.is_some() => {}
                _ = changes.changed() => {}
            }
        }
    }
}

/// The runtime as the engine sees it. The voter's time is the stopwatch's; the engine's other
/// actors, which fetch certificates and note who is alive, keep the real time.
pub(super) struct Paced {
    runtime: Context,
    stopwatch: Stopwatch,
    in_voter: bool,
}

impl Paced {
    pub(super) fn new(runtime: Context, stopwatch: Stopwatch) -> Self {
        Self { runtime, stopwatch, in_voter: false }
    }
}

impl Clock for Paced {
    fn current(&self) -> SystemTime {
        if self.in_voter { self.stopwatch.now() } else { self.runtime.current() }
    }

    fn sleep(&self, duration: Duration) -> impl Future<Output = ()> + Send + 'static + use<> {
        self.sleep_until(self.current() + duration)
    }

    fn sleep_until(&self, at: SystemTime) -> impl Future<Output = ()> + Send + 'static + use<> {
        if self.in_voter {
            futures::future::Either::Left(self.stopwatch.clone().reach(at))
        } else {
            futures::future::Either::Right(self.runtime.sleep_until(at))
        }
    }
}

impl governor::clock::Clock for Paced {
    type Instant = SystemTime;

    fn now(&self) -> SystemTime {
        self.current()
    }
}

impl governor::clock::ReasonablyRealtime for Paced {}

impl Supervisor for Paced {
    fn name(&self) -> Name {
        self.runtime.name()
    }

    fn child(&self, label: &'static str) -> Self {
        Self {
            runtime: self.runtime.child(label),
            stopwatch: self.stopwatch.clone(),
            in_voter: self.in_voter || label == VOTER,
        }
    }

    fn with_attribute(self, key: &'static str, value: impl Display) -> Self {
        Self { runtime: self.runtime.with_attribute(key, value), ..self }
    }
}

// The rest only hands on to the runtime.

impl Spawner for Paced {
    fn shared(self, blocking: bool) -> Self {
        Self { runtime: self.runtime.shared(blocking), ..self }
    }

    fn dedicated(self) -> Self {
        Self { runtime: self.runtime.dedicated(), ..self }
    }

    fn spawn<F, Fut, T>(self, task: F) -> Handle<T>
    where
        F: FnOnce(Self) -> Fut + Send + 'static,
        Fut: Future<Output = T> + Send + 'static,
        T: Send + 'static,
    {
        let Self { runtime, stopwatch, in_voter } = self;
        runtime.spawn(move |runtime| task(Self { runtime, stopwatch, in_voter }))
    }

    async fn stop(self, value: i32, timeout: Option<Duration>) -> Result<(), Error> {
        self.runtime.stop(value, timeout).await
    }

    fn stopped(&self) -> Signal {
        self.runtime.stopped()
    }
}

impl Metrics for Paced {
    fn register<N: Into<String>, H: Into<String>, M: Metric>(
        &self,
        name: N,
        help: H,
        metric: M,
    ) -> Registered<M> {
        self.runtime.register(name, help, metric)
    }

    fn encode(&self) -> String {
        self.runtime.encode()
    }
}

impl Storage for Paced {
    type Blob = <Context as Storage>::Blob;

    async fn open_versioned(
        &self,
        partition: &str,
        name: &[u8],
        versions: RangeInclusive<BlobVersion>,
    ) -> Result<(Self::Blob, u64, BlobVersion), Error> {
        self.runtime.open_versioned(partition, name, versions).await
    }

    async fn remove(&self, partition: &str, name: Option<&[u8]>) -> Result<(), Error> {
        self.runtime.remove(partition, name).await
    }

    async fn scan(&self, partition: &str) -> Result<Vec<Vec<u8>>, Error> {
        self.runtime.scan(partition).await
    }
}

impl TryRng for Paced {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.runtime.try_next_u32()
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.runtime.try_next_u64()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.runtime.try_fill_bytes(bytes)
    }
}

impl TryCryptoRng for Paced {}

#[cfg(test)]
mod tests {
    use tokio::time::timeout;

    use super::*;

    #[tokio::test]
    async fn a_timer_fires_only_while_the_stopwatch_runs() {
        let stopwatch = Stopwatch::stopped();
        let start = stopwatch.now();
        stopwatch.clone().reach(start).await;

        let deadline = start + Duration::from_millis(5);
        let mut timer = Box::pin(stopwatch.clone().reach(deadline));
        assert!(timeout(Duration::from_millis(50), &mut timer).await.is_err());
        assert_eq!(stopwatch.now(), start);

        stopwatch.set_running(true);
        timer.await;
        stopwatch.set_running(false);
        assert!(stopwatch.now() >= deadline);
    }
}
