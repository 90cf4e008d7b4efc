//! Lets quads hang over the edge of a frame whose width or height is odd.
//!
//! The fragment routine reads and writes whole quads. The last column and row of such a frame are
//! therefore drawn in a padded copy, which keeps that care out of the generated code.

use crate::Result;
use crate::draw::abi::{FragmentJob, Surface, address_of};
use crate::draw::api::{Attachment, Frame};
use crate::draw::rect::Rect;

/// Splits an area of the frame into its part that whole quads fit in, and its parts in an odd last
/// column and row. Any of them may be empty.
pub(super) fn split(area: Rect, frame: Rect) -> (Rect, [Rect; 2]) {
    let [width, height] = frame.max.map(|size| size & !1);
    let column = Rect { min: [width, 0], max: [frame.max[0], height] };
    let row = Rect { min: [0, height], max: frame.max };
    let whole_quads = Rect { min: [0; 2], max: [width, height] };
    (area.intersection(whole_quads), [column, row].map(|edge| area.intersection(edge)))
}

/// A copy of an area of all targets, rounded up to whole quads.
#[derive(Default)]
pub(super) struct Staging {
    bytes: Vec<u8>,
}

impl Staging {
    /// Copies the area, which starts at even coordinates, and points the job at the copy.
    pub fn enter(&mut self, frame: &Frame<'_>, area: Rect, job: &mut FragmentJob) -> Result<()> {
        let [width, height] = padded(area);
        self.bytes.resize(width * height * frame.attachments.iter().map(|it| it.texel).sum::<usize>(), 0);
        self.for_each_row(frame, area, |attachment, at, row| attachment.memory.read(at, row))?;
        let mut start = address_of(self.bytes.as_mut_ptr());
        for attachment in &frame.attachments {
            let pitch = width * attachment.texel;
            let corner = area.min[1] as usize * pitch + area.min[0] as usize * attachment.texel;
            let base = start.wrapping_sub(corner as u64);
            job.surfaces[attachment.index] = Surface { base, pitch: pitch as u64 };
            start += (pitch * height) as u64;
        }
        Ok(())
    }

    /// Copies the area back, and points the job at the targets again.
    pub fn leave(&mut self, frame: &Frame<'_>, area: Rect, job: &mut FragmentJob) -> Result<()> {
        point_at_targets(frame, job);
        self.for_each_row(
            frame,
            area,
            |attachment, at, row| {
                if attachment.written { attachment.memory.write(at, row) } else { Ok(()) }
            },
        )
    }

    /// Calls `copy` with each row's offset in its target, and with its bytes here.
    fn for_each_row(
        &mut self,
        frame: &Frame<'_>,
        area: Rect,
        copy: impl Fn(&Attachment<'_>, usize, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let ([width, height], mut start) = (padded(area), 0);
        for attachment in &frame.attachments {
            let rows = self.bytes[start..].chunks_mut(width * attachment.texel);
            for (y, row) in (area.min[1]..area.max[1]).zip(rows) {
                let at = y as usize * attachment.pitch + area.min[0] as usize * attachment.texel;
                copy(attachment, at, &mut row[..area.size()[0] as usize * attachment.texel])?;
            }
            start += width * height * attachment.texel;
        }
        Ok(())
    }
}

pub(super) fn point_at_targets(frame: &Frame<'_>, job: &mut FragmentJob) {
    for attachment in &frame.attachments {
        let (base, pitch) = (attachment.memory.address(), attachment.pitch as u64);
        job.surfaces[attachment.index] = Surface { base, pitch };
    }
}

fn padded(area: Rect) -> [usize; 2] {
    area.size().map(|size| (size as usize).next_multiple_of(2))
}
