//! More of what a compiled manifest says: its program's keys, its used protocols and its config.
//!
//! These need no resolver, only bytes such as those of [`Component::manifest`](crate::Component).
//! The call that starts a list checks all of it.

// SAFETY, for each block below: every span and cursor points into bytes that are borrowed for 'a.

use crate::{error::call, sys, Error};
use core::{fmt, iter::from_fn, marker::PhantomData};

/// A list of strings.
#[derive(Clone)]
pub struct Strings<'a>(pub(crate) sys::bootpkg_strings, pub(crate) PhantomData<&'a [u8]>);

impl<'a> Iterator for Strings<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let mut string = Default::default();
        unsafe { sys::bootpkg_strings_next(&mut self.0, &mut string).then(|| string.text())? }
    }
}

/// What a program gives its runner under one key.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ProgramValue<'a> {
    /// A string.
    String(&'a str),
    /// A list of strings.
    Strings(Strings<'a>),
    /// No value, or one of another kind.
    Other,
}

/// The keys of the manifest's `program`, in the order written. Nested keys are joined by dots.
pub fn program(manifest: &[u8]) -> Result<impl Iterator<Item = (&str, ProgramValue<'_>)>, Error> {
    let mut cursor = call(Default::default(), |out, error| unsafe {
        sys::bootpkg_list_program(manifest.into(), out, error)
    })?;
    Ok(from_fn(move || unsafe {
        let mut entry = Default::default();
        sys::bootpkg_program_next(&mut cursor, &mut entry).then_some(())?;
        let value = match entry.string.text() {
            Some(string) => ProgramValue::String(string),
            None if entry.is_list => ProgramValue::Strings(Strings(entry.strings, PhantomData)),
            None => ProgramValue::Other,
        };
        Some((entry.key.text()?, value))
    }))
}

/// A protocol that a manifest uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Protocol<'a> {
    /// Such as `fuchsia.pkg.PackageResolver`.
    pub name: &'a str,
    /// Where the program looks for it.
    pub path: Option<&'a str>,
}

/// The used protocols, in the order written. This does not say that any is offered.
pub fn protocols(manifest: &[u8]) -> Result<impl Iterator<Item = Protocol<'_>>, Error> {
    let mut cursor = call(Default::default(), |out, error| unsafe {
        sys::bootpkg_list_protocols(manifest.into(), out, error)
    })?;
    Ok(from_fn(move || unsafe {
        let mut protocol = Default::default();
        sys::bootpkg_protocols_next(&mut cursor, &mut protocol).then_some(())?;
        Some(Protocol { name: protocol.name.text()?, path: protocol.path.text() })
    }))
}

/// Config values that fit their schema. What a parent would put in their place is not applied.
#[derive(Clone, Copy)]
pub struct Config<'a>(sys::bootpkg_config, PhantomData<&'a [u8]>);

impl<'a> Config<'a> {
    /// Check the checksums, and each value's type and bounds. With no schema there are no fields.
    pub fn open(manifest: &'a [u8], values: Option<&'a [u8]>) -> Result<Self, Error> {
        let values = values.map(Into::into).unwrap_or_default();
        call(Default::default(), |out, error| unsafe {
            sys::bootpkg_config_open(manifest.into(), values, out, error)
        })
        .map(|raw| Self(raw, PhantomData))
    }

    /// The schema's checksum, if there is a schema.
    pub fn checksum(&self) -> Option<[u8; 32]> {
        unsafe { self.0.checksum.bytes() }?.try_into().ok()
    }

    /// The field with this key.
    pub fn get(&self, key: &str) -> Option<Field<'a>> {
        let mut field = Default::default();
        unsafe { sys::bootpkg_config_find(&self.0, key.as_bytes().into(), &mut field) }
            .then_some(Field(field, PhantomData))
    }

    /// All fields, in the schema's order.
    pub fn fields(&self) -> impl Iterator<Item = Field<'a>> {
        let mut cursor = self.0;
        from_fn(move || {
            let mut field = Default::default();
            unsafe { sys::bootpkg_config_next(&mut cursor, &mut field) }
                .then_some(Field(field, PhantomData))
        })
    }
}

/// A single config value, or an element of a vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
#[non_exhaustive]
pub enum Value<'a> {
    Bool(bool),
    U8(u8),
    U16(u16),
    U32(u32),
    U64(u64),
    I8(i8),
    I16(i16),
    I32(i32),
    I64(i64),
    String(&'a str),
}

/// One field of a [`Config`].
#[derive(Clone, Copy)]
pub struct Field<'a>(sys::bootpkg_config_field, PhantomData<&'a [u8]>);

impl<'a> Field<'a> {
    /// Its name.
    pub fn key(&self) -> &'a str {
        unsafe { self.0.key.text() }.unwrap_or_default()
    }

    /// Its value; none if it is a vector.
    pub fn value(&self) -> Option<Value<'a>> {
        (!self.0.is_vector).then(|| self.typed(self.0.number, unsafe { self.0.string.text() }))?
    }

    /// Its elements; none if it is no vector.
    pub fn elements(&self) -> Option<impl Iterator<Item = Value<'a>>> {
        let (field, mut strings) = (*self, Strings(self.0.strings, PhantomData));
        let element = move |index| {
            field.typed(unsafe { sys::bootpkg_config_number(&field.0, index) }, strings.next())
        };
        self.0.is_vector.then_some((0..self.0.count).map_while(element))
    }

    /// The `fuchsia.component.decl.ConfigTypeLayout` of the value, or of a vector's elements.
    pub fn layout(&self) -> u32 {
        self.0.r#type
    }

    /// The schema's bound on a string, or on each of a vector's; else 0.
    pub fn max_size(&self) -> u32 {
        self.0.max_size
    }

    /// The schema's bound on a vector's length; else 0.
    pub fn max_count(&self) -> u32 {
        self.0.max_count
    }

    fn typed(&self, number: u64, string: Option<&'a str>) -> Option<Value<'a>> {
        Some(match self.0.r#type {
            sys::CONFIG_BOOL => Value::Bool(number != 0),
            sys::CONFIG_UINT8 => Value::U8(number as u8),
            sys::CONFIG_UINT16 => Value::U16(number as u16),
            sys::CONFIG_UINT32 => Value::U32(number as u32),
            sys::CONFIG_UINT64 => Value::U64(number),
            sys::CONFIG_INT8 => Value::I8(number as i8),
            sys::CONFIG_INT16 => Value::I16(number as i16),
            sys::CONFIG_INT32 => Value::I32(number as i32),
            sys::CONFIG_INT64 => Value::I64(number as i64),
            sys::CONFIG_STRING => Value::String(string?),
            _ => return None,
        })
    }
}

impl fmt::Debug for Strings<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.clone()).finish()
    }
}

impl fmt::Debug for Config<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.fields()).finish()
    }
}

impl fmt::Debug for Field<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Field").field(&self.key()).finish()
    }
}
