use crate::sys;

/// When blobs are checked against their names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verify {
    /// Each blob before its first use. This is the default.
    Open = 0,
    /// Never.
    None = 1,
    /// Only a meta.far, before it is parsed.
    Meta = 2,
    /// Every blob, when the resolver opens.
    All = 3,
}

/// Which absolute URLs are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Urls {
    /// Both forms. This is the default.
    Both = 0,
    /// Only `fuchsia-boot:///#RESOURCE`.
    Unpackaged = 1,
    /// Only `fuchsia-boot:///NAME#RESOURCE`.
    Packaged = 2,
}

/// How a resolver behaves.
#[derive(Clone)]
#[must_use]
pub struct Options(pub(crate) sys::bootpkg_options);

impl Options {
    /// The defaults, with this CPU's fast paths.
    pub fn new() -> Self {
        // SAFETY: it only asks the CPU or the kernel.
        Self(sys::bootpkg_options {
            backends: unsafe { sys::bootpkg_cpu_backends() },
            ..Default::default()
        })
    }

    /// Set the verification policy.
    pub fn verify(self, policy: Verify) -> Self {
        Self(sys::bootpkg_options { verify: policy as u32, ..self.0 })
    }

    /// Set the URL policy.
    pub fn urls(self, policy: Urls) -> Self {
        Self(sys::bootpkg_options { urls: policy as u32, ..self.0 })
    }

    /// Set the random, secret key without which there are no contexts.
    pub fn context_key(self, context_key: [u8; 64]) -> Self {
        Self(sys::bootpkg_options { context_key, ..self.0 })
    }

    /// Set the ABI revision that unpackaged components report.
    pub fn platform_abi_revision(self, platform_abi_revision: u64) -> Self {
        Self(sys::bootpkg_options { platform_abi_revision, ..self.0 })
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
