//! Asks for a quad's texels when it starts to wait, so that they are in the cache when it is drawn.
//!
//! The rows of a tile are too short, and its quads too scattered, for the processor to guess them.
#![allow(unsafe_code)]

use std::arch::asm;

use crate::draw::api::Frame;
use crate::draw::each::both;

/// The base, the pitch and the texel size of the first and the last target: mostly colour and depth.
#[derive(Clone, Copy)]
pub(super) struct Prefetcher([[u64; 3]; 2]);

impl Prefetcher {
    pub fn new(frame: &Frame<'_>) -> Self {
        let targets = [frame.attachments.first(), frame.attachments.last()];
        Self(both(|i| targets[i].map_or([0; 3], |it| [it.memory.address(), it.pitch as u64, it.texel as u64])))
    }

    #[inline(always)]
    pub fn quad(self, [x, y]: [i32; 2]) {
        for [base, pitch, texel] in self.0 {
            let address = base + y as u64 * pitch + x as u64 * texel;
            // SAFETY: a prefetch is a hint, and does nothing at an address that is not mapped.
            unsafe {
                #[cfg(target_arch = "x86_64")]
                asm!("prefetcht0 [{0}]", "prefetcht0 [{0} + {1}]",
                    in(reg) address, in(reg) pitch, options(nomem, nostack, preserves_flags));
                #[cfg(target_arch = "aarch64")]
                asm!("prfm pldl1keep, [{0}]", "prfm pldl1keep, [{0}, {1}]",
                    in(reg) address, in(reg) pitch, options(nomem, nostack, preserves_flags));
            }
        }
    }
}
