//! Picks a back end at run time, once it has passed a known-answer check.

use core::fmt;
use core::str::FromStr;
use core::sync::atomic::{AtomicU8, Ordering};

use crate::backend::{Job, Simd, Unit};
use crate::known_answer;

/// A set of instructions that the kernels run on. All give the same bytes.
///
/// ```
/// use pqtadl_ring::Backend;
///
/// "portable".parse::<Backend>()?.select()?;
/// assert_eq!(Backend::active(), Backend::Portable);
/// # Ok::<(), pqtadl_ring::BackendError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// AVX-512 with IFMA.
    Ifma,
    /// AVX2 with FMA.
    Avx2,
    /// Plain integers.
    Portable,
    /// NEON, on 64-bit ARM.
    Neon,
}

/// Why a back end cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BackendError {
    /// No back end has that name.
    #[error("the back ends are portable, avx2, ifma and neon")]
    UnknownName,
    /// The CPU lacks the instructions.
    #[error("this CPU lacks the instructions of the {0} back end")]
    Unsupported(Backend),
    /// The back end multiplied wrongly.
    #[error("the {0} back end failed its known-answer check")]
    WrongAnswer(Backend),
}

/// The index in [`Backend::ALL`] of the back end in use, or `u8::MAX` before the first use.
static ACTIVE: AtomicU8 = AtomicU8::new(u8::MAX);

impl Backend {
    /// Every back end, the quickest first.
    pub const ALL: &[Self] = &[Self::Ifma, Self::Avx2, Self::Neon, Self::Portable];

    /// The back end in use: the quickest that works here, unless [`select`](Self::select) chose.
    ///
    /// # Panics
    /// If even the portable back end multiplies wrongly, which means a broken compiler or CPU.
    #[inline]
    pub fn active() -> Self {
        match Self::ALL.get(usize::from(ACTIVE.load(Ordering::Relaxed))) {
            Some(&backend) => backend,
            None => Self::select_quickest(),
        }
    }

    #[cold]
    fn select_quickest() -> Self {
        let quickest = Self::ALL.iter().find(|backend| backend.check().is_ok());
        let quickest = *quickest.expect("no back end passed its known-answer check");
        // A choice made meanwhile on another thread stands.
        _ = ACTIVE.compare_exchange(
            u8::MAX,
            quickest.index(),
            Ordering::Relaxed,
            Ordering::Relaxed,
        );
        Self::active()
    }

    /// Uses this back end from now on, in the whole process.
    pub fn select(self) -> Result<(), BackendError> {
        self.check()?;
        ACTIVE.store(self.index(), Ordering::Relaxed);
        Ok(())
    }

    /// `ifma`, `avx2`, `neon` or `portable`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ifma => "ifma",
            Self::Avx2 => "avx2",
            Self::Neon => "neon",
            Self::Portable => "portable",
        }
    }

    /// Its place in [`ALL`](Self::ALL).
    fn index(self) -> u8 {
        Self::ALL.iter().take_while(|&&other| other != self).map(|_| 1).sum()
    }

    fn check(self) -> Result<(), BackendError> {
        let unit = self.unit().ok_or(BackendError::Unsupported(self))?;
        known_answer::holds(unit).then_some(()).ok_or(BackendError::WrongAnswer(self))
    }

    #[inline]
    pub(crate) fn unit(self) -> Option<Unit> {
        match self {
            Self::Ifma => Unit::ifma(),
            Self::Avx2 => Unit::avx2(),
            Self::Neon => Unit::neon(),
            Self::Portable => Some(Unit::Portable),
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Backend {
    type Err = BackendError;

    fn from_str(name: &str) -> Result<Self, BackendError> {
        let named = |backend: &Self| backend.name().eq_ignore_ascii_case(name);
        Self::ALL.iter().copied().find(named).ok_or(BackendError::UnknownName)
    }
}

/// The back end in use, ready to run a kernel.
#[inline]
pub(crate) fn active_unit() -> Unit {
    Backend::active().unit().unwrap_or(Unit::Portable)
}

/// Runs plain Rust with the active back end's instructions enabled, for the compiler to vectorise.
///
/// Only inlined code gains, so mark the closure and what it calls `#[inline(always)]`.
///
/// ```
/// let words = [3u64; 1024];
/// let sum: u64 = pqtadl_ring::vectorized(#[inline(always)] || words.iter().sum());
/// assert_eq!(sum, 3072);
/// ```
#[inline(always)]
pub fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    struct Plain<F>(F);

    impl<T, F: FnOnce() -> T> Job for Plain<F> {
        type Output = T;

        #[inline(always)]
        fn run<S: Simd>(self) -> T {
            (self.0)()
        }
    }

    active_unit().run(Plain(work))
}
