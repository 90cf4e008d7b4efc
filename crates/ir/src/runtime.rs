//! The few things that generated code leaves to Rust, because they go lane by lane in any case.
#![allow(unsafe_code)]

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicU8, AtomicU32, AtomicU64, fence};

use crate::eval::eval;
use crate::{Alu, Entry, Frame, Type};

/// A function of the runtime.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Helper {
    /// Applies an [`Atomic`] for each lane in the mask, and returns the values before it. It takes
    /// `(scratch, lanes, bytes, operation)`, and finds in the frame a mask, and an address and up to two operands as `I64`.
    Atomic,
    /// Orders all accesses before it ahead of all after it.
    Fence,
}

/// An indivisible, sequentially consistent update of 4 or 8 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atomic {
    /// Leaves the value as it is.
    Load,
    /// Replaces it.
    Exchange,
    /// Replaces it if it equals the comparator.
    CompareExchange,
    /// Adds an integer.
    Add,
    /// Keeps the signed minimum.
    SMin,
    /// Keeps the signed maximum.
    SMax,
    /// Keeps the unsigned minimum.
    UMin,
    /// Keeps the unsigned maximum.
    UMax,
    /// Bitwise and.
    And,
    /// Bitwise or.
    Or,
    /// Bitwise exclusive or.
    Xor,
    /// Adds a float.
    FAdd,
    /// Keeps the smaller float, skipping a NaN.
    FMin,
    /// Keeps the larger float, skipping a NaN.
    FMax,
}

impl Atomic {
    /// In the order of their discriminants.
    const ALL: [Atomic; 14] = {
        use Atomic::*;
        [Load, Exchange, CompareExchange, Add, SMin, SMax, UMin, UMax, And, Or, Xor, FAdd, FMin, FMax]
    };

    /// What replaces `old`, if anything does.
    fn update(self, wide: bool, old: u64, operand: u64, comparator: u64) -> Option<u64> {
        let (int, float) = if wide { (Type::I64, Type::F64) } else { (Type::I32, Type::F32) };
        let apply = |alu, ty| Some(eval(alu, ty, [old, operand, 0]));
        let replace_if = |alu, ty, a, b| (eval(alu, ty, [a, b, 0]) != 0).then_some(operand);
        match self {
            Atomic::Load => None,
            Atomic::Exchange => Some(operand),
            Atomic::CompareExchange => (old == comparator).then_some(operand),
            Atomic::Add => Some(old.wrapping_add(operand)),
            Atomic::SMin => replace_if(Alu::SLt, int, operand, old),
            Atomic::SMax => replace_if(Alu::SLt, int, old, operand),
            Atomic::UMin => (operand < old).then_some(operand),
            Atomic::UMax => (old < operand).then_some(operand),
            Atomic::And => Some(old & operand),
            Atomic::Or => Some(old | operand),
            Atomic::Xor => Some(old ^ operand),
            Atomic::FAdd => apply(Alu::FAdd, float),
            Atomic::FMin => replace_if(Alu::FLt, float, operand, old).or(replace_if(Alu::FNe, float, old, old)),
            Atomic::FMax => replace_if(Alu::FLt, float, old, operand).or(replace_if(Alu::FNe, float, old, old)),
        }
    }
}

impl Helper {
    /// Its address in this process.
    pub fn address(self) -> u64 {
        let entry: Entry = match self {
            Helper::Atomic => atomic,
            Helper::Fence => full_fence,
        };
        entry as usize as u64
    }
}

/// Reads up to 8 little-endian bytes.
///
/// # Safety
/// They must be readable.
pub(crate) unsafe fn read_bytes(address: u64, bytes: u8) -> u64 {
    // SAFETY: the caller vouches for the bytes. Other threads may write them meanwhile, hence the atomics.
    let byte = |index: u8| unsafe { AtomicU8::from_ptr((address + u64::from(index)) as _) }.load(Relaxed);
    (0..bytes.min(8)).rev().fold(0, |value, index| value << 8 | u64::from(byte(index)))
}

