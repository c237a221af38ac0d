//! commonware's runtime with a clock of our choosing.
//!
//! The runtime reads the wall clock, and so do its rate limits and time-outs: set it back, and
//! nothing is sent until it has caught up. The node gives it a clock that cannot be set.

use std::{
    convert::Infallible,
    fmt::Display,
    net::{IpAddr, SocketAddr},
    ops::RangeInclusive,
    panic::resume_unwind,
    sync::Arc,
    time::{Duration, Instant, SystemTime},
};

use commonware_runtime::{
    BlobVersion, Clock, Error, Handle, Metrics, Name, Network, Resolver, SinkOf, Spawner, Storage,
    StreamOf, Supervisor,
    signal::Signal,
    telemetry::metrics::{Metric, Registered},
};
use futures::future::BoxFuture;
use rand_core::{CryptoRng, TryCryptoRng, TryRng};

/// The engine's name for the actor that signs votes and owns the view timers.
pub(crate) const VOTER: &str = "voter";
/// The engine's name for the actor that gives up at once on a leader who has long been silent.
pub(crate) const BATCHER: &str = "batcher";

/// What the engine needs of a runtime: tokio's in a node, the deterministic one in a simulation.
pub(crate) trait Runtime:
    Spawner + Metrics + Storage + Network + Resolver + CryptoRng
{
}

impl<E: Spawner + Metrics + Storage + Network + Resolver + CryptoRng> Runtime for E {}

pub(crate) trait TimeSource: Send + Sync {
    fn now(&self) -> SystemTime;
    fn reach(&self, moment: SystemTime) -> BoxFuture<'static, ()>;
}

/// A clock. Clones share it.
#[derive(Clone)]
pub(crate) struct Time(Arc<dyn TimeSource>);

/// Any way to read the time, with tokio's timers.
struct Reading<F>(F);

impl<F: Fn() -> SystemTime + Send + Sync> TimeSource for Reading<F> {
    fn now(&self) -> SystemTime {
        self.0()
    }

    fn reach(&self, moment: SystemTime) -> BoxFuture<'static, ()> {
        Box::pin(tokio::time::sleep(moment.duration_since(self.now()).unwrap_or_default()))
    }
}

impl Time {
    pub(crate) fn new(source: impl TimeSource + 'static) -> Self {
        Self(Arc::new(source))
    }

    /// The clock on the wall, which an operator may set at any moment.
    pub(crate) fn wall() -> Self {
        Self::new(Reading(SystemTime::now))
    }

    /// A clock that only ever runs on from now.
    pub(crate) fn steady() -> Self {
        let (origin, start) = (SystemTime::now(), Instant::now());
        Self::new(Reading(move || origin + start.elapsed()))
    }

    pub(crate) fn now(&self) -> SystemTime {
        self.0.now()
    }

    pub(crate) fn since(&self, moment: SystemTime) -> Duration {
        self.now().duration_since(moment).unwrap_or_default()
    }

    pub(crate) fn reach(&self, moment: SystemTime) -> BoxFuture<'static, ()> {
        self.0.reach(moment)
    }

    pub(crate) fn sleep(&self, duration: Duration) -> BoxFuture<'static, ()> {
        self.reach(self.now() + duration)
    }

    /// What `task` gives, unless it takes longer than `limit`.
    pub(crate) async fn within<T>(
        &self,
        limit: Duration,
        task: impl Future<Output = T>,
    ) -> Option<T> {
        tokio::select! {
            biased;
            outcome = task => Some(outcome),
            () = self.sleep(limit) => None,
        }
    }
}

/// Runs `job` off the async threads. A simulation has one thread, and runs it in place.
pub(crate) async fn unblock<T: Send + 'static>(job: impl FnOnce() -> T + Send + 'static) -> T {
    let Ok(runtime) = tokio::runtime::Handle::try_current() else { return job() };
    match runtime.spawn_blocking(job).await.map_err(|failure| failure.try_into_panic()) {
        Ok(outcome) => outcome,
        Err(Ok(panic)) => resume_unwind(panic),
        // The runtime is shutting down, and is about to drop this task.
        Err(Err(_)) => std::future::pending().await,
    }
}

pub(crate) struct Clocked<E> {
    runtime: E,
    time: Time,
    /// The clock for a voter and a batcher that are started under this context.
    voters: Option<Time>,
    /// What every partition's name gets in front.
    prefix: Arc<str>,
}

impl<E> Clocked<E> {
    pub(crate) fn new(runtime: E, time: Time) -> Self {
        Self { runtime, time, voters: None, prefix: Arc::default() }
    }

