//! The only code that follows C's pointers.
//!
//! The pointer types here are transparent, and the header shows them as plain pointers. Rust code cannot
//! make one, so each has come from C under the contract of the crate's documentation, and using it is safe.

use std::any::type_name;
use std::ffi::{CStr, c_char, c_void};
use std::sync::atomic::AtomicU64;
use std::{ptr, slice};

use ulpine::Memory;

use crate::result::{Failure, Result, UlpineResult, guard};

/// An input: one value, or the first of an array.
#[repr(transparent)]
pub struct In<T>(*const T);

/// An output, or an input that the call may change.
#[repr(transparent)]
pub struct Out<T>(*mut T);

/// A structure that later versions may lengthen.
///
/// # Safety
/// It starts with its size as a `usize`, and is valid with all bits zero and with any that C can set.
pub(crate) unsafe trait Growable: Sized {}

macro_rules! growable {
    ($($name:ty),+) => {$(
        const _: () = assert!(std::mem::offset_of!($name, struct_size) == 0);
        // SAFETY: its members are numbers and pointers, the first being its size.
        unsafe impl $crate::boundary::Growable for $name {}
    )+};
}
pub(crate) use growable;

fn missing<T>() -> Failure {
    let name = type_name::<T>().rsplit("::").next().unwrap_or_default();
    Failure::argument(format_args!("a pointer to {name} is null"))
}

impl<T> In<T> {
    pub(crate) fn is_null(&self) -> bool {
        self.0.is_null()
    }

    /// The lifetime is the caller's to choose: C keeps borrowed handles alive.
    pub(crate) fn optional<'a>(&self) -> Option<&'a T> {
        // SAFETY: it is null or valid.
        unsafe { self.0.as_ref() }
    }

    pub(crate) fn get<'a>(&self) -> Result<&'a T> {
        self.optional().ok_or_else(missing::<T>)
    }

    /// `count` must be the one that C gave with the pointer.
    pub(crate) fn slice(&self, count: usize) -> Result<&[T]> {
        if count == 0 {
            return Ok(&[]);
        }
        self.get()?;
        // SAFETY: it is not null, so it is valid for its count.
        Ok(unsafe { slice::from_raw_parts(self.0, count) })
    }

    /// Reads a structure of an older, the same or a newer version.
    pub(crate) fn read(&self) -> Result<T>
    where
        T: Growable,
    {
        let size = self.struct_size()?;
        let (start, common) = (self.0.cast::<u8>(), size.min(size_of::<T>()));
        // SAFETY: C has `size` bytes there, and any bytes make a valid `T`.
        let (value, unknown) = unsafe {
            let mut value: T = std::mem::zeroed();
            ptr::copy_nonoverlapping(start, (&raw mut value).cast(), common);
            (value, slice::from_raw_parts(start.add(common), size - common))
        };
        if unknown.iter().any(|&byte| byte != 0) {
            return Err(Failure::unsupported("a structure sets members that this version does not have"));
        }
        Ok(value)
    }

    pub(crate) fn read_optional(&self) -> Result<Option<T>>
    where
        T: Growable,
    {
        (!self.is_null()).then(|| self.read()).transpose()
    }

    /// Reads an array, whose elements are as far apart as the first is long.
    pub(crate) fn read_array(&self, count: usize) -> Result<Vec<T>>
    where
        T: Growable,
    {
        (0..count).map(|index| Self(self.0.wrapping_byte_add(index * self.struct_size()?)).read()).collect()
    }

    fn struct_size(&self) -> Result<usize> {
        let size = *In(self.0.cast::<usize>()).optional().ok_or_else(missing::<T>)?;
        if size == 0 || !size.is_multiple_of(align_of::<usize>()) || size > 1 << 16 {
            return Err(Failure::argument(format_args!("struct_size is {size}, not the size of a structure")));
        }
        Ok(size)
    }
}

impl In<c_void> {
    pub(crate) fn bytes(&self, size: usize) -> Result<&[u8]> {
        // SAFETY: both are transparent pointers, and bytes need no alignment.
        unsafe { &*ptr::from_ref(self).cast::<In<u8>>() }.slice(size)
    }
}

impl In<c_char> {
    pub(crate) fn text(&self) -> Result<Option<&str>> {
        // SAFETY: a string from C ends in a zero.
        let text = (!self.is_null()).then(|| unsafe { CStr::from_ptr(self.0) }.to_str());
        text.transpose().map_err(|_| Failure::argument("a name is not UTF-8"))
    }
}

impl<T> Out<T> {
    pub(crate) fn get_mut(&mut self) -> Result<&mut T> {
        // SAFETY: it is null, or a handle that no other thread is using.
        unsafe { self.0.as_mut() }.ok_or_else(missing::<T>)
    }

    pub(crate) fn set(&self, value: T) -> Result {
        self.set_all([value])
    }

    /// C must have given room for all of them.
    pub(crate) fn set_all(&self, values: impl IntoIterator<Item = T>) -> Result {
        for (index, value) in values.into_iter().enumerate() {
            let start = ptr::NonNull::new(self.0).ok_or_else(missing::<T>)?;
            // SAFETY: it is not null, so it is valid for its count.
            unsafe { start.add(index).write(value) };
        }
        Ok(())
    }

    /// Fills as much of a structure as C knows of, zeroes the rest, and leaves its size alone.
    pub(crate) fn fill(&self, value: T) -> Result
    where
        T: Growable,
    {
        let (size, skipped) = (In(self.0).struct_size()?, size_of::<usize>());
        // SAFETY: C has `size` bytes there, which is at least `skipped`.
        unsafe {
            let (from, to) = ((&raw const value).cast::<u8>().add(skipped), self.0.cast::<u8>().add(skipped));
            to.write_bytes(0, size - skipped);
            ptr::copy_nonoverlapping(from, to, size.min(size_of::<T>()) - skipped);
        }
        Ok(())
    }

    pub(crate) fn destroy(self) {
        if !self.0.is_null() {
            guard(|| {
                // SAFETY: a handle comes from `create`, and is destroyed once.
                drop(unsafe { Box::from_raw(self.0) });
                Ok(())
            });
        }
    }
}

impl Out<u64> {
    pub(crate) fn counter(&self) -> Option<&'static AtomicU64> {
        // SAFETY: it is valid and aligned, and C keeps it so, like all memory that it lends.
        (!self.0.is_null()).then(|| unsafe { AtomicU64::from_ptr(self.0) })
    }
}

impl<T> Out<*mut T> {
    /// The body of a `create` function.
    pub(crate) fn create(self, make: impl FnOnce() -> Result<T>) -> UlpineResult {
        guard(|| {
            self.set(ptr::null_mut())?;
            self.set(Box::into_raw(Box::new(make()?)))
        })
    }
}

/// Bytes that the host owns and lends to shaders. They may overlap other such bytes.
#[repr(C)]
pub struct UlpineMemory {
    /// The first byte.
    data: *mut c_void,
    /// The number of bytes.
    size: usize,
}

impl UlpineMemory {
    pub(crate) fn is_null(&self) -> bool {
        self.data.is_null()
    }

    pub(crate) fn lend(&self) -> Result<Memory<'static>> {
        match (self.is_null(), self.size) {
            (_, 0) => Ok(Memory::default()),
            (true, size) => Err(Failure::argument(format_args!("a memory of {size} bytes is null"))),
            // SAFETY: C keeps it valid while runs use it.
            (false, size) => Ok(unsafe { Memory::from_raw_parts(self.data.cast(), size) }),
        }
    }
}
