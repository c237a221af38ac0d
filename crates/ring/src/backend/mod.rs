//! The instruction sets, each behind the traits in `simd`.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx2_words;
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon")))]
mod fused;
#[cfg(target_arch = "x86_64")]
mod ifma;
#[cfg(all(test, target_arch = "x86_64"))]
#[allow(unused_unsafe)]
mod ifma_model;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon_words;
mod portable;
mod simd;
mod twice;

pub(crate) use simd::{Doubles, Job, Simd};
pub use simd::{WordJob, Words};
pub(crate) use twice::Twice;

/// A back end that this CPU is known to have.
#[derive(Clone, Copy)]
pub(crate) enum Unit {
    #[cfg(target_arch = "x86_64")]
    Ifma(ifma::Token),
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Token),
    #[cfg(all(test, target_arch = "x86_64"))]
    IfmaModel,
    #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
    Neon,
    Portable,
}

impl Unit {
    #[inline]
    pub(crate) fn ifma() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        return ifma::Token::detect().map(Self::Ifma);
        #[cfg(not(target_arch = "x86_64"))]
        None
    }

    #[inline]
    pub(crate) fn avx2() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        return avx2::Token::detect().map(Self::Avx2);
        #[cfg(not(target_arch = "x86_64"))]
        None
    }

    #[inline]
    pub(crate) fn neon() -> Option<Self> {
        #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
        return Some(Self::Neon);
        #[cfg(not(all(target_arch = "aarch64", target_feature = "neon")))]
        None
    }

    /// Runs the job if this back end has [`Words`], and says whether it has.
    #[inline]
    pub(crate) fn run_on_words(self, _job: impl WordJob) -> bool {
        #[cfg(target_arch = "x86_64")]
        if let Self::Avx2(token) = self {
            avx2_words::run(token, _job);
            return true;
        }
        #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
        if let Self::Neon = self {
            _job.run::<neon_words::NeonWords>();
            return true;
        }
        false
    }

    #[inline(always)]
    pub(crate) fn run<J: Job>(self, job: J) -> J::Output {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Ifma(token) => token.run(job),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(token) => token.run(job),
            #[cfg(all(test, target_arch = "x86_64"))]
            Self::IfmaModel => ifma_model::run(job),
            #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
            Self::Neon => job.run_with_doubles::<neon::Neon>(),
            Self::Portable => job.run::<portable::Portable>(),
        }
    }
}
