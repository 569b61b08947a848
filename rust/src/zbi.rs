use crate::{error::call, sys, Error};
use core::{fmt, marker::PhantomData};

/// The item of a ZBI that holds the BOOTFS.
#[derive(Clone, Copy)]
pub struct BootfsItem<'a>(sys::bootpkg_zbi_item, PhantomData<&'a [u8]>);

// SAFETY, for each block below: the cursor and the item point into a ZBI that is borrowed for 'a.
impl<'a> BootfsItem<'a> {
    /// Check a ZBI's headers, and find its first BOOTFS item, which is the one that boots.
    #[doc(alias = "bootpkg_zbi_next")]
    pub fn find(zbi: &'a [u8]) -> Result<Option<Self>, Error> {
        let mut cursor = call(Default::default(), |out, error| unsafe {
            sys::bootpkg_zbi_open(zbi.into(), out, error)
        })?;
        let mut item = Default::default();
        while unsafe { sys::bootpkg_zbi_next(&mut cursor, &mut item) } {
            if item.r#type == sys::ZBI_BOOTFS {
                return Ok(Some(Self(item, PhantomData)));
            }
        }
        Ok(None)
    }

    /// The bytes as stored. Unless they are compressed, give them to [`crate::Resolver::open`].
    pub fn payload(&self) -> &'a [u8] {
        unsafe { self.0.payload.bytes() }.unwrap_or_default()
    }

    /// If the payload is compressed, the size of the BOOTFS. Unpacking it is the caller's job.
    pub fn unpacked_size(&self) -> Option<usize> {
        self.0.compressed.then_some(self.0.uncompressed_size as usize)
    }

    /// False if the item has a CRC that it does not match.
    pub fn crc_ok(&self) -> bool {
        unsafe { sys::bootpkg_zbi_crc_check(&self.0, sys::bootpkg_cpu_backends()) }
    }
}

impl fmt::Debug for BootfsItem<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("BootfsItem").field("size", &self.payload().len()).finish()
    }
}