/// Writes the low bytes of `value`, up to 8.
///
/// # Safety
/// They must be writable.
pub(crate) unsafe fn write_bytes(address: u64, bytes: u8, value: u64) {
    for (address, byte) in (address..address + u64::from(bytes)).zip(value.to_le_bytes()) {
        // SAFETY: as in `read_bytes`.
        unsafe { AtomicU8::from_ptr(address as _) }.store(byte, Relaxed);
    }
}

/// Replaces the address of each lane in the mask by `access(address, first operand, second operand)`.
///
/// # Safety
/// `scratch` must start with a frame for `lanes` lanes that nothing else uses meanwhile.
unsafe fn for_each_lane(scratch: *mut u8, lanes: u64, access: impl Fn(u64, u64, u64) -> u64) {
    let lanes = lanes as usize;
    // SAFETY: as the caller promises; scratch memory is aligned.
    let words = unsafe { std::slice::from_raw_parts_mut(scratch.cast::<u32>(), Frame::ROWS as usize * lanes) };
    for lane in 0..lanes {
        let wide = |row: usize| u64::from(words[row * lanes + lane]) | u64::from(words[(row + 1) * lanes + lane]) << 32;
        let result = if words[lane] == 0 { 0 } else { access(wide(1), wide(3), wide(5)) };
        words[lanes + lane] = result as u32;
        words[2 * lanes + lane] = (result >> 32) as u32;
    }
}

unsafe extern "C" fn atomic(scratch: *mut u8, lanes: u64, bytes: u64, operation: u64) {
    let Some(&operation) = Atomic::ALL.get(operation as usize) else { return };
    // SAFETY: generated code passes its own frame, with only lanes in bounds left in the mask. An address that is
    // not aligned is left alone.
    unsafe {
        for_each_lane(scratch, lanes, |address, operand, comparator| {
            let update = |old| operation.update(bytes == 8, old, operand, comparator);
            match bytes {
                _ if address & (bytes - 1) != 0 => 0,
                8 => AtomicU64::from_ptr(address as _).fetch_update(SeqCst, SeqCst, update).unwrap_or_else(|old| old),
                _ => AtomicU32::from_ptr(address as _)
                    .fetch_update(SeqCst, SeqCst, |old| update(old.into()).map(|new| new as u32))
                    .unwrap_or_else(|old| old)
                    .into(),
            }
        });
    }
}

extern "C" fn full_fence(_: *mut u8, _: u64, _: u64, _: u64) {
    fence(SeqCst);
}

#[cfg(test)]
mod tests {
    use super::*;

    const LANES: usize = 4;

    /// Calls the helper with all lanes at one address, and an operand of 1. Returns what the last lane found there.
    fn call(address: u64, operation: u64) -> u32 {
        let mut frame = [[0; LANES]; Frame::ROWS as usize];
        frame[..4].copy_from_slice(&[u32::MAX, address as u32, (address >> 32) as u32, 1].map(|word| [word; LANES]));
        // SAFETY: this is a frame, and the tests give addresses within words of their own.
        unsafe { atomic(frame.as_mut_ptr().cast(), LANES as u64, 4, operation) };
        frame[1][LANES - 1]
    }

    #[test]
    fn no_update_is_lost_to_another_thread() {
        let counter = AtomicU32::new(0);
        let address = counter.as_ptr().expose_provenance() as u64;
        std::thread::scope(|scope| {
            scope.spawn(|| (0..10_000).for_each(|_| _ = call(address, Atomic::Add as u64)));
            (0..40_000).for_each(|_| _ = counter.fetch_add(1, Relaxed));
        });
        assert_eq!(call(address, Atomic::Load as u64), 80_000);
    }

    #[test]
    fn a_misaligned_address_or_an_unknown_operation_changes_nothing() {
        let words = [7, 7].map(AtomicU32::new);
        let address = words.as_ptr().expose_provenance() as u64;
        assert_eq!(call(address + 1, Atomic::Exchange as u64), 0);
        call(address, Atomic::ALL.len() as u64);
        assert_eq!(words.map(AtomicU32::into_inner), [7, 7]);
    }
}