    /// Gives simplex's voter and batcher a clock of their own. Its resolver keeps this one.
    pub(crate) fn pacing_votes_by(self, time: Time) -> Self {
        Self { voters: Some(time), ..self }
    }
}

impl<E: Send + Sync + 'static> Clock for Clocked<E> {
    fn current(&self) -> SystemTime {
        self.time.now()
    }

    fn sleep(&self, duration: Duration) -> impl Future<Output = ()> + Send + 'static + use<E> {
        self.time.sleep(duration)
    }

    fn sleep_until(&self, at: SystemTime) -> impl Future<Output = ()> + Send + 'static + use<E> {
        self.time.reach(at)
    }
}

impl<E> governor::clock::Clock for Clocked<E> {
    type Instant = SystemTime;

    fn now(&self) -> SystemTime {
        self.time.now()
    }
}

impl<E> governor::clock::ReasonablyRealtime for Clocked<E> {}

impl<E: Spawner> Supervisor for Clocked<E> {
    fn name(&self) -> Name {
        self.runtime.name()
    }

    fn child(&self, label: &'static str) -> Self {
        let (runtime, prefix) = (self.runtime.child(label), self.prefix.clone());
        match self.voters.clone() {
            // The voter waits for the disk before each signature, so it gets a thread to itself.
            Some(time) if label == VOTER => {
                Self { runtime: runtime.dedicated(), time, voters: None, prefix }
            }
            Some(time) if label == BATCHER => Self { runtime, time, voters: None, prefix },
            voters => Self { runtime, time: self.time.clone(), voters, prefix },
        }
    }

    fn with_attribute(self, key: &'static str, value: impl Display) -> Self {
        Self { runtime: self.runtime.with_attribute(key, value), ..self }
    }
}

// The rest only hands on to the runtime.

impl<E: Spawner> Spawner for Clocked<E> {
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
        let Self { runtime, time, voters, prefix } = self;
        runtime.spawn(move |runtime| task(Self { runtime, time, voters, prefix }))
    }

    async fn stop(self, value: i32, timeout: Option<Duration>) -> Result<(), Error> {
        self.runtime.stop(value, timeout).await
    }

    fn stopped(&self) -> Signal {
        self.runtime.stopped()
    }
}

impl<E: Spawner + Metrics> Metrics for Clocked<E> {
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

impl<E: Storage> Storage for Clocked<E> {
    type Blob = E::Blob;

    async fn open_versioned(
        &self,
        partition: &str,
        name: &[u8],
        versions: RangeInclusive<BlobVersion>,
    ) -> Result<(Self::Blob, u64, BlobVersion), Error> {
        self.runtime.open_versioned(&format!("{}{partition}", self.prefix), name, versions).await
    }

    async fn remove(&self, partition: &str, name: Option<&[u8]>) -> Result<(), Error> {
        self.runtime.remove(&format!("{}{partition}", self.prefix), name).await
    }

    async fn scan(&self, partition: &str) -> Result<Vec<Vec<u8>>, Error> {
        self.runtime.scan(&format!("{}{partition}", self.prefix)).await
    }
}

impl<E: Network> Network for Clocked<E> {
    type Listener = E::Listener;

    async fn bind(&self, socket: SocketAddr) -> Result<E::Listener, Error> {
        self.runtime.bind(socket).await
    }

    async fn dial(&self, socket: SocketAddr) -> Result<(SinkOf<E>, StreamOf<E>), Error> {
        self.runtime.dial(socket).await
    }
}

impl<E: Resolver> Resolver for Clocked<E> {
    async fn resolve(&self, host: &str) -> Result<Vec<IpAddr>, Error> {
        self.runtime.resolve(host).await
    }
}

impl<E: CryptoRng> TryRng for Clocked<E> {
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

impl<E: CryptoRng> TryCryptoRng for Clocked<E> {}

#[cfg(test)]
mod simulated {
    use commonware_runtime::deterministic::Context;

    use super::*;

    impl TimeSource for Context {
        fn now(&self) -> SystemTime {
            self.current()
        }

        fn reach(&self, moment: SystemTime) -> BoxFuture<'static, ()> {
            Box::pin(self.sleep_until(moment))
        }
    }

    impl Time {
        pub(crate) fn simulated(context: &Context) -> Self {
            Self::new(context.child("time"))
        }
    }

    impl<E> Clocked<E> {
        /// Lets several nodes share one simulated disk.
        pub(crate) fn storing_under(self, prefix: String) -> Self {
            Self { prefix: prefix.into(), ..self }
        }
    }
}
