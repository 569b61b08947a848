use crate::sys;
use core::fmt;

/// Why a call failed. It displays as one line that names the cause.
#[derive(Clone)]
pub struct Error {
    pub(crate) status: u32,
    pub(crate) detail: sys::bootpkg_error,
}

impl Error {
    /// The `fuchsia.component.resolution.ResolverError` that upstream gives for this failure.
    pub fn resolver_error(&self) -> u32 {
        // SAFETY: any value is allowed.
        unsafe { sys::bootpkg_status_to_resolver_error(self.status) }
    }

    /// The `zx_status_t` that upstream gives for this failure.
    pub fn zx_status(&self) -> i32 {
        // SAFETY: any value is allowed.
        unsafe { sys::bootpkg_status_to_zx(self.status) }
    }

    /// The library's own, more precise status, such as `"BLOB_DAMAGED"`.
    pub fn status_name(&self) -> &'static str {
        // SAFETY: the name is a C string literal.
        unsafe { sys::bootpkg_text(sys::bootpkg_status_name(self.status)).text() }
            .unwrap_or_default()
    }
}

/// Make a C call that fills in a `T` or an error.
pub(crate) fn call<T>(
    mut result: T,
    function: impl FnOnce(&mut T, &mut sys::bootpkg_error) -> u32,
) -> Result<T, Error> {
    let mut detail = sys::bootpkg_error::default();
    match function(&mut result, &mut detail) {
        0 => Ok(result),
        status => Err(Error { status, detail }),
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(sys::terminated(&self.detail.message))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {self}", self.status_name())
    }
}

#[cfg(feature = "std")]
impl std::error::Error for Error {}
