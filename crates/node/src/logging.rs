//! The log. A thread of its own writes it, so that a full disk or a pipe that nobody reads costs
//! only lines.

use std::{
    io::{self, Write, stderr},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
        mpsc::{SyncSender, sync_channel},
    },
    thread,
    time::{Duration, Instant},
};

use crate::health::Health;

/// How many lines may wait.
const QUEUE: usize = 4096;
/// How long a node that is ending waits for its last lines.
const LAST_WORDS: Duration = Duration::from_secs(2);

#[derive(Clone)]
pub(crate) struct Log {
    lines: SyncSender<Vec<u8>>,
    counts: Arc<Counts>,
}

#[derive(Default)]
struct Counts {
    waiting: AtomicU64,
    /// The lines lost since the log last had none waiting.
    lost: AtomicU64,
}

impl Log {
    /// Sends every event that passes `filter` to standard error.
    pub(crate) fn start(filter: String) -> Self {
        let ((lines, queue), counts) = (sync_channel::<Vec<u8>>(QUEUE), Arc::<Counts>::default());
        let log = Self { lines, counts: counts.clone() };
        thread::spawn(move || {
            for line in queue {
                let written = stderr().write_all(&line).is_ok();
                match counts.waiting.fetch_sub(1, Ordering::SeqCst) {
                    _ if !written => drop(counts.lost.fetch_add(1, Ordering::SeqCst)),
                    1 => counts.lost.store(0, Ordering::SeqCst),
                    _ => {}
                }
            }
        });
        let writer = log.clone();
        let events = tracing_subscriber::fmt().json().flatten_event(true).with_span_list(false);
        let events = events.log_internal_errors(false).with_env_filter(filter);
        events.with_writer(move || writer.clone()).init();
        log
    }

    /// Keeps an alarm raised while lines are being lost. It cannot be raised where they are lost,
    /// since an alarm logs.
    pub(crate) async fn watch(self, health: Health) {
        let alarm = health.warning("log_lost");
        loop {
            alarm.set((self.counts.lost.load(Ordering::SeqCst) > 0).then_some(
                "the log cannot be written, and its lines are lost; free its disk, or read its pipe",
            ));
            tokio::time::sleep(Duration::from_millis(500)).await;
        }
    }

    pub(crate) fn finish(self) {
        let start = Instant::now();
        while self.counts.waiting.load(Ordering::SeqCst) > 0 && start.elapsed() < LAST_WORDS {
            thread::sleep(Duration::from_millis(2));
        }
    }
}

impl Write for Log {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.counts.waiting.fetch_add(1, Ordering::SeqCst);
        if self.lines.try_send(line.into()).is_err() {
            self.counts.waiting.fetch_sub(1, Ordering::SeqCst);
            self.counts.lost.fetch_add(1, Ordering::SeqCst);
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
